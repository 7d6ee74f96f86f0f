"""The factor of safety with Davis's strengths: an estimate for rock that dilates less."""

from collections.abc import Callable, Sequence

import numpy as np
import scipy

from fem.limit_analysis.envelopes import Envelope
from fem.limit_analysis.interior_point import LEAST_FACTOR
from fem.limit_analysis.refinement import MOST_ENLARGEMENTS
from fem.limit_analysis.safety import Search, bounds_of, narrow


def with_davis(
    searches: Sequence[Search], width: float, most_triangles: int, progress: Callable[[str], None]
) -> tuple[float, float]:
    """searches: those for full dilation, whose meshes it starts from. It exceeds neither bound."""
    bounds = lower, upper = bounds_of(searches)
    rocks = [Envelope.of(one.material, davis=True) for one in searches[0].problem.layers]
    if all(one.divisors(lower or upper).max() < (lower or upper) * (1 + 1e-9) for one in rocks):
        return bounds
    if len({(*one.slopes, one.dilation) for one in rocks}) == 1 == len(rocks[0].slopes):
        return _factor_for(rocks[0], lower), max(_factor_for(rocks[0], upper), LEAST_FACTOR)
    again = [
        Search(
            one.problem,
            None,
            one.is_cautious,
            one.meshes[-1] if one.mesh else None,
            0.9 * one.guess,
            enlargements=MOST_ENLARGEMENTS,
        )
        for one in searches
    ]
    narrow(again, width, most_triangles, progress)
    lower, upper = np.minimum(bounds_of(again), bounds).tolist()
    return min(lower, upper), upper


def _factor_for(rock: Envelope, divisor: float) -> float:
    """Where all ground loses the same share, that needs no solve."""

    def excess(factor: float) -> float:
        return float(rock.divisors(factor)[0] - divisor)

    if excess(LEAST_FACTOR / 10) >= 0:  # even unweakened, a band has too little friction
        return 0.0
    if excess(divisor) <= 0:
        return divisor
    return scipy.optimize.brentq(excess, LEAST_FACTOR / 10, divisor)
