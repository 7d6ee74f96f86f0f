"""Solving on a sequence of meshes, for the error estimate."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from fem.solver.equilibrium import ConvergenceError
from verification.methods import progress
from verification.methods.accuracy.convergence import Convergence, estimate
from verification.methods.solution import Solution

# Values below this share of a list's largest count as zero.
NEGLIGIBLE = 1e-3
FEWER_MESHES = "a coarser mesh did not converge, so the error estimate has fewer meshes"
T = TypeVar("T")


def on_levels(solve: Callable[[float], T], levels: int) -> list[T]:
    """solve takes the fineness: ..., 1/4, 1/2, 1. Only those after the last failure are given."""
    found: list[T] = []
    for level in range(levels):
        progress.note(f"mesh {level + 1} of {levels}")
        try:
            found.append(solve(2.0 ** (level + 1 - levels)))
        except ConvergenceError:
            if level == levels - 1:
                raise
            found = []
    return found


def solve_on_levels(
    solve: Callable[[float], Solution],
    levels: int,
    scales: dict[str, float],
    times: tuple[float, ...] = (),
) -> Solution:
    """scales: for some quantities, the size below which they count as zero."""
    solutions = on_levels(solve, levels)
    solutions[-1].warnings += [FEWER_MESHES] * (len(solutions) < levels)
    return with_bands(solutions, scales, times)


def with_bands(
    solutions: Sequence[Solution],
    scales: dict[str, float],
    times: tuple[float, ...] = (),
    band_of: Callable[[Any, float], Convergence] = estimate,
) -> Solution:
    """The last of some solutions on ever finer meshes, with the mesh band of each quantity."""
    finest = solutions[-1]
    for name in finest.quantities if len(solutions) > 1 else ():
        if not all(name in solution.quantities for solution in solutions):
            continue
        table = np.array([np.atleast_1d(solution.quantities[name]) for solution in solutions])
        scale = max((scales | finest.scales).get(name, 0.0), NEGLIGIBLE * np.abs(table).max())
        bands = [band_of(values, scale) for values in table.T]
        worst = int(np.argmax([band.index for band in bands]))
        size = max(abs(table[-1, worst]), bands[worst].scale) or 1
        index = max(bands[worst].index, finest.resolutions.get(name, 0) / size)
        finest.convergence[name] = replace(bands[worst], index=index)
        if isinstance(finest.quantities[name], list):
            finest.details.setdefault("least_converged_time", {})[name] = times[worst]
    return finest


def changes(finest: Solution, before: Solution, after: Solution) -> dict[str, float]:
    """From one solution to another, over the size that each band of the finest is taken over."""
    return {
        name: abs(after.quantities[name] - before.quantities[name])
        / (max(abs(finest.quantities[name]), band.scale) or 1)
        for name, band in finest.convergence.items()
    }
