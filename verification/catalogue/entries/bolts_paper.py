"""The numbers and figures of the reinforcement-body paper."""

from collections.abc import Callable, Mapping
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
    solve,
    spaced,
)
from verification.catalogue.entry import Evidence, entry
from verification.quantities import percent
from verification.report.plots import overlay, picture
from verification.studies.deep_tunnel.report import profiles_of

SECOND_SCHEME = {**spaced(1.2), "bolts.pretension": "100 kN"}
COHESION = "k follows the ring's cohesion, for which the paper has less than its own eq. 22 gives"
ITS_FLAC3D = (
    "the FLAC3D model's bolt and grout inputs; bolts-table-4 has our own elements beside it"
)


def _formula(changes: Mapping[str, Any] | None = None) -> dict[str, Any]:
    return answer(BOLTED_CAVERN, "reinforced_body", changes)


def _k(
    changes: Mapping[str, Any] | None = None, spacing: float = 1.0, length: float = 2.4
) -> float:
    return _formula({**spaced(spacing), "bolts.length": f"{length} m", **(changes or {})})[
        "stability_coefficient"
    ]


def _change(key: str, start: Any, end: Any) -> float:
    return _k({key: end}) / _k({key: start}) - 1


@entry("bolts-homogenisation", RECOMPUTED)
def homogenisation(evidence: Evidence) -> None:
    """The ring's properties and the rigid bolt's forces meet their reference values."""
    found = _formula()
    evidence.close("E (GPa)", found["ring_young_modulus"] / 1e9, 1.51007, 1e-5)
    evidence.close("μ", found["ring_poisson_ratio"], 0.29723, 2e-5)
    evidence.close("gain in c (kPa)", found["ring_cohesion"] / 1e3 - 1e3, 51.55 + 40.65, 1e-4)
    evidence.close(
        "peak force in the elastic field (kN)", found["elastic_bolt_force"] / 1e3, 166.2, 5e-4
    )
    evidence.close(
        "peak force in the printed ring's plastic field (kN)",
        _formula(PRINTED_RING)["bolt_force"] / 1e3,
        244,
        2e-3,
    )
    sparse = _formula({"bolts.ring_spacing": "2 m"})["ring_cohesion"] / 1e3 - 1e3
    evidence.close("gain in c at twice the spacing (kPa)", sparse, (51.55 + 40.65) / 2, 1e-4)


@entry("bolts-paper-numbers", BOLT_PAPER)
def numbers(evidence: Evidence) -> None:
    """Every number that the paper prints in sections 5.1 to 5.3 is reproduced, differs for a stated reason, or lacks an input."""
    audit = Audit(evidence)
    _homogenised(audit)
    _worked_example(audit)
    _parameter_study(audit)
    audit.not_computable(
        "5.3: plastic radius (m), displacements (mm), and Table 5",
        "3.921, 5.347, 16.523",
        "the rock, stress and bolts of that example",
    )


def _homogenised(audit: Audit) -> None:
    body = Homogenisation(
        Tunnel(3, 8e6),
        Rock(1.5e9, 0.3, 1e6, np.radians(30)),
        GroutedBolts(2.4, 0.02, 1, 0.986e9, 335e6),
    )
    radii, ring, inferred = (
        body.bolt.radii,
        body.ring,
        "with K = 0.986 GPa/m, inferred from this equation",
    )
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
    audit.reproduced(
        "eq. 46: M",
        "-6.930e4",
        np.trapezoid(-a - b * radii * np.log(radii), radii),
        "with the inner integral indefinite",
    )
    audit.reproduced("eq. 46: N", "-0.797e3", np.trapezoid(a - b * radii, radii))
    audit.reproduced("eq. 46: Q (kPa)", "48.617", body.body_force_integral / 1e3)
    audit.reproduced("eq. 46: Q1", "-6.937e3", -a / 5.4 - b * np.log(5.4), unbounded)
    audit.reproduced("Table 3: E (GPa)", "1.510", ring.young_modulus / 1e9)
    audit.reproduced("Table 3: μ", "0.297", ring.poisson_ratio)
    audit.reproduced("Table 3: φ (°)", "30", np.degrees(ring.friction_angle))
    parts = f"eq. 22 with the paper's own F(r) gives {body.dowel_cohesion / 1e3:.2f} kPa from shear and {body.clamping_cohesion / 1e3:.2f} kPa from axial force"
    audit.differs("Table 3: c (MPa)", "1.077", ring.cohesion / 1e6, parts)
    audit.reproduced("gain in E (%)", "0.67", 100 * (ring.young_modulus / 1.5e9 - 1))
    audit.differs(
        "loss in μ (%)",
        "1.00",
        100 * (1 - ring.poisson_ratio / 0.3),
        "the paper rounds μ to 0.297 first",
    )
    audit.differs("gain in c (%)", "7.70", 100 * (ring.cohesion / 1e6 - 1), "as c")


