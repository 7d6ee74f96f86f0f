"""A tunnel that advances round by round in the r-z plane, away from a plane of symmetry."""

from collections.abc import Callable

import numpy as np

from fem.arrays import Array, Indices
from fem.continuum import Shapes, cell_shapes, node_unknowns
from fem.equilibrium import apply_load
from fem.ground import Ground, MaterialField
from fem.materials.elastic import UNIT
from fem.materials.interface import Material
from meshes.mesh import CELL_EDGES
from meshes.rings import rectangular_grid


class Heading:
    """radii, stations: the cell borders in r (from the axis) and in z, in m.

    The wall is at radii[core_cells]. Each of the rounds takes the next round_cells along z.
    """

    def __init__(
        self,
        material: Material | MaterialField,
        in_situ: float,
        radii: Array,
        stations: Array,
        core_cells: int,
        round_cells: int,
        rounds: int,
    ) -> None:
        sides = {"left": "fixed_x", "right": "outer", "bottom": "fixed_y", "top": "fixed_y"}
        mesh = rectangular_grid(radii, stations, sides)
        self.ground = ground = Ground(mesh, material, in_situ, axisymmetric=True)
        self.excavated = 0
        numbers = np.arange(len(mesh.cells)).reshape(len(radii) - 1, -1)
        self._wall = mesh.cells[numbers[core_cells]][:, CELL_EDGES[3]]
        self._round_cells = round_cells

        # Swap the one batch of rock for a batch a round and one for the rest, under the same load.
        load, shapes = ground.load, cell_shapes(mesh)
        ground.remove(ground.rock)
        cores = np.split(numbers[:core_cells, : rounds * round_cells], rounds, axis=1)
        groups = [np.setdiff1d(numbers, cores), *(core.ravel() for core in cores)]
        ground.rock, *self._cores = (
            ground.fill(_subset(shapes, cells), node_unknowns(mesh.cells[cells]))
            for cells in groups
        )
        ground.load = load

    def wall_of(self, number: int) -> Indices:
        """The wall's edges in one round."""
        return self._wall[number * self._round_cells : (number + 1) * self._round_cells]

    def advance(self, steps: int, support_pressure: float, after_round: Callable[[], None]) -> bool:
        """Excavate every round. Returns whether the rock had to be relaxed at any of them."""
        relaxed = False
        for core in self._cores:
            self.ground.remove(core)
            if support_pressure:
                self.ground.press(self.wall_of(self.excavated), support_pressure * UNIT)
            relaxed |= apply_load(self.ground, steps)
            self.excavated += 1
            after_round()
        return relaxed

    def wall_profile(self) -> tuple[Array, Array]:
        """Along the wall's line: z and the inward displacement, each as a mean over one cell."""
        simpson = np.array([1, 1, 4]) / 6
        inward = -self.ground.node_displacements()[self._wall, 0] @ simpson
        return self.ground.mesh.points[self._wall[:, 2], 1], inward


def _subset(shapes: Shapes, cells: Indices) -> Shapes:
    return Shapes(**{name: values[cells] for name, values in vars(shapes).items()})
