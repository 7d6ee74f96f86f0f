"""The trade-off between steel and each limit."""

import numpy as np

from verification.judging.bolt_design import Choice
from verification.judging.quantities import label, unit_of
from verification.report.document import Block, Heading
from verification.report.figures.plots import COLOURS, legend_above, picture


def figures(design: Choice) -> list[Block]:
    candidates, limits, blocks = design.candidates, design.case.limits.given(), list[Block]()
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
    return blocks
