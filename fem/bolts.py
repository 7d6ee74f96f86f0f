"""Bolts as truss elements that need not follow the mesh. Forces are per bolt, tension positive."""

from dataclasses import dataclass

import numpy as np

from fem.arrays import Array, Indices
from fem.bolt_layout import Layout
from fem.continuum import node_unknowns
from fem.elements import Elements
from fem.ground import Ground
from fem.locating import locate, shape_functions
from fem.materials.uniaxial import Uniaxial

# A face plate is a spring this much stiffer than the whole bar.
PLATE_PENALTY = 1e6


@dataclass(frozen=True)
class Bolt:
    """bar: force in N against strain. bond: force in N/m against slip; None if end-anchored.

    A point force would sink without limit as the mesh is refined, so plates and anchors have a
    width, in m. With a face plate the pretension, in N, is locked into the bar. Without one, a
    grouted bolt's head is held at the pretension by a force that bears on the wall.
    """

    bar: Uniaxial
    bond: Uniaxial | None = None
    pretension: float = 0.0
    face_plate: bool = True
    plate_width: float = 0.2
    anchor_width: float = 0.2


class Bolts:
    """Installs bolts in the ground. They strain from this moment on."""

    def __init__(self, ground: Ground, bolt: Bolt, layout: Layout, segments: int = 48) -> None:
        self._ground, self._bolt, self.layout = ground, bolt, layout
        self.bond: Elements | None = None
        plate_unknowns, plate = self._patch(layout.heads, bolt.plate_width)
        if bolt.bond is None:
            anchor_unknowns, anchor = self._patch(layout.tips, bolt.anchor_width)
            self.bar = self._springs(
                np.hstack([plate_unknowns, anchor_unknowns]),
                np.hstack([-plate, anchor]) / layout.length,
                layout.length * layout.counts,
                layout.heads,
                bolt.bar,
                bolt.pretension,
            )
            return

        self._grout(bolt.bond, segments)
        unknowns = np.column_stack([self.head_unknowns, plate_unknowns])
        gap = np.column_stack([np.ones(len(plate)), -plate])
        if bolt.face_plate:
            rigid = Uniaxial(PLATE_PENALTY * bolt.bar.stiffness / layout.length)
            self._springs(unknowns, gap, layout.counts, layout.heads, rigid, bolt.pretension)
        else:
            held = bolt.pretension * layout.counts[:, None] * gap
            ground.load = ground.load - np.bincount(unknowns.ravel(), held.ravel(), ground.size)

    def _grout(self, bond: Uniaxial, segments: int) -> None:
        """A chain of bars, each node with its own axial unknown and a bond spring to the rock."""
        layout, step = self.layout, self.layout.length / segments
        along = np.linspace(0, 1, segments + 1)[:, None]
        nodes = layout.heads[:, None] * (1 - along) + layout.tips[:, None] * along
        own = self._ground.add_unknowns(nodes.size // 2).reshape(len(nodes), -1)
        self.head_unknowns = own[:, 0]
        self.bar = self._springs(
            np.column_stack([own[:, :-1].ravel(), own[:, 1:].ravel()]),
            np.tile([-1 / step, 1 / step], (len(nodes) * segments, 1)),
            np.repeat(layout.counts * step, segments),
            nodes[:, :-1],
            self._bolt.bar,
            self._bolt.pretension if self._bolt.face_plate else 0.0,
        )
        rock_unknowns, rock = self._rock_along_axis(nodes)
        self.bond = self._springs(
            np.column_stack([own.ravel(), rock_unknowns.reshape(own.size, -1)]),
            np.column_stack([np.ones(own.size), -rock.reshape(own.size, -1)]),
            np.outer(layout.counts * step, [0.5, *[1] * (segments - 1), 0.5]),
            nodes,
            bond,
        )

    def _rock_along_axis(self, points: Array) -> tuple[Indices, Array]:
        """Unknowns and coefficients, both (lines, n, 16), at points (lines, n, 2)."""
        cells, local = locate(self._ground.mesh, points.reshape(-1, 2))
        shape = (*points.shape[:2], -1)
        coefficients = (
            shape_functions(local)[0].reshape(*shape, 1) * self.layout.axes[:, None, None]
        )
        return node_unknowns(self._ground.mesh.cells[cells]).reshape(shape), coefficients.reshape(
            shape
        )

    def _patch(self, centres: Array, width: float) -> tuple[Indices, Array]:
        """The rock's mean movement along the axis over a strip across it: both (lines, k)."""
        width = min(width, self.layout.room)
        offsets, weights = np.polynomial.legendre.leggauss(8 if width else 1)
        across = self.layout.axes[:, None, ::-1] * [1, -1]
        unknowns, rock = self._rock_along_axis(
            centres[:, None] + width / 2 * offsets[:, None] * across
        )
        mean = rock * weights[:, None] / 2
        return unknowns.reshape(len(centres), -1), mean.reshape(len(centres), -1)

    def _springs(
        self,
        unknowns: Indices,
        coefficients: Array,
        weights: Array,
        positions: Array,
        law: Uniaxial,
        force: float = 0.0,
    ) -> Elements:
        state = {"stress": np.full((len(unknowns), 1), force)}
        matrix, places = coefficients[:, None, None], positions.reshape(-1, 1, 2)
        return self._ground.add(
            Elements(unknowns, matrix, weights.reshape(-1, 1), places, law, state)
        )

    def forces(self) -> Array:
        """(lines, segments) in N, at the middle of each segment."""
        return self.bar.state["stress"].reshape(len(self.layout.heads), -1)

    def bond_forces(self) -> Array:
        """(lines, segments + 1) in N/m; positive where the rock drags the bar to the opening."""
        if self.bond is None:
            return np.zeros((len(self.layout.heads), 2))
        return self.bond.state["stress"].reshape(len(self.layout.heads), -1)
