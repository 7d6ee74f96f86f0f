"""What a sweep found."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from verification.cases.plan import Plan, in_si
from verification.cases.table import Case
from verification.judging.validity import Record, Validity

# For a point that was refused, or that a version without verdicts solved.
NO_VERDICT = {"accuracy": "uncertain", "design": "not judged"}


def _believed(record: Record, verdict: Record) -> Record:
    """A version that did not judge every demand may have said "holds" of a design that fails."""
    if verdict.get("design") == "holds" and "decided" not in record["verdict"]:
        reason = "An earlier version said that it holds; solve it in a new folder to judge it."
        return verdict | {"design": "not judged", "verdict_reasons": reason, "decided": False}
    return verdict


@dataclass(repr=False)
class Study:
    """journal: can be read again and again. resumed: how many points an earlier run had solved."""

    case: Case
    plan: Plan
    journal: Iterable[Record]
    quantity: str
    resumed: int

    def rows(self) -> Iterator[Record]:
        """The rows of results.csv, in SI: one for each point and method."""
        for record in self.journal:
            values = self.plan.values(record["point"])
            inputs = {name: in_si(value) for name, value in values.items()}
            for row in record["rows"]:
                unjudged = NO_VERDICT if row["status"] == "ok" and "accuracy" not in row else {}
                believed = {key: x for key, x in _believed(record, row).items() if key in row}
                yield {"point": record["point"], **inputs, **believed, **unjudged}

    @cached_property
    def troubles(self) -> Counter[tuple[str, str]]:
        """How often each method has each status but "ok"."""
        rows = (row for record in self.journal for row in record["rows"])
        return Counter((row["status"], row["method"]) for row in rows if row["status"] != "ok")

    @cached_property
    def _each_verdict(self) -> list[Record]:
        return [_believed(record, record.get("verdict", NO_VERDICT)) for record in self.journal]

    @property
    def verdicts(self) -> dict[str, Counter[str]]:
        """For each part of the verdict, how many points have each word."""
        return {part: Counter(one[part] for one in self._each_verdict) for part in NO_VERDICT}

    @cached_property
    def validity(self) -> Validity:
        return Validity(self.plan.size, self.journal, self.quantity)

    @property
    def passed(self) -> bool:
        return not any(status in ("failed", "check failed") for status, _ in self.troubles)

    @property
    def satisfies_strict(self) -> bool:
        trusted = self.verdicts["accuracy"].keys() <= {"verified", "supported"}
        decided = all(one.get("decided", True) for one in self._each_verdict)
        return self.passed and trusted and decided and not self.verdicts["design"]["fails"]
