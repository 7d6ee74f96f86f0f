"""The mesh of a tunnel case: rings for a circle, rays for any other section, or the user's own."""

import math

import numpy as np

from fem.rock.continuum import distance_from_axis, edge_shapes
from meshes import Mesh
from meshes.openings import Box, section_mesh
from meshes.rings import quarter_ring, radial_strip
from verification.cases import units
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import KeyProblemError
from verification.cases.meshing import MOST_CELLS
from verification.cases.rocks.elastic import ElasticModel
from verification.cases.text import suggest
from verification.methods.deep_tunnel.modelling import model_of
from verification.methods.registry import once_per_case
from verification.methods.rings import TRACTION_RADII, pilot_front, ring_cells, ring_radii

# By default a mesh file is refined for the error estimate only while it stays below this.
QUICK_CELLS = 6000


@once_per_case
def expected_front(case: DeepTunnelCase) -> float | None:
    if case.mesh.radial_cells and case.mesh.outer_radius:
        return None
    reach = case.radius + case.ring_thickness
    return pilot_front(lambda mesh: model_of(case, mesh, True, 0.5), case.radius, reach)


def strip_mesh(case: DeepTunnelCase, fineness: float) -> Mesh:
    reach = case.radius + case.ring_thickness
    return radial_strip(
        ring_radii(case.mesh, case.radius, reach, expected_front(case), 256, fineness)
    )


def plane_mesh(case: DeepTunnelCase, fineness: float) -> Mesh:
    if case.departures():
        return _section_mesh(case, fineness)
    discrete = bool(case.bolts and case.bolts.model == "discrete")
    reach, cells = case.radius + case.ring_thickness, 48 if discrete else 128
    radii = ring_radii(case.mesh, case.radius, reach, expected_front(case), cells, fineness)
    return quarter_ring(
        radii, max(1, round(fineness * ring_cells(case.mesh, case.radius, case.bolts)))
    )


def _section_mesh(case: DeepTunnelCase, fineness: float) -> Mesh:
    size, depth = max(case.section.span, case.section.height) / 2, case.stress.depth
    far = case.mesh.outer_radius or 12 * size + 2 * case.ring_thickness
    if case.mesh.outer_boundary == "traction" and not case.mesh.outer_radius:
        far *= 4
    outside = Box(depth, case.mesh.outer_radius or max(far, 2 * depth), far) if depth else far
    # Elastic rock is cheap, and its stress peaks are sharp.
    elastic = isinstance(case.rock, ElasticModel) and not case.layers
    radial, ring = case.mesh.radial_cells or (64 if elastic else 48), 48 if elastic else 24
    ring = case.mesh.ring_cells or max(ring, ring_cells(case.mesh, case.radius, case.bolts))
    coarsening = 2 ** (case.mesh.levels - 1)
    radial, ring = (max(1, round(cells / coarsening)) for cells in (radial, ring))
    return section_mesh(case.section, outside, radial, ring, refine=round(coarsening * fineness))


@once_per_case
def own_mesh(case: DeepTunnelCase) -> tuple[Mesh, bool]:
    """The mesh of mesh.file, and whether it is axisymmetric."""
    from meshes.files import MeshFileError, read_mesh_file

    settings = case.mesh
    assert settings.file
    try:
        source = read_mesh_file(settings.file)
        axisymmetric = (
            source.axisymmetric
            if settings.geometry is None
            else settings.geometry == "axisymmetric"
        )
        scale = units.factor(settings.unit or "m", units.LENGTH)
        mesh = source.tunnel_mesh(
            scale, settings.centre, settings.wall, settings.outer, axisymmetric
        )
    except MeshFileError as error:
        raise KeyProblemError(f"mesh.{error.subject}", f"{settings.file.name}: {error}") from None
    for name in case.zones:
        if name not in mesh.zones:
            raise KeyProblemError(
                f"zones.{name}",
                "no such group of cells; "
                f"{suggest(name, mesh.zones) if mesh.zones else 'the file has none'}",
            )
    if axisymmetric and case.departures(but_for_zones=True):
        raise KeyProblemError("mesh.geometry", f"it is axisymmetric, but {case.departures()[0]}")
    if len(mesh.cells) * 4 ** (own_levels(case, mesh) - 1) > MOST_CELLS:
        raise KeyProblemError(
            "mesh.levels", f"the finest mesh is above the limit of {MOST_CELLS:,} cells; use fewer"
        )
    _check_wall(case, mesh, axisymmetric)
    return mesh, axisymmetric


def traction_radius(case: DeepTunnelCase) -> float | None:
    """The radius of a round tunnel's traction boundary; None if it has none, or no round one."""
    if case.mesh.outer_boundary != "traction":
        return None
    if not case.mesh.file:
        return case.mesh.outer_radius or TRACTION_RADII * case.radius
    mesh, axisymmetric = own_mesh(case)
    radii = distance_from_axis(mesh.points[mesh.nodes_on("outer")], axisymmetric)
    return float(radii.mean()) if np.ptp(radii) < 0.02 * radii.mean() else None


def own_levels(case: DeepTunnelCase, mesh: Mesh) -> int:
    if "levels" in case.mesh.model_fields_set:
        return case.mesh.levels
    return int(np.clip(1 + math.log(QUICK_CELLS / len(mesh.cells), 4), 1, 3))


def _check_wall(case: DeepTunnelCase, mesh: Mesh, axisymmetric: bool) -> None:
    """The formulas use [tunnel], so the file must show the same opening."""
    x, y = edge_shapes(mesh.points[mesh.boundaries["wall"]]).positions.reshape(-1, 2).T
    outline = case.section.outline(64)
    angles = np.arctan2(outline[:, 1], outline[:, 0])
    expected = np.interp(np.arctan2(y, np.abs(x)), angles, np.linalg.norm(outline, axis=1))
    ratios = x / case.radius if axisymmetric else np.hypot(x, y) / expected
    if abs(ratios.max() - 1) > 0.05 or ratios.min() < 0.85:  # a coarse polygon's sides lie inside
        raise KeyProblemError(
            "mesh.file",
            f"its wall is {ratios.min():.3g} to {ratios.max():.3g} times as far from the centre as "
            "[tunnel] says; check mesh.unit, mesh.centre and mesh.wall",
        )
