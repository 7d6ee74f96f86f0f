"""A report as one self-contained page."""

from collections.abc import Sequence
from functools import cache
from importlib import resources
from typing import Any

from verification.cases.text import printable
from verification.report.document import Block, Heading


@cache
def _template() -> Any:
    import jinja2  # only when a page is written

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(
        kind=lambda block: type(block).__name__,
        anchor=lambda text: Heading(text).anchor,
        printable=printable,
    )
    return environment.from_string(
        (resources.files("verification.report") / "page.html").read_text("utf-8")
    )


def as_page(blocks: Sequence[Block]) -> str:
    """The first block is the title."""
    return _template().render(blocks=blocks, whole=True)


def as_fragment(blocks: Sequence[Block]) -> str:
    return _template().render(blocks=blocks, whole=False)
