"""Running the catalogue."""

import importlib
import pkgutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fem.compiled.threads import core_count
from verification.cases.errors import InputError
from verification.cases.text import suggest
from verification.catalogue import entries, page
from verification.catalogue.entry import ENTRIES, Entry, Evidence
from verification.catalogue.finding import Finding
from verification.catalogue.unfinished import UnfinishedRun
from verification.methods import progress
from verification.report.document import Block, Text
from verification.report.html import as_page
from verification.report.markdown import as_files
from verification.report.output import FORMAT, json_text
from verification.workflows.outcome import Outcome
from verification.workflows.workers import in_parallel


def all_entries() -> dict[str, Entry]:
    """By subject, which is the first word of the name."""
    for module in pkgutil.iter_modules(entries.__path__):
        importlib.import_module(f"{entries.__name__}.{module.name}")
    return dict(sorted(ENTRIES.items()))


def run_entry(name: str) -> Finding:
    entry, evidence = all_entries()[name], Evidence()
    try:
        entry.gather(evidence)
        failure = "" if evidence.checks else "it made no check"
    except Exception as error:  # one broken entry must not hide the others
        failure = f"{type(error).__name__}: {error}"
    return Finding(name, entry.claim, entry.source, evidence, failure)


@dataclass(repr=False)
class Verification(Outcome):
    """markdown: whether to save README.md with SVG figures, in place of HTML."""

    outcomes: list[Finding]
    markdown: bool = False
    unfinished: UnfinishedRun | None = None
    resumed: int = 0

    @property
    def passed(self) -> bool:
        """A listed target that is missed is no failure."""
        return not page.named(self.outcomes, "FAIL")

    def as_json(self) -> dict[str, Any]:
        entries = {
            o.name: {
                "claim": o.claim,
                "source": o.source,
                "passed": o.passed,
                "failure": o.failure,
                "checks": [c.as_json() for c in o.evidence.checks],
            }
            for o in self.outcomes
        }
        return {
            "format": FORMAT,
            "passed": self.passed,
            "missed": page.named(self.outcomes, "MISSED"),
            "entries": entries,
        }

    def summary(self) -> list[Block]:
        blocks = page.summary(self.outcomes)
        if self.resumed:
            blocks.append(Text(f"Kept from a run that was interrupted: {self.resumed} of these."))
        return blocks

    def save(self, folder: str | Path, command: str = "") -> None:
        super().save(folder, command)
        if self.unfinished:
            self.unfinished.forget()

    def files(self, command: str) -> Mapping[str, Any]:
        blocks = page.report(self.outcomes, command)
        if self.markdown:
            return as_files(blocks)
        return {"report.html": as_page(blocks), "result.json": json_text(self.as_json())}


def select(names: Sequence[str], full: bool) -> list[str]:
    """A name is an entry, or the first words of several."""
    entries = all_entries()
    chosen = set() if names else {name for name, entry in entries.items() if full or not entry.full}
    for name in names:
        group = {
            other
            for other, entry in entries.items()
            if other.startswith(f"{name}-") and (full or not entry.full)
        }
        if name not in entries and not group:
            raise InputError(f"there is no entry {name!r}; {suggest(name, entries)}")
        chosen |= {name} if name in entries else group
    return sorted(chosen)


def verify(
    names: Sequence[str] = (),
    *,
    full: bool = False,
    markdown: bool = False,
    jobs: int | None = None,
    folder: str | Path | None = None,
) -> Verification:
    """Run the named entries, or the whole catalogue, on all cores.

    folder: keeps each entry as it ends, until the outcome is saved; run again to resume.
    """
    chosen, entries = select([names] if isinstance(names, str) else names, full), all_entries()
    unfinished = UnfinishedRun(Path(folder)) if folder else None
    outcomes = {}
    if unfinished:
        outcomes = {name: kept for name in chosen if (kept := unfinished.recall(name))}
    resumed, left = len(outcomes), [name for name in chosen if name not in outcomes]
    left.sort(key=lambda name: (not entries[name].long, not entries[name].full))
    for outcome in in_parallel(run_entry, left, max(1, min(jobs or core_count(), len(left)))):
        outcomes[outcome.name] = outcome
        if unfinished:
            unfinished.keep(outcome)
        progress.begin("verify")
        progress.note(f"{len(outcomes)} of {len(chosen)} entries, last {outcome.name}")
    return Verification([outcomes[name] for name in chosen], markdown, unfinished, resumed)
