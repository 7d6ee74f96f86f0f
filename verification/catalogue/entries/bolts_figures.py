"""Table 4 and Figures 7 to 11 of the reinforcement-body paper, from our own code."""

from collections.abc import Callable
from typing import Any

import numpy as np

from verification.catalogue.cases import BOLT_PAPER, BOLTED_CAVERN, solve
from verification.catalogue.entries.bolts_paper import SECOND_SCHEME, formula, stability
from verification.catalogue.entry import Evidence, entry
from verification.quantities import percent
from verification.report.plots import overlay, picture
from verification.studies.deep_tunnel.report import profiles_of


@entry("bolts-table-4", BOLT_PAPER)
def table_4(evidence: Evidence) -> None:
    """With real bolts the wall moves more than the homogenised ring says, and the bars yield in
    both schemes.
    """
    rows = []
    for scheme, changes, closure, force in (
        ("1", {}, ["47.40", "44.61", "43.78"], ["100.54", "107.21", "97.32"]),
        ("2", SECOND_SCHEME, ["47.36", "44.52", "43.14"], ["190.48", "192.14", "186.23"]),
    ):
        result = solve(
            BOLTED_CAVERN, {**changes, "mesh.levels": 1}, "reinforced_body", "fem_plane_strain"
        )
        ring, elements = (solution.quantities for solution in result.methods.values())
        before = ring["total_wall_displacement"] - ring["wall_displacement"]
        cost = elements["wall_displacement"] / ring["wall_displacement"] - 1
        rows += [
            [
                f"{scheme}: displacement, total (mm)",
                *closure,
                *(f"{1e3 * (s['wall_displacement'] + before):.2f}" for s in (ring, elements)),
            ],
            [
                f"{scheme}: by excavation (mm)",
                "",
                "",
                "",
                f"{1e3 * ring['wall_displacement']:.2f}",
                f"{1e3 * elements['wall_displacement']:.2f} ({percent(cost, True)})",
            ],
            [
                f"{scheme}: peak bolt force (kN)",
                *force,
                *(f"{s['bolt_force'] / 1e3:.2f}" for s in (ring, elements)),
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
                lambda length, s=spacing: stability(None, s, length),
                True,
                "Bolt length (m)",
                f"spacing {spacing} m",
            )
        for diameter in (18, 20, 22):
            draw(
                right,
                np.linspace(0, 80, 5),
                lambda force, d=diameter: stability(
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
            lambda x: stability({"rock.young_modulus": f"{x} GPa"}),
            False,
            "E (GPa)",
        )
        draw(
            panels[1],
            np.linspace(0.25, 0.35, 6),
            lambda x: stability({"rock.poisson_ratio": x}),
            True,
            "μ",
        )
        draw(
            panels[2],
            np.linspace(1, 2, 6),
            lambda x: stability({"rock.cohesion": f"{x} MPa"}),
            True,
            "c (MPa)",
        )
        draw(
            panels[3],
            np.linspace(30, 40, 6),
            lambda x: stability({"rock.friction_angle": f"{x} deg"}),
            True,
            "φ (deg)",
        )
    with picture(
        evidence.blocks, "Figure 11 again: the middle principal stress and dilation.", 1, 2
    ) as (left, right):
        weights = np.linspace(0, 1, 6)
        draw(left, weights, lambda b: formula({"rock.b": b})["plastic_radius"], False, "b")
        for angle in (0, 10, 20, 30):
            draw(
                right,
                weights,
                lambda b, a=angle: (
                    1e3
                    * formula({"rock.b": b, "rock.dilation_angle": f"{a} deg"})[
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
        "curves with a step against the paper's trend", sum(trend > 1e-12 for trend in trends), 0
    )
