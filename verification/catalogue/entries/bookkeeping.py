"""Layers, stages, supports and verdicts, against sums that can be done by hand.

No value here is one, and nothing is symmetric that need not be: either would hide a slip.
"""

import math

import numpy as np

from analytic.exact.creep import AnchoredBolts, elastic_response
from analytic.problem import Tunnel
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.reading import load_case
from verification.catalogue.cases import CAVERN, ELASTIC, RECOMPUTED, answer, elastic, solve, tunnel
from verification.catalogue.entry import Evidence, entry
from verification.judging.verdict import verdict_of
from verification.methods.modelling.tunnel import ground_of

BY_HAND = "sums by hand, which are in the entry's source"
ANCHORED = {
    "type": "end-anchored",
    "length": "4 m",
    "area": "500 mm2",
    "ring_spacing": "0.7 m",
    "axial_spacing": "1.3 m",
    "young_modulus": "200 GPa",
}


@entry("layers-column", BY_HAND)
def column(evidence: Evidence) -> None:
    """In three layers, of which two stiffen with depth, each point has its own layer's stiffness
    and the weight of all that is above it. Formulas get the rock at the tunnel's centre.
    """

    def rock(weight: int, modulus: int, **more: str) -> dict:
        return elastic(f"{modulus} MPa", 0.25, unit_weight=f"{weight} kN/m3", **more)

    given = tunnel("3 m", "", **rock(26, 900, modulus_gradient="5 MPa/m")) | {
        "stress": {"depth": "30 m", "horizontal_ratio": 0.7},
        "layers": [
            rock(18, 50, thickness="8 m"),
            rock(21, 200, thickness="24 m", modulus_gradient="10 MPa/m"),
        ],
    }
    case = load_case(given)
    assert isinstance(case, DeepTunnelCase)
    ground, points = ground_of(case, False), np.array([[5, 25.0], [-7, 4], [9, -6]])
    vertical = 1e3 * np.array([5 * 18, 8 * 18 + 18 * 21, 8 * 18 + 24 * 21 + 4 * 26])
    stress = ground.stress_at(points)
    expected = np.outer(vertical, [0.7, 1, 0.7, 0])
    evidence.close("stresses (Pa)", stress, expected, 1e-12, vertical.max())
    shear_moduli = ground.material_at(points).update(0 * stress, 0, {"stress": stress})[1][:, 3, 3]
    evidence.close("Young's moduli (MPa)", 2.5e-6 * shear_moduli, [50, 380, 920], 1e-12)
    lame = 0.85 * 1e3 * (8 * 18 + 22 * 21) * 3 * 1.25 / 420e6
    evidence.meets(
        "Lamé's circle", answer(given, "closed_form"), 1e-12, wall_displacement=1e3 * lame
    )


@entry("stages-springs", BY_HAND)
def springs(evidence: Evidence) -> None:
    """Elastic rock, bolts and a lining are springs side by side, each of which shares only the
    load that is released after it is placed.
    """
    rock, bolts, ring = 1.5e9 / 1.3 / 3, 200e9 * 5e-4 / 4 / 0.91, 20e9 / 0.96 * 0.15 / 9
    lining = {"thickness": "0.15 m", "young_modulus": "20 GPa", "poisson_ratio": 0.2}
    stages = [{"release": 0.3}, {"install": ["bolts"], "release": 0.45}, {"install": ["lining"]}]
    changes: dict = {**ELASTIC, "tunnel.support_pressure": "0.5 MPa", "lining": lining}
    moves = 7.5e6 * np.array([0.3 / rock, 0.45 / (rock + bolts), 0.25 / (rock + bolts + ring)])
    found = answer(
        CAVERN, "convergence_confinement", changes | {"bolts": ANCHORED, "stages": stages}
    )
    for name, expected in (
        ("wall_displacement", moves.sum()),
        ("bolt_force", bolts * 0.91 * moves[1:].sum()),
        ("lining_thrust", ring * 3 * moves[2]),
    ):
        evidence.close(f"formula: {name}", found[name], expected, 3e-4)
    changes["stages"] = [{"release": 0.3}, {"release": 0.45}, {"install": ["lining"]}]
    thrust = ring * 3 * 7.5e6 * 0.25 / (rock + ring)
    for method in ("fem_axisymmetric", "fem_plane_strain"):
        found = answer(CAVERN, method, changes)
        evidence.close(f"{method}: thrust (N/m)", found["lining_thrust"], thrust, 3e-4)
        evidence.close(
            f"{method}: moment (N·m/m)", found["lining_moment"], thrust * 0.15**2 / 36, 3e-3
        )


