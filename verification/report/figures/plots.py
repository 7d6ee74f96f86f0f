"""Drawing figures in one style, the same bytes for the same data."""

import io
import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from fem.arrays import Array
from verification.judging.quantities import column, label, time_unit, title, unit_of
from verification.methods.registry import is_elements
from verification.methods.solution import Field
from verification.report.document import Block, Picture

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#777777"]
FORMULA_COLOURS = [COLOURS[i] for i in (0, 1, 6, 5)]
ELEMENT_COLOURS = {
    "fem_axisymmetric": COLOURS[2],
    "fem_plane_strain": COLOURS[3],
    "fem_homogenised": COLOURS[4],
}
STYLE: Any = {
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 9,
    "axes.axisbelow": True,
    "font.size": 8.5,
    "grid.color": "#e6e8eb",
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "svg.fonttype": "none",
    "svg.hashsalt": "rockproof",
}

Columns = Mapping[str, Array]


@contextmanager
def picture(
    blocks: list[Block],
    caption: str,
    rows: int = 1,
    columns: int = 1,
    height: float = 3.0,
    width: float | None = None,
    **options: Any,
) -> Iterator[Any]:
    """Gives the axes to draw on, and then adds the figure to the blocks."""
    with mpl.rc_context(STYLE):
        figure = Figure(figsize=(width or (9 if columns > 1 else 6), height), layout="constrained")
        yield figure.subplots(rows, columns, **options)
        text = io.StringIO()
        figure.savefig(
            text,
            format="svg",
            dpi=130,
            metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]),
        )
    blocks.append(Picture(caption, text.getvalue()[text.getvalue().index("<svg") :]))


def legend_above(axes: Any) -> None:
    """One legend for the whole figure, where it covers no data."""
    axes.figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4)


def colour_of(name: str, number: int) -> str:
    """The element models keep their colours from figure to figure; formulas take theirs in turn."""
    return ELEMENT_COLOURS.get(name, FORMULA_COLOURS[number % len(FORMULA_COLOURS)])


def curve(axes: Any, name: str, number: int, x: Array, y: Array, joined: bool = False) -> None:
    """Formulas are lines and finite elements are markers, so that both show where they agree."""
    style: dict[str, Any] = {"label": column(name), "color": colour_of(name, number)}
    if is_elements(name):
        style |= {
            "marker": "s" if name == "fem_plane_strain" else "o",
            "linewidth": 0.7 if joined else 0,
        }
        style |= {"markerfacecolor": "none", "markeredgewidth": 0.8}
        if len(x) > 24:
            style["markevery"] = (0.011 * (number % 3), 0.035)
    restarts = np.flatnonzero(np.diff(x) < -0.9 * np.ptp(x)) + 1  # as at a second opening
    axes.plot(np.insert(x, restarts, np.nan), np.insert(y, restarts, np.nan), **style)


def overlay(
    blocks: list[Block],
    caption: str,
    profiles: Mapping[str, Columns],
    x: str,
    quantities: Sequence[str],
    reference: str | None = None,
    until: float = np.inf,
) -> None:
    """Each quantity in a panel with one curve for each method, and the differences below."""
    quantities = [q for q in quantities if any(q in columns for columns in profiles.values())]
    if not quantities:
        return
    compared = reference in profiles and len(profiles) > 1
    layout: dict[str, Any] = {"height": 2.9}
    if compared:
        caption += f" Below is the difference from {title(reference or '')}."
        layout = {"rows": 2, "height": 4.2, "height_ratios": [2, 1]}
    x_label, x_unit = label(x), unit_of(x)[1]
    if x == "time":
        name, x_unit = time_unit(max(columns[x].max() for columns in profiles.values()) / 10)
        x_label = f"Time ({name})"
    with picture(
        blocks, caption, columns=len(quantities), squeeze=False, sharex="col", **layout
    ) as grid:
        for (number, (name, columns)), (panel, quantity) in itertools.product(
            enumerate(profiles.items()), enumerate(quantities)
        ):
            if quantity not in columns:
                continue
            near, (unit, size) = columns[x] <= until, unit_of(quantity)
            along, values = columns[x][near], columns[quantity][near]
            has_twin = reference not in (None, name) and quantity in profiles.get(
                reference or "", {}
            )
            curve(grid[0, panel], name, number, along / x_unit, values / size, joined=not has_twin)
            grid[0, panel].set_ylabel(label(quantity))
            grid[-1, panel].set(xlabel=x_label, xscale="log" if x == "time" else "linear")
            if has_twin:
                base = profiles[reference or ""]
                scale = np.log if x == "time" else np.asarray
                true = np.interp(scale(along), scale(base[x]), base[quantity], np.nan, np.nan)
                style = {"color": colour_of(name, number), "linewidth": 1}
                grid[1, panel].plot(along / x_unit, (values - true) / size, **style)
                grid[1, panel].set_ylabel(f"Difference\n({unit})")
        for axes in (axes for axes in grid.flat if not axes.lines):
            axes.set_yticks([])
        legend_above(grid[0, 0])


def draw_field(axes: Any, field: Field, values: Array, name: str, colours: str = "OrRd") -> None:
    """Cells coloured by a value (cells,), which is white at zero."""
    around = field.cells[:, [0, 4, 1, 5, 2, 6, 3, 7]] if field.cells.shape[1] == 8 else field.cells
    cells = PolyCollection(
        list(field.points[around]),
        array=np.ma.masked_less_equal(values, 0),
        edgecolors="#00000040",
        linewidths=0.2,
        rasterized=True,
    )
    cells.set(
        cmap=mpl.colormaps[colours].with_extremes(bad="white"),
        clim=(-0.2 * values.max(), values.max() or 1),
    )
    axes.add_collection(cells)
    if field.lines is not None:
        axes.add_collection(LineCollection(list(field.lines), colors=COLOURS[0], linewidths=1.5))
    if values.max() > 0:
        axes.figure.colorbar(cells, ax=axes, label=name, shrink=0.8).ax.set_ylim(bottom=0)
    axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    axes.grid(False)
