"""Solving on ever finer meshes with the least smoothing, and checking the finest."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import islice

from analytic.problem import OutOfRangeError
from fem.compiled.threads import aside
from fem.solver.equilibrium import UnstableFlowError
from meshes import Mesh
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.rocks.hoek_brown import HoekBrownModel
from verification.methods import progress
from verification.methods.accuracy.auditing import audit
from verification.methods.accuracy.elastic_twin import twin_error
from verification.methods.accuracy.levels import on_levels, with_bands
from verification.methods.accuracy.sensitivity import (
    UNSTABLE,
    Level,
    Solver,
    add_extent_band,
    add_smoothing_band,
    doubts_on_standing,
    note_smoothing,
    note_stated_length,
)
from verification.methods.solution import Solution, StandIn

# In radii: the smoothing lengths that are tried, until the flow is stable even with half of one.
SMOOTHING_LENGTHS = (0.01, 0.02, 0.04)
# Softening rock would break up round a circle. This holds it to the radial field, and leaves that
# field itself untouched.
KEEPS_SYMMETRY = 0.5
# The mesh on which half of the length is tried first, while that is cheap.
PROBED_LEVEL = 2
FEWEST_STEPS = 8

# Solves a case on ever finer meshes. The last level's solution has its mesh bands.
Meshes = Callable[[Solver], Iterator[Level]]


def halving(mesh_at: Callable[[float], Mesh], count: int) -> Meshes:
    def meshes(solve: Solver) -> Iterator[Level]:
        levels = on_levels(lambda fineness: solve(mesh_at(fineness), fineness), count)
        with_bands([level.solution for level in levels], count)
        return iter(levels)

    return meshes


def least_smoothed(solve: Solver, meshes: Meshes, regular: bool) -> Solution:
    """regular: whether the meshes are rings or rays, on which shear bands seldom form."""
    case, given = solve.case, solve.case.solver.smoothing_length
    rocks = [*case.zones.values(), *(layer.material for layer in case.column)]
    if solve.axisymmetric or (given is None and not any(rock.may_localise() for rock in rocks)):
        return solved(solve, meshes)
    # At a free wall, the friction angle of Hoek-Brown rock is 60° or more.
    curved = case.softens or any(isinstance(rock, HoekBrownModel) for rock in rocks)
    shares = SMOOTHING_LENGTHS[1:] if curved else SMOOTHING_LENGTHS
    lengths = [share * case.radius for share in shares]
    if case.softens and solve.in_rings and not case.discrete_bolts:
        lengths = [KEEPS_SYMMETRY * case.radius]
    usual = lengths[0]
    if given is not None:
        lengths = [given]
    elif regular and not case.softens:
        lengths = [0.0, *lengths]
    for length in lengths:
        with suppress(UnstableFlowError):
            tried = replace(solve, smoothing_length=length, may_relax=length == lengths[-1])
            solution = solved(tried, meshes, [UNSTABLE] if given is None and length > usual else [])
            break
    note_stated_length(case, solution, usual)
    return solution


def solved(solve: Solver, meshes: Meshes, doubts: Sequence[str] = ()) -> Solution:
    case, doubts, later = solve.case, list(doubts), meshes(solve)
    levels, probe = [*islice(later, PROBED_LEVEL)], None
    if len(levels) == PROBED_LEVEL or case.stress.depth:
        probe, unsettled = _probe_beside(solve, levels, later)
        doubts += unsettled
    for level in later:
        levels[-1].history.forget()  # only the finest mesh is audited
        levels.append(level)
    finest = levels[-1].solution
    finest.doubts += doubts
    finest.coarser = levels[-2].solution if len(levels) > 1 else None
    with aside(partial(_second_opinion, solve, levels[-1])) as residuals:
        if finest.convergence:
            if probe:
                add_smoothing_band(solve, levels, probe)
            add_extent_band(solve, levels)
    finest.residuals = residuals.result()
    if (case.solver.steps or math.inf) < FEWEST_STEPS:
        text = "its steps are too few to be refined with the mesh"
        finest.stand_ins.append(StandIn("unknown", text, "remove solver.steps"))
    finest.gives_way = bool(finest.doubts) and not case.lining
    if levels[-1].state.ground.rock.plastic_strain.any():
        note_smoothing(finest, solve.smoothing_length)
    return finest


def _probe_beside(
    solve: Solver, levels: list[Level], later: Iterator[Level]
) -> tuple[Level | None, list[str]]:
    """The last level with half of the smoothing length, and the doubts on whether it stands.

    Meanwhile the next level is added. The probe has a purse of its own until both end, and if it
    fails that level costs nothing, so what is left of the budget does not depend on the threads.
    """
    budget, level, failed = solve.budget, levels[-1], list[bool]()
    apart, before = replace(solve, budget=copy(budget)), budget.left if budget else 0.0

    def probed() -> tuple[Level | None, list[str]]:
        try:
            probe = apart.halved(level)
            return probe, doubts_on_standing(solve.case, probe)
        except UnstableFlowError:
            failed.append(True)
            raise

    try:
        with aside(probed) as probing:
            levels += islice(later, 1)
    finally:
        if budget and failed:
            budget.left = before
    if budget and apart.budget:
        budget.left -= before - apart.budget.left
    return probing.result()


def _is_plain_circle(case: DeepTunnelCase) -> bool:
    """Then the exact solution is the better check."""
    linear = all(lining.is_linear for lining in case.linings)
    return linear and not (not case.is_radial or case.ring_thickness or case.takes_time)


def _second_opinion(solve: Solver, level: Level) -> dict[str, float]:
    if solve.axisymmetric or _is_plain_circle(case := solve.case):
        return {}
    progress.note("the elastic twin and the audit")
    found = audit(case, level.state, level.history)
    with suppress(OutOfRangeError):
        found["elastic_twin"] = twin_error(case, level.mesh)
    return found
