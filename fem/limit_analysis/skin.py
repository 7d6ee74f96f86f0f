"""Thin triangles under a bare roof.

Behind a straight wall, linear stress cannot arch. A triangle on it hangs from its far corner, with
a tension of its weight times its height. So in rock with little tensile strength it must be thin.
"""

import numpy as np

from fem.arrays import Array
from fem.limit_analysis.discrete import Discrete
from meshes.triangles import Triangles

# The share of the tensile strength that such a triangle's weight may take.
HANGING = 0.5
# The least height of a new triangle, over that of the one which it is cut from.
THINNEST = 1e-3


def _allowed_heights(problem: Discrete, factor: float, davis: bool) -> Array:
    """(triangles, 3) over each side, as a share of the present one."""
    mesh, normals = problem.mesh, problem.side_normals
    lengths = np.linalg.norm(normals, axis=2)
    middles = mesh.points[mesh.cells] + mesh.side_vectors / 2
    pressed = (problem.wall_stress(middles) * normals**2).sum(axis=2) / lengths**2
    strengths = np.array([one.greatest_tension(factor) for one in problem.envelopes(davis)])
    holding = HANGING * (strengths[problem.layer_numbers, None] + pressed)
    weight = np.einsum("tsx,tx,t->ts", normals, problem.body_force, 2 * mesh.areas) / lengths**2
    hangs = problem.is_bare & (weight > 0)
    return np.divide(holding, weight, out=np.full(hangs.shape, np.inf), where=hangs)


def with_skin(problem: Discrete, factor: float, davis: bool) -> Triangles:
    allowed = _allowed_heights(problem, factor, davis)
    side, share = allowed.argmin(axis=1), allowed.min(axis=1)
    chosen = (share > THINNEST) & (share < 1)
    share = share[chosen, None].clip(None, 1 / 3)
    is_far = np.arange(3) == (side[chosen, None] + 2) % 3
    return problem.mesh.starred(chosen, np.where(is_far, share, (1 - share) / 2))


def hangs_on_nothing(problem: Discrete) -> bool:
    """Whether a bare wall has too little tensile strength and pressure for any skin."""
    return bool((_allowed_heights(problem, 1.0, davis=False) <= THINNEST).any())
