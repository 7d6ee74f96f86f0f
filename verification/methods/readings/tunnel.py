"""From a solved tunnel model to a Solution."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from analytic.exact.marching import Marching
from analytic.problem import OutOfRangeError
from fem import Contract, Excavation
from fem.rock import recovery
from fem.rock.continuum import distance_from_axis
from fem.rock.meshed_ground import MeshedGround
from fem.stages import Stage
from fem.tunnel import Observer
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import NotApplicableError
from verification.cases.features import F
from verification.methods import progress
from verification.methods.formulas.profiles import SNAPS_BACK
from verification.methods.modelling.rings import RELAXED, boundary_assumption, field_of
from verification.methods.modelling.staging import (
    circle_of,
    doubts_on_the_face,
    has_net_force,
    staging_assumptions,
)
from verification.methods.quantities import name_at, quantity, scale_of
from verification.methods.readings import section
from verification.methods.readings.at_rest import describe_rest
from verification.methods.readings.beds import beds_of
from verification.methods.readings.recorder import Recorder, by_name, loads_of
from verification.methods.readings.stage_ends import state_now
from verification.methods.readings.supports import bolt_profile, lining_forces
from verification.methods.solution import (
    CASE_EQUATIONS,
    FINITE_BOUNDARY,
    PLASTIC,
    SETTLEMENT,
    SMEARED_BOLTS,
    Gauge,
    Peak,
    Solution,
    StandIn,
)

# The spread of the wall's displacement at which a symmetric problem has lost its symmetry.
ASYMMETRY = 1e-3
NET_LOAD = (
    "A load that does not balance moves endless rock the more, the further that reaches. So the "
    "crown's and the invert's movements are those against the rock at the end of the mesh."
)
# The share by which a volume loss may be missed.
VOLUME_SLACK = 0.01
TOO_LATE = StandIn(
    "unknown",
    "the ground loses more than the volume loss",
    "give a greater volume_loss, or release less before it",
)
TOO_STIFF = StandIn(
    "unknown",
    "all of the stress is released before the volume loss is reached",
    "give a smaller volume_loss, or softer ground",
)


def solution_of(
    case: DeepTunnelCase,
    state: Excavation,
    in_rings: bool,
    stages: Sequence[Sequence[Stage]] = (),
    after_step: Observer = lambda _: None,
    logged: bool = False,
) -> Solution:
    """Takes an undisturbed model through its stages, and reads the result.

    in_rings: whether the Gauss points lie on circles round a symmetric tunnel.
    stages: the model's own, grouped as the case has them. logged: whether to keep a logbook.
    """
    ground, reaction, by_stage = state.ground, {0.0: 0.0}, dict[str, float]()
    recorder = Recorder(case, state, not (in_rings or ground.axisymmetric))
    log, action = [dict[str, float]()], 0
    is_staged = bool(case.parts or case.later_keys) or case.takes_time
    ends, reached, pecks = list[Solution](), list[float](), list[float]()

    def enter() -> None:
        row = {"time": state.clock.time, "stage": number, "action": action}
        log.append(row | _at_this_moment(case, recorder, True))

    def record(state: Excavation) -> None:
        if logged and state.clock.time > log[-1].get("time", 0):
            enter()
        reaction[state.released] = ground.wall_displacement()
        after_step(state)
        progress.note(f"{len(ground.mesh.cells):,} cells, {state.released:.0%} released")

    for number, group in enumerate(stages or [state.model.stages], start=1):
        for stage in group:
            action += 1
            recorder.perform(stage, number, record)
            if logged:
                enter()
            if case.stress.depth and state.dug and state.released:
                pecks.append(section.peck_now(case, recorder).max())
            if isinstance(stage, Contract):
                by_stage["release_share"] = state.released
                reached.append(ground.wall_displacement() / stage.displacement)
        if not ground.axisymmetric:
            ends.append(state_now(case, state))
        if is_staged:
            values = _at_this_moment(case, recorder, False)
            by_stage |= {name_at(number, name): float(value) for name, value in values.items()}
    ground.forget_stiffness()
    solution = _described(case, recorder, in_rings)
    solution.stages = ends
    if pecks:
        solution.peaks[SETTLEMENT] = replace(solution.peaks[SETTLEMENT], ends=(max(pecks),))
    for share in (one for one in reached if abs(one - 1) > VOLUME_SLACK):
        missed = TOO_STIFF if share < 1 else TOO_LATE
        solution.warnings.append(f"{missed.text}; {missed.mend}")
        solution.stand_ins.append(missed)
    # The first row is the ground at rest. A support that is not there yet carries nothing.
    solution.log = {name: np.array([row.get(name, 0.0) for row in log]) for name in log[-1]}
    if not (case.supports or is_staged):
        shares, closure = np.array([*reaction.items()]).T
        pressure = case.mean_stress + shares * (case.tunnel.support_pressure - case.mean_stress)
        solution.profiles["ground_reaction"] = {
            "support_pressure": pressure,
            "wall_displacement": closure,
        }
    values = solution.quantities = solution.quantities | by_stage
    solution.scales = {name: scale_of(case, name, values) for name in values}
    return solution


def _at_this_moment(case: DeepTunnelCase, recorder: Recorder, in_full: bool) -> dict[str, float]:
    """in_full: with all that a gauge could read, and not only what a stage's results show."""
    state, loads = recorder.state, loads_of(case, recorder.now)
    values = {name: x for name, x in loads.items() if in_full or quantity(name).name == name}
    if in_full or not recorder.on_section:
        values["wall_displacement"] = state.ground.wall_displacement()
    if recorder.on_section:
        return values | section.movement_of(case, recorder)
    if in_full and not state.ground.axisymmetric:
        return values | section.points_of(case, state)
    return values


