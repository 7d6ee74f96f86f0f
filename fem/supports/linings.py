"""Elastic linings, bonded to the wall: curved beams, or solid cells for a thick ring."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from fem.elements import Elements
from fem.materials.elastic import Elastic
from fem.materials.interface import Response, State
from fem.rock.continuum import cell_shapes, edge_shapes, node_unknowns
from fem.rock.meshed_ground import MeshedGround
from meshes import Mesh

# Thin-shell theory has no shear strain. A penalty holds it; two Gauss points keep it from locking.
SHEAR_PENALTY = 100.0
SOLID_LAYERS = 3


class SectionForces(NamedTuple):
    """Round the ring: positions (points, 2) in m, thrust in N/m, and moment in N·m/m.

    A positive moment stretches the face on the side of the opening.
    """

    positions: Array
    thrust: Array
    moment: Array


@dataclass(frozen=True)
class Lining:
    """In m and Pa. solid: a thick ring inside a circle, in place of beams on the wall.

    wall: the boundary of the mesh that it covers.

    As the material of its beams, its five strains are the shortening along the edge and normal
    to the plane, the changes of curvature in those directions, and the shear.
    """

    thickness: float
    young_modulus: float
    poisson_ratio: float
    solid: bool = False
    wall: str = "wall"

    def install(self, ground: MeshedGround) -> "BeamLining | SolidLining":
        return (SolidLining if self.solid else BeamLining)(ground, self)

    def update(self, strain_increment: Array, time_increment: float, state: State) -> Response:
        law = np.diag([0, 0, 0, 0, SHEAR_PENALTY])
        plane_stress = [[1, self.poisson_ratio], [self.poisson_ratio, 1]]
        law[:4, :4] = np.kron(np.diag([1, self.thickness**2 / 12]), plane_stress)
        law *= self.young_modulus * self.thickness / (1 - self.poisson_ratio**2)
        stress = state["stress"] + strain_increment @ law
        return stress, np.broadcast_to(law, (len(stress), 5, 5)), {"stress": stress}


class BeamLining:
    """Three-node beams whose centre line is the wall; a cylindrical shell in axisymmetry."""

    def __init__(self, ground: MeshedGround, lining: Lining) -> None:
        edges = ground.mesh.boundaries[lining.wall]
        self._ring = 1 if ground.axisymmetric else 0  # the component that runs round the tunnel
        nodes, local = np.unique(edges, return_inverse=True)
        on_symmetry_line = ground.fixed[2 * nodes] | ground.fixed[2 * nodes + 1]
        rotations = ground.add_unknowns(len(nodes), on_symmetry_line)[local.reshape(edges.shape)]
        shapes = edge_shapes(ground.mesh.points[edges])

        def slope_along(direction: Array) -> Array:
            return (shapes.slopes[..., None] * direction[:, :, None]).reshape(len(edges), -1, 6)

        matrix = np.zeros((*shapes.lengths.shape, 5, 9))
        matrix[:, :, 0, :6] = -slope_along(shapes.tangents)
        self._curvature = shapes.curvatures[:, :, None]
        if ground.axisymmetric:
            self._curvature = 1 / shapes.positions[:, :, :1]
            matrix[:, :, 1, :6:2] = -shapes.values * self._curvature
        matrix[:, :, 2, 6:] = -shapes.slopes
        # Flügge: a curved lining that shortens also bends, since its inner fibres are shorter.
        matrix[:, :, 2 + self._ring] -= self._curvature * matrix[:, :, self._ring]
        matrix[:, :, 4, :6], matrix[:, :, 4, 6:] = slope_along(shapes.normals), -shapes.values
        unknowns, weights = (
            np.hstack([node_unknowns(edges), rotations]),
            shapes.weights(ground.axisymmetric),
        )
        state = {"stress": np.zeros((weights.size, 5))}
        self._beams = ground.add(
            Elements(unknowns, matrix, weights, shapes.positions, lining, state)
        )

    def section_forces(self) -> SectionForces:
        stress = self._beams.state["stress"]
        moment = stress[:, 2 + self._ring]
        thrust = stress[:, self._ring] - self._curvature.ravel() * moment
        return SectionForces(self._beams.positions.reshape(-1, 2), thrust, moment)


class SolidLining:
    """Layers of solid cells inside a circular wall."""

    def __init__(self, ground: MeshedGround, lining: Lining) -> None:
        edges = ground.mesh.boundaries[lining.wall]
        self._axisymmetric, self._thickness = ground.axisymmetric, lining.thickness
        nodes, local = np.unique(edges, return_inverse=True)
        start, end, middle = local.reshape(edges.shape).T
        wall = ground.mesh.points[nodes]
        radial = wall * [1, 0 if ground.axisymmetric else 1]
        radial /= np.linalg.norm(radial, axis=1, keepdims=True)

        # Rows of nodes from the wall inwards; the first row is the rock's own.
        depths = np.linspace(0, lining.thickness, 2 * SOLID_LAYERS + 1)
        points = (wall - depths[:, None, None] * radial).reshape(-1, 2)
        fixed = np.tile(ground.fixed[node_unknowns(nodes)], len(depths) - 1)
        numbers = np.append(node_unknowns(nodes), ground.add_unknowns(len(fixed), fixed))
        layer = np.column_stack([end, start, start, end, middle, start, middle, end])
        layer += len(nodes) * np.array([0, 0, 2, 2, 0, 1, 2, 1])
        cells = np.vstack([layer + 2 * len(nodes) * row for row in range(SOLID_LAYERS)])
        used, compact = np.unique(cells, return_inverse=True)
        shapes = cell_shapes(Mesh(points[used], compact.reshape(cells.shape)))
        self.cells = ground.add(
            Elements(
                numbers[node_unknowns(cells)],
                shapes.strain_matrix(ground.axisymmetric),
                shapes.weights(ground.axisymmetric),
                shapes.positions,
                Elastic.from_young(lining.young_modulus, lining.poisson_ratio),
                {"stress": np.zeros((shapes.areas.size, 4))},
            )
        )

    def section_forces(self) -> SectionForces:
        shape = (SOLID_LAYERS, -1, 2, 2)  # layer, edge, point along, point through
        x, y = (part.reshape(shape) for part in self.cells.positions.transpose(2, 0, 1))
        xx, yy, zz, xy = (part.reshape(shape) for part in self.cells.state["stress"].T)
        radius = x if self._axisymmetric else np.hypot(x, y)
        hoop = zz if self._axisymmetric else (xx * y**2 + yy * x**2 - 2 * xy * x * y) / radius**2
        lever = radius - radius.mean(axis=(0, 3), keepdims=True)
        x, y, mean, moment = (v.mean(axis=(0, 3)).ravel() for v in (x, y, hoop, hoop * lever))
        return SectionForces(
            np.column_stack([x, y]), mean * self._thickness, moment * self._thickness
        )
