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
                yield {"point": record["point"], **inputs, **row, **unjudged}

    @cached_property
    def troubles(self) -> Counter[tuple[str, str]]:
        """How often each method has each status but "ok"."""
        rows = (row for record in self.journal for row in record["rows"])
        return Counter((row["status"], row["method"]) for row in rows if row["status"] != "ok")

    @cached_property
    def verdicts(self) -> dict[str, Counter[str]]:
        """For each part of the verdict, how many points have each word."""
        found = [record.get("verdict", NO_VERDICT) for record in self.journal]
        return {part: Counter(verdict[part] for verdict in found) for part in NO_VERDICT}

    @cached_property
    def validity(self) -> Validity:
        return Validity(self.plan.size, self.journal, self.quantity)

    @property
    def passed(self) -> bool:
        return not any(status in ("failed", "check failed") for status, _ in self.troubles)

    @property
    def satisfies_strict(self) -> bool:
        trusted = self.verdicts["accuracy"].keys() <= {"verified", "supported"}
        return self.passed and trusted and not self.verdicts["design"]["fails"]
