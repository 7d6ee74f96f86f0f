"""Default meshes for a circular tunnel, and what is read from them; for tunnels and for creep."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from analytic.problem import UnstableGroundError
from fem import bolt_layout, recovery
from fem.arrays import Array, Indices
from fem.bolts import Bolt, Bolts
from fem.equilibrium import ConvergenceError
from fem.ground import Ground
from fem.locating import OutsideMeshError
from fem.materials.uniaxial import Uniaxial
from meshes import Mesh
from meshes.rings import graded_radii, radial_strip
from verification.cases import supports
from verification.cases.meshing import RingMesh
from verification.errors import KeyProblemError
from verification.results import Field

# In tunnel radii. A plastic zone larger than this counts as a collapse.
LARGEST_PLASTIC_ZONE = 100.0
# Where a traction boundary stands by default, in radii of the wall or of the bolts' ends.
TRACTION_RADII = 100.0


class MeshTooSmallError(ConvergenceError):
    """The infinite elements yield, which they are too coarse for."""


def pilot_front(excavate: Callable[[Mesh], Ground], radius: float, reach: float) -> float | None:
    """The plastic radius from two quick axisymmetric solves, to size the mesh; None if elastic.

    reach: the radius of the bolts' ends, or of the wall.
    """
    outer, front = 3 * LARGEST_PLASTIC_ZONE * radius + 2 * reach, None
    too_large = UnstableGroundError(f"the plastic zone passes {LARGEST_PLASTIC_ZONE:g} radii")
    for _ in range(2):
        try:
            ground = excavate(radial_strip(banded_radii([radius, reach, outer], 240, 1.0, outer)))
        except MeshTooSmallError:
            raise too_large from None
        except ConvergenceError as error:
            raise ConvergenceError(f"{error}; the ground may not stand") from None
        front = recovery.plastic_front(ground)
        if front is None:
            return None
        if front > LARGEST_PLASTIC_ZONE * radius:
            raise too_large
        outer = 1.5 * max(front, reach)
    return front


def banded_radii(breaks: Sequence[float], cells: int, fineness: float, busy: float) -> Array:
    """Cell borders through the breaks, about `cells` at a fineness of one, finer inside `busy`."""
    breaks = sorted(set(breaks))
    shares = np.array(
        [math.log(b / a) * (3 if b <= busy else 1) + 0.05 for a, b in pairwise(breaks)]
    )
    coarse = np.maximum(1, np.round(cells / 4 * shares / shares.sum()))
    return graded_radii(breaks, np.maximum(1, np.round(4 * fineness * coarse)).astype(int).tolist())


def ring_radii(
    settings: RingMesh,
    radius: float,
    reach: float,
    front: float | None,
    cells: int,
    fineness: float,
) -> Array:
    """The user's radial mesh, or by default one with a cell border on the plastic front.

    A front inside a cell makes the error jump about from mesh to mesh, and ten times larger.
    """
    busy = max(reach, front or 0)
    outer = settings.outer_radius or (
        3 * busy if settings.outer_boundary == "infinite" else TRACTION_RADII * reach
    )
    if settings.radial_cells and reach == radius:
        return graded_radii([radius, outer], [round(settings.radial_cells * fineness)])
    breaks = [radius, reach, outer]
    if front and front < 0.9 * outer and min(abs(front / other - 1) for other in breaks) > 2e-3:
        breaks.append(front)
    return banded_radii(breaks, settings.radial_cells or cells, fineness, busy)


def ring_cells(settings: RingMesh, radius: float, bolts: supports.Bolts | None) -> int:
    """Round a quarter. A symmetric answer needs few, and few keep it from localising."""
    if bolts and bolts.model == "discrete":
        return settings.ring_cells or 4 * max(4, round(math.pi / 2 * radius / bolts.ring_spacing))
    return settings.ring_cells or 8


def install_bolts(
    ground: Ground,
    table: supports.Bolts,
    segments: int,
    discrete: bool,
    bar: Uniaxial | None = None,
    edges: Indices | None = None,
) -> Bolts:
    arc = getattr(table, "arc", 2 * math.pi)
    pattern = bolt_layout.Pattern(table.length, table.ring_spacing, table.axial_spacing, arc)
    layout = (
        bolt_layout.discrete(ground, pattern)
        if discrete
        else bolt_layout.smeared(ground, pattern, edges)
    )
    girth, bond = math.pi * table.bar_diameter, None
    if table.type == "grouted":
        bond = Uniaxial(table.bond * girth, (table.bond_strength or math.inf) * girth)
    bar = bar or Uniaxial(table.young_modulus * table.bar_area, table.yield_force)
    bolt = Bolt(
        bar, bond, table.pretension, bool(table.face_plate), table.plate_width, table.anchor_width
    )
    try:
        return Bolts(ground, bolt, layout, segments)
    except OutsideMeshError as error:
        raise KeyProblemError("bolts.length", f"{error}; shorten the bolts") from None


def check_far_rock(ground: Ground) -> None:
    if ground.far_rock and recovery.plastic_strain(ground.far_rock).any():
        raise MeshTooSmallError(
            "the plastic zone passes the mesh; extend it, as with mesh.outer_radius"
        )


def field_of(ground: Ground, bolts: Bolts | None) -> Field:
    """Stress is the mean over each cell, as xx, yy, zz and xy with compression positive."""
    cells = len(ground.rock.unknowns)
    stress = ground.rock.state["stress"].reshape(cells, -1, 4).mean(axis=1)
    plastic = recovery.plastic_strain(ground.rock).reshape(cells, -1).mean(axis=1)
    lines = None
    if bolts and bolts.layout.room:
        lines = np.stack([bolts.layout.heads, bolts.layout.tips], axis=1)
    point_data = {"displacement": ground.node_displacements()}
    return Field(
        ground.mesh.points,
        ground.rock.unknowns[:, ::2] // 2,
        point_data,
        {"stress": stress, "plastic_strain": plastic},
        lines,
    )


def boundary_assumption(settings: RingMesh, mesh: Mesh) -> str:
    outer = np.abs(mesh.points).max()
    beyond = (
        "infinite elements beyond"
        if settings.outer_boundary == "infinite"
        else "the in-situ traction there"
    )
    return f"{len(mesh.cells):,} eight-node cells out to {outer:.4g} m, with {beyond}."
