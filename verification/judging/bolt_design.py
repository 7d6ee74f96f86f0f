"""What a bolt design found."""

import math
from dataclasses import dataclass

from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.patterns import Pattern
from verification.judging.assessment import Assessment, Check


@dataclass(frozen=True)
class Candidate:
    """use: the share of each limit that the formula says it uses up."""

    pattern: Pattern
    quantities: dict[str, float]
    use: dict[str, float]

    @property
    def worst(self) -> float:
        return max(self.use.values())


@dataclass(repr=False)
class Choice:
    """candidates: from the lightest on. check: the winner by the formula and by finite elements."""

    case: DeepTunnelCase
    formula: str
    candidates: list[Candidate]
    winner: Candidate | None
    check: Assessment | None

    @property
    def checks(self) -> list[Check]:
        """A force that only yielding holds below its limit counts as asking without end."""
        demands = self.check.demands.get("fem_plane_strain", []) if self.check else []
        return [
            Check(
                f"fem_plane_strain: share of the limit on {one.name}",
                math.inf if one.broken and one.use <= 1 else one.use,
                1.0,
            )
            for one in demands
            if one.name in self.case.limits.given()
        ]

    @property
    def passed(self) -> bool:
        return bool(self.checks) and all(check.passed for check in self.checks)

    @property
    def binding(self) -> list[str]:
        """The winner's tightest limit; or else those that nothing meets, or that conflict."""
        if self.winner:
            return [max(self.winner.use, key=self.winner.use.__getitem__)]
        never = [
            name
            for name in self.case.limits.given()
            if all(one.use[name] > 1 for one in self.candidates)
        ]
        nearest = min(self.candidates, key=lambda one: one.worst)
        return never or [name for name, share in nearest.use.items() if share > 1]
