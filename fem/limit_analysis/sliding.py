"""A mechanism that triangles find only slowly: the skin of a bare wall slides under its load."""

import math

import numpy as np
import scipy

from fem.arrays import Array
from fem.limit_analysis.discrete import Discrete, Side
from fem.limit_analysis.envelopes import Envelope
from fem.limit_analysis.interior_point import GREATEST_FACTOR, LEAST_FACTOR


def sliding_factor(problem: Discrete, davis: bool) -> float:
    """At which the shear of that load first exceeds the strength; infinite if it never does."""
    mesh, support = problem.mesh, problem.support
    lined = [node for one in support.shells for node in mesh.lines[one.wall][:-1].tolist()]
    cell, side = np.nonzero((problem.sides == Side.LOADED) & ~np.isin(mesh.cells, lined))
    along = mesh.side_vectors[cell, side]
    x, y = along.T / np.linalg.norm(along, axis=1)
    xx, yy = problem.wall_stress(mesh.points[mesh.cells[cell, side]] + along / 2).T
    normal, shear = xx * y**2 + yy * x**2, np.abs((xx - yy) * x * y)
    least = math.inf
    for number, layer in enumerate(problem.layers):
        own = (problem.layer_numbers[cell] == number) & (shear > 1e-6 * normal)
        if own.any():
            rock = Envelope.of(layer.material, davis)
            strengths = rock.cohesions + np.outer(normal[own] + rock.tip, rock.slopes)
            least = min(least, _factor_at(rock, (strengths / shear[own, None]).min(axis=0)))
    return least


def _factor_at(rock: Envelope, divisors: Array) -> float:
    """At which some line is first divided by as much as it can bear."""

    def excess(factor: float) -> float:
        return float((rock.divisors(factor) - divisors).max())

    if excess(GREATEST_FACTOR) < 0:
        return math.inf
    if excess(LEAST_FACTOR) > 0:
        return LEAST_FACTOR
    return scipy.optimize.brentq(excess, LEAST_FACTOR, GREATEST_FACTOR)
