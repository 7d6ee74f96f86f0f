"""The blocks that a report is made of. Their text is never markup."""

import re
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2

    @property
    def anchor(self) -> str:
        return re.sub(r"[^\w-]+", "", self.text.lower().replace(" ", "-"))


@dataclass(frozen=True)
class Text:
    """tone: "", or "pass", "fail", "doubt" or "note" for a verdict, or "code"."""

    text: str
    tone: str = ""


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Table:
    """linked: whether the first cell of each row names a heading of the same report."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    linked: bool = False


@dataclass(frozen=True)
class Picture:
    caption: str
    svg: str


Block = Heading | Text | Bullets | Table | Picture
