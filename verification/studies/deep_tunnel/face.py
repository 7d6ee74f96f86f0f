"""The method with a face, and the share of release that stands for it in a plane model."""

import math
from contextlib import suppress

import numpy as np
import scipy

from analytic.convergence_confinement.face_profiles import panet, vlachopoulos_diederichs
from fem import recovery
from fem.bolts import Bolts
from fem.equilibrium import ConvergenceError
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
    closure = quantities["wall_displacement"]
    if not supports_of(case):
        closure = np.interp(
            case.face.support_distance, profile["distance"], profile["displacement"]
        )
    with suppress(ConvergenceError):  # the published fits have no support, which it may need
        bare = _plane(case, [Stage.model_construct(release=1.0)]).ground
        distance, final = profile["distance"] / case.radius, bare.wall_displacement()
        front = (recovery.plastic_front(bare) or case.radius) / case.radius
        profile["panet_displacement"] = final * np.where(
            distance >= 0, panet(np.abs(distance)), np.nan
        )
        profile["vlachopoulos_diederichs_displacement"] = final * vlachopoulos_diederichs(
            distance, front
        )
    quantities["release_share"] = _equivalent_share(case, closure)
    return solution


def _plane(case: DeepTunnelCase, stages: list[Stage]) -> Excavation:
    return excavate(case, undisturbed(case, strip_mesh(case, 0.25), True), 0.5, stages)


def _equivalent_share(case: DeepTunnelCase, closure: float) -> float:
    """The share before support at which the plane model ends with this wall displacement.

    Without support, the share at which it passes that displacement.
    """

    def excess(share: float) -> float:
        stages = stages_after(case, share)
        return (
            _plane(case, stages if supports_of(case) else stages[:1]).ground.wall_displacement()
            - closure
        )

    if excess(0) >= 0 or excess(1) <= 0:
        return float(excess(0) < 0)
    return scipy.optimize.brentq(excess, 0, 1, xtol=1e-4)


def _heading(case: DeepTunnelCase, length: float, fineness: float) -> tuple[Heading, int]:
    radius, split = case.radius, max(1, round(4 * fineness))
    busy = max(expected_front(case) or radius, radius + case.ring_thickness)
    rounds = min(math.ceil(max(DRIVEN_RADII * radius, 4 * busy) / length), MOST_ROUNDS)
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
    assert case.face
    length = case.face.round_length or case.radius / 2
    heading, rounds = _heading(case, length, fineness)
    ground, lag = heading.ground, math.ceil(case.face.support_distance / length - 1e-9)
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
