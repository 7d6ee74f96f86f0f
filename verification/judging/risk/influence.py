"""Where a demand most likely fails, and how much each key has to do with it."""

import numpy as np
from scipy import optimize, stats

from fem.arrays import Array
from verification.judging.risk.margins import Margin

# In standard deviations: how far round the likeliest failure the keys are varied.
REACH = 0.5
SOBOL_POINTS = 1024


def likeliest_point(margin: Margin, beyond: float = 0.0) -> Array:
    """(keys,) the nearest point to the origin at which the surrogate is so far beyond the limit.

    If it gets there nowhere, the point of the cloud that comes nearest, among all but the rarest.
    """
    cloud, variables = margin.cloud, margin.cloud.variables
    wanted = beyond - margin.middle.mean
    failing = np.flatnonzero((margin.mean >= wanted) & cloud.inside)
    if not len(failing):
        return cloud.points[np.where(cloud.inside & (margin.rarity < 4), margin.mean, -9).argmax()]
    start = cloud.points[failing[cloud.weights[failing].argmax()]]

    def excess(point: Array) -> float:
        places = variables.coordinates(variables.scores(point[None]))
        return float(margin.surrogate.mean(places)[0] - wanted)

    found = optimize.minimize(
        lambda point: point @ point,
        start,
        jac=lambda point: 2 * point,
        method="SLSQP",
        constraints={"type": "ineq", "fun": excess},
        options={"eps": 1e-4},
    ).x
    is_better = excess(found) > -1e-4 and found @ found < start @ start
    return found if is_better and not variables.outside(found[None]).any() else start


def shares_of(margin: Margin, random: np.random.Generator) -> Array:
    """(keys,) Sobol's total indices round the likeliest failure, scaled to a sum of 1.

    Each key is varied by itself, so one that acts only through a correlation has no share.
    """
    variables = margin.cloud.variables
    if len(variables) == 1:
        return np.ones(1)
    centre = variables.scores(likeliest_point(margin)[None])[0]
    total = stats.sobol_indices(
        func=lambda scores: margin.surrogate.mean(variables.coordinates(scores.T)),
        n=SOBOL_POINTS,
        dists=[stats.norm(score, REACH) for score in centre],
        rng=random,
    ).total_order
    return total / total.sum() if total.sum() > 0 else total
