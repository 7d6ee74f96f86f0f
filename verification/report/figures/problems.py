"""Sketches of the three papers' problems, and the strokes that they are made of."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.patches import Circle

from analytic.layered_ground import Opening
from analytic.rigid_blocks.fans import Fans
from fem.arrays import Array
from verification.report.document import Block
from verification.report.figures.ground import LAYERS
from verification.report.figures.plots import COLOURS, picture

ROCK, YIELDED, RING = LAYERS[0], "#f2b999", "#cfe2f0"
BOLT, LOAD = COLOURS[0], COLOURS[1]


@contextmanager
def sketch(blocks: list[Block], caption: str, x: Any, y: Any) -> Iterator[Any]:
    """Gives bare axes that show the ranges x and y at one scale."""
    with picture(blocks, caption, height=7 * np.ptp(y) / np.ptp(x), width=7) as axes:
        axes.set(aspect="equal", xlim=x, ylim=y)
        axes.set_axis_off()
        yield axes


def name(axes: Any, text: str, place: Any, text_place: Any) -> None:
    """A text that begins at text_place, with a line to what it names."""
    line = {"arrowstyle": "-", "linewidth": 0.6, "relpos": (0, 0.5), "shrinkB": 0}
    axes.annotate(text, place, text_place, va="center", arrowprops=line)


def arrows(axes: Any, tips: Any, along: Any, colour: str = LOAD) -> None:
    """tips: (n, 2). along: from the tail to the tip, for all of them or for each."""
    tails = np.subtract(tips, along)
    style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 0.9}
    for tip, tail in zip(tips, tails, strict=True):
        axes.annotate("", tip, tail, arrowprops=style | {"mutation_scale": 7})


def rays(count: int) -> Array:
    """(count, 2) unit vectors all round."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def disc(axes: Any, radius: float, colour: str, **edge: Any) -> None:
    axes.add_patch(Circle((0, 0), radius, facecolor=colour, linewidth=0.8, **edge))


def deep_rock(axes: Any, stress: str) -> None:
    """A square of rock from −2.5 to 2.5, pressed from all sides."""
    axes.fill([-2.5, 2.5, 2.5, -2.5], [-2.5, -2.5, 2.5, 2.5], color=ROCK, zorder=0)
    for x, y in rays(4):
        tips = 2.5 * np.array([x, y]) + np.outer(np.linspace(-2, 2, 5), [-y, x])
        arrows(axes, tips, (-0.4 * x, -0.4 * y))
    axes.text(3.3, 2, stress, va="center")


def _bolts(axes: Any, length: float, **style: Any) -> None:
    for ray in rays(16):
        axes.plot(*np.outer([1, 1 + length], ray).T, color=BOLT, **style)


def reinforced_body() -> list[Block]:
    blocks: list[Block] = []
    caption = "The problem: a deep circle, whose bolted rock is taken as one stronger ring."
    with sketch(blocks, caption, (-3, 10), (-3, 3)) as axes:
        deep_rock(axes, "In-situ stress, equal from all sides")
        disc(axes, 2, RING, edgecolor=BOLT, linestyle="--")
        disc(axes, 1.55, YIELDED)
        disc(axes, 1, "white", edgecolor="black")
        _bolts(axes, 1)
        name(axes, "Grouted bolts", 1.8 * rays(16)[1], (3.3, 1.3))
        name(axes, "The ring, with its own stiffness and cohesion", (1.75, 0.35), (3.3, 0.5))
        name(axes, "Its yielded part", (1.25, -0.25), (3.3, -0.5))
        name(axes, "Rock without bolts", (2.1, -1.5), (3.3, -1.5))
        axes.text(0, 0, "How far does\nit move?", ha="center", va="center")
    return blocks


def _spring(axes: Any, x: float, y: float, text: str) -> None:
    """It is 1.4 long, as a dashpot is."""
    along, across = [0, *np.linspace(0.3, 1.1, 8), 1.4], [0, 0, *[0.13, -0.13] * 3, 0, 0]
    axes.plot(np.add(x, along), np.add(y, across), "k", linewidth=0.9)
    axes.text(x + 0.7, y + 0.22, text, ha="center")


