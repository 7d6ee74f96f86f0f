"""Errors of a gauge that last from one reading to the next, and what they do to an interval.

A fit soaks up the slow part of such an error, so its residuals may look sound while its keys are
far off. No test of the residuals can then say yes or no. Instead each kind of wander counts by how
likely it makes them.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import product, starmap

import numpy as np
import scipy

from fem.arrays import Array, Mask

# How likely it is that gauges wander, before their readings are seen.
PRIOR = 0.15
# The longest memory of an error, as a share of its record. A slower drift looks just like creep.
LONGEST = 0.5
# The largest variance of the wander, over that of the scatter from reading to reading. It grows
# with a long record, whose readings are so close that next to nothing is fresh in each.
STRONGEST, STRONGEST_PER_READING = 100.0, 10.0
# A band grows about as the memory, so the nearest one gives its width to a tenth.
MEMORY_STEP = 1.25
NO_WANDER = 1.0, 0.0

Range = tuple[float, float]


def widening(basis: Array, residuals: Array, follows: Mask, gains: Array, level: float) -> float:
    """By how much the intervals of independent readings must grow; at least 1.

    basis: (n, p) orthonormal, spanning the fit's slopes. gains: (m, p) how m values follow it.
    follows: (n,) whether a reading may keep some of the error of the one before it.

    With errors of covariance σ²·C and flat priors on the unknowns and on log σ, the fit's error is
    Student's t about the generalised least-squares shift, and C has the restricted likelihood
    |C|^(−1/2)·|BᵀC⁻¹B|^(−1/2)·S^(−(n−p)/2), where S is the least whitened sum of squares.
    """
    freedom, gains = len(basis) - basis.shape[1], gains[gains.any(axis=1)]
    if not (freedom and len(gains) and residuals.any() and follows.any()):
        return 1.0
    both = np.column_stack([basis, residuals])

    def outcome(memory: float, strength: float) -> tuple[float, Array, Array]:
        """The logarithm of the likelihood, and (m,) the shifts and the scales of the errors."""
        products, determinant = whitened_products(both, follows * math.exp(-1 / memory), strength)
        covariance = np.linalg.inv(products[:-1, :-1])
        shift = covariance @ products[:-1, -1]
        squares = max(products[-1, -1] - products[-1, :-1] @ shift, 1e-12 * products[-1, -1])
        return (
            (np.linalg.slogdet(covariance)[1] - determinant - freedom * math.log(squares)) / 2,
            gains @ shift,
            np.sqrt(squares / freedom * ((gains @ covariance) * gains).sum(axis=1)),
        )

    def weighed(kinds: Iterable[tuple[float, float]]) -> tuple[Array, Array, Array]:
        """The chances, the shifts and the scales: of no wander, and then of each kind."""
        logarithms, shifts, scales = zip(*starmap(outcome, [NO_WANDER, *kinds]), strict=True)
        priors = [1 - PRIOR, *[PRIOR / (len(shifts) - 1)] * (len(shifts) - 1)]
        chances = scipy.special.softmax(logarithms + np.log(priors))
        return chances, np.array(shifts), np.array(scales)

    memories, strengths = _ranges_of_wander(follows)
    grid = product(np.geomspace(*memories, 6), np.geomspace(*strengths, 7))
    chances, shifts, scales = weighed(grid)
    if chances[1:].max() > 0.5:  # the readings tell kinds apart more finely than that grid does
        ridge = _ridge(lambda *kind: outcome(*kind)[0], memories, strengths)
        chances, shifts, scales = weighed(ridge)
    independent = scales[0] * scipy.special.stdtrit(freedom, (1 + level) / 2)

    def shortfall(factor: float) -> float:
        """Of the value whose interval holds least."""
        ends = np.multiply.outer([factor, -factor], independent)[:, None]
        below = scipy.special.stdtr(freedom, (ends - shifts) / scales)
        return level - float((chances @ (below[0] - below[1])).min())

    return scipy.optimize.brentq(shortfall, 1, 1e9, rtol=1e-6) if shortfall(1) > 0 else 1.0


def _ranges_of_wander(follows: Mask) -> tuple[Range, Range]:
    """Of its memory, which is the count of readings over which it fades, and of its strength.

    Wander that fades with time would, where readings grow rarer, be taken for a scatter that
    grows. A long record shows, and suffers from, a weaker wander than a brief one.
    """
    count = np.diff(np.flatnonzero(np.append(~follows, True))).max()
    strengths = min(10 / count, 1), max(STRONGEST, STRONGEST_PER_READING * count)
    return (1, max(LONGEST * count, 2)), strengths


def _ridge(
    likelihood: Callable[[float, float], float], memories: Range, strengths: Range
) -> Iterator[tuple[float, float]]:
    """Close memories, each with its likeliest strength."""
    count = 1 + math.ceil(math.log(memories[1] / memories[0], MEMORY_STEP))
    for memory in np.geomspace(*memories, count):
        best = scipy.optimize.minimize_scalar(
            lambda logarithm, memory: -likelihood(memory, math.exp(logarithm)),
            args=(memory,),
            bounds=np.log(strengths),
            options={"xatol": 0.02},
        )
        yield memory, math.exp(best.x)


def whitened_products(columns: Array, links: Array, strength: float) -> tuple[Array, float]:
    """XᵀC⁻¹X and log|C|, for C = I + strength·R, where R is of an Ornstein–Uhlenbeck process.

    The differences (Lx)ᵢ = xᵢ − linkᵢ·xᵢ₋₁ make L·C·Lᵀ tridiagonal, so the work grows as n.
    """
    differences = columns - links[:, None] * np.roll(columns, 1, axis=0)
    tridiagonal = np.array([-links, 1 + links**2 + strength * (1 - links**2)])
    factor = scipy.linalg.cholesky_banded(tridiagonal)
    solved = scipy.linalg.cho_solve_banded((factor, False), differences)
    return differences.T @ solved, 2 * float(np.log(factor[1]).sum())
