"""Solving on a sequence of meshes, for the error estimate."""

from collections.abc import Callable, Mapping

import numpy as np
from threadpoolctl import threadpool_limits

from fem.solver.equilibrium import ConvergenceError
from verification.methods import progress
from verification.methods.convergence import estimate
from verification.methods.solution import Solution

# Values below this share of a list's largest count as zero.
NEGLIGIBLE = 1e-3


def solve_on_levels(
    solve: Callable[[float], Solution],
    levels: int,
    scales: Mapping[str, float],
    times: tuple[float, ...] = (),
) -> Solution:
    """The finest solution, with its convergence. solve takes the fineness: ..., 1/4, 1/2, 1.

    scales: for some quantities, the size below which they count as zero.
    """
    solutions: list[Solution] = []
    for level in range(levels):
        progress.note(f"mesh {level + 1} of {levels}")
        try:
            with threadpool_limits(1):  # the dense blocks are too small to gain from threads
                solutions.append(solve(2.0 ** (level + 1 - levels)))
        except ConvergenceError:
            if level == levels - 1:
                raise
            solutions = []
    finest = solutions[-1]
    if len(solutions) < levels:
        finest.warnings.append(
            "a coarser mesh did not converge, so the error estimate has fewer meshes"
        )
    if len(solutions) < 2:
        return finest
    for name in finest.quantities:
        if not all(name in solution.quantities for solution in solutions):
            continue
        table = np.array([np.atleast_1d(solution.quantities[name]) for solution in solutions])
        scale = max(scales.get(name, 0.0), NEGLIGIBLE * np.abs(table).max())
        worst, column = max(
            ((estimate(v, scale), i) for i, v in enumerate(table.T)), key=lambda pair: pair[0].index
        )
        finest.convergence[name] = worst
        if isinstance(finest.quantities[name], list):
            finest.details.setdefault("least_converged_time", {})[name] = times[column]
    return finest
