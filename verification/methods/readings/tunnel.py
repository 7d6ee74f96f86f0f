"""From a solved tunnel model to a Solution."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from analytic.exact.marching import Marching
from analytic.problem import OutOfRangeError
from fem import Excavation
from fem.rock import recovery
from fem.rock.continuum import distance_from_axis
from fem.rock.meshed_ground import MeshedGround
from fem.stages import Stage
from fem.tunnel import Observer
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import NotApplicableError
from verification.methods import progress
from verification.methods.formulas.profiles import SNAPS_BACK
from verification.methods.headline import LINING, has_stage_results, name_at
from verification.methods.modelling.rings import RELAXED, boundary_assumption, field_of
from verification.methods.modelling.staging import circle_of, staging_assumptions
from verification.methods.readings.logbook import Logbook
from verification.methods.readings.section import (
    describe_circle,
    describe_section,
    movement_of,
)
from verification.methods.readings.supports import (
    SupportLoads,
    bolt_profile,
    lining_forces,
)
from verification.methods.solution import CASE_EQUATIONS, FINITE_BOUNDARY, SMEARED_BOLTS, Solution

# The spread of the wall's displacement at which a symmetric problem has lost its symmetry.
ASYMMETRY = 1e-3


def scales_of(case: DeepTunnelCase) -> dict[str, float]:
    """For quantities that can be near zero, the size that their error bands are taken over."""
    stress, radius = case.mean_stress, case.radius
    places = ("wall", "crown", "sidewall", "invert")
    return {f"{place}_hoop_stress": stress for place in places} | {
        "stability_coefficient": 1.0,
        "bolt_force": 1.0,
        "bond_stress": 1.0,
        "lining_utilisation": 1.0,
        "lining_pressure": 1e-4 * stress,
        "lining_thrust": 1e-4 * stress * radius,
        "lining_moment": 1e-6 * stress * radius**2,
    }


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
    loads = SupportLoads(case, not (in_rings or ground.axisymmetric))
    hardens = any(lining.hardening for lining in case.linings)
    logbook, action = Logbook(case, loads.on_section), 0

    def record(state: Excavation) -> None:
        if logged and state.clock.time > logbook.rows[-1].get("time", 0):
            logbook.enter(state, number, action)
        reaction[state.released] = ground.wall_displacement()
        if hardens and state.linings_at_rest():  # it may be worst while it is young
            loads.read(state)
        after_step(state)
        progress.note(f"{len(ground.mesh.cells):,} cells, {state.released:.0%} released")

    for number, group in enumerate(stages or [state.model.stages], start=1):
        for stage in group:
            action += 1
            state.perform(stage, record)
            if logged:
                logbook.enter(state, number, action)
        if has_stage_results(case):
            values = loads.read(state) | _movement(case, state, loads.on_section)
            by_stage |= {name_at(number, name): float(value) for name, value in values.items()}
    loads.read(state)
    ground.forget_stiffness()
    field = field_of(state)
    if not ground.axisymmetric:
        field.linings = [lining_forces(case, state, table) for table in case.linings]
    solution = Solution({}, mesh=field)
    solution.details = {"cells": len(ground.mesh.cells), "unknowns": ground.size}
    solution.log = logbook.columns()
    _describe_rock(case, ground, solution, in_rings)
    if not (case.supports or has_stage_results(case)):
        shares, closure = np.array([*reaction.items()]).T
        pressure = case.mean_stress + shares * (case.tunnel.support_pressure - case.mean_stress)
        solution.profiles["ground_reaction"] = {
            "support_pressure": pressure,
            "wall_displacement": closure,
        }
    if state.bolts:
        solution.profiles["bolt"] = bolt_profile(state)
    if state.linings and not case.departures():
        thrust = sum(one.section_forces().thrust.mean() for one in state.linings.values())
        solution.quantities["lining_pressure"] = thrust / case.radius
    if not ground.axisymmetric:
        (describe_circle if in_rings else describe_section)(case, state, solution)
    if case.water and case.water.permeability:
        discharge = state.seepage.discharge if state.seepage else 0.0
        solution.quantities["inflow"] = discharge * case.water.permeability / case.water.unit_weight
    loads.add_to(solution)
    solution.quantities |= by_stage
    _scale_like_their_kind(case, solution)
    _state_the_model(case, state, solution, in_rings)
    return solution


def _movement(case: DeepTunnelCase, state: Excavation, on_section: bool) -> dict[str, float]:
    if on_section:
        return movement_of(case, state)
    return {"wall_displacement": state.ground.wall_displacement()}


def _scale_like_their_kind(case: DeepTunnelCase, solution: Solution) -> None:
    """The band of a stage's or a support's own value is taken over the headline value."""
    values, scales = solution.quantities, scales_of(case) | solution.scales
    largest = abs(values.get("largest_wall_displacement", values["wall_displacement"]))
    for name in values.keys() - scales.keys():
        for kind in (*LINING, "bolt_force", "bond_stress"):
            if name.endswith(f"_{kind}"):
                solution.scales[name] = max(abs(values[kind]), scales[kind])
        if name.startswith("stage_"):
            solution.scales.setdefault(name, largest)


def _describe_rock(
    case: DeepTunnelCase, ground: MeshedGround, solution: Solution, in_rings: bool
) -> None:
    quantities = solution.quantities
    if case.departures() and not ground.axisymmetric:
        quantities["wall_displacement"] = ground.wall_displacement()
        solution.sample = partial(recovery.sample, ground)
        return
    if in_rings or ground.axisymmetric:
        quantities["plastic_radius"] = recovery.plastic_front(ground) or case.radius
    else:
        quantities["plastic_radius"] = recovery.equal_area_plastic_radius(ground)
    quantities["wall_displacement"] = ground.wall_displacement()
    if case.ring_thickness and not case.departures():
        front = quantities["plastic_radius"]
        yielded = _yielded_share(ground, case.radius, case.ring_thickness, front)
        quantities["stability_coefficient"] = 1 - yielded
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
    assumptions += staging_assumptions(case)
    if case.is_bottomless and (case.mesh.outer_radius or case.mesh.file):
        solution.equations, solution.simplification = FINITE_BOUNDARY, "its rock ends at the box"
    if case.mesh.outer_boundary == "traction":
        # A mesh file's boundary is not the one that the axisymmetric slice has by default.
        own_boundary = bool(case.mesh.file) == (not in_rings)
        solution.equations = FINITE_BOUNDARY if own_boundary else "another finite boundary"
        solution.simplification = "its rock ends at the outer boundary"
    discrete = any(bolts.layout.room for bolts in state.bolts.values())
    if discrete:
        assumptions.append(
            "Each bolt is a line of trusses, which in plane strain stands for a row along the "
            "tunnel."
        )
    elif case.bolts:
        assumptions.append("The bolts are smeared round the tunnel.")
        if case.discrete_bolts:
            solution.equations, solution.simplification = SMEARED_BOLTS
    if in_rings and not ground.axisymmetric and not discrete:
        solution.details["asymmetry"] = spread = recovery.asymmetry(ground)
        if spread > ASYMMETRY:
            solution.warnings.append(
                f"the solution lost its symmetry: the wall's displacement varies by {spread:.1%}"
            )
    if ground.rock.state.get("weakened", np.zeros(1)).any():
        solution.warnings += _snap_backs(case, state)
    if state.relaxed:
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
