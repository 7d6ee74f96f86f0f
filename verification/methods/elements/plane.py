"""The axisymmetric and the plane-strain finite-element methods."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from analytic.problem import OutOfRangeError
from fem.solver.equilibrium import UnstableFlowError
from meshes import Mesh
from meshes.splitting import refine
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import NotApplicableError
from verification.cases.rocks.hoek_brown import HoekBrownModel
from verification.cases.text import listed
from verification.methods import progress
from verification.methods.accuracy.auditing import audit
from verification.methods.accuracy.elastic_twin import twin_error
from verification.methods.accuracy.levels import FEWER_MESHES, on_levels, with_bands
from verification.methods.accuracy.refining import levels_of, refined
from verification.methods.accuracy.sensitivity import (
    UNSTABLE,
    Budget,
    Level,
    Solver,
    add_extent_band,
    add_smoothing_band,
    doubts_on_standing,
)
from verification.methods.headline import headline
from verification.methods.modelling import meshing
from verification.methods.modelling.own_mesh import own_levels, own_mesh
from verification.methods.readings.tunnel import scales_of
from verification.methods.solution import Solution

# In radii: the smoothing lengths that are tried, until the flow is stable even with half of one.
SMOOTHING_LENGTHS = (0.01, 0.02, 0.04)
# Softening rock would break up round a circle. This holds it to the radial field, and leaves that
# field itself untouched.
KEEPS_SYMMETRY = 0.5
# The mesh on which half of the length is tried first, while that is cheap.
PROBED_LEVEL = 2

# Solves a case on ever finer meshes. The last level's solution has its mesh bands.
Meshes = Callable[[Solver], Iterator[Level]]


def fem_axisymmetric(case: DeepTunnelCase, logged: bool = False) -> Solution:
    if case.mesh.file and own_mesh(case).axisymmetric:
        return _on_own_mesh(case, logged)
    if case.departures():
        raise NotApplicableError(listed(case.departures()))
    meshes = _halving(partial(meshing.strip_mesh, case), case.mesh.levels)
    return _solved(Solver(case, True, True, logged=logged), meshes)


def fem_plane_strain(case: DeepTunnelCase, logged: bool = False) -> Solution:
    if case.mesh.file:
        if own_mesh(case).axisymmetric:
            raise NotApplicableError("the mesh file is axisymmetric")
        return _on_own_mesh(case, logged)
    if not meshing.refines_itself(case):
        meshes = _halving(partial(meshing.plane_mesh, case), case.mesh.levels)
        solution = _least_smoothed(
            Solver(case, False, not case.departures(), logged=logged), meshes, True
        )
        bands = [
            band.index for name, band in solution.convergence.items() if name in headline(case)
        ]
        plates = case.discrete_bolts and not case.mesh.model_fields_set
        if not plates or max(bands, default=0) <= case.solver.tolerance:
            return solution  # rings cannot be made finer at a plate alone
    return _least_smoothed(
        Solver(case, False, False, budget=Budget.of(case), logged=logged), refined, False
    )


def rough_solution(case: DeepTunnelCase, logged: bool = False) -> Solution:
    """Plane strain on one coarse mesh, with no bands and no checks."""
    regular = not (case.mesh.file or meshing.refines_itself(case))
    smoothed = not regular and any(rock.may_localise() for rock in case.rocks.values())
    solve = Solver(
        case,
        False,
        regular and not case.departures(),
        smoothed * SMOOTHING_LENGTHS[1] * case.radius,
        logged=logged,
    )
    if case.mesh.file:
        return solve(own_mesh(case).mesh, 0.5).solution
    return (
        solve(meshing.plane_mesh(case, 0.5), 0.5) if regular else next(levels_of(case, solve))
    ).solution


def _on_own_mesh(case: DeepTunnelCase, logged: bool) -> Solution:
    mesh, axisymmetric, notes, warnings = own_mesh(case)
    levels = own_levels(case, mesh)

    def split(fineness: float) -> Mesh:
        return refine(mesh, round(math.log2(fineness)) + levels - 1)

    solution = _least_smoothed(
        Solver(case, axisymmetric, False, logged=logged), _halving(split, levels), False
    )
    found = " and ".join(key for key in ("wall", "outer") if getattr(case.mesh, key) is None)
    solution.assumptions.append(
        f"The file's cells, as quadratic quadrilaterals, were split in four {levels - 1} times."
    )
    solution.assumptions += notes
    solution.warnings += warnings
    if found:
        solution.assumptions.append(f"The {found} boundary was found from the mesh's shape.")
    if levels == 1 and "levels" not in case.mesh.model_fields_set:
        solution.warnings.append(
            "the mesh is too large to refine by default, so it has no error estimate; set "
            "mesh.levels"
        )
    return solution


def _halving(mesh_at: Callable[[float], Mesh], count: int) -> Meshes:
    def meshes(solve: Solver) -> Iterator[Level]:
        levels = on_levels(lambda fineness: solve(mesh_at(fineness), fineness), count)
        finest = with_bands([level.solution for level in levels], scales_of(solve.case))
        finest.warnings += [FEWER_MESHES] * (len(levels) < count)
        return iter(levels)

    return meshes


def _least_smoothed(solve: Solver, meshes: Meshes, regular: bool) -> Solution:
    """regular: whether the meshes are rings or rays, on which shear bands seldom form."""
    case, given = solve.case, solve.case.solver.smoothing_length
    rocks = [*case.zones.values(), *(layer.material for layer in case.column)]
    if solve.axisymmetric or (given is None and not any(rock.may_localise() for rock in rocks)):
        return _solved(solve, meshes)
    # At a free wall, the friction angle of Hoek-Brown rock is 60° or more.
    curved = case.softens or any(isinstance(rock, HoekBrownModel) for rock in rocks)
    regular = regular and not case.softens
    lengths = [0.0] * regular + [share * case.radius for share in SMOOTHING_LENGTHS[curved:]]
    if case.softens and solve.in_rings and not case.discrete_bolts:
        lengths = [KEEPS_SYMMETRY * case.radius]
    for length in lengths if given is None else [given]:
        last = length in (given, lengths[-1])
        with suppress(UnstableFlowError):
            doubts = [UNSTABLE] * (given is None and length > lengths[regular])
            solution = _solved(
                replace(solve, smoothing_length=length, may_relax=last), meshes, doubts
            )
            break
    return solution


def _solved(solve: Solver, meshes: Meshes, doubts: Sequence[str] = ()) -> Solution:
    case, levels, probe, doubts = solve.case, list[Level](), None, list(doubts)
    for level in meshes(solve):
        if levels:
            levels[-1].history.forget()  # only the finest mesh is audited
        levels.append(level)
        if len(levels) == PROBED_LEVEL:
            probe = solve.halved(level)
            doubts += doubts_on_standing(case, level, probe)
    if len(levels) < PROBED_LEVEL and case.stress.depth:
        doubts += doubts_on_standing(case, levels[0], solve.halved(levels[0]))
    finest = levels[-1].solution
    finest.doubts += doubts
    finest.coarser = levels[-2].solution if len(levels) > 1 else None
    if not (solve.axisymmetric or _is_plain_circle(case)):
        finest.residuals = _second_opinion(case, levels[-1])
    if finest.convergence:
        if probe:
            add_smoothing_band(solve, levels, probe)
        add_extent_band(solve, levels[0], finest)
    finest.gives_way = bool(finest.doubts) and not case.lining
    if solve.smoothing_length and levels[-1].state.ground.rock.plastic_strain.any():
        finest.details["smoothing_length"] = solve.smoothing_length
        finest.assumptions.append(
            "Rock that softens, or dilates less than its friction, can form shear bands. They are "
            f"given a width by a smoothing length of {solve.smoothing_length:.3g} m."
        )
    return finest


def _is_plain_circle(case: DeepTunnelCase) -> bool:
    """Then the exact solution is the better check."""
    linear = all(lining.is_linear for lining in case.linings)
    return linear and not (case.departures() or case.ring_thickness or case.takes_time)


def _second_opinion(case: DeepTunnelCase, level: Level) -> dict[str, float]:
    progress.note("the elastic twin and the audit")
    found = audit(case, level.state, level.history)
    with suppress(OutOfRangeError):
        found["elastic_twin"] = twin_error(case, level.mesh)
    return found
