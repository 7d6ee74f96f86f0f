"""What every outcome can do: show itself, give its JSON, and save its files."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

from verification.report.document import Block
from verification.report.html import as_fragment
from verification.report.output import publish
from verification.report.terminal import as_text


class Outcome(ABC):
    """page: the module of `report.pages` that presents it. first_file: the one to open."""

    page: ModuleType
    first_file = "report.html"

    @property
    @abstractmethod
    def passed(self) -> bool:
        """False if a check failed or a solve found no answer."""

    @property
    def satisfies_strict(self) -> bool:
        """False also if a verdict is uncertain, or a demand is broken or undecided."""
        return self.passed

    def as_json(self) -> dict[str, Any]:
        """What `--json` prints, in SI."""
        return self.page.as_json(self)

    def summary(self) -> list[Block]:
        """What the terminal and a notebook show."""
        return self.page.summary(self)

    def files(self, command: str) -> Mapping[str, Any]:
        """The content of each file that `save` writes, by name."""
        return self.page.files(self, command)

    def save(self, folder: str | Path, command: str = "") -> None:
        """Write report.html and the data. The report quotes the command that repeats the work."""
        publish(folder, self.files(command), type(self).__name__.lower())

    def __repr__(self) -> str:
        return as_text(self.summary())

    def _repr_html_(self) -> str:
        return as_fragment(self.summary())
