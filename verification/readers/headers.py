"""Giving each column of a file its quantity and its unit, from its header and the user's flags."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from fem.arrays import Array
from verification.cases import units
from verification.cases.errors import InputError
from verification.cases.text import suggest
from verification.readers import names

UNIT_GROUPS = {units.LENGTH: "length", units.STRESS: "stress"}

# Values in SI, by quantity.
Columns = dict[str, Array]


class Column(NamedTuple):
    place: int
    header: str
    unit: str


def quoted(headers: Sequence[str], most: int = 20) -> str:
    return ", ".join(map(repr, headers[:most])) + (" and more" if len(headers) > most else "")


@dataclass
class Headers:
    """named: what --column says. given_units: what --unit says. notes: every reading made."""

    path: Path
    named: Mapping[str, str]
    given_units: Mapping[str, str]
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        for flag, given, known in (
            ("--column", self.named, list(names.QUANTITIES)),
            ("--unit", self.given_units, [*names.QUANTITIES, *UNIT_GROUPS.values()]),
        ):
            for wrong in given.keys() - known:
                raise self.error(f"{flag}: there is no quantity {wrong!r}; {suggest(wrong, known)}")
        for dimension, group in UNIT_GROUPS.items():
            if not units.is_unit(self.given_units.get(group, dimension.si), dimension):
                raise self.error(f"--unit: give a unit of {group}, such as {group}={dimension.si}")

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}: {problem}")

    def named_as(self, header: str, place: int = -1) -> str | None:
        """The quantity that --column gives to this header, or to this place counted from one."""
        keys = {names.key_of(name) for name, _ in names.readings(header)}
        keys = {key for key in keys if not key.isdigit()} | {str(place + 1)}
        return next((q for q, name in self.named.items() if names.key_of(name) in keys), None)

    def is_known(self, header: str) -> bool:
        return bool(self.named_as(header) or names.recognise(header))

    def assign(self, headers: Sequence[str]) -> dict[str, Column]:
        found: dict[str, Column] = {}
        ignored = []
        for place, header in enumerate(headers):
            usual = names.recognise(header)
            if quantity := self.named_as(header, place):
                unit = next((unit for _, unit in names.readings(header) if unit), "")
            elif usual and usual[0] not in self.named:
                quantity, unit = usual
            else:
                ignored += [header] if header else []
                continue
            if quantity in found:
                raise self.error(
                    f"both {found[quantity].header!r} and {header!r} could be {quantity}; "
                    f"choose with --column {quantity}=HEADER"
                )
            found[quantity] = Column(place, header, unit)
        if ignored:
            self.notes.append(f"Not used: {quoted(ignored)}.")
        return found

    def check_named(self, found: Collection[str], headers: Sequence[str]) -> None:
        for quantity in self.named.keys() - found:
            wanted = self.named[quantity]
            raise self.error(f"--column: there is no {wanted!r}; the file has {quoted(headers)}")

    def factor(self, quantity: str, column: Column, subject: str = "") -> float:
        """The SI value of a column's unit. subject: of the note, if several columns share one."""
        dimension, given = names.QUANTITIES[quantity][0], self.given_units
        group = UNIT_GROUPS.get(dimension, "")
        if "displacement" in quantity and "displacement" in given:
            group = "displacement"
        unit = given.get(quantity) or column.unit or given.get(group, "")
        if not unit and quantity == "time":
            raise self.error(f"{column.header!r} has no unit; give one, such as --unit time=d")
        try:
            factor = units.factor(unit or dimension.si, dimension)
        except ValueError as error:
            raise self.error(f"{column.header!r}: {error}; give --unit {quantity}=UNIT") from None
        note = f"{subject or f'{column.header!r} is {quantity}'} in {unit or dimension.si}"
        assumed = f" (assumed; --unit {group if subject else quantity}=UNIT sets another)"
        self.notes.append(f"{note}{'' if unit else assumed}.")
        return factor
