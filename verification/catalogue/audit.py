"""Listing a paper's numbers as reproduced, differing or not computable."""

from collections import Counter
from decimal import Decimal

from verification.catalogue.entry import Evidence
from verification.judging.assessment import Check


class Audit:
    """Each verdict is a check, so the list cannot go stale. Printed values are given as text."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence, self._rows = evidence, list[list[str]]()
        evidence.table(["Item", "Printed", "Ours", "Verdict", "Note"], self._rows)

    @staticmethod
    def _distance(printed: str, ours: float) -> float:
        """In units of what counts as the same: half the last printed digit, or 0.5 %."""
        rounding = 10.0 ** int(Decimal(printed).as_tuple().exponent) / 2
        return abs(ours - float(printed)) / max(rounding, 0.005 * abs(float(printed)))

    def reproduced(self, item: str, printed: str, ours: float, note: str = "") -> None:
        self._add(item, printed, ours, "reproduced", note, self._distance(printed, ours) <= 1)

    def differs(self, item: str, printed: str, ours: float, reason: str) -> None:
        self._add(item, printed, ours, "differs", reason, self._distance(printed, ours) > 1)

    def not_computable(self, item: str, printed: str, missing: str, ours: str = "") -> None:
        self._rows.append([item, printed, ours, "not computable", missing])

    def conclude(self, subject: str) -> None:
        count = Counter(verdict for *_, verdict, _ in self._rows)
        self._evidence.conclude(
            f"Of {len(self._rows)} {subject}, {count['reproduced']} are reproduced, "
            f"{count['differs']} differ, and {count['not computable']} cannot be computed from "
            "what the paper gives."
        )

    def _add(
        self, item: str, printed: str, ours: float, verdict: str, note: str, holds: bool
    ) -> None:
        self._rows.append([item, printed, f"{ours + 0.0:.5g}", verdict, note])
        tally(self._evidence, item, holds)


def tally(evidence: Evidence, item: str, holds: bool) -> None:
    """Counts the listed verdicts that the computation contradicts, in one check."""
    name = "verdicts in the table that the computation contradicts"
    if not any(check.name == name for check in evidence.checks):
        evidence.checks.append(Check(name, 0, 0))
    if not holds:
        evidence.checks.append(Check(f"the verdict on {item!r}", 1, 0))
        place = [check.name for check in evidence.checks].index(name)
        evidence.checks[place] = Check(name, evidence.checks[place].error + 1, 0)
