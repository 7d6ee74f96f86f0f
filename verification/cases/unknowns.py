"""The keys that a fit may change, each with its range and the coordinate that it is searched in."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from verification.cases import units
from verification.cases.dotted_keys import place_of, rules_of, unit_as_written
from verification.cases.errors import InputError, KeyProblemError
from verification.cases.table import Case, Table

# With no range given, a value may be this many times larger or smaller than the case's own.
REACH = 1e4
# A key that cannot pass this, such as an angle in radians or a share, never spans decades.
SMALL = 1.5
NOT_PHYSICAL = (
    "mesh",
    "solver",
    "limits",
    "design",
    "bounds",
    "fitted",
    "uncertain",
    "correlations",
)


@dataclass(frozen=True)
class Unknown:
    """One key, or several joined by +, in SI. unit: the one that it is shown and written in.

    stride: the change that counts as large; None if its logarithm is searched.
    is_ranged: whether the user gave its range.
    """

    name: str
    start: float
    low: float
    high: float
    stride: float | None
    unit: str
    unit_size: float
    is_ranged: bool

    @property
    def keys(self) -> list[str]:
        return self.name.split("+")

    def coordinate(self, value: float) -> float:
        return value / self.stride if self.stride else math.log(value)

    def value(self, coordinate: float) -> float:
        lowest, highest = self.coordinate(self.low), self.coordinate(self.high)
        if not lowest < coordinate < highest:
            return self.low if coordinate <= lowest else self.high
        return coordinate * self.stride if self.stride else math.exp(coordinate)

    def written(self, value: float, digits: int = 17) -> float | str:
        """As a case file holds it."""
        number = f"{value / self.unit_size:.{digits}g}"
        return f"{number} {self.unit}" if self.unit else float(number)


def unknowns_of(case: Case, free: Sequence[str]) -> list[Unknown]:
    """From texts such as "rock.b" and "rock.cohesion=1..5 MPa"."""
    if not free:
        raise InputError("--free: name at least one key, such as rock.young_modulus")
    try:
        found = [_unknown(case, *map(str.strip, text.partition("=")[::2])) for text in free]
        keys = [key for one in found for key in one.keys]
        for key in (key for key in keys if keys.count(key) > 1):
            raise KeyProblemError(key, "it is named twice; drop one")
    except KeyProblemError as error:
        raise InputError(f"{case.origin}: --free {error.key}: {error.problem}") from None
    return found


def _unknown(case: Case, name: str, span: str) -> Unknown:
    name = "+".join(key.strip() for key in name.split("+"))
    name = name if name.startswith("zones.") else name.lower()
    (table, field), *_ = (table_of(case, key) for key in name.split("+"))
    start, (dimension, least, most) = getattr(table, field), rules_of(table, field, name)
    low, high = least, most
    if span:
        low, high = _range(name, span, dimension)
        if low < least or high > most:
            size = (
                dimension.common.get(unit_as_written(case, name, dimension), 1) if dimension else 1
            )
            raise KeyProblemError(name, f"keep the range from {least / size:g} to {most / size:g}")
    elif not (start and least >= 0) and math.isinf(most - least):
        raise KeyProblemError(name, f"the case gives no size for it; add a range: {name}=LOW..HIGH")

    is_logarithmic = most > SMALL and (low > 0 if span else bool(start) and least >= 0)
    if is_logarithmic and not span:
        low, high = max(least, start / REACH), min(most, start * REACH)
    if start is None or not low < start < high:
        start = math.sqrt(low * high) if is_logarithmic else (low + high) / 2
        start = start if span else low + (start - low) / 2
    stride = (most - least if most <= SMALL else high - low) / 4
    unit = unit_as_written(case, name, dimension) if dimension else ""
    size = units.factor(unit, dimension) if dimension else 1.0
    return Unknown(
        name, start, low, high, None if is_logarithmic else stride, unit, size, bool(span)
    )


def table_of(case: Case, key: str) -> tuple[Table, str]:
    """The table that holds a dotted key, and the name of its attribute."""
    table, name, _ = place_of(case, key)
    if not isinstance(table, Table) or key.startswith(NOT_PHYSICAL):
        raise KeyProblemError(key, "it is no property of the ground or the tunnel; free another")
    return table, name


def _range(name: str, span: str, dimension: units.Dimension | None) -> tuple[float, float]:
    ends = [units.NUMBER_AND_UNIT.fullmatch(units.normalise(end)) for end in span.split("..")]
    if len(ends) != 2 or not (ends[0] and ends[1]):
        raise KeyProblemError(name, f"{span!r} is not a range; write it as LOW..HIGH")
    shared = ends[1][2] or ends[0][2] or ""
    if shared and not dimension:
        raise KeyProblemError(name, f"it is a plain number; drop {shared!r}")
    try:
        low, high = (
            units.quantity(f"{end[1]} {end[2] or shared}".strip(), dimension)
            if dimension
            else units.to_float(end[1])
            for end in (ends[0], ends[1])
        )
    except ValueError as error:
        raise KeyProblemError(name, str(error)) from None
    if not low < high < math.inf:
        raise KeyProblemError(
            name, f"the range {span!r} is reversed or empty; give its low end first"
        )
    return low, high
