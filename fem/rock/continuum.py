"""Rock elements for plane strain and axisymmetry (x is r and y is z), and loads on their edges.

Eight nodes with 2×2 integration: the four points leave enough freedom for incompressible or
dilating flow, so the cells do not lock, and stresses there converge an order faster.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import skfem
from skfem.quadrature import get_quadrature_line

from fem.arrays import Array, Indices
from meshes import Mesh


def distance_from_axis(positions: Array, axisymmetric: bool) -> Array:
    """How far points (points, 2) are from the tunnel's axis, in m."""
    return positions[:, 0] if axisymmetric else np.linalg.norm(positions, axis=1)


@dataclass(frozen=True, eq=False)
class Shapes:
    """Shape functions at the integration points of a batch of cells.

    values: (cells, points, nodes). gradients: (cells, points, 2, nodes).
    areas: (cells, points) in m². positions: (cells, points, 2) in m.
    """

    values: Array
    gradients: Array
    areas: Array
    positions: Array

    def weights(self, axisymmetric: bool) -> Array:
        return self.areas * (self.positions[:, :, 0] if axisymmetric else 1)

    def strain_matrix(self, axisymmetric: bool) -> Array:
        """(cells, points, 4, 2·nodes) for ε = −sym ∇u, since compression is positive."""
        cells, points, nodes = self.values.shape
        matrix = np.zeros((cells, points, 4, nodes, 2))
        matrix[:, :, 0, :, 0] = matrix[:, :, 3, :, 1] = -self.gradients[:, :, 0]
        matrix[:, :, 1, :, 1] = matrix[:, :, 3, :, 0] = -self.gradients[:, :, 1]
        if axisymmetric:
            matrix[:, :, 2, :, 0] = -self.values / self.positions[:, :, :1]
        return matrix.reshape(cells, points, 4, 2 * nodes)


def node_unknowns(nodes: Indices) -> Indices:
    """(..., 2k) the x and y unknowns of nodes (..., k), interleaved."""
    return (2 * nodes[..., None] + np.arange(2)).reshape(*nodes.shape[:-1], -1)


def cell_basis(mesh: Mesh, points_across: int) -> skfem.Basis:
    """Its `element_dofs` (8, cells) are in the order of the mesh's own nodes."""
    # scikit-fem maps with nine nodes; this choice of the ninth makes that the eight-node map.
    ninth = len(mesh.points) + np.arange(len(mesh.cells))
    geometry = skfem.MeshQuad2(
        np.ascontiguousarray(np.vstack([mesh.points, mesh.centres()]).T),
        np.ascontiguousarray(np.column_stack([mesh.cells, ninth]).T),
    )
    return skfem.Basis(
        geometry, skfem.ElementQuadS2(), intorder=2 * points_across - 1, disable_doflocs=True
    )


def cell_shapes(mesh: Mesh, points_across: int = 2) -> Shapes:
    """Shapes at the Gauss points of every cell."""
    basis = cell_basis(mesh, points_across)
    values = np.stack([np.asarray(function[0]) for function in basis.basis], axis=-1)
    gradients = np.stack([function[0].grad for function in basis.basis], axis=-1)
    arrays = values, np.moveaxis(gradients, 0, 2), basis.dx, values @ mesh.points[mesh.cells]
    for shared in arrays:
        shared.flags.writeable = False
    return Shapes(*arrays)


@dataclass(frozen=True, eq=False)
class EdgeShapes:
    """Shape functions at the Gauss points of three-node edges.

    values: (points, 3). slopes: (edges, points, 3), by arc length.
    lengths: (edges, points) in m. positions, tangents: (edges, points, 2).
    curvatures: (edges, points) in 1/m, positive round a convex opening.
    """

    values: Array
    slopes: Array
    lengths: Array
    positions: Array
    tangents: Array
    curvatures: Array

    @property
    def normals(self) -> Array:
        """(edges, points, 2), out of the rock."""
        return self.tangents[..., ::-1] * [1, -1]

    def weights(self, axisymmetric: bool) -> Array:
        return self.lengths * self.positions[:, :, 0] if axisymmetric else self.lengths


@cache
def _on_a_line(points: int) -> tuple[Array, Array, Array]:
    """The weights of Gauss points, and the shape functions' values and slopes there."""
    along, weights = get_quadrature_line(2 * points - 1)
    functions = [skfem.ElementLineP2().lbasis(along, i) for i in range(3)]
    values = np.column_stack([value for value, _ in functions])
    return weights, values, np.column_stack([slope[0] for _, slope in functions])


def edge_shapes(nodes: Array, points_along: int = 2) -> EdgeShapes:
    """Shapes on edges whose start, end and middle lie at nodes (edges, 3, 2)."""
    weights, values, slopes = _on_a_line(points_along)
    tangents = slopes @ nodes
    stretch = np.linalg.norm(tangents, axis=2, keepdims=True)
    bow = np.array([[4, 4, -8]]) @ nodes
    curvatures = (bow * tangents[..., ::-1] / stretch**3) @ [1, -1]
    lengths = stretch[:, :, 0] * weights
    return EdgeShapes(
        values, slopes / stretch, lengths, values @ nodes, tangents / stretch, curvatures
    )


def edge_force(
    edges: Indices, shapes: EdgeShapes, stress: Array, axisymmetric: bool, size: int
) -> Array:
    """(size,) the nodal forces with which a stress (4,) or (edges, points, 4) presses on edges."""
    normal_x, normal_y = np.moveaxis(shapes.normals, 2, 0)
    xx, yy, _, xy = np.moveaxis(stress, -1, 0)
    traction = -np.stack([xx * normal_x + xy * normal_y, xy * normal_x + yy * normal_y], axis=2)
    local = shapes.values.T @ (traction * shapes.weights(axisymmetric)[:, :, None])
    return np.bincount(node_unknowns(edges).ravel(), local.ravel(), size)
