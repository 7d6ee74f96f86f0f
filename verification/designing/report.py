"""The files of a bolt design: every pattern, and the trade-off between steel and each limit."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from verification.designing.outcome import Design
from verification.quantities import label, unit_of
from verification.report import common, run_report
from verification.report.document import Heading
from verification.report.html import as_page
from verification.report.output import csv_lines, json_text
from verification.report.plots import COLOURS, legend_above, picture


def files(design: Design, command: str) -> Mapping[str, Any]:
    candidates, limits, blocks = design.candidates, design.case.limits.given(), design.summary()
    steel, meets = (
        np.array([one.pattern.steel for one in candidates]),
        np.array([one.worst <= 1 for one in candidates]),
    )
    blocks.append(Heading("The trade-off"))
    with picture(
        blocks,
        f"Every pattern by {design.formula}. The dashed line is the limit.",
        1,
        len(limits),
        3.3,
        squeeze=False,
    ) as grid:
        for axes, (name, limit) in zip(grid[0], limits.items(), strict=True):
            size = unit_of(name)[1]
            values = np.array([one.quantities[name] for one in candidates]) / size
            for chosen, colour, text in (
                (~meets, "#b8bdc3", "breaks a limit"),
                (meets, COLOURS[0], "meets all"),
            ):
                axes.semilogx(
                    steel[chosen],
                    values[chosen],
                    ".",
                    markersize=2,
                    color=colour,
                    label=text,
                    rasterized=True,
                )
            if winner := design.winner:
                axes.plot(
                    winner.pattern.steel,
                    winner.quantities[name] / size,
                    "*",
                    markersize=11,
                    color=COLOURS[1],
                    label="the lightest",
                )
            axes.axhline(limit / size, color="black", linestyle="--", linewidth=0.8)
            axes.set(xlabel="Steel (kg/m²)", ylabel=label(name))
        legend_above(grid[0, 0])
    if design.check:
        blocks += [
            Heading("The winner by finite elements"),
            *run_report.figures(design.check),
            *run_report.convergence(design.check),
        ]
    blocks += [*common.inputs(design.case), *common.provenance(command)]
    rows = (
        [*asdict(one.pattern).values(), one.pattern.steel, *one.quantities.values(), one.worst <= 1]
        for one in candidates
    )
    table = csv_lines([*asdict(candidates[0].pattern), "steel", *limits, "meets_limits"], rows)
    return {
        "report.html": as_page(blocks),
        "result.json": json_text(design.as_json()),
        "patterns.csv": table,
    }
