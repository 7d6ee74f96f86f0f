"""The two finite-element bounds, as methods. They share one adapted mesh."""

import math

import numpy as np

from analytic.problem import UnstableGroundError
from fem.limit_analysis.bracket import Bracket, NoPressureHoldsError, bracket
from fem.limit_analysis.problem import CHORD_ANGLE, LimitProblem
from verification.cases.loosening import LooseningCase
from verification.methods import progress
from verification.methods.registry import once_per_case
from verification.methods.solution import Field, Solution


def limit_problem(case: LooseningCase) -> LimitProblem:
    opening, support = case.opening, case.support
    return LimitProblem.opening(
        opening.section,
        opening.cover,
        case.column,
        support.wall_ratio,
        opening.surcharge,
        support.floor == "fixed",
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
    return solution


def _points(case: LooseningCase, found: Bracket) -> np.ndarray:
    """From the floor's centre, as the blocks are."""
    return found.mesh.points + np.array([0, case.opening.cover + case.opening.section.height])


def fem_kinematic(case: LooseningCase) -> Solution:
    found = _bracket(case)
    mechanism, mesh = found.mechanism, found.mesh
    solution = _bound(
        case, found, mechanism.pressure, mechanism.violation, "Less than this is too little."
    )
    velocity = np.zeros_like(mesh.points)
    velocity[mesh.cells] = mechanism.velocity[:, :3]
    fastest = np.linalg.norm(velocity, axis=1).max() or 1
    shear = np.linalg.norm(mechanism.rates[:, :, 1:], axis=2).mean(axis=1)
    solution.mesh = Field(
        _points(case, found),
        mesh.cells,
        {"velocity": velocity / fastest},
        {"relative_shear_rate": shear / shear.max()},
    )
    return solution


def fem_static(case: LooseningCase) -> Solution:
    found = _bracket(case)
    solution = _bound(
        case, found, found.field.pressure, found.field.violation, "This much is enough."
    )
    unit = found.problem.discretise(found.mesh).stress_unit
    p, s, t = (unit * found.field.stress.mean(axis=1)).T
    solution.mesh = Field(
        _points(case, found),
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
