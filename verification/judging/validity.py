"""How far each formula is from the reference, over the points of a sweep."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from fem.arrays import Array
from verification.methods.registry import is_elements

# A point of a sweep as its journal keeps it: its number, its verdict, and a row for each method.
Record = dict[str, Any]
BANDS = (0.02, 0.05, 0.10)


class Validity:
    """values, errors: (points,) for each method; NaN where it has no answer.

    An error is the formula over the reference, less one: positive where the formula gives more.
    """

    def __init__(self, points: int, records: Iterable[Record], quantity: str) -> None:
        self.quantity = quantity
        self.values: dict[str, Array] = {}
        for record in records:
            for row in (
                row for row in record["rows"] if isinstance(row.get(quantity), int | float)
            ):
                if row["method"] not in self.values:
                    self.values[row["method"]] = np.full(points, np.nan)
                self.values[row["method"]][record["point"]] = row[quantity]
        self.reference, true = self._reference()
        formulas = [
            name for name in self.values if not is_elements(name) and name != self.reference
        ]
        with np.errstate(divide="ignore", invalid="ignore"):
            errors = {
                name: (self.values[name] - true) / np.abs(true)
                for name in formulas
                if self.reference
            }
        self.errors = {name: error for name, error in errors.items() if np.isfinite(error).any()}

    def _reference(self) -> tuple[str | None, Array]:
        if {"fem_kinematic", "fem_static"} <= self.values.keys():
            return "the bracket's middle", (
                self.values["fem_kinematic"] + self.values["fem_static"]
            ) / 2
        preferred = [
            "fem_plane_strain",
            "fem_axisymmetric",
            *filter(is_elements, self.values),
            "exact",
            *reversed(self.values),
        ]
        name = next(
            (name for name in preferred if name in self.values and len(self.values) > 1), None
        )
        return name, self.values[name] if name else np.zeros(0)

    def shares(self) -> dict[str, dict[str, float]]:
        found = {}
        for name, errors in self.errors.items():
            errors = errors[np.isfinite(errors)]
            within = {
                f"within_{100 * band:.0f}_percent": float(np.mean(np.abs(errors) <= band))
                for band in BANDS
            }
            found[name] = {
                "points": len(errors),
                **within,
                "lowest_error": float(errors.min()),
                "highest_error": float(errors.max()),
            }
        return found
