"""The figures of a fit: the measurements over it, its forecast, and the residuals."""

from typing import Any

import numpy as np

from fem.arrays import Array
from verification.judging.fit import Findings, Match
from verification.judging.quantities import label, time_unit, unit_of
from verification.methods.quantities import words
from verification.readers.measurements import Against, Measurements
from verification.report.document import Block
from verification.report.figures.plots import COLOURS, legend_above, picture

FIT, HELD, LIMIT = COLOURS[0], COLOURS[1], COLOURS[7]
MOST_FIGURES = 12


def figures(found: Findings) -> list[Block]:
    blocks: list[Block] = []
    matches = {one.measured.quantity: one for one in found.matches}
    if found.matches[0].measured.against in (Against.END, Against.PLACE):
        _side_by_side(blocks, found)
    if found.forecasts[0].wanted.against is Against.END:
        return blocks
    limited = [one.threshold.quantity for one in found.crossings]
    for name in [*dict.fromkeys([*matches, *limited])][:MOST_FIGURES]:
        match = matches.get(name)
        caption = f"The {words(name)}: the fit and its forecast, with their 95 % band."
        layout: dict[str, Any] = {"height": 2.8}
        if match:
            caption += " Below is each reading less the fit."
            layout = {"rows": 2, "height": 4, "sharex": True, "height_ratios": [5, 2]}
        if match and match.missed:
            caption += " The readings are raised by what they missed."
        with picture(blocks, caption, width=7, squeeze=False, **layout) as grid:
            _forecast(grid[0, 0], found, name)
            if match:
                _readings(grid[0, 0], grid[1, 0], found, match)
            grid[-1, 0].set_xlabel(_abscissa(found, found.forecasts[0].wanted)[1])
            legend_above(grid[0, 0])
    return blocks


def _abscissa(found: Findings, one: Measurements) -> tuple[Array, str]:
    if one.against is Against.TIME:
        unit, size = time_unit(found.forecasts[0].wanted.at[-1] / 3)
        return one.at / size, f"Time ({unit})"
    if one.against is Against.CONFINEMENT:
        is_true = np.ptp(found.matches[0].measured.at, axis=1).any()
        name = "Middle principal stress" if is_true else "Confining pressure"
        return one.at[:, 0] / 1e6, f"{name} (MPa)"
    return one.at, "Stage"


def _forecast(axes: Any, found: Findings, name: str) -> None:
    size, own = unit_of(name)[1], [one for one in found.forecasts if one.wanted.quantity == name]
    for one in own:
        x, y, width = _abscissa(found, one.wanted)[0], one.values / size, one.half_widths / size
        axes.plot(x, y, color=FIT, label="Fit" if one is own[0] else None)
        if one.wanted.against is Against.CONFINEMENT and len(own) > 1:
            text = "σ3 = σ2" if one is own[0] else f"σ3 = {one.wanted.at[0, 1] / 1e6:.3g} MPa"
            axes.annotate(
                text, (x[-1], y[-1]), (0, -16), textcoords="offset points", ha="center", color=FIT
            )
        reach = 0.6 * np.abs(y).max()  # a band that is wider says only that nothing is known
        width = width.clip(max=reach)
        axes.fill_between(x, y - width, y + width, color=FIT, alpha=0.18, linewidth=0)
    for threshold in (one.threshold for one in found.crossings if one.threshold.quantity == name):
        text, style = ("Capacity", "--") if threshold.is_yield else ("Limit", ":")
        axes.axhline(threshold.value / size, color=LIMIT, linestyle=style, label=text)
    axes.set_ylabel(label(name))
    if own[0].wanted.against is Against.STAGE:
        axes.set_xticks(own[0].wanted.at)


def _readings(above: Any, below: Any, found: Findings, match: Match) -> None:
    (unit, size), x = unit_of(match.measured.quantity), _abscissa(found, match.measured)[0]
    values = (match.measured.values + match.missed) / size
    for rows, colour, text in ((match.used, "black", "Measured"), (~match.used, HELD, "Held back")):
        if rows.any():
            style = {"color": colour, "markerfacecolor": "none", "rasterized": len(x) > 1000}
            above.plot(x[rows], values[rows], "o", label=text, **style)
            below.plot(x[rows], match.residuals[rows] / size, "o", **style)
    below.axhline(0, color=FIT, linewidth=0.8)
    below.set_ylabel(f"Residual ({unit})")


def _side_by_side(blocks: list[Block], found: Findings) -> None:
    for unit in dict.fromkeys(unit_of(one.measured.quantity)[0] for one in found.matches):
        own = [one for one in found.matches if unit_of(one.measured.quantity)[0] == unit]
        caption = "Each measurement over the fit, and the measurement less the fit."
        with picture(blocks, caption, 1, 2, 3.4) as (left, right):
            for one in own:
                size = unit_of(one.measured.quantity)[1]
                style = {"rasterized": len(one.fitted) > 1000}
                text = words(one.measured.quantity)
                left.plot(one.fitted / size, one.measured.values / size, "o", label=text, **style)
                right.plot(one.fitted / size, one.residuals / size, "o", **style)
            start = own[0].fitted[0] / size
            left.axline((start, start), slope=1, color=LIMIT, linewidth=0.8)
            right.axhline(0, color=LIMIT, linewidth=0.8)
            left.set(xlabel=f"Fitted ({unit})", ylabel=f"Measured ({unit})")
            right.set(xlabel=f"Fitted ({unit})", ylabel=f"Residual ({unit})")
            legend_above(left)
