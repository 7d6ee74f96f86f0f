"""Any openings in any ground, at one stage of their construction."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fem.arrays import Array, Mask
from fem.ground import SurfaceLoad, Water
from fem.limit_analysis.discrete import Discrete, Side
from fem.limit_analysis.members import Footing, Strip, Support
from fem.limit_analysis.posing import leftwards
from fem.limit_analysis.seams import seams_round, seams_through
from fem.limit_analysis.terrain import Terrain
from fem.supports.contact import STEEPEST_FOOTING
from meshes.dividing import Sizes
from meshes.straight import nearest_side, triangles_along
from meshes.triangles import Triangles

# The first triangles on the wall, over the opening's width; and their growth with the distance.
WALL_SIZE, GROWTH = 0.12, 0.5
# And at the edge of a load on the surface, over its width or the opening's if that is less.
EDGE_SIZE = 0.1
# Stress turns through a right angle there. Each cut halves the angles, and the last is this one.
FAN_CUTS, FAN_ANGLE = 4, math.radians(4)
# On a slope they are this share of its height, or of a straight piece that is longer.
SLOPE_SIZE = 0.15
# Where the surface turns by more than this, they are smaller and fan out.
SHARP = math.radians(15)
# The pressure under a foot. Its peak is 1.5 times its mean, as in the displacement model.
FOOTING_SHAPE = (0.0, 1.0, 1.0, 0.0)


@dataclass(frozen=True, eq=False)
class SiteProblem:
    """walls: a closed polygon for each opening. cuts: (2, 2) each, the borders of their parts.

    is_dug: of places (n, 2); None before any digging. corners: (n, 2) where stress turns sharply.
    frame: (2, 2) the least and the greatest corner of the box. The surface is level beyond it.
    half: whether its left side is a mirror. levels: the y of the level borders and water table.
    wall_stress, surcharge, surface_loads: as for Discrete; the box must hold all of those loads.
    """

    walls: Sequence[Array]
    cuts: Sequence[Array]
    is_dug: Callable[[Array], Mask] | None
    corners: Array
    frame: Array
    half: bool
    terrain: Terrain
    levels: Sequence[float]
    wall_stress: Callable[[Array], Array]
    water: Water | None
    support: Support
    surcharge: float = 0.0
    surface_loads: Sequence[SurfaceLoad] = ()

    @property
    def size(self) -> float:
        return float(np.ptp(self.walls[0], axis=0).min())

    def with_sampled_wall(self) -> "SiteProblem":
        """With a wall stress that is continuous, and linear between the first mesh's points.

        Then it is one load on every finer mesh, and has no jump that linear stress cannot take.
        """
        first = self.discretise(self.first_mesh())
        pairs = np.column_stack(first.ends_of(Side.LOADED))
        ends, at_points = first.mesh.points[pairs], np.zeros((len(first.mesh.points), 2, 2))
        np.add.at(at_points, pairs, first.on_wall(ends))
        values = at_points[pairs] / np.bincount(pairs.ravel())[pairs, None, None]
        return replace(self, wall_stress=partial(_along_sides, ends, values))

    def undug(self) -> "SiteProblem":
        """The same ground under the same loads, with no tunnel."""
        return replace(self, is_dug=None, support=Support())

    def _is_ground(self, places: Array) -> Mask:
        is_under = places[:, 1] < self.terrain.surface.height_at(places[:, 0])
        return is_under & ~self.is_dug(places) if self.is_dug else is_under

    def _borders(self) -> list[Array]:
        """The paths that the ground itself asks for."""
        (left, base), (right, top) = self.frame
        geology, reach = self.terrain.geology, 2 * np.abs(self.frame).max()
        paths = [np.array([[left, y], [right, y]]) for y in self.levels if y < top]
        paths += [one.between(left, right) for one in geology.borders if not one.is_level]
        paths += [path for one in geology.bodies for path in one.paths(reach)]
        if (table := self.terrain.table) and not table.is_level:  # pressure bends under its kinks
            line = table.between(left, right)
            paths += [line, *(np.array([[x, y], [x, base]]) for x, y in line[1:-1])]
        if self.terrain.relief:
            paths.insert(0, self.terrain.surface.between(left, right))
        return paths

    def _along_beds(self) -> list[Array]:
        """The first lines on which beds may slip: round each opening, and out of each foot."""
        terrain, reach, paths = self.terrain, 2 * np.abs(self.frame).max(), []
        if self.is_dug:
            for wall in self.walls:
                paths += [
                    path for dip in terrain.dips_at(wall) for path in seams_round(wall, dip, reach)
                ]
        line = terrain.surface.between(*self.frame[:, 0])
        feet = line[1:-1][_turns(line) > SHARP]
        for dip in terrain.dips_at(feet):
            paths += seams_through(feet, terrain.relief, dip, reach)
        return paths

    def _on_slopes(self) -> tuple[Array, Array, Array]:
        """Places (n, 2) and their sizes; and the sharp corners (m, 2) of the surface."""
        line = self.terrain.surface.between(*self.frame[:, 0])
        steps = np.diff(line, axis=0) @ [1, 1j]
        sizes, slopes = SLOPE_SIZE * np.abs(steps).clip(self.terrain.relief), steps.imag != 0
        places = np.linspace(line[:-1][slopes], line[1:][slopes], 7).reshape(-1, 2)
        is_sharp = np.abs(_turns(line)) > SHARP
        corners, finer = line[1:-1][is_sharp], np.minimum(sizes[1:], sizes[:-1])[is_sharp] / 2
        return np.vstack([places, corners]), np.append(np.tile(sizes[slopes], 7), finer), corners

    def first_mesh(self) -> Triangles:
        marks = np.vstack(
            [np.linspace(wall[:-1], wall[1:], 9).reshape(-1, 2) for wall in self.walls]
        )
        sizes = np.minimum(WALL_SIZE * self.size, self.terrain.distance_to_surface(marks))
        outlines, strips = [*self.walls, *self.cuts], self.support.strips
        fans = [self.corners, *(one.path[[0, -1]] for one in strips)]
        if not (self.is_dug or self.terrain.is_balanced):
            outlines, fans, sizes = [], [], np.full(len(marks), self.size)
        x = np.reshape([(one.left, one.right) for one in self.surface_loads], (-1, 2))
        edges = np.stack([x, self.terrain.surface.height_at(x)], axis=2).reshape(-1, 2)
        widths = np.repeat(np.ptp(x, axis=1).clip(max=self.size), 2)
        on_slopes, slope_sizes, kinks = self._on_slopes()
        mesh = triangles_along(
            self.frame,
            [*outlines, *self._borders(), *self._along_beds(), *edges[:, None]],
            {one: one.path for one in strips},
            np.vstack([*fans, kinks]),
            Sizes(marks, sizes, GROWTH),
            self._is_ground,
            (np.vstack([edges, on_slopes]), np.append(EDGE_SIZE * widths, slope_sizes)),
        )
        mesh = _with_fans(mesh, edges)
        # With only two triangles at a kink of a bare wall, linear stress would be zero there.
        on_wall = self.discretise(mesh).sides == Side.LOADED
        is_lonely = np.bincount(mesh.cells.ravel())[mesh.cells] < 3
        return mesh.starred(on_wall.any(axis=1) & is_lonely.any(axis=1))

    def enlarged(self) -> "SiteProblem":
        (left, base), (right, top) = self.frame
        more = 0.7 * (right - left) * np.array([0, 1] if self.half else [-0.5, 0.5])
        base = max(base - 0.5 * (top - base), self.terrain.base)
        return replace(self, frame=np.array([[left + more[0], base], [right + more[1], top]]))

    def discretise(self, mesh: Triangles) -> Discrete:
        ((left, base), (right, _)), near = self.frame, 1e-4 * self.size
        middles = mesh.points[mesh.cells] + mesh.side_vectors / 2
        (x, y), (across, up) = (np.moveaxis(v, 2, 0) for v in (middles, np.abs(mesh.side_vectors)))
        is_upright, on_surface = across < 1e-3 * up, mesh.on_border.copy()
        on_surface[mesh.on_border] = self.terrain.distance_to_surface(middles[on_surface]) < near
        conditions = {
            Side.INNER: ~mesh.on_border,
            Side.AXIS: (x < left + near) & is_upright & self.half,
            Side.SURFACE: on_surface,
            Side.FIXED: (y < base + near) & (base == self.terrain.base),
            Side.FAR: (((x < left + near) | (x > right - near)) & is_upright) | (y < base + near),
        }
        sides = np.select(list(conditions.values()), list(conditions), Side.LOADED)
        return Discrete(
            mesh,
            sides,
            sides == Side.LOADED,
            self.terrain,
            self.size,
            self.wall_stress,
            surcharge=self.surcharge,
            water=self.water,
            support=self.support,
            surface_loads=self.surface_loads,
        )

    def with_footings(self) -> "SiteProblem":
        """Under each free end of a lining that the floor faces, as wide as that lining is deep."""
        shells, mesh = self.support.shells, self.first_mesh()
        lined = {node for one in shells for node in mesh.lines[one.wall][:-1].tolist()}
        starts, ends = (one.tolist() for one in self.discretise(mesh).ends_of(Side.LOADED))
        onward = {a: b for a, b in zip(starts, ends, strict=True) if a not in lined}
        backward, footings = {b: a for a, b in onward.items()}, []
        for shell in shells:
            line, depth = mesh.lines[shell.wall].tolist(), max(x.depth for x in shell.members)
            for sense, bare in ((1, onward), (-1, backward)):
                before, *floor = line[::sense][-2:]
                while floor[-1] in bare and len(floor) <= len(bare):
                    floor.append(bare[floor[-1]])
                if len(floor) > 1:
                    footings += _footing(mesh.points[before], mesh.points[floor], sense, depth)
        return replace(self, support=replace(self.support, footings=footings))


def _along_sides(ends: Array, values: Array, places: Array) -> Array:
    """(..., 2, 2) at places (..., 2), from the values at the ends (n, 2, 2) of the nearest side."""
    side, share, _ = nearest_side(ends, places.reshape(-1, 2))
    found = values[side, 0] + share[:, None, None] * (values[side, 1] - values[side, 0])
    return found.reshape(*places.shape, 2)


def _turns(line: Array) -> Array:
    """(n − 2,) anticlockwise, at the inner vertices of a line (n, 2)."""
    steps = np.diff(line, axis=0) @ [1, 1j]
    return np.angle(steps[1:] / steps[:-1])


def _with_fans(mesh: Triangles, centres: Array) -> Triangles:
    """With close rays from the points that are at some places (n, 2)."""
    if not len(centres):
        return mesh
    points = np.linalg.norm(mesh.points[:, None] - centres, axis=2).argmin(axis=0)
    angles = mesh.fan_angles.copy()
    angles[points] = FAN_ANGLE
    mesh = replace(mesh, fan_angles=angles)
    for _ in range(FAN_CUTS):
        facing = np.unique(np.roll(mesh.sides, -1, axis=1)[np.isin(mesh.cells, points)])
        mesh = mesh.split(facing, mesh.points[mesh.edges[facing]].mean(axis=1))
    return mesh


def _footing(before: Array, floor: Array, sense: int, depth: float) -> list[Footing]:
    """floor: (n, 2) the bare wall from the foot on. sense: 1 if the rock is on its left."""
    down = (floor[0] - before) / math.dist(floor[0], before)
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(floor, axis=0), axis=1)))
    facing = sense * down @ leftwards(floor[1] - floor[0]) / along[1]
    if facing < math.cos(STEEPEST_FOOTING):
        return []
    stops = np.linspace(0, min(depth / facing, along[-1]), len(FOOTING_SHAPE))
    bends = along[1:-1][np.abs(_turns(floor)) > 1e-6]
    stops = np.union1d(stops, bends[bends < stops[-1]])
    path = np.column_stack([np.interp(stops, along, column) for column in floor.T])
    return [Footing(Strip(path, FOOTING_SHAPE), down)]
