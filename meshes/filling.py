"""Filling the space between straight sides with triangles of given sizes.

New points are set in rows that advance from the sides, each at the tip of a nearly equilateral
triangle, after Rebay (1993). A constrained Delaunay triangulation joins them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pythoncdt
import scipy

from meshes.mesh import Array, Indices, Mask

# Over the size: the radius of a triangle's circle that is still small enough, and the least
# distance from a new point to any other.
LARGEST_RADIUS, CLEARANCE = 0.72, 0.65
SMOOTHINGS = 3


class MeshingError(ArithmeticError):
    """The mesher gave no sound mesh."""


class Sides(NamedTuple):
    """ends: (n, 2) numbers of points. regions: (n, 2) on the left and the right of each.

    Region 0 stays empty. A side inside one region has −1 for both.
    """

    ends: Indices
    regions: Indices


class _Joined(NamedTuple):
    """cells: (n, 3) anticlockwise. across: (n, 3) the cell beyond each side; −1 at a given one."""

    cells: Indices
    across: Indices
    regions: Indices


def filled(
    points: Array, sides: Sides, size_at: Callable[[Array], Array]
) -> tuple[Array, Indices, Indices]:
    """The points, with the given ones first; the triangles (n, 3); and each one's region."""
    given, sizes = len(points), size_at(points)
    while True:
        mesh = _joined(points, sides)
        tips = _next_row(points, sizes, mesh)
        tips = tips[_clear_of(points[sides.ends], tips)]
        wanted = size_at(tips)
        chosen = _apart(points, tips, CLEARANCE * wanted)
        if not len(chosen):
            break
        points, sizes = np.vstack([points, tips[chosen]]), np.append(sizes, wanted[chosen])
    points = points[np.union1d(np.arange(given), mesh.cells)]
    for _ in range(SMOOTHINGS):
        moved = _among_neighbours(points, _joined(points, sides).cells)
        movable = _clear_of(points[sides.ends], moved) & (np.arange(len(points)) >= given)
        points = np.where(movable[:, None], moved, points)
    mesh = _joined(points, sides)
    return points, mesh.cells, mesh.regions


def _joined(points: Array, sides: Sides) -> _Joined:
    """The triangles of all regions that are not empty."""
    order, crossing = pythoncdt.VertexInsertionOrder, pythoncdt.IntersectingConstraintEdges
    found = pythoncdt.Triangulation(order.AUTO, crossing.NOT_ALLOWED, 0.0)
    try:
        # Four points on a circle can be joined in two ways, and the last bit must not choose.
        found.insert_vertices(points.round(9))
        found.insert_edges(sides.ends.astype(np.uintc))
    except RuntimeError:
        raise MeshingError("two borders cross, or two points coincide") from None
    found.erase_super_triangle()
    triangles = found.triangles_array()
    cells, across = triangles["vertices"].astype(np.intp), triangles["neighbors"].astype(np.intp)
    across[across >= len(cells)] = -1

    # For each side of each cell: 0 if it is not a given one, and otherwise 2 + the cell's region.
    starts, ends = np.vstack([sides.ends, sides.ends[:, ::-1]]).T
    given = scipy.sparse.csr_array(
        (sides.regions.T.ravel() + 2, (starts, ends)), (len(points),) * 2
    )
    marks = given[cells.ravel(), np.roll(cells, -1, axis=1).ravel()].reshape(-1, 3)
    cell, side = np.nonzero((marks < 2) & (across >= 0))
    links = scipy.sparse.csr_array(
        (np.ones(len(cell)), (cell, across[cell, side])), (len(cells),) * 2
    )
    count, patch = scipy.sparse.csgraph.connected_components(links, directed=False)
    of_patch = np.zeros(count, np.intp)
    np.maximum.at(of_patch, patch, marks.max(axis=1) - 2)
    if (of_patch[patch, None] != marks - 2)[marks > 2].any():
        raise MeshingError("the borders leave a gap, or lie on each other")
    kept = of_patch[patch] > 0
    across = np.where((marks > 0) | (across < 0), -1, (np.cumsum(kept) - 1)[across])
    return _Joined(cells[kept], across[kept], of_patch[patch[kept]])


def _next_row(points: Array, sizes: Array, mesh: _Joined) -> Array:
    """A tip for each side at which a large triangle meets a small one, or a given side."""
    corners = points[mesh.cells] @ [1, 1j]
    one, other = (corners[:, 1:] - corners[:, :1]).T
    twice_area = (one.conj() * other).imag.clip(min=1e-300)
    to_centre = (abs(other) ** 2 * one - abs(one) ** 2 * other) * 0.5j / twice_area
    large = abs(to_centre) > LARGEST_RADIUS * sizes[mesh.cells].mean(axis=1)
    cell, side = np.nonzero(large[:, None] & ~np.append(large, False)[mesh.across])
    start, end = mesh.cells[cell, side], mesh.cells[cell, (side + 1) % 3]
    middle = (points[end] + points[start]) @ [0.5, 0.5j]
    along = (points[end] - points[start]) @ [1, 1j]
    inward, size = 1j * along / abs(along), (sizes[start] + sizes[end]) / 2
    # No further than the circle's centre, which is as far from every point as one can be.
    room = ((corners[cell, 0] + to_centre[cell] - middle) / inward).real
    height = np.minimum(np.sqrt(size**2 - np.minimum(abs(along) / 2, size / 2) ** 2), room)
    tips = (middle + height * inward)[room > 0]
    return np.column_stack([tips.real, tips.imag])


def _clear_of(sides: Array, points: Array) -> Mask:
    """Which points lie outside every circle that has one of the sides (n, 2, 2) as its diameter."""
    radii = np.linalg.norm(sides[:, 1] - sides[:, 0], axis=1) / 2
    inside = scipy.spatial.KDTree(points).query_ball_point(sides.mean(axis=1), 0.99 * radii)
    return ~np.isin(np.arange(len(points)), np.concatenate(inside))


def _apart(points: Array, candidates: Array, clearance: Array) -> list[int]:
    """Those that keep their clearance from the points, and from the ones chosen before them."""
    free = scipy.spatial.KDTree(points).query(candidates)[0] > clearance
    rivals = scipy.spatial.KDTree(candidates).query_ball_point(candidates, clearance)
    chosen = []
    for number in range(len(candidates)):
        if free[number]:
            chosen.append(number)
            free[rivals[number]] = False
    return chosen


def _among_neighbours(points: Array, cells: Indices) -> Array:
    """Each point at the mean of the centres of its triangles."""
    sums, counts = np.zeros(points.shape), np.bincount(cells.ravel(), minlength=len(points))
    np.add.at(sums, cells, points[cells].mean(axis=1, keepdims=True))
    return sums / counts.clip(min=1)[:, None]
