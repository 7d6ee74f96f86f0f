"""The mesh of a tunnel case: rings for a circle, and rays for any other section."""

import math

import numpy as np

from fem.arrays import Array
from meshes import Mesh
from meshes.openings import Box, section_mesh
from meshes.rings import graded_radii, quarter_ring, radial_strip
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.features import UNEVEN, F
from verification.cases.rocks.elastic import ElasticModel
from verification.methods.modelling.rings import pilot_front, ring_cells, ring_radii
from verification.methods.modelling.terrain import contacts_on_walls
from verification.methods.modelling.tunnel import model_of
from verification.methods.registry import once_per_case

# Under gravity, the box reaches this many depths: of the tunnel, or else of a firm base.
BOX_OVER_DEPTH, BOX_OVER_BASE = 30.0, 8.0
# With no base, the weight that is dug out changes the closures by about 6·size²/(depth·box).
BOX_OVER_WEIGHT = 4000.0
NEAR_FRONT = np.array([-0.03, -0.01, -0.005, -0.002, 0.002, 0.005, 0.01, 0.03])


@once_per_case
def expected_front(case: DeepTunnelCase) -> float | None:
    if case.mesh.radial_cells and case.mesh.outer_radius:
        return None
    reach = case.radius + case.ring_thickness
    return pilot_front(
        lambda mesh: model_of(case, mesh, True, 0.5), case.radius, reach, case.water_radius
    )


def _marks(case: DeepTunnelCase) -> list[float]:
    """Softening rock breaks point by point, so cells crowd round its front."""
    marks, front = [case.water_radius] if case.water_radius else [], expected_front(case)
    if case.softens and front and not case.mesh.radial_cells:
        marks += [mark for mark in front * (1 + NEAR_FRONT) if mark > 1.001 * case.radius]
    return marks


def strip_mesh(case: DeepTunnelCase, fineness: float) -> Mesh:
    reach = case.radius + case.ring_thickness
    cells = 512 if case.softens else 256
    return radial_strip(
        ring_radii(case, reach, expected_front(case), cells, fineness, _marks(case))
    )


def plane_mesh(case: DeepTunnelCase, fineness: float) -> Mesh:
    if not case.is_radial:
        return _section_mesh(case, fineness)
    reach, cells = case.radius + case.ring_thickness, 48 if case.discrete_bolts else 128
    radii = ring_radii(case, reach, expected_front(case), cells, fineness, _marks(case))
    far = max((1.05 * math.hypot(*point) for point in case.points.values()), default=0)
    if far > radii[-1] and case.mesh.is_default:
        radii = np.append(radii, graded_radii([radii[-1], far], [math.ceil(32 * fineness)])[1:])
    return quarter_ring(radii, max(1, round(fineness * _ring_cells(case))))


def _ring_cells(case: DeepTunnelCase) -> int:
    cells = max(ring_cells(case.mesh, case.radius, one) for one in (None, *case.discrete_bolts))
    if case.later_keys and not case.mesh.ring_cells:
        return max(cells, 16)  # with 8, the edges' curvature and so the moment are 0.24 % low
    return cells


def refines_itself(case: DeepTunnelCase) -> bool:
    """Rings and rays are for what has an exact solution, and for cell counts that the case sets."""
    given = case.mesh.radial_cells or case.mesh.ring_cells
    return not case.is_radial and not (given or is_smooth_and_elastic(case))


def is_smooth_and_elastic(case: DeepTunnelCase) -> bool:
    smooth = case.tunnel.is_plain and case.tunnel.shape in ("circle", "ellipse")
    others = (
        case.stress.depth or case.stress.rotation or case.bolts or case.is_divided or case.is_wet
    )
    linear = all(lining.is_linear for lining in case.linings)
    linear = linear and not case.features & {*UNEVEN, F.UNBONDED}
    return smooth and linear and isinstance(case.rock, ElasticModel) and not others


def corners_of(case: DeepTunnelCase) -> Array:
    """Of the outlines, and where a lining ends, the rock changes, or two parts' walls meet."""
    corners = [*(one.corners for one in case.tunnel.openings), contacts_on_walls(case)]
    if case.is_divided:
        points, normals, _ = case.division.wall
        marks = [case.division.covers(one, points, normals) for one in case.linings]
        for mark in (*marks, case.division.part_behind(points, normals)):
            corners.append(points[mark != np.roll(mark, 1)])
        corners += [run for one in case.linings if one.against for run in case.division.faces(one)]
    return np.vstack(corners)


def outside_of(case: DeepTunnelCase) -> float | Box:
    size, given = np.ptp(case.bounds, axis=0).max() / 2, case.mesh.outer_radius
    if not (depth := case.stress.depth):
        points = [math.dist(point, case.bounds.mean(axis=0)) for point in case.points.values()]
        far = max(12 * size + 2 * case.ring_thickness, 1.2 * max(points, default=0))
        if case.geology.bodies:  # infinite elements know only the rock at the mesh's end
            far = max(4 * far, 2 * case.zones_reach, case.water_radius)
        elif case.water_radius and not given:  # so that the mesh ends where the drawdown does
            return max(
                case.water_radius, 3 * size + case.ring_thickness, 1.2 * max(points, default=0)
            )
        return given or far * (4 if case.mesh.outer_boundary == "traction" else 1)
    reach = max(case.surface_reach, case.profile_reach)
    if base := case.stress.base_depth:
        return Box(depth, given or max(size, reach) + BOX_OVER_BASE * base, base - depth, firm=True)
    relief = np.ptp([y for _, y in case.stress.surface or [(0, depth)]])
    far = given or max(
        BOX_OVER_DEPTH * max(case.axis_depth + size, reach, relief),
        BOX_OVER_WEIGHT * size**2 / case.axis_depth,
    )
    return Box(depth, far, far - case.bounds[:, 1].mean())


def _section_mesh(case: DeepTunnelCase, fineness: float) -> Mesh:
    # Elastic rock is cheap, and its stress peaks are sharp.
    elastic = isinstance(case.rock, ElasticModel) and not case.layers
    radial, ring = case.mesh.radial_cells or (64 if elastic else 48), 48 if elastic else 24
    ring = case.mesh.ring_cells or max(ring, _ring_cells(case))
    coarsening = 2 ** (case.mesh.levels - 1)
    radial, ring = (max(1, round(cells / coarsening)) for cells in (radial, ring))
    return section_mesh(
        case.section, outside_of(case), radial, ring, refine=max(1, round(coarsening * fineness))
    )
