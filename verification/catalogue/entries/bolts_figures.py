"""Table 4 and Figures 7 to 11 of the reinforcement-body paper, from our own code."""

from collections.abc import Callable
from typing import Any

import numpy as np

from verification.catalogue.cases import BOLT_PAPER, BOLTED_CAVERN, solve
from verification.catalogue.entries.bolts_paper import SECOND_SCHEME, formula, stability
from verification.catalogue.entry import Evidence, entry
from verification.judging.quantities import percent
from verification.report.document import Block
from verification.report.figures.charts import Panel, chart
from verification.report.figures.deep_tunnel import RADIAL, profiles_of
from verification.report.figures.plots import overlay

STABILITY = "Stability coefficient"


@entry("bolts-table-4", BOLT_PAPER)
def table_4(evidence: Evidence) -> None:
    """With real bolts the wall moves more than the homogenised ring says, and the bars yield in
    both schemes.
    """
    rows, pictures = [], list[Block]()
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
        moves = [1e3 * one["wall_displacement"] for one in (ring, elements)]
        totals = [f"{move + 1e3 * before:.2f}" for move in moves]
        caused = f"{moves[0]:.2f}", f"{moves[1]:.2f} ({percent(cost, True)})"
        forces = [f"{one['bolt_force'] / 1e3:.2f}" for one in (ring, elements)]
        rows += [
            [f"{scheme}: displacement, total (mm)", *closure, *totals],
            [f"{scheme}: by excavation (mm)", "", "", "", *caused],
            [f"{scheme}: peak bolt force (kN)", *force, *forces],
        ]
        name = f"scheme {scheme}"
        evidence.meets(f"{name}, at yield", elements, 1e-6, bolt_force=335e3 * np.pi * 1e-4)
        evidence.at_most(
            f"{name}: the formula's displacement over the elements'", 1 / (1 + cost), 1
        )
        evidence.at_most(
            f"{name}: the elements' over the unbolted 41.4796 mm", moves[1] / 41.4796, 1
        )
        if not changes:
            evidence.conclude(
                f"In its first scheme, the wall moves {percent(cost)} more with real bolts than "
                f"the ring says. The bars yield at {elements['bolt_force'] / 1e3:.0f} kN, where "
                f"its equations give them {ring['bolt_force'] / 1e3:.0f} kN."
            )
            caption = "Figure 7 again: scheme 1, with the displacement that excavation causes."
            radial, bolt = profiles_of(result, "radial"), profiles_of(result, "bolt")
            overlay(pictures, caption, radial, "radius", RADIAL, until=15)
            overlay(
                pictures, "Along a bolt of scheme 1.", bolt, "distance", ["force", "bond_stress"]
            )
    printed = [f"Printed {source}" for source in ("theory", "FLAC3D", "monitoring")]
    evidence.table(["Scheme", *printed, "Our formula", "Our bolted elements"], rows)
    evidence.blocks += pictures


@entry("bolts-paper-figures", BOLT_PAPER)
def paper_figures(evidence: Evidence) -> None:
    """Figures 8 to 11, drawn again, have the trends that the paper describes."""
    trends: list[float] = []

    def curve(
        xs: Any, value: Callable[[float], float], rising: bool, label: str = ""
    ) -> tuple[Any, Any, str, str]:
        values = np.array([value(float(x)) for x in xs])
        trends.append(-(np.diff(values) * (1 if rising else -1)).min())
        return xs, values, "o-", label

    def lengths(spacing: float) -> Any:
        xs = np.arange(2 * spacing, 4.41, 0.2)
        return curve(xs, lambda x: stability(None, spacing, x), True, f"spacing {spacing} m")

    def pretensions(diameter: int) -> Any:
        def value(force: float) -> float:
            return stability(
                {"bolts.diameter": f"{diameter} mm", "bolts.pretension": f"{force} kN"}
            )

        return curve(np.linspace(0, 80, 5), value, True, f"diameter {diameter} mm")

    def rock(name: str, key: str, unit: str, low: float, high: float, rising: bool) -> Panel:
        def value(x: float) -> float:
            return stability({f"rock.{key}": f"{x} {unit}" if unit else x})

        return Panel(name, STABILITY, [curve(np.linspace(low, high, 6), value, rising)])

    def closures(angle: int) -> Any:
        def value(b: float) -> float:
            found = formula({"rock.b": b, "rock.dilation_angle": f"{angle} deg"})
            return 1e3 * found["total_wall_displacement"]

        return curve(np.linspace(0, 1, 6), value, False, f"ψ = {angle}°")

    bolts = [
        Panel("Bolt length (m)", STABILITY, [*map(lengths, (0.8, 1.0, 1.2))]),
        Panel("Pretension (kN)", STABILITY, [*map(pretensions, (18, 20, 22))]),
    ]
    rocks = [
        rock("E (GPa)", "young_modulus", "GPa", 1, 2, False),
        rock("μ", "poisson_ratio", "", 0.25, 0.35, True),
        rock("c (MPa)", "cohesion", "MPa", 1, 2, True),
        rock("φ (deg)", "friction_angle", "deg", 30, 40, True),
    ]
    fronts = curve(np.linspace(0, 1, 6), lambda b: formula({"rock.b": b})["plastic_radius"], False)
    weights = [
        Panel("b", "Plastic radius (m)", [fronts]),
        Panel("b", "Total wall displacement (mm)", [*map(closures, (0, 10, 20, 30))]),
    ]
    evidence.blocks += [
        *chart("Figures 8 and 9 again: the bolts.", [bolts]),
        *chart("Figure 10 again: the rock.", [rocks], 2.5),
        *chart("Figure 11 again: the middle principal stress and dilation.", [weights]),
    ]
    evidence.at_most(
        "curves with a step against the paper's trend", sum(trend > 1e-12 for trend in trends), 0
    )
