"""The one judge: from a demand, and the peaks that methods recorded, to one of five outcomes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import numpy as np

from fem.arrays import Array
from verification.cases.creep import CreepCase
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.table import Case
from verification.cases.text import listed
from verification.judging.assessment import Assessment
from verification.judging.quantities import banded, shown, shown_time, title
from verification.methods.accuracy.convergence import Convergence
from verification.methods.demands import (
    AT_STRENGTH,
    STANDING,
    Demand,
    demands_of,
    is_on_plateau,
    use_of,
    with_banded_ends,
)
from verification.methods.quantities import NO_LOAD, SAFETY_BOUNDS, TunnelCase, scale_of
from verification.methods.readings.utilisation import UNFACTORED
from verification.methods.registry import ADDED, SAFETY, is_elements
from verification.methods.solution import FACTOR, WALL, Gauge, Peak, Solution, StandIn
from verification.methods.solving import methods_of

Outcome = Literal["broken", "too close", "not judged", "met", "idle"]
WORST_FIRST = get_args(Outcome)
# A coarse mesh is too strong. Near collapse its movement has a band wider than this.
SETTLED = 0.1
IDLE_USE = 0.01
# Davis's strengths can leave no factor at all to ground that does not even yield. Below this share
# of the upper bound they are taken to say nothing.
CRUDE_ESTIMATE = 0.5
BROKEN_BY_COLLAPSE = ("standing", "wall_displacement", "plastic_radius")
NO_PEAK = Peak(0.0)
UNDECLARED = StandIn("unknown", "it does not declare what it models")
ONE_MESH = StandIn("unknown", "one mesh gives no error band", "set mesh.levels to 2 or more")
REFUTED = StandIn("unknown", "a check failed", "find why the check fails")
UNSETTLED = StandIn("unknown", "the movement grows with each mesh", "run fem_safety")
COARSE_SLOPE = StandIn(
    "unknown",
    "the mesh is made for the tunnel, and may miss a slide of the slope",
    "run fem_safety",
)
CLOSES = StandIn("unknown", "the opening closes, far beyond small strain", "add support")
LONGEST = StandIn(
    "unsafe", "its ring is as thick as the longest bolts", "run with the shortest alone"
)
HELD_DOWN = StandIn("unknown", "the bolts give way, which holds it down", "use stronger bolts")


@dataclass(frozen=True)
class Ruling:
    """use: 1 at the limit; low and high take in every band. None where no figure measures it.

    figures: the value against the limit, in words. reason: what stands in the way of a decision.
    gives_way: whether a support is at its strength, so that its force no longer says by how much.
    unfactored: the use without the case's factors.
    """

    demand: Demand
    outcome: Outcome
    method: str | None = None
    use: float | None = None
    low: float | None = None
    high: float | None = None
    peak: Peak = NO_PEAK
    figures: str = ""
    reason: str = ""
    gives_way: bool = False
    unfactored: float | None = None

    @property
    def fails(self) -> bool:
        return (self.use or 0) >= 1

    @property
    def is_open(self) -> bool:
        return self.outcome in ("too close", "not judged")

    @property
    def when(self) -> str:
        stage = f"stage {self.peak.stage}" if self.peak.stage else ""
        return f"{stage}, after {shown_time(self.peak.time)}" if self.peak.time else stage

    @property
    def where(self) -> str:
        place = self.peak.place
        return "" if place is None else "({:.3g}, {:.3g})".format(*place.round(2) + 0)

    @property
    def text(self) -> str:
        facts = [self.figures, self.when and f"in {self.when}", self.where and f"at {self.where} m"]
        text = f"The demand on the {self.demand.title} is {self.outcome}"
        return f"{text}: {', '.join(filter(None, facts))}.".replace(": .", ".") + self.reason

    def as_json(self) -> dict[str, Any]:
        own = {key: getattr(self, key) for key in ("use", "low", "high", "outcome", "method")}
        moment = {key: getattr(self.peak, key) for key in ("stage", "time", "place")}
        own["unfactored_use"] = self.use if None in (self.use, self.unfactored) else self.unfactored
        return {"name": self.demand.name, **own, **moment, "text": self.text}


def rulings_of(found: Assessment, methods: Sequence[str]) -> list[Ruling]:
    """One for each demand, worst first. methods: with the one that is to be believed most first.

    What any method shows to be broken is broken. Else the first method that can tell decides.
    """
    rulings = []
    for demand in demands_of(found.case):
        own = [*_collapses(found, demand)]
        own += filter(None, (ruling_on(found, name, demand) for name in methods))
        own.sort(key=lambda one: (one.outcome != "broken", one.outcome == "not judged"))
        rulings.append(own[0] if own else _unanswered(found, demand))
    return sorted(rulings, key=_worst_first)


def _worst_first(ruling: Ruling) -> tuple[bool, int, float]:
    return not ruling.fails, WORST_FIRST.index(ruling.outcome), -(ruling.use or 0)


def _collapses(found: Assessment, demand: Demand) -> Iterator[Ruling]:
    if demand.name not in BROKEN_BY_COLLAPSE:
        return
    what = "it collapses"
    if found.slope_falls:
        what = "the slope does not stand, even before the tunnel is dug"
    for name in found.collapses:
        if is_elements(name) and not methods_of(found.case.kind)[name].stand_ins_for(found.case):
            yield Ruling(demand, "broken", name, 1.0, 1.0, np.inf, figures=what)


def _unanswered(found: Assessment, demand: Demand) -> Ruling:
    reason = "No method that ran gives it; see which were left out."
    if not demand.gauges:
        reason = "No bolt has it; remove the limit."
    elif found.failures:
        reason = f"There is no answer from {listed([*map(title, found.failures)])}."
    return Ruling(demand, "not judged", reason=f" {reason}")


def stand_ins_of(found: Assessment, method: str) -> list[StandIn]:
    """All that lies between a method's numbers and the case, beyond their bands."""
    case, solution = found.case, found.methods[method]
    stand_ins = [*solution.stand_ins, *found.stand_ins]
    for doubt in solution.doubts:
        text = doubt[0].lower() + doubt[1:].removesuffix(".")
        stand_ins.append(
            StandIn("unsafe", text, "support the rock more, or raise solver.most_cells")
        )
    if method in ADDED[case.kind]:
        stand_ins.append(UNDECLARED)
    if any(x.method in (method, "") or x.reference == method for x in found.checks if not x.passed):
        stand_ins.append(REFUTED)
    if isinstance(case, DeepTunnelCase | CreepCase) and WALL in solution.peaks:
        if is_elements(method) and WALL not in solution.peak_bands:
            stand_ins.append(ONE_MESH)
        if abs(solution.peaks[WALL].value) >= case.radius:
            stand_ins.append(CLOSES)
    return stand_ins


