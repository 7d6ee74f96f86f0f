"""Pictures of the whole section: its movement, its stresses, where it yields, and its collapse."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from fem.arrays import Array
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.features import F
from verification.methods.solution import Field
from verification.report.document import Block
from verification.report.figures.ground import trace_ground
from verification.report.figures.plots import COLOURS, picture

AROUND = [0, 4, 1, 5, 2, 6, 3, 7]
# An eight-node cell as six triangles.
TRIANGLES = [[0, 4, 7], [1, 5, 4], [2, 6, 5], [3, 7, 6], [4, 5, 7], [5, 6, 7]]


class View:
    """A window on a field, which is mirrored across its lines of symmetry."""

    def __init__(self, field: Field, seen: Array, margin: float = 0.3) -> None:
        self.field = field
        seen = np.vstack([*self.copies(seen)])
        spare = margin * np.ptp(seen, axis=0).max()
        self.low, self.high = seen.min(axis=0) - spare, seen.max(axis=0) + spare
        self.high[1] = min(self.high[1], field.points[:, 1].max() + 0.2 * spare)
        corners = field.points[field.cells]
        self.cells = ((corners.max(axis=1) > self.low) & (corners.min(axis=1) < self.high)).all(
            axis=1
        )

    def copies(self, points: Array) -> Iterator[Array]:
        lines = np.array([line or 0.0 for line in self.field.mirrors])
        for signs in product(*([1] if line is None else [1, -1] for line in self.field.mirrors)):
            yield lines + np.array(signs) * (points - lines)

    @property
    def height(self) -> float:
        """In inches, of a row of two pictures."""
        width, height = self.high - self.low
        return float(np.clip(3.3 * height / width, 1.4, 3.6)) + 0.7

    def frame(self, axes: Any, heading: str, case: DeepTunnelCase | None = None) -> None:
        if case:
            for opening in case.tunnel.openings:
                axes.plot(
                    *opening.points[np.r_[: len(opening.points), 0]].T, color="black", linewidth=0.7
                )
        axes.set(aspect="equal", xlim=(self.low[0], self.high[0]), ylim=(self.low[1], self.high[1]))
        if case:
            trace_ground(axes, case)
        axes.set(title=heading, xlabel="x (m)", ylabel="y (m)")
        axes.grid(False)

    def contours(self, axes: Any, nodal: Array, colours: str) -> None:
        """The peak at a corner has no limit, so the highest hundredth shares one colour."""
        triangles = self.field.cells[self.cells][:, TRIANGLES].reshape(-1, 3)
        levels = MaxNLocator(12).tick_values(*np.quantile(nodal[triangles], [0.002, 0.99]))
        for points in self.copies(self.field.points):
            drawn = axes.tricontourf(
                *points.T, triangles, nodal, levels, cmap=colours, extend="both"
            )
            drawn.set_rasterized(True)
        axes.figure.colorbar(drawn, ax=axes, shrink=0.85)


def view_of(case: DeepTunnelCase, field: Field) -> View:
    yielded = field.points[field.cells[field.cell_data["plastic_strain"] > 0, 0]]
    bolts = [one.nodes[:, -1] for one in field.bolts]
    return View(
        field, np.vstack([case.bounds, yielded, *bolts]), 0.15 if bolts or len(yielded) else 0.6
    )


def rock(blocks: list[Block], case: DeepTunnelCase, field: Field) -> None:
    view, moves = view_of(case, field), field.point_data["displacement"]
    caption = "The movement that excavation causes."
    if case.is_bottomless:
        moves = moves - np.array([field.drift, field.datum])
        caption += " With no firm base, it is levelled from the surface far to the side."
    with picture(blocks, caption, 1, 2, view.height) as (left, right):
        view.contours(left, 1e3 * np.linalg.norm(moves, axis=1), "viridis")
        view.frame(left, "Displacement (mm)", case)
        _deformed(right, case, view, moves)

    counts = np.bincount(field.cells.ravel(), minlength=len(field.points)).clip(1)
    xx, yy, _, xy = (
        np.bincount(field.cells.ravel(), np.repeat(values, 8), len(counts)) / counts / 1e6
        for values in field.cell_data["stress"].T
    )
    mean, half = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    kind = "principal effective" if case.is_wet else "principal"
    caption = f"The {kind} stresses in the plane, with compression positive."
    with picture(blocks, caption, 1, 2, view.height) as pair:
        for axes, values, name in zip(
            pair, (mean + half, mean - half), ("Major", "Minor"), strict=True
        ):
            view.contours(axes, values, "YlOrRd")
            view.frame(axes, f"{name} principal stress (MPa)", case)


def water_and_softening(blocks: list[Block], case: DeepTunnelCase, field: Field) -> None:
    if (pore := field.point_data.get("pore_pressure")) is not None:
        seen = case.bounds
        if case.stress.depth and case.stress.depth < 6 * case.radius + case.bounds[1, 1]:
            seen = np.vstack([seen, [seen[0, 0], case.stress.depth]])
        view = View(field, seen, 1.2)
        with picture(blocks, "The pore pressure.", height=3.8) as axes:
            view.contours(axes, pore / 1e6, "Blues")
            view.frame(axes, "Pore pressure (MPa)", case)
    if (weakened := field.cell_data.get("weakened")) is not None and weakened.any():
        view = view_of(case, field)
        caption = "How far the rock's strength has fallen: 1 is the residual."
        with picture(blocks, caption, height=3.8) as axes:
            for points in view.copies(field.points):
                cells = list(points[field.cells[weakened > 0][:, AROUND]])
                drawn = PolyCollection(
                    cells, array=weakened[weakened > 0], edgecolors="face", linewidths=0.2
                )
                axes.add_collection(drawn).set(cmap="YlOrBr", clim=(-0.1, 1), rasterized=True)
            axes.figure.colorbar(drawn, ax=axes, shrink=0.85).ax.set_ylim(0, 1)
            view.frame(axes, "Loss of strength", case)


def _deformed(axes: Any, case: DeepTunnelCase, view: View, moves: Array) -> None:
    field = view.field
    assert field.source
    edges = field.source.boundaries["wall"][:, [0, 2, 1]]
    wanted = 0.15 * case.radius / (np.linalg.norm(moves[edges], axis=2).max() or 1)
    times = max(1, float(f"{wanted:.1g}"))
    for points in view.copies(field.points + times * moves):
        cells = list(points[field.cells[view.cells][:, AROUND]])
        axes.add_collection(
            PolyCollection(
                cells, facecolors="#efe6d5", edgecolors="#00000030", linewidths=0.2, rasterized=True
            )
        )
        axes.add_collection(LineCollection(list(points[edges]), colors=COLOURS[1]))
    view.frame(axes, f"Deformed shape, with the movement {times:,.0f} times as large", case)


def yielded_zone(axes: Any, case: DeepTunnelCase, view: View) -> None:
    field = view.field
    xx, yy, _, xy = field.cell_data["stress"].T
    pulled = (xx + yy) / 2 < np.hypot((xx - yy) / 2, xy) - 1e-3 * case.mean_stress
    yielded, handles = field.cell_data["plastic_strain"] > 0, []
    kinds = [("in shear", ~pulled, "#f0b27a"), ("in tension", pulled, COLOURS[0])]
    if F.BEDS in case.features and "slip" in field.cell_data:  # drawn over the others
        kinds.append(("beds slip", field.cell_data["slip"] > 0, "#b03a2e"))
        kinds.append(("beds part", field.cell_data["parting"] > 0, "#6c3483"))
    for name, chosen, colour in kinds:
        for points in view.copies(field.points):
            cells = list(points[field.cells[yielded & chosen][:, AROUND]])
            axes.add_collection(
                PolyCollection(cells, color=colour, linewidths=0.3, rasterized=True)
            )
        handles.append(Patch(color=colour, label=name))
    axes.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1))
    view.frame(axes, "Yielded rock" if yielded.any() else "No rock yields", case)


def mechanism(
    blocks: list[Block], field: Field, walls: list[Array], case: DeepTunnelCase | None = None
) -> None:
    """walls: the outlines of the openings."""
    speed = np.linalg.norm(field.point_data["velocity"], axis=1)
    view = View(field, np.vstack([*walls, field.points[speed > 0.05]]), 0.1)
    caption = "How the ground would collapse, with its strength divided by the factor of safety."
    with picture(blocks, caption, height=4) as axes:
        for points in view.copies(field.points):
            drawn = axes.tripcolor(
                *points.T, field.cells, speed, cmap="OrRd", shading="gouraud", rasterized=True
            )
        for wall in walls:
            axes.fill(*wall.T, facecolor="none", edgecolor="black", linewidth=0.7)
        axes.figure.colorbar(drawn, ax=axes, shrink=0.85, label="Speed, over the fastest")
        view.frame(axes, "", case)
