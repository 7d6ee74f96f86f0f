"""Bolts as truss elements that need not follow the mesh. Forces are per bolt, tension positive."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fem.arrays import Array, Indices
from fem.elements import Elements
from fem.materials.interface import Material
from fem.materials.uniaxial import RESIDUAL_TANGENT, Uniaxial
from fem.materials.zoned import Zoned
from fem.rock.continuum import node_unknowns
from fem.rock.locating import shape_functions
from fem.rock.meshed_ground import MeshedGround
from fem.supports.bolt_layout import Layout, Pattern, discrete, smeared
from fem.supports.loads import Constant

# A face plate is a spring this much stiffer than the whole bar.
PLATE_PENALTY = 1e6
# A dashpot is rigid under a sudden load; here it is this much stiffer than the rock.
RIGID = 1e6
# A force that has reached this share of the bar's strength is on its plateau.
AT_YIELD = 1 - 1e-4


@dataclass(frozen=True, kw_only=True)
class Bolts(Pattern):
    """A pattern of like bolts, in SI. They are grouted if they have a bond, and else end-anchored.

    bond_stiffness: shear stress on the bar over slip. bond_strength: the most shear stress.
    pretension: with a face plate it is locked into the bar. Without one, a grouted bolt's head
        is held at the pretension by a force that bears on the wall.
    free_length: of a cable, from its plate. It has no bond there, and a jack holds that stretch
        at the pretension until the ground is at rest.
    plate_width, anchor_width: a point force would sink without limit as the mesh is refined.
    viscosity: of a dashpot beside the bar. smeared: always so in axisymmetry.
    segments, plate_points: into which a bar is divided, and at which a plate meets the rock.
    """

    diameter: float
    young_modulus: float
    yield_strength: float = math.inf
    bond_stiffness: float = 0.0
    bond_strength: float = math.inf
    pretension: float = 0.0
    face_plate: bool = True
    free_length: float = 0.0
    plate_width: float = 0.2
    anchor_width: float = 0.2
    viscosity: float = 0.0
    smeared: bool = False
    segments: int = 48
    plate_points: int = 8

    def install(self, ground: MeshedGround) -> "InstalledBolts":
        place = smeared if self.smeared or ground.axisymmetric else discrete
        return InstalledBolts(ground, self, place(ground, self))


class InstalledBolts:
    """The elements of some bolts, which are added to the ground.

    along: (segments + 1,) the distance of each node from the head, in m.
    """

    def __init__(self, ground: MeshedGround, bolts: Bolts, layout: Layout) -> None:
        self._ground, self.description, self.layout = ground, bolts, layout
        self._steel, self._placed_at = self._bar_law(), ground.displacement
        self.along = np.array([0, layout.length])
        self.batches: list[Elements] = []
        self.bond: Elements | None = None
        self._plate: Elements | None = None
        plate_unknowns, plate = self._patch(layout.heads, bolts.plate_width, bolts.face_plate)
        if not bolts.bond_stiffness:
            anchor_unknowns, anchor = self._patch(layout.tips, bolts.anchor_width)
            self.bar = self._springs(
                np.hstack([plate_unknowns, anchor_unknowns]),
                np.hstack([-plate, anchor]) / layout.length,
                layout.length * layout.counts,
                layout.heads,
                self._steel,
                bolts.pretension,
            )
            return

        girth = math.pi * bolts.diameter
        bond = Uniaxial(bolts.bond_stiffness * girth, bolts.bond_strength * girth)
        self._grout(bond, bolts.segments)
        unknowns = np.column_stack([self.head_unknowns, plate_unknowns])
        gap = np.column_stack([np.ones(len(plate)), -plate])
        if bolts.face_plate:
            rigid = Uniaxial(PLATE_PENALTY * self._steel.stiffness / layout.length)
            self._plate = self._springs(
                unknowns, gap, layout.counts, layout.heads, rigid, bolts.pretension
            )
        elif bolts.pretension:
            self._springs(unknowns, gap, layout.counts, layout.heads, Constant(), bolts.pretension)

    def _bar_law(self) -> Uniaxial:
        bolts, ground = self.description, self._ground
        area = math.pi * bolts.diameter**2 / 4
        bar = Uniaxial(bolts.young_modulus * area, bolts.yield_strength * area)
        if not bolts.viscosity:
            return bar
        modulus = ground.rock.respond(np.zeros(ground.size), ground.instant)[1][0, 0, 0]
        sudden = RIGID * max(modulus * bolts.ring_spacing * bolts.axial_spacing, bar.stiffness)
        return replace(bar, viscosity=bolts.viscosity * area, sudden_stiffness=sudden)

    def _grout(self, bond: Uniaxial, segments: int) -> None:
        """A chain of bars, each node with its own axial unknown and a bond spring to the rock."""
        layout, bolts = self.layout, self.description
        self.along = np.union1d(0, np.linspace(bolts.free_length, layout.length, segments + 1))
        shares, steps = self.along[:, None] / layout.length, np.diff(self.along)
        nodes = layout.heads[:, None] * (1 - shares) + layout.tips[:, None] * shares
        own = self._ground.add_unknowns(nodes.size // 2).reshape(len(nodes), -1)
        self.head_unknowns, free = own[:, 0], self.along[:-1] < bolts.free_length
        jacked = np.tile(free, len(nodes))
        tensioned = jacked if bolts.free_length else np.full(len(jacked), bolts.face_plate)
        jack = Uniaxial(RESIDUAL_TANGENT * self._steel.stiffness)
        self.bar = self._springs(
            np.column_stack([own[:, :-1].ravel(), own[:, 1:].ravel()]),
            np.outer(np.tile(1 / steps, len(nodes)), [-1, 1]),
            np.outer(layout.counts, steps),
            nodes[:, :-1],
            Zoned([self._steel, jack], jacked.astype(np.intp)) if jacked.any() else self._steel,
            bolts.pretension * tensioned,
        )
        rock_unknowns, rock = self._rock_along_axis(nodes)
        weights = np.outer(layout.counts, np.convolve(steps * ~free, [0.5, 0.5]))
        slip = np.column_stack([np.ones(own.size), -rock.reshape(own.size, -1)])
        self.bond = self._springs(
            np.column_stack([own.ravel(), rock_unknowns.reshape(own.size, -1)]),
            slip * (weights.reshape(-1, 1) > 0),
            weights,
            nodes,
            bond,
        )

    def lock_off(self) -> None:
        """A cable's jack is taken away."""
        self.bar.material = self._steel

    def _rock_along_axis(self, points: Array) -> tuple[Indices, Array]:
        """Unknowns and coefficients, both (lines, n, 16), at points (lines, n, 2)."""
        cells, local = self._ground.locate(points.reshape(-1, 2))
        shape = (*points.shape[:2], -1)
        coefficients = (
            shape_functions(local)[0].reshape(*shape, 1) * self.layout.axes[:, None, None]
        )
        return node_unknowns(self._ground.mesh.cells[cells]).reshape(shape), coefficients.reshape(
            shape
        )

    def _patch(
        self, centres: Array, width: float, on_lining: bool = False
    ) -> tuple[Indices, Array]:
        """The rock's mean movement along the axis over a strip across it: both (lines, k).

        on_lining: whether it moves with a lining that is there.
        """
        width = min(width, self.layout.room)
        offsets, weights = np.polynomial.legendre.leggauss(
            self.description.plate_points if width else 1
        )
        across = self.layout.axes[:, None, ::-1] * [1, -1]
        unknowns, rock = self._rock_along_axis(
            centres[:, None] + width / 2 * offsets[:, None] * across
        )
        mean = rock * weights[:, None] / 2
        own, shares = unknowns, mean
        if on_lining:
            for gap in self._ground.seats.gaps:
                if ((gaps := gap.ravel()[own]) >= 0).any():
                    unknowns = np.concatenate([unknowns, np.where(gaps < 0, own, gaps)], axis=2)
                    mean = np.concatenate([mean, shares * (gaps >= 0)], axis=2)
        # Many points share a cell, and each unknown is listed once; zeros pad the rows.
        rows = [np.unique(row, return_inverse=True) for row in unknowns.reshape(len(centres), -1)]
        longest = max(len(own) for own, _ in rows)
        sums = [
            np.bincount(slot, x.ravel(), longest) for (_, slot), x in zip(rows, mean, strict=True)
        ]
        return np.array([np.resize(own, longest) for own, _ in rows]), np.array(sums)

    def _springs(
        self,
        unknowns: Indices,
        coefficients: Array,
        weights: Array,
        positions: Array,
        law: Material,
        force: Array | float = 0.0,
    ) -> Elements:
        state = {"stress": np.full(len(unknowns), force, float)[:, None]}
        matrix, places = coefficients[:, None, None], positions.reshape(-1, 1, 2)
        self.batches.append(Elements(unknowns, matrix, weights.reshape(-1, 1), places, law, state))
        return self._ground.add(self.batches[-1])

    @property
    def nodes(self) -> Array:
        """(lines, segments + 1, 2)."""
        return self.layout.heads[:, None] + self.along[:, None] * self.layout.axes[:, None]

    def forces(self) -> Array:
        """(lines, segments) in N, at the middle of each segment."""
        return self.bar.state["stress"].reshape(len(self.layout.heads), -1)

    def strains(self) -> tuple[Array, Array]:
        """Since they were placed: of each segment, and the slip in m at each node of the bond."""
        moved = self._ground.moved_since(self._placed_at)
        slip = self.bond.strain(moved).ravel() if self.bond else np.zeros(0)
        return self.bar.strain(moved).ravel(), slip

    def peak_forces(self, at_plates: bool = True) -> Array:
        """(lines,) the largest in each. at_plates: whether to count the force in a plate."""
        forces = self.forces()
        if self._plate and at_plates:
            strength = self._steel.strength
            forces = np.hstack([self._plate.state["stress"].clip(-strength, strength), forces])
        return forces[np.arange(len(forces)), np.abs(forces).argmax(axis=1)]

    @property
    def yielded(self) -> bool:
        return bool(np.abs(self.forces()).max() >= AT_YIELD * self._steel.strength)

    def bond_forces(self) -> Array:
        """(lines, segments + 1) in N/m; positive where the rock drags the bar to the opening."""
        if self.bond is None:
            return np.zeros((len(self.layout.heads), 2))
        return self.bond.state["stress"].reshape(len(self.layout.heads), -1)
