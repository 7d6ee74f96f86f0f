"""Nested dissection: halving a set of elements again and again along short cuts."""

import math

import numpy as np

from fem.arrays import Array, Indices

LEAF_ELEMENTS = 24
SHARES = np.linspace(0.36, 0.64, 29)
# Only the first cuts are free, or the leaves would come to differ much in size.
FREE_LEVELS = 4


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
        starts = np.cumsum(sizes) - sizes
        # A cut may leave the middle a little, to pass through coarse cells and not fine ones.
        shares = SHARES if level < min(FREE_LEVELS, depth - 1) else np.array([0.5])
        options = starts + np.round(np.outer(shares, sizes)).astype(np.intp)
        sides, cuts = np.empty((len(sweeps), count), dtype=np.intp), []
        for side, sweep in zip(sides, sweeps, strict=True):
            side[sweep[np.argsort(part[sweep], kind="stable")]] = np.arange(count)
            first, last = np.minimum(side[one], side[other]), np.maximum(side[one], side[other])
            opened, closed = (np.bincount(ends + 1, None, count + 1) for ends in (first, last))
            lengths = np.cumsum(opened - closed)[options] / (shares * (1 - shares))[:, None]
            cuts.append(lengths.min(axis=0))
            side[:] = side >= options[lengths.argmin(axis=0), np.arange(len(sizes))][part]
        part = 2 * part + sides[np.argmin(cuts, axis=0)[part], np.arange(count)]
        together = part[one] == part[other]
        one, other = one[together], other[together]
    return part, depth


def _sweep(key: Array, tie_break: Array) -> Indices:
    """Elements in order of key. Rounding makes a row of cells tie, so that cuts run straight."""
    return np.lexsort((tie_break, np.round(key / (np.abs(key).max() or 1), 9)))