def _dashpot(axes: Any, x: float, y: float, text: str) -> None:
    for along, across in (
        ([0, 0.5], [0, 0]),
        ([0.9, 0.5, 0.5, 0.9], [0.15, 0.15, -0.15, -0.15]),
        ([0.7, 0.7, 0.7, 1.4], [0.1, -0.1, 0, 0]),
    ):
        axes.plot(np.add(x, along), np.add(y, across), "k", linewidth=0.9)
    axes.text(x + 0.7, y + 0.24, text, ha="center")


def _kelvin(axes: Any, x: float, y: float, spring: str, dashpot: str) -> None:
    _spring(axes, x, y + 0.38, spring)
    _dashpot(axes, x, y - 0.38, dashpot)
    axes.vlines([x, x + 1.4], y - 0.38, y + 0.38, "k", linewidth=0.9)


def bolted_creep() -> list[Block]:
    blocks: list[Block] = []
    caption = "The problem: a deep circle in rock that creeps, held by pretensioned bolts."
    with sketch(blocks, caption, (-3, 10), (-3, 3)) as axes:
        deep_rock(axes, "In-situ stress, equal from all sides")
        disc(axes, 2, ROCK, edgecolor=BOLT, linestyle=":")
        disc(axes, 1, "white", edgecolor="black")
        _bolts(axes, 1, marker="o", linewidth=0.9)
        axes.text(0, 0, "How far,\nand when?", ha="center", va="center")
        name(axes, "The rock,\nin shear", (2.2, 0.4), (3.3, 0.4))
        _spring(axes, 5.2, 0.4, "G0")
        _kelvin(axes, 6.6, 0.4, "G1", "η1")
        _dashpot(axes, 8, 0.4, "η2")
        name(axes, "A bolt, held at\nits two ends", 1.6 * rays(16)[14], (3.3, -1.6))
        _kelvin(axes, 6.6, -1.6, "Eb", "ηb")
        axes.hlines([-1.6, -1.6], [6.1, 8], [6.6, 8.5], "k", linewidth=0.9)
    return blocks


def loosening() -> list[Block]:
    blocks: list[Block] = []
    caption = "The problem: the pressure on the support that keeps the loose ground from falling."
    boundary = np.array([[2.2, 4.6], [2.2, 3.7], [2.15, 2.8], [2, 2], [1.8, 1.1], [1.2, 0]])
    fans = Fans(Opening(2.4, 2, 2.6, ()), True, 3.3, 4.6, boundary, 3)
    with sketch(blocks, caption, (-3.5, 9), (-0.7, 4.9)) as axes:
        for low, high, colour in ((3.4, 4.6, LAYERS[0]), (-0.6, 3.4, LAYERS[1])):
            axes.fill_between([-3.4, 3.4], low, high, color=colour)
        for block in [*fans.blocks(), *fans.blocks() * [-1, 1]]:
            axes.fill(*block.T, facecolor=f"{COLOURS[5]}50", edgecolor=BOLT, linewidth=0.7)
        axes.plot([-3.4, 3.4], [4.6, 4.6], "k", linewidth=1)
        axes.fill([-1.2, 1.2, 1.2, -1.2], [0, 0, 2, 2], "white", edgecolor="black", linewidth=0.8)
        arrows(axes, [(x, 2) for x in np.linspace(-0.9, 0.9, 5)], (0, 0.5))
        for side in (-1, 1):
            arrows(axes, [(1.2 * side, y) for y in (0.3, 0.75, 1.2)], (0.35 * side, 0))
        axes.text(0, 1.3, "q", ha="center", va="center")
        axes.text(0.75, 0.75, "k·q", ha="right", va="center")
        name(axes, "Soft ground over hard, under its own weight", (3, 4), (3.9, 4))
        name(axes, "Rigid blocks that slide on each other", (1.7, 2.6), (3.9, 2.6))
        name(
            axes, "The support gives q to the roof,\nand k·q to the walls", (1.2, 0.75), (3.9, 0.75)
        )
    return blocks
