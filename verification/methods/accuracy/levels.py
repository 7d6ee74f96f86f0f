"""Solving on a sequence of meshes, for the error estimate."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from fem.solver.system import ConvergenceError
from verification.methods import progress
from verification.methods.accuracy.convergence import Convergence, estimate
from verification.methods.solution import Gauge, Solution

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
    solve: Callable[[float], Solution], levels: int, times: tuple[float, ...] = ()
) -> Solution:
    return with_bands(on_levels(solve, levels), levels, times)


def with_bands(
    solutions: Sequence[Solution],
    wanted: int = 0,
    times: tuple[float, ...] = (),
    band_of: Callable[[Any, float], Convergence] = estimate,
) -> Solution:
    """The last of some solutions on ever finer meshes, with each mesh band. wanted: meshes."""
    finest, meshes = solutions[-1], [solution.values for solution in solutions]
    if len(solutions) < wanted:
        finest.warnings.append(FEWER_MESHES)
    if len(meshes) < 2:
        return finest
    for key in meshes[-1]:
        if not all(key in values for values in meshes):
            continue
        table = np.array([np.atleast_1d(values[key]) for values in meshes])
        name = key.quantity if isinstance(key, Gauge) else key
        scale = max(finest.scales.get(name, 0.0), NEGLIGIBLE * np.abs(table).max())
        bands = [band_of(values, scale) for values in table.T]
        worst = int(np.argmax([band.index for band in bands]))
        size = max(abs(table[-1, worst]), bands[worst].scale) or 1
        index = max(bands[worst].index, finest.resolutions.get(name, 0) / size)
        finest.bands_like(key)[key] = replace(bands[worst], index=index)
        if isinstance(meshes[-1][key], list):
            finest.details.setdefault("least_converged_time", {})[name] = times[worst]
    return finest


def add_band(
    finest: Solution, part: str, before: Solution, after: Solution, factor: float = 1.0
) -> None:
    """Sets one part of each band of the finest, to the change from one solution to another."""
    own, old, new = finest.values, before.values, after.values
    for key in own.keys() & old.keys() & new.keys():
        if band := finest.bands_like(key).get(key):
            change: Any = {part: factor * abs(new[key] - old[key]) / band.size_of(own[key])}
            finest.bands_like(key)[key] = replace(band, **change)
