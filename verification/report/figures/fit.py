"""The figures of a fit: the measurements over it, its forecast, and the residuals."""

import warnings
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from fem.arrays import Array
from verification.cases.text import printable
from verification.judging.fitting.findings import Findings, Match
from verification.judging.fitting.forecast import Forecast
from verification.judging.quantities import label, shown, time_unit, unit_of
from verification.methods.quantities import words
from verification.readers.measurements import Against, Measurements
from verification.report.document import Block
from verification.report.figures.plots import COLOURS, legend_above, picture

FIT, HELD, LIMIT = COLOURS[0], COLOURS[1], COLOURS[7]
MARKERS = "os^Dv<>p"
MOST_FIGURES = 12


def figures(found: Findings) -> list[Block]:
    with warnings.catch_warnings():  # a gauge's name is drawn by the browser, in its own fonts
        warnings.filterwarnings("ignore", "Glyph .* missing")
        return _figures(found)


def _figures(found: Findings) -> list[Block]:
    blocks: list[Block] = []
    measured = [one.measured.quantity for one in found.matches]
    if found.matches[0].measured.against in (Against.END, Against.PLACE):
        _side_by_side(blocks, found)
        return blocks
    if any(one.wanted.against is Against.END for one in found.forecasts):
        return blocks
    limited = [one.threshold.quantity for one in found.crossings]
    for name in [*dict.fromkeys([*measured, *limited])][:MOST_FIGURES]:
        matches = [one for one in found.matches if one.measured.quantity == name]
        caption = f"The {words(name)}: the fit and its forecast, with their 95 % band."
        if found.is_poor:
            caption = f"The {words(name)}: the fit, which is too poor to give a forecast."
        layout: dict[str, Any] = {"height": 2.8}
        if matches:
            caption += " Below is each reading less the fit."
            layout = {"rows": 2, "height": 4, "sharex": True, "height_ratios": [5, 2]}
        if any(one.missed for one in matches):
            caption += " The readings are raised by what they missed."
        with picture(blocks, caption, width=7, squeeze=False, **layout) as grid:
            for match, marker in zip(matches, cycle(MARKERS)):
                _readings(grid[0, 0], grid[1, 0], found, match, marker)
            if found.is_poor:
                _fit_alone(grid[0, 0], found, matches)
            else:
                _forecast(grid[0, 0], found, name)
            grid[0, 0].set_ylabel(label(name))
            grid[-1, 0].set_xlabel(_abscissa(found, found.matches[0].measured)[1])
            legend_above(grid[0, 0])
    return blocks


def _as_text(name: str) -> str:
    """For a legend, which takes $ for mathematics and hides a name that starts with _."""
    return printable(name[:30]).replace("$", r"\$").lstrip("_")


def _abscissa(found: Findings, one: Measurements) -> tuple[Array, str]:
    if one.against is Against.TIME:
        drawn = found.forecasts[0].wanted if found.forecasts else found.matches[0].measured
        unit, size = time_unit(drawn.at.max() / 3)
        return one.at / size, f"Time ({unit})"
    if one.against is Against.CONFINEMENT:
        strengths = found.matches[0].measured
        if strengths.is_true_triaxial.any():
            return one.at[:, 0] / 1e6, "Middle principal stress (MPa)"
        in_extension = np.ptp(strengths.at, axis=1).any()
        name = "Least principal stress" if in_extension else "Confining pressure"
        return one.at[:, 1] / 1e6, f"{name} (MPa)"
    return one.at, "Stage"


def _fit_alone(axes: Any, found: Findings, matches: Sequence[Match]) -> None:
    """At the readings that were fitted, and no further."""
    for one in matches:
        x, size = _abscissa(found, one.measured)[0][one.used], unit_of(one.measured.quantity)[1]
        y, order = (one.fitted + one.missed)[one.used] / size, np.argsort(x)
        axes.plot(x[order], y[order], ".-", color=FIT, label="Fit" if one is matches[0] else None)


