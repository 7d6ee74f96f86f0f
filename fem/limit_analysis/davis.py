"""The factor of safety with Davis's strengths: an estimate for rock that dilates less."""

from collections.abc import Callable, Sequence

import numpy as np

from fem.limit_analysis.interior_point import LEAST_FACTOR
from fem.limit_analysis.refinement import MOST_ENLARGEMENTS
from fem.limit_analysis.safety import Search, bounds_of, narrow


def with_davis(
    searches: Sequence[Search], width: float, most_triangles: int, progress: Callable[[str], None]
) -> tuple[float, float]:
    """searches: those for full dilation, whose meshes it starts from. It exceeds neither bound."""
    bounds, problem = bounds_of(searches), searches[-1].problem
    rocks = problem.discretise(problem.first_mesh()).envelopes(davis=True)

    def least(factor: float) -> float:
        """A stress field still does where no rock is weaker than it was at that factor."""
        return min(rock.factor_for(factor) for rock in rocks)

    def most(factor: float) -> float:
        """And a mechanism where none is stronger."""
        return max(LEAST_FACTOR, *(rock.factor_for(factor) for rock in rocks))

    if most(bounds[1]) <= (1 + width) * max(least(bounds[1]), LEAST_FACTOR):
        return least(bounds[0]), most(bounds[1])
    again = [
        Search(
            one.problem,
            None,
            one.is_cautious,
            one.meshes[-1] if one.mesh else None,
            guess=least(one.guess) or LEAST_FACTOR,
            known=least(one.known),
            ceiling=most(one.ceiling),
            lower=least(one.lower),
            upper=most(one.upper),
            enlargements=MOST_ENLARGEMENTS,
        )
        for one in searches
    ]
    narrow(again, width, most_triangles, progress)
    lower, upper = np.minimum(bounds_of(again), bounds).tolist()
    return min(lower, upper), upper
