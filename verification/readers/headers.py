"""Giving each column of a file its quantity and its unit, from its header and the user's flags."""

import shlex
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from verification.cases import units
from verification.cases.errors import InputError
from verification.cases.text import suggest
from verification.readers import names, suspects
from verification.readers.choices import IGNORE_ROWS, LARGE_SHARE, ROWS

UNIT_GROUPS = {units.LENGTH: "length", units.STRESS: "stress"}
COMMON_UNITS = {unit.lower(): one for one in units.DIMENSIONS for unit in one.common}
# What u, v and w are, where v stands beside u.
UVW = {"u": "displacement_x", "v": "displacement_y", "w": "displacement_z"}

# Values in SI, by quantity.
Columns = dict[str, Array]


class Column(NamedTuple):
    place: int
    header: str
    unit: str


def quoted(headers: Sequence[str], most: int = 20) -> str:
    return ", ".join(map(repr, headers[:most])) + (" and more" if len(headers) > most else "")


def ignoring(headers: Sequence[str]) -> str:
    """The flags that set these columns aside."""
    return " ".join(f"--ignore {shlex.quote(header)}" for header in headers)


@dataclass(frozen=True)
class Vocabulary:
    """Quantities beyond the usual ones. aliases: other names for them.

    labelled: columns whose cells may be one of the `words`. Those are read as −1, −2 and so on.
    label: the column whose cells are any names, such as those of gauges. A table that may have
        one needs only one column of numbers, and keeps its `Margin`.
    """

    dimensions: Mapping[str, units.Dimension] = field(default_factory=dict)
    aliases: Mapping[str, str] = field(default_factory=dict)
    labelled: Sequence[str] = ()
    words: Sequence[str] = ()
    label: str = ""

    @property
    def quantities(self) -> list[str]:
        return [*self.dimensions, *self.labelled, *filter(None, [self.label])]

    @cached_property
    def by_key(self) -> dict[str, str]:
        every = {**self.aliases, **{name: name for name in self.quantities}}
        return {names.key_of(name): quantity for name, quantity in every.items()}

    @cached_property
    def numbers(self) -> dict[str, str]:
        return {word.lower(): str(-n) for n, word in reversed([*enumerate(self.words, start=1)])}

    def words_at(self, values: Array) -> np.ndarray:
        """Of a labelled column; "" where a cell holds none."""
        numbers = np.where(np.isin(-values, range(len(self.words) + 1)), -values, 0)
        return np.array(["", *self.words])[numbers.astype(int)]


