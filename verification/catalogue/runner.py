"""Running the catalogue, and its report."""

import importlib
import pkgutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fem.compiled.threads import core_count
from verification.cases.errors import InputError
from verification.cases.text import suggest
from verification.catalogue import entries
from verification.catalogue.entry import ENTRIES, Entry, Evidence
from verification.judging.assessment import Check
from verification.methods import progress
from verification.report.document import Block, Heading, Table, Text
from verification.report.html import as_page
from verification.report.markdown import as_files
from verification.report.output import FORMAT, json_text
from verification.report.pages import common
from verification.report.pages.opening import checks_table
from verification.workflows.outcome import Outcome
from verification.workflows.workers import in_parallel


@dataclass
class Finding:
    name: str
    claim: str
    source: str
    evidence: Evidence
    failure: str = ""

    @property
    def unmet(self) -> list[Check]:
        return [check for check in self.evidence.checks if not check.passed]

    @property
    def word(self) -> str:
        if self.failure or {check.name for check in self.unmet} - self.evidence.targets:
            return "FAIL"
        return "MISSED" if self.unmet else "pass"

    @property
    def passed(self) -> bool:
        return self.word == "pass"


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
        """A listed target that is missed is no failure."""
        return not self._named("FAIL")

    def _named(self, word: str) -> list[str]:
        return [outcome.name for outcome in self.outcomes if outcome.word == word]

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
            "missed": self._named("MISSED"),
            "entries": entries,
        }

    def _verdict(self) -> Text:
        checks = sum(len(outcome.evidence.checks) for outcome in self.outcomes)
        passed, count = len(self._named("pass")), len(self.outcomes)
        text, tone = f"Passed: {passed} of {count} entries, with {checks} checks in all.", "pass"
        if missed := self._named("MISSED"):
            text, tone = f"Targets missed: {', '.join(missed)}. {text}", "doubt"
        if failed := self._named("FAIL"):
            text, tone = f"Failed: {', '.join(failed)}. {text}", "fail"
        return Text(text, tone)

    def summary(self) -> list[Block]:
        rows = [[o.name, str(len(o.evidence.checks)), o.word] for o in self.outcomes]
        blocks: list[Block] = [Table(["Entry", "Checks", "Verdict"], rows)]
        for outcome in self.outcomes:
            if outcome.unmet:
                blocks += [Heading(outcome.name), _checks(outcome.evidence, outcome.unmet)]
            if outcome.failure:
                blocks.append(Text(f"{outcome.name}: {outcome.failure}"))
        return [self._verdict(), *blocks]

    def report(self, command: str = "") -> list[Block]:
        unmet_first = sorted(self.outcomes, key=lambda one: one.passed)
        rows = [[o.name, o.claim, o.word] for o in unmet_first]
        blocks: list[Block] = [
            Heading("rockproof: verification report", 1),
            self._verdict(),
            Table(["Entry", "Claim", "Verdict"], rows, linked=True),
        ]
        for outcome in self.outcomes:
            blocks += [Heading(outcome.name), Text(f"{outcome.claim} Source: {outcome.source}.")]
            if outcome.failure:
                blocks.append(Text(outcome.failure, "fail"))
            blocks += [_checks(outcome.evidence, outcome.evidence.checks), *outcome.evidence.blocks]
        return [*blocks, *common.provenance(command)]

    def files(self, command: str) -> Mapping[str, Any]:
        blocks = self.report(command)
        if self.markdown:
            return as_files(blocks)
        return {"report.html": as_page(blocks), "result.json": json_text(self.as_json())}


def _checks(evidence: Evidence, checks: Sequence[Check]) -> Table:
    table, rows = checks_table(checks), []
    for check, (name, *numbers, word) in zip(checks, table.rows, strict=True):
        word = "MISSED" if check.name in evidence.targets and not check.passed else word
        values = evidence.values.get(check.name, ("", "")) if evidence.values else ()
        rows.append([name, *values, *numbers, word])
    return Table(
        ["Check", *(("Ours", "Expected") if evidence.values else ()), *table.header[1:]], rows
    )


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