def _worked_example(audit: Audit) -> None:
    printed, second, note = (
        _formula(PRINTED_RING),
        _formula(SECOND_SCHEME),
        "from Table 3's printed ring",
    )
    before = f"{note}; {1e3 * printed['wall_displacement']:.2f} mm of it is caused by excavation"
    audit.reproduced("plastic radius (m)", "4.88", printed["plastic_radius"], note)
    audit.reproduced(
        "wall displacement (mm)", "47.40", 1e3 * printed["total_wall_displacement"], before
    )
    audit.reproduced(
        "the same, beside Figure 7 (mm)", "47.39", 1e3 * printed["total_wall_displacement"], note
    )
    audit.reproduced("wall hoop stress (MPa)", "3.73", printed["wall_hoop_stress"] / 1e6, note)
    audit.reproduced("stability coefficient", "0.216", printed["stability_coefficient"], note)
    audit.reproduced(
        "peak bond stress (MPa)",
        "5.44",
        _formula()["elastic_bond_stress"] / 1e6,
        "in the elastic field of eq. 44, not the plastic one of eq. 40",
    )
    forces = "eq. 44 gives 166 kN, and eq. 40 this; no reading gives the printed value. The bar yields at 105 kN"
    audit.differs("peak bolt force (kN)", "100.54", printed["bolt_force"] / 1e3, forces)
    audit.reproduced(
        "scheme 2: wall displacement (mm)", "47.36", 1e3 * second["total_wall_displacement"]
    )
    audit.differs(
        "scheme 2: stability coefficient", "0.218", second["stability_coefficient"], COHESION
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
    audit.differs(
        "5.2.1: gain in k, L from 1.6 to 4.4 m at 0.8 m",
        "0.61",
        _k(None, 0.8, 4.4) - _k(None, 0.8, 1.6),
        COHESION,
    )
    audit.differs("5.2.1: k at L = 1.8 m and 0.8 m", "0.000", _k(None, 0.8, 1.8), COHESION)
    audit.differs(
        "5.2.1: gain in k, L from 2 to 4.4 m at 1 m",
        "0.54",
        _k(None, 1, 4.4) - _k(None, 1, 2),
        COHESION,
    )
    audit.reproduced(
        "5.2.1: gain in k, L from 2.4 to 4.4 m at 1.2 m", "0.37", _k(None, 1.2, 4.4) - _k(None, 1.2)
    )
    audit.differs(
        "5.2.1: k, spacing from 0.8 to 1.2 m (%)",
        "-19.91",
        100 * (_k(None, 1.2) / _k(None, 0.8) - 1),
        COHESION,
    )
    audit.differs(
        "5.2.1: k, pretension from 0 to 100 kN (%)",
        "12.65",
        100 * _change("bolts.pretension", "0 kN", "100 kN"),
        COHESION,
    )
    audit.differs(
        "5.2.1: k, diameter from 18 to 22 mm (%)",
        "8.24",
        100 * _change("bolts.diameter", "18 mm", "22 mm"),
        f"{COHESION}; K is held constant here",
    )
    words = "the text beside it says the opposite of its own number"
    audit.differs(
        "5.2.2: k, E from 1 to 2 GPa (%)",
        "-2.23",
        100 * _change("rock.young_modulus", "1 GPa", "2 GPa"),
        f"K is held constant here, and the paper does not say; {words}",
    )
    audit.differs(
        "5.2.2: k, μ from 0.25 to 0.35 (%)",
        "8.40",
        100 * _change("rock.poisson_ratio", 0.25, 0.35),
        f"no cause found: with b = 0, μ barely enters the plastic radius; {words}",
    )
    audit.differs(
        "5.2.2: k, c from 1 to 2 MPa (times)",
        "2.06",
        _change("rock.cohesion", "1 MPa", "2 MPa"),
        COHESION,
    )
    audit.differs(
        "5.2.2: k, φ from 30° to 40° (times)",
        "1.89",
        _change("rock.friction_angle", "30 deg", "40 deg"),
        COHESION,
    )
    plain, twin = (_formula({**PRINTED_RING, "rock.b": b}) for b in (0, 1))
    for item, printed, name in (
        ("plastic radius", "-22.95", "plastic_radius"),
        ("displacement", "-28.48", "total_wall_displacement"),
    ):
        audit.reproduced(
            f"5.2.3: {item}, b from 0 to 1 (%)",
            printed,
            100 * (twin[name] / plain[name] - 1),
            "from Table 3's printed ring",
        )


@entry("bolts-table-4", BOLT_PAPER)
def table_4(evidence: Evidence) -> None:
    """With real bolts the wall moves more than the homogenised ring says, and the bars yield in both schemes."""
    rows = []
    for scheme, changes, closure, force in (
        ("1", {}, ["47.40", "44.61", "43.78"], ["100.54", "107.21", "97.32"]),
        ("2", SECOND_SCHEME, ["47.36", "44.52", "43.14"], ["190.48", "192.14", "186.23"]),
    ):
        result = solve(
            BOLTED_CAVERN, {**changes, "mesh.levels": 1}, "reinforced_body", "fem_plane_strain"
        )
        formula, elements = (solution.quantities for solution in result.methods.values())
        before = formula["total_wall_displacement"] - formula["wall_displacement"]
        cost = elements["wall_displacement"] / formula["wall_displacement"] - 1
        rows += [
            [
                f"{scheme}: displacement, total (mm)",
                *closure,
                *(f"{1e3 * (s['wall_displacement'] + before):.2f}" for s in (formula, elements)),
            ],
            [
                f"{scheme}: by excavation (mm)",
                "",
                "",
                "",
                f"{1e3 * formula['wall_displacement']:.2f}",
                f"{1e3 * elements['wall_displacement']:.2f} ({percent(cost, True)})",
            ],
            [
                f"{scheme}: peak bolt force (kN)",
                *force,
                *(f"{s['bolt_force'] / 1e3:.2f}" for s in (formula, elements)),
            ],
        ]
        evidence.close(
            f"scheme {scheme}: peak force is the yield force (N)",
            elements["bolt_force"],
            335e6 * np.pi * 1e-4,
            1e-6,
        )
        evidence.at_most(
            f"scheme {scheme}: the formula's displacement over the elements'", 1 / (1 + cost), 1
        )
        evidence.at_most(
            f"scheme {scheme}: the elements' displacement over the unbolted 41.4796 mm",
            elements["wall_displacement"] / 41.4796e-3,
            1,
        )
        if not changes:
            caption = "Figure 7 again: scheme 1, with the displacement that excavation causes."
            overlay(
                evidence.blocks,
                caption,
                profiles_of(result, "radial"),
                "radius",
                ["radial_stress", "hoop_stress", "displacement"],
                until=15,
            )
            overlay(
                evidence.blocks,
                "Along a bolt of scheme 1.",
                profiles_of(result, "bolt"),
                "distance",
                ["force", "bond_stress"],
            )
    evidence.table(
        [
            "Scheme",
            "Printed theory",
            "Printed FLAC3D",
            "Printed monitoring",
            "Our formula",
            "Our bolted elements",
        ],
        rows,
    )
    evidence.blocks.insert(0, evidence.blocks.pop())


@entry("bolts-paper-figures", BOLT_PAPER)
def paper_figures(evidence: Evidence) -> None:
    """Figures 8 to 11, drawn again, have the trends that the paper describes."""

    def draw(
        axes: Any, xs: Any, value: Callable[..., float], rising: bool, name: str, label: str = ""
    ) -> None:
        values = np.array([value(float(x)) for x in xs])
        axes.plot(xs, values, "o-", label=label or None)
        axes.set(xlabel=name, ylabel="Stability coefficient")
        trends.append(-(np.diff(values) * (1 if rising else -1)).min())

    trends: list[float] = []
    with picture(evidence.blocks, "Figures 8 and 9 again: the bolts.", 1, 2) as (left, right):
        for spacing in (0.8, 1.0, 1.2):
            draw(
                left,
                np.arange(2 * spacing, 4.41, 0.2),
                lambda length, s=spacing: _k(None, s, length),
                True,
                "Bolt length (m)",
                f"spacing {spacing} m",
            )
        for diameter in (18, 20, 22):
            draw(
                right,
                np.linspace(0, 80, 5),
                lambda force, d=diameter: _k(
                    {"bolts.diameter": f"{d} mm", "bolts.pretension": f"{force} kN"}
                ),
                True,
                "Pretension (kN)",
                f"diameter {diameter} mm",
            )
        left.legend()
        right.legend()
    with picture(evidence.blocks, "Figure 10 again: the rock.", 1, 4, 2.5) as panels:
        draw(
            panels[0],
            np.linspace(1, 2, 6),
            lambda x: _k({"rock.young_modulus": f"{x} GPa"}),
            False,
            "E (GPa)",
        )
        draw(
            panels[1],
            np.linspace(0.25, 0.35, 6),
            lambda x: _k({"rock.poisson_ratio": x}),
            True,
            "μ",
        )
        draw(
            panels[2],
            np.linspace(1, 2, 6),
            lambda x: _k({"rock.cohesion": f"{x} MPa"}),
            True,
            "c (MPa)",
        )
        draw(
            panels[3],
            np.linspace(30, 40, 6),
            lambda x: _k({"rock.friction_angle": f"{x} deg"}),
            True,
            "φ (deg)",
        )
    with picture(
        evidence.blocks, "Figure 11 again: the middle principal stress and dilation.", 1, 2
    ) as (left, right):
        weights = np.linspace(0, 1, 6)
        draw(left, weights, lambda b: _formula({"rock.b": b})["plastic_radius"], False, "b")
        for angle in (0, 10, 20, 30):
            draw(
                right,
                weights,
                lambda b, a=angle: (
                    1e3
                    * _formula({"rock.b": b, "rock.dilation_angle": f"{a} deg"})[
                        "total_wall_displacement"
                    ]
                ),
                False,
                "b",
                f"ψ = {angle}°",
            )
        left.set_ylabel("Plastic radius (m)")
        right.set_ylabel("Total wall displacement (mm)")
        right.legend()
    evidence.at_most(
        "curves with a step against the paper's trend", np.sum(np.array(trends) > 1e-12), 0
    )
