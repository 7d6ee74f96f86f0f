"""The method with a face, and the share of release that stands for it in a plane model."""

import math
from dataclasses import replace

import numpy as np
import scipy

from analytic.convergence_confinement.face_profiles import panet, vlachopoulos_diederichs
from fem import Dig, Excavation, Install, Release, Stepping, TunnelModel
from fem.rock import recovery
from fem.solver.equilibrium import UnstableFlowError
from fem.solver.system import ConvergenceError
from fem.stages import Stage
from meshes import Mesh
from meshes.rings import graded_radii, heading_grid
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import NotApplicableError
from verification.cases.stages import Step
from verification.methods import progress
from verification.methods.accuracy.levels import on_levels, with_bands
from verification.methods.accuracy.shear_bands import (
    NOT_SOLVED,
    add_estimate,
    note_length,
    note_stated_length,
)
from verification.methods.accuracy.standing import THINNEST
from verification.methods.modelling.meshing import expected_front, strip_mesh
from verification.methods.modelling.rings import RELAXED, field_of
from verification.methods.modelling.staging import steps_after
from verification.methods.modelling.tunnel import ground_of, model_of, supports_on
from verification.methods.quantities import name_for, scale_of
from verification.methods.readings.recorder import Recorder, loads_of
from verification.methods.solution import Gauge, Peak, Solution, StandIn

# The tunnel is driven this far from its plane of symmetry, in radii, or in plastic radii times 4.
DRIVEN_RADII = 8.0
MOST_ROUNDS = 64
# In radii, where the flow is unstable without; and what may then be out of balance within a round.
SMOOTHING_LENGTH, INNER_TOLERANCE = 0.04, 1e-2


def fem_face(case: DeepTunnelCase) -> Solution:
    if case.face is None:
        raise NotApplicableError("the case does not ask for it with [face]")
    if (length := case.solver.smoothing_length) is not None:
        solution = _on_levels(case, length, True)
    else:
        try:
            solution = _on_levels(case, 0.0, False)
        except UnstableFlowError:
            solution = _on_levels(case, SMOOTHING_LENGTH * case.radius, True)
    rounds = case.face.support_distance / case.round_length
    if case.supports and not math.isclose(rounds, case.unsupported_rounds):
        text, mend = "the support waits for a whole round", "give face.support_distance in rounds"
        solution.stand_ins.append(StandIn("unknown", text, mend))
    quantities, profile = solution.quantities, solution.profiles["longitudinal"]
    if case.rock.stands_unsupported():  # the published fits are for a bare tunnel
        bare = _plane(case, steps_after(case, 1.0)[:1]).ground
        distance, final = profile["distance"] / case.radius, bare.wall_displacement()
        front = (recovery.plastic_front(bare) or case.radius) / case.radius
        profile["panet_displacement"] = final * np.where(
            distance >= 0, panet(np.abs(distance)), np.nan
        )
        profile["vlachopoulos_diederichs_displacement"] = final * vlachopoulos_diederichs(
            distance, front
        )
    if (share := _equivalent_share(case, solution)) is None:
        solution.warnings.append(
            "no share of release gives a plane model the same load on the support"
        )
    else:
        quantities["release_share"] = share
    return solution


def _on_levels(case: DeepTunnelCase, length: float, may_relax: bool) -> Solution:
    """length: of the smoothing. Its band is found on the mesh before the finest."""
    levels = on_levels(lambda at: (at, _drive(case, at, length, may_relax)), case.mesh.levels)
    finest = with_bands([solution for _, solution in levels], case.mesh.levels)
    if length:
        finest.details["smoothing_length"] = length
    if case.solver.smoothing_length is not None:
        note_stated_length(case, finest)
        return finest
    if length and finest.convergence:
        fineness, level = levels[-2]
        finest.details["thin_smoothing_length"] = thinnest = THINNEST * case.radius
        try:
            add_estimate(finest, [(level, _drive(case, fineness, thinnest, True))])
        except ConvergenceError:
            finest.doubts.append(NOT_SOLVED)
    note_length(finest)
    return finest


def _plane(case: DeepTunnelCase, steps: list[Step]) -> Excavation:
    return model_of(case, strip_mesh(case, 0.25), True, 0.5, steps).solve()


def _equivalent_share(case: DeepTunnelCase, face: Solution) -> float | None:
    """The share before support at which the plane model's support carries the same load.

    Displacement would be a poor guide, since bolts change it by less than the tunnel's finite
    length does. Without support, it is the share at which the wall has moved as far as it has at
    the support distance.
    """
    profile, distance = face.profiles["longitudinal"], case.unsupported_rounds * case.round_length

    def excess(share: float) -> float:
        if not case.supports:
            closure = _plane(case, steps_after(case, share)[:1]).ground.wall_displacement()
            return (
                float(np.interp(distance, profile["distance"], profile["displacement"])) - closure
            )
        plane = _plane(case, steps_after(case, share))
        load = "lining_thrust" if case.lining else "bolt_force"
        return _loads(case, plane, "")[load] - face.quantities[load]

    last = 1.0 if case.rock.stands_unsupported() else 0.99
    if not excess(0) > 0 > excess(last):
        return None
    return scipy.optimize.brentq(excess, 0, last, xtol=1e-4)


