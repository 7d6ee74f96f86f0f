"""What judging finds, as plain data."""

from dataclasses import dataclass, field
from typing import Any

from verification.judging.quantities import title
from verification.methods.solution import StandIn
from verification.methods.solving import Answers


@dataclass(frozen=True)
class Check:
    """A pass or a fail. The error is relative, unless the name says otherwise.

    method: the one that is checked. reference: the one that it is checked against.
    subject: what is checked, in plain words, if the name has code names in it.
    """

    name: str
    error: float
    tolerance: float
    method: str = ""
    reference: str = ""
    subject: str = ""

    @property
    def passed(self) -> bool:
        return bool(self.error <= self.tolerance)

    @property
    def in_words(self) -> str:
        if not self.subject:
            return self.name
        against = (
            f", against {title(self.reference)}" if self.reference not in ("", self.method) else ""
        )
        return f"{self.subject} in {title(self.method)}{against}"

    def as_json(self) -> dict[str, Any]:
        numbers = {"error": self.error, "tolerance": self.tolerance}
        return {"name": self.name, **numbers, "passed": self.passed}


@dataclass(frozen=True)
class Gap:
    """The cost of a simplification: the reference is the method's value times 1 + gap."""

    method: str
    reference: str
    quantity: str
    gap: float
    cause: str


@dataclass(repr=False)
class Assessment(Answers):
    """The answers, with all that was found about them. findings: conclusions in words.

    spread, stand_ins: of the case itself, as when it is fitted: a share that widens every band,
    and what else is in doubt.
    """

    checks: list[Check] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    spread: float = 0.0
    stand_ins: list[StandIn] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not self.failures and all(check.passed for check in self.checks)
