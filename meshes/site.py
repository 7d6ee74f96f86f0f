"""What a mesh must follow: openings, layer borders, the outside, and a line of symmetry."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from meshes import curves
from meshes.curves import Curve
from meshes.mesh import Array
from meshes.openings import Box
from meshes.outlines import Outline

INNER, CUT = "layer border", "cut between parts"
# Beyond the openings, a border is followed for this many times the thickness of its layers.
SLENDEREST_LAYER = 10.0


class Border(NamedTuple):
    """It has the rock on its left, and on its right too if it is INNER or a CUT.

    in_opening: whether that rock is to be dug.
    """

    curve: Curve
    name: str
    in_opening: bool = False


def middle_of(openings: Sequence[Outline]) -> Array:
    points = np.vstack([opening.points for opening in openings])
    return (points.min(axis=0) + points.max(axis=0)) / 2


def is_symmetric(openings: Sequence[Outline]) -> bool:
    """About the upright line through their middle."""
    points = np.vstack([opening.polygon(5) for opening in openings])
    mirrored = points * [-1, 1] + [2 * middle_of(openings)[0], 0]
    distance = np.min([opening.distance(mirrored) for opening in openings], axis=0)
    return bool(distance.max() < 1e-5 * np.ptp(points, axis=0).max())


@dataclass(frozen=True, eq=False)
class Site:
    """outside: a radius about the openings' middle; or a box, whose sides are measured from that
        middle and whose top and base from y = 0.
    half: whether to keep only what is to the right of the middle. levels: y of layer borders.
    cuts: lines, each as an axis and a coordinate on it, that cross the walls at nodes.
    filled: whether the openings get cells too, which the cuts then divide.
    """

    openings: Sequence[Outline]
    outside: float | Box
    half: bool = False
    levels: Sequence[float] = ()
    cuts: Sequence[tuple[int, float]] = ()
    filled: bool = False

    @property
    def centre(self) -> Array:
        return middle_of(self.openings)

    @property
    def size(self) -> float:
        """The width or the height of all openings together, whichever is larger."""
        return float(np.ptp(np.vstack([one.points for one in self.openings]), axis=0).max())

    def nearest(self, points: Array) -> Array:
        """(n, 2) on the nearest wall."""
        found = np.array([opening.nearest(points) for opening in self.openings])
        return found[np.linalg.norm(found - points, axis=2).argmin(axis=0), np.arange(len(points))]

    def distance(self, points: Array) -> Array:
        return np.linalg.norm(self.nearest(points) - points, axis=1)

    def borders(self) -> list[Border]:
        """They meet only at their ends."""
        walls, straight = [*self._walls()], [*self._straight_lines()]
        ends = [curves.point(wall.curve, end) for wall in walls for end in (0, 1)]
        ends += [end for *both, _ in straight for end in both]
        xs = [start[0] for start, end, _ in straight if start[0] == end[0]]
        ys = [start[1] for start, end, _ in straight if start[1] == end[1]]
        crossings = product(xs, ys) if self.filled else ()
        joints = np.array([*ends, *(xy for xy in crossings if self._inside(np.array([xy])))])
        borders = walls + [part for one in straight for part in self._in_rock(*one, joints)]
        if isinstance(self.outside, Box):
            return borders
        sweep = math.pi / 2 if self.half else 3 * math.pi / 2
        circle = curves.arc(self.centre, self.outside, -math.pi / 2, sweep)
        return [*borders, Border(circle, "outer")]

    def _walls(self) -> Iterator[Border]:
        axis = self.centre[0]
        for piece in (piece for opening in self.openings for piece in opening.pieces):
            cuts = curves.crossings(piece, 0, axis) if self.half else []
            for line in [*((1, level) for level in self.levels), *self.cuts]:
                cuts += curves.crossings(piece, *line)
            for start, end in pairwise(sorted([0, 1, *cuts])):
                beside = curves.point(piece, (start + end) / 2)[0] > axis
                if end - start > 1e-7 and (beside or not self.half):
                    yield Border(curves.part(piece, end, start), "wall")

    def _straight_lines(self) -> Iterator[tuple[Array, Array, str]]:
        box, centre = self.outside, self.centre
        yield from self._cuts()
        if not isinstance(box, Box):
            if self.half:
                yield centre + np.array([0, box]), centre - np.array([0, box]), "fixed_x"
            return
        left, right = centre[0] - (0 if self.half else box.side), centre[0] + box.side
        corners = np.array(
            [[left, -box.base], [right, -box.base], [right, box.top], [left, box.top]]
        )
        names = ("fixed" if box.firm else "fixed_y", "fixed_x", "surface", "fixed_x")
        yield from zip(corners, np.roll(corners, -1, axis=0), names, strict=True)
        # Far out, cells are thicker than layers, and each Gauss point takes its own layer's rock.
        heights = np.array([-box.base, *self.levels, box.top])
        for level in (level for level in self.levels if -box.base < level < box.top):
            gap = np.sort(np.abs(heights - level))[1]
            reach = min(SLENDEREST_LAYER * gap + self.size, 0.6 * box.side)
            ends = centre[0] + np.array([0 if self.half else -reach, reach])
            yield np.array([ends[0], level]), np.array([ends[1], level]), INNER

    def _cuts(self) -> Iterator[tuple[Array, Array, str]]:
        """In an opening, a layer's border is one of them."""
        low, high = self.centre - self.size * np.array([not self.half, 1]), self.centre + self.size
        lines = sorted([*self.cuts, *((1, y) for y in self.levels)]) if self.filled else []
        for before, (axis, level) in pairwise([(-1, 0.0), *lines]):
            repeated = before[0] == axis and level - before[1] < 1e-6 * self.size
            if low[axis] + 1e-6 * self.size < level < high[axis] and not repeated:
                on = np.arange(2) == axis
                yield np.where(on, level, low), np.where(on, level, high), CUT

    def _inside(self, point: Array) -> bool:
        return any(opening.contains(point)[0] for opening in self.openings)

    def _in_rock(self, start: Array, end: Array, name: str, joints: Array) -> Iterator[Border]:
        length, near = np.linalg.norm(end - start), 1e-7 * self.size
        along, across = (
            ((joints - start) @ [1, 1j] / complex(*(end - start))).view(float).reshape(-1, 2).T
        )
        stops = np.sort(
            along[(np.abs(across) * length < near) & (np.abs(along - 0.5) < 0.5 + 1e-12)]
        )
        for first, last in pairwise(stops):
            piece = curves.part(curves.line(start, end), first, last)
            middle = piece(np.array([0.4999]))
            inside = self._inside(middle)
            wanted = self.filled and name != INNER if inside else name != CUT
            if (last - first) * length > near and wanted and self.distance(middle)[0] > near:
                yield Border(piece, name, inside)
