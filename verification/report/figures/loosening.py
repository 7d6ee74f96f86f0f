"""The figures of a loosening case."""

from itertools import accumulate
from typing import Any

import numpy as np

from verification.cases.loosening import LooseningCase
from verification.judging.assessment import Assessment
from verification.judging.quantities import column, label
from verification.methods.registry import SAFETY, is_elements
from verification.methods.solution import Solution
from verification.report.document import Block, Table
from verification.report.figures.fields import mechanism
from verification.report.figures.plots import COLOURS, draw_field, picture


def figures(result: Assessment) -> list[Block]:
    blocks: list[Block] = []
    case, methods = result.case, result.methods
    assert isinstance(case, LooseningCase)
    if methods.keys() - {SAFETY}:
        _pressures(blocks, result)
    rigid, kinematic = methods.get("rigid_blocks"), methods.get("fem_kinematic")
    if rigid:
        caption = "The right half's blocks, and their velocity diagram; the fastest moves at 1."
        with picture(blocks, caption, 1, 2, 4.2) as (section, diagram):
            _blocks(section, diagram, case, rigid)
        powers = ("external_power", "support_power", "dissipation")
        header = ["Weight and surcharge (kW/m)", "Support (kW/m)", "Dissipation (kW/m)"]
        blocks.append(Table(header, [[f"{rigid.details[name] / 1e3:.5g}" for name in powers]]))
    if kinematic and kinematic.mesh:
        caption = "The finite-element mechanism on its adapted mesh" + (
            ", under the outline of the blocks." if rigid else "."
        )
        with picture(blocks, caption, height=4.8) as axes:
            field = kinematic.mesh
            shear = field.cell_data["relative_shear_rate"]
            moving = field.points[np.linalg.norm(field.point_data["velocity"], axis=1) > 0.02]
            shades = np.where(shear > 1e-6, np.minimum(shear / np.quantile(shear, 0.8), 1), 0)
            draw_field(axes, field, shades, "Shear rate, relative")
            if rigid:
                for corners in rigid.details["blocks"]:
                    axes.fill(*corners.T, fill=False, color=COLOURS[0], linewidth=0.7)
            _frame(axes, case, moving)
    if (safety := methods.get(SAFETY)) and safety.mesh:
        section = case.opening.section
        mechanism(
            blocks, safety.mesh, [section.closed().points + np.array([0, section.height / 2])]
        )
    return blocks


def curves(result: Assessment) -> list[Block]:
    blocks, methods = list[Block](), result.methods
    if static := methods.get("fem_static"):
        history = static.profiles["refinement"]
        with picture(blocks, "The bracket as the mesh adapts.", height=2.6) as axes:
            for name in ("static", "kinematic"):
                pressures = history[f"{name}_roof_pressure"] / 1e3
                axes.semilogx(history["triangles"], pressures, "o-", label=column(f"fem_{name}"))
            axes.set(xlabel="Triangles", ylabel=label("roof_pressure"))
            axes.legend()
    return blocks


def _pressures(blocks: list[Block], result: Assessment) -> None:
    roofs = {
        name: solution.quantities["roof_pressure"] / 1e3
        for name, solution in result.methods.items()
        if name != SAFETY
    }
    bounds = [value for name, value in roofs.items() if is_elements(name)]
    caption = "Every method's roof pressure."
    if len(bounds) == 2:
        caption += " The green band is the bracket, and left of it is the unsafe side."
    values = [one.quantities for one in result.methods.values()]
    davis = [one["davis_roof_pressure"] / 1e3 for one in values if "davis_roof_pressure" in one]
    if len(davis) == 2:
        caption += " The orange one is for the case's own dilation."
    with picture(blocks, caption, height=0.8 + 0.27 * len(roofs)) as axes:
        if bounds:
            axes.axvspan(min(bounds), max(bounds), color=COLOURS[2], alpha=0.35)
        if len(davis) == 2:
            axes.axvspan(min(davis), max(davis), color=COLOURS[4], alpha=0.35)
        for row, (name, value) in enumerate(roofs.items()):
            axes.plot(value, row, "o", markersize=5, color=COLOURS[2 if is_elements(name) else 0])
            axes.annotate(f"{value:.4g}", (value, row), (6, -3), textcoords="offset points")
        axes.set_yticks(range(len(roofs)), [*map(column, roofs)])
        axes.set(xlabel=label("roof_pressure"), ylim=(len(roofs) - 0.5, -0.5), xmargin=0.12)


def _blocks(section: Any, diagram: Any, case: LooseningCase, rigid: Solution) -> None:
    corners, velocities = rigid.details["blocks"], rigid.details["velocities"]
    for number, (block, velocity) in enumerate(zip(corners, velocities, strict=True), start=1):
        section.fill(*block.T, facecolor=COLOURS[5] + "40", edgecolor=COLOURS[0], linewidth=0.8)
        section.annotate(
            str(number), np.unique(block, axis=0).mean(axis=0), ha="center", va="center", fontsize=7
        )
        diagram.plot(*np.array([[0, 0], velocity]).T, color=COLOURS[0], linewidth=0.8)
        alike = np.flatnonzero(np.linalg.norm(velocities - velocity, axis=1) < 0.02) + 1
        if number == alike[0]:
            text = ", ".join(map(str, alike))
            diagram.annotate(
                text, velocity, (-3, -9), textcoords="offset points", ha="right", fontsize=7
            )
    diagram.plot(
        *velocities[:-1].T, "o-", color=COLOURS[1], linewidth=0.8, label="jumps between blocks"
    )
    diagram.plot(*velocities[[case.mechanism.m, -1]].T, "o-", color=COLOURS[1], linewidth=0.8)
    diagram.set(xlabel="Horizontal velocity", ylabel="Vertical velocity", xmargin=0.1, ymargin=0.1)
    diagram.set_aspect("equal", adjustable="datalim")
    diagram.legend()
    _frame(section, case, corners.reshape(-1, 2))


def _frame(axes: Any, case: LooseningCase, points: np.ndarray) -> None:
    """The opening, the surface and the layers, in a window round the given points."""
    section = case.opening.section
    surface = section.height + case.opening.cover
    axes.plot(*(section.outline(32) + np.array([0, section.height / 2])).T, color="black")
    axes.axhline(surface, color="black", linewidth=0.8)
    for depth in accumulate(layer.thickness for layer in case.layers if layer.thickness):
        axes.axhline(surface - depth, color="grey", linewidth=0.7, linestyle="--")
    low, high = points.min(axis=0, initial=0), points.max(axis=0, initial=0.6 * section.span)
    top = min(surface, 1.3 * max(high[1], section.height)) + 0.03 * section.height
    axes.set(
        aspect="equal",
        xlim=(0, 1.3 * high[0]),
        ylim=(low[1] - 0.2 * section.height, top),
        xlabel="x (m)",
        ylabel="y (m)",
    )
