"""Solving one draw, in whichever process it is sent to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from verification.cases.creep import CreepCase
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import InputError, InstallationError
from verification.cases.loosening import LooseningCase
from verification.cases.reading import case_from, load_case
from verification.cases.table import Case
from verification.judging.assessment import Assessment
from verification.judging.judge import judge
from verification.judging.risk.draws import CLOSING, WEAKNESS, Effort, Reading, closing_of
from verification.judging.rulings import Ruling, ruling_on, rulings_of, stand_ins_of
from verification.judging.verdict import leading_method, verdict_of
from verification.methods import progress
from verification.methods.accuracy.shear_bands import SHORTEST
from verification.methods.demands import STANDING
from verification.methods.elements.plane import fem_plane_strain, rough_solution
from verification.methods.modelling.own_mesh import own_mesh
from verification.methods.quantities import TunnelCase
from verification.methods.registry import SAFETY
from verification.methods.solution import Gauge
from verification.methods.solving import methods_of, solve
from verification.workflows.sweeps.points import Point, Record

PLANE = "fem_plane_strain"
# A demand is judged by its worst over all widths of shear bands, which is mostly the thinnest.
ON_ONE_MESH = {PLANE: partial(rough_solution, smoothing=SHORTEST)}
# `run` narrows a band only until it decides. A gap to the surrogate needs every band alike.
IN_FULL = {PLANE: partial(fem_plane_strain, to_the_shortest=True)}
COARSE_BOUNDS = {"width": 0.15, "most_triangles": 700}
STRONGER = 10.0


@dataclass(frozen=True)
class Task(Point):
    """with_bounds: whether to bound the factor of safety, even where `run` would not."""

    effort: Effort = "full"
    with_bounds: bool = False


def solve_draw(task: Task) -> Record:
    """Plain data. Only a fault of the machine is raised."""
    record: Record = {"point": task.number, "effort": task.effort, "readings": {}}
    try:
        case = case_from(task.source, task.origin, task.changes)
        if task.effort == "read":
            return record | {"status": "solved"}
        with progress.silenced():
            record |= _solved(case, task.effort, task.with_bounds)
            if record["status"] == "no answer" and task.effort == "coarse":
                record |= {"effort": "full", **_solved(case, "full", False)}
    except InputError as error:
        return record | {"status": "refused", "reason": str(error).removeprefix(f"{task.origin}: ")}
    except (InstallationError, MemoryError):
        raise
    except Exception as error:
        return record | {"status": "no answer", "reason": f"{type(error).__name__}: {error}"}
    return record


def _solved(case: Case, effort: Effort, with_bounds: bool) -> Record:
    found, rulings = _judged(case, effort, with_bounds)
    if not (found.methods or found.collapses):
        reasons = [*found.failures.values(), *found.skipped.values()]
        return {"status": "no answer", "reason": reasons[0], "readings": {}}
    readings = {one.demand.name: _reading(found, one, effort) for one in rulings}
    reasons = [one.text for one in rulings if readings[one.demand.name].is_open]
    readings |= _past_yield(case, rulings, effort) | _closing(found, effort)
    status = "collapses" if _collapses(found) else "solved"
    if effort == "coarse":
        readings |= _weakness(found)
        if status == "solved" and found.failures.keys() - {SAFETY}:
            status = "no answer"
    closes = readings.get(CLOSING, Reading()).use >= 1
    fails = status == "collapses" or closes or any(one.fails for one in rulings)
    plain: dict[str, Any] = {name: [*map(float, one)] for name, one in readings.items()}
    return {"status": status, "readings": plain, "fails": fails, "reason": "".join(reasons[:1])}


def _judged(case: Case, effort: Effort, with_bounds: bool) -> tuple[Assessment, list[Ruling]]:
    if effort == "coarse":
        found = _coarsely(case, with_bounds)
        return found, rulings_of(found, [*found.methods])
    every = [*methods_of(case.kind)] if with_bounds else []
    instead = IN_FULL if isinstance(case, DeepTunnelCase) else None
    found = judge(solve(case, ["exact"] if effort == "formula" else every, instead))
    return found, verdict_of(found).rulings


def _past_yield(case: Case, rulings: Sequence[Ruling], effort: Effort) -> dict[str, Reading]:
    """The force of a support that yields stops at its strength, which says nothing of how far
    beyond it a draw is. A stronger support does, and it is the same up to that point.
    """
    readings = {}
    for demand in (one.demand for one in rulings if one.gives_way and one.demand.is_strength):
        assert isinstance(case, TunnelCase)
        changes, factor = _stronger(case, demand.gauges[0])
        if isinstance(case, DeepTunnelCase):
            changes["limits.factor_of_safety"] = None
        found, others = _judged(load_case(case, changes), effort, False)
        for ruling in (one for one in others if one.demand.name == demand.name):
            use, low, high, is_open = _reading(found, ruling, effort)
            if not (is_open or math.isnan(use)):
                readings[demand.name] = Reading(factor * use, factor * low, factor * high)
    return readings


def _stronger(case: TunnelCase, gauge: Gauge) -> tuple[dict[str, Any], float]:
    """The changes that keep one member from yielding, and by how much they raise its strength."""
    support: Any = next(x for x in (*case.bolt_sets, *case.linings) if x.name == gauge.support)
    key = case.key_of(support) if isinstance(case, DeepTunnelCase) else gauge.support
    match gauge.quantity:
        case "bolt_force":
            return {f"{key}.yield_strength": f"{STRONGER * support.yield_strength} Pa"}, STRONGER
        case "bond_stress":
            return {f"{key}.bond_strength": f"{STRONGER * support.bond_strength} Pa"}, STRONGER
        case "joint_moment":
            capacity = f"{STRONGER * support.segments.capacity} N*m/m"
            return {f"{key}.segments.capacity": capacity}, STRONGER
    return {f"{key}.yields": False}, 1.0


def _closing(found: Assessment, effort: Effort) -> dict[str, Reading]:
    """`run` judges nothing so far beyond small strain, but it is a failure all the same."""
    method = leading_method(found)
    if not (method and (demands := closing_of(found.case))):
        return {}
    ruling = ruling_on(found, method, demands[0])
    return {CLOSING: _reading(found, ruling, effort)._replace(is_open=False)} if ruling else {}


def _coarsely(case: Case, with_bounds: bool) -> Assessment:
    if isinstance(case, LooseningCase):
        answers = solve(load_case(case, {"bounds": COARSE_BOUNDS}), ["fem_static", SAFETY])
    elif isinstance(case, CreepCase) or _has_axisymmetric_mesh(case):
        answers = solve(load_case(case, {"mesh.levels": 1}), ["fem_axisymmetric"])
    elif with_bounds:
        coarse = load_case(case, {"safety": COARSE_BOUNDS})
        answers = solve(coarse, [PLANE, SAFETY], ON_ONE_MESH)
    else:
        answers = solve(case, [PLANE], ON_ONE_MESH)
    return Assessment(**vars(answers))


def _has_axisymmetric_mesh(case: Case) -> bool:
    return bool(isinstance(case, DeepTunnelCase) and case.mesh.file and own_mesh(case).axisymmetric)


def _collapses(found: Assessment) -> bool:
    """By a method that models the whole case."""
    methods = methods_of(found.case.kind)
    return any(not methods[name].stand_ins_for(found.case) for name in found.collapses)


def _reading(found: Assessment, ruling: Ruling, effort: Effort) -> Reading:
    """A coarse solve judges nothing, so it leaves nothing open either."""
    is_open = ruling.outcome == "not judged" and effort != "coarse"
    if ruling.demand is STANDING:
        # An equilibrium says whether the ground stands. Only bounds say by how much, and only
        # those of the case itself: with a stand-in, their limit is that of another tunnel.
        has_bounds = SAFETY in found.methods and not stand_ins_of(found, SAFETY)
        bounded = ruling_on(found, SAFETY, STANDING) if has_bounds else None
        if not bounded or bounded.outcome == "not judged":
            return Reading(is_open=is_open)
        ruling, is_open = bounded, False
    if ruling.use is None or ruling.low is None or ruling.high is None:
        return Reading(is_open=is_open)
    if ruling.method not in found.methods:  # it collapsed, which gives no figure
        return Reading()
    return Reading(ruling.use, ruling.low, ruling.high, is_open)


def _weakness(found: Assessment) -> dict[str, Reading]:
    case, plane = found.case, found.methods.get(PLANE)
    if not (plane and isinstance(case, DeepTunnelCase) and case.stress.depth and case.can_yield):
        return {}
    return {WEAKNESS: Reading(math.pow(plane.quantities["plastic_radius"] / case.radius, 2) - 1)}
