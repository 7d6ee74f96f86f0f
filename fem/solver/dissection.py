"""Nested dissection: halving a set of elements again and again along short cuts."""

import math

import numpy as np

from fem.arrays import Array, Indices

LEAF_ELEMENTS = 24


def dissect(centres: Array, element: Indices, unknown: Indices) -> tuple[Indices, int]:
    """The leaf of each element, and the depth of the tree.

    centres: (elements, 2). element, unknown: the pairs that say which element touches what.
    A leaf's number, written in binary, is its path from the root.
    """
    count = len(centres)
    depth = max(0, math.ceil(math.log2(count / LEAF_ELEMENTS)))
    # Meshes round a tunnel follow circles and rays, and others follow the axes: try all four.
    x, y = centres.T
    radius, angle = np.hypot(x, y), np.arctan2(y, x)
    sweeps = [_sweep(*keys) for keys in ((radius, angle), (angle, radius), (x, y), (y, x))]
    order = np.argsort(unknown, kind="stable")
    neighbours = np.diff(unknown[order]) == 0
    links = np.unique(element[order][:-1][neighbours] * count + element[order][1:][neighbours])
    one, other = np.divmod(links, count)

    part = np.zeros(count, dtype=np.intp)
    for level in range(depth):
        sizes = np.bincount(part, minlength=2**level)
        middle = np.cumsum(sizes) - sizes + sizes // 2
        sides, cuts = np.empty((len(sweeps), count), dtype=np.intp), []
        for side, sweep in zip(sides, sweeps, strict=True):
            ranked = sweep[np.argsort(part[sweep], kind="stable")]
            side[ranked] = np.arange(count) >= middle[part[ranked]]
            cuts.append(np.bincount(part[one], side[one] != side[other], 2**level))
        part = 2 * part + sides[np.argmin(cuts, axis=0)[part], np.arange(count)]
        together = part[one] == part[other]
        one, other = one[together], other[together]
    return part, depth


def _sweep(key: Array, tie_break: Array) -> Indices:
    """Elements in order of key. Rounding makes a row of cells tie, so that cuts run straight."""
    return np.lexsort((tie_break, np.round(key / (np.abs(key).max() or 1), 9)))
