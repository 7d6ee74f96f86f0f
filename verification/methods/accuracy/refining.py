"""The sequence of meshes for any section: each is graded by the errors of the one before."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import scipy

from fem import ConvergenceError
from fem.arrays import Array
from fem.rock.gravity import SlopeError
from fem.rock.meshed_ground import MeshTooSmallError
from fem.rock.refinement import refined_sizes
from fem.solver.equilibrium import CollapseError
from fem.solver.system import BudgetSpentError
from meshes import Mesh
from meshes.dividing import Sizes
from meshes.filling import MeshingError
from meshes.graded import graded_mesh
from meshes.openings import Box
from meshes.site import Site, is_symmetric
from meshes.terrain import Terrain
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.linings import TunnelLining
from verification.methods.accuracy.convergence import Convergence, of_unrelated_meshes
from verification.methods.accuracy.levels import with_bands
from verification.methods.accuracy.solver import Level, Solver
from verification.methods.demands import undecided
from verification.methods.modelling.meshing import corners_of, outside_of
from verification.methods.modelling.rings import LARGEST_PLASTIC_ZONE
from verification.methods.modelling.staging import steps_of
from verification.methods.modelling.supports import joint_places
from verification.methods.modelling.surface import has_symmetric_loads, sizes_under_loads
from verification.methods.modelling.terrain import (
    bearing_on_the_tunnel,
    seams_on_walls,
    sizes_on_the_surface,
)
from verification.methods.modelling.tunnel import bolt_stations
from verification.methods.quantities import LINING, headline, lining_profile, without_limit
from verification.methods.solution import Solution

# Each mesh has this many times the cells of the one before.
GROWTH = 2.0
# Of the first mesh: its load steps and bolt segments, over those of a circle's finest mesh.
FIRST_FINENESS = 0.4
# Its cells, in radii: on the wall, and in a corner. They grow by this share of the distance.
WALL_SIZE, CORNER_SIZE, FIRST_GRADING = 0.14, 0.04, 0.35
JOINT_SIZE = 0.1
GRADING = 0.5
# On the second mesh, in radii: where a depth of yield is read.
FRONT_SIZE = 0.03
# And the least in smoothed rock, where far finer cells would only slow Newton's method. A short
# length takes cells of so many lengths, unless it is beyond the reach of any mesh.
SMOOTHED_SIZE, LENGTHS_IN_A_CELL, FINEST_SMOOTHED_SIZE = 0.025, 2.5, 0.005
RIVAL_SHARE = 0.9
# A cell is slender if a side is this many times the root of its area.
SLENDER = 1.6
# In yielding rock, values scatter by about this much from mesh to mesh, even where three agree.
SCATTER = 2e-3
# The second mesh may take this many times the solves of the first, whatever is left of the budget.
SECOND_MESH_SOLVES = 3


def site_of(case: DeepTunnelCase) -> Site:
    openings, digs = case.tunnel.openings, [step.dig for step in steps_of(case)]
    half = is_symmetric(openings) and abs(case.stress.ratios[3]) < 1e-9
    half = half and (not case.is_divided or case.division.is_symmetric(digs, case.supports))
    half = half and has_symmetric_loads(case) and not case.has_inclined_beds
    if not case.geology.is_level:
        half = half and Terrain(openings, outside_of(case), geology=case.geology).is_mirrored
    for bolts in case.bolt_sets:
        heads, axes, _ = bolt_stations(case, bolts, half)
        half = half and bool((heads + bolts.length * axes)[:, 0].min() >= case.bounds[:, 0].mean())
    half = half and all(_has_symmetric_joints(case, one) for one in case.linings)
    cuts = sorted({line for one in (*case.parts, *case.linings) for line in one.lines})
    filled, marks = case.has_cells_to_dig, case.surface_edges
    outside, joints = outside_of(case), [*joint_places(case, *case.linings)]
    if case.water and case.water.table:
        whole = Terrain(openings, outside, False, [], cuts, filled, marks, joints, case.geology)
        return replace(whole, table=case.water.profile)
    # A gravity step feels every border that the mesh does not follow, however far away.
    if case.geology.is_level and not case.has_gravity_step:
        return Site(openings, outside, half, case.levels, cuts, filled, marks, joints)
    table = case.water.table_depth if case.water else None
    levels = [case.stress.depth - table] if case.stress.depth and table else []
    return Terrain(openings, outside, half, levels, cuts, filled, marks, joints, case.geology)


def _has_symmetric_joints(case: DeepTunnelCase, lining: TunnelLining) -> bool:
    places = joint_places(case, lining)
    images = places * [-1, 1] + [case.bounds[:, 0].sum(), 0]
    misses = np.linalg.norm(places[:, None] - images, axis=2).min(axis=1, initial=math.inf)
    return bool((misses < 1e-5 * case.radius).all())


def _first_sizes(case: DeepTunnelCase, site: Site) -> Sizes:
    radius = case.radius
    walls = np.vstack([one.points[:: max(1, len(one.points) // 200)] for one in site.openings])
    points, sizes = [walls, corners_of(case)], [WALL_SIZE * radius, CORNER_SIZE * radius]
    if case.is_divided and case.linings:  # a footing is only as wide as its lining is deep
        sizes[1] = min(sizes[1], min(one.depth for one in case.linings) / 10)
    points.append(joint_places(case, *case.linings))
    sizes.append(JOINT_SIZE * radius)
    if surface := case.geology.surface:  # the settlement trough
        xs = site.centre[0] + case.axis_depth * np.arange(-2, 2.1, 0.25)
        points.append(np.column_stack([xs, surface.height_at(xs)]))
        sizes.append(case.axis_depth / 4)
    each = np.repeat(sizes, [len(some) for some in points])
    seams, widths = seams_on_walls(case)
    first = Sizes(np.vstack(points), each, FIRST_GRADING).with_more(seams, widths / 3)
    return first.with_more(*sizes_under_loads(case)).with_more(*sizes_on_the_surface(case))


def _next_sizes(case: DeepTunnelCase, level: Level) -> Sizes:
    used = level.errors > 0
    sizes = np.sqrt(level.state.ground.shapes.areas.sum(axis=1))[used]
    if not case.geology.is_level:  # the cells of a thin band are to stay slender
        corners = level.mesh.points[level.mesh.cells[used, :4]]
        longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        sizes = np.where(longest > SLENDER * sizes, longest, sizes)
    centres = level.mesh.centres()[used]
    sizes = refined_sizes(sizes, level.errors[used] * bearing_on_the_tunnel(case, centres), GROWTH)
    if level.state.smoothing and level.yields:
        least = LENGTHS_IN_A_CELL * level.state.model.smoothing_length / case.radius
        least = least if FINEST_SMOOTHED_SIZE <= least < SMOOTHED_SIZE else SMOOTHED_SIZE
        sizes = sizes.clip(least * case.radius * FIRST_FINENESS / level.fineness)
    points, finest = zip(*_goals(case, level), strict=True)
    return Sizes(np.vstack([centres, *points]), np.append(sizes, finest), GRADING)


def _goals(case: DeepTunnelCase, level: Level) -> Iterator[tuple[Array, float]]:
    """Where single values are read, with the next mesh's size there.

    Errors at a plate or a corner fall only as fast as the cells, so those cells shrink faster.
    A support that is gone by the end may have had the worst value, so it counts too.
    """
    shrink = FIRST_FINENESS / level.fineness
    places = level.solution.details["places"]
    for front in level.solution.details["fronts"]:
        yield front, FRONT_SIZE * case.radius * shrink
    for place, size in zip(*sizes_under_loads(case), strict=True):
        yield place, size * shrink**1.5
    for place, size in zip(*sizes_on_the_surface(case), strict=True):
        yield place, size * shrink
    for place, width in zip(*seams_on_walls(case), strict=True):
        yield place, width / 6 * shrink**2
    # A peak may move to any of its rivals, so they are all refined.
    most = abs(level.solution.quantities.get("bolt_force", 0))
    for bolts in level.state.placed.ever_bolts.values():
        if bolts.layout.room and not bolts.yielded:
            forces = np.abs(bolts.peak_forces())
            for head in bolts.layout.heads[forces >= RIVAL_SHARE * most]:
                yield head, bolts.description.plate_width / 3 * shrink**1.5
    if not case.linings:
        for corner in corners_of(case):  # the elastic twin needs these, where yield has hidden them
            yield corner, CORNER_SIZE / 2 * case.radius * shrink**2
        return
    depth = min(table.depth for table in case.linings)
    for number, table in enumerate(case.linings, start=1):
        lining = level.solution.profiles[lining_profile(case, number)]
        points, moment = np.column_stack([lining["x"], lining["y"]]), np.abs(lining["moment"])
        peaks = moment == scipy.ndimage.maximum_filter1d(moment, 25)
        for point in points[
            peaks & (moment > RIVAL_SHARE**3 * level.solution.quantities["lining_moment"])
        ]:
            yield point, table.depth / 3 * shrink
        if (
            table.name in level.state.placed.membranes
        ):  # its load bends it between the nodes too, all round
            yield from ((point, 2 / 3 * table.depth * shrink) for point in points)
        for point in joint_places(case, table):  # the rock behind a kink is strained without limit
            yield point, table.depth / 2 * shrink
    for name in (name for name in LINING if name in places):
        yield places[name], depth / 3 * shrink
    for corner in corners_of(case):
        yield corner, depth / 5 * shrink**2
    # The rock flows round a foot, and the nearest bolt's force follows that flow.
    for footing in level.state.contact.ever_footings:
        yield footing.places[0], depth / 60 * shrink**2
        for point in footing.places[1::8]:
            yield point, depth / 12 * shrink


def _mesh(site: Site, sizes: Sizes, cells: float | None) -> tuple[Mesh, Sizes]:
    """With about so many cells. A size that is a little different mends a mesh that fails."""
    best = None
    for attempt in range(5):
        try:
            mesh = graded_mesh(site, sizes)
        except MeshingError:
            if attempt == 4 and not best:
                raise
            sizes = sizes.scaled(0.9)
            continue
        best, excess = (mesh, sizes), len(mesh.cells) / (cells or len(mesh.cells))
        if abs(math.log(excess)) < 0.1:
            break
        sizes = replace(sizes, sizes=sizes.sizes * excess**0.55)
    assert best
    return best


def first_whole_mesh(case: DeepTunnelCase) -> Mesh:
    """Of both halves, even if one mirrors the other."""
    site = replace(site_of(case), half=False)
    return _mesh(site, _first_sizes(case, site), None)[0]


def levels_of(case: DeepTunnelCase, solve: Solver) -> Iterator[Level]:
    """Without end. A mesh that finds no equilibrium is passed over, but not two in a row."""
    site, fineness, failed = site_of(case), FIRST_FINENESS, False
    sizes, cells = _first_sizes(case, site), None
    while True:
        mesh, sizes = _mesh(site, sizes, cells)
        try:
            level = solve(mesh, fineness)
        except MeshTooSmallError:
            if case.mesh.outer_radius or isinstance(site.outside, Box):
                raise
            if site.outside > LARGEST_PLASTIC_ZONE * case.radius:
                raise CollapseError(
                    f"the plastic zone passes {LARGEST_PLASTIC_ZONE:g} radii"
                ) from None
            site = replace(site, outside=3 * site.outside)
            continue
        except ConvergenceError as error:
            if failed or isinstance(error, SlopeError):  # a finer mesh is weaker still
                raise
            sizes, failed = sizes.scaled(GROWTH**-0.5), True
        else:
            yield level._replace(site=site)
            sizes, failed = _next_sizes(case, level), False
        cells, fineness = GROWTH * len(mesh.cells), fineness * math.sqrt(GROWTH)


def _band(least: float, values: Sequence[float], scale: float) -> Convergence:
    band = of_unrelated_meshes(values, scale, math.sqrt(GROWTH))
    return replace(band, index=max(band.index, least))


def refined(solve: Solver) -> Iterator[Level]:
    """Until the headline values meet the tolerance and no limit lies within a band, or the budget
    is spent. A limit within a band is granted the budget once more.
    """
    case, budget, solutions = solve.case, solve.budget, list[Solution]()
    assert budget
    fixed, wanted = "levels" in case.mesh.model_fields_set, {*headline(case), *without_limit(case)}
    grant, reserve, widest = budget.left, budget.reserve, math.inf
    try:
        for level in levels_of(case, solve):
            solutions.append(level.solution)
            counted = solutions[-case.mesh.levels :] if fixed else solutions
            least = min(SCATTER, case.solver.tolerance / 2) if level.yields else 0.0
            bands = with_bands(counted, band_of=partial(_band, least)).convergence
            widest = max((bands[name].index for name in wanted & bands.keys()), default=math.inf)
            yield level
            if len(solutions) == 1:  # one mesh is no answer, so the next is always paid for
                work = GROWTH * len(level.mesh.cells) * level.state.ground.solves
                budget.reserve = max(reserve, SECOND_MESH_SOLVES * work)
            elif len(solutions) == 2:
                budget.reserve = reserve
            fewest = solve.fewest_meshes if level.yields else 3
            if len(solutions) < max(fewest, case.mesh.levels):
                continue
            is_open = undecided(case, level.solution)
            if fixed or (widest <= case.solver.tolerance and not is_open):
                return
            if is_open:
                budget.left, grant = budget.left + grant, 0.0
            cells = GROWTH * len(level.mesh.cells)
            if cells > budget.most_cells or 1.3 * cells * level.state.ground.solves > budget.left:
                break
    except BudgetSpentError:
        if len(solutions) < 2:
            raise
    if widest <= case.solver.tolerance:
        return
    solutions[-1].warnings.append(
        f"refinement ended short of the tolerance, at its budget of {budget.most_cells:,.0f} "
        "cells or the work that they take; solver.most_cells sets a larger one"
    )