def ruling_on(found: Assessment, method: str, demand: Demand) -> Ruling | None:
    """By one method alone; None if it has no peak for some gauge."""
    solution, stand_ins = found.methods[method], stand_ins_of(found, method)
    if demand is STANDING and WALL in solution.peaks:
        ruling = Ruling(demand, "met", method, figures="it is in equilibrium")
        if (band := solution.peak_bands.get(WALL)) and band.index > SETTLED:
            stand_ins.append(UNSETTLED)
        if solution.slope_may_fail:
            mend = "see what leaves the factor of safety open"
            has_run = SAFETY in found.methods
            stand_ins.append(replace(COARSE_SLOPE, mend=mend) if has_run else COARSE_SLOPE)
    elif demand.gauges and all(gauge in solution.peaks for gauge in demand.gauges):
        each = [_measured(found, method, demand, gauge) for gauge in demand.gauges]
        # Of several sets of bolts, one that carries less may have the wider band.
        ruling = min(each, key=_worst_first)
        if any(one.gives_way for one in each) and not (demand.is_strength or ruling.fails):
            ruling, stand_ins = replace(ruling, gives_way=True), [*stand_ins, HELD_DOWN]
        if demand.name == "stability_coefficient" and _has_several_lengths(found.case):
            stand_ins.append(LONGEST)
    else:
        return None
    # A stand-in on the safe side can show only that it is met; an unsafe one, that it is broken.
    harmless = "unsafe" if ruling.outcome == "broken" else "safe"
    others = [one for one in stand_ins if one.side != harmless]
    if ruling.outcome != "met" and any(one.is_crude for one in stand_ins):
        ruling, others = replace(ruling, use=None, low=None, high=None), stand_ins
    if not others:
        return ruling
    causes, mends = (dict.fromkeys(getattr(x, key) for x in others) for key in ("text", "mend"))
    reason = f" In {title(method)}, {'; '.join(causes)}. To decide it, {listed([*mends])}."
    return replace(ruling, outcome="not judged", reason=reason)


