"""A first, coarse triangulation of layered ground beside an opening, for limit analysis."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import scipy

from meshes.mesh import Array, Mask
from meshes.triangles import Triangles

FAN_ANGLE = math.radians(11.25)
KINK_ANGLE = math.radians(35)
GROWTH = 0.3


def triangulate(outline: Array, corners: Array, levels: Sequence[float], hole: Array) -> Triangles:
    """Fill a polygon whose bounding box it shares, less a convex notch.

    outline: (n, 2) the polygon, anticlockwise. corners: (k, 2) those of its vertices that get a
    fan. levels: heights along which edges must run. hole: (h, 2) the vertices of the notch,
    anticlockwise, where the mesh is finest; with only two there is no notch.
    """
    finest = 0.08 * np.linalg.norm(np.ptp(hole, axis=0))
    low, high = outline.min(axis=0), outline.max(axis=0)
    feature = np.vstack([np.linspace(a, b, 8) for a, b in pairwise(hole)])
    lengths = np.repeat(np.linalg.norm(np.diff(hole, axis=0), axis=1), 8)
    if hole[:, 1].max() < high[1]:  # a thin cover needs cells that fit into it
        finest = min(finest, max(high[1] - hole[:, 1].max(), finest / 5))

    def size(points: Array) -> Array:
        distance = np.linalg.norm(points[:, None] - feature, axis=2)
        return (np.minimum(finest, 2 * lengths) + GROWTH * distance).min(axis=1)

    def in_rock(points: Array) -> Mask:
        inward = np.diff(hole, axis=0)[:, ::-1] * [-1, 1]
        in_hole = (((points[:, None] - hole[:-1]) * inward).sum(axis=2) > 0).all(axis=1)
        return ((points > low) & (points < high)).all(axis=1) & ~(in_hole & (len(hole) > 2))

    border = np.vstack([_divide(a, b, size) for a, b in pairwise([*outline, outline[0]])])
    points = np.empty((0, 2))
    for corner in corners:
        border, radius = _even_up(border, corner)
        angles = np.arange(FAN_ANGLE / 2, 2 * math.pi, FAN_ANGLE)
        ring = corner + radius * np.column_stack([np.cos(angles), np.sin(angles)])
        points = np.vstack([points, ring[in_rock(ring)]])
    points = _add_apart(border, points, 0.08 * scipy.spatial.KDTree(corners).query(points)[0])
    lines = [_divide(np.array([low[0], y]), np.array([high[0], y]), size) for y in levels]
    for candidates in [*lines, *_lattices(low, high, size)]:
        candidates = candidates[in_rock(candidates)]
        points = _add_apart(points, candidates, 0.7 * size(candidates))

    mesh = _conforming_delaunay(points, len(border))
    points = mesh.points
    kept = in_rock(points[mesh.cells].mean(axis=1)) & (mesh.areas > 1e-10 * finest**2)
    fans = np.full(len(points), np.inf)
    for vertices, angle in ((hole, KINK_ANGLE), (corners, FAN_ANGLE / 1.9)):
        fans[scipy.spatial.KDTree(points).query(vertices)[1]] = angle
    mesh = Triangles(points, mesh.cells[kept], fans)
    x, y = outline.T
    if not math.isclose(
        2 * mesh.areas.sum(), x @ np.roll(y, -1) - y @ np.roll(x, -1), rel_tol=1e-8
    ):
        raise ArithmeticError("the triangles do not fill the ground round this opening")
    for level in levels:
        mesh = _cut_along(mesh, level, 1e-7 * finest)
    return mesh


def _divide(start: Array, end: Array, size: Callable[[Array], Array]) -> Array:
    """Points from start up to, but without, end, about one local size apart."""
    along = np.linspace(0, 1, 401)
    density = np.linalg.norm(end - start) / size(start + along[:, None] * (end - start))
    count = np.append(0, np.cumsum(density[1:] + density[:-1]) / 800)
    marks = np.linspace(0, count[-1], max(1, round(count[-1])), endpoint=False)
    return start + np.interp(marks, count, along)[:, None] * (end - start)


def _even_up(border: Array, corner: Array) -> tuple[Array, float]:
    """Put the border's two points next to a corner at one distance from it, the fan's radius."""
    border = np.roll(border, -np.linalg.norm(border - corner, axis=1).argmin(), axis=0)
    distances = np.linalg.norm(border[[1, -1]] - corner, axis=1)
    radius = distances.min() * (1 if distances.max() < 1.001 * distances.min() else 0.6)
    after, before = corner + (border[[1, -1]] - corner) * (radius / distances)[:, None]
    if radius < distances.min():
        border = np.vstack([corner, after, border[1:], before])
    return border, radius


def _conforming_delaunay(points: Array, on_border: int) -> Triangles:
    """Halve any piece of the border, which is the first points in a loop, that is not an edge."""
    pieces = np.column_stack([np.arange(on_border), np.roll(np.arange(on_border), -1)])
    for _ in range(12):
        cells = scipy.spatial.Delaunay(points).simplices.astype(np.intp)
        mesh = Triangles(points, cells, np.zeros(0))
        missing = ~np.isin(np.sort(pieces) @ [len(points), 1], mesh.edges @ [len(points), 1])
        if not missing.any():
            break
        middles, (start, end) = len(points) + np.arange(missing.sum()), pieces[missing].T
        points = np.vstack([points, points[pieces[missing]].mean(axis=1)])
        pieces = np.vstack([pieces[~missing], np.hstack([[start, middles], [middles, end]]).T])
    return mesh


def _lattices(low: Array, high: Array, size: Callable[[Array], Array]) -> list[Array]:
    """The centres of a quadtree's cells, finest first, split until each fits the local size."""
    width = (high - low).max()
    centres, lattices = low[None] + width / 2, []
    while len(centres):
        large = width > 1.3 * size(centres)
        lattices.append(centres[~large])
        width /= 2
        offsets = np.array([[-1, -1], [1, -1], [-1, 1], [1, 1]]) * width / 2
        centres = (centres[large, None] + offsets).reshape(-1, 2)
    return lattices[::-1]


def _add_apart(points: Array, candidates: Array, clearance: Array) -> Array:
    distance = scipy.spatial.KDTree(points).query(candidates)[0]
    return np.vstack([points, candidates[distance > clearance]])


def _cut_along(mesh: Triangles, level: float, tolerance: float) -> Triangles:
    ends = mesh.points[mesh.edges]
    heights = ends[:, :, 1] - level
    crossing = np.flatnonzero(
        (heights.min(axis=1) < -tolerance) & (heights.max(axis=1) > tolerance)
    )
    share = heights[crossing, :1] / -np.diff(heights[crossing], axis=1)
    return mesh.split(crossing, ends[crossing, 0] * (1 - share) + ends[crossing, 1] * share)
