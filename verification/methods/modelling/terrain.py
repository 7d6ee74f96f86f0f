"""What a surface with a profile, dipping layers and drawn zones ask of a mesh."""

import math

import numpy as np
import shapely

from fem.arrays import Array
from meshes.regions import contacts, frame_of
from meshes.site import NEAR
from meshes.terrain import THINNEST, meetings
from verification.cases.deep_tunnel import DeepTunnelCase

# The first mesh's cells, over the height of the whole profile: along a slope, and in a sharp bend.
ON_A_SLOPE, IN_A_BEND = 0.25, 0.08
SHARP_BEND = math.radians(15)
# Over the tunnel's depth: its cells where a border comes to the surface, within so many depths.
AT_AN_OUTCROP, OUTCROPS_WITHIN = 0.1, 3.0
# In radii: a zone that is thinner where it meets a wall is a seam.
SEAM = 0.1
# Over the tunnel's depth, or the reach of the profile and the loads: errors count in full so far.
NEAR_GROUND = 3.0
# In m: a cut that is lower is meshed as if it had this height.
LOWEST_CUT = 0.5


def bearing_on_the_tunnel(case: DeepTunnelCase, places: Array) -> Array:
    """(n,) the share of a cell's error that counts, at places (n, 2).

    Far down, the stress at rest is so large that its errors would draw most of the cells. But
    they are in balance, so their stress falls as 1/r² towards the tunnel, and its energy as 1/r⁴.
    """
    if not case.has_gravity_step:
        return np.ones(len(places))
    near = NEAR_GROUND * max(case.axis_depth + case.radius, case.profile_reach, case.surface_reach)
    return (near / np.linalg.norm(places - case.axis, axis=1).clip(near)) ** 4


def _contacts_within(case: DeepTunnelCase, reach: float) -> Array:
    low, high = case.bounds + np.array([[-reach], [reach]])
    if surface := case.geology.surface:
        low[1] = min(low[1], surface.points[:, 1].min() - reach)
    return contacts(case.geology, frame_of(case.geology, low, high))


def contacts_on_walls(case: DeepTunnelCase) -> Array:
    """(n, 2) where the rock changes along a wall. Elastic stress has no limit there."""
    if case.geology.is_level:
        return np.zeros((0, 2))
    near = NEAR * np.ptp(case.bounds, axis=0).max()
    return meetings(case.tunnel.openings, _contacts_within(case, case.radius), near)


def seams_on_walls(case: DeepTunnelCase) -> tuple[Array, Array]:
    """Places (n, 2) where a thin zone meets a wall, and its width there in m.

    Soft rock bulges out of such a seam, which cells as wide as the seam would hide.
    """
    places, near = contacts_on_walls(case), THINNEST / 2 * np.ptp(case.bounds, axis=0).max()
    gaps = np.linalg.norm(places[:, None] - places, axis=2)
    widths = np.where(gaps > near, gaps, np.inf).min(axis=1, initial=np.inf)
    return places[widths < SEAM * case.radius], widths[widths < SEAM * case.radius]


def sizes_on_the_surface(case: DeepTunnelCase) -> tuple[Array, Array]:
    """Places (n, 2), and the size in m of the first mesh's cells there.

    The errors that guide refinement are of what moves, so they miss the stress under a slope.
    """
    surface, rows = case.geology.surface, list[tuple[Array, float]]()
    if surface is None or case.geology.is_level:
        return np.zeros((0, 2)), np.zeros(0)
    height, depth = np.ptp(surface.points[:, 1]), case.axis_depth
    line = surface.between(surface.points[0, 0] - depth, surface.points[-1, 0] + depth)
    for start, end in surface.slopes:
        size = max(ON_A_SLOPE * height, math.dist(start, end) / 12)
        count = math.ceil(math.dist(start, end) / size) + 1
        rows += [(place, size) for place in np.linspace(start, end, count)]
    steps = np.diff(line, axis=0) @ [1, 1j]
    is_sharp = np.abs(np.angle(steps[1:] * steps[:-1].conj())) > SHARP_BEND
    # A low cut can fall by itself, however high the hill behind it is.
    rises = np.abs(steps.imag)
    steeper = np.where(
        rises[1:] / abs(steps[1:]) > rises[:-1] / abs(steps[:-1]), rises[1:], rises[:-1]
    )
    sizes = IN_A_BEND * np.minimum(steeper.clip(LOWEST_CUT), height)
    rows += zip(line[1:-1][is_sharp], sizes[is_sharp], strict=True)
    ends = _contacts_within(case, OUTCROPS_WITHIN * depth).reshape(-1, 2)
    middle, reach = case.bounds[:, 0].mean(), 2 * OUTCROPS_WITHIN * depth + np.ptp(case.bounds)
    top = shapely.LineString(surface.between(middle - reach, middle + reach))
    outcrops = ends[shapely.dwithin(top, shapely.points(ends), NEAR * depth)]
    rows += [(place, AT_AN_OUTCROP * depth) for place in outcrops]
    return np.reshape([row[0] for row in rows], (-1, 2)), np.array([row[1] for row in rows])
