"""A watertight lining: the water presses on it, and the rock can press on it but not hold it.

Bonded to stiff rock, a lining would hang on that rock and feel little of the water. So it gets its
own movement, and can come away from the wall. Where it has, the rock cannot shear it either: at a
corner, shear on one face would be a pull on the other.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fem.arrays import Array
from fem.elements import Elements
from fem.ground import Water
from fem.materials.interface import Response, State
from fem.materials.uniaxial import RESIDUAL_TANGENT
from fem.rock.continuum import edge_shapes, node_unknowns
from fem.rock.meshed_ground import MeshedGround
from fem.supports.contact import SLOPES, into_rock, unit
from fem.supports.linings import Lining
from fem.supports.weight import Constant

# The joint is as stiff as a layer of the rock that is this share of the radius thick.
THICKNESS = 1e-3
# The most shear over the pressure. A rough wall holds a lining that it presses on, as a bond would.
FRICTION = 2.0


@dataclass(frozen=True)
class _Joint:
    """Its components are across the wall and along it. Friction takes the pressure of the step
    before, so that each step is well posed.
    """

    stiffness: float

    def update(self, strain_increment: Array, time_increment: float, state: State) -> Response:
        closure = state.get("closure", 0) + strain_increment[:, 0]
        most = FRICTION * state["stress"][:, 0] if "closure" in state else np.inf
        sticking = state["stress"][:, 1] + self.stiffness * strain_increment[:, 1]
        along = np.where(np.abs(sticking) < most, 1.0, RESIDUAL_TANGENT)
        moduli = self.stiffness * np.column_stack([closure >= 0, along])
        stress = np.column_stack([moduli[:, 0] * closure, sticking.clip(-most, most)])
        return stress, moduli[:, :, None] * np.eye(2), {"stress": stress, "closure": closure}


class Seal:
    """Make it before the lining is installed. applied: the share of the water that is on."""

    def __init__(self, ground: MeshedGround, lining: Lining, water: Water) -> None:
        edges = ground.mesh.boundaries[lining.wall]
        nodes, shapes = ground.mesh.points[edges], edge_shapes(ground.mesh.points[edges], 3)
        ground.add_gaps(np.unique(edges))
        self._ground, self._placed_at, self._nodes = ground, ground.displacement, np.unique(edges)
        gaps, weights = ground.gaps[edges].reshape(-1, 6), shapes.weights(ground.axisymmetric)

        # At the nodes, since Gauss points would make the contact stress swing.
        tangents = unit(SLOPES @ nodes)
        axes = np.stack([into_rock(tangents), tangents], axis=2)
        matrix = np.einsum("encx,nm->encmx", axes, np.eye(3)).reshape(-1, 3, 2, 6)
        radius = np.abs(nodes - ground.mesh.centre).max()
        cells = 4 * ground.mesh.cells_behind(lining.wall)[0]
        rock = ground.elastic_tangents()[0][cells, 0, 0].max()
        joint, rest = _Joint(rock / (THICKNESS * radius)), np.zeros((3 * len(edges), 2))
        self.joint = ground.add(
            Elements(gaps, matrix, weights @ shapes.values, nodes, joint, {"stress": rest})
        )

        outwards = -(shapes.values[:, :, None] * shapes.normals[:, :, None]).reshape(-1, 3, 1, 6)
        self.water = Elements(
            np.hstack([node_unknowns(edges), gaps]),
            np.concatenate([outwards, outwards], axis=3),
            weights,
            shapes.positions,
            Constant(),
            {"stress": water.pressure_at(shapes.positions).reshape(-1, 1)},
        )
        self.is_flooded, self.applied = False, 0.0

    def flood(self) -> None:
        """It leaves the water's load out of balance."""
        self._ground.add(self.water)
        self.is_flooded = True

    def carried(self) -> Iterator[tuple[Elements, Array, Array]]:
        """The joint and the water, each with its stresses and strains."""
        moved = self._ground.moved_since(self._placed_at)
        yield self.joint, self.joint.state["stress"], self.joint.strain(moved)
        yield self.water, self.applied * self.water.state["stress"], self.water.strain(moved)

    def water_forces(self) -> tuple[Array, Array]:
        """The wall's nodes (n, 2), and the forces (n, 2) that hold the water back there."""
        forces = self.water.force(self.water.state["stress"], self._ground.size)
        return self._ground.mesh.points[self._nodes], forces[self._ground.gaps[self._nodes]]
