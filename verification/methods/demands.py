"""What a design must meet. It follows from the case alone, before any solve."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from verification.cases.creep import CreepCase
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.linings import TunnelLining
from verification.cases.loosening import LooseningCase
from verification.cases.table import Case
from verification.methods.accuracy.convergence import Convergence
from verification.methods.quantities import TunnelCase, loose_linings, words
from verification.methods.readings.utilisation import factor_on, member_name
from verification.methods.solution import FACTOR, NEEDED, SETTLEMENT, Gauge, Peak, Solution

# A force that has reached this share of a strength is on its plateau.
AT_STRENGTH = 0.999


@dataclass(frozen=True)
class Demand:
    """The worst of its gauges must stay below the limit; or above it, if that is a least value.

    is_strength: whether the limit is a support's own strength, and not one of [limits].
    factor: by how much the case's factors bring that limit below the value at which it yields.
    """

    name: str
    title: str
    gauges: tuple[Gauge, ...]
    limit: float
    is_least: bool = False
    is_strength: bool = False
    factor: float = 1.0

    @property
    def plateau(self) -> float:
        """The value of its gauge when a support yields."""
        return self.limit * self.factor

    def use_at(self, value: float) -> float:
        """1 at the limit, and at most a thousand."""
        asked, given = (self.limit, value) if self.is_least else (value, self.limit)
        return max(asked, 0) / max(given, asked / 1e3, 1e-30)


STANDING = Demand("standing", "ground's standing", (FACTOR,), 1.0, is_least=True)


def demands_of(case: Case) -> list[Demand]:
    """With a limit of infinity, a member has no strength in the case, and is not checked."""
    return [one for one in _all_of(case) if math.isfinite(one.limit)]


def not_checked(case: Case) -> list[str]:
    titles = [one.title for one in _all_of(case) if math.isinf(one.limit)]
    if isinstance(case, DeepTunnelCase) and case.stress.depth and not case.can_yield:
        titles.append("ground")  # it stands, as elastic ground always does
    return titles


class Use(NamedTuple):
    """1 at the limit. low and high take in every band."""

    value: float
    low: float
    high: float


def use_of(demand: Demand, peak: Peak, band: Convergence | None, spread: float = 0.0) -> Use:
    """By the worse end of the physical widths of shear bands. spread: a further relative band."""
    value = abs(peak.value)

    def within(width: float, *figures: float) -> Use:
        width += spread * value
        low, high = sorted(map(demand.use_at, (min(figures) - width, max(figures) + width)))
        return Use(demand.use_at(figures[0]), low, high)

    whole = within(band.band_of(value) if band else 0.0, value, *peak.ends)
    if not band or band.thin is None:
        return whole
    own = replace(band, smoothing=0.0).band_of(value)
    ends = [within(own, value, *peak.ends)]
    if band.shortest:
        before, last = band.shortest
        ends.append(within(own + abs(last - before), last))
    return Use(max(one.value for one in ends), max(one.low for one in ends), whole.high)


def with_banded_ends(solution: Solution, gauge: Gauge) -> Peak:
    """Peck's figure has a band of its own. The first of the ends stays the figure itself."""
    peak, band = solution.peaks[gauge], solution.convergence.get("peck_settlement")
    if not (gauge == SETTLEMENT and peak.ends and band):
        return peak
    peck = peak.ends[0]
    return replace(peak, ends=(peck, peck - band.band_of(peck), peck + band.band_of(peck)))


def is_on_plateau(values: Sequence[float], strength: float) -> bool:
    return bool(values) and all(AT_STRENGTH <= x / strength <= 2 - AT_STRENGTH for x in values)


def undecided(case: TunnelCase, solution: Solution) -> bool:
    """Whether some demand's limit lies within a band, so that more work could decide it."""
    for demand in demands_of(case):
        for gauge in solution.peak_bands.keys() & demand.gauges:
            band = solution.peak_bands[gauge]
            bare = use_of(demand, solution.peaks[gauge], None)
            if bare.low < 1 < bare.high:  # between our figure and Peck's, which no work can join
                continue
            use = use_of(demand, with_banded_ends(solution, gauge), band)
            yields = any(
                is_on_plateau(x, demand.plateau) for x in (band.values[-2:], band.shortest)
            )
            if use.low < 1 <= use.high and not (demand.is_strength and yields):
                return True
    return False


def _all_of(case: Case) -> Iterator[Demand]:
    if isinstance(case, DeepTunnelCase | LooseningCase) and (least := case.limits.factor_of_safety):
        yield Demand("factor_of_safety", "factor of safety", (FACTOR,), least, is_least=True)
    if isinstance(case, LooseningCase) and (given := case.support.pressure) is not None:
        yield Demand("pressure", "support's pressure", (NEEDED,), given)
        yield STANDING
    if isinstance(case, DeepTunnelCase | CreepCase):
        yield from _limits(case)
        yield from _strengths(case)
    if isinstance(case, DeepTunnelCase) and case.stress.depth:
        yield STANDING


def _limits(case: TunnelCase) -> Iterator[Demand]:
    for name, limit in case.limits.given().items():
        linings = [Gauge("lining_displacement", one) for one in loose_linings(case)]
        gauges = {
            "wall_displacement": [Gauge(name), *linings],
            "bolt_force": [Gauge(name, one.name) for one in case.bolt_sets],
            "bond_stress": [Gauge(name, one.name) for one in case.bolt_sets if one.bond],
        }.get(name, [Gauge(name)])
        yield Demand(name, words(name), tuple(gauges), limit, name == "stability_coefficient")


def _strengths(case: TunnelCase) -> Iterator[Demand]:
    """A bolt's gauges are bare forces, so its limits take the factors. A utilisation has them."""
    members, on_bar, on_bond = [], case.factors.on_steel, case.factors.on_concrete
    for bolts in case.bolt_sets:
        members.append((Gauge("bolt_force", bolts.name), "bar", bolts.yield_force / on_bar, on_bar))
        if bolts.bond:
            strength = bolts.bond_strength or math.inf
            members.append((Gauge("bond_stress", bolts.name), "bond", strength / on_bond, on_bond))
    for lining in case.linings:
        for profile in lining.profiles:
            gauge = Gauge("lining_utilisation", lining.name, member_name(profile))
            limit = 1.0 if math.isfinite(profile.compressive_strength) else math.inf
            members.append((gauge, gauge.member, limit, factor_on(profile, case.factors)))
        if isinstance(lining, TunnelLining) and lining.segments:
            # Either its concrete or its bolts may give a joint its capacity.
            factor = max(case.factors.on_concrete, case.factors.on_steel)
            capacity = (lining.segments.capacity or math.inf) / factor
            members.append((Gauge("joint_moment", lining.name), "joints", capacity, factor))
    for gauge, part, limit, factor in members:
        name = gauge.support
        owner = f"the {name}" if name in ("bolts", "lining") else f'"{name}"'
        title = f"{part} of {owner}"
        yield Demand(f"{name}: {part}", title, (gauge,), limit, is_strength=True, factor=factor)
