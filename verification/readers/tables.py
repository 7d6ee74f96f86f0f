"""From the rows of a table to columns in SI."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from fem.arrays import Array
from verification.readers import cells
from verification.readers.headers import Column, Columns, Headers, quoted
from verification.readers.names import key_of
from verification.readers.sheets import Row, Sheet, read_sheet

MOST_ROWS = 3_000_000
CHUNK_ROWS = 20_000


def read_table(
    headers: Headers, sheet_name: str | None, encoding: str | None, date_order: str | None
) -> Columns:
    sheet = read_sheet(headers.path, headers.is_known, sheet_name, encoding)
    headers.notes += sheet.notes
    found = headers.assign(sheet.header)
    headers.check_named(found, sheet.header)
    if len(found) < 2:
        raise headers.error(
            f"the columns {quoted(sheet.header)} are not known; name them, as in "
            "--column radius=1 --column displacement=2"
        )

    def sample(column: Column) -> list[str]:
        return [row[column.place] for _, row in sheet.sample if len(row) > column.place]

    clock = None
    if "date" in found and "time" in found and any(":" in text for text in sample(found["time"])):
        clock = found.pop("time").place
    if "time" in found and any(map(cells.is_date, sample(found["time"]))):
        found["date"] = found.pop("time")
    elif "time" in found:
        found.pop("date", None)
    try:
        texts = [text for column in found.values() for text in sample(column)]
        mark = cells.decimal_mark(texts, sheet.delimiter == ";")
        order = date_order or cells.date_order(sample(found["date"]) if "date" in found else [])
    except ValueError as error:
        raise headers.error(str(error)) from None
    if mark == ",":
        headers.notes.append("The decimal mark is a comma.")

    factors = {name: headers.factor(name, found[name]) for name in found if name != "date"}
    values = _Body(headers, sheet, found, mark, order, clock).read()
    return {name: row * factors.get(name, 1) for name, row in zip(found, values, strict=True)}


@dataclass
class _Body:
    headers: Headers
    sheet: Sheet
    columns: dict[str, Column]
    decimal_mark: str
    date_order: str
    clock: int | None  # the place of a time of day that belongs to the date

    def read(self) -> Array:
        """(columns, rows), read in chunks so that little text is held at a time."""
        chunks, count, skipped = [np.empty((len(self.columns), 0))], 0, []
        while chunk := list(islice(self.sheet.rows, CHUNK_ROWS)):
            count += len(chunk)
            if count > MOST_ROWS:
                raise self.headers.error(f"it has more than the limit of {MOST_ROWS:,} rows")
            rows = [row for row in chunk if any(row[1])]
            try:
                chunks.append(self._all_at_once(rows))
            except ValueError:
                skipped += [line for line, texts in rows if self._is_text(texts)]
                parsed = [self._one_row(row) for row in rows if not self._is_text(row[1])]
                chunks.append(np.reshape(parsed, (-1, len(self.columns))).T)
        if skipped:
            note = f"{len(skipped)} lines of text were passed over, from line {skipped[0]} on."
            self.headers.notes.append(note)
        table = np.hstack(chunks)
        if (np.abs(table) > 1e100).any():
            raise self.headers.error("it holds an infinite or enormous value; remove that row")
        return table

    def _all_at_once(self, rows: list[Row]) -> Array:
        """Raises ValueError unless every wanted cell is a number or is empty."""
        if "date" in self.columns or any(len(row) != len(self.sheet.header) for _, row in rows):
            raise ValueError
        wanted = ([row[one.place] or "nan" for _, row in rows] for one in self.columns.values())
        return np.array([cells.numbers(texts, self.decimal_mark) for texts in wanted])

    def _is_text(self, texts: list[str]) -> bool:
        """A comment, a repeated header, or a footer such as "Mean, 3.2"."""
        place, first = next(
            ((n, text.strip()) for n, text in enumerate(texts) if text.strip()), (0, "#")
        )
        if cells.is_value(first):
            return False
        if sum(map(self.headers.is_known, texts)) > 1 and not self._repeats_header(texts):
            raise self.headers.error(
                f"a second table starts at {quoted(texts)}; keep one in a file"
            )
        if first.lower() not in cells.MISSING:
            wanted = any(column.place == place for column in self.columns.values())
            if first[0] in "#%" or (wanted and first.replace(" ", "").rstrip(":.").isalpha()):
                return True
        return not any(map(cells.is_value, texts))

    def _repeats_header(self, texts: list[str]) -> bool:
        return key_of("".join(texts)) == key_of("".join(self.sheet.header))

    def _one_row(self, row: Row) -> list[float]:
        (line, texts), width = row, len(self.sheet.header)
        short = self.sheet.delimiter == " " and len(texts) < width
        if short or any(text.strip() for text in texts[width:]):
            raise self.headers.error(
                f"line {line} has {len(texts)} cells under {width} headers; mend that line"
            )
        values = []
        for name, column in self.columns.items():
            text = texts[column.place] if column.place < len(texts) else ""
            if name == "date" and text.strip() and self.clock is not None:
                text = " ".join([text, *texts[self.clock : self.clock + 1]])
            try:
                values.append(self._parser(name)(text))
            except ValueError:
                raise self.headers.error(
                    f"line {line}: {text!r:.40} under {column.header!r} cannot be read; "
                    "mend it or leave it blank"
                ) from None
        return values

    def _parser(self, quantity: str) -> Callable[[str], float]:
        if quantity == "date":
            return partial(cells.seconds, order=self.date_order)
        return partial(cells.number, mark=self.decimal_mark)
