"""What `risk` finds, as plain data."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from verification.cases.creep import CreepCase
from verification.cases.table import Case
from verification.cases.text import listed
from verification.judging.quantities import percent, shown_time
from verification.judging.risk.chances import Chance, Knowledge
from verification.judging.risk.cloud import LEAST_CHANCE
from verification.judging.risk.draws import CLOSING, Draw, closing_of
from verification.judging.risk.influence import shares_of
from verification.judging.risk.surrogate import use_of
from verification.methods.demands import Demand, demands_of, not_checked

# An interval whose ends are further apart than this factor decides little.
WIDE = 2.0
QUANTILES = (0.05, 0.5, 0.95)


class DemandRisk(NamedTuple):
    """uses: (n,) at the cloud's points, by the surrogate; None where no figure measures it."""

    demand: Demand
    chance: Chance
    uses: Array | None
    shares: Array


@dataclass(repr=False)
class Findings:
    """likeliest: the failing draw nearest to the origin. by_hand: solves that looked for it.

    by_formula: whether an exact solution solved the draws. resumed: solves that were kept.
    """

    case: Case
    knowledge: Knowledge
    by_formula: bool
    likeliest: Draw | None
    by_hand: Sequence[Draw]
    seed: int
    resumed: int

    @cached_property
    def failure(self) -> Chance:
        return self.knowledge.chance(self.knowledge.demands)

    @cached_property
    def demands(self) -> list[DemandRisk]:
        """The likeliest to fail comes first."""
        found, random = [], np.random.default_rng(self.seed)
        for demand in (*demands_of(self.case), *closing_of(self.case)):
            if demand.name == CLOSING and not self._closes:
                continue
            chance = self.knowledge.chance([demand.name])
            uses, shares = None, np.zeros(len(self.knowledge.cloud.variables))
            if margin := self.knowledge.margins.get(demand.name):
                shares = shares_of(margin, random)
                uses = None if margin.is_bracketed else use_of(margin.mean + margin.middle.mean)
            found.append(DemandRisk(demand, chance, uses, shares))
        return sorted(found, key=lambda one: (-one.chance.probability, -one.chance.high))

    @property
    def _closes(self) -> bool:
        """It is no demand of the case's own, so it is shown only where it matters."""
        middle = self.knowledge.ends([CLOSING]).middle
        return self.knowledge.cloud.chance(middle) > max(LEAST_CHANCE, self.failure.high / 1e3)

    def quantiles(self, uses: Array) -> Array:
        weights = self.knowledge.cloud.weights
        return np.quantile(uses, QUANTILES, weights=weights, method="inverted_cdf")

    @cached_property
    def shares(self) -> Mapping[str, float]:
        """Those of each demand, weighed by its chance. There are none where nothing fails."""
        each = np.sum([one.chance.probability * one.shares for one in self.demands], axis=0)
        if self.failure.probability < LEAST_CHANCE or not np.any(each):
            return {}
        names = [one.name for one in self.knowledge.cloud.variables.each]
        pairs = zip(names, (each / np.sum(each)).tolist(), strict=True)
        return dict(sorted(pairs, key=lambda pair: -pair[1]))

    @cached_property
    def draws(self) -> list[Draw]:
        draws = [*self.knowledge.everything.draws, *self.by_hand]
        draws += [one.coarse for one in draws if one.coarse]
        return [*{(one.point.tobytes(), one.effort): one for one in draws}.values()]

    @cached_property
    def counts(self) -> dict[str, int]:
        knowledge, statuses = self.knowledge, Counter(one.status for one in self.draws)
        efforts = Counter(one.effort for one in self.draws if one.status != "refused")
        return {
            **{name: efforts[name] for name in ("formula", "coarse", "full")},
            "collapsed": statuses["collapses"],
            "unanswered": statuses["no answer"],
            "not_judged": sum(one.status == "solved" and one.is_open for one in self.draws),
            "refused": statuses["refused"],
            "defiant": sum(map(len, knowledge.defiant(knowledge.demands))),
            "points": len(knowledge.cloud),
            "out_of_range": int((~knowledge.cloud.inside).sum()),
        }

    @property
    def out_of_range(self) -> float:
        return self.knowledge.cloud.chance(1.0 - self.knowledge.cloud.inside)

    @property
    def passed(self) -> bool:
        """Whether there is a chance to report at all."""
        _, low, high = self.failure
        return high - low < 1 - 2 * LEAST_CHANCE

    @property
    def is_wide(self) -> bool:
        _, low, high = self.failure
        return high > WIDE * max(low, LEAST_CHANCE)

    @property
    def warnings(self) -> list[str]:
        found = [*self._on_ranges(), *self._on_draws()]
        for one in self.demands:
            margin = self.knowledge.margins.get(one.demand.name)
            if margin and margin.is_bracketed:
                found.append(
                    "No bound measures the ground's standing here. It is taken to stand wherever "
                    "less rock yields than in a full solve that stood."
                )
        if members := not_checked(self.case):
            names = listed([f"the {one}" for one in members])
            found.append(f"Not checked, for want of a strength: {names}.")
        if isinstance(self.case, CreepCase):
            found.append(
                f"The chance is that of failing within {shown_time(max(self.case.times))}."
            )
        if self.case.fitted:
            found.append(
                f"This case was fitted to {self.case.fitted.readings}. A fit's spread says how "
                "well one value is known, and not how the rock varies from place to place."
            )
        return found

    def _on_ranges(self) -> Iterator[str]:
        cloud = self.knowledge.cloud
        for variable, outside in zip(cloud.variables.each, cloud.outside.T, strict=True):
            if (chance := cloud.chance(1.0 * outside)) >= LEAST_CHANCE:
                yield (
                    f"{variable.name} is outside its range with a chance of {percent(chance)}. "
                    "The estimate takes the end of the range there, and the interval takes both "
                    "outcomes. A distribution that stays within the range avoids that."
                )

    def _on_draws(self) -> Iterator[str]:
        for what, draws in {
            "had values that no case may have together": [
                one for one in self.draws if one.status == "refused"
            ],
            "had no answer": [one for one in self.draws if one.status == "no answer"],
            "had a demand that is not judged": [
                one for one in self.draws if one.status == "solved" and one.is_open
            ],
        }.items():
            if draws:
                reason = Counter(one.reason for one in draws).most_common(1)[0][0]
                yield (
                    f"{len(draws):,} of {len(self.draws):,} draws {what}, and the interval takes "
                    f"both outcomes for them. For example: {reason.strip().removesuffix('.')}."
                )
        if count := self.counts["defiant"]:
            yield f"The surrogate was wrong on {count} draws, and the interval is wider for it."
