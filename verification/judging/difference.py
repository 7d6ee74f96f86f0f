"""How far one series of a file is from the reference."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from fem.arrays import Array
from verification.readers.observations import Series

# A patch is a row and its nearest neighbours: about the nodes of four quadratic cells.
PATCH_ROWS = 21
# Patches are found for so many rows at a time, to keep the memory low.
CHUNK = 50_000


@dataclass(frozen=True, eq=False)
class Difference:
    """A series and the reference at its rows; scale is what the errors are shares of.

    name: the quantity, with its stage and support where there are several.
    band: the reference's own, which is taken off each difference.
    patch: how far a patch may reach, in m; zero where each row stands alone.
    """

    name: str
    series: Series
    expected: Array
    scale: float
    band: Array
    patch: float = 0.0

    @cached_property
    def errors(self) -> Array:
        """A mesh's stresses and forces swing about the true ones, from node to node. So it is
        their mean over a patch that counts. A wrong model is off to one side, and that stays.
        """
        gap, band = self.series.values - self.expected, self.band
        if self.patch:
            gap, band = _patch_means(self.series.places, np.array([gap, band]), self.patch)
        return (np.abs(gap) - np.abs(band)).clip(0) / self.scale

    @property
    def usual_band(self) -> float:
        return float(np.sqrt(np.mean(self.band**2)) / self.scale)

    def as_json(self) -> dict[str, Any]:
        worst = int(self.errors.argmax())
        place = self.series.places[worst]
        where = (
            {"time": place}
            if self.series.in_time
            else {"radius": np.hypot(*place), "x": place[0], "y": place[1]}
        )
        return {
            "points": len(self.expected),
            "largest_error": self.errors[worst],
            "rms_error": np.sqrt(np.mean(self.errors**2)),
            "scale": self.scale,
            "at": where,
            "value": self.series.values[worst],
            "reference": self.expected[worst],
            "band": self.usual_band,
            "largest_difference": np.abs(self.series.values - self.expected).max() / self.scale,
        }


def _patch_means(places: Array, values: Array, reach: float) -> Array:
    """values: (any, n) at the places (n, 2)."""
    tree, means = scipy.spatial.KDTree(places), []
    padded = np.pad(values, ((0, 0), (0, 1)))  # a missing neighbour has the row after the last
    for part in np.array_split(places, 1 + len(places) // CHUNK):
        distances, rows = tree.query(part, PATCH_ROWS, distance_upper_bound=reach)
        means.append(padded[:, rows].sum(axis=2) / np.isfinite(distances).sum(axis=1))
    return np.hstack(means)
