"""The weighted points over which every chance is summed, and from which every draw is taken."""

import math

import numpy as np
from scipy import stats
from scipy.special import logsumexp, ndtri

from fem.arrays import Array, Indices, Mask
from verification.cases.uncertain import Variables

# Equal shares of the points have these standard deviations, so that rare values are well sampled.
WIDTHS = (1.0, 1.5, 2.2)
# Independent sets of Sobol points, whose scatter is the sampling error; and the points of each.
SETS, POINTS = 16, 1024
# Beyond each of these counts of keys the points are doubled: the wide ones then weigh ever less.
DOUBLED_BEYOND = (4, 8)
# Nobody knows a distribution's tail this far out, so no smaller chance is claimed.
LEAST_CHANCE = 1e-6
CONFIDENCE = 0.95
# The one point that is not random.
CENTRE = 0
# In standard deviations: how far out each key is tried by itself, if its range allows.
REACHES = (4.5, 3.5, 2.5)


class Cloud:
    """points: (n, keys) in the space of independent standard normal variables.

    weights: (n,) the chance that each point stands for. inside: whether a case may have its values.
    """

    def __init__(self, variables: Variables, random: np.random.Generator) -> None:
        self.variables, keys = variables, len(variables)
        count = self._count = POINTS * 2 ** sum(keys > most for most in DOUBLED_BEYOND)
        self.points = np.vstack(
            [
                width * ndtri(stats.qmc.Sobol(keys, bits=40, rng=random).random(count) + 2**-41)
                for _ in range(SETS)
                for width in WIDTHS
            ]
        )
        self.points[CENTRE] = 0
        squares = (self.points**2).sum(axis=1)
        logarithms = np.array([-squares / (2 * x**2) - keys * math.log(x) for x in WIDTHS])
        self._shares = np.exp(logarithms - logsumexp(logarithms, axis=0))
        own = self._shares[0].reshape(SETS, -1)
        self.weights = (own / own.sum(axis=1, keepdims=True)).ravel() / SETS
        self.outside: Mask = variables.outside(self.points)
        self.inside: Mask = np.logical_not(self.outside.any(axis=1))
        self.coordinates = variables.coordinates(variables.scores(self.points))

    def __len__(self) -> int:
        return len(self.points)

    def chance(self, happens: Array) -> float:
        """happens: (n,) from 0 to 1."""
        return float(self.weights @ happens)

    def error(self, happens: Array) -> float:
        """Half of that chance's interval, from the sampling alone."""
        each = SETS * (self.weights * happens).reshape(SETS, -1).sum(axis=1)
        return students_factor(SETS) * float(each.std(ddof=1)) / math.sqrt(SETS)

    def spread_evenly(self, count: int) -> tuple[Indices, Array]:
        """The start of one Sobol set, and how often (n,) it takes each point, on average."""
        return self._count + np.arange(count), count * self._shares[1] / self._shares[1].sum()

    def extremes(self) -> Array:
        """(n, keys) far out along each axis, where a use that is flat elsewhere begins to rise."""
        found = []
        for axis in (*np.eye(len(self.variables)), *-np.eye(len(self.variables))):
            points = np.outer(REACHES, axis)
            found += [*points[~self.variables.outside(points).any(axis=1)][:1]]
        return np.reshape(found, (-1, len(self.variables)))

    def rarity(self, values: Array) -> Array:
        """(n,) the standard normal score that is exceeded as seldom as each of the values."""
        order = np.argsort(values, kind="stable")
        below = np.empty(len(self))
        below[order] = self.weights[order].cumsum() - self.weights[order] / 2
        return ndtri(below.clip(1e-12, 1 - 1e-12))


def rarity_of(chance: float) -> float:
    return float(-ndtri(np.clip(chance, LEAST_CHANCE, 1 - LEAST_CHANCE)))


def students_factor(count: int) -> float:
    return float(stats.t.ppf((1 + CONFIDENCE) / 2, max(count - 1, 1)))
