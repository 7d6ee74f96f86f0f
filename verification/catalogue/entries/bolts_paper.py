"""The printed numbers of the reinforcement-body paper."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from analytic.problem import Rock, Tunnel
from analytic.reinforced_body.bolt import GroutedBolts
from analytic.reinforced_body.homogenisation import Homogenisation
from verification.catalogue.audit import Audit
from verification.catalogue.cases import (
    BOLT_PAPER,
    BOLTED_CAVERN,
    PRINTED_RING,
    RECOMPUTED,
    answer,
    spaced,
)
from verification.catalogue.entry import Evidence, entry

SECOND_SCHEME = {**spaced(1.2), "bolts.pretension": "100 kN"}
COHESION = "k follows the ring's cohesion, for which the paper has less than its own eq. 22 gives"
PRETENSION = "no cause found: pretension raises k more in the paper than its equations give"
ITS_FLAC3D = (
    "the FLAC3D model's bolt and grout inputs; bolts-table-4 has our own elements beside it"
)


def formula(changes: Mapping[str, Any] | None = None) -> dict[str, Any]:
    return answer(BOLTED_CAVERN, "reinforced_body", changes)


def stability(
    changes: Mapping[str, Any] | None = None, spacing: float = 1.0, length: float = 2.4
) -> float:
    return formula({**spaced(spacing), "bolts.length": f"{length} m", **(changes or {})})[
        "stability_coefficient"
    ]


@entry("bolts-homogenisation", RECOMPUTED)
def homogenisation(evidence: Evidence) -> None:
    """The ring's properties and the rigid bolt's forces meet their reference values."""
    found = formula()
    evidence.close("E (GPa)", found["ring_young_modulus"] / 1e9, 1.51007, 1e-5)
    evidence.close("μ", found["ring_poisson_ratio"], 0.29723, 2e-5)
    evidence.close("gain in c (kPa)", found["ring_cohesion"] / 1e3 - 1e3, 51.55 + 40.65, 1e-4)
    evidence.meets("the elastic field", found, 5e-4, elastic_bolt_force=166.2)
    evidence.meets("the printed ring's plastic field", formula(PRINTED_RING), 2e-3, bolt_force=244)
    sparse = formula({"bolts.ring_spacing": "2 m"})["ring_cohesion"] / 1e3 - 1e3
    evidence.close("gain in c at twice the spacing (kPa)", sparse, (51.55 + 40.65) / 2, 1e-4)


@entry("bolts-paper-numbers", BOLT_PAPER)
def numbers(evidence: Evidence) -> None:
    """Every number that the paper prints in sections 5.1 to 5.3 is reproduced, differs for a
    stated reason, or lacks an input.
    """
    audit = Audit(evidence)
    _homogenised(audit)
    _worked_example(audit)
    _parameter_study(audit)
    audit.not_computable(
        "5.3: plastic radius (m), displacements (mm), and Table 5",
        "3.921, 5.347, 16.523",
        "the rock, stress and bolts of that example",
    )
    audit.conclude("printed results")
    printed = formula(PRINTED_RING)
    total, caused = (1e3 * printed[f"{x}wall_displacement"] for x in ("total_", ""))
    evidence.conclude(
        f"Its wall displacement comes out as {total:.1f} mm, but {total - caused:.1f} mm of that "
        "happen before the excavation, where no monitoring can see them."
    )


def _homogenised(audit: Audit) -> None:
    body = Homogenisation(
        Tunnel(3, 8e6),
        Rock(1.5e9, 0.3, 1e6, np.radians(30)),
        GroutedBolts(2.4, 0.02, 1, 0.986e9, 335e6),
    )
    radii, ring = body.bolt.radii, body.ring
    inferred = "with K = 0.986 GPa/m, inferred from this equation"
    constant, inverse = np.polynomial.polynomial.polyfit(1 / radii, -body.bolt.bond_stress / 1e3, 1)
    girth, density = np.pi * 0.02, np.pi * 0.02 * 3
    audit.reproduced("eq. 44: τ, constant (kPa)", "1.507e4", constant, inferred)
    audit.reproduced("eq. 44: τ, factor of 1/r (kPa·m)", "-6.152e4", inverse, inferred)
    audit.reproduced("eq. 44: F, factor of ln(r/3) (kN)", "3.865e3", -girth * inverse)
    audit.reproduced("eq. 44: F, factor of r (kN/m)", "-0.947e3", -girth * constant)
    audit.reproduced("eq. 44: F, constant (kN)", "2.840e3", 3 * girth * constant)
    a, b = -density * inverse, density * constant  # f = (a − b·r)/r²
    audit.reproduced("eq. 45: f, factor of 1/r²", "1.160e4", a)
    audit.reproduced("eq. 45: f, factor of 1/r", "-0.284e4", -b)
    unbounded = "an indefinite integral, taken at the bolt's end"
    twice = np.trapezoid(-a - b * radii * np.log(radii), radii)
    audit.reproduced("eq. 46: M", "-6.930e4", twice, "with the inner integral indefinite")
    audit.reproduced("eq. 46: N", "-0.797e3", np.trapezoid(a - b * radii, radii))
    audit.reproduced("eq. 46: Q (kPa)", "48.617", body.body_force_integral / 1e3)
    audit.reproduced("eq. 46: Q1", "-6.937e3", -a / 5.4 - b * np.log(5.4), unbounded)
    audit.reproduced("Table 3: E (GPa)", "1.510", ring.young_modulus / 1e9)
    audit.reproduced("Table 3: μ", "0.297", ring.poisson_ratio)
    audit.reproduced("Table 3: φ (°)", "30", np.degrees(ring.friction_angle))
    parts = (
        f"eq. 22 with the paper's own F(r) gives {body.dowel_cohesion / 1e3:.2f} kPa from shear "
        f"and {body.clamping_cohesion / 1e3:.2f} kPa from axial force"
    )
    audit.differs("Table 3: c (MPa)", "1.077", ring.cohesion / 1e6, parts)
    audit.reproduced("gain in E (%)", "0.67", 100 * (ring.young_modulus / 1.5e9 - 1))
    loss = 100 * (1 - ring.poisson_ratio / 0.3)
    audit.differs("loss in μ (%)", "1.00", loss, "the paper rounds μ to 0.297 first")
    audit.differs("gain in c (%)", "7.70", 100 * (ring.cohesion / 1e6 - 1), "as c")


def _worked_example(audit: Audit) -> None:
    printed, second = formula(PRINTED_RING), formula(SECOND_SCHEME)
    note, total = "from Table 3's printed ring", 1e3 * printed["total_wall_displacement"]
    before = f"{note}; {1e3 * printed['wall_displacement']:.2f} mm of it is caused by excavation"
    audit.reproduced("plastic radius (m)", "4.88", printed["plastic_radius"], note)
    audit.reproduced("wall displacement (mm)", "47.40", total, before)
    audit.reproduced("the same, beside Figure 7 (mm)", "47.39", total, note)
    audit.reproduced("wall hoop stress (MPa)", "3.73", printed["wall_hoop_stress"] / 1e6, note)
    audit.reproduced("stability coefficient", "0.216", printed["stability_coefficient"], note)
    field = "in the elastic field of eq. 44, not the plastic one of eq. 40"
    audit.reproduced(
        "peak bond stress (MPa)", "5.44", formula()["elastic_bond_stress"] / 1e6, field
    )
    forces = (
        "eq. 44 gives 166 kN, and eq. 40 this; no reading gives the printed value. The bar "
        "yields at 105 kN"
    )
    audit.differs("peak bolt force (kN)", "100.54", printed["bolt_force"] / 1e3, forces)
    audit.reproduced(
        "scheme 2: wall displacement (mm)", "47.36", 1e3 * second["total_wall_displacement"]
    )
    audit.differs(
        "scheme 2: stability coefficient", "0.218", second["stability_coefficient"], PRETENSION
    )
    audit.differs(
        "scheme 2: peak bolt force (kN)", "190.48", second["bolt_force"] / 1e3, "as in scheme 1"
    )
    audit.not_computable("FLAC3D: plastic radius (m), hoop stress (MPa)", "4.68, 4.06", ITS_FLAC3D)
    audit.not_computable("Table 4, FLAC3D (mm; kN)", "44.61, 44.52; 107.21, 192.14", ITS_FLAC3D)
    audit.not_computable(
        "Table 4, monitoring (mm; kN)",
        "43.78, 43.14; 97.32, 186.23",
        "measurements; when they began is not given",
    )


def _parameter_study(audit: Audit) -> None:
    def gain(spacing: float, length: float) -> float:
        return stability(None, spacing, 4.4) - stability(None, spacing, length)

    def differs(item: str, printed: str, key: str, start: Any, end: Any, reason: str) -> None:
        change = stability({key: end}) / stability({key: start}) - 1
        audit.differs(item, printed, 100 * change if item.endswith("(%)") else change, reason)

    audit.differs(
        "5.2.1: gain in k, L from 1.6 to 4.4 m at 0.8 m", "0.61", gain(0.8, 1.6), COHESION
    )
    audit.differs("5.2.1: k at L = 1.8 m and 0.8 m", "0.000", stability(None, 0.8, 1.8), COHESION)
    audit.differs("5.2.1: gain in k, L from 2 to 4.4 m at 1 m", "0.54", gain(1, 2), COHESION)
    audit.reproduced("5.2.1: gain in k, L from 2.4 to 4.4 m at 1.2 m", "0.37", gain(1.2, 2.4))
    wider = 100 * (stability(None, 1.2) / stability(None, 0.8) - 1)
    audit.differs("5.2.1: k, spacing from 0.8 to 1.2 m (%)", "-19.91", wider, COHESION)
    item = "5.2.1: k, pretension from 0 to 100 kN (%)"
    differs(item, "12.65", "bolts.pretension", "0 kN", "100 kN", PRETENSION)
    item, reason = "5.2.1: k, diameter from 18 to 22 mm (%)", f"{COHESION}; K is held constant here"
    differs(item, "8.24", "bolts.diameter", "18 mm", "22 mm", reason)
    words = "the text beside it says the opposite of its own number"
    reason = f"K is held constant here, and the paper does not say; {words}"
    differs(
        "5.2.2: k, E from 1 to 2 GPa (%)", "-2.23", "rock.young_modulus", "1 GPa", "2 GPa", reason
    )
    reason = f"no cause found: with b = 0, μ barely enters the plastic radius; {words}"
    differs("5.2.2: k, μ from 0.25 to 0.35 (%)", "8.40", "rock.poisson_ratio", 0.25, 0.35, reason)
    differs(
        "5.2.2: k, c from 1 to 2 MPa (times)", "2.06", "rock.cohesion", "1 MPa", "2 MPa", COHESION
    )
    item = "5.2.2: k, φ from 30° to 40° (times)"
    differs(item, "1.89", "rock.friction_angle", "30 deg", "40 deg", COHESION)
    plain, twin = (formula({**PRINTED_RING, "rock.b": b}) for b in (0, 1))
    for item, printed, name in (
        ("plastic radius", "-22.95", "plastic_radius"),
        ("displacement", "-28.48", "total_wall_displacement"),
    ):
        change, note = 100 * (twin[name] / plain[name] - 1), "from Table 3's printed ring"
        audit.reproduced(f"5.2.3: {item}, b from 0 to 1 (%)", printed, change, note)
