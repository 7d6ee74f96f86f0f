"""A file's values over their reference."""

from typing import Any

import numpy as np

from verification.judging.comparison import Difference, Differences
from verification.judging.quantities import label, time_unit, unit_of
from verification.readers.observations import Series
from verification.report.document import Block, Heading
from verification.report.figures.plots import COLOURS, picture

MOST_DRAWN = 1500


def figures(comparison: Differences) -> list[Block]:
    blocks: list[Block] = []
    if count := len(comparison.differences):
        blocks.append(Heading("Curves"))
        layout = {"squeeze": False, "sharex": "col", "height_ratios": [2, 1]}
        with picture(
            blocks,
            "The file's values over the reference, and their difference.",
            2,
            count,
            4.2,
            **layout,
        ) as grid:
            for (top, bottom), difference in zip(grid.T, comparison.differences, strict=True):
                _draw(top, bottom, difference, comparison)
            grid[0, 0].legend()
    return blocks


def _draw(top: Any, bottom: Any, difference: Difference, comparison: Differences) -> None:
    series, size = difference.series, unit_of(difference.series.quantity)[1]
    order = np.argsort(series.abscissa)
    spread = order[np.linspace(0, len(order) - 1, MOST_DRAWN).astype(int)]
    rows = order[np.isin(order, [*spread, difference.errors.argmax()])]
    along = series.abscissa[rows]
    name, unit = time_unit(along.max() / 10) if series.in_time else ("m", 1.0)
    dots = {
        "linestyle": "",
        "marker": "o",
        "markersize": 3 if len(rows) < 100 else 1.5,
        "color": COLOURS[1],
        "rasterized": len(rows) > 300,
    }
    line = {"linestyle": "", "marker": "_"} if comparison.reference.solution.sample else {}
    x, y = along, difference.expected[rows]
    if not (series.in_time or line):  # the curve between the file's points too
        x = np.geomspace(along.min(), along.max(), 400)
        y = comparison.reference.at(Series(series.quantity, x, np.column_stack([x, 0 * x])))
    top.plot(x / unit, y / size, label=comparison.reference.method, **line)
    top.plot(along / unit, series.values[rows] / size, label="the file", **dots)
    bottom.plot(
        along / unit, 100 * (series.values - difference.expected)[rows] / difference.scale, **dots
    )
    tolerance = 100 * comparison.checks[0].tolerance
    bottom.axhspan(-tolerance, tolerance, color=COLOURS[2], alpha=0.12)
    top.set_ylabel(label(series.quantity))
    wide = along.min() > 0 and along.max() > 15 * along.min()
    bottom.set(
        xlabel=f"{'Time' if series.in_time else 'Radius'} ({name})",
        ylabel="Error (%)",
        xscale="log" if wide else "linear",
    )
