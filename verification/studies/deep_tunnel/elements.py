"""The axisymmetric and the plane-strain finite-element methods."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from fem import recovery
from fem.arrays import Array
from fem.bolts import Bolts
from fem.equilibrium import UnstableFlowError
from fem.ground import Ground
from fem.smoothing import Smoothing
from meshes import Mesh
from meshes.splitting import refine
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.errors import NotApplicableError
from verification.results import CASE_EQUATIONS, Solution
from verification.studies.deep_tunnel import meshing
from verification.studies.deep_tunnel.excavation import Excavation, excavate, undisturbed
from verification.studies.deep_tunnel.formulas import FINITE_BOUNDARY
from verification.studies.deep_tunnel.staging import staging_assumptions, supports_of
from verification.studies.levels import solve_on_levels
from verification.studies.rings import boundary_assumption, check_far_rock, field_of
from verification.text import listed

# The spread of the wall's displacement at which a symmetric problem has lost its symmetry.
ASYMMETRY = 1e-3
# In radii: about the least that keeps an unstructured mesh of the hole free of shear bands.
SMOOTHING_LENGTH = 0.055


def fem_axisymmetric(case: DeepTunnelCase) -> Solution:
    if case.mesh.file and meshing.own_mesh(case)[1]:
        return _on_own_mesh(case)
    if case.departures():
        raise NotApplicableError(listed(case.departures()))
    return _on_levels(
        case, lambda fineness: meshing.strip_mesh(case, fineness), True, case.mesh.levels
    )


def fem_plane_strain(case: DeepTunnelCase) -> Solution:
    if not case.mesh.file:
        return _on_levels(
            case, lambda fineness: meshing.plane_mesh(case, fineness), False, case.mesh.levels
        )
    if meshing.own_mesh(case)[1]:
        raise NotApplicableError("the mesh file is axisymmetric")
    return _on_own_mesh(case)


def _on_own_mesh(case: DeepTunnelCase) -> Solution:
    mesh, axisymmetric = meshing.own_mesh(case)
    levels = meshing.own_levels(case, mesh)

    def refined(fineness: float) -> Mesh:
        return refine(mesh, round(math.log2(fineness)) + levels - 1)

    solution = _on_levels(case, refined, axisymmetric, levels, in_rings=False)
    found = " and ".join(key for key in ("wall", "outer") if getattr(case.mesh, key) is None)
    solution.assumptions.append(
        f"The file's cells, as quadratic quadrilaterals, were split in four {levels - 1} times."
    )
    if found:
        solution.assumptions.append(f"The {found} boundary was found from the mesh's shape.")
    if levels == 1 and "levels" not in case.mesh.model_fields_set:
        solution.warnings.append(
            "the mesh is too large to refine by default, so it has no error estimate; set "
            "mesh.levels"
        )
    return solution


def _on_levels(
    case: DeepTunnelCase,
    mesh_at: Callable[[float], Mesh],
    axisymmetric: bool,
    levels: int,
    in_rings: bool = True,
) -> Solution:
    def solve(smoothing: float | None, fineness: float) -> Solution:
        """With a smoothing length of None, unstable flow raises UnstableFlowError."""
        ground = undisturbed(case, mesh_at(fineness), axisymmetric)
        if smoothing:
            Smoothing(smoothing, case.radius).add_to(ground)
        state = excavate(case, ground, fineness, may_relax=smoothing is not None)
        return describe(case, state, in_rings and not case.departures())

    rocks = [case.rock, *case.zones.values(), *(layer.rock for layer in case.layers)]
    smoothing = case.solver.smoothing_length
    if axisymmetric or (smoothing is None and not any(rock.may_localise() for rock in rocks)):
        smoothing = 0.0
    if smoothing is None:
        smoothing = SMOOTHING_LENGTH * case.radius
        # On our own regular meshes bands seldom form, so first try without.
        with suppress(UnstableFlowError):
            if not case.mesh.file:
                return solve_on_levels(partial(solve, None), levels, estimated(case))
    solution = solve_on_levels(partial(solve, smoothing), levels, estimated(case))
    if smoothing:
        solution.warnings.append(
            "with dilation below friction the rock can form shear bands, which were smoothed "
            f'out over {smoothing:.3g} m; solver.smoothing_length = "0 m" lets them form'
        )
    return solution


def estimated(case: DeepTunnelCase) -> dict[str, float]:
    """The quantities that get an error estimate, and the size below which each counts as zero."""
    stress, radius = case.mean_stress, case.radius
    scales = dict.fromkeys(
        ["wall_displacement", "plastic_radius", "crown_displacement", "sidewall_displacement"], 0.0
    )
    scales |= dict.fromkeys(
        ["wall_hoop_stress", "crown_hoop_stress", "sidewall_hoop_stress"], stress
    )
    return scales | {
        "bolt_force": 1.0,
        "lining_thrust": 1e-4 * stress * radius,
        "lining_moment": 1e-6 * stress * radius**2,
    }


def describe(case: DeepTunnelCase, state: Excavation, in_rings: bool) -> Solution:
    """in_rings: whether the Gauss points lie on circles round a symmetric tunnel."""
    ground = state.ground
    check_far_rock(ground)
    solution = Solution({}, mesh=field_of(ground, state.bolts))
    solution.details = {"cells": len(ground.mesh.cells), "unknowns": ground.size}
    _describe_rock(case, ground, solution, in_rings)
    if not supports_of(case):
        shares, closure = np.array(state.reaction).T
        pressure = case.mean_stress + shares * (case.tunnel.support_pressure - case.mean_stress)
        solution.profiles["ground_reaction"] = {
            "support_pressure": pressure,
            "wall_displacement": closure,
        }
    if state.bolts and case.bolts:
        describe_bolts(state.bolts, case.bolts.bar_diameter, solution)
    if state.lining:
        positions, thrust, moment = state.lining.section_forces()
        solution.quantities.update(lining_thrust=thrust.max(), lining_moment=np.abs(moment).max())
        if case.departures():
            angle = np.arctan2(positions[:, 1], positions[:, 0])
            order = np.argsort(angle)
            solution.profiles["lining"] = {
                "angle": angle[order],
                "thrust": thrust[order],
                "moment": moment[order],
            }
        else:
            solution.quantities["lining_pressure"] = thrust.mean() / case.radius
    _state_the_model(case, state, solution, in_rings)
    return solution


def _describe_rock(
    case: DeepTunnelCase, ground: Ground, solution: Solution, in_rings: bool
) -> None:
    wall, quantities = recovery.wall_profile(ground), solution.quantities
    if in_rings or ground.axisymmetric:
        quantities["plastic_radius"] = recovery.plastic_front(ground) or case.radius
    else:
        quantities["plastic_radius"] = recovery.equal_area_plastic_radius(ground)
    quantities["wall_displacement"] = ground.wall_displacement()
    if case.ring_thickness and not case.departures():
        profile = _yielded_share(
            ground, case.radius, case.ring_thickness, quantities["plastic_radius"]
        )
        quantities["stability_coefficient"] = 1 - profile
    if not case.departures() or ground.axisymmetric:
        quantities["wall_hoop_stress"] = np.average(wall.hoop_stress, weights=wall.length)
        solution.profiles["radial"] = recovery.ring_profile(ground)._asdict()
        return
    solution.sample = partial(recovery.sample, ground)
    places = {"crown": np.pi / 2, "sidewall": 0.0, "invert": -np.pi / 2}
    for place, angle in places.items():
        if np.abs(wall.angle - angle).min() < 0.3:
            for name in ("displacement", "hoop_stress"):
                quantities[f"{place}_{name}"] = recovery.at_angle(
                    wall.angle, getattr(wall, name), angle
                )
    solution.profiles["wall"] = {
        "angle": wall.angle,
        "displacement": wall.displacement,
        "hoop_stress": wall.hoop_stress,
    }


def _yielded_share(ground: Ground, radius: float, thickness: float, front: float) -> float:
    """Of the ring's thickness. The weaker rock behind may yield while some of the ring does not."""
    if front <= radius + thickness:
        return max(front - radius, 0) / thickness
    positions = ground.rock.positions.reshape(-1, 2)
    radii: Array = positions[:, 0] if ground.axisymmetric else np.linalg.norm(positions, axis=1)
    inside = radii < radius + thickness
    yielded = recovery.plastic_strain(ground.rock)[inside] > 0
    return float(np.average(yielded, weights=(ground.rock.weights.ravel() / radii)[inside]))


