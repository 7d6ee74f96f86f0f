"""Structured meshes round a circular tunnel, with cells that grow in proportion to the radius."""

from collections.abc import Mapping, Sequence

import numpy as np

from meshes.mesh import CELL_EDGES, Array, Mesh


def graded_radii(breaks: Sequence[float], cells: Sequence[int]) -> Array:
    """Cell borders in geometric series, with cells[i] between breaks[i] and breaks[i + 1]."""
    bands = [np.geomspace(breaks[i], breaks[i + 1], n + 1)[1:] for i, n in enumerate(cells)]
    return np.concatenate([breaks[:1], *bands])


def with_middles(borders: Array) -> Array:
    """(2n + 1,) node coordinates from n + 1 cell borders."""
    return np.interp(np.arange(2 * len(borders) - 1) / 2, np.arange(len(borders)), borders)


def quarter_ring(radii: Array, ring_cells: int) -> Mesh:
    """The first quadrant between the first and the last of the cell borders `radii`, in m."""
    angles = np.linspace(0, np.pi / 2, 2 * ring_cells + 1)
    rays = np.column_stack([np.cos(angles), np.cos(angles[::-1])])
    rays[0, 1] = rays[-1, 0] = 0
    sides = {"left": "wall", "right": "outer", "bottom": "fixed_y", "top": "fixed_x"}
    return grid_mesh(with_middles(radii)[:, None, None] * rays, sides)


def radial_strip(radii: Array) -> Mesh:
    """One row of cells in the r-z plane: a slice of an endless tunnel."""
    sides = {"left": "wall", "right": "outer", "bottom": "fixed_y", "top": "fixed_y"}
    return rectangular_grid(radii, np.array([0, radii[0]]), sides)


def heading_grid(
    radii: Array, stations: Array, core_cells: int, round_cells: int, rounds: int
) -> Mesh:
    """The r-z plane between the cell borders, with a tunnel of radius radii[core_cells] to dig.

    "round 1", "round 2" and so on each name a zone of round_cells along z, and its wall.
    "wall line" runs on from those walls into the rock ahead.
    """
    sides = {"left": "fixed_x", "right": "outer", "bottom": "fixed_y", "top": "fixed_y"}
    mesh = rectangular_grid(radii, stations, sides)
    numbers = np.arange(len(mesh.cells)).reshape(len(radii) - 1, -1)
    line = mesh.cells[numbers[core_cells]][:, CELL_EDGES[3]]
    along = {f"round {n + 1}": slice(n * round_cells, (n + 1) * round_cells) for n in range(rounds)}
    walls = {name: line[cells] for name, cells in along.items()}
    zones = {name: numbers[:core_cells, cells].ravel() for name, cells in along.items()}
    return Mesh(mesh.points, mesh.cells, {**mesh.boundaries, "wall line": line, **walls}, zones)


def rectangular_grid(x: Array, y: Array, sides: Mapping[str, str]) -> Mesh:
    """Cells between the borders x and y; see grid_mesh for the sides."""
    nodes = np.meshgrid(with_middles(x), with_middles(y), indexing="ij")
    return grid_mesh(np.stack(nodes, axis=-1), sides)


def grid_mesh(nodes: Array, sides: Mapping[str, str]) -> Mesh:
    """Cells on a right-handed grid of nodes (2m + 1, 2n + 1, 2); cell (i, j) is number i·n + j.

    sides: the boundary name of "left" (i = 0), "right", "bottom" (j = 0) and "top".
    """
    i, j = np.meshgrid(*map(np.arange, nodes.shape[:2]), indexing="ij")
    used = (i % 2 == 0) | (j % 2 == 0)
    number = np.asarray(np.cumsum(used) - 1).reshape(used.shape)
    first_i, first_j = i[:-1:2, :-1:2].ravel(), j[:-1:2, :-1:2].ravel()
    offsets = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
    cells = np.column_stack([number[first_i + di, first_j + dj] for di, dj in offsets])
    lines = {
        "bottom": number[:, 0],
        "right": number[-1],
        "top": number[::-1, -1],
        "left": number[0, ::-1],
    }
    boundaries = {name: np.empty((0, 3), dtype=np.intp) for name in sides.values()}
    for side, name in sides.items():
        edges = np.column_stack([lines[side][:-1:2], lines[side][2::2], lines[side][1::2]])
        boundaries[name] = np.vstack([boundaries[name], edges])
    return Mesh(nodes[used], cells, boundaries)
