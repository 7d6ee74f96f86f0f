"""Creep by finite elements."""

from dataclasses import replace

import numpy as np

from fem import Excavation, Release, TunnelModel, Wait
from fem.rock import recovery
from meshes import Mesh
from meshes.rings import quarter_ring, radial_strip
from verification.cases.creep import CreepCase
from verification.cases.rocks.unified import StrengthKeys
from verification.methods import progress
from verification.methods.accuracy.levels import solve_on_levels
from verification.methods.modelling import rings
from verification.methods.modelling.creep import creep_model, stage_lists
from verification.methods.quantities import headline, scale_of
from verification.methods.readings.recorder import Recorder, loads_of
from verification.methods.registry import once_per_case
from verification.methods.solution import CASE_EQUATIONS, SMEARED_BOLTS, Gauge, Peak, Solution


@once_per_case
def _expected_front(case: CreepCase) -> float | None:
    if isinstance(case.rock, StrengthKeys) and case.rock.cohesion is None:
        return None

    def just_dug(mesh: Mesh) -> TunnelModel:
        model = creep_model(case, mesh, True, 1)
        return replace(model, stages=model.stages[: model.stages.index(Release()) + 1])

    return rings.pilot_front(just_dug, case.tunnel.radius, case.reach)


def by_elements(axisymmetric: bool, case: CreepCase) -> Solution:
    radius, front = case.tunnel.radius, _expected_front(case)
    cells = (64 if front else 32) if axisymmetric else (32 if front else 16)

    def solve(fineness: float) -> Solution:
        radii = rings.ring_radii(case, case.reach, front, cells, fineness)
        around = max(1, round(fineness * rings.ring_cells(case.mesh, radius, case.bolts)))
        mesh = radial_strip(radii) if axisymmetric else quarter_ring(radii, around)
        return _follow(case, creep_model(case, mesh, axisymmetric, fineness))

    solution = solve_on_levels(solve, case.mesh.levels, case.times)
    solution.equations = CASE_EQUATIONS
    if case.mesh.outer_boundary == "traction":
        solution.equations = "a finite boundary"
        solution.simplification = "" if case.mesh.outer_radius else "its rock ends far away"
    elif case.bolts and case.bolts.model == "discrete" and axisymmetric:
        solution.equations = SMEARED_BOLTS
    return solution


def _at_this_moment(case: CreepCase, recorder: Recorder) -> dict[str, float]:
    """A support that is not there yet carries nothing."""
    values = loads_of(case, recorder.now)
    values["wall_displacement"] = recorder.state.ground.wall_displacement()
    has = [True, case.bolts, case.lining, case.lining and case.lining.is_judged]
    return {name: values.get(name, 0.0) for name, x in zip(headline(case), has, strict=True) if x}


def _follow(case: CreepCase, model: TunnelModel) -> Solution:
    state, history, at_times = Excavation(model), list[dict[str, float]](), {}
    recorder, quantities = Recorder(case, state), dict[str, float]()
    ground, cells = state.ground, len(model.mesh.cells)

    def record(state: Excavation) -> None:
        time = state.clock.time
        progress.note(f"{cells:,} cells, {time / (max(case.times) or 1):.0%} of the time")
        if state.bolts_yield():
            quantities.setdefault("yield_time", time)
        if time and (not history or time > 1.3 * history[-1]["time"] or time in case.times):
            history.append({"time": time, **_at_this_moment(case, recorder)})  # a few a decade

    for number, stages in enumerate(stage_lists(case), start=1):
        for stage in stages:
            recorder.perform(stage, number, record)
            if isinstance(stage, Wait):
                hoop = {"wall_hoop_stress": recovery.mean_hoop_stress(ground)}
                at_times[stage.until] = _at_this_moment(case, recorder) | hoop
    ground.check_far_rock()

    if front := recovery.plastic_front(ground):
        quantities["plastic_radius"] = front
    rows = [at_times[time] for time in case.times]
    histories = {name: [row[name] for row in rows] for name in rows[0]}
    solution = Solution({**histories, **quantities}, mesh=rings.field_of(state))
    # A support that goes in after the last time carries nothing.
    idle = [] if state.bolts else [Gauge(kind, "bolts") for kind in ("bolt_force", "bond_stress")]
    if not state.linings:
        idle += [Gauge("lining_utilisation", "lining", member) for member in ("concrete", "steel")]
    solution.peaks = dict.fromkeys(idle, Peak(0.0)) | recorder.peaks
    solution.scales = {name: scale_of(case, name, {}) for name in (*histories, "bond_stress")}
    solution.details = {"cells": cells, "unknowns": ground.size, "time_steps": state.clock.steps}
    solution.assumptions = [
        rings.boundary_assumption(case.mesh, ground.mesh),
        f"{state.clock.steps} adaptive time steps.",
    ]
    solution.profiles["radial"] = recovery.ring_profile(ground)._asdict()
    if history:
        solution.profiles["history"] = {
            name: np.array([row[name] for row in history]) for name in history[0]
        }
    if state.relaxed:
        solution.warnings.append(rings.RELAXED)
    return solution
