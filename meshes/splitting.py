"""Making a mesh from loose cells, and splitting cells while keeping their curved edges."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import scipy

from meshes.mesh import CELL_EDGES, Array, Indices, Mask, Mesh

SQUARE = np.array([[-1.0, -1.0], [1, -1], [1, 1], [-1, 1]])
TRIANGLE = np.array([[0.0, 0.0], [1, 0], [0, 1]])


def with_edge_middles(corners: Array) -> Array:
    """(..., 2k, 2) from corners (..., k, 2)."""
    return np.concatenate([corners, (corners + np.roll(corners, -1, axis=-2)) / 2], axis=-2)


def quadrilateral_shapes(local: Array) -> Array:
    """(..., 8) the eight-node shape functions at local coordinates (..., 2) from −1 to 1."""
    x, y = local[..., :1] * SQUARE[:, 0], local[..., 1:] * SQUARE[:, 1]
    along_x, along_y = 1 - local[..., :1] ** 2, 1 - local[..., 1:] ** 2
    middles = np.where([True, False, True, False], along_x * (1 + y), along_y * (1 + x)) / 2
    return np.concatenate([(1 + x) * (1 + y) * (x + y - 1) / 4, middles], axis=-1)


def tangled_cells(nodes: Array) -> Indices:
    """Those of some quadrilaterals (cells, 8, 2) that fold over or have no area."""
    local = np.array([[x, y] for x in (-0.95, 0, 0.95) for y in (-0.95, 0, 0.95)])
    slopes = [
        quadrilateral_shapes(local + step) - quadrilateral_shapes(local - step)
        for step in np.eye(2)
    ]
    jacobians = np.linalg.det(np.einsum("dpn,cnx->cpdx", np.array(slopes), nodes))
    return np.flatnonzero(jacobians.min(axis=1) <= 1e-9 * np.abs(jacobians).max(axis=1))


def _triangle_shapes(local: Array) -> Array:
    share = np.concatenate([1 - local.sum(axis=-1, keepdims=True), local], axis=-1)
    return np.concatenate(
        [share * (2 * share - 1), 4 * share * np.roll(share, -1, axis=-1)], axis=-1
    )


@dataclass(frozen=True, eq=False)
class LooseCells:
    """Quadratic cells of one shape that share no nodes yet.

    nodes: (cells, 2k, 2), with k corners anticlockwise and then the middles.
    sides: for each boundary, (cells, k). zones: for each zone, (cells,).
    """

    nodes: Array
    sides: Mapping[str, Mask]
    zones: Mapping[str, Mask]

    def split(self) -> "LooseCells":
        """One quadrilateral at each corner: four of a quadrilateral, three of a triangle."""
        count = self.nodes.shape[1] // 2
        shapes: Callable[[Array], Array] = quadrilateral_shapes if count == 4 else _triangle_shapes
        corners, middles = np.split(with_edge_middles(SQUARE if count == 4 else TRIANGLE), 2)
        centre = np.broadcast_to(corners.mean(axis=0), corners.shape)
        children = with_edge_middles(
            np.stack([corners, middles, centre, np.roll(middles, 1, axis=0)], axis=1)
        )
        nodes = np.einsum("knp,cpx->cknx", shapes(children), self.nodes).reshape(-1, 8, 2)
        sides = {
            name: np.stack([on, on & False, on & False, np.roll(on, 1, axis=1)], axis=2).reshape(
                -1, 4
            )
            for name, on in self.sides.items()
        }
        return LooseCells(
            nodes, sides, {name: np.repeat(inside, count) for name, inside in self.zones.items()}
        )


def weld(batches: list[LooseCells]) -> Mesh:
    """Join quadrilaterals wherever their nodes coincide."""
    nodes = np.vstack([batch.nodes for batch in batches])
    shortest = np.linalg.norm(nodes[:, :4] - nodes[:, 4:], axis=2).min()
    points = nodes.reshape(-1, 2)
    pairs = scipy.spatial.KDTree(points).query_pairs(1e-4 * shortest, output_type="ndarray")
    first = np.arange(len(points))
    np.minimum.at(first, pairs[:, 1], pairs[:, 0])
    used, numbers = np.unique(first, return_inverse=True)
    cells: Indices = numbers.reshape(-1, 8)
    boundaries = {
        name: cells[:, CELL_EDGES][np.vstack([b.sides[name] for b in batches])]
        for name in batches[0].sides
    }
    zones = {
        name: np.flatnonzero(np.concatenate([b.zones[name] for b in batches]))
        for name in batches[0].zones
    }
    return Mesh(points[used], cells, boundaries, zones)


def refine(mesh: Mesh, times: int = 1) -> Mesh:
    """Split every cell in four, some number of times."""
    if not times:
        return mesh
    sides = {name: np.zeros((len(mesh.cells), 4), dtype=bool) for name in mesh.boundaries}
    for name, on in sides.items():
        on[mesh.cells_behind(name)] = True
    zones = {name: np.isin(np.arange(len(mesh.cells)), cells) for name, cells in mesh.zones.items()}
    cells = LooseCells(mesh.points[mesh.cells], sides, zones)
    for _ in range(times):
        cells = cells.split()
    return replace(weld([cells]), centre=mesh.centre)
