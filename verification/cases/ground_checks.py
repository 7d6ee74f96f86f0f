"""What the surface, the layers and the drawn zones ask of the rest of a deep-tunnel case."""

import math
from itertools import combinations

import numpy as np
import shapely

from fem.arrays import Array
from meshes.geology import Geology
from meshes.regions import frame_of, regions
from meshes.terrain import THINNEST
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import KeyProblemError

# Over the openings' height: the least ground between them and the surface, or the base.
LEAST_COVER = 0.05
# Over their size and depth: zones are checked within this distance, which takes in every model.
FAR = 3000.0


def check_ground(case: DeepTunnelCase) -> None:
    """Raises KeyProblemError."""
    if case.stress.depth:
        _cover(case)
        _base(case)
        _layers(case)
    _zones(case)
    _mesh(case)


def is_underground(case: DeepTunnelCase, place: Array, slack: float) -> bool:
    """slack: in m, by which a place (2,) may lie above a surface that is hard to hit exactly."""
    stress = case.stress
    if stress.depth and stress.depth - place[1] > (stress.base_depth or math.inf):
        return False
    return math.dist(case.geology.in_the_ground(place), place) <= (slack if stress.surface else 0)


def reach_the_surface(case: DeepTunnelCase, lines: Array) -> bool:
    """Whether any of some straight lines (n, 2, 2) does."""
    if not (surface := case.geology.surface):
        return False
    top = surface.between(lines[..., 0].min() - 1, lines[..., 0].max() + 1)
    return bool(shapely.intersects(shapely.LineString(top), shapely.linestrings(lines)).any())


def _frame(case: DeepTunnelCase) -> Array:
    stress = case.stress
    far = FAR * max(np.abs(case.bounds).max(), stress.depth or 0)
    base = stress.depth - stress.base_depth if stress.depth and stress.base_depth else -far
    return frame_of(case.geology, np.array([-far, base]), np.array([far, far]))


def _cover(case: DeepTunnelCase) -> None:
    assert case.geology.surface
    least, surface = LEAST_COVER * np.ptp(case.bounds[:, 1]), case.geology.surface
    line = shapely.LineString(surface.between(*case.bounds[:, 0] + [-least, least]))
    for wall in (one.points for one in case.tunnel.openings):
        cover = shapely.distance(line, shapely.points(wall))
        cover *= np.sign(surface.height_at(wall[:, 0]) - wall[:, 1])
        if cover.min() > least:
            continue
        if not case.stress.surface:
            raise KeyProblemError("stress.depth", "it is measured to the origin; give more cover")
        (x, y), what = wall[cover.argmin()].round(3) + 0, "grazes"
        if cover.min() < 0:
            what = "crosses" if cover.max() > 0 else "passes under"
        raise KeyProblemError(
            "stress.surface",
            f"it {what} the opening near ({x:.3g} m, {y:.3g} m); leave over {least:.3g} m of "
            "cover all round",
        )


def _base(case: DeepTunnelCase) -> None:
    stress = case.stress
    if case.limits.surface_settlement and case.has_endless_load:
        raise KeyProblemError(
            "stress.base_depth",
            "missing; uneven ground can settle the most anywhere, and limits.surface_settlement "
            "can be judged there only on a firm base. Give the depth of stiff rock",
        )
    lowest = min([case.bounds[0, 1], *(y for _, y in stress.surface or ())])
    least = (stress.depth or 0) - lowest + LEAST_COVER * np.ptp(case.bounds[:, 1])
    if (stress.base_depth or math.inf) > least:
        return
    how = "it is measured from the surface"
    if stress.surface:
        how += " at x = 0, and must pass under the opening and the lowest ground"
    raise KeyProblemError("stress.base_depth", f"{how}; give over {least:.4g} m")


def _layers(case: DeepTunnelCase) -> None:
    for number, layer in enumerate(case.layers):
        is_level = not (case.stress.surface or any(one.dip for one in case.layers[:number]))
        if layer.follows_surface and is_level:
            raise KeyProblemError(
                f"layers.{number + 1}.follows_surface",
                "all above it is level; remove it, or give stress.surface",
            )


def _zones(case: DeepTunnelCase) -> None:
    drawn = {name: one for name, one in case.zone_tables.items() if one.body}
    if not drawn:
        return
    frame, thinnest = _frame(case), THINNEST * np.ptp(case.bounds, axis=0).max()
    shapes = {}
    for name, zone in drawn.items():
        assert zone.body
        key = f"zones.{name}.{'band' if zone.band else 'outline'}"
        if zone.body.thickness < thinnest:
            raise KeyProblemError(
                f"{key}.thickness" if zone.band else key,
                f"no mesh can follow so thin a zone; make it over {1e3 * thinnest:.2g} mm thick",
            )
        shapes[name] = regions(Geology(bodies=[zone.body]), frame).get(1, shapely.Polygon())
        if shapes[name].is_empty:
            raise KeyProblemError(
                key, "it lies outside the ground; move it. y runs up from the origin"
            )
    for one, other in combinations(drawn, 2):
        both = (shapes[one] & shapes[other]).buffer(-thinnest / 4)
        if drawn[one].order == drawn[other].order and not both.is_empty:
            x, y = shapely.shortest_line(both, shapely.Point(0, 0)).coords[0]
            raise KeyProblemError(
                f"zones.{other}.order",
                f"it overlaps zones.{one} near ({round(x, 2) + 0:.4g} m, {round(y, 2) + 0:.4g} m); "
                f"give order = {(drawn[one].order or 0) + 1} to the one that lies on top",
            )
    seen = {[*case.rocks][number] for number in regions(case.geology, frame)}
    for key in (f"zones.{name}" for name in drawn if f"zones.{name}" not in seen):
        raise KeyProblemError(f"{key}.order", "other zones hide all of it; give it a higher one")


def _mesh(case: DeepTunnelCase) -> None:
    for key in case.shaping_keys:
        for other in ("file", "radial_cells", "ring_cells"):
            if getattr(case.mesh, other):
                raise KeyProblemError(f"mesh.{other}", f"the mesh must follow {key}; remove it")
    if case.mesh.outer_radius and case.mesh.outer_radius < 1.5 * case.profile_reach:
        raise KeyProblemError(
            "mesh.outer_radius",
            f"the box must reach beyond stress.surface; give {1.5 * case.profile_reach:.4g} m",
        )
    if case.mesh.outer_radius and case.mesh.outer_radius < case.zones_reach:
        raise KeyProblemError(
            "mesh.outer_radius",
            f"the mesh must take in every zone; give over {case.zones_reach:.4g} m",
        )