def _described(case: DeepTunnelCase, recorder: Recorder, in_rings: bool) -> Solution:
    state, ground, field = recorder.state, recorder.state.ground, field_of(recorder.state)
    solution = Solution({}, mesh=field, peaks=recorder.peaks)
    solution.details = {"cells": len(ground.mesh.cells), "unknowns": ground.size}
    _describe_rock(case, ground, solution, in_rings)
    if case.is_bottomless:
        field.drift, field.datum = recorder.movement.drift(), recorder.movement.trough()[0]
    if F.BEDS in case.features:
        solution.details["beds"] = beds_of(case, ground)
    if state.bolts:
        solution.profiles["bolt"] = bolt_profile(state)
    if state.linings and case.is_radial:
        thrust = sum(one.section_forces().thrust.mean() for one in state.linings.values())
        solution.quantities["lining_pressure"] = thrust / case.radius
    if not ground.axisymmetric:
        field.linings = [
            lining_forces(case, state, table.name)._replace(number=number)
            for number, table in enumerate(case.linings, start=1)
            if table.name in state.linings
        ]
    if recorder.on_section:
        section.describe_section(case, recorder, solution)
        for name, peak in by_name(case, recorder.peaks).items():
            solution.details["places"][name] = section.rounded(peak.place)
    elif not ground.axisymmetric:
        section.describe_circle(case, state, solution)
    if case.limits.plastic_radius:
        # Rock that has yielded stays so, and the last value is the worst.
        solution.peaks[PLASTIC] = Peak(solution.quantities["plastic_radius"])
    if case.water and case.water.permeability:
        discharge = state.seepage.discharge if state.seepage else 0.0
        solution.quantities["inflow"] = discharge * case.water.permeability / case.water.unit_weight
    solution.quantities |= loads_of(case, recorder.peaks)
    _state_the_model(case, state, solution, in_rings)
    describe_rest(case, state, solution)
    return solution


def _describe_rock(
    case: DeepTunnelCase, ground: MeshedGround, solution: Solution, in_rings: bool
) -> None:
    quantities = solution.quantities
    if not case.is_radial and not ground.axisymmetric:
        quantities["wall_displacement"] = ground.wall_displacement()
        solution.sample = partial(recovery.sample, ground)
        return
    if in_rings or ground.axisymmetric:
        quantities["plastic_radius"] = recovery.plastic_front(ground) or case.radius
    else:
        quantities["plastic_radius"] = recovery.equal_area_plastic_radius(ground)
    quantities["wall_displacement"] = ground.wall_displacement()
    if case.ring_thickness and case.is_radial:
        front = quantities["plastic_radius"]
        yielded = _yielded_share(ground, case.radius, case.ring_thickness, front)
        quantities["stability_coefficient"] = 1 - yielded
        # Rock that has yielded stays so, and the last value is the worst.
        solution.peaks[Gauge("stability_coefficient")] = Peak(1 - yielded, case.steps()[-1].stage)
    quantities["wall_hoop_stress"] = recovery.mean_hoop_stress(ground, not in_rings)
    solution.profiles["radial"] = recovery.ring_profile(ground)._asdict()


