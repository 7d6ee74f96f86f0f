"""Straight-sided triangles, and their refinement by cutting edges."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from meshes.mesh import Array, Indices, Mask


@dataclass(frozen=True, eq=False)
class Triangles:
    """points: (n, 2) in m. cells: (triangles, 3) anticlockwise; side i runs from corner i to i + 1.

    fan_angles: for the first points, the widest angle that refinement leaves there. Stress can
        turn sharply at a corner only if many edges meet in it.
    lines: paths along edges, each as its points in order. Refinement adds its own to them.
    """

    points: Array
    cells: Indices
    fan_angles: Array
    lines: Mapping[Hashable, Indices] = field(default_factory=dict)

    @cached_property
    def _numbered_edges(self) -> tuple[Indices, Indices]:
        ends = np.sort(np.stack([self.cells, np.roll(self.cells, -1, axis=1)], axis=2), axis=2)
        keys, sides = np.unique(ends[..., 0] * len(self.points) + ends[..., 1], return_inverse=True)
        return np.column_stack(np.divmod(keys, len(self.points))), sides.reshape(-1, 3)

    @property
    def edges(self) -> Indices:
        """(edges, 2) their end points."""
        return self._numbered_edges[0]

    @property
    def sides(self) -> Indices:
        """(triangles, 3) the edge of each side."""
        return self._numbered_edges[1]

    def edges_between(self, starts: Indices, ends: Indices) -> Indices:
        """The edge that joins each pair of points, in either direction."""
        keys = np.minimum(starts, ends) * len(self.points) + np.maximum(starts, ends)
        return np.searchsorted(self._edge_keys, keys)

    @cached_property
    def _edge_keys(self) -> Indices:
        return self.edges[:, 0] * len(self.points) + self.edges[:, 1]

    @cached_property
    def on_border(self) -> Mask:
        """(triangles, 3) the sides that no other triangle has."""
        return np.bincount(self.sides.ravel())[self.sides] == 1

    @cached_property
    def side_vectors(self) -> Array:
        """(triangles, 3, 2)."""
        corners = self.points[self.cells]
        return np.roll(corners, -1, axis=1) - corners

    @cached_property
    def areas(self) -> Array:
        return np.linalg.det(self.side_vectors[:, :2]) / 2

    def refined(self, chosen: Indices) -> "Triangles":
        """Bisect the chosen triangles, and add a ray through those in a fan.

        Every triangle that is cut at all is cut on its longest side too. Otherwise large
        neighbours would be shaved into slivers and never grow finer.
        """
        cut = np.zeros(len(self.edges), dtype=bool)
        lengths = np.linalg.norm(self.side_vectors, axis=2)
        longest = np.take_along_axis(self.sides, lengths.argmax(axis=1)[:, None], axis=1)[:, 0]
        cut[longest[chosen]] = True
        cut[self.sides[chosen][self._faces_fan(self.points, self.cells[chosen])]] = True
        while not cut[longest[touched := cut[self.sides].any(axis=1)]].all():
            cut[longest[touched]] = True
        return self.split(np.flatnonzero(cut), self.points[self.edges[cut]].mean(axis=1))

    def starred(self, chosen: Mask, weights: Array | float = 1 / 3) -> "Triangles":
        """Each chosen triangle becomes three, which meet at a weighted mean of its corners."""
        cells = self.cells[chosen]
        centres = np.repeat(len(self.points) + np.arange(len(cells)), 3)
        thirds = np.column_stack([cells.ravel(), np.roll(cells, -1, axis=1).ravel(), centres])
        inner = (self.points[cells] * np.asarray(weights)[..., None]).sum(axis=1)
        points = np.vstack([self.points, inner])
        return replace(self, points=points, cells=np.vstack([self.cells[~chosen], thirds]))

    def _faces_fan(self, points: Array, cells: Indices) -> Mask:
        """(cells, 3) the sides that a fan's centre sees under too wide an angle."""
        apex = np.roll(cells, 1, axis=1)
        start, end = (points[ends] - points[apex] for ends in (cells, np.roll(cells, -1, axis=1)))
        angle = np.abs(np.angle((start @ [1, 1j]) / (end @ [1, 1j])))
        return angle > np.append(self.fan_angles, np.full(len(points), np.inf))[apex]

    def split(self, edges: Indices, new_points: Array) -> "Triangles":
        """Put a new point (edges, 2) on each of some edges, and bisect the triangles at them."""
        points, cells = np.vstack([self.points, new_points]), self.cells
        on_edge = np.full(len(self.edges), -1)
        on_edge[edges] = len(self.points) + np.arange(len(edges))
        pending = on_edge[self.sides]
        while (pending >= 0).any():
            busy = (pending >= 0).any(axis=1)
            corners = points[cells[busy]]
            lengths = np.linalg.norm(np.roll(corners, -1, axis=1) - corners, axis=2)
            priority = np.where(self._faces_fan(points, cells[busy]), np.inf, lengths)
            order = (
                np.where(pending[busy] >= 0, priority, -1).argmax(axis=1)[:, None] + [0, 1, 2]
            ) % 3
            start, end, apex = np.take_along_axis(cells[busy], order, axis=1).T
            middle, after, before = np.take_along_axis(pending[busy], order, axis=1).T
            none = np.full(len(middle), -1)
            halves = np.hstack([[start, middle, apex], [middle, end, apex]]).T
            cells = np.vstack([cells[~busy], halves])
            pending = np.vstack(
                [pending[~busy], np.hstack([[none, none, before], [none, after, none]]).T]
            )
        lines = {}
        for name, line in self.lines.items():
            middles = on_edge[self.edges_between(line[:-1], line[1:])]
            after = np.flatnonzero(middles >= 0)
            lines[name] = np.insert(line, after + 1, middles[after])
        return Triangles(points, cells, self.fan_angles, lines)
