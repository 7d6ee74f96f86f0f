"""A penalty on jumps of shear strain between cells, which keeps shear bands from forming.

With ψ < φ, perfect plasticity lets bands grow from the mesh's own irregularities, and the answer
then depends on the mesh. The penalty's stiffness is 2G·(ℓ/h)⁴ for cells of size h. A smooth field
has jumps of order h², so it is changed by an amount of order (ℓ/R)⁴, whatever the mesh.
"""

from dataclasses import dataclass

import numpy as np

from fem.arrays import Array, Indices
from fem.elements import Elements
from fem.materials.elastic import Elastic
from fem.materials.zoned import Zoned
from fem.rock.meshed_ground import MeshedGround
from fem.rock.recovery import GAUSS, edge_points, from_gauss_points

# Below the first the penalty does nothing, and above the second it would lock the cells.
USEFUL_STRENGTH = (0.01, 100.0)
# The length grows with the distance from the centre, as the field's own scale does, up to here.
REACH_IN_RADII = 5.0


@dataclass(frozen=True)
class Smoothing:
    """length: ℓ at the wall, in m. radius: the opening's, in m."""

    length: float
    radius: float

    def add_to(self, ground: MeshedGround) -> None:
        rock, middles = ground.rock, ground.mesh.edges()[:, 2]
        order = np.argsort(middles, kind="stable")
        shared = np.flatnonzero(np.diff(middles[order]) == 0)
        sides = np.array([order[shared], order[shared + 1]])
        places = ground.mesh.points[middles[sides[0]]]
        distance = np.maximum(np.linalg.norm(places, axis=1) / self.radius, 1)
        area = rock.weights.sum(axis=1)[sides // 4].mean(axis=0)
        strength = (self.length * distance) ** 4 / area**2
        kept = (strength > USEFUL_STRENGTH[0]) & (distance < REACH_IN_RADII)
        if isinstance(rock.material, Zoned):  # strain does jump between materials
            zones = rock.material.zone.reshape(-1, 4)[sides // 4]
            kept &= np.ptp(zones, axis=(0, 2)) == 0
        if not kept.any():
            return

        one, other = sides[:, kept]
        shear_modulus = ground.elastic_tangents()[0][4 * (one // 4), 3, 3]
        weights = shear_modulus * (np.minimum(strength, USEFUL_STRENGTH[1]) * area)[kept] / 4
        jump = np.concatenate(
            [_strain_on(rock, one, GAUSS), -_strain_on(rock, other, GAUSS[::-1])], axis=-1
        )
        ground.add(
            Elements(
                np.hstack([rock.unknowns[one // 4], rock.unknowns[other // 4]]),
                jump,
                np.column_stack([weights, weights]),
                np.repeat(places[kept, None], 2, axis=1),
                Elastic(bulk_modulus=0, shear_modulus=1),
                {"stress": np.zeros((2 * len(one), 4))},
            )
        )


def _strain_on(rock: Elements, sides: Indices, along: Array) -> Array:
    """The strain matrix (sides, 2, 4, 16) at two points on each of some cells' edges."""
    cells, numbers = np.divmod(sides, 4)
    return np.einsum(
        "eqp,epik->eqik", from_gauss_points(edge_points(numbers, along)), rock.strain_matrix[cells]
    )