def _loads(case: DeepTunnelCase, state: Excavation, of_round: str) -> dict[str, float]:
    """Means over a round. of_round: how the names of its supports end."""
    found = [
        (
            one.name,
            "lining_thrust",
            state.linings[one.name + of_round].section_forces().thrust.mean(),
        )
        for one in case.linings
    ] + [
        (one.name, "bolt_force", state.bolts[one.name + of_round].forces().mean(axis=0).max())
        for one in case.bolt_sets
    ]
    return {
        name: value
        for support, quantity, value in sorted(found, key=lambda row: row[2])
        for name in (quantity, name_for(case, support, quantity))
    }


def _mesh(case: DeepTunnelCase, split: int) -> Mesh:
    radius, length = case.radius, case.round_length
    busy = max(expected_front(case) or radius, radius + case.ring_thickness)
    driven_length = max(DRIVEN_RADII * radius, 4 * busy) + case.unsupported_rounds * length
    rounds = min(math.ceil(driven_length / length), MOST_ROUNDS)
    core = radius * (1 - np.linspace(1, 0, 2 * split + 1) ** 1.5)
    outer = graded_radii([radius, max(1.5 * radius, busy), 4 * busy], [3 * split, 2 * split])
    driven = np.linspace(0, rounds * length, rounds * split + 1)
    ahead = np.geomspace(length, length + 10 * busy, 4 * split + 1)[1:] - length
    radii, stations = np.append(core[:-1], outer), np.append(driven, driven[-1] + ahead)
    return heading_grid(radii, stations, len(core) - 1, split, rounds)


def _model(case: DeepTunnelCase, fineness: float) -> TunnelModel:
    """Each round is dug and released; then the round at the support distance is supported."""
    split = max(1, round(4 * fineness))
    mesh, lag = _mesh(case, split), case.unsupported_rounds
    rounds, stages, every = list(mesh.zones), list[Stage](), {}
    for number, part in enumerate(rounds):
        stages += [Dig(part), Release()]
        if lag <= number < len(rounds) - 1:
            wall = rounds[number - lag]
            for name, support in supports_on(case, wall, round(16 * fineness) or 1).items():
                every[f"{name} of {wall}"] = support
                stages.append(Install(f"{name} of {wall}"))
    pressure, stepping = case.tunnel.support_pressure, Stepping(split, adaptive=False)
    return TunnelModel(mesh, ground_of(case, True), every, stages, pressure, True, 0.0, stepping)


def _drive(case: DeepTunnelCase, fineness: float, smoothing: float, may_relax: bool) -> Solution:
    """The tunnel advances along z, away from a plane of symmetry."""
    model, length, lag = _model(case, fineness), case.round_length, case.unsupported_rounds
    stepping = replace(model.stepping, may_relax=may_relax)
    if smoothing:  # the rock at the face flows most as the last of its support goes
        stepping = replace(stepping, tapered=True, inner_tolerance=INNER_TOLERANCE)
    model = replace(model, smoothing_length=smoothing, stepping=stepping)
    mesh, rounds, state = model.mesh, len(model.mesh.zones), Excavation(model)
    # The first rounds were dug when the tunnel was still a short chamber, so they are not typical.
    typical = rounds // 4
    recorder = Recorder(case, state, of_round=[*mesh.zones][typical])
    halfway: dict[Gauge, Peak] = {}
    for stage in model.stages:
        progress.note(f"{len(mesh.cells):,} cells, round {len(state.dug)} of {rounds}")
        recorder.perform(stage, 1)
        if len(state.dug) <= (typical + rounds) // 2:
            halfway = dict(recorder.peaks)
    ground, edges = state.ground, mesh.boundaries["wall line"]
    closure = -ground.node_displacements()[edges, 0] @ [1 / 6, 1 / 6, 4 / 6]  # by Simpson's rule
    distance = (rounds * length - mesh.points[edges[:, 2], 1])[::-1]
    if not (ground.rock.plastic_strain.any() or case.supports):
        typical = 0
    wall = state.dug[typical]
    quantities = {"wall_displacement": ground.wall_displacement(wall)}
    quantities |= _loads(case, state, f" of {wall}")
    solution = Solution(
        quantities,
        "a tunnel with a face",
        profiles={"longitudinal": {"distance": distance, "displacement": closure[::-1]}},
        details={"cells": len(ground.mesh.cells), "unknowns": ground.size},
        mesh=field_of(state),
    )
    for gauge, peak in recorder.peaks.items():
        # As the face moves on, a value grows by less than it did in the second half of the drive.
        growth = peak.value - halfway.get(gauge, Peak(0)).value
        solution.peaks[gauge] = replace(peak, place=None, ends=(peak.value + growth,))
    if most := loads_of(case, recorder.peaks).get("lining_utilisation"):
        quantities["lining_utilisation"] = most
    solution.scales = {
        name: scale_of(case, name, quantities) for name in (*quantities, "bond_stress")
    }
    solution.assumptions = [
        f"{rounds} rounds of {length:.3g} m in {len(ground.mesh.cells):,} cells; the wall's "
        f"values are means over round {typical + 1}. A demand takes the round's worst place."
    ]
    if case.supports:
        solution.assumptions.append(
            f"Support is placed a round at a time, ending {lag * length:.3g} m behind the face."
        )
    if state.relaxed:
        solution.warnings.append(RELAXED)
    return solution
