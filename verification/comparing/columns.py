"""From a table or a field file to columns in SI, each known by its quantity."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from fem.arrays import Array
from verification import units
from verification.comparing import cells, names
from verification.comparing.sheets import Row, Sheet, read_sheet
from verification.errors import InputError
from verification.text import suggest

MOST_ROWS = 3_000_000
UNIT_GROUPS = {"length": units.LENGTH, "stress": units.STRESS}
VECTORS = ("u", "disp", "displacement", "displacements")
TENSORS = (
    "s",
    "sigma",
    "stress",
    "stresses",
    "cauchystress",
    "cauchystressvector",
    "cauchystresstensor",
)
COMPONENTS = {
    3: "xx yy xy",
    4: "xx yy zz xy",
    6: "xx yy zz xy yz xz",
    9: "xx xy xz yx yy yz zx zy zz",
}

Columns = dict[str, Array]


@dataclass
class Reader:
    """columns: the header for a quantity, where its name is not a usual one. units: likewise.

    notes gathers every reading that was made.
    """

    path: Path
    columns: Mapping[str, str]
    units: Mapping[str, str]
    sheet: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    notes: list[str] = field(default_factory=list)

    def read(self) -> list[Columns]:
        """One set of columns from a table; from a field file, one for points and one for cells."""
        from meshes.files import FIELD_SUFFIXES

        for flag, given, known in (
            ("--column", self.columns, names.QUANTITIES),
            ("--unit", self.units, [*names.QUANTITIES, *UNIT_GROUPS]),
        ):
            for quantity in given:
                if quantity not in known:
                    raise InputError(
                        f"{self.path}: {flag}: there is no quantity {quantity!r}; "
                        f"{suggest(quantity, known)}"
                    )
        return self._fields() if self.path.suffix.lower() in FIELD_SUFFIXES else [self._table()]

    def _named(self, header: str, position: int = -1) -> str | None:
        """The quantity that --column gives to this header, or to this place counted from one."""
        keys = {names.key_of(name) for name, _ in names.readings(header[:200])} | {
            str(position + 1)
        }
        return next(
            (quantity for quantity, name in self.columns.items() if names.key_of(name) in keys),
            None,
        )

    def _assign(self, headers: Sequence[str]) -> dict[str, tuple[int, str]]:
        """The place and the unit of each quantity."""
        found: dict[str, tuple[int, str]] = {}
        for position, header in enumerate(headers):
            usual = names.recognise(header)
            if quantity := self._named(header, position):
                unit = next((unit for _, unit in names.readings(header[:200]) if unit), "")
            elif usual and usual[0] not in self.columns:
                quantity, unit = usual
            else:
                continue
            if quantity in found:
                raise InputError(
                    f"{self.path}: both {headers[found[quantity][0]]!r} and {header!r} could be "
                    f"{quantity}; choose with --column {quantity}=HEADER"
                )
            found[quantity] = position, unit
        if ignored := [
            header
            for n, header in enumerate(headers)
            if header and n not in {place for place, _ in found.values()}
        ]:
            self.notes.append(
                "Not used: "
                f"{', '.join(map(repr, ignored[:12]))}{' and more' * (len(ignored) > 12)}."
            )
        return found

    def _check_named(self, found: set[str], headers: Sequence[str]) -> None:
        for quantity in self.columns.keys() - found:
            raise InputError(
                f"{self.path}: --column: there is no {self.columns[quantity]!r}; the file has "
                f"{', '.join(map(repr, headers[:30]))}"
            )

    def _factor(self, quantity: str, header: str, unit: str, what: str = "") -> float:
        """what: the subject of the note, if several columns share one."""
        dimension = names.QUANTITIES[quantity][0]
        group = (
            "displacement"
            if "displacement" in quantity and "displacement" in self.units
            else next((name for name, own in UNIT_GROUPS.items() if own is dimension), "")
        )
        unit = self.units.get(quantity) or unit or self.units.get(group, "")
        if not unit and quantity == "time":
            raise InputError(
                f"{self.path}: {header!r} has no unit; give one, such as --unit time=d"
            )
        try:
            factor = units.factor(unit or dimension.si, dimension)
        except ValueError as error:
            raise InputError(
                f"{self.path}: {header!r}: {error}; give --unit {quantity}=UNIT"
            ) from None
        assumed = (
            f" (assumed; --unit {group if what else quantity}=UNIT sets another)"
            if not unit
            else ""
        )
        self.notes.append(
            f"{what or f'{header!r} is {quantity}'} in {unit or dimension.si}{assumed}."
        )
        return factor

    def _table(self) -> Columns:
        sheet = read_sheet(
            self.path,
            lambda cell: bool(self._named(cell) or names.recognise(cell)),
            self.sheet,
            self.encoding,
        )
        self.notes += sheet.notes
        found = self._assign(sheet.header)
        self._check_named(set(found), sheet.header)
        if len(found) < 2:
            raise InputError(
                f"{self.path}: the columns {', '.join(map(repr, sheet.header[:30]))} are not "
                "known; name them, as in --column radius=1 --column displacement=2"
            )

        def sample(quantity: str) -> list[str]:
            return [
                row[found[quantity][0]] for _, row in sheet.sample if len(row) > found[quantity][0]
            ]

        if "time" in found and any(map(cells.is_date, sample("time"))):
            found["date"] = found.pop("time")
        try:
            mark = cells.decimal_mark(
                (cell for name in found for cell in sample(name)), sheet.delimiter == ";"
            )
            order = self.date_order or cells.date_order(
                sample("date") if "date" in found and "time" not in found else []
            )
        except ValueError as error:
            raise InputError(f"{self.path}: {error}") from None
        if mark == ",":
            self.notes.append("The decimal mark is a comma.")
        if "time" in found:
            found.pop("date", None)
        factors = {
            name: 1.0 if name == "date" else self._factor(name, sheet.header[place], unit)
            for name, (place, unit) in found.items()
        }
        parsers = {
            name: partial(cells.seconds, order=order)
            if name == "date"
            else partial(cells.number, mark=mark)
            for name in found
        }
        values = self._body(
            sheet,
            [found[name][0] for name in found],
            list(parsers.values()),
            None if "date" in found else mark,
        )
        return {name: column * factors[name] for name, column in zip(found, values, strict=True)}

    def _body(
        self,
        sheet: Sheet,
        places: list[int],
        parsers: list[Callable[[str], float]],
        mark: str | None,
    ) -> Array:
        """(columns, rows), read in chunks. mark is the decimal one, or None if there are dates."""
        chunks, count, skipped = [np.empty((len(places), 0))], 0, []
        while chunk := list(islice(sheet.rows, 20_000)):
            chunk, count = [row for row in chunk if any(row[1])], count + len(chunk)
            if count > MOST_ROWS:
                raise InputError(f"{self.path}: it has more than the limit of {MOST_ROWS:,} rows")
            try:
                if not mark or any(len(row) != len(sheet.header) for _, row in chunk):
                    raise ValueError
                chunks.append(
                    np.array(
                        [cells.numbers([row[place] for _, row in chunk], mark) for place in places]
                    )
                )
            except ValueError:
                parsed = [self._row(sheet, row, places, parsers) for row in chunk]
                skipped += [
                    row[0] for row, values in zip(chunk, parsed, strict=True) if values is None
                ]
                chunks.append(
                    np.array([values for values in parsed if values]).reshape(-1, len(places)).T
                )
        if skipped:
            self.notes.append(
                f"{len(skipped)} lines of text were passed over, the first at line {skipped[0]}."
            )
        table = np.hstack(chunks)
        if (np.abs(table) > 1e100).any():
            raise InputError(
                f"{self.path}: it holds an infinite or enormous value; remove that row"
            )
        return table

    def _row(
        self, sheet: Sheet, row: Row, places: list[int], parsers: list[Callable[[str], float]]
    ) -> list[float] | None:
        """The slow way, cell by cell. None for a comment, a repeated header or a footer."""
        line, texts = row
        first = next((text.strip() for text in texts if text.strip()), "#")
        label = (
            first[0].isalpha()
            and not cells.is_value(first)
            and first.lower() not in cells.MISSING
            and texts.index(next(t for t in texts if t.strip())) in places
        )
        if (
            label
            or (first[0] in "#%" and first.lower() not in cells.MISSING)
            or not any(map(cells.is_value, texts))
        ):
            return None
        if any(text.strip() for text in texts[len(sheet.header) :]) or (
            sheet.delimiter == " " and len(texts) < len(sheet.header)
        ):
            raise InputError(
                f"{self.path}: line {line} has {len(texts)} cells under {len(sheet.header)} "
                "headers; mend that line"
            )
        values = []
        for place, parse in zip(places, parsers, strict=True):
            try:
                values.append(parse(texts[place] if place < len(texts) else ""))
            except ValueError:
                raise InputError(
                    f"{self.path}: line {line}: {texts[place]!r:.40} under "
                    f"{sheet.header[place]!r} cannot be read; mend it or leave it blank"
                ) from None
        return values

    def _fields(self) -> list[Columns]:
        from meshes.files import read_field_file
        from meshes.source import MeshFileError

        try:
            file = read_field_file(self.path)
        except MeshFileError as error:
            raise InputError(f"{self.path}: {error}") from None
        sets, scale, seen = [], self._factor("x", "x", "", "Coordinates are"), set[str]()
        for where, positions, data in (
            ("points", file.points, file.point_data),
            ("cell centres", file.cell_centres, file.cell_data),
        ):
            arrays = self._components(data, file.normal)
            found = {
                q: at
                for q, at in self._assign(list(arrays)).items()
                if q not in (*names.COORDINATES, "time", "date", *seen)
            }
            headers = list(arrays)
            columns = {
                q: arrays[headers[place]]
                * self._factor(
                    q,
                    headers[place],
                    unit,
                    f"{'Stresses' if 'stress' in q else 'Displacements'} at {where} are",
                )
                for q, (place, unit) in found.items()
            }
            if columns:
                sets.append(columns | dict(zip("xyz", positions.T * scale, strict=True)))
            seen |= set(found)
        headers = [*file.point_data, *file.cell_data]
        self._check_named(seen | {"displacement"} if "displacement_x" in seen else seen, headers)
        if not sets:
            raise InputError(
                f"{self.path}: none of its fields ({', '.join(map(repr, headers))}) is known; "
                "name one with --column"
            )
        return sets

    def _components(self, data: Mapping[str, Array], normal: int) -> dict[str, Array]:
        """Scalars as they are, and vectors and tensors as one array for each component."""
        arrays = {}
        for header, values in data.items():
            values = np.asarray(values, dtype=float).reshape(len(values), -1)
            name, unit = next(names.readings(header))
            suffix, size = (f" ({unit})" if unit else ""), values.shape[1]
            if size == 1:
                arrays[header] = values[:, 0]
            elif size <= 3 and (
                names.key_of(name) in VECTORS or self._named(header) == "displacement"
            ):
                axes = "xyz" if size == 3 else "xyz".replace("xyz"[normal], "")
                arrays |= {
                    f"displacement_{axis}{suffix}": column
                    for axis, column in zip(axes, values.T, strict=True)
                }
            elif size in COMPONENTS and names.key_of(name) in TENSORS:
                self.notes.append(f"The components of {header!r} are taken as {COMPONENTS[size]}.")
                arrays |= {
                    f"stress_{part}{suffix}": column
                    for part, column in zip(COMPONENTS[size].split(), values.T, strict=True)
                }
            else:
                arrays[f"{header}, {size} components"] = values[:, 0]
        return arrays
