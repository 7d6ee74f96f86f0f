"""A mechanism that triangles find only slowly: the skin of a bare wall slides under its load."""

import math

import numpy as np

from fem.limit_analysis.discrete import Discrete
from fem.limit_analysis.interior_point import LEAST_FACTOR


def sliding_factor(problem: Discrete, davis: bool) -> float:
    """At which the shear of that load first exceeds the strength; infinite if it never does."""
    mesh, (cell, side) = problem.mesh, np.nonzero(problem.is_bare)
    along = mesh.side_vectors[cell, side]
    x, y = along.T / np.linalg.norm(along, axis=1)
    xx, yy = problem.wall_stress(mesh.points[mesh.cells[cell, side]] + along / 2).T
    normal, shear = xx * y**2 + yy * x**2, np.abs((xx - yy) * x * y)
    least = math.inf
    for number, rock in enumerate(problem.envelopes(davis)):
        own = (problem.layer_numbers[cell] == number) & (shear > 1e-6 * normal)
        if own.any():
            strengths = rock.cohesions + np.outer(normal[own] + rock.tip, rock.slopes)
            least = min(least, rock.factor_for(float((strengths / shear[own, None]).min())))
    return max(least, LEAST_FACTOR)
