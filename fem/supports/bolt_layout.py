"""Where bolts stand, and how much steel each line of elements carries."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem.arrays import Array
from fem.rock.continuum import edge_shapes
from fem.rock.meshed_ground import MeshedGround
from meshes.stations import Stations


@dataclass(frozen=True)
class Pattern:
    """Bolts normal to the wall, in m.

    arc: the angle that they cover, in radians and centred on the crown.
    wall: the boundary of the mesh on which they stand.
    stations: where discrete bolts stand. Without them the mesh must be of a convex opening's
        right half, or less, about the origin.
    centres: of the openings, from which the arc is seen.
    """

    length: float
    ring_spacing: float
    axial_spacing: float
    arc: float = 2 * math.pi
    wall: str = "wall"
    stations: Stations | None = None
    centres: Sequence[Array] = (np.zeros(2),)


@dataclass(frozen=True, eq=False)
class Layout:
    """heads, tips: (lines, 2) in m. axes: (lines, 2) unit vectors into the rock.

    counts: (lines,) the bolts that each line stands for, per metre of tunnel or per radian.
    room: the width of wall in m that a line has to itself; zero when smeared.
    """

    heads: Array
    tips: Array
    axes: Array
    counts: Array
    length: float
    room: float = 0.0


def smeared(ground: MeshedGround, pattern: Pattern) -> Layout:
    """A thin bolt at every Gauss point of the wall's edges."""
    edges = ground.mesh.boundaries[pattern.wall]
    shapes = edge_shapes(ground.mesh.points[edges])
    heads, axes = shapes.positions.reshape(-1, 2), -shapes.normals.reshape(-1, 2)
    wall = shapes.weights(ground.axisymmetric).ravel()
    tips = heads + pattern.length * axes
    radii = np.linalg.norm(ground.mesh.points[edges], axis=2)
    if not ground.axisymmetric and np.ptp(radii) < 1e-9 * radii.max():
        # On a circle the tips must lie on the mesh's own ring of edges. Otherwise no pressure
        # balances them exactly, and fluid rock would leak past for ever.
        tips = heads * (1 + pattern.length / radii.mean())
    offsets = heads - np.array(pattern.centres)[:, None]
    nearest = offsets[np.linalg.norm(offsets, axis=2).argmin(axis=0), np.arange(len(heads))]
    kept = _from_crown(nearest) <= pattern.arc / 2
    counts = wall[kept] / (pattern.ring_spacing * pattern.axial_spacing)
    return Layout(heads[kept], tips[kept], axes[kept], counts, pattern.length)


def discrete(ground: MeshedGround, pattern: Pattern) -> Layout:
    """A whole number of evenly spaced bolts, scaled to keep the steel per metre of wall."""
    heads, axes, widths = pattern.stations or _stations_on_mesh(ground, pattern)
    counts = widths / (pattern.ring_spacing * pattern.axial_spacing)
    return Layout(heads, heads + pattern.length * axes, axes, counts, pattern.length, widths.min())


def _stations_on_mesh(ground: MeshedGround, pattern: Pattern) -> Stations:
    shapes = edge_shapes(ground.mesh.points[ground.mesh.boundaries[pattern.wall]], 12)
    positions, normals = shapes.positions.reshape(-1, 2), shapes.normals.reshape(-1, 2)
    order = np.argsort(np.arctan2(-positions[:, 0], -positions[:, 1]))
    order = order[_from_crown(positions[order]) <= pattern.arc / 2]
    lengths = shapes.lengths.ravel()[order]
    count = max(1, round(lengths.sum() / pattern.ring_spacing))
    room = lengths.sum() / count
    stations, along = (np.arange(count) + 0.5) * room, np.cumsum(lengths) - lengths / 2
    heads, axes = (
        np.column_stack([np.interp(stations, along, column) for column in values[order].T])
        for values in (positions, -normals)
    )
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    heads += 1e-4 * room * axes  # interpolation cuts across the curve; stay in the rock
    return Stations(heads, axes, np.full(count, room))


def _from_crown(positions: Array) -> Array:
    return np.abs(np.arctan2(positions[:, 0], positions[:, 1]))
