"""Both bounds on one mesh, refined where they disagree until the bracket is narrow enough."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem.arrays import Array
from fem.limit_analysis.cone_program import UnboundedError
from fem.limit_analysis.kinematic import Mechanism, solve_kinematic
from fem.limit_analysis.problem import Discrete, LimitProblem
from fem.limit_analysis.site_problem import SiteProblem
from fem.limit_analysis.static import StressField, solve_static
from fem.solver.system import ConvergenceError
from meshes.triangles import Triangles

# Near zero pressure the width is judged against this share of the overburden.
OVERBURDEN_SHARE = 0.1
MOST_ENLARGEMENTS = 3
Problem = LimitProblem | SiteProblem


class NoPressureHoldsError(ArithmeticError):
    """A mechanism exists that the support pressure cannot stop, however large it is."""


@dataclass(frozen=True, eq=False)
class Bracket:
    """mechanism.pressure ≤ the least pressure that holds the ground ≤ field.pressure.

    history: triangles and the two pressures, for each mesh. reaches_edge: whether the mechanism
    still touches the edge of the model, in which case the static bound may be too low.
    """

    problem: LimitProblem
    mesh: Triangles
    mechanism: Mechanism
    field: StressField
    history: list[tuple[int, float, float]]
    reaches_edge: bool

    @property
    def width(self) -> float:
        """Relative to the midpoint, or near zero to a share of the overburden."""
        low, high = self.mechanism.pressure, self.field.pressure
        floor = OVERBURDEN_SHARE * self.problem.overburden
        return (high - low) / (max(abs(low + high) / 2, floor) or 1.0)


def bracket(
    problem: LimitProblem,
    width: float = 0.03,
    most_triangles: int = 12_000,
    progress: Callable[[str], None] = lambda _: None,
) -> Bracket:
    """Refine until the relative width is reached, or until the triangles run out."""
    mesh, enlargements = problem.first_mesh(), 0
    history: list[tuple[int, float, float]] = []
    best: Bracket | None = None
    while len(mesh.cells) <= most_triangles or not history:
        progress(f"{len(mesh.cells)} triangles" + (f", width {best.width:.1%}" if best else ""))
        discrete = problem.discretise(mesh)
        try:
            mechanism = _mechanism(discrete)
            at_edge = reaches_edge(problem, mesh, mechanism)
            if at_edge and enlargements < MOST_ENLARGEMENTS:
                problem = problem.enlarged()
                mesh, enlargements, history, best = problem.first_mesh(), enlargements + 1, [], None
                continue
            field = solve_static(discrete)
        except ConvergenceError:
            if best:  # the coarser mesh's bounds still hold
                return best
            # A coarse mesh may have no stress field although the ground has one.
            history.append((len(mesh.cells), -np.inf, np.inf))
            if len(mesh.cells) > most_triangles / 5:
                break
            mesh = mesh.refined(np.arange(len(mesh.cells)))
            continue
        history.append((len(mesh.cells), mechanism.pressure, field.pressure))
        best = Bracket(problem, mesh, mechanism, field, history, at_edge)
        if best.width <= width:
            break
        mesh = refined(mesh, discrete, mechanism, field)
    if best is None:
        raise ConvergenceError(
            "the cone solver found no admissible stress field, so there is no safe bound; try a "
            "wall ratio nearer to 1"
        )
    return best


def refined(
    mesh: Triangles, problem: Discrete, mechanism: Mechanism, field: StressField
) -> Triangles:
    gaps = _gaps(problem, mechanism, field)
    order = np.argsort(-gaps)
    count = np.searchsorted(np.cumsum(gaps[order]), 0.6 * gaps.sum()) + 1
    return mesh.refined(order[: max(count, len(order) // 16)])


def _mechanism(discrete: Discrete) -> Mechanism:
    try:
        return solve_kinematic(discrete)
    except UnboundedError:
        raise NoPressureHoldsError("no pressure at this wall ratio holds the ground") from None


def _gaps(problem: Discrete, mechanism: Mechanism, field: StressField) -> Array:
    """(triangles,) where the two solutions disagree: each one's flow against the other's stress.

    The first sum is the bracket's width. The second finds spots that hold the static field back
    although the mechanism does not pass through them.
    """
    circles = field.stress.copy()
    circles[:, :, 0] *= np.sin(problem.friction)[:, None]
    circles[:, :, 0] += (problem.cohesion * np.cos(problem.friction))[:, None]
    slack = np.einsum("tic,ij,tjc->t", circles, (np.eye(3) + 1) / 12, mechanism.rates)
    return slack * problem.mesh.areas + np.einsum("tic,tic->t", field.flow, mechanism.circles)


def reaches_edge(problem: Problem, mesh: Triangles, mechanism: Mechanism) -> bool:
    """Whether more than a thousandth of all flow is in triangles on the far side or the base."""
    at_edge = problem.at_edge(mesh.points[mesh.cells]).any(axis=1)
    flow = mechanism.rates[:, :, 0].mean(axis=1) * mesh.areas
    return bool(flow[at_edge].sum() > 1e-3 * flow.sum())
