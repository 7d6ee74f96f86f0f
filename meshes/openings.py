"""Meshes round any section: rays from the wall to a far circle, or to the ground surface."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from meshes.mesh import Array, Mesh
from meshes.rings import grid_mesh, with_middles
from meshes.sections import Section

# The outermost cells are about this many times thicker, for their distance, than those at the wall.
WALL_REFINEMENT = 8.0


@dataclass(frozen=True)
class Box:
    """The ground surface, the side and the base, each as a distance in m from the centre.

    firm: whether the base is held in both directions, and not only on rollers.
    """

    top: float
    side: float
    base: float
    firm: bool = False


def section_mesh(
    section: Section, outside: float | Box, radial_cells: int, ring_cells: int, refine: int = 1
) -> Mesh:
    """The right half, with about ring_cells in a quarter; `refine` then splits each cell evenly.

    A radius as the outside gives the boundary "outer". A box gives "surface", and rollers on its
    side and base.
    """
    wall = _wall_nodes(section, outside, ring_cells, refine)
    near = np.linalg.norm(wall, axis=1)
    rays = wall / near[:, None]
    if isinstance(outside, Box):
        reach = rays @ [[0, 1 / outside.side, 0], [1 / outside.top, 0, -1 / outside.base]]
        far = 1 / reach.max(axis=1)
    else:
        far = np.full(len(wall), outside)
    growth = np.geomspace(1, WALL_REFINEMENT, radial_cells * refine + 1)
    outwards = ((growth - 1) / (WALL_REFINEMENT - 1))[:, None]
    borders = near ** (1 - outwards) * far**outwards
    nodes = np.apply_along_axis(with_middles, 0, borders)[:, :, None] * rays
    if isinstance(outside, Box):  # keep the long edges far out straight, with central middles
        straight = (nodes[:, :-1:2] + nodes[:, 2::2]) / 2
        nodes[:, 1::2] += with_middles(outwards[:, 0])[:, None, None] * (straight - nodes[:, 1::2])
    mesh = grid_mesh(
        nodes, {"left": "wall", "right": "outer", "bottom": "fixed_x", "top": "fixed_x"}
    )
    return _name_box_sides(mesh, outside) if isinstance(outside, Box) else mesh


def _wall_nodes(section: Section, outside: float | Box, ring_cells: int, refine: int) -> Array:
    """(2n + 1, 2) from floor to crown, with a cell border at each corner of section and box."""
    corners = []
    if isinstance(outside, Box):
        corners = [math.atan2(-outside.base, outside.side), math.atan2(outside.top, outside.side)]
    quarter = np.linalg.norm(np.diff(section.outline(), axis=0), axis=1).sum() / 2
    fine, pieces = np.linspace(0, 1, 257), []
    for curve in section.curves():
        x, y = curve(fine).T
        angles = np.arctan2(y, x)
        inner = [
            np.interp(a, angles, fine) for a in corners if angles[0] + 0.01 < a < angles[-1] - 0.01
        ]
        length = np.hypot(np.diff(x), np.diff(y)).sum()
        for start, end in pairwise([0, *inner, 1]):
            cells = max(1, round(ring_cells * (end - start) * length / quarter))
            pieces.append(curve(np.linspace(start, end, 2 * cells * refine + 1)))
    nodes = np.vstack([pieces[0][:1], *(piece[1:] for piece in pieces)])
    nodes[[0, -1], 0] = 0
    return nodes


def _name_box_sides(mesh: Mesh, box: Box) -> Mesh:
    boundaries = dict(mesh.boundaries)
    edges = boundaries.pop("outer")
    x, y = mesh.points[edges[:, 2]].T
    side = np.argmax([y / box.top, x / box.side, -y / box.base], axis=0)
    boundaries["surface"], boundaries["fixed" if box.firm else "fixed_y"] = (
        edges[side == 0],
        edges[side == 2],
    )
    boundaries["fixed_x"] = np.vstack([boundaries["fixed_x"], edges[side == 1]])
    return Mesh(mesh.points, mesh.cells, boundaries)
