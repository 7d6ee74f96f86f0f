"""The two finite-element bounds, as methods. They share one adapted mesh."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from analytic.problem import UnstableGroundError
from fem import ConvergenceError
from fem.limit_analysis.bracket import Bracket, NoPressureHoldsError, bracket
from fem.limit_analysis.discrete import Discrete
from fem.limit_analysis.least_pressure import Pressure, kinematic_pressure, static_pressure
from fem.limit_analysis.problem import CHORD_ANGLE, LimitProblem
from verification.cases.errors import NotApplicableError
from verification.cases.loosening import LooseningCase
from verification.methods import progress
from verification.methods.elements.safety import Checked, bracketed, mechanism_field
from verification.methods.readings.ends import as_too_little
from verification.methods.registry import once_per_case
from verification.methods.solution import NEEDED, Field, Peak, Solution, StandIn

AT_THE_EDGE = StandIn("unsafe", "its mechanism reaches the edge of the model", "use a wider model")


def limit_problem(case: LooseningCase) -> LimitProblem:
    opening, support = case.opening, case.support
    return LimitProblem.opening(
        opening.section,
        opening.cover,
        case.column,
        support.wall_ratio,
        opening.surcharge,
        support.floor == "fixed",
        case.water.under(0.0) if case.water else None,
    )


@once_per_case
def _bracket(case: LooseningCase) -> Bracket:
    try:
        return bracket(
            limit_problem(case), case.bounds.width, case.bounds.most_triangles, progress.note
        )
    except NoPressureHoldsError as error:
        raise UnstableGroundError(str(error)) from None


def _bound(
    case: LooseningCase, found: Bracket, pressure: float, violation: float, meaning: str
) -> Solution:
    problem = found.problem
    solution = Solution(
        {"roof_pressure": pressure, "wall_pressure": pressure * case.support.wall_ratio}
    )
    solution.details = {
        "triangles": len(found.mesh.cells),
        "bracket_width": found.width,
        "reaches_edge": found.reaches_edge,
        "violation": violation,
    }
    solution.assumptions = [
        f"{meaning} Associated Mohr-Coulomb flow; {len(found.mesh.cells):,} triangles in a half "
        f"model {problem.width:.4g} m wide and {problem.depth:.4g} m deep."
    ]
    if case.water and case.water.watertight:
        solution.quantities["water_pressure"] = case.water_on_roof
    elif case.is_drained:
        solution.assumptions.append("Water seeps steadily to the opening, from a table that stays.")
    return solution


def _floor_depth(case: LooseningCase) -> float:
    """Fields are drawn from the floor's centre, as the blocks are."""
    return case.opening.cover + case.opening.section.height


def fem_kinematic(case: LooseningCase) -> Solution:
    found = _bracket(case)
    mechanism = found.mechanism
    solution = _bound(
        case, found, mechanism.pressure, mechanism.violation, "Less than this is too little."
    )
    solution.mesh = mechanism_field(mechanism.answer, _floor_depth(case))
    _add_davis(case, found, kinematic_pressure, solution)
    return as_too_little(case, solution)


def fem_safety(case: LooseningCase) -> Solution:
    if case.support.pressure is None:
        raise NotApplicableError("it needs the pressure that the support gives, support.pressure")
    if (left := case.support.pressure - case.water_on_roof) < 0:
        raise NotApplicableError("the support gives less than the water's pressure alone")
    problem = replace(limit_problem(case), pressure=left)
    return bracketed([Checked(problem)], case.bounds, _floor_depth(case))


def _add_davis(
    case: LooseningCase,
    found: Bracket,
    theorem: Callable[[Discrete, bool], Pressure],
    solution: Solution,
) -> None:
    """The same bound on the same mesh, for ground that dilates only as the case says."""
    if all(layer.dilation_angle >= layer.strength[1] for layer in case.layers):
        return
    discrete = found.problem.discretise(found.mesh)
    try:
        solution.quantities["davis_roof_pressure"] = theorem(discrete, True).pressure
    except ConvergenceError:
        solution.warnings.append(
            "it found no pressure for the case's own dilation, which may need much more"
        )
        solution.stand_ins.append(
            StandIn("unsafe", "its ground dilates fully", "check it by another method")
        )


def _add_need(case: LooseningCase, found: Bracket, solution: Solution) -> None:
    """The static bound for the case's own dilation. Less than the kinematic one is too little."""
    ends = (
        found.mechanism.pressure,
        solution.quantities.get("davis_roof_pressure", found.field.pressure),
    )
    least, most = (max(end, 0) + case.water_on_roof for end in ends)
    solution.peaks[NEEDED] = Peak(most, ends=(least,))
    if found.reaches_edge:
        solution.stand_ins.append(AT_THE_EDGE)


def fem_static(case: LooseningCase) -> Solution:
    found = _bracket(case)
    solution = _bound(
        case,
        found,
        found.field.pressure,
        found.field.violation,
        "This much holds ground that dilates fully.",
    )
    _add_davis(case, found, static_pressure, solution)
    _add_need(case, found, solution)
    p, s, t = found.field.answer.stress.mean(axis=1).T
    solution.mesh = Field(
        found.mesh.points + np.array([0, _floor_depth(case)]),
        found.mesh.cells,
        {},
        {"stress_xx": p + s, "stress_yy": p - s, "stress_xy": t},
    )
    columns = np.array([row for row in found.history if math.isfinite(row[1])]).T
    solution.profiles["refinement"] = dict(
        zip(("triangles", "kinematic_roof_pressure", "static_roof_pressure"), columns, strict=True)
    )
    if case.opening.shape != "rectangle":
        sag = 1 - math.cos(CHORD_ANGLE / 2)
        solution.assumptions.append(
            f"Curved walls are chords that turn by {math.degrees(CHORD_ANGLE):g}° on average. On "
            f"an arc they lie within {sag:.3%} of its radius, and the bounds are those of that "
            "polygon."
        )
    if found.width > case.bounds.width:
        solution.warnings.append(
            f"the bracket is {found.width:.1%} wide, not the {case.bounds.width:.1%} asked for; "
            "raise bounds.most_triangles"
        )
    if found.reaches_edge:
        solution.warnings.append(
            "the mechanism reaches the edge of the enlarged model, so the ground may need more "
            "than this"
        )
    return solution
