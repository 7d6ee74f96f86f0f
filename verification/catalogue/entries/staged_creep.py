"""Creep with linings, in stages, on any section, and by a power law."""

import numpy as np

from verification.catalogue.cases import RECOMPUTED, answer, tunnel
from verification.catalogue.entry import Evidence, entry

STANDARD_SOLID = {
    "bulk_modulus": "3 GPa",
    "shear_modulus": "1.5 GPa",
    "kelvin_shear_modulus": "2 GPa",
    "kelvin_viscosity": "2e16 Pa*s",
}
RING = {"thickness": "0.3 m", "young_modulus": "30 GPa", "poisson_ratio": 0.2}
LINED = tunnel("3 m", "8 MPa", **STANDARD_SOLID, maxwell_viscosity="5e18 Pa*s") | {"lining": RING}
SALT = {
    "model": "power-law",
    "bulk_modulus": "18 GPa",
    "shear_modulus": "10 GPa",
    "reference_stress": "8 MPa",
    "rate": "2e-3 year^-1",
    "exponent": 3,
}


@entry("creep-lined", RECOMPUTED)
def lined(evidence: Evidence) -> None:
    """A ring that is cast ten days after excavation, within 0.1 %: by the exact solution, by both
    element models, and as a tunnel whose stages wait.
    """
    true = {
        "wall_displacement": [9.7903, 10.4430, 12.1394],
        "lining_thrust": [4036.2, 6075.9, 11377.1],
    }
    creep = LINED | {"kind": "creep", "times": ["100 d", "1 year", "100 years"]}
    for method, found in evidence.run("cast later", creep, {"lining.installed_at": "10 d"}).items():
        evidence.meets(method, found, 1e-3, 0, **true)
    evidence.run("there at once", creep, {}, "exact", "fem_axisymmetric")
    stages = [{"release": 1, "wait": "10 d"}, {"install": "lining", "wait": "90 d"}]
    stages += [{"wait": "265.25 d"}, {"wait": "99 years"}]
    (found,) = evidence.run("stages", LINED, {"stages": stages}, "fem_plane_strain").values()
    staged = {name: [found[f"stage_{n}_{name}"] for n in (2, 3, 4)] for name in true}
    evidence.meets("stages", staged, 1e-3, 0, **true)


@entry("creep-section", "the complex potentials, with the rock's first and its last modulus")
def section(evidence: Evidence) -> None:
    """Under unequal stress, an ellipse in rock whose creep comes to an end starts and ends as in
    elastic rock. The in-situ stress itself does not creep away.
    """
    case = tunnel("", "8 MPa", **STANDARD_SOLID) | {
        "tunnel": {"shape": "ellipse", "span": "8 m", "height": "5 m"},
        "stress": {"in_situ": "8 MPa", "horizontal_ratio": 0.5},
    }
    changes = {
        "stages": [{"release": 1}, {"wait": "10 years"}],
        "mesh": {"radial_cells": 24, "ring_cells": 16, "levels": 1},
    }
    (found,) = evidence.run("ellipse", case, changes, "fem_plane_strain").values()
    for stage, modulus in ((1, 1.5), (2, 1 / (1 / 1.5 + 1 / 2))):
        true = answer(
            case, "exact", {"rock": {"bulk_modulus": "3 GPa", "shear_modulus": f"{modulus} GPa"}}
        )
        for name in ("crown_displacement", "sidewall_displacement"):
            ours = found[f"stage_{stage}_{name}"]
            evidence.close(
                f"stage {stage}: {name} (m)", ours, true[name], 2e-3, true["crown_displacement"]
            )


@entry("creep-power-law", "the closed form for the steady creep of a thick cylinder")
def power_law(evidence: Evidence) -> None:
    """Once its stresses have settled, a cylinder of radii a and b closes at the rate
    (√3/2)·a·rate·(q/reference)ⁿ, where q = √3·p/(n·(1 − (a/b)^(2/n))).
    """
    case = tunnel("3 m", "10 MPa", **SALT) | {
        "kind": "creep",
        "times": ["20 years", "25 years"],
        "mesh": {"outer_radius": "12 m", "outer_boundary": "traction"},
    }
    stress = 3**0.5 * 10 / (3 * (1 - 0.25 ** (2 / 3)))
    closure = answer(case, "fem_axisymmetric")["wall_displacement"]
    rate = 3**0.5 / 2 * 3 * 2e-3 * (stress / 8) ** 3
    evidence.close("closure in a year (m)", np.diff(closure)[0] / 5, rate, 1e-3)