def describe_bolts(bolts: Bolts, diameter: float, solution: Solution) -> None:
    """The peaks, and the profile of the bolt that carries the most."""
    forces, bond = bolts.forces(), bolts.bond_forces() / (math.pi * diameter)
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
            f"{len(ground.mesh.cells):,} eight-node cells in a box on rollers, {x.max():.4g} m to "
            f"the side and {-y.min():.4g} m below the centre. Heave grows with that depth."
        )
    else:
        assumptions.append(boundary_assumption(case.mesh, ground.mesh))
    assumptions += staging_assumptions(case)
    if case.mesh.outer_boundary == "traction":
        round_outside = ground.axisymmetric or in_rings
        solution.equations = (
            FINITE_BOUNDARY
            if round_outside and not case.mesh.file
            else "the case inside the mesh's boundary"
        )
        solution.simplification = "its rock ends at the outer boundary"
    discrete = bool(state.bolts and state.bolts.layout.room)
    if discrete:
        assumptions.append(
            "Each bolt is a line of trusses, which in plane strain stands for a row along the "
            "tunnel."
        )
    elif case.bolts:
        assumptions.append("The bolts are smeared round the tunnel.")
        if case.bolts.model == "discrete":
            solution.equations, solution.simplification = (
                "smeared bolts",
                "its bolts are smeared round the tunnel",
            )
    if in_rings and not ground.axisymmetric and not discrete:
        solution.details["asymmetry"] = spread = recovery.asymmetry(ground)
        if spread > ASYMMETRY:
            solution.warnings.append(
                f"the solution lost its symmetry: the wall's displacement varies by {spread:.1%}"
            )
    if state.relaxed:
        solution.warnings.append(
            "plastic flow became unstable, as it can with dilation below friction; the result is "
            "in equilibrium, but depends on the mesh and the steps"
        )
