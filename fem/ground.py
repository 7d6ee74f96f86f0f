"""Rock under in-situ stress, from which a tunnel is excavated."""

from collections.abc import Callable, Mapping

import numpy as np

from fem.arrays import Array, Indices
from fem.continuum import Shapes, cell_shapes, edge_force, edge_shapes, node_unknowns
from fem.elements import Elements
from fem.equilibrium import ConvergenceError
from fem.far_field import DECAY_TERMS, far_shapes
from fem.materials.elastic import UNIT
from fem.materials.interface import Material
from fem.materials.zoned import Zoned
from fem.model import Model
from meshes import Mesh

# Both take positions (points, 2). The first gives the stress there (points, 4), in Pa.
StressField = Callable[[Array], Array]
MaterialField = Callable[[Array], Material]


class Ground(Model):
    """A mesh filled with rock that is at rest under its in-situ stress.

    The mesh's boundaries are read by name: "wall" is excavated, "fixed_x" and "fixed_y" are
    rollers, and "outer" is where the infinite rock begins. Every other boundary, and "outer"
    when infinite is False, keeps its in-situ traction.

    material: one for all of the rock, or a function that makes one for given positions.
    zones: other materials for some of the mesh's named zones.
    in_situ: a hydrostatic stress in Pa, or a field that is in equilibrium.
    """

    def __init__(
        self,
        mesh: Mesh,
        material: Material | MaterialField,
        in_situ: float | StressField,
        *,
        axisymmetric: bool = False,
        infinite: bool = True,
        zones: Mapping[str, Material] | None = None,
    ) -> None:
        super().__init__()
        self.mesh, self.axisymmetric = mesh, axisymmetric
        self._material, self._in_situ = material, in_situ
        fixed = np.zeros(mesh.points.shape, dtype=bool)
        for axis, name in enumerate(("fixed_x", "fixed_y")):
            if name in mesh.boundaries:
                fixed[mesh.nodes_on(name), axis] = True
            elif not infinite and "outer" in mesh.boundaries:
                # Nothing else stops a rigid movement: pin the outside where it crosses this axis.
                outer = mesh.nodes_on("outer")
                offset = np.abs(mesh.points[outer, axis])
                for side in (mesh.points[outer, 1 - axis] > 0, mesh.points[outer, 1 - axis] < 0):
                    if side.any() and not (axisymmetric and axis == 0):
                        fixed[outer[side][offset[side].argmin()], axis] = True
        self.add_unknowns(fixed.size, fixed.ravel())
        self.rock = self.fill(cell_shapes(mesh), node_unknowns(mesh.cells))
        self.far_rock = self._surround() if infinite else None
        if zones:
            self._assign(zones)

    def in_situ_stress(self, positions: Array) -> Array:
        """(..., 4) at positions (..., 2)."""
        flat = positions.reshape(-1, 2)
        field = self._in_situ
        stress = field(flat) if callable(field) else np.tile(field * UNIT, (len(flat), 1))
        return stress.reshape(*positions.shape[:-1], 4)

    def fill(self, shapes: Shapes, unknowns: Indices) -> Elements:
        """Add cells of undisturbed rock."""
        positions = shapes.positions.reshape(-1, 2)
        rock = Elements(
            unknowns,
            shapes.strain_matrix(self.axisymmetric),
            shapes.weights(self.axisymmetric),
            shapes.positions,
            self._material(positions) if callable(self._material) else self._material,
            {"stress": self.in_situ_stress(positions)},
        )
        return self.add(rock, in_equilibrium=True)

    def _surround(self) -> Elements:
        edges = self.mesh.boundaries["outer"]
        nodes, local = np.unique(edges, return_inverse=True)
        unknowns = [node_unknowns(edges)]
        for _ in range(DECAY_TERMS - 1):
            added = self.add_unknowns(2 * len(nodes), self.fixed[node_unknowns(nodes)])
            unknowns.append(added[node_unknowns(local.reshape(edges.shape))])
        return self.fill(far_shapes(self.mesh.points[edges]), np.hstack(unknowns))

    def _assign(self, zones: Mapping[str, Material]) -> None:
        zone = np.zeros(len(self.mesh.cells), dtype=np.intp)
        for number, name in enumerate(zones, start=1):
            zone[self.mesh.zones[name]] = number
        batches = [(self.rock, zone)]
        if self.far_rock:
            batches.append((self.far_rock, zone[self.mesh.cells_behind("outer")[0]]))
        for batch, of_cell in batches:
            of_point = np.repeat(of_cell, batch.weights.shape[1])
            batch.material = Zoned([batch.material, *zones.values()], of_point)

    def press(self, edges: Indices, stress: Array) -> None:
        """Add the load of a stress, (4,) or (edges, 3, 4), that acts on some edges."""
        shapes = edge_shapes(self.mesh.points[edges], 3)
        self.load = self.load + edge_force(edges, shapes, stress, self.axisymmetric, self.size)

    def release(self, share: float = 1.0, support_pressure: float = 0.0) -> None:
        """Take the wall a share of the way from its in-situ traction to the support pressure."""
        wall = self.mesh.boundaries["wall"]
        positions = edge_shapes(self.mesh.points[wall], 3).positions
        before = self.load
        self.press(wall, share * (support_pressure * UNIT - self.in_situ_stress(positions)))
        if np.linalg.norm(self.load - before) < 1e-7 * share * np.linalg.norm(before):
            raise ConvergenceError(
                "the mesh reaches so far that the opening's load is lost in round-off; make it "
                "smaller"
            )

    def node_displacements(self) -> Array:
        """(nodes, 2) in m, along the axes."""
        return self.displacement[: self.mesh.points.size].reshape(-1, 2)

    def wall_displacement(self) -> float:
        """The mean movement of the wall into the opening, in m."""
        edges = self.mesh.boundaries["wall"]
        shapes = edge_shapes(self.mesh.points[edges], 3)
        inward = (shapes.values @ self.node_displacements()[edges] * shapes.normals).sum(axis=2)
        return float(np.average(inward, weights=shapes.weights(self.axisymmetric)))
