"""What a mesh must follow: openings, layer borders, the outside, and a line of symmetry."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from meshes import curves
from meshes.curves import Curve
from meshes.mesh import Array, Mask
from meshes.openings import Box
from meshes.outlines import Outline

INNER, CUT, CONTACT = "layer border", "cut between parts", "border between rocks"
# Where a mesh that is made already goes on.
JOIN = "join"
WITHIN = (INNER, CUT, CONTACT, JOIN)
# Beyond the openings, a border is followed for this many times the thickness of its layers.
SLENDEREST_LAYER = 10.0
# Over the size of the openings: a layer's border or a cut that misses a corner, a wall or another
# such line by less than this meets it.
NEAR = 1e-4


class Border(NamedTuple):
    """It has the ground on its left, and on its right too if its name is one of WITHIN."""

    curve: Curve
    name: str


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
    marks: the x of places on a box's top that must be nodes.
    wall_nodes: places (2,) on the walls that get a corner of a cell.
    """

    openings: Sequence[Outline]
    outside: float | Box
    half: bool = False
    levels: Sequence[float] = ()
    cuts: Sequence[tuple[int, float]] = ()
    filled: bool = False
    marks: Sequence[float] = ()
    wall_nodes: Sequence[Array] = ()

    @cached_property
    def centre(self) -> Array:
        return middle_of(self.openings)

    @cached_property
    def size(self) -> float:
        """The width or the height of all openings together, whichever is larger."""
        return float(np.ptp(np.vstack([one.points for one in self.openings]), axis=0).max())

    @cached_property
    def near(self) -> float:
        """In m: lines that miss each other by less than this meet."""
        return NEAR * self.size

    def nearest(self, points: Array) -> Array:
        """(n, 2) on the nearest wall."""
        found = np.array([opening.nearest(points) for opening in self.openings])
        return found[np.linalg.norm(found - points, axis=2).argmin(axis=0), np.arange(len(points))]

    def distance(self, points: Array) -> Array:
        return np.linalg.norm(self.nearest(points) - points, axis=1)

    def may_be_short(self, sides: Array) -> Mask:
        """Which of some sides (n, 2, 2) need no small cells round them."""
        return np.zeros(len(sides), dtype=bool)

    def onto(self, name: str, points: Array) -> Array:
        """(n, 2) on the border of this name, which may be curved."""
        if not len(points):
            return points
        return self.nearest(points) if name == "wall" else self._onto_rim(self.outside, points)

    def _onto_rim(self, outside: float | Box, points: Array) -> Array:
        if isinstance(outside, Box):
            return points
        offsets = points - self.centre
        return self.centre + offsets / np.linalg.norm(offsets, axis=1, keepdims=True) * outside

    def borders(self) -> list[Border]:
        """They meet only at their ends."""
        walls, straight = [*self._walls()], [*self._straight_lines()]
        joints = [curves.point(wall.curve, end) for wall in walls for end in (0, 1)]
        xs = [start[0] for start, end, _ in straight if start[0] == end[0]]
        ys = [start[1] for start, end, _ in straight if start[1] == end[1]]
        crossings = np.array([*product(xs, ys)] if self.filled else []).reshape(-1, 2)
        top = self.outside.top if isinstance(self.outside, Box) else math.nan
        for joint in [
            *(end for *both, _ in straight for end in both),
            *crossings[self._inside(crossings)],
            *(np.array([x, top]) for x in self.marks),
        ]:
            if np.abs(joints - joint).max(axis=1).min() > 0.9 * self.near:
                joints.append(joint)
        borders = walls + [
            part for one in straight for part in self._pieces(*one, np.array(joints))
        ]
        if isinstance(self.outside, Box):
            return borders
        sweep = math.pi / 2 if self.half else 3 * math.pi / 2
        circle = curves.arc(self.centre, self.outside, -math.pi / 2, sweep)
        return [*borders, Border(circle, "outer")]

    @cached_property
    def _lines(self) -> list[tuple[int, float]]:
        """The layers' borders and the cuts. Of two that all but coincide, the first is kept."""
        box = self.outside
        lines = [(0, self.centre[0])] if self.half else []
        if isinstance(box, Box):
            lines += [(1, box.top), (1, -box.base)]
        outer = len(lines)
        for axis, level in [*((1, y) for y in self.levels), *self.cuts]:
            if all(abs(level - x) > 2.1 * self.near for on, x in lines if on == axis):
                lines.append((axis, level))
        return lines[outer:]

    def _walls(self) -> Iterator[Border]:
        middle, near = self.centre[0], self.near
        for piece in (piece for opening in self.openings for piece in opening.pieces):
            stops = [0.0, 1.0, *(curves.crossings(piece, 0, middle) if self.half else [])]
            wanted = []
            for line in self._lines:
                wanted += curves.touches(piece, *line, near) + curves.crossings(piece, *line)
            for place in self.wall_nodes:
                wanted += curves.passes(piece, place, near)
            for stop in wanted:
                apart = piece(np.array(stops)) - curves.point(piece, stop)
                if np.abs(apart).max(axis=1).min() > 0.9 * near:
                    stops.append(stop)
            for start, end in pairwise(sorted(stops)):
                beside = curves.point(piece, (start + end) / 2)[0] > middle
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
        levels = [y for axis, y in self._lines if axis == 1 and y in self.levels]
        heights = np.array([-box.base, *levels, box.top])
        for level in (level for level in levels if -box.base < level < box.top):
            gap = np.sort(np.abs(heights - level))[1]
            reach = min(SLENDEREST_LAYER * gap + self.size, 0.6 * box.side)
            ends = centre[0] + np.array([0 if self.half else -reach, reach])
            yield np.array([ends[0], level]), np.array([ends[1], level]), INNER

    def _cuts(self) -> Iterator[tuple[Array, Array, str]]:
        """In an opening, a layer's border is one of them."""
        low, high = self.centre - self.size * np.array([not self.half, 1]), self.centre + self.size
        if self.filled:
            for axis, level in self._lines:
                if low[axis] < level < high[axis]:
                    on = np.arange(2) == axis
                    yield np.where(on, level, low), np.where(on, level, high), CUT

    def _inside(self, points: Array) -> Mask:
        return np.any([opening.contains(points) for opening in self.openings], axis=0)

    def _pieces(self, start: Array, end: Array, name: str, joints: Array) -> Iterator[Border]:
        """Of a straight line, from joint to joint. None runs along a wall."""
        length, near = np.linalg.norm(end - start), self.near
        relative = (joints - start) @ [1, 1j] / complex(*(end - start)) * length
        beyond = np.abs(relative.real - length / 2) - length / 2
        on = np.flatnonzero(np.maximum(beyond, np.abs(relative.imag)) < near)
        if name not in (INNER, CUT):  # the model's own edge stays straight
            on, near = on[np.abs(relative.imag[on]) < 1e-6 * self.size], 0.0
        for first, last in pairwise(joints[on[np.argsort(relative.real[on])]]):
            if np.linalg.norm(last - first) < 1e-6 * self.size:
                continue
            samples = curves.line(first, last)(np.array([0.25, 0.5, 0.75]))
            distances = self.distance(samples)
            if self._inside(samples[[distances.argmax()]])[0]:
                wanted = self.filled and name != INNER
            else:
                wanted = name != CUT
            if wanted and distances.max() > near:
                yield Border(curves.line(first, last), name)
