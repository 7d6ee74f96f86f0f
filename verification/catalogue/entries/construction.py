"""Digging in parts, cables, and support at a distance behind the face."""

import math

from verification.catalogue.cases import (
    BOLTED_CAVERN,
    CAVERN,
    ELASTIC,
    SHOTCRETE,
    answer,
    solve,
    tunnel,
)
from verification.catalogue.entry import Evidence, entry

SHALLOW = tunnel("", "", young_modulus="400 MPa", poisson_ratio=0.3, unit_weight="22 kN/m3") | {
    "tunnel": {"shape": "horseshoe", "span": "10 m", "height": "8 m", "corner_radius": "1.5 m"},
    "stress": {"depth": "20 m", "horizontal_ratio": 0.6},
}
DRIFTS = [
    {"name": "left drift", "left_of": "-2 m"},
    {"name": "right drift", "right_of": "2 m"},
    {"name": "heading", "above": "1 m"},
    {"name": "core", "above": "-2.5 m"},
    {"name": "invert"},
]
MOVES = ("wall_displacement", "vertical_closure", "horizontal_closure", "surface_settlement")


@entry("parts-elastic", "the complex potentials of the whole section, which know no stages")
def elastic(evidence: Evidence) -> None:
    """In elastic rock, side drifts, a heading, a core and an invert end where digging at once
    does, within 0.1 %. So do two openings, one after the other, and the first alone is Lamé's.
    """
    changes: dict = {"parts": DRIFTS, "tunnel.support_pressure": "50 kPa"}
    true, ours = evidence.run("drifts", SHALLOW, changes, "exact", "fem_plane_strain").values()
    for name in MOVES:
        evidence.close(
            f"drifts: {name} (m)", ours[name], true[name], 1e-3, true["vertical_closure"]
        )
    changes = {
        **ELASTIC,
        "tunnel.centres": [["0 m", "0 m"], ["9 m", "0 m"]],
        "parts": [{"name": "first", "opening": 1}, {"name": "second"}],
        "points": {"far": ["6 m", "0 m"]},
    }
    ours, true = (answer(CAVERN, name, changes) for name in ("fem_plane_strain", "exact"))
    lame = 8e6 * 3 * 1.3 / 1.5e9
    evidence.close("the first alone (m)", ours["stage_1_far_displacement_x"], -lame / 2, 1e-3, lame)
    for name in MOVES[:3]:
        evidence.close(f"both: {name} (m)", ours[name], true[name], 1e-3)


@entry("parts-unstressed", "nothing may happen where nothing is loaded")
def unstressed(evidence: Evidence) -> None:
    """Bolts, a cable, an open arch on its feet and a second lining inside it, placed on a heading
    that is fully released, move nothing and carry nothing until the bench is dug.
    """
    bolts = BOLTED_CAVERN["bolts"] | {"part": "heading", "face_plate": True}
    changes = {
        "rock.dilation_angle": "30 deg",
        "rock.cohesion": "2.5 MPa",
        "parts": [{"name": "heading", "above": "0.4 m"}, {"name": "bench"}],
        "bolts": [
            bolts,
            bolts | {"name": "cables", "type": "cable", "length": "7 m", "free_length": "4 m"},
        ],
        "lining": [SHOTCRETE | {"name": name, "part": "heading"} for name in ("arch", "inner")],
        "stages": [
            {"excavate": "heading", "release": 1},
            {"install": ["bolts", "cables", "arch", "inner"]},
        ],
    }
    (found,) = evidence.run("heading", CAVERN, changes, "fem_plane_strain").values()
    before, after = (found[f"stage_{n}_crown_displacement"] for n in (1, 2))
    evidence.close("crown (m)", after, before, 1e-9)
    for name in ("bolt_force", "lining_thrust"):
        evidence.at_most(
            f"{name}, over its last", abs(found[f"stage_2_{name}"] / found[name]), 1e-9
        )
    inner, arch = found["inner_lining_thrust"], found["arch_lining_thrust"]
    evidence.close("like linings share alike (N/m)", inner, arch, 1e-6)


@entry("bolts-cable", "Lamé's displacement, which so slight a cable does not change")
def cable(evidence: Evidence) -> None:
    """A cable is locked off at its pretension, whatever its anchor gives. Its free length then
    stretches with the rock between the plate and the start of the bond.
    """
    slight = {"type": "cable", "length": "7 m", "free_length": "4.5 m", "pretension": "0.1 kN"}
    case = BOLTED_CAVERN | {"bolts": BOLTED_CAVERN["bolts"] | slight}
    late = {**ELASTIC, "stages": [{"release": 1}, {"install": "bolts"}]}
    evidence.meets("locked off", answer(case, "fem_axisymmetric", late), 1e-5, bolt_force=0.1)
    stiff = {"bolts.young_modulus": "0.1 GPa", "bolts.bond_stiffness": "0.3 GPa/m"}
    # Shear lag: the bond takes the force up over a length of √(EA/k), where the rock stretches too.
    axial, lame = 1e8 * math.pi * 1e-4, 8e6 * 9 * 1.3 / 1.5e9
    lag = math.sqrt(axial / (3e8 * math.pi * 0.02))
    gain = axial * lame * (1 / 3 - 1 / (7.5 + lag)) / (4.5 + lag)
    found = answer(case, "fem_axisymmetric", {**ELASTIC, **stiff})
    evidence.close("stretched (N)", found["bolt_force"], 100 + gain, 2e-3)


@entry("stages-behind-face", "Vlachopoulos and Diederichs's profile, read second-hand, by hand")
def behind_face(evidence: Evidence) -> None:
    """A lining two metres behind the face in elastic rock gets what that profile leaves of the
    movement, with no model of the face.
    """
    stages = [{"release": 0.1}, {"behind_face": "2 m", "install": "lining"}]
    result = solve(CAVERN, {**ELASTIC, "lining": SHOTCRETE, "stages": stages, "mesh.levels": 1})
    left = (1 - math.exp(-0.15) / 3) * math.exp(-1.5 * 2 / 3)
    rock, ring = 1.5e9 / 1.3 / 3, 20e9 / 0.96 * 0.2 / 9
    thrust = evidence.adopt("lined", result).methods["fem_plane_strain"].quantities["lining_thrust"]
    evidence.close("thrust (N/m)", thrust, 3 * 8e6 * left * ring / (ring + rock), 1e-3)
    evidence.at_most("models with a face", "fem_face" in result.methods, 0)
