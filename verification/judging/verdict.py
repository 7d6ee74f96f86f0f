"""The verdict in two parts: does the design hold, and can the numbers be trusted?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.text import listed
from verification.judging.accuracy import Accuracy, accuracy_of, failed_checks
from verification.judging.assessment import Assessment
from verification.judging.pairing import fullest, solving_alike
from verification.judging.quantities import title
from verification.judging.rulings import Ruling, rulings_of
from verification.judging.safety import doubts_on
from verification.methods.demands import STANDING, not_checked
from verification.methods.registry import SAFETY


@dataclass(frozen=True)
class Verdict:
    """method: the one that the accuracy is about. unchecked: members that have no strength."""

    method: str | None
    accuracy: Accuracy
    accuracy_reasons: list[str]
    rulings: list[Ruling]
    unchecked: list[str]

    @property
    def design(self) -> Literal["holds", "not judged", "fails"]:
        if any(one.fails for one in self.rulings):
            return "fails"
        met = [one for one in self.rulings if one.outcome == "met" and one.demand is not STANDING]
        return "holds" if met and self.is_decided else "not judged"

    @property
    def is_decided(self) -> bool:
        return not any(one.is_open for one in self.rulings)

    @property
    def satisfies_strict(self) -> bool:
        trusted = self.accuracy in ("verified", "supported")
        return trusted and self.is_decided and self.design != "fails"

    @property
    def notes(self) -> list[str]:
        """What the rulings do not say."""
        notes = []
        if self.design == "not judged" and self.is_decided:
            notes.append("The case sets no limit or strength for anything that carries load.")
        if self.unchecked:
            members = listed([f"the {one}" for one in self.unchecked])
            notes.append(f"Not checked, for want of a strength: {members}.")
        return notes

    def parts(self) -> list[tuple[str, str, list[str]]]:
        """Each part with its word and its reasons. What fails comes first."""
        parts: list[tuple[str, str, list[str]]] = [
            ("Accuracy", self.accuracy, self.accuracy_reasons),
            ("Design", self.design, [*(one.text for one in self.rulings), *self.notes]),
        ]
        return parts[::-1] if self.design == "fails" and self.accuracy != "failed" else parts

    def as_json(self) -> dict[str, Any]:
        return {
            "accuracy": self.accuracy,
            "design": self.design,
            "demands": [one.as_json() for one in self.rulings],
            "not_checked": self.unchecked,
            "reasons": [reason for _, _, some in self.parts() for reason in some],
            "method": self.method,
        }


def leading_method(found: Assessment) -> str | None:
    """The fullest, whose numbers an engineer will use. The model with a face knows no stages."""
    is_staged = isinstance(found.case, DeepTunnelCase) and found.case.stages
    names = [
        None if is_staged else "fem_face",
        "fem_static",
        fullest(found),
        *reversed(found.methods),
    ]
    return next((name for name in names if name in found.methods), None)


def verdict_of(found: Assessment) -> Verdict:
    """The design by all methods, and the accuracy of the leading one. Any failure fails that."""
    method = leading_method(found)
    verdict = _verdict(found, method, [*reversed(found.methods)])
    if found.passed and method:
        other = found.methods.get(SAFETY) if method != SAFETY else None
        if doubts := other and doubts_on(found.case, other):
            kept = verdict.accuracy_reasons if verdict.accuracy == "uncertain" else []
            return replace(verdict, accuracy="uncertain", accuracy_reasons=[*kept, *doubts])
        return verdict
    reasons = [f"No answer from {title(name)}: {why}." for name, why in found.failures.items()]
    reasons += failed_checks(found, None)
    return replace(verdict, accuracy="failed", accuracy_reasons=reasons or ["No method applies."])


def verdict_on(found: Assessment, method: str) -> Verdict:
    """About one method. Those that solve its equations fill in what it does not give."""
    alike = [*solving_alike(found, method), SAFETY]
    return _verdict(found, method, [name for name in alike if name in found.methods])


def _verdict(found: Assessment, method: str | None, others: Sequence[str]) -> Verdict:
    accuracy, reasons = accuracy_of(found, method) if method else ("failed", [])
    rulings = rulings_of(found, [method, *others] if method else [])
    return Verdict(method, accuracy, reasons, rulings, not_checked(found.case))
