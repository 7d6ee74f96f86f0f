"""Figures 6 to 9 of the bolted-creep paper, from our own code."""

import numpy as np

from analytic.exact.creep import CreepSolution
from verification.catalogue.cases import CREEP_PAPER
from verification.catalogue.entries.creep_paper import (
    CLOSURE,
    END,
    FIRST_CASE,
    FORCE,
    INNER_HOOP,
    OUTER_HOOP,
    TIMES,
    VARIED,
    WALL_STRESS,
    History,
    paper_case,
)
from verification.catalogue.entry import Evidence, entry
from verification.report.figures.charts import Panel, chart

FOUR_DAYS = 4 * 86400.0
SYMBOLS = {
    "eta1": "η1 = {:.0e}",
    "eta2": "η2 = {:.0e}",
    "etab": "ηb = {:.0e}",
    "pretension": "T0 = {:.2g} N",
    "in_situ": "σ0 = {:.0e} Pa",
}


def _histories(history: History, name: str, size: float, *keys: str) -> Panel:
    panel = Panel("Time (s)", name, [], {"xscale": "log"})
    for key in keys:
        for value in VARIED[key] if key == keys[0] else VARIED[key][1:]:
            case = paper_case(**{key: value})
            values = [history(case, time) / size for time in TIMES]
            panel.curves.append((TIMES, values, "-", SYMBOLS[key].format(value)))
    return panel


def _at_first(key: str) -> Panel:
    panel = Panel(f"{SYMBOLS[key][:2]} (Pa·s)", "Radial stress at 0+ (MPa)", [], {"ylim": (0, 3)})
    for name, history in (
        ("on the wall", WALL_STRESS),
        ("jump at the anchors", CreepSolution.stress_jump),
    ):
        values = [history(paper_case(**{key: value}), 0) / 1e6 for value in VARIED[key]]
        panel.curves.append((VARIED[key], values, "o-", name))
    return panel


@entry("creep-paper-figures", CREEP_PAPER)
def paper_figures(evidence: Evidence) -> None:
    """Figures 6 to 9, drawn again with both loads as steps; every bolt force ends at
    σ0·Sθ·Sz/(1 − r/R).
    """
    wall = "Radial stress on the wall (MPa)"
    forces = [
        [_histories(FORCE, "Bolt force (kN)", 1e3, *keys) for keys in row]
        for row in ([("eta1", "in_situ"), ("eta2", "in_situ")], [("etab",), ("pretension",)])
    ]
    radial = [
        [_at_first("eta1"), _at_first("eta2")],
        [_histories(WALL_STRESS, wall, 1e6, key, "in_situ") for key in ("eta1", "eta2")],
    ]
    hoop = [
        [
            _histories(history, f"Hoop stress at {radius} m (MPa)", 1e6, key)
            for key in ("eta2", "eta1")
        ]
        for history, radius in ((INNER_HOOP, 6), (OUTER_HOOP, 10))
    ]
    radii = np.linspace(4, 30, 131)
    moves = [
        Panel(
            "Radius (m)",
            f"Displacement {name} (mm)",
            [(radii, 1e3 * paper_case().fields(radii, time).displacement, "-", "")],
        )
        for time, name in ((0, "at 0+"), (FOUR_DAYS, "after 4 d"))
    ]
    moves.append(_histories(CLOSURE, "Displacement at 7 m (mm)", 1e-3, "eta2", "eta1"))
    moves[-1].options["yscale"] = "log"
    alike = "Viscosities are in Pa·s; equal curves lie on one another."
    evidence.blocks += [
        *chart(f"Figure 6 again: bolt force. {alike}", forces, 5),
        *chart("Figure 7 again: radial stress. At 0+ the viscosities have no effect.", radial, 5),
        *chart("Figure 8 again: hoop stress among the bolts and beyond them.", hoop, 5),
        *chart("Figure 9 again: displacement. At 0+ and after 4 days the cases coincide.", [moves]),
    ]
    finals = [
        FORCE(paper_case(**{key: value}), END) / (FIRST_CASE | {key: value})["in_situ"]
        for key in VARIED
        for value in VARIED[key]
    ]
    evidence.close("final force over σ0 (m²), in every case drawn", finals, 2, 1e-12)
