"""How far a least-squares fit could be off, from its slopes and its residuals."""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy

from fem.arrays import Array, Mask
from verification.judging.fitting import wander

LEVEL = 0.95
# Over the largest reading: the scatter that is assumed if no reading is left over to show it.
ASSUMED_SCATTER = 0.05
# In standard deviations: independent residuals look this smooth once in about 500 fits.
TREND = 2.9
# Fewer readings than this cannot show a trend.
SERIES = 6


@dataclass(frozen=True)
class Uncertainty:
    """covariances: (1 or 2, unknowns, unknowns) widened to the level. scatter: of one reading.

    One covariance takes the scatter to be even. The other, HC3, lets it differ from reading to
    reading. The wider of the two is used, unless the scatter clearly grows with the values.
    inverse: (unknowns, n) how the unknowns follow the readings. free: (any, unknowns) how far they
    can move in the directions that the readings do not see. ratio: what wander does to the first.
    """

    covariances: Array
    scatter: float
    freedom: int
    factor: float
    inverse: Array
    free: Array
    ratio: float = 1.0

    @classmethod
    def of(
        cls, slopes: Array, residuals: Array, values: Array, bands: Array, resolution: float
    ) -> "Uncertainty":
        """slopes: (n, unknowns). bands: (n,) the method's own error, which does not average out.

        resolution: the least slope that the method can tell from zero. Along a direction with less,
        the unknowns are free to move far.
        """
        left, sizes, right = np.linalg.svd(slopes, full_matrices=False)
        seen = sizes > resolution * math.sqrt(len(residuals))
        inverse = right[seen].T / sizes[seen] @ left[:, seen].T
        freedom = len(residuals) - int(seen.sum())
        scatter = math.sqrt(residuals @ residuals / freedom) if freedom else ASSUMED_SCATTER
        factor = float(scipy.stats.t.ppf((1 + LEVEL) / 2, freedom or math.inf))
        leverage = (left[:, seen] ** 2).sum(axis=1).clip(max=0.95)
        spreads = [scatter * inverse, inverse * residuals / (1 - leverage)]
        if _grows_with(values, residuals):
            spreads = spreads[1:]
        shift, free = inverse @ bands, 0.06 / resolution * right[~seen]
        covariances = [factor**2 * own @ own.T + np.outer(shift, shift) for own in spreads]
        return cls(np.array(covariances), scatter, freedom, factor, inverse, free)

    def _variances(self, slopes: Array) -> Array:
        variances = ((slopes @ self.covariances) * slopes).sum(axis=2).clip(min=0)
        return np.maximum(self.ratio * variances[0], variances[-1])

    def half_widths(self, slopes: Array) -> Array:
        """(m,) of the intervals of m values with these slopes (m, unknowns)."""
        unseen = ((slopes @ self.free.T) ** 2).sum(axis=1)
        return np.sqrt(self._variances(slopes) + unseen)

    def correlations(self) -> Array:
        """(unknowns, unknowns) of the estimates, in the directions that the readings see."""
        covariance = self.covariances[0]
        deviations = np.sqrt(np.diagonal(covariance)).clip(min=1e-150)
        return covariance / np.outer(deviations, deviations)

    def allowance(self, slopes: Array) -> float:
        """By how much the sum of squares of a set of keys that fits may exceed the best.

        It is what gives values with these slopes their intervals, where all is linear.
        """
        gains = ((slopes @ self.inverse) ** 2).sum(axis=1)
        own = self._variances(slopes)[gains > 0] / gains[gains > 0]
        return float(own.max(initial=self.ratio * (self.factor * self.scatter) ** 2))

    def widened(self, residuals: Array, follows: Mask, slopes: Array) -> "Uncertainty":
        """For gauges that may wander, as far as values with these slopes (m, unknowns) need."""
        seen = len(residuals) - self.freedom
        basis = np.linalg.svd(self.inverse, full_matrices=False)[2][:seen].T
        factor = wander.widening(basis, residuals, follows, slopes @ self.inverse @ basis, LEVEL)
        return replace(self, ratio=factor**2)


def _grows_with(values: Array, residuals: Array) -> bool:
    """By the correlation of their ranks, at the one-sided 5 % level."""
    if len(values) < 20:  # too few for HC3 to stand alone
        return False
    ranks = np.argsort(np.argsort(np.abs([values, residuals])))
    return bool(np.array(np.corrcoef(ranks))[0, 1] * math.sqrt(len(values) - 1) > 1.645)


def has_trend(residuals: Array) -> bool:
    """Whether the correlation of each residual with the next is beyond chance.

    By von Neumann's ratio, about zero and not about the mean, so that an offset is a trend too.
    """
    count = len(residuals)
    if count < SERIES or not residuals.any():
        return False
    correlation = 1 - (np.diff(residuals) ** 2).sum() / (2 * residuals @ residuals) * count / (
        count - 1
    )
    by_chance = math.sqrt((count - 2) / (count**2 - 1))
    return bool(correlation > min(TREND * by_chance, 0.7))
