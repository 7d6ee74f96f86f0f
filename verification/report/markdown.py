"""A report as Markdown, with its pictures beside it as SVG files."""

import re
from collections.abc import Iterable, Sequence

from verification.report.document import Block, Bullets, Heading, Picture, Table, Text


def as_files(blocks: Iterable[Block], name: str = "README.md") -> dict[str, str]:
    """The text of each file by its name. A picture is named after its heading."""
    files: dict[str, str] = {}
    parts, section, count = [], "", 0
    for block in blocks:
        match block:
            case Heading(text, level):
                parts.append(f"{'#' * level} {_escape(text)}")
                section, count = block.anchor, 0
            case Text(text, "code"):
                parts.append("    " + " ".join(text.split()))
            case Text(text, tone):
                parts.append(f"**{_escape(text)}**" if tone else _escape(text))
            case Bullets(items):
                parts.append("\n".join(f"- {_escape(item)}" for item in items))
            case Table():
                parts.append(_table(block))
            case Picture(caption, svg):
                count += 1
                path = f"figures/{section}-{count}.svg"
                files[path] = svg
                parts.append(f"![Figure {count} of {section}]({path})\n\n*{_escape(caption)}*")
    return {name: "\n\n".join(parts) + "\n", **files}


def _escape(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|&]|(?<!\w)_|_(?!\w))", r"\\\1", " ".join(text.split()))


def _table(table: Table) -> str:
    def line(cells: Sequence[str], linked: bool = False) -> str:
        texts = [_escape(cell) for cell in cells]
        if linked:
            texts[0] = f"[{texts[0]}](#{Heading(cells[0]).anchor})"
        return f"| {' | '.join(texts)} |"

    return "\n".join(
        [
            line(table.header),
            "|---" * len(table.header) + "|",
            *(line(row, table.linked) for row in table.rows),
        ]
    )
