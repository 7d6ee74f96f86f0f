"""What a fit should forecast, and when that reaches a limit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fem.arrays import Array, Mask
from verification.cases.creep import CreepCase
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.table import Case
from verification.judging.quantities import shown, shown_time, time_unit
from verification.methods.demands import AT_STRENGTH, demands_of
from verification.methods.quantities import name_for, words
from verification.readers.measurements import Against, Measurements

POINTS = 120
# With no end given, a forecast runs this many times as long as the readings; further, to a limit.
AHEAD, AHEAD_TO_A_LIMIT = 3, 100
# The signs of a band's low side and of its high side.
SIDES = np.array([[-1.0], [1.0]])


class Threshold(NamedTuple):
    """event: such as "the bolts yield"."""

    quantity: str
    value: float
    event: str
    is_yield: bool = False


@dataclass(frozen=True)
class Forecast:
    """values: (n,) at `wanted.at`, counted from the start of the work.

    widths: (2, n) of the band, below and above them. is_open: (2, n) where the readings set no
    end, so that the band's own is only the furthest that was found.
    """

    wanted: Measurements
    values: Array
    widths: Array
    is_open: Mask

    @property
    def band(self) -> Array:
        """(2, n) its low and its high end."""
        return self.values + SIDES * self.widths

    @property
    def is_determined(self) -> bool:
        """At its end, neither side of the band is wider than the values themselves."""
        return bool(self.widths[:, -1].max() <= np.abs(self.values).max())

    @property
    def open_from(self) -> float:
        """In s, for a band that has an open end. Zero if it is not against time."""
        if self.wanted.against is not Against.TIME:
            return 0.0
        return float(self.wanted.at[self.is_open.any(axis=0)][0])

    def sizes(self) -> Array:
        """(2, n) the least and the most that its size can be, from zero to infinity."""
        low, high = np.where(self.is_open, SIDES * np.inf, self.band)
        return np.array([np.maximum(low, -high).clip(min=0), np.maximum(high, -low)])

    def until(self, end: float) -> "Forecast":
        rows = self.wanted.at <= end
        wanted = self.wanted.asked_at(self.wanted.at[rows])
        return Forecast(wanted, self.values[rows], self.widths[:, rows], self.is_open[:, rows])


@dataclass(frozen=True)
class Crossing:
    """When a threshold is reached by the forecast, and by the edges of its band. None: never.

    is_open: whether the earliest is only where the band ceases to have an upper end.
    """

    threshold: Threshold
    against: Against
    expected: float | None
    earliest: float | None
    latest: float | None
    end: float
    is_open: bool = False

    @property
    def text(self) -> str:
        def when(at: float) -> str:
            if self.against is Against.TIME:
                unit, size = time_unit(at)
                return f"after {float(f'{at / size:.3g}'):g} {unit}" if at else "at once"
            return f"in stage {at:.0f}" if self.against is Against.STAGE else "by the end"

        event = self.threshold.event
        within = f" within {shown_time(self.end)}" if self.against is Against.TIME else ""
        if self.earliest is None:
            return f"It is not expected that {event}{within}."
        if self.is_open and self.latest is None:
            return f"The readings cannot tell whether {event}{within}: they set no upper end."
        if self.is_open and self.latest:
            return f"It is expected that {event} {when(self.latest)}, or at any time before."
        if self.expected is None:
            can = f"that can happen {when(self.earliest)}"
            return f"The readings cannot tell whether {event}{within}: {can}."
        if self.earliest == self.latest:
            return f"It is expected that {event} {when(self.expected)}."
        latest = (
            f"perhaps not{within}" if self.latest is None else f"at the latest {when(self.latest)}"
        )
        return (
            f"It is expected that {event} {when(self.expected)}: at the earliest "
            f"{when(self.earliest)}, and {latest}."
        )


def _main_displacement(case: DeepTunnelCase | CreepCase) -> str:
    is_section = isinstance(case, DeepTunnelCase) and not case.is_radial
    return "largest_wall_displacement" if is_section else "wall_displacement"


def thresholds_of(case: Case) -> list[Threshold]:
    """Of the demands whose quantity every method can follow through the work."""
    if not isinstance(case, DeepTunnelCase | CreepCase):
        return []
    found = {}
    for one in (one for one in demands_of(case) if one.gauges):
        name, support, _ = one.gauges[0]
        if name == "lining_utilisation":
            subject = "the lining" if len(case.linings) == 1 else "a lining"
            found[name] = Threshold(name, 1.0, f"{subject} reaches its capacity", True)
        elif name == "bolt_force" and one.is_strength:
            name = name_for(case, support, name)
            event = f"the {words(name).removesuffix(' force')}s yield at {shown(name, one.limit)}"
            if one.factor > 1:
                event = f"the {words(name)} reaches its factored limit of {shown(name, one.limit)}"
            found[one.name] = Threshold(name, one.limit, event, True)
        elif name in ("wall_displacement", "bolt_force", "surface_settlement"):
            name = _main_displacement(case) if name == "wall_displacement" else name
            event = f"the {words(name)} reaches its limit of {shown(name, one.limit)}"
            found[one.name] = Threshold(name, one.limit, event)
    return [*found.values()]


def end_of(case: DeepTunnelCase) -> float:
    """In s."""
    return sum(stage.duration + stage.wait for stage in case.stages)


def horizon_of(case: Case, measured: Sequence[Measurements], until: float | None) -> float:
    if isinstance(case, DeepTunnelCase) and not measured[0].is_laboratory:
        return min(until or np.inf, end_of(case))
    own = max(case.times) if isinstance(case, CreepCase) and not measured[0].is_laboratory else 0
    return until or max(own, AHEAD * max(float(one.at.max()) for one in measured))


def judged_end(
    case: DeepTunnelCase | CreepCase, measured: Sequence[Measurements], until: float | None
) -> float:
    """In s. A creep case is judged to the last of its times, of the readings, and of `until`."""
    if isinstance(case, DeepTunnelCase):
        return end_of(case)
    read = [one.at.max() for one in measured if one.against is Against.TIME]
    return float(max(*case.times, *read, until or 0))


def to_forecast(
    case: Case, measured: Sequence[Measurements], until: float | None
) -> list[Measurements]:
    """Each measured quantity, the wall's movement, and whatever has a limit.

    A verdict needs the band as far as the design is judged, however short `until` is.
    """
    first = measured[0]
    if first.against is Against.CONFINEMENT:
        return _envelopes(first)
    names, against = [one.quantity for one in measured if not one.series], first.against
    if not first.is_laboratory:
        assert isinstance(case, DeepTunnelCase | CreepCase)
        names += [_main_displacement(case), *(one.quantity for one in thresholds_of(case))]
    if until and isinstance(case, CreepCase):
        against = Against.TIME
    if against is Against.TIME:
        end = horizon_of(case, measured, until)
        at = np.union1d(np.linspace(0, end, POINTS), np.geomspace(end / 1e4, end, POINTS))
        if (
            isinstance(case, CreepCase)
            and thresholds_of(case)
            and not (until or first.is_laboratory)
        ):
            at = np.union1d(at, np.geomspace(end, AHEAD_TO_A_LIMIT * end, POINTS))
        if isinstance(case, DeepTunnelCase | CreepCase) and not first.is_laboratory:
            judged = judged_end(case, measured, until)
            at = np.union1d(at, np.geomspace(end, judged, POINTS) if judged > end else judged)
        steps = first.loads[1:, 0] if first.loads is not None else np.zeros(0)
        at = np.union1d(at, np.append(steps, np.nextafter(steps, -1)))
    elif isinstance(case, DeepTunnelCase) and against is Against.STAGE:
        at = np.arange(1.0, case.steps()[-1].stage + 1)
    else:
        against, at = Against.END, np.zeros(1)
    blank = replace(first, against=against, series=None, since_first=False, gauge="").asked_at(at)
    return [replace(blank, quantity=name) for name in dict.fromkeys(names)]


def _envelopes(strengths: Measurements) -> list[Measurements]:
    """With σ2 = σ3; and for true triaxial tests, against σ2 at each of their σ3."""
    middle, least = strengths.at.T
    top = 1.2 * least.max() if least.max() > 0 else 0.1 * strengths.values.max()
    around = np.linspace(min(least.min(), 0), top, POINTS)
    lines, levels = (
        [np.column_stack([around, around])],
        np.unique(least[strengths.is_true_triaxial]),
    )
    for level in levels[:: 1 + len(levels) // 8]:
        lines.append(np.linspace([level, level], [middle[least == level].max(), level], POINTS))
    return [strengths.asked_at(line) for line in lines]


def crossing(threshold: Threshold, forecast: Forecast, is_exact: bool) -> Crossing:
    """In elements, a support that yields comes close to its strength and stays there."""
    at, level = forecast.wanted.at, threshold.value
    level *= AT_STRENGTH if threshold.is_yield and not is_exact else 1

    def first(values: Array) -> float | None:
        row = int(np.argmax(values >= level))
        if values[row] < level:
            return None
        if not row or forecast.wanted.against is not Against.TIME:
            return float(at[row])
        if np.isinf(values[row]):
            return float(at[row - 1])
        return float(np.interp(level, values[row - 1 : row + 1], at[row - 1 : row + 1]))

    least, most = forecast.sizes()
    is_open = bool(np.isinf(most[np.argmax(most >= level)]))
    expected, against = first(np.abs(forecast.values)), forecast.wanted.against
    return Crossing(threshold, against, expected, first(most), first(least), at[-1], is_open)