@entry(
    "verdict-capacities",
    f"{RECOMPUTED}, for Einstein and Schwartz's lining; the bolts' closed form",
)
def capacities(evidence: Evidence) -> None:
    """A design fails with 2 % less strength than a support needs, or a limit 2 % too tight, and
    holds with 2 % more: a lining in thrust and bending, a lining in tension, a bolt, and the wall.
    """
    soft = tunnel("5 m", "0.6 MPa", young_modulus="48 MPa", poisson_ratio=0.34) | {
        "lining": {"thickness": "0.125 m", "young_modulus": "25000 MPa", "poisson_ratio": 0.15}
    }
    crushing = 2.6501e6 / 0.125 + 6 * 14.726e3 / 0.125**2
    # A ring far stiffer than the ground takes all of the vertical stress p:
    # M = p·R²/4 at the crown.
    stiff = tunnel("2 m", "0.1 MPa", young_modulus="1 kPa", poisson_ratio=0.3) | {
        "lining": {"thickness": "0.05 m", "young_modulus": "30 GPa", "poisson_ratio": 0.2}
    }
    cracking = 6 / 0.05**2 * 0.1e6 * 2**2 / 4
    anchored = AnchoredBolts(4, 5e-4, 0.91, 200e9)
    force, moved = elastic_response(Tunnel(3, 8e6), 1.5e9 / 1.2, 1.5e9 / 2.6, anchored, 200e9)
    bolted = load_case(CAVERN, {**ELASTIC, "bolts": ANCHORED | {"model": "smeared"}}).source
    soft["stress"] |= {"horizontal_ratio": 0.5}
    stiff["stress"] |= {"horizontal_ratio": 0, "axial_ratio": 0.3}
    for name, case, key, need, unit in (
        ("crushing", soft, "lining.compressive_strength", crushing, "Pa"),
        ("cracking", stiff, "lining.compressive_strength", 10 * cracking, "Pa"),
        ("bar", bolted, "bolts.yield_strength", force / 5e-4, "Pa"),
        ("force", bolted, "limits.bolt_force", force, "N"),
        ("wall", bolted, "limits.wall_displacement", moved, "m"),
    ):
        for share, word in ((0.98, "fails"), (1.02, "holds")):
            # Beside a limit that is met, so that the worse of the two must decide.
            tried = {"limits.wall_displacement": "1000 m", key: f"{share * need} {unit}"}
            verdict = verdict_of(solve(case, tried, "exact", "fem_axisymmetric"))
            evidence.at_most(f"{name} at {share:.0%}: wrong verdicts", verdict.design != word, 0)


@entry("section-moved", "the complex potentials, which use no mesh")
def moved(evidence: Evidence) -> None:
    """Two shallow openings far from the origin and at different levels have the displacements
    and the settlement of the solution without elements, and their places.
    """
    case = tunnel("2.5 m", "", young_modulus="300 MPa", poisson_ratio=0.3, unit_weight="20 kN/m3")
    changes = {
        "tunnel.centres": [["31 m", "-4 m"], ["40 m", "-7 m"]],
        "stress": {"depth": "8 m", "horizontal_ratio": 0.6},
        "mesh.levels": 1,
    }
    result = evidence.adopt("moved", solve(case, changes, "exact", "fem_plane_strain"))
    found = result.methods["fem_plane_strain"]
    places, wall = found.details["places"], found.profiles["wall"]
    evidence.close("the deeper one closes most (m)", places["vertical_closure"], [40, -7], 1e-9)
    centres = np.where(wall["x"] < 35.5, 31 - 4j, 40 - 7j)
    points, true = wall["x"] + 1j * wall["y"], centres + 2.5 * np.exp(1j * wall["angle"])
    evidence.close("the wall's points at their angles (m)", points, true, 1e-4, 2.5)
    evidence.at_most(
        "angles outside −90° to 270°", sum(abs(wall["angle"] - math.pi / 2) > math.pi), 0
    )
    trough = found.profiles["surface"]["x"]
    evidence.close("the trough's ends (m)", trough[[0, -1]], [31 - 27, 40 + 27], 1e-6)