def _measured(found: Assessment, method: str, demand: Demand, gauge: Gauge) -> Ruling:
    case, solution = found.case, found.methods[method]
    peak, band = with_banded_ends(solution, gauge), solution.peak_bands.get(gauge)
    if isinstance(case, DeepTunnelCase | CreepCase) and _is_idle(case, demand, gauge, peak):
        return Ruling(demand, "idle", method, 0.0, 0.0, 0.0, figures="it carries nothing")
    if isinstance(case, CreepCase) or (isinstance(case, DeepTunnelCase) and case.is_radial):
        peak = replace(peak, place=None)  # all places round a circle are alike
    for bolts in case.bolt_sets if isinstance(case, DeepTunnelCase | CreepCase) else ():
        if gauge == Gauge("bolt_force", bolts.name) and bolts.pretension > abs(peak.value):
            # The jack's force, before the rock gives; but a later one may be as high as its band.
            later = abs(peak.value) + (band.band_of(peak.value) if band else 0)
            peak, band = Peak(bolts.pretension, ends=(max(later, bolts.pretension),)), None
    use, low, high = use_of(demand, peak, band, found.spread)
    strength, value = _plateau(found, gauge), abs(peak.value)
    thin = band.shortest if band else ()
    gives_way = bool(strength) and any(is_on_plateau(x, strength) for x in ([value], thin[-1:]))
    if gives_way and demand.is_strength:
        use = max(use, demand.factor)
        # On its plateau a value has no band, if the mesh before has reached the plateau too.
        ends = [(band.values[-2] if band else value, value), thin or (0.0,)]
        if any(min(values) >= AT_STRENGTH * strength for values in ends):
            low = demand.factor
    high, figures = max(use, high), _figures(demand, gauge, peak, band)
    ruling = Ruling(demand, "met", method, use, low, high, peak, figures, gives_way=gives_way)
    ruling = replace(ruling, unfactored=_unfactored(solution, demand, gauge, use))
    if low >= 1:
        return replace(ruling, outcome="broken")
    if gauge == FACTOR and high >= 1:
        return _open_factor(ruling)
    reason = " More margin would decide it, or a narrower band, as from a smaller tolerance."
    if band and band.smoothing > band.index and not peak.ends:
        reason = " More margin would decide it, or the rock's own solver.smoothing_length."
    return ruling if high < 1 else replace(ruling, outcome="too close", reason=reason)


def _unfactored(solution: Solution, demand: Demand, gauge: Gauge, use: float) -> float:
    """Where concrete and steel work together, no one factor gives it: it has a gauge of its own."""
    own = gauge._replace(quantity=UNFACTORED)
    if own not in solution.peaks:
        return use / demand.factor
    return use_of(demand, solution.peaks[own], solution.peak_bands.get(own)).value


def _open_factor(ruling: Ruling) -> Ruling:
    if ruling.peak.value < CRUDE_ESTIMATE * ruling.peak.ends[-1]:
        reason = (
            " With such steep friction and little dilation, Davis's strengths are too cautious to "
            "show that it fails. Give the rock's own dilation_angle, or add support."
        )
        return replace(ruling, outcome="not judged", use=None, low=None, high=None, reason=reason)
    reason = " More margin would decide it, or a narrower bracket, or a greater dilation_angle."
    return replace(ruling, outcome="too close", reason=reason)


def _has_several_lengths(case: Case) -> bool:
    return isinstance(case, DeepTunnelCase) and len({one.length for one in case.bolt_sets}) > 1


def _is_idle(case: TunnelCase, demand: Demand, gauge: Gauge, peak: Peak) -> bool:
    """Its load is lost in the rock's stress, and beside its own limit."""
    if not gauge.support or demand.use_at(abs(peak.value)) > IDLE_USE:
        return False
    if peak.stress:
        return abs(peak.stress.stress) <= NO_LOAD * case.mean_stress
    return abs(peak.value) <= scale_of(case, gauge.quantity, {})


def _plateau(found: Assessment, gauge: Gauge) -> float:
    """The strength at which a member yields; zero if it has none, or stays elastic."""
    if isinstance(found.case, DeepTunnelCase | CreepCase) and any(
        one.name == gauge.support and gauge.member and not one.yields for one in found.case.linings
    ):
        return 0.0
    own = [one for one in demands_of(found.case) if one.is_strength and gauge in one.gauges]
    return own[0].plateau if own else 0.0


def _figures(demand: Demand, gauge: Gauge, peak: Peak, band: Convergence | None) -> str:
    name = gauge.quantity
    if stress := peak.stress:
        if stress.way == "yield":
            return "it yields in thrust and bending"
        if stress.forces is not None:
            return _forces_against_capacity(stress.way, stress.forces, stress.use)
        own, strength = (shown("stress", value, 3) for value in (stress.stress, stress.strength))
        return f"{own} in {stress.way} against {strength}"
    own = banded(name, abs(peak.value), band, with_unit=True)
    if gauge == FACTOR:
        own = "a factor of {} to {}".format(*map(shown, SAFETY_BOUNDS, peak.ends))
    elif name == "surface_settlement" and peak.ends:
        own += f", or {shown(name, peak.ends[0], 3)} by Peck's curve,"
    elif band and band.thin is not None and abs(band.thin - abs(peak.value)) > 0.01 * band.thin:
        usual, thin = (shown(name, x) for x in (abs(peak.value), band.thin))
        own = f"{usual}, or {thin} with thin shear bands,"
    return f"{own} against {shown(name, demand.limit)}"


def _forces_against_capacity(way: str, forces: Array, use: float) -> str:
    """The capacity is the point of the diagram's edge that has the forces in the same ratio."""
    thrust, moment, shear = forces
    name, value = ("shear", abs(shear)) if way == "shear" else ("moment", moment)
    own, most = (
        f"{shown('thrust', thrust / x)} with {shown(name, value / x)}" for x in (1, use or 1)
    )
    return f"{own}{' of shear' if way == 'shear' else ''} against {most}"
