"""From a text file or a workbook to a header and rows of text."""

import csv
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from verification.cases.errors import InputError
from verification.cases.text import check_file, read_text, suggest
from verification.cases.units import factor, is_unit
from verification.readers.cells import is_value
from verification.readers.names import QUANTITIES, recognise

MOST_TEXT_BYTES = 200_000_000
MOST_WORKBOOK_BYTES, MOST_UNPACKED_BYTES = 20_000_000, 100_000_000
SAMPLE_ROWS = 300

# A row's number in the file, and its cells.
Row = tuple[int, list[str]]


@dataclass
class Sheet:
    """sample: the first of the rows. delimiter: "" for a workbook and " " for any white space."""

    header: list[str]
    sample: list[Row]
    rows: Iterator[Row]
    delimiter: str
    notes: list[str]


def read_sheet(
    path: Path, is_known: Callable[[str], bool], sheet: str | None, encoding: str | None
) -> Sheet:
    """is_known: whether a header cell names a column that is wanted."""
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        name, rows = _workbook_rows(path, sheet)
        return _with_header(path, rows, is_known, "", [f"The sheet is {name!r}."])
    if path.suffix.lower() in (".xls", ".ods") or sheet:
        raise InputError(
            f"{path}: of workbooks and their sheets, only .xlsx is read; save it as that or CSV"
        )
    text, encoding = read_text(path, MOST_TEXT_BYTES, encoding)
    sample = list(islice(_lines(text), SAMPLE_ROWS))
    delimiter = max(
        ["\t", ";", ",", "|", " "], key=lambda candidate: _score(path, sample, candidate)
    )
    notes = (
        [f"The text was read as {encoding}; --encoding sets another."]
        if not encoding.startswith("utf")
        else []
    )
    found = _with_header(
        path, _split(path, _lines(text), delimiter), is_known, delimiter, notes, sample
    )
    last = next(_split(path, iter([text[text.rfind("\n") + 1 :]]), delimiter))[1]
    if last and is_value(last[0]) and len(last) < len(found.header):
        raise InputError(
            f"{path}: the last line stops short, so the file is cut off; export it again"
        )
    return found


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))


def _split(path: Path, lines: Iterator[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        yield from enumerate(map(str.split, lines), start=1)
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(
            f"{path}: line {reader.line_num}: not a table ({error}); check its quotes"
        ) from None


def _score(path: Path, sample: list[str], delimiter: str) -> float:
    """How much of the sample falls apart into values."""
    score = 0.0
    for _, cells in _split(path, (line[:10_000] for line in sample), delimiter):
        filled = [cell for cell in cells if cell.strip()]
        values = sum(map(is_value, filled))
        score += values / len(filled) if values > 1 else 0
    return round(score, 6)


def _with_header(
    path: Path,
    rows: Iterator[Row],
    is_known: Callable[[str], bool],
    delimiter: str,
    notes: list[str],
    lines: list[str] | None = None,
) -> Sheet:
    sample = [row for row in islice(rows, SAMPLE_ROWS) if any(cell.strip() for cell in row[1])]
    is_data = [
        2 * sum(map(is_value, cells)) >= max(4, sum(bool(cell.strip()) for cell in cells))
        for _, cells in sample
    ]
    if not any(is_data):
        raise InputError(f"{path}: no rows with two or more numbers were found; give a table")
    if delimiter == " " and lines:
        width = len(sample[len(is_data) - 1 - is_data[::-1].index(True)][1])
        sample = [
            (n, cells if data or n > len(lines) else _header_words(lines[n - 1], width))
            for (n, cells), data in zip(sample, is_data, strict=True)
        ]
    known = [
        0 if data else sum(map(is_known, cells))
        for (_, cells), data in zip(sample, is_data, strict=True)
    ]
    at = known.index(max(known)) if max(known) else is_data.index(True) - 1
    header = (
        [cell.strip().lstrip("#% ") for cell in sample[at][1]]
        if at >= 0
        else [""] * len(sample[0][1])
    )
    body = sample[at + 1 :]
    if max(known) < 2 and body and len(header) != len(body[0][1]):  # a title, not a header
        header = [""] * len(body[0][1])
    if (
        body
        and not any(map(is_value, body[0][1]))
        and sum(bool(cell.strip()) for cell in body[0][1]) > 1
    ):
        marks = [cell.strip(" ()[]#") for cell in body.pop(0)[1]] + [""] * len(header)
        header = [
            _with_unit(path, name, unit.strip("-"))
            for name, unit in zip(header, marks, strict=False)
        ]
    return Sheet(header, body, chain(body, rows), delimiter, notes)


def _with_unit(path: Path, name: str, unit: str) -> str:
    """A header, and the cell under it in a row of units."""
    known = recognise(name)
    if not unit or not (known and known[1]):
        return f"{name} ({unit})" if unit else name
    dimension = QUANTITIES[known[0]][0]
    if len({is_unit(own, dimension) and factor(own, dimension) for own in (unit, known[1])}) > 1:
        raise InputError(f"{path}: {name!r} has {unit!r} under it; leave just one of the two units")
    return name


def _header_words(line: str, width: int) -> list[str]:
    """Names may hold spaces, so take the way of splitting that gives one name for each column."""
    line = line.strip().lstrip("#% ")
    ways = [
        re.split(r"\s{2,}|\t", line),
        [word.strip('"') for word in re.findall(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?', line)],
        re.split(r"(?<=[)\]])\s+", line),
        line.split(),
    ]
    return next((words for words in ways if len(words) == width), ways[1])


def _workbook_rows(path: Path, name: str | None) -> tuple[str, Iterator[Row]]:
    import openpyxl

    check_file(path, MOST_WORKBOOK_BYTES)
    broken = InputError(f"{path}: it is cut off, or is not an .xlsx workbook; save it again")
    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MOST_UNPACKED_BYTES:
            raise InputError(
                f"{path}: unpacked, it is above the limit of {MOST_UNPACKED_BYTES / 1e6:g} MB; "
                "save it as CSV"
            )
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(path, read_only=True, data_only=True)
        filled = [
            page.title
            for page in book.worksheets
            if any(map(any, page.iter_rows(max_row=SAMPLE_ROWS, values_only=True)))
        ]
    except InputError:
        raise
    except Exception:  # a damaged workbook raises many kinds
        raise broken from None
    if name not in filled and (name or len(filled) != 1):
        book.close()
        mend = f"give --sheet; {suggest(name or '?', filled)}" if filled else "it is empty"
        raise InputError(f"{path}: which sheet holds the values? {mend}")

    def rows() -> Iterator[Row]:
        try:
            page = book[name or filled[0]]
            page.reset_dimensions()  # some programs record the wrong extent
            for number, cells in enumerate(page.iter_rows(values_only=True), start=1):
                yield number, ["" if cell is None else str(cell) for cell in cells]
        except Exception:
            raise broken from None
        finally:
            book.close()

    return name or filled[0], rows()
