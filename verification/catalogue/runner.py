"""Running the catalogue, and its report."""

import importlib
import pkgutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from verification.cases.errors import InputError
from verification.cases.text import suggest
from verification.catalogue import entries
from verification.catalogue.entry import ENTRIES, Entry, Evidence
from verification.methods import progress
from verification.report.document import Block, Heading, Table, Text
from verification.report.html import as_page
from verification.report.markdown import as_files
from verification.report.output import FORMAT, json_text
from verification.report.pages import common
from verification.report.pages.opening import checks_table
from verification.workflows.outcome import Outcome
from verification.workflows.workers import core_count, in_parallel


@dataclass
class Finding:
    name: str
    claim: str
    source: str
    evidence: Evidence
    failure: str = ""

    @property
    def passed(self) -> bool:
        return not self.failure and all(check.passed for check in self.evidence.checks)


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

    @property
    def passed(self) -> bool:
        return all(outcome.passed for outcome in self.outcomes)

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
        return {"format": FORMAT, "passed": self.passed, "entries": entries}

    def _verdict(self) -> Text:
        failed = [outcome.name for outcome in self.outcomes if not outcome.passed]
        checks = sum(len(outcome.evidence.checks) for outcome in self.outcomes)
        if failed:
            return Text(f"Failed: {', '.join(failed)}.", "fail")
        return Text(
            f"Passed: {len(self.outcomes)} of {len(self.outcomes)} entries, with {checks} checks.",
            "pass",
        )

    def summary(self) -> list[Block]:
        rows = [
            [o.name, str(len(o.evidence.checks)), "pass" if o.passed else "FAIL"]
            for o in self.outcomes
        ]
        blocks: list[Block] = [Table(["Entry", "Checks", "Verdict"], rows)]
        for outcome in self.outcomes:
            if failed := [check for check in outcome.evidence.checks if not check.passed]:
                blocks += [Heading(outcome.name), checks_table(failed)]
            if outcome.failure:
                blocks.append(Text(f"{outcome.name}: {outcome.failure}"))
        return [*blocks, self._verdict()]

    def report(self, command: str = "") -> list[Block]:
        rows = [[o.name, o.claim, "pass" if o.passed else "FAIL"] for o in self.outcomes]
        blocks: list[Block] = [
            Heading("rockproof: verification report", 1),
            self._verdict(),
            Table(["Entry", "Claim", "Verdict"], rows, linked=True),
        ]
        for outcome in self.outcomes:
            blocks += [Heading(outcome.name), Text(f"{outcome.claim} Source: {outcome.source}.")]
            if outcome.failure:
                blocks.append(Text(outcome.failure, "fail"))
            blocks += [_checks(outcome.evidence), *outcome.evidence.blocks]
        return [*blocks, *common.provenance(command)]

    def files(self, command: str) -> Mapping[str, Any]:
        blocks = self.report(command)
        if self.markdown:
            return as_files(blocks)
        return {"report.html": as_page(blocks), "result.json": json_text(self.as_json())}


def _checks(evidence: Evidence) -> Table:
    table = checks_table(evidence.checks)
    if not evidence.values:
        return table
    rows = [[name, *evidence.values.get(name, ("", "")), *rest] for name, *rest in table.rows]
    return Table(["Check", "Ours", "Expected", *table.header[1:]], rows)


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
) -> Verification:
    """Run the named entries, or the whole catalogue, on all cores."""
    chosen, entries = select([names] if isinstance(names, str) else names, full), all_entries()
    heavy_first = sorted(chosen, key=lambda name: not entries[name].full)
    outcomes = {}
    for outcome in in_parallel(run_entry, heavy_first, min(jobs or core_count(), len(chosen))):
        outcomes[outcome.name] = outcome
        progress.begin("verify")
        progress.note(f"{len(outcomes)} of {len(chosen)} entries, last {outcome.name}")
    return Verification([outcomes[name] for name in chosen], markdown)
