"""The collapse of any openings in layered ground, with bolts as a reinforcement of the rock."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fem.arrays import Array
from fem.ground import Layer, Water, overburden
from fem.limit_analysis.pore_pressure import pore_pressure
from fem.limit_analysis.problem import Discrete, Side
from fem.materials.unified import UnifiedStrength
from meshes.dividing import Sizes
from meshes.graded import straight_triangles
from meshes.openings import Box
from meshes.site import Site
from meshes.triangles import Triangles

# A curved wall is replaced by chords that each turn by this angle at most.
CHORD_ANGLE = math.radians(6)
# The first triangles on the wall, over the opening's width; and their growth with the distance.
WALL_SIZE, GROWTH = 0.1, 0.5

# At points (n, 2): the tension in Pa that some bolts can carry (n,), and their direction (n, 2).
Reinforcement = Callable[[Array], tuple[Array, Array]]


@dataclass(frozen=True, eq=False)
class SiteProblem:
    """A uniform pressure on all walls holds the ground. The site's outside is a box."""

    site: Site
    layers: Sequence[Layer[UnifiedStrength]]
    reinforcements: Sequence[Reinforcement] = ()
    unit_stress: tuple[float, float] = (1, 1)
    water: Water | None = None

    @property
    def _box(self) -> Box:
        assert isinstance(self.site.outside, Box)
        return self.site.outside

    def first_mesh(self) -> Triangles:
        walls = np.vstack([one.polygon(12) for one in self.site.openings])
        width = np.ptp(self.site.openings[0].points, axis=0).min()
        sizes = np.minimum(WALL_SIZE * width, self._box.top - walls[:, 1])
        return straight_triangles(self.site, Sizes(walls, sizes, GROWTH), CHORD_ANGLE)

    def enlarged(self) -> "SiteProblem":
        box = self._box
        base = box.base if box.firm else box.base + 0.4 * (box.top + box.base)
        outside = Box(box.top, 1.7 * box.side, base, box.firm)
        return replace(self, site=replace(self.site, outside=outside))

    def at_edge(self, points: Array) -> Array:
        """Of the model, where the ground goes on."""
        box, near = self._box, 1e-3 * self._box.side
        beside = np.abs(points[..., 0] - self.site.centre[0]) > box.side - near
        return beside | ((points[..., 1] < near - box.base) & (not box.firm))

    def discretise(self, mesh: Triangles) -> Discrete:
        box, (middle, level), near = self._box, self.site.centre, 1e-7 * self.site.size
        x, y = np.moveaxis(mesh.points[mesh.cells] + mesh.side_vectors / 2, 2, 0)
        conditions = {
            Side.INNER: np.bincount(mesh.sides.ravel())[mesh.sides] == 2,
            Side.AXIS: (x < middle + near) & self.site.half,
            Side.SURFACE: y > box.top - near,
            Side.FIXED: (np.abs(x - middle) > box.side - near) | (y < near - box.base),
        }
        centres = mesh.points[mesh.cells].mean(axis=1)
        sides = np.select(list(conditions.values()), list(conditions), Side.LOADED)
        found = Discrete.scaled(
            mesh,
            sides,
            self.layers,
            box.top,
            self.site.size,
            float(overburden(self.layers, box.top - level)),
            self.unit_stress,
            bolts=[reinforcement(centres) for reinforcement in self.reinforcements],
        )
        if not self.water:
            return found
        far = self.at_edge(np.stack([x, y], axis=2)) & (sides == Side.FIXED)
        return found.with_pore_pressure(pore_pressure(mesh, self.water, sides == Side.LOADED, far))