@dataclass
class Headers:
    """named, given_units, ignored: what --column, --unit and --ignore say.

    notes: every reading made. unjudged: sentences on results that were left, each with its mend.
    read: the column of each quantity. unread: the others, each with some of its numbers.
    assumed: the quantities without a unit. titles: the lines above the header.
    passed_over: the lines that have numbers, and a word in place of one.
    cautions: readings that the user should see. doubts: those that no verdict may rest on.
    """

    path: Path
    named: Mapping[str, str]
    given_units: Mapping[str, str]
    ignored: Collection[str] = ()
    extra: Vocabulary = field(default_factory=Vocabulary)
    notes: list[str] = field(default_factory=list)
    unjudged: list[str] = field(default_factory=list)
    seen: list[str] = field(default_factory=list)
    read: dict[str, Column] = field(default_factory=dict)
    unread: dict[Column, Array] = field(default_factory=dict)
    assumed: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    passed_over: list[int] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        for flag, given, known in (
            ("--column", self.named, [*names.QUANTITIES, *self.extra.quantities, "stress"]),
            (
                "--unit",
                self.given_units,
                [*names.QUANTITIES, *self.extra.dimensions, *UNIT_GROUPS.values()],
            ),
        ):
            for wrong in given.keys() - known:
                raise self.error(f"{flag}: there is no quantity {wrong!r}; {suggest(wrong, known)}")
        for dimension, group in UNIT_GROUPS.items():
            if not units.is_unit(self.given_units.get(group, dimension.si), dimension):
                raise self.error(f"--unit: give a unit of {group}, such as {group}={dimension.si}")

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}: {problem}")

    def leave_out(self, text: str, mend: str, share: float) -> None:
        """Of rows that cannot be used. A large share of all needs the user's word."""
        if share > LARGE_SHARE and ROWS not in self.ignored:
            raise self.error(f"{text}; {mend}, or {IGNORE_ROWS.removesuffix('.')}")
        self.cautions.append(f"{text}, and are left out.")

    def dimension(self, quantity: str) -> units.Dimension:
        return self.extra.dimensions.get(quantity) or names.QUANTITIES[quantity][0]

    def _is_meant(self, wanted: str, header: str, place: int) -> bool:
        """By its name, with or without its unit, or by its place counted from one."""
        if wanted.isdecimal():
            return wanted == str(place + 1)
        if names.is_effective(wanted) and not names.is_effective(header):
            return False
        if wanted in self.seen:  # others may differ from it only by a prime or a unit
            return wanted == header
        return names.key_of(wanted) in {names.key_of(name) for name, _ in names.readings(header)}

    def named_as(self, header: str, place: int = -1) -> str | None:
        """The quantity that --column gives to this header."""
        return next(
            (q for q, one in self.named.items() if self._is_meant(one, header, place)), None
        )

    def is_ignored(self, header: str, place: int = -1) -> bool:
        return any(self._is_meant(one, header, place) for one in self.ignored)

    def recognise(self, header: str) -> tuple[str, str] | None:
        usual = names.recognise(header)
        if self.extra.by_key:
            for name, unit in names.readings(header):
                if not (quantity := self.extra.by_key.get(names.key_of(name))):
                    continue
                # The unit tells u in kPa from u in mm, and a load in MPa from one in kN.
                if own := self.extra.dimensions.get(quantity):
                    if COMMON_UNITS.get(unit.lower(), own) is not own:
                        continue
                    if usual and usual[0] != quantity and not names.fits(unit, own):
                        continue
                return quantity, unit
        return usual

    def is_known(self, header: str) -> bool:
        return bool(self.named_as(header) or self.recognise(header))

    def assign(
        self, headers: Sequence[str], plain: Sequence[str], values: Callable[[int], Array]
    ) -> dict[str, Column]:
        """plain: the headers in our words; "" for one to pass by. values: some of a column's."""
        found: dict[str, Column] = {}
        plain, unused = _with_uvw(plain), []
        self.seen += headers
        for place, (header, alias) in enumerate(zip(headers, plain, strict=True)):
            usual = self.recognise(alias)
            is_left = self.is_ignored(header, place) or (usual and usual[0] in self.ignored)
            if quantity := self.named_as(header, place):
                unit = next((unit for _, unit in names.readings(alias) if unit), "")
            elif usual and usual[0] not in self.named and not is_left:
                quantity, unit = usual
            else:
                unused += [header] if header else []
                if (alias or not header) and not (usual or is_left):
                    some = self.unread[Column(place, header or str(place + 1), "")] = values(place)
                    self.suspect(header, some, "column", "QUANTITY")
                continue
            column = Column(place, header, unit)
            if other := found.get(quantity):
                column, left = self._choose(quantity, other, column)
                unused.append(left.header)
            found[quantity] = column
        if unused:
            self.notes.append(f"Not used: {quoted(unused)}.")
        if "lining_moment" in found and "bolt_force" in found.keys() - self.named.keys():
            found.setdefault("lining_thrust", found.pop("bolt_force"))
        self.read |= found
        return found

    def _choose(self, quantity: str, first: Column, second: Column) -> tuple[Column, Column]:
        """Of two columns for one quantity, the one to read and the one to leave."""
        if quantity == self.extra.label:  # the other is looked at with the rows
            is_plain = names.key_of(second.header) in (quantity, "point")
            return (second, first) if is_plain else (first, second)
        if "stress" in quantity or quantity == "confining_pressure":
            effective = [one for one in (first, second) if names.is_effective(one.header)]
            if len(effective) == 1:
                return (first, second) if first in effective else (second, first)
        raise self.error(
            f"both {first.header!r} and {second.header!r} could be {quantity}; choose with "
            f"--column {quantity}={first.place + 1} or --column {quantity}={second.place + 1}"
        )

    def suspect(self, header: str, values: Array, kind: str, quantity: str) -> None:
        """Whoever names a result has chosen among the columns that only their values tell."""
        chosen = self.named.keys() - {*names.COORDINATES, "time", "date", self.extra.label}
        if suspects.is_named_as_result(header) or (
            not chosen and suspects.may_be_result(header, values)
        ):
            word = shlex.quote(header)
            self.unjudged.append(
                f"The {kind} {header!r} looks like a result and was not compared; read it with "
                f"--column {quantity}={word}, or set it aside with --ignore {word}."
            )

    def check_named(self, found: Collection[str]) -> None:
        for quantity in self.named.keys() - found:
            wanted = self.named[quantity]
            raise self.error(f"--column: there is no {wanted!r}; the file has {quoted(self.seen)}")

    def factor(self, quantity: str, column: Column, subject: str = "") -> float:
        """The SI value of a column's unit. subject: of the note, if several columns share one."""
        if quantity in self.extra.labelled:
            return 1.0
        dimension, given = self.dimension(quantity), self.given_units
        group = UNIT_GROUPS.get(dimension, "")
        if "displacement" in quantity and "displacement" in given:
            group = "displacement"
        unit = given.get(quantity) or column.unit or given.get(group, "")
        if not unit and dimension in (units.TIME, units.ANGLE):
            usual = dimension.example.split()[1]
            raise self.error(
                f"{column.header!r} has no unit; give one, such as --unit {quantity}={usual}"
            )
        try:
            factor = names.unit_size(unit or dimension.si, dimension)
        except ValueError as error:
            raise self.error(f"{column.header!r}: {error}; give --unit {quantity}=UNIT") from None
        if not unit and not subject:
            self.assumed.append(quantity)
        note = f"{subject or f'{column.header!r} is {quantity}'} in {unit or dimension.si}"
        assumed = f" (assumed; --unit {group if subject else quantity}=UNIT sets another)"
        self.notes.append(f"{note}{'' if unit else assumed}.")
        return factor


def _with_uvw(headers: Sequence[str]) -> Sequence[str]:
    parts = [next(names.readings(header)) for header in headers]
    if not {"u", "v"} <= {name.lower() for name, _ in parts}:
        return headers
    return [
        f"{UVW[name.lower()]} ({unit})" if name.lower() in UVW else header
        for header, (name, unit) in zip(headers, parts, strict=True)
    ]
