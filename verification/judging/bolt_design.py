"""What a bolt design found."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.patterns import Pattern
from verification.judging.assessment import Assessment, Check
from verification.judging.verdict import Verdict, verdict_of

# What a support that has given way counts as using: its force no longer says by how much.
SPENT = 1.25


@dataclass(frozen=True)
class Candidate:
    """What the formula says of a pattern, if it says anything. use: the share of each limit."""

    pattern: Pattern
    quantities: dict[str, float]
    use: dict[str, float]


@dataclass(frozen=True)
class Search:
    """winner: the lightest pattern that held in a full solve, which is the check.

    trials: for each pattern that the elements tried, the share that it may use of each limit
        and strength. undecided: lighter patterns that were not ruled out when the budget ended.
    """

    winner: Pattern | None
    check: Assessment | None
    trials: Mapping[Pattern, Mapping[str, float]]
    undecided: list[Pattern]

    def share(self, pattern: Pattern, limit: str) -> float:
        """NaN where a trial has no answer, or keeps the limit only by giving way."""
        use = self.trials[pattern].get(limit, SPENT)
        return math.nan if use == SPENT else use


@dataclass(repr=False)
class Choice:
    """candidates: from the lightest on. formula: the one that ranked them."""

    case: DeepTunnelCase
    formula: str | None
    candidates: list[Candidate]
    search: Search

    @property
    def winner(self) -> Candidate | None:
        return next((one for one in self.candidates if one.pattern == self.search.winner), None)

    @property
    def check(self) -> Assessment | None:
        return self.search.check

    @property
    def verdict(self) -> Verdict | None:
        return verdict_of(self.check) if self.check else None

    @property
    def checks(self) -> list[Check]:
        return [
            Check(f"{one.method}: share of the limit on {one.demand.name}", one.use, 1.0)
            for one in (self.verdict.rulings if self.verdict else [])
            if one.use is not None and one.demand.name in type(self.case.limits).model_fields
        ]

    @property
    def passed(self) -> bool:
        return bool(self.verdict and self.verdict.design == "holds")

    @property
    def binding(self) -> list[str]:
        """The winner's tightest limit; or else what no trial meets, or what the nearest breaks."""
        trials = self.search.trials
        if self.search.winner:
            uses = trials[self.search.winner]
            return [max(self.case.limits.given(), key=lambda name: uses.get(name, 0))]
        nearest = min(trials.values(), key=lambda uses: max(uses.values()))
        broken = [name for name, use in nearest.items() if use > 1]
        return [x for x in broken if all(one.get(x, 2) > 1 for one in trials.values())] or broken
