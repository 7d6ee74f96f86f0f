"""The solutions and the audit that check a run with no exact solution of its own."""

import math

import numpy as np

from verification.catalogue.cases import (
    BOLTED_CAVERN,
    CAVERN,
    ELASTIC,
    answer,
    coulomb,
    elastic,
    solve,
    tunnel,
)
from verification.catalogue.entries.any_section import (
    OF_RECTANGLE,
    OF_SHALLOW,
    POTENTIALS,
    RECTANGLE,
    SHALLOW,
    TWIN,
    UNEQUAL,
)
from verification.catalogue.entry import Evidence, entry

# The border between the two rocks passes through the arch.
UPPER = elastic("0.4 GPa", 0.3, unit_weight="21 kN/m3") | coulomb("0.15 MPa", 28, 28)
TWO_LAYERS = {
    "kind": "deep-tunnel",
    "tunnel": {"shape": "horseshoe", "span": "8 m", "height": "7 m", "corner_radius": "1 m"},
    "stress": {"depth": "40 m", "base_depth": "60 m", "horizontal_ratio": 0.8},
    "layers": [UPPER | {"thickness": "38.5 m"}],
    "rock": elastic("1.5 GPa", 0.25, unit_weight="25 kN/m3") | coulomb("0.35 MPa", 34, 34),
}


@entry("section-potentials", POTENTIALS)
def potentials(evidence: Evidence) -> None:
    """The solution without elements has the rectangle, the twin circles and the shallow circle to
    their five digits, and the elements meet it on an L-shaped opening under a tilted stress.
    """
    for name, case, changes, true in (
        ("rectangle", UNEQUAL, {"tunnel": RECTANGLE}, OF_RECTANGLE),
        ("twin", UNEQUAL, TWIN, {"crown_displacement": 51.101, "sidewall_displacement": 9.151}),
        ("shallow", SHALLOW, {}, OF_SHALLOW),
    ):
        evidence.meets(name, answer(case, "exact", changes), 3e-5, max(true.values()), **true)
    corners = [
        [f"{x} m", f"{y} m"] for x, y in ((-3, -2), (4, -2), (4, 1), (1, 1), (1, 3), (-3, 3))
    ]
    turned = {
        "tunnel": {"shape": "outline", "outline": corners, "support_pressure": "1 MPa"},
        "stress.rotation": "25 deg",
    }
    evidence.adopt("L-shape", solve(UNEQUAL, turned, "exact", "fem_plane_strain"))


@entry(
    "section-galin",
    "Galin's closed form for a circle in Tresca rock under unequal stress",
    full=True,
)
def galin(evidence: Evidence) -> None:
    """The plastic zone is an ellipse of half axes ρ·(1 ± β), with β = (σv − σh)/2c and
    ρ = a·exp((mean stress − c)/2c).
    """
    case = tunnel("1 m", "3.2 MPa", **elastic("1 GPa", 0.4999), **coulomb("1 MPa", 0))
    changes = {"stress.horizontal_ratio": 0.875, "stress.axial_ratio": 0.9375, "mesh.levels": 5}
    found = evidence.run("Galin", case, changes, "fem_plane_strain")["fem_plane_strain"]
    evidence.close("area over π (m²)", found["plastic_radius"] ** 2, math.e**2 * (1 - 0.2**2), 2e-3)
    for place, share in (("sidewall", 1.2), ("crown", 0.8)):
        evidence.close(
            f"half axis at the {place} (m)", 1 + found[f"{place}_yield_depth"], math.e * share, 5e-3
        )


@entry(
    "section-two-layers",
    "OpenGeoSys 6.5.9, on the exported project; benchmarks/exported.py repeats it",
)
def two_layers(evidence: Evidence) -> None:
    """A horseshoe across the border of two rocks of different stiffness and strength, under
    gravity, has another program's displacements within 0.5 % of the largest.
    """
    (found,) = evidence.run("two layers", TWO_LAYERS, {}, "fem_plane_strain").values()
    true = {"crown_displacement": 14.018, "sidewall_displacement": 4.022}
    evidence.meets("two layers", found, 5e-3, 14.018, **true, invert_displacement=3.565)


@entry("section-audit", "equilibrium, the strength and the balance of energy, by code of their own")
def audit(evidence: Evidence) -> None:
    """The audit and the elastic twin pass on a bolted and lined horseshoe in stages, and on a
    circle whose pretensioned bolts yield and slip.
    """
    lining = {"thickness": "0.4 m", "young_modulus": "25 GPa", "poisson_ratio": 0.2}
    changes = {
        "tunnel": {"shape": "horseshoe", "span": "6 m", "height": "5.5 m"},
        "stress.horizontal_ratio": 0.6,
        "rock.cohesion": "2.5 MPa",
        "bolts.arc": "220 deg",
        "bolts.face_plate": True,
        "bolts.pretension": "50 kN",
        "lining": lining,
        "stages": [{"release": 0.4}, {"install": "bolts", "release": 0.3}, {"install": "lining"}],
    }
    evidence.run("horseshoe", BOLTED_CAVERN, changes, "fem_plane_strain")
    changes = {"bolts.pretension": "30 kN", "bolts.bond_strength": "3 MPa"}
    evidence.run("circle", BOLTED_CAVERN, changes, "fem_plane_strain")
    changes = {**ELASTIC, "stress.horizontal_ratio": 0.4, "mesh.levels": 1}
    for method in ("exact", "fem_plane_strain"):
        sample = solve(CAVERN, changes, method).methods[method].sample
        assert sample
        far = sample(np.array([[0, 30.0]]))
        evidence.meets(f"{method}, by default the horizontal one", far, 0.02, axial_stress=3.2)
