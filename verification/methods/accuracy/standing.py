"""Whether ground under gravity stands on its own strength, and not on the smoothing."""

from collections.abc import Sequence
from dataclasses import replace

from fem import ConvergenceError
from fem.solver.equilibrium import CollapseError
from fem.solver.system import BudgetSpentError
from verification.methods import progress
from verification.methods.accuracy.solver import Level, Solver

# In radii: a smoothing length far below any cell, so that bands are as thin as a mesh can form.
THINNEST = 5e-4
# And one with which flow is mostly stable.
STEADY = 0.005
SOLVES_TO_SETTLE = 400
NOT_SETTLED = "It is not settled whether the ground stands on its own strength."


def doubts_on_standing(solve: Solver, levels: Sequence[Level]) -> list[str]:
    """Solves again with the thinnest bands. Raises CollapseError.

    A coarse mesh is too strong, so it takes the finest; or the third, of those that refine
    themselves where the rock slips.
    """
    if not (solve.case.stress.depth and solve.smoothing_length and levels[-1].yields):
        return []
    return _doubts_with(THINNEST, solve, levels[:3][-1] if solve.budget else levels[-1])


def look_for_a_fall(solve: Solver, levels: Sequence[Level]) -> None:
    """Where thin bands leave a doubt. With wider ones a roof falls steadily: that raises
    CollapseError. If it comes to rest, the doubt still stands.
    """
    _doubts_with(STEADY, solve, levels[:2][-1])


def _doubts_with(share: float, solve: Solver, level: Level) -> list[str]:
    """share: the smoothing length, in radii."""
    other = replace(solve.with_length(share * solve.case.radius), may_relax=True)
    try:
        return doubts_without_smoothing(other.again(level, level.mesh))
    except CollapseError:
        raise
    except (ConvergenceError, BudgetSpentError):
        return [NOT_SETTLED]


def doubts_without_smoothing(level: Level) -> list[str]:
    """Smoothing never yields, so a roof may hang on it: take it away and see what happens.

    It uses up the level's state. Raises CollapseError, or gives a doubt if that is not settled.
    """
    if not (level.state.smoothing and level.yields):
        return []
    progress.note("testing whether the ground stands without smoothing")
    ground = level.state.ground
    ground.most_solves = ground.solves + SOLVES_TO_SETTLE
    try:
        settled = level.state.smoothing.comes_to_rest()
    except CollapseError:
        raise
    except (ConvergenceError, BudgetSpentError):
        settled = False
    ground.forget_stiffness()
    return [] if settled else [NOT_SETTLED]
