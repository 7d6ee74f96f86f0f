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
SOLVES_TO_SETTLE = 400
NOT_SETTLED = "It is not settled whether the ground stands on its own strength."


def doubts_on_standing(solve: Solver, levels: Sequence[Level]) -> list[str]:
    """Solves again with the thinnest bands. Raises CollapseError.

    A coarse mesh is too strong, so it takes the finest; or the third, of those that refine
    themselves where the rock slips.
    """
    if not (solve.case.stress.depth and solve.smoothing_length and levels[-1].yields):
        return []
    thin = replace(solve.with_length(THINNEST * solve.case.radius), may_relax=True)
    level = levels[:3][-1] if solve.budget else levels[-1]
    try:
        return doubts_without_smoothing(thin.again(level, level.mesh))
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
