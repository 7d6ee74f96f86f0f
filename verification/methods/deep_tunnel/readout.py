"""From a solved tunnel model to a Solution."""

import math
from functools import partial

import numpy as np

from fem import Excavation
from fem.rock import recovery
from fem.rock.continuum import distance_from_axis
from fem.rock.meshed_ground import MeshedGround
from fem.supports.bolts import InstalledBolts
from fem.tunnel import Observer
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.methods import progress
from verification.methods.deep_tunnel.section_readout import describe_circle, describe_section
from verification.methods.deep_tunnel.staging import staging_assumptions, supports_of
from verification.methods.rings import RELAXED, boundary_assumption, field_of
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
        "lining_pressure": 1e-4 * stress,
        "lining_thrust": 1e-4 * stress * radius,
        "lining_moment": 1e-6 * stress * radius**2,
    }


def solution_of(
    case: DeepTunnelCase, state: Excavation, in_rings: bool, after_step: Observer = lambda _: None
) -> Solution:
    """Takes an undisturbed model through its stages, and reads the result.

    in_rings: whether the Gauss points lie on circles round a symmetric tunnel.
    """
    ground, reaction = state.ground, [(0.0, 0.0)]

    def record(state: Excavation) -> None:
        reaction.append((state.released, ground.wall_displacement()))
        after_step(state)
        progress.note(f"{len(ground.mesh.cells):,} cells, {state.released:.0%} released")

    solution = Solution({}, mesh=field_of(state.run(record)))
    ground.forget_stiffness()
    solution.details = {"cells": len(ground.mesh.cells), "unknowns": ground.size}
    _describe_rock(case, ground, solution, in_rings)
    if not supports_of(case):
        shares, closure = np.array(reaction).T
        pressure = case.mean_stress + shares * (case.tunnel.support_pressure - case.mean_stress)
        solution.profiles["ground_reaction"] = {
            "support_pressure": pressure,
            "wall_displacement": closure,
        }
    if bolts := state.bolts.get("bolts"):
        _describe_bolts(bolts, solution)
    if lining := state.linings.get("lining"):
        _, thrust, moment = lining.section_forces()
        solution.quantities.update(lining_thrust=thrust.max(), lining_moment=np.abs(moment).max())
        if not case.departures():
            solution.quantities["lining_pressure"] = thrust.mean() / case.radius
    if not ground.axisymmetric:
        (describe_circle if in_rings else describe_section)(case, state, solution)
    _state_the_model(case, state, solution, in_rings)
    return solution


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


def _describe_bolts(bolts: InstalledBolts, solution: Solution) -> None:
    """The peaks, and the profile of the bolt that carries the most."""
    forces, bond = bolts.forces(), bolts.bond_forces() / (math.pi * bolts.description.diameter)
    line = np.abs(forces).max(axis=1).argmax()
    solution.quantities["bolt_force"] = forces[line, np.abs(forces[line]).argmax()]
    nodes = np.linspace(0, bolts.layout.length, bond.shape[1])
    profile = {"distance": nodes, "force": np.repeat(forces[line], 2)}
    if bolts.bond:
        solution.quantities["bond_stress"] = np.abs(bond).max()
        middles = (bond[line, 1:] + bond[line, :-1]) / 2
        profile = {
            "distance": (nodes[1:] + nodes[:-1]) / 2,
            "force": forces[line],
            "bond_stress": middles,
        }
    solution.profiles["bolt"] = profile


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
        if case.bolts.model == "discrete":
            solution.equations, solution.simplification = SMEARED_BOLTS
    if in_rings and not ground.axisymmetric and not discrete:
        solution.details["asymmetry"] = spread = recovery.asymmetry(ground)
        if spread > ASYMMETRY:
            solution.warnings.append(
                f"the solution lost its symmetry: the wall's displacement varies by {spread:.1%}"
            )
    if state.relaxed:
        solution.warnings.append(RELAXED)
