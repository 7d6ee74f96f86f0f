"""Linings at their capacity, with sliding joints, and while they harden."""

import math

import numpy as np

from analytic.lining_capacity import Profile
from verification.catalogue.cases import CAVERN, ELASTIC, ELEMENTS, SHOTCRETE, answer, tunnel
from verification.catalogue.entry import Evidence, entry

STEEL_SETS = {
    "area": "47.5 cm2",
    "inertia": "2230 cm4",
    "depth": "0.162 m",
    "spacing": "0.8 m",
    "young_modulus": "200 GPa",
    "yield_strength": "500 MPa",
}


@entry("lining-capacity", "the Rocscience manuals and Hoek's Kersten lecture, read second-hand")
def capacity(evidence: Evidence) -> None:
    """A steel set and a strip of shotcrete have their printed capacities, and are used in full
    at each of them.
    """
    for name, profile, printed in (
        ("steel", Profile(4.75e-3, 2.23e-5, 0.162, 1, 500, 500), (2.38, -2.38, 0.14, 1.58)),
        ("shotcrete", Profile(0.12, 4e-4, 0.2, 1, 40, 5), (4.80, -0.60, 0.09, 1.13)),
    ):
        most, least = profile.thrust_capacity
        moment, shear = profile.moment_capacity, profile.shear_capacity
        evidence.close(f"{name} (MN, MN·m)", [most, least, moment, shear], printed, 0.00501, 1)
        forces = [
            [most, 0, 0],
            [least, 0, 0],
            [(most + least) / 2, moment, 0],
            [most + least, 0, shear],
        ]
        uses = [
            stress / strength for _, stress, strength in profile.stresses(*np.transpose(forces))
        ]
        evidence.close(f"{name}: utilisation there", np.max(uses, axis=0), 1, 1e-12)


@entry("lining-crushed", "the exact ground reaction curve with plastic support curves")
def crushed(evidence: Evidence) -> None:
    """A ring that is crushed, one whose steel sets outlast its shotcrete, and one whose joints
    slide or have closed, meet convergence-confinement within 0.5 %.
    """
    ring = SHOTCRETE | {"compressive_strength": "12 MPa", "yields": True}
    strong = ring | {"compressive_strength": "60 MPa", "steel_sets": STEEL_SETS}
    joints = {"thrust": "0.9 MN/m", "gap": "0.4 m"}
    for name, lining, released, thrust in (
        ("crushed", ring, 0.6, 12e3 * 0.2),
        ("with steel sets", ring | {"steel_sets": STEEL_SETS}, 0.72, None),
        ("sliding", strong | {"sliding_joints": joints}, 0.5, 900),
        ("closed", strong | {"sliding_joints": joints | {"gap": "60 mm"}}, 0.5, None),
    ):
        changes = {"lining": lining, "stages": [{"release": released}, {"install": "lining"}]}
        found = evidence.run(name, CAVERN, changes, "convergence_confinement", *ELEMENTS)
        formula, *elements = found.values()
        if thrust:
            evidence.meets(f"{name}, by formula", formula, 1e-3, lining_thrust=thrust)
        for key in ("wall_displacement", "lining_thrust"):
            evidence.close(f"{name}: {key}", [one[key] for one in elements], formula[key], 5e-3)


@entry("lining-hinges", "the four-hinge mechanism of a ring, by hand")
def hinges(evidence: Evidence) -> None:
    """Steel rings in very soft ground under a vertical stress p give way when the moments at the
    crown and the side add up to p·R²/2, with that at the side lessened by its thrust p·R.
    """
    moment, thrust = 500e6 * 2.23e-5 / 0.081 / 0.8, 500e6 * 4.75e-3 / 0.8
    collapse = 2 * moment / (2**2 / 2 + moment * 2 / thrust)
    case = tunnel("2 m", "", young_modulus="20 kPa", poisson_ratio=0.3) | {
        "lining": {"steel_sets": STEEL_SETS, "yields": True},
        "mesh": {"radial_cells": 8, "ring_cells": 48},
    }
    loads, closures = collapse * np.array([1.05, 1.1]), []
    for load in loads:
        stress = {"in_situ": f"{load} Pa", "horizontal_ratio": 0, "axial_ratio": 0.3}
        found = answer(case, "fem_plane_strain", {"stress": stress})
        closures.append(found["vertical_closure"])
    # Beyond it the ground takes the rest, in step with the closure.
    evidence.close("collapse stress (Pa)", np.polyfit(closures, loads, 1)[1], collapse, 5e-3)
    evidence.close("the hinge at the crown (N·m/m)", found["lining_moment"], moment, 5e-3)


@entry("lining-hardening", "the integral of the ring's share of each step, by hand")
def hardening(evidence: Evidence) -> None:
    """Shotcrete whose stiffness k rises evenly while the stress is released takes the share
    k/(k + 2G/R) of each step. Its strength is judged at every age.
    """
    ages = [
        {"age": "0 d", "stiffness": 0.1, "strength": 0.2},
        {"age": "4 d", "stiffness": 1, "strength": 0.5},
        {"age": "28 d", "stiffness": 1, "strength": 1},
    ]
    changes = {
        **ELASTIC,
        "lining": SHOTCRETE | {"hardening": ages, "compressive_strength": "90 MPa"},
        "stages": [
            {"release": 0.7, "wait": "9 d"},
            {"install": "lining", "duration": "4 d", "wait": "1 year"},
        ],
    }
    rock, ring = 1.5e9 / 1.3 / 3, 20e9 / 0.96 * 0.2 / 9
    share = 1 - rock / (0.9 * ring) * math.log((rock + ring) / (rock + 0.1 * ring))
    thrust = 3 * 0.3 * 8e6 * share
    for method, values in evidence.run("ring", CAVERN, changes, *ELEMENTS).items():
        evidence.close(f"{method}: thrust (N/m)", values["lining_thrust"], thrust, 1e-3)
        use = thrust / 0.2 * (1 + 0.2 / 6) / 45e6
        evidence.close(f"{method}: utilisation on day 4", values["lining_utilisation"], use, 2e-3)