def _band(axes: Any, x: Array, forecast: Forecast, size: float, limits: Sequence[float]) -> None:
    """It is cut off where it would dwarf the curve. Words give an end that is cut, or is open."""
    y, band = forecast.values / size, forecast.band / size
    reach = np.abs(y).max()
    drawn = band.clip(y.min() - reach, max([y.max() + reach, *(1.2 * one for one in limits)]))
    axes.fill_between(x, *drawn, color=FIT, alpha=0.18, linewidth=0)
    for side, (wording, place) in enumerate((("{} or less", "top"), ("at least {}", "bottom"))):
        is_open = forecast.is_open[side]
        if is_open[-1]:
            edge = np.where(is_open, drawn[side], np.nan)
            axes.plot(x, edge, "--", color=FIT, linewidth=0.8, marker="v^"[side], markevery=0.1)
        elif drawn[side, -1] == band[side, -1]:
            continue
        end = shown(forecast.wanted.quantity, forecast.band[side, -1], 3)
        text = wording.format(end) if is_open[-1] else f"to {end}"
        style = {"textcoords": "offset points", "ha": "right", "va": place, "color": FIT}
        axes.annotate(text, (x[-1], drawn[side, -1]), (0, 10 * side - 5), **style)
        axes.margins(y=0.14)


def _forecast(axes: Any, found: Findings, name: str) -> None:
    size, own = unit_of(name)[1], [one for one in found.forecasts if one.wanted.quantity == name]
    thresholds = [one.threshold for one in found.crossings if one.threshold.quantity == name]
    for one in own:
        x, y = _abscissa(found, one.wanted)[0], one.values / size
        axes.plot(x, y, color=FIT, label="Fit" if one is own[0] else None)
        if one.wanted.against is Against.CONFINEMENT and len(own) > 1:
            text = "σ3 = σ2" if one is own[0] else f"σ3 = {one.wanted.at[0, 1] / 1e6:.3g} MPa"
            axes.annotate(
                text, (x[-1], y[-1]), (0, -16), textcoords="offset points", ha="center", color=FIT
            )
        _band(axes, x, one, size, [threshold.value / size for threshold in thresholds])
    for threshold in thresholds:
        text, style = ("Capacity", "--") if threshold.is_yield else ("Limit", ":")
        axes.axhline(threshold.value / size, color=LIMIT, linestyle=style, label=text)
    if own[0].wanted.against is Against.STAGE:
        axes.set_xticks(own[0].wanted.at)


def _readings(above: Any, below: Any, found: Findings, match: Match, marker: str) -> None:
    (unit, size), x = unit_of(match.measured.quantity), _abscissa(found, match.measured)[0]
    values = (match.measured.values + match.missed) / size
    name = _as_text(match.measured.gauge)
    used, held = (name, f"{name}, held back") if name else ("Measured", "Held back")
    for rows, colour, text in ((match.used, "black", used), (~match.used, HELD, held)):
        if rows.any():
            style = {"color": colour, "markerfacecolor": "none", "rasterized": len(x) > 1000}
            above.plot(x[rows], values[rows], marker, label=text, **style)
            below.plot(x[rows], match.residuals[rows] / size, marker, **style)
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
                text = _as_text(one.measured.gauge) or words(one.measured.quantity)
                left.plot(one.fitted / size, one.measured.values / size, "o", label=text, **style)
                right.plot(one.fitted / size, one.residuals / size, "o", **style)
            start = own[0].fitted[0] / size
            left.axline((start, start), slope=1, color=LIMIT, linewidth=0.8)
            right.axhline(0, color=LIMIT, linewidth=0.8)
            left.set(xlabel=f"Fitted ({unit})", ylabel=f"Measured ({unit})")
            right.set(xlabel=f"Fitted ({unit})", ylabel=f"Residual ({unit})")
            legend_above(left)
