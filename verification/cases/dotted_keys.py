"""What a dotted key names in a case: its place, its rules, and how the file wrote it."""

import math
import typing
from collections.abc import Iterator
from typing import Any

from verification.cases import units
from verification.cases.errors import KeyProblemError
from verification.cases.in_situ import Layer
from verification.cases.table import LARGEST_ANGLE, Case, Table, acute
from verification.cases.text import suggest
from verification.cases.zones import Zone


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
