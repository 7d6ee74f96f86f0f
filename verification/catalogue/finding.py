"""What running one entry gives."""

from dataclasses import dataclass

from verification.catalogue.entry import Evidence
from verification.judging.assessment import Check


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

    def word_for(self, check: Check) -> str:
        if check.passed:
            return "pass"
        return "MISSED" if check.name in self.evidence.targets else "FAIL"
