"""Creep by finite elements: a tunnel model whose stages wait for each of the case's times."""

import math
from dataclasses import replace

import numpy as np

from analytic.problem import UnstableGroundError
from fem import (
    Bolts,
    Dig,
    Excavation,
    Ground,
    Install,
    Lining,
    Release,
    Stepping,
    TunnelModel,
    Wait,
)
from fem.rock import recovery
from fem.stages import Stage
from fem.supports.bolts import RIGID
from meshes import Mesh
from meshes.rings import quarter_ring, radial_strip
from verification.cases.creep import CreepCase
from verification.cases.rocks.burgers import BurgersModel
from verification.cases.rocks.unified import StrengthKeys
from verification.methods import progress
from verification.methods.accuracy.levels import solve_on_levels
from verification.methods.modelling import rings
from verification.methods.modelling.supports import bolts_of, lining_of
from verification.methods.readings.utilisation import installed_stresses, worst_of
from verification.methods.registry import once_per_case
from verification.methods.solution import CASE_EQUATIONS, SMEARED_BOLTS, LiningStress, Solution


def fem_axisymmetric(case: CreepCase) -> Solution:
    return _on_levels(case, True)


def fem_plane_strain(case: CreepCase) -> Solution:
    return _on_levels(case, False)


def _model(case: CreepCase, mesh: Mesh, axisymmetric: bool, fineness: float) -> TunnelModel:
    rock, bolts, instant = case.rock, case.bolts, 0.0
    if not (rock.stands_unsupported() or bolts or case.lining or case.tunnel.support_pressure):
        raise UnstableGroundError("without cohesion it needs support")
    if isinstance(rock, BurgersModel) and not rock.shear_modulus:
        instant = (rock.kelvin_viscosity or 0) / (rock.kelvin_shear_modulus or 1) / RIGID
    infinite = case.mesh.outer_boundary == "infinite"
    supports: dict[str, Bolts | Lining] = {}
    if case.lining:
        supports["lining"] = lining_of(case.lining, 2 * math.pi * case.radius)
    if bolts:
        supports["bolts"] = bolts_of(bolts, math.ceil(32 * fineness))
    return TunnelModel(
        mesh,
        Ground(rock.material(), case.stress.in_situ, infinite, instant=instant),
        supports,
        _stages(case),
        case.tunnel.support_pressure,
        axisymmetric,
        stepping=Stepping(12 * fineness, False, True, case.solver.time_tolerance / fineness**2),
    )


def _stages(case: CreepCase) -> list[Stage]:
    tables = {"lining": case.lining, "bolts": case.bolts}
    due = {name: table.installed_at for name, table in tables.items() if table}
    stages: list[Stage] = [*(Install(name) for name in due if due[name] is None), Dig(), Release()]
    placing = {time for time in due.values() if time is not None and time <= max(case.times)}
    for time in sorted({*case.times, *placing}):
        if time in placing:
            stages += [Wait(time), *(Install(name) for name in due if due[name] == time)]
        stages += [Wait(time)] * (time in case.times)
    return stages


@once_per_case
def _expected_front(case: CreepCase) -> float | None:
    if isinstance(case.rock, StrengthKeys) and case.rock.cohesion is None:
        return None

    def just_dug(mesh: Mesh) -> TunnelModel:
        model = _model(case, mesh, True, 1)
        return replace(model, stages=model.stages[: model.stages.index(Release()) + 1])

    return rings.pilot_front(just_dug, case.tunnel.radius, case.reach)


def _on_levels(case: CreepCase, axisymmetric: bool) -> Solution:
    radius, front = case.tunnel.radius, _expected_front(case)
    cells = (64 if front else 32) if axisymmetric else (32 if front else 16)

    def solve(fineness: float) -> Solution:
        radii = rings.ring_radii(case.mesh, radius, case.reach, front, cells, fineness)
        around = max(1, round(fineness * rings.ring_cells(case.mesh, radius, case.bolts)))
        mesh = radial_strip(radii) if axisymmetric else quarter_ring(radii, around)
        return _follow(case, _model(case, mesh, axisymmetric, fineness))

    scales = {"bolt_force": 1.0, "wall_hoop_stress": case.mean_stress, "lining_utilisation": 1.0}
    solution = solve_on_levels(solve, case.mesh.levels, scales, case.times)
    solution.equations = CASE_EQUATIONS
    if case.mesh.outer_boundary == "traction":
        solution.equations = "a finite boundary"
        solution.simplification = "its rock ends at the outer boundary"
    elif case.bolts and case.bolts.model == "discrete" and axisymmetric:
        solution.equations, solution.simplification = SMEARED_BOLTS
    return solution


def _values(case: CreepCase, state: Excavation) -> dict[str, float]:
    values = {"wall_displacement": state.ground.wall_displacement()}
    if case.bolts:
        bolts = state.bolts.get("bolts")
        values["bolt_force"] = float(bolts.forces().mean(axis=0).max()) if bolts else 0.0
    if table := case.lining:
        lining = state.linings.get("lining")
        values["lining_thrust"] = float(lining.section_forces().thrust.mean()) if lining else 0.0
        if table.is_judged:
            values["lining_utilisation"] = (
                installed_stresses(table, lining)[0].use if lining else 0.0
            )
    return values


def _follow(case: CreepCase, model: TunnelModel) -> Solution:
    state, history, at_times = Excavation(model), list[dict[str, float]](), {}
    quantities: dict[str, float] = {}
    stresses: list[LiningStress] = []
    ground, cells = state.ground, len(model.mesh.cells)

    def record(state: Excavation) -> None:
        time = state.clock.time
        progress.note(f"{cells:,} cells, {time / (max(case.times) or 1):.0%} of the time")
        if state.bolts_yield():
            quantities.setdefault("yield_time", time)
        if case.lining and (lining := state.linings.get("lining")):
            stresses[:] = worst_of([*stresses, *installed_stresses(case.lining, lining)])
        if time and (not history or time > 1.3 * history[-1]["time"] or time in case.times):
            history.append({"time": time, **_values(case, state)})  # a few for each decade

    for stage in model.stages:
        state.perform(stage, record)
        if isinstance(stage, Wait):
            hoop_stress = recovery.mean_hoop_stress(ground)
            at_times[stage.until] = {**_values(case, state), "wall_hoop_stress": hoop_stress}
    ground.check_far_rock()

    if front := recovery.plastic_front(ground):
        quantities["plastic_radius"] = front
    rows = [at_times[time] for time in case.times]
    histories = {name: [row[name] for row in rows] for name in rows[0]}
    solution = Solution({**histories, **quantities}, mesh=rings.field_of(state))
    solution.lining_stresses = {"lining": stresses} if stresses else {}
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
