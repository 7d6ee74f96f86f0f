"""A report as plain text."""

import textwrap
from collections.abc import Iterable

from verification.cases.text import printable
from verification.report.document import Block, Bullets, Heading, Table, Text

WIDTH = 100


def as_text(blocks: Iterable[Block]) -> str:
    parts = []
    for block in blocks:
        match block:
            case Heading(text, level):
                parts.append(f"\n{text}" if level > 1 else text)
            case Text(text, "code"):
                parts.append(f"\n  {text}")
            case Text(text):
                parts.append("\n" + textwrap.fill(text, WIDTH))
            case Bullets(items):
                parts += [
                    textwrap.fill(item, WIDTH, initial_indent="  - ", subsequent_indent="    ")
                    for item in items
                ]
            case Table(header, rows):
                parts += ["", *_columns([list(header), *map(list, rows)])]
    return printable("\n".join(parts).strip("\n"))


def _columns(rows: list[list[str]]) -> list[str]:
    rows = [[" ".join(cell.split()) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
