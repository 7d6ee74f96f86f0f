"""The ground and its support, as a check of a bound takes them. In SI, for each metre of tunnel."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytic.bound_checks.regions import (
    Above,
    Indices,
    Slab,
    Stratum,
    cuts_any,
    distance_to,
    outlines_of,
    strata_at,
)
from analytic.bound_checks.strengths import Rock, Section
from analytic.problem import Array

# Over the loads: the stress at which flow is charged that no strength allows.
GREATEST = 100.0
# A border may be out of its place by this share of the box, but never by more than this in m.
MISPLACED, MOST_MISPLACED = 1e-4, 0.01


class Pad(NamedTuple):
    """Points along edges, and the shape of a force on them at even steps of the way."""

    nodes: Indices
    shape: Sequence[float]


class Bolt(NamedTuple):
    """axis: (2,) into the rock. bond: the most, for each metre along the points `bonded`."""

    axis: Array
    strength: float
    bond: float
    bonded: Indices
    plate: Pad | None
    anchor: Pad | None
    on_lining: bool


class Beam(NamedTuple):
    """On one edge, with the rock on its left. weight: for each metre of it."""

    start: int
    end: int
    members: Sequence[Section]
    weight: float


@dataclass(frozen=True, eq=False)
class Setting:
    """The ground fills a box, less the air and the openings. Stresses are effective.

    points: (n, 2). cells: (triangles, 3) anticlockwise. air: what is above the surface.
    pore: (n,) the pore pressure. pore_at_rest: gives it at places outside the box.
    wall_stress: gives the tensors (..., 2, 2) on the wall, at places (..., 2).
    held: (m, 2) the points of the edges that cannot move. is_half: whether the box's left side is
        a mirror.
    feet: where a lining's end presses on the floor, and in which direction.
    seal: the strength of the joint behind a lining that carries the pore pressure.
    strips: on the surface, beside the surcharge; each a pressure, and the x of its two ends. All
        those loads are vertical, and are given for each horizontal metre.
    firm_base: its y. water_table: (k, 2, 2) the pieces of line along which pore_at_rest bends.
    """

    points: Array
    cells: Indices
    air: Above
    strata: Sequence[Stratum]
    surcharge: float
    pore: Array
    pore_at_rest: Callable[[Array], Array]
    wall_stress: Callable[[Array], Array]
    held: Indices
    is_half: bool
    bolts: Sequence[Bolt] = ()
    beams: Sequence[Beam] = ()
    feet: Sequence[tuple[Pad, Array]] = ()
    seal: Rock | None = None
    strips: Sequence[tuple[float, float, float]] = ()
    firm_base: float = -math.inf
    water_table: Array = field(default_factory=lambda: np.zeros((0, 2, 2)))

    @cached_property
    def inverses(self) -> Array:
        """(triangles, 3, 3) each takes a linear field's corner values to its slopes and mean."""
        corners = self.points[self.cells]
        corners = corners - corners.mean(axis=1, keepdims=True)
        return np.linalg.inv(np.concatenate([corners, np.ones((len(corners), 3, 1))], axis=2))

    @cached_property
    def areas(self) -> Array:
        return 0.5 / np.linalg.det(self.inverses)

    @cached_property
    def stratum(self) -> Indices:
        """(triangles,) the number of each one's."""
        return strata_at(self.strata, self.points[self.cells].mean(axis=1))

    @cached_property
    def body_force(self) -> Array:
        """(triangles, 2)."""
        force = -np.einsum("txc,tc->tx", self.inverses[:, :2], self.pore[self.cells])
        force[:, 1] -= np.array([one.unit_weight for one in self.strata])[self.stratum]
        return force

    @cached_property
    def sides(self) -> Indices:
        """(3·triangles, 2) the points of each, with its triangle on its left."""
        return np.stack([self.cells, self.cells[:, [1, 2, 0]]], axis=2).reshape(-1, 2)

    @cached_property
    def _numbers(self) -> dict[tuple[int, int], int]:
        return {(a, b): number for number, (a, b) in enumerate(self.sides.tolist())}

    def sides_from(self, starts: Indices, ends: Indices) -> Indices:
        """The number of the side from each point to another; −1 where no triangle has it."""
        pairs = zip(starts.tolist(), ends.tolist(), strict=True)
        return np.array([self._numbers.get(pair, -1) for pair in pairs], dtype=int)

    @cached_property
    def opposite(self) -> Indices:
        return self.sides_from(self.sides[:, 1], self.sides[:, 0])

    @cached_property
    def borders(self) -> dict[str, Indices]:
        """The numbers of the sides of each kind of border."""
        left = np.flatnonzero(self.opposite < 0)
        ends, (low, high) = self.points[self.sides], np.quantile(self.points, [0, 1], axis=0)
        at_low, at_high = (
            (np.abs(ends - x) < 1e-3 * self.shortest).all(axis=1) for x in (low, high)
        )
        probes = np.array([[1, 0], [0.5, 0.5], [0, 1]]) @ ends[left]
        gaps, on_surface = distance_to(self.air.outline, probes.reshape(-1, 2)), self.opposite < 0
        on_surface[left] = gaps.reshape(-1, 3).max(axis=1) < self.tolerance
        kinds = {
            "held": np.isin(np.arange(len(ends)), self.sides_from(*self.held.T)),
            "mirror": at_low[:, 0] & self.is_half,
            "side": at_low[:, 0] | at_high[:, 0],
            "base": at_low[:, 1],
            "surface": on_surface,
            "wall": self.opposite < 0,
        }
        found = {}
        for kind, is_such in kinds.items():
            found[kind], left = left[is_such[left]], left[~is_such[left]]
        return found

    @cached_property
    def shortest(self) -> float:
        """A length that is small beside the box."""
        return 1e-3 * float(np.ptp(self.points, axis=0).min())

    @cached_property
    def tolerance(self) -> float:
        """By which the triangles may miss a border."""
        slabs = [x.region.thickness / 4 for x in self.strata if isinstance(x.region, Slab)]
        return min(MISPLACED * float(np.ptp(self.points, axis=0).max()), MOST_MISPLACED, *slabs)

    @cached_property
    def outward(self) -> Array:
        """(sides, 2) normals, each as long as its side."""
        x, y = np.diff(self.points[self.sides], axis=1)[:, 0].T
        return np.column_stack([y, -x])

    @cached_property
    def lengths(self) -> Array:
        return np.linalg.norm(self.outward, axis=1)

    @cached_property
    def border_loads(self) -> Array:
        """(sides, 2, 2) the given force on each metre of the ground's border, at both ends."""
        stress, wall = np.zeros((len(self.sides), 2, 2, 2)), self.borders["wall"]
        surface = self.borders["surface"]
        middles = self.points[self.sides[surface], 0].mean(axis=1)
        stress[surface, :, 1, 1] = self.surcharge
        for pressure, left, right in self.strips:
            stress[surface[(left < middles) & (middles < right)], :, 1, 1] += pressure
        # It is linear along each side, through its values at the two quarters.
        start, end = np.moveaxis(self.points[self.sides[wall]], 1, 0)
        first, last = (self.wall_stress(start + x * (end - start)) for x in (0.25, 0.75))
        stress[wall] = np.stack([first - (last - first) / 2, last + (last - first) / 2], axis=1)
        return -np.einsum("seij,sj->sei", stress, self.outward / self.lengths[:, None])

    @cached_property
    def lines(self) -> Array:
        """(k, 2, 2) the pieces across which the rock or the water changes."""
        return np.concatenate([outlines_of(self.strata), self.water_table])

    @property
    def is_sound(self) -> bool:
        """Whether the triangles are those of this ground. If not, they prove no bound."""
        is_cut = cuts_any(self.lines, self.points[self.cells], self.tolerance)
        return not is_cut and self._follows_surface and self._follows_strips and self._can_be_halved

    @property
    def _follows_surface(self) -> bool:
        """All the way across the box, beyond which it and the water table must be level."""
        left, right = np.quantile(self.points[:, 0], [0, 1])
        slopes, seeping = (
            x[x[:, 0, 1] != x[:, 1, 1]] for x in (self.air.outline, self.water_table)
        )
        if not all(left < x < right for x in np.append(slopes[..., 0], seeping[..., 0])):
            return False
        steps = np.diff(slopes, axis=1)[:, 0]
        length = right - left + (np.hypot(*steps.T) - steps[:, 0]).sum()
        return bool(abs(self.lengths[self.borders["surface"]].sum() - length) < self.tolerance)

    @property
    def _can_be_halved(self) -> bool:
        pieces = np.concatenate([self.air.outline, self.lines])
        leaning = [abs(math.sin(2 * one.planes.dip)) for one in self.strata if one.planes]
        is_level = not np.diff(pieces[..., 1]).any() and max(leaning, default=0) < 1e-6
        return is_level or not self.is_half

    @property
    def _follows_strips(self) -> bool:
        """Whether each ends at points of the surface. Then it is even along each side, and none of
        it is beyond the box.
        """
        x = self.points[self.sides[self.borders["surface"]], 0]
        ends = np.array([end for _, *both in self.strips for end in both])
        if self.is_half:
            ends = x.min() + np.abs(ends - x.min())
        return all(np.abs(x - end).min() < 0.1 * self.shortest for end in ends)

    @cached_property
    def _loaded_points(self) -> Array:
        """(n, 2) of the wall; or of the surface, before any digging."""
        sides = self.borders["wall"] if len(self.borders["wall"]) else self.borders["surface"]
        return self.points[self.sides[sides].ravel()]

    @cached_property
    def lined(self) -> Indices:
        """(beams,) the side that each lies on."""
        return self.sides_from(*np.array([x[:2] for x in self.beams], dtype=int).reshape(-1, 2).T)

    @cached_property
    def beam_loads(self) -> Array:
        """(beams, 2, 2) the weight and the water on each metre, at both ends."""
        normals = self.outward[self.lined] / self.lengths[self.lined, None]
        water = self.pore[self.sides[self.lined], None] * normals[:, None]
        if not self.seal:
            water = np.zeros_like(water)
        return water - np.array([one.weight for one in self.beams])[:, None, None] * [0, 1]

    def spread(self, pad: Pad) -> tuple[Indices, Array]:
        """The sides (n,) of a pad, and the load (n, 2) at their ends from a force of one."""
        along = np.linalg.norm(np.diff(self.points[pad.nodes], axis=0), axis=1).cumsum()
        along = np.append(0, along)
        shape = np.interp(along, np.linspace(0, along[-1], len(pad.shape)), pad.shape)
        shape /= np.diff(along) @ (shape[1:] + shape[:-1]) / 2
        loads, (starts, ends) = np.column_stack([shape[:-1], shape[1:]]), self.pairs(pad.nodes)
        sides = self.sides_from(starts, ends)
        is_turned = sides < 0
        loads[is_turned] = loads[is_turned, ::-1]
        return np.where(is_turned, self.sides_from(ends, starts), sides), loads

    def beams_under(self, bolt: Bolt) -> Indices | None:
        """Those that its plate presses on, unless it presses on the rock."""
        if not (bolt.plate and bolt.on_lining):
            return None
        numbers = {side: number for number, side in enumerate(self.lined.tolist())}
        sides = self.spread(bolt.plate)[0].tolist()
        return np.array([numbers[x] for x in sides]) if numbers.keys() >= {*sides} else None

    @staticmethod
    def pairs(nodes: Indices) -> tuple[Indices, Indices]:
        return nodes[:-1], nodes[1:]

    @cached_property
    def load(self) -> float:
        """The size of the stresses that act at the opening, or at the foot of a slope."""
        (low, high), top = np.quantile(self._loaded_points[:, 1], [0, 1]), self.air.points[:, 1]
        depth = max(top.max() - low, np.ptp(top), 0.0 if high > low else 0.05 * self.size)
        is_above = self.points[self.cells, 1].mean(axis=1) > top.max() - depth
        areas = self.areas * (is_above if is_above.any() else 1)
        weight = np.array([one.unit_weight for one in self.strata])[self.stratum] @ areas
        on_top = self.surcharge + self.pore_at_rest(self.air.points).max()
        return float(max(on_top + depth * weight / areas.sum(), np.abs(self.border_loads).max()))

    @cached_property
    def size(self) -> float:
        return float(np.ptp(self._loaded_points, axis=0).max())

    @property
    def greatest(self) -> float:
        return GREATEST * self.load