def _yielded_share(ground: MeshedGround, radius: float, thickness: float, front: float) -> float:
    """Of the ring's thickness. The weaker rock behind may yield while some of the ring does not."""
    if front <= radius + thickness:
        return max(front - radius, 0) / thickness
    radii = distance_from_axis(ground.rock.positions.reshape(-1, 2), ground.axisymmetric)
    inside = radii < radius + thickness
    yielded = ground.rock.plastic_strain[inside] > 0
    return float(np.average(yielded, weights=(ground.rock.weights.ravel() / radii)[inside]))


def _state_the_model(
    case: DeepTunnelCase, state: Excavation, solution: Solution, in_rings: bool
) -> None:
    ground, assumptions = state.ground, solution.assumptions
    solution.equations = CASE_EQUATIONS
    if case.stress.depth:
        x, y = ground.mesh.points.T
        assumptions.append(
            f"{len(ground.mesh.cells):,} eight-node cells in a box out to x = {x.max():.4g} m and "
            f"y = {y.min():.4g} m, on {'rollers' if case.is_bottomless else 'a firm base'}."
        )
    else:
        assumptions.append(boundary_assumption(case.mesh, ground.mesh))
        assumptions += [NET_LOAD] if has_net_force(case) else []
    assumptions += staging_assumptions(case)
    solution.stand_ins += doubts_on_the_face(case)
    if case.is_bottomless and (case.mesh.outer_radius or case.mesh.file):
        solution.equations, solution.simplification = FINITE_BOUNDARY, "its rock ends at the box"
    if case.mesh.outer_boundary == "traction":
        # A mesh file's boundary is not the one that the axisymmetric slice has by default.
        own_boundary = bool(case.mesh.file) == (not in_rings)
        solution.equations = FINITE_BOUNDARY if own_boundary else "another finite boundary"
        if F.CUT_OFF not in case.features:
            solution.simplification = "its rock ends at a far boundary"
    discrete = any(bolts.layout.room for bolts in state.bolts.values())
    if discrete:
        assumptions.append(
            "Each bolt is a line of trusses, which in plane strain stands for a row along the "
            "tunnel."
        )
    elif case.bolts:
        assumptions.append("The bolts are smeared round the tunnel.")
        if case.discrete_bolts:
            solution.equations = SMEARED_BOLTS
    if in_rings and not ground.axisymmetric and not discrete:
        solution.details["asymmetry"] = spread = recovery.asymmetry(ground)
        if spread > ASYMMETRY:
            solution.warnings.append(
                f"the solution lost its symmetry: the wall's displacement varies by {spread:.1%}"
            )
    if ground.rock.state.get("weakened", np.zeros(1)).any():
        solution.warnings += _snap_backs(case, state)
    if state.relaxed and ground.rock.plastic_strain.any():  # or else it was a lining's contact
        solution.warnings.append(RELAXED)


def _snap_backs(case: DeepTunnelCase, state: Excavation) -> Iterator[str]:
    """Of the whole model; or else of the rock itself, as the equivalent circle shows it."""
    if snaps := state.weakening.snaps:
        released, growth = max(snaps, key=lambda snap: snap.growth)
        yield (
            f"the ground snaps back at {released:.0%} of a release. It was followed under a "
            f"constant load to its next equilibrium, which adds {growth:.0%} to the movement; real "
            "rock may fail violently there"
        )
        return
    with suppress(ArithmeticError, OutOfRangeError, NotApplicableError):
        circle = circle_of(case)
        circle = replace(circle, support_pressure=circle.in_situ, pore_pressure=0.0)
        cavity = case.host_rock.exact(circle)
        cavity = cavity.under(max(cavity.critical_pressure / 10, 0))
        if isinstance(cavity, Marching) and cavity.snap_back_radii:
            yield f"{SNAPS_BACK}; each point was followed to its next equilibrium"
