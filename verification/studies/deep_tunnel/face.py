"""The method with a face, and the share of release that stands for it in a plane model."""

import math

import numpy as np
import scipy

from analytic.convergence_confinement.face_profiles import panet, vlachopoulos_diederichs
from fem import recovery
from fem.bolts import Bolts
from fem.face import Heading
from fem.linings import BeamLining, SolidLining
from meshes.rings import graded_radii
from verification import progress
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.supports import Stage
from verification.errors import NotApplicableError
from verification.results import Solution
from verification.studies.deep_tunnel.excavation import (
    Excavation,
    excavate,
    install_lining,
    rock_at,
    undisturbed,
)
from verification.studies.deep_tunnel.meshing import expected_front, strip_mesh
from verification.studies.deep_tunnel.staging import stages_after, supports_of
from verification.studies.levels import solve_on_levels
from verification.studies.rings import check_far_rock, field_of, install_bolts

# The tunnel is driven this far from its plane of symmetry, in radii, or in plastic radii times 4.
DRIVEN_RADII = 8.0
MOST_ROUNDS = 64


def fem_face(case: DeepTunnelCase) -> Solution:
    if case.face is None:
        raise NotApplicableError("the case has no [face]")
    solution = solve_on_levels(
        lambda fineness: _drive(case, fineness),
        case.mesh.levels,
        {"wall_displacement": 0},
    )
    quantities, profile = solution.quantities, solution.profiles["longitudinal"]
    if case.rock.stands_unsupported():  # the published fits are for a bare tunnel
        bare = _plane(case, [Stage.model_construct(release=1.0)]).ground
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


def _plane(case: DeepTunnelCase, stages: list[Stage]) -> Excavation:
    return excavate(case, undisturbed(case, strip_mesh(case, 0.25), True), 0.5, stages)


def _equivalent_share(case: DeepTunnelCase, face: Solution) -> float | None:
    """The share before support at which the plane model's support carries the same load.

    Displacement would be a poor guide, since bolts change it by less than the tunnel's finite
    length does. Without support, it is the share at which the wall has moved as far as it has at
    the support distance.
    """
    profile, distance = face.profiles["longitudinal"], case.unsupported_rounds * case.round_length

    def excess(share: float) -> float:
        if not supports_of(case):
            closure = _plane(case, stages_after(case, share)[:1]).ground.wall_displacement()
            return (
                float(np.interp(distance, profile["distance"], profile["displacement"])) - closure
            )
        plane = _plane(case, stages_after(case, share))
        if plane.lining:
            return plane.lining.section_forces().thrust.mean() - face.quantities["lining_thrust"]
        assert plane.bolts
        return plane.bolts.forces().max() - face.quantities["bolt_force"]

    last = 1.0 if case.rock.stands_unsupported() else 0.99
    if not excess(0) > 0 > excess(last):
        return None
    return scipy.optimize.brentq(excess, 0, last, xtol=1e-4)


def _heading(case: DeepTunnelCase, length: float, fineness: float) -> tuple[Heading, int]:
    radius, split = case.radius, max(1, round(4 * fineness))
    busy = max(expected_front(case) or radius, radius + case.ring_thickness)
    driven_length = max(DRIVEN_RADII * radius, 4 * busy) + case.unsupported_rounds * length
    rounds = min(math.ceil(driven_length / length), MOST_ROUNDS)
    core = radius * (1 - np.linspace(1, 0, 2 * split + 1) ** 1.5)
    outer = graded_radii([radius, max(1.5 * radius, busy), 4 * busy], [3 * split, 2 * split])
    driven = np.linspace(0, rounds * length, rounds * split + 1)
    ahead = np.geomspace(length, length + 10 * busy, 4 * split + 1)[1:] - length
    heading = Heading(
        lambda positions: rock_at(case, positions, True),
        case.mean_stress,
        np.append(core[:-1], outer),
        np.append(driven, driven[-1] + ahead),
        len(core) - 1,
        split,
        rounds,
    )
    return heading, rounds


def _drive(case: DeepTunnelCase, fineness: float) -> Solution:
    length = case.round_length
    heading, rounds = _heading(case, length, fineness)
    ground, lag = heading.ground, case.unsupported_rounds
    linings: list[BeamLining | SolidLining] = []
    bolts: list[Bolts] = []

    def support() -> None:
        progress.note(f"{len(ground.mesh.cells):,} cells, round {heading.excavated} of {rounds}")
        if lag < heading.excavated < rounds:
            edges = heading.wall_of(heading.excavated - 1 - lag)
            if case.bolts:
                bolts.append(
                    install_bolts(ground, case.bolts, round(16 * fineness) or 1, False, edges=edges)
                )
            if case.lining:
                linings.append(install_lining(ground, case, edges))

    relaxed = heading.advance(max(1, round(4 * fineness)), case.tunnel.support_pressure, support)
    check_far_rock(ground)
    z, closure = heading.wall_profile()
    # The first rounds were dug when the tunnel was still a short chamber, so they are not typical.
    typical = rounds // 4 if recovery.plastic_strain(ground.rock).any() or supports_of(case) else 0
    distance = (rounds * length - z)[::-1]
    quantities = {
        "wall_displacement": closure[(z > typical * length) & (z < (typical + 1) * length)].mean(),
    }
    if typical < len(linings):
        quantities["lining_thrust"] = linings[typical].section_forces().thrust.mean()
    if typical < len(bolts):
        quantities["bolt_force"] = bolts[typical].forces().mean(axis=0).max()
    solution = Solution(
        quantities,
        "a tunnel with a face",
        profiles={"longitudinal": {"distance": distance, "displacement": closure[::-1]}},
        details={"cells": len(ground.mesh.cells), "unknowns": ground.size},
        mesh=field_of(ground, None),
    )
    solution.assumptions = [
        f"{rounds} rounds of {length:.3g} m in {len(ground.mesh.cells):,} cells; the wall's "
        f"values are means over round {typical + 1}.",
        *(
            [f"Support is placed a round at a time, ending {lag * length:.3g} m behind the face."]
            if supports_of(case)
            else []
        ),
    ]
    solution.warnings = (
        ["plastic flow became unstable; the result depends on the mesh"] if relaxed else []
    )
    return solution
