"""Plain curves, which the catalogue's entries hand over as data."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from verification.report.document import Block
from verification.report.figures.plots import picture


@dataclass
class Panel:
    """curves: x, y, a format such as "o-", and a label. options: such as xscale="log"."""

    x_label: str
    y_label: str
    curves: list[tuple[Any, Any, str, str]]
    options: dict[str, Any] = field(default_factory=dict)


def chart(caption: str, rows: Sequence[Sequence[Panel]], height: float = 3.0) -> list[Block]:
    blocks: list[Block] = []
    with picture(blocks, caption, len(rows), len(rows[0]), height, squeeze=False) as grid:
        for axes, panel in zip(grid.flat, np.ravel(np.array(rows, dtype=object)), strict=True):
            for x, y, style, label in panel.curves:
                axes.plot(x, y, style, label=label or None)
            axes.set(xlabel=panel.x_label, ylabel=panel.y_label, **panel.options)
            if any(label for *_, label in panel.curves):
                axes.legend(fontsize=7)
    return blocks
