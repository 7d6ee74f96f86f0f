"""The trade-off between steel and each limit."""

import numpy as np

from verification.judging.bolt_design import Choice
from verification.judging.quantities import label, unit_of
from verification.report.document import Block, Heading
from verification.report.figures.plots import COLOURS, legend_above, picture


def figures(design: Choice) -> list[Block]:
    limits, search = design.case.limits.given(), design.search
    held = [one for one, uses in search.trials.items() if max(uses.values(), default=0) <= 1]
    groups = [
        ("holds in the elements", held, "o", 3.5),
        ("fails or is too close", [one for one in search.trials if one not in held], "x", 3.5),
        ("the lightest", [search.winner] if search.winner else [], "*", 12),
    ]
    blocks: list[Block] = [Heading("The trade-off")]
    caption = "Each pattern's steel against each limit, which is the dashed line."
    with picture(blocks, caption, 1, len(limits), 3.3, squeeze=False) as grid:
        for axes, (name, limit) in zip(grid[0], limits.items(), strict=True):
            size, power = unit_of(name)[1], -1 if name == "stability_coefficient" else 1
            ranked = [
                (one.pattern.steel, one.quantities.get(name, np.nan) / size)
                for one in design.candidates
            ]
            dots = {"markersize": 2, "color": "#b8bdc3", "rasterized": True}
            axes.semilogx(*np.transpose(ranked), ".", label="by formula", **dots)
            for number, (text, patterns, marker, width) in enumerate(groups):
                steel = [one.steel for one in patterns]
                values = [
                    limit * (search.share(one, name) or np.nan) ** power / size for one in patterns
                ]
                axes.plot(
                    steel, values, marker, color=COLOURS[number], markersize=width, label=text
                )
            axes.axhline(limit / size, color="black", linestyle="--", linewidth=0.8)
            axes.set(xlabel="Steel (kg/m²)", ylabel=label(name))
        legend_above(grid[0, 0])
    return blocks
