"""Loads on a lining that no movement changes, and its own weight as one of them."""

import numpy as np

from fem.arrays import Array
from fem.elements import Elements
from fem.materials.interface import Response, State
from fem.rock.continuum import edge_shapes, node_unknowns
from fem.rock.meshed_ground import MeshedGround
from fem.supports.linings import Lining


class Constant:
    def update(self, strain_increment: Array, time_increment: float, state: State) -> Response:
        return state["stress"], np.zeros((len(strain_increment), 1, 1)), state


class Weight:
    """It is left out of balance. applied: the share of it that is on."""

    def __init__(self, ground: MeshedGround, lining: Lining) -> None:
        edges = ground.mesh.boundaries[lining.wall]
        shapes, unknowns = edge_shapes(ground.mesh.points[edges]), node_unknowns(edges)
        rise = np.zeros((*shapes.lengths.shape, 1, 6))
        rise[:, :, 0, 1::2] = shapes.values
        if ((gaps := ground.gaps[edges].reshape(-1, 6)) >= 0).all():
            unknowns, rise = np.hstack([unknowns, gaps]), np.concatenate([rise, rise], axis=3)
        weights, self.applied = shapes.weights(axisymmetric=False), 0.0
        state = {"stress": np.full((weights.size, 1), lining.weight)}
        self._ground, self._placed_at = ground, ground.displacement
        self.load = ground.add(
            Elements(unknowns, rise, weights, shapes.positions, Constant(), state)
        )

    def carried(self) -> tuple[Elements, Array, Array]:
        """With its stresses and strains."""
        rise = self.load.strain(self._ground.moved_since(self._placed_at))
        return self.load, self.applied * self.load.state["stress"], rise
