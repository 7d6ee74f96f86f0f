"""The validity maps of a sweep."""

from typing import Any

import numpy as np
from matplotlib.colors import BoundaryNorm, ListedColormap

from fem.arrays import Array
from verification.cases.plan import Plan, as_plotted
from verification.judging.quantities import column, label, title, unit_of
from verification.judging.study import Study
from verification.judging.validity import BANDS
from verification.methods.quantities import words
from verification.report.document import Block
from verification.report.figures.plots import COLOURS, legend_above, picture

EDGES = [-100 * band for band in BANDS[::-1]] + [100 * band for band in BANDS]
SHADES = ["#2166ac", "#67a9cf", "#d1e5f0", "#f2f2f2", "#fddbc7", "#ef8a62", "#b2182b"]
MOST_LABELLED_CELLS = 120


def _coordinates(plan: Plan) -> list[tuple[str, Array]]:
    """Each axis's label, and its value at every point."""
    found = []
    points = [list(plan.values(number).values()) for number in range(plan.size)]
    for axis, along in zip(plan.axes, zip(*points, strict=True), strict=True):
        values, unit = as_plotted(along)
        name = f"{axis.name} ({unit})" if unit else axis.name
        plain = [v.replace("$", r"\$") if isinstance(v, str) else v for v in (name, *values)]
        found.append((plain[0], np.array(plain[1:])))
    return found


def figures(study: Study, values_too: bool = True) -> list[Block]:
    blocks: list[Block] = []
    validity, axes_of_plan, quantity = study.validity, _coordinates(study.plan), study.quantity
    for name, errors in validity.errors.items():
        caption = f"Validity map of {title(name)}: its error in the {words(quantity)} against "
        caption += f"{title(validity.reference or '')}."
        if len(axes_of_plan) > 2:
            caption += " Each place shows its worst error over the other inputs."
        with picture(blocks, caption, height=3.8) as axes:
            if len(axes_of_plan) == 1:
                _error_curve(axes, *axes_of_plan[0], 100 * errors)
            else:
                _map(axes, axes_of_plan[0], axes_of_plan[1], 100 * errors)
    if validity.values and values_too:
        shown = axes_of_plan[:4]
        with picture(
            blocks, f"Every method's {words(quantity)}.", 1, len(shown), squeeze=False, sharey=True
        ) as grid:
            for axes, (name, along) in zip(grid[0], shown, strict=True):
                for number, (method, values) in enumerate(validity.values.items()):
                    style = {"markerfacecolor": "none", "rasterized": len(values) > 300}
                    y, marker = values / unit_of(quantity)[1], "os^vD"[number % 5]
                    axes.plot(along, y, marker, label=column(method), **style)
                axes.set_xlabel(name)
            grid[0, 0].set_ylabel(label(quantity))
            legend_above(grid[0, 0])
    return blocks


def _error_curve(axes: Any, name: str, along: Array, errors: Array) -> None:
    for band in BANDS:
        axes.axhspan(-100 * band, 100 * band, color=COLOURS[2], alpha=0.09)
    order = np.argsort(along, kind="stable")
    axes.plot(along[order], errors[order], "o-" if len(order) < 100 else "-")
    axes.set(xlabel=name, ylabel="Error (%), in bands of 2, 5 and 10")


def _label_cells(axes: Any, errors: Array) -> None:
    for (j, i), error in np.ndenumerate(errors):
        text = f"{error:+.1f}" if abs(error) < 100 else f"{error:+.0f}".replace("+nan", "none")
        colour = "white" if abs(error) > 10 else "black"
        axes.text(i, j, text, ha="center", va="center", color=colour)


def _map(axes: Any, first: tuple[str, Array], second: tuple[str, Array], errors: Array) -> None:
    colours = {
        "cmap": ListedColormap(SHADES),
        "norm": BoundaryNorm(EDGES, len(SHADES), extend="both"),
    }
    (xs, across), (ys, row) = (
        np.unique(values, return_inverse=True) for _, values in (first, second)
    )
    if len(xs) * len(ys) > len(errors):  # a Latin hypercube
        drawn = axes.scatter(
            first[1],
            second[1],
            c=errors,
            edgecolors="#555555",
            linewidths=0.3,
            rasterized=len(errors) > 300,
            **colours,
        )
    else:
        grid = np.full((len(ys), len(xs)), np.nan)
        order = np.argsort(np.nan_to_num(np.abs(errors), nan=-1))
        grid[row[order], across[order]] = errors[order]
        drawn = axes.imshow(grid, origin="lower", aspect="auto", interpolation="none", **colours)
        for set_ticks, values in ((axes.set_xticks, xs), (axes.set_yticks, ys)):
            ticks = range(0, len(values), 1 + len(values) // 12)
            set_ticks(
                ticks,
                [values[i] if isinstance(values[i], str) else f"{values[i]:.4g}" for i in ticks],
            )
        if grid.size <= MOST_LABELLED_CELLS:
            _label_cells(axes, grid)
        axes.grid(False)
    axes.figure.colorbar(drawn, ax=axes, label="Error (%)")
    axes.set(xlabel=first[0], ylabel=second[0])
