"""Figures 6 to 9 of the bolted-creep paper, from our own code."""

from typing import Any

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
from verification.report.plots import picture

FOUR_DAYS = 4 * 86400.0
SYMBOLS = {
    "eta1": "η1 = {:.0e}",
    "eta2": "η2 = {:.0e}",
    "etab": "ηb = {:.0e}",
    "pretension": "T0 = {:.2g} N",
    "in_situ": "σ0 = {:.0e} Pa",
}


@entry("creep-paper-figures", CREEP_PAPER)
def paper_figures(evidence: Evidence) -> None:
    """Figures 6 to 9, drawn again with both loads as steps; every bolt force ends at
    σ0·Sθ·Sz/(1 − r/R).
    """

    def panel(axes: Any, history: History, name: str, size: float, *keys: str) -> None:
        for key in keys:
            for value in VARIED[key][key != keys[0] :]:
                case = paper_case(**{key: value})
                axes.semilogx(
                    TIMES,
                    [history(case, time) / size for time in TIMES],
                    label=SYMBOLS[key].format(value),
                )
        axes.set(xlabel="Time (s)", ylabel=name)
        axes.legend(fontsize=7)

    with picture(
        evidence.blocks,
        "Figure 6 again: bolt force. Viscosities are in Pa·s; equal curves lie on one another.",
        2,
        2,
        5,
    ) as grid:
        for axes, keys in zip(
            grid.flat,
            (("eta1", "in_situ"), ("eta2", "in_situ"), ("etab",), ("pretension",)),
            strict=True,
        ):
            panel(axes, FORCE, "Bolt force (kN)", 1e3, *keys)
    with picture(
        evidence.blocks,
        "Figure 7 again: radial stress. At 0+ the viscosities have no effect.",
        2,
        2,
        5,
    ) as grid:
        for key, (top, bottom) in zip(("eta1", "eta2"), grid.T, strict=True):
            for name, history in (
                ("on the wall", WALL_STRESS),
                ("jump at the anchors", CreepSolution.stress_jump),
            ):
                top.plot(
                    VARIED[key],
                    [history(paper_case(**{key: value}), 0) / 1e6 for value in VARIED[key]],
                    "o-",
                    label=name,
                )
            top.set(
                xlabel=f"{SYMBOLS[key][:2]} (Pa·s)", ylabel="Radial stress at 0+ (MPa)", ylim=(0, 3)
            )
            top.legend(fontsize=7)
            panel(bottom, WALL_STRESS, "Radial stress on the wall (MPa)", 1e6, key, "in_situ")
    with picture(
        evidence.blocks, "Figure 8 again: hoop stress among the bolts and beyond them.", 2, 2, 5
    ) as grid:
        for row, history, radius in zip(grid, (INNER_HOOP, OUTER_HOOP), (6, 10), strict=True):
            for axes, key in zip(row, ("eta2", "eta1"), strict=True):
                panel(axes, history, f"Hoop stress at {radius} m (MPa)", 1e6, key)
    with picture(
        evidence.blocks,
        "Figure 9 again: displacement. At 0+ and after 4 days the cases coincide.",
        1,
        3,
    ) as panels:
        radii = np.linspace(4, 30, 131)
        for axes, time, name in zip(panels, (0, FOUR_DAYS), ("at 0+", "after 4 d"), strict=False):
            axes.plot(radii, 1e3 * paper_case().fields(radii, time).displacement)
            axes.set(xlabel="Radius (m)", ylabel=f"Displacement {name} (mm)")
        panel(panels[2], CLOSURE, "Displacement at 7 m (mm)", 1e-3, "eta2", "eta1")
        panels[2].set_yscale("log")
    finals = [
        FORCE(paper_case(**{key: value}), END) / (FIRST_CASE | {key: value})["in_situ"]
        for key in VARIED
        for value in VARIED[key]
    ]
    evidence.close("final force over σ0 (m²), in every case drawn", finals, 2, 1e-12)
