"""The points of a sweep: a grid, or a Latin hypercube."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from verification.cases import units
from verification.cases.errors import InputError

MOST_POINTS = 200_000


@dataclass(frozen=True)
class Axis:
    """One varied input. Several keys, joined by +, take the same value.

    ends: of a range, in `unit`. count: its values on a grid. choices: in place of a range.
    """

    name: str
    ends: tuple[float, float] | None = None
    unit: str = ""
    count: int | None = None
    choices: Sequence[Any] = ()

    def at(self, share: float) -> Any:
        """The value a share of the way along, as a case file would hold it."""
        if self.ends is None:
            return self.choices[min(int(share * len(self.choices)), len(self.choices) - 1)]
        value = float(f"{self.ends[0] + share * (self.ends[1] - self.ends[0]):.12g}")
        return (
            f"{value:.12g} {self.unit}"
            if self.unit
            else int(value)
            if value.is_integer()
            else value
        )


def _split(value: Any) -> tuple[float, str] | None:
    match = units.NUMBER_AND_UNIT.fullmatch(units.normalise(str(value)))
    return (units.to_float(match[1]), match[2] or "") if match else None


@cache
def _dimension(unit: str) -> units.Dimension | None:
    usual_first = sorted(units.DIMENSIONS, key=lambda dimension: unit not in dimension.common)
    return next((dimension for dimension in usual_first if units.is_unit(unit, dimension)), None)


def in_si(value: Any) -> Any:
    """A varied value for results.csv: SI if it has a unit, otherwise as it is."""
    parts = _split(value) if isinstance(value, str) else None
    dimension = _dimension(parts[1]) if parts else None
    return parts[0] * units.factor(parts[1], dimension) if parts and dimension else value


def as_plotted(values: Sequence[Any]) -> tuple[list[Any], str]:
    """Numbers in the first value's unit, and that unit; or text, if they are not numbers."""
    first, numbers = _split(values[0]), [in_si(value) for value in values]
    if first is None or any(isinstance(number, str | bool) for number in numbers):
        return [str(value) for value in values], ""
    size = in_si(f"1 {first[1]}") if first[1] else 1
    return [number / size for number in numbers], first[1]


def axis(name: str, values: str | Sequence[Any]) -> Axis:
    """From "1 m..4 m:8", "1 m..4 m", "1 m,2 m,5 m" or a list."""
    if not isinstance(values, Iterable):
        values = [values]
    if not isinstance(values, str):
        values = [value.item() if isinstance(value, np.generic) else value for value in values]
        return Axis(name, count=len(values), choices=values)
    if ".." not in values:
        parts = [part.strip() for part in values.split(",")]
        unit = (_split(parts[-1]) or (0, ""))[1]  # "1,2,3 MPa" shares its unit
        return axis(
            name,
            [
                f"{part} {unit}" if unit and re.fullmatch(units.NUMBER, part) else _literal(part)
                for part in parts
            ],
        )
    match = re.fullmatch(r"(.+?)\.\.([^:]+)(?::\s*(\d{1,12}))?", values.strip())
    low, high = (_split(match[1]), _split(match[2])) if match else (None, None)
    if "..." in values or not (match and low and high and math.isfinite(low[0] - high[0])):
        raise InputError(f'--vary {name}: {values!r} is not a range; write it as "1.6 m..4.4 m:8"')
    start, unit = low[0], high[1] or low[1]
    if low[1] and low[1] != unit:
        sizes = [in_si(f"1 {own}") for own in (low[1], unit)]
        if _dimension(low[1]) is not _dimension(unit) or isinstance(sizes[0], str):
            raise InputError(
                f"--vary {name}: {low[1]!r} and {unit!r} do not measure the same thing; use one "
                "unit"
            )
        start *= sizes[0] / sizes[1]
    return Axis(name, (start, high[0]), unit, int(match[3]) if match[3] else None)


def _literal(text: str) -> Any:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text, text)


class Plan:
    """Any point can be had from its number alone, so that a sweep can resume."""

    def __init__(
        self, vary: Mapping[str, str | Sequence[Any]], samples: int | None, seed: int
    ) -> None:
        self.axes = [axis(name, values) for name, values in vary.items()]
        if not self.axes:
            raise InputError('--vary: give at least one key, such as "bolts.length=1.6 m..4.4 m:8"')
        if samples is not None and samples < 1:
            raise InputError("--samples: give at least 1")
        for one in self.axes:
            if samples and one.ends and one.count:
                raise InputError(f"--vary {one.name}: --samples sets the number of points; drop :N")
            if one.count == 0 or (one.count is None and not samples):
                raise InputError(
                    f"--vary {one.name}: add the number of values, as in A..B:8, or give --samples"
                )
        self._counts = [one.count or 1 for one in self.axes]
        self.size = samples or math.prod(self._counts)
        if self.size > MOST_POINTS:
            raise InputError(
                f"--vary: {self.size:,} points are above the limit of {MOST_POINTS:,}; use fewer, "
                "or --samples"
            )
        self._shares = None
        if samples:
            random = np.random.default_rng(abs(seed))
            self._shares = np.column_stack(
                [
                    (random.permutation(samples) + random.random(samples)) / samples
                    for _ in self.axes
                ]
            )

    def values(self, number: int) -> dict[str, Any]:
        """Each axis's value at one point."""
        if self._shares is None:
            places = np.unravel_index(number, self._counts)
            shares = [
                int(place) / max(count - 1, 1)
                for place, count in zip(places, self._counts, strict=True)
            ]
        else:
            shares = self._shares[number].tolist()
        return {one.name: one.at(share) for one, share in zip(self.axes, shares, strict=True)}

    def changes(self, number: int) -> dict[str, Any]:
        return {
            key.strip(): value
            for name, value in self.values(number).items()
            for key in name.split("+")
        }
