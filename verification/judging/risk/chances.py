"""The chance of failure with its interval, from the margins and from the draws that defy them."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import stats

from fem.arrays import Array
from verification.judging.risk.cloud import CONFIDENCE, LEAST_CHANCE, Cloud
from verification.judging.risk.draws import CLOSING, Draw, Sample
from verification.judging.risk.margins import Ends, Margin
from verification.judging.risk.surrogate import excess_of
from verification.judging.rulings import BROKEN_BY_COLLAPSE

# A draw defies the margins if they gave what it shows less than this chance.
SURPRISE = 0.01


class Chance(NamedTuple):
    probability: float
    low: float
    high: float


class Tally(NamedTuple):
    """The chance that some draws stand for, with its interval."""

    estimate: float = 0.0
    least: float = 0.0
    most: float = 0.0


def tally(shares: Array) -> Tally:
    """Of a weighted sum of rare events, by the gamma intervals of Fay and Feuer (1997)."""
    total, squares, largest = shares.sum(), (shares**2).sum(), shares.max(initial=0.0)
    if total < 1e-30:
        return Tally()

    def quantile(share: float, mean: float, variance: float) -> float:
        return float(stats.gamma.ppf(share, mean**2 / variance, scale=variance / mean))

    tail = (1 - CONFIDENCE) / 2
    most = quantile(1 - tail, total + largest, squares + largest**2)
    return Tally(float(total), quantile(tail, total, squares), most)


@dataclass
class Knowledge:
    """learnt: the draws that the surrogates are fitted to. tests: others like them, held back.

    checks: full solves, also held back. read: draws that were only checked to be valid cases.
    """

    cloud: Cloud
    demands: Sequence[str]
    margins: Mapping[str, Margin] = field(default_factory=dict)
    learnt: Sample = field(default_factory=Sample)
    tests: Sample = field(default_factory=Sample)
    checks: Sample = field(default_factory=Sample)
    read: Sample = field(default_factory=Sample)

    @property
    def everything(self) -> Sample:
        return self.learnt + self.tests + self.checks + self.read

    def ends(self, demands: Sequence[str]) -> Ends:
        """That any of these fails. The estimate takes their scatters as independent."""
        each = [self.margins[name].ends for name in demands if name in self.margins]
        return _of_any(each, len(self.cloud))

    def chance(self, demands: Sequence[str]) -> Chance:
        """That any of these demands fails. With all of them, that the design does."""
        cloud, (low, middle, high) = self.cloud, self.ends(demands)
        weights = cloud.weights * cloud.inside
        is_whole = len(demands) == len(self.demands)

        def falls(draw: Draw) -> bool:
            breaks = is_whole or any(name in (*BROKEN_BY_COLLAPSE, CLOSING) for name in demands)
            return draw.status == "collapses" and breaks

        def is_open(draw: Draw) -> bool:
            if draw.status == "solved":
                return any(draw.of(name).is_open for name in demands)
            return draw.status != "refused" and not falls(draw)

        def may_hold(draw: Draw) -> bool:
            return is_open(draw) and not _surely_fails(draw, demands)

        def of_any_solve(spread: Array, counts: Callable[[Draw], bool]) -> Tally:
            """Coarse and full solves each show the same chance, so it counts once."""
            samples = self.learnt + self.tests, self.checks
            return Tally(*np.max([tally(x.shares(spread, counts)) for x in samples], axis=0))

        def beyond(spread: Array, counts: Callable[[Draw], bool], defiant: set[Draw]) -> float:
            """What the margins leave out, at most."""
            refused = self.everything.shares(spread, lambda draw: draw.status == "refused")
            missed = [x.shares(spread, defiant.__contains__) for x in (self.tests, self.checks)]
            return of_any_solve(spread, counts).most + sum(
                tally(one).most for one in (refused, *missed)
            )

        worse, better = self.defiant(demands)
        least, most = low * cloud.inside, np.where(cloud.inside, high, 1.0)
        lowest = cloud.chance(least) - cloud.error(least) - beyond(weights * low, may_hold, better)
        lowest += of_any_solve(weights * (1 - high), falls).least
        highest = cloud.chance(most) + cloud.error(most)
        highest += beyond(weights * (1 - high), lambda x: falls(x) or is_open(x), worse)
        estimate = cloud.chance(middle) + of_any_solve(weights * (1 - middle), falls).estimate
        for sign, spread, some in ((1, 1 - middle, worse), (-1, middle, better)):
            each = (
                x.shares(weights * spread, some.__contains__) for x in (self.tests, self.checks)
            )
            estimate += sign * max(one.sum() for one in each)
        estimate = min(max(estimate, 0.0), 1.0)
        lowest = min(max(lowest, 0.0), estimate, 1 - LEAST_CHANCE)
        highest = min(max(highest, estimate, LEAST_CHANCE), 1.0)
        return Chance(*map(float, (estimate, lowest, highest)))

    def defiant(self, demands: Sequence[str]) -> tuple[set[Draw], set[Draw]]:
        """Held-back draws that may fail where the margins say that they do not; and the reverse."""
        ends, worse, better = self.ends(demands), set[Draw](), set[Draw]()
        for sample in (self.tests, self.checks):
            placed = [
                (draw, draw.index)
                for draw in sample.draws
                if draw.index is not None
                and draw.status == "solved"
                and not any(draw.of(name).is_open for name in demands)
            ]
            shown = [_of_any([*self._shown_by(*one, demands)], 1) for one in placed]
            draws, at = [one for one, _ in placed], [index for _, index in placed]
            worse |= _unlikely(draws, [one.high[0] > 0.5 for one in shown], ends.high[at])
            better |= _unlikely(draws, [one.low[0] < 0.5 for one in shown], 1 - ends.low[at])
        return worse, better

    def _shown_by(self, draw: Draw, index: int, demands: Sequence[str]) -> Iterator[Ends]:
        """A coarse solve takes the shifts that its surrogate does."""
        for name in demands:
            reading, margin = draw.of(name), self.margins.get(name)
            if draw.effort != "coarse":
                figures = reading.low, reading.use, reading.high
                yield Ends(*(np.array([float(one >= 1)]) for one in figures))
            elif margin and (margin.is_bracketed or np.isnan(reading.use)):
                yield Ends(*(one[[index]] for one in margin.ends))
            elif margin:
                yield margin.ends_for(excess_of([reading.use]), 0.0)


def _unlikely(draws: Sequence[Draw], happened: Sequence[bool], chances: Array) -> set[Draw]:
    """Those whose outcome had almost no chance; or all that were in doubt, if they are too many."""
    too_many = sum(happened) - chances.sum() > 0.5 + 3 * math.sqrt(chances @ (1 - chances))
    least = 1 - SURPRISE if too_many else SURPRISE
    each = zip(draws, happened, chances, strict=True)
    return {draw for draw, has_happened, chance in each if has_happened and chance < least}


def _surely_fails(draw: Draw, demands: Sequence[str]) -> bool:
    return any(not draw.of(name).is_open and draw.of(name).low >= 1 for name in demands)


def _of_any(each: Sequence[Ends], points: int) -> Ends:
    low, middle, high = np.array(each, float).reshape(-1, 3, points).transpose(1, 0, 2)
    return Ends(
        low.max(axis=0, initial=0), 1 - (1 - middle).prod(axis=0), high.sum(axis=0).clip(0, 1)
    )
