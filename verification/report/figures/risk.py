"""The spread of each demand against its limit, and the draws that were solved."""

import numpy as np

from verification.judging.quantities import sentence_case
from verification.judging.risk.findings import Findings
from verification.report.document import Block
from verification.report.figures.plots import COLOURS, legend_above, picture

BINS = 40
HOLDS, FAILS = COLOURS[:2]


def spreads(found: Findings) -> list[Block]:
    blocks: list[Block] = []
    known = [(one.demand, one.uses) for one in found.demands if one.uses is not None]
    if not known:
        return blocks
    most = np.clip(1.3 * max(found.quantiles(uses)[-1] for _, uses in known), 1.3, 4)
    step = 1 / np.ceil(BINS / most)
    edges = np.arange(0, most + step, step)
    caption = (
        "How much of its limit each demand uses. The last bar takes all that lies beyond it. "
        "Full solves check the surrogate near the limit, so it is rougher away from there."
    )
    height = 0.7 + 1.25 * len(known)
    with picture(blocks, caption, len(known), 1, height, 7.5, squeeze=False, sharex=True) as grid:
        for axes, (demand, uses) in zip(grid[:, 0], known, strict=True):
            weights = 100 * found.knowledge.cloud.weights
            shares = np.histogram(uses.clip(0, edges[-1]), edges, weights=weights)[0]
            colours = [FAILS if edge > 1 - step / 2 else HOLDS for edge in edges[:-1]]
            axes.bar(100 * edges[:-1], shares, 100 * step, align="edge", color=colours)
            axes.axvline(100, color="black", linestyle="--", linewidth=0.8)
            axes.set_title(sentence_case(demand.title), loc="left", parse_math=False)
            axes.set_ylabel("Chance (%)")
        grid[-1, 0].set(xlabel="Use (% of the limit)", xlim=(0, 100 * edges[-1]))
    return blocks


def solved_draws(found: Findings) -> list[Block]:
    """Over the two keys with the largest shares."""
    blocks: list[Block] = []
    variables = found.knowledge.cloud.variables
    if len(variables) < 2:
        return blocks
    each = variables.each
    leading = sorted(range(len(each)), key=lambda n: -found.shares.get(each[n].name, 0))[:2]
    sizes = np.array([each[n].unit_size for n in leading])
    draws = [one for one in found.draws if one.effort != "read"]
    decided = [one for one in draws if one.fails or not one.is_open]
    groups = [
        ("holds", [one for one in decided if not one.fails], "o", HOLDS, 3),
        ("fails", [one for one in decided if one.fails], "x", FAILS, 4),
        ("not judged", [one for one in draws if one not in decided], "s", COLOURS[7], 3),
        ("likeliest failure", [found.likeliest] if found.likeliest else [], "*", "black", 12),
    ]
    caption = "The draws that were solved, over the two leading keys. The others vary too."
    if not found.by_formula:
        caption += " Most are on a coarse mesh, whose limit lies a little off the true one."
    with picture(blocks, caption, height=3.8) as axes:
        for label, some, marker, colour, size in (group for group in groups if group[1]):
            x, y = (variables.values(np.array([one.point for one in some]))[:, leading] / sizes).T
            axes.plot(x, y, marker, color=colour, markersize=size, label=label)
        x, y = np.array([each[n].mean for n in leading]) / sizes
        axes.plot(x, y, "+", color="black", markersize=12, label="means")
        for n, name_axis in zip(leading, (axes.set_xlabel, axes.set_ylabel), strict=True):
            unit = f" ({each[n].unit})" if each[n].unit else ""
            name_axis(each[n].name + unit, parse_math=False)
        legend_above(axes)
    return blocks
