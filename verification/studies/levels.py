"""Solving on a sequence of meshes, for the error estimate."""

from collections.abc import Callable, Mapping

import numpy as np
from threadpoolctl import threadpool_limits

from fem.equilibrium import ConvergenceError
from verification import progress
from verification.convergence import estimate
from verification.quantities import percent, shown_time
from verification.results import Solution

# An error band above this is worth a warning.
NOTABLE_ERROR = 0.01
# Values below this share of a list's largest count as zero.
NEGLIGIBLE = 1e-3


def solve_on_levels(
    solve: Callable[[float], Solution],
    levels: int,
    scales: Mapping[str, float],
    times: tuple[float, ...] = (),
) -> Solution:
    """The finest solution, with its convergence. solve takes the fineness: ..., 1/4, 1/2, 1.

    scales: the quantities to estimate, each with the size below which it counts as zero.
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
    for name in scales.keys() & finest.quantities.keys():
        table = np.array([np.atleast_1d(solution.quantities[name]) for solution in solutions])
        scale = max(scales[name], NEGLIGIBLE * np.abs(table).max())
        worst, column = max(
            ((estimate(v, scale), i) for i, v in enumerate(table.T)), key=lambda pair: pair[0].index
        )
        finest.convergence[name] = worst
        if times:
            finest.details.setdefault("least_converged_time", {})[name] = times[column]
    finest.convergence = {
        name: finest.convergence[name] for name in scales if name in finest.convergence
    }
    for name, worst in finest.convergence.items():
        if worst.index > NOTABLE_ERROR:
            when = (
                f" at {shown_time(finest.details['least_converged_time'][name])}" if times else ""
            )
            finest.warnings.append(
                f"{name}{when} is uncertain by {percent(worst.index)} ({worst.status} on "
                "refinement)"
            )
    return finest
