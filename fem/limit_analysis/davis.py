"""The factor of safety with Davis's strengths: an estimate for rock that dilates less."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from fem.limit_analysis.interior_point import LEAST_FACTOR
from fem.limit_analysis.refinement import MOST_ENLARGEMENTS
from fem.limit_analysis.safety import Search, bounds_of, narrow


def with_davis(
    searches: Sequence[Search], width: float, most_triangles: int, progress: Callable[[str], None]
) -> tuple[float, float]:
    """searches: those for full dilation, whose meshes it starts from. It exceeds neither bound."""
    bounds = lower, upper = bounds_of(searches)
    problem, least = searches[-1].problem, lower or upper
    rocks = problem.discretise(problem.first_mesh()).envelopes(davis=True)
    # Where all ground loses the same share, that needs no solve.
    if len({one.davis for one in rocks}) == 1 or all(
        math.isclose(x.divisor(least), least) for x in rocks
    ):
        return rocks[0].factor_for(lower), max(rocks[0].factor_for(upper), LEAST_FACTOR)
    again = [
        Search(
            one.problem,
            None,
            one.is_cautious,
            one.meshes[-1] if one.mesh else None,
            0.9 * one.guess,
            min(rock.factor_for(one.known) for rock in rocks),
            enlargements=MOST_ENLARGEMENTS,
        )
        for one in searches
    ]
    narrow(again, width, most_triangles, progress)
    lower, upper = np.minimum(bounds_of(again), bounds).tolist()
    return min(lower, upper), upper
