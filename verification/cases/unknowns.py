"""The keys that a fit may change, each with its range and the coordinate that it is searched in."""

import math
import typing
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from verification.cases import units
from verification.cases.errors import InputError, KeyProblemError
from verification.cases.in_situ import Layer
from verification.cases.table import LARGEST_ANGLE, Case, Table, acute
from verification.cases.text import suggest
from verification.cases.zones import Zone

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


def place_of(case: Case, key: str) -> tuple[Any, str, Any]:
    """The table or the list that holds a dotted key, its name there, and its value."""
    place: Any = case
    *path, last = key.split(".")
    for name in (*path, last):
        in_rock = isinstance(place, Layer | Zone) and name not in type(place).model_fields
        table = place.rock if in_rock else place
        if name not in (inside := _contents(table)):
            mend = suggest(name, inside) if inside else "the case has no table for it"
            raise KeyProblemError(key, f"unknown key; {mend}")
        place = inside[name]
    if isinstance(table, Table):
        last = next(x for x, one in type(table).model_fields.items() if last in (x, one.alias))
    return table, last, place


def _contents(table: Any) -> dict[str, Any]:
    """By the names that a case file uses."""
    if isinstance(table, tuple):
        return {str(number): one for number, one in enumerate(table, start=1)}
    if isinstance(table, Table):
        fields = type(table).model_fields
        return {field.alias or name: getattr(table, name) for name, field in fields.items()}
    return table if isinstance(table, dict) else {}


def _parts(annotation: Any) -> Iterator[Any]:
    """Everything inside a type: its choices, and the validators and limits that it carries."""
    yield annotation
    if typing.get_origin(annotation) is not tuple:
        for inner in (*typing.get_args(annotation), *getattr(annotation, "metadata", ())):
            yield from _parts(inner)


def rules_of(table: Table, field: str, key: str) -> tuple[units.Dimension | None, float, float]:
    """A key's dimension, and the least and the most that a case may give."""
    declared = type(table).model_fields[field]
    parts = [*_parts(declared.annotation), *_parts(declared)]
    if not any(part is float for part in parts):
        raise KeyProblemError(key, "it is not a number that varies freely; free another key")
    dimension, least, most = None, -math.inf, math.inf
    for part in parts:
        validator = getattr(part, "func", None)
        dimension = getattr(validator, "keywords", {}).get("dimension", dimension)
        if validator is acute:
            least, most = 0.0, LARGEST_ANGLE
        least = max(least, getattr(part, "ge", least), getattr(part, "gt", least))
        most = min(most, getattr(part, "le", most), getattr(part, "lt", math.inf) * (1 - 1e-4))
    return dimension, least, most


def written_at(case: Case, key: str) -> Any:
    """An empty table, if the case leaves the key out."""
    written: Any = case.source
    for part in key.split("."):
        is_listed = isinstance(written, list) and int(part) <= len(written)
        if is_listed:
            written = written[int(part) - 1]
        else:
            written = written.get(part, {}) if isinstance(written, dict) else {}
    return written


def unit_as_written(case: Case, name: str, dimension: units.Dimension) -> str:
    written = written_at(case, name.split("+")[0])
    match = units.NUMBER_AND_UNIT.fullmatch(units.normalise(str(written)))
    if match and match[2] and units.is_unit(match[2], dimension):
        return match[2]
    return dimension.example.split()[1]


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
