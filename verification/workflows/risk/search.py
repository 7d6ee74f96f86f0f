"""Which draws to solve: coarse ones to learn from, full ones to check by, and tests."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fem.arrays import Array
from verification.judging.risk.chances import Knowledge
from verification.judging.risk.cloud import CENTRE, LEAST_CHANCE, Cloud, rarity_of
from verification.judging.risk.draws import CLOSING, Draw, Effort, Sample
from verification.judging.risk.influence import likeliest_point
from verification.judging.risk.margins import FEWEST, Margin, margin_of
from verification.judging.risk.surrogate import excess_of

# Solves points (n, keys) with some effort, and with bounds on the factor of safety or without.
Solve = Callable[[Array, Effort, bool], list[Draw]]

# Of the chance: the share that may lie on the wrong side of a surrogate, by formula and otherwise.
FORMULA_AIM, ELEMENTS_AIM = 0.003, 0.03
# The most draws to learn from: so many, and so many more for each key.
MOST_LEARNT, MOST_FOR_A_KEY = 60, 25
# Full solves: in a batch, at the least, and at most. They go on while their scatter leaves the
# chance in doubt by more than this share, and the interval spans more than this factor.
CHECKS, FEWEST_CHECKS, MOST_CHECKS, CHECKS_AIM = 6, 12, 30, 0.08
NARROW_ENOUGH = 1.4
TESTS, MORE_TESTS, FAR_CHECKS, READ = 40, 160, 12, 2000
# Shares of the chance: with less, a demand gets no solves of its own, and a doubt none at all.
MINOR, NEGLIGIBLE = 0.05, 0.01
BOUNDED = ("standing", "factor_of_safety")
TRIES_FOR_A_FAILURE = 4


def _needs_the_elements(draw: Draw) -> bool:
    """They would judge no more than a formula does where the opening closes."""
    return draw.is_open and draw.status != "refused" and not draw.of(CLOSING).use >= 1


class Search:
    """Its batches depend on the seed alone, so any number of workers gives the same answer."""

    def __init__(
        self, cloud: Cloud, demands: Sequence[str], solve: Solve, random: np.random.Generator
    ) -> None:
        self.known, self.cloud = Knowledge(cloud, demands), cloud
        self._solve, self._random, self._keys = solve, random, len(cloud.variables)
        self._quick: Effort = "formula"
        self._full: Effort = "formula"

    @property
    def by_formula(self) -> bool:
        return self._quick == "formula"

    def start(self, has_formula: bool) -> None:
        """By formula, if that judges all of the first draws; else by elements."""
        if not (has_formula and self._started()):
            self._quick, self._full = "coarse", "full"
            self._started()
        self._fit()

    def _started(self) -> bool:
        known, certain = self.known, 1.0 * (np.arange(len(self.cloud)) == CENTRE)
        known.checks = self._solved(np.array([CENTRE]), certain, self._full, False)
        if self.by_formula and any(map(_needs_the_elements, known.checks.draws)):
            return False
        with_bounds = not self.by_formula and any(name in BOUNDED for name in known.demands)
        chosen, expected = self.cloud.spread_evenly(8 + 4 * self._keys)
        known.learnt = self._solved(chosen, expected, self._quick, with_bounds)
        is_answered = not any(map(_needs_the_elements, known.learnt.draws))
        known.learnt += Sample(self._solve(self.cloud.extremes(), self._quick, with_bounds))
        return is_answered

    def finish(self) -> None:
        known = self.known
        self._learn_and_check(MOST_LEARNT + MOST_FOR_A_KEY * self._keys)
        known.tests = self._far_and_near(TESTS, self._quick)
        if self._is_defied():
            known.learnt, known.tests = known.learnt + known.tests, Sample()
            self._fit()
            self._learn_and_check(len(known.learnt.draws) + MOST_LEARNT)
            known.tests = self._far_and_near(MORE_TESTS, self._quick)
        if any(one.status == "refused" for one in known.everything.draws):
            known.read = self._far_and_near(READ, "read")
        worse, better = known.defiant(known.demands)
        if any(one.is_open or one in worse or one in better for one in known.checks.draws):
            self._check_far_from_the_limit()

    def _fit(self) -> None:
        known = self.known
        draws = [one for one in known.learnt.draws if one.effort == self._quick]
        fitted = (margin_of(self.cloud, x, draws, known.margins.get(x)) for x in known.demands)
        known.margins = {one.name: one for one in fitted if one}
        self._shift()

    def _shift(self) -> None:
        known = self.known
        known.margins = {
            name: one.shifted_to(known.checks.draws, known.learnt.draws)
            for name, one in known.margins.items()
        }

    def _leading(self) -> list[Margin]:
        """The margins that matter, the likeliest to fail first; or else the nearest to it."""
        margins = sorted(self.known.margins.values(), key=lambda one: (-one.most, -one.mean.max()))
        if not margins:
            return []
        least = max(MINOR * margins[0].most, LEAST_CHANCE)
        return [one for one in margins if one.most >= least] or margins[:1]

    def _needs_bounds(self) -> bool:
        return not self.by_formula and any(
            one.name in BOUNDED and not one.is_bracketed and one.most > LEAST_CHANCE
            for one in self._leading()
        )

    def _learn_and_check(self, most_learnt: int) -> None:
        """Each check moves the limits, and so the places at which there is more to learn."""
        known = self.known
        for _ in range(2 * MOST_CHECKS // CHECKS):
            while len(known.learnt.draws) < most_learnt and (odds := self._unlearnt()).any():
                count, before = max(8, 2 * self._keys), len(known.learnt.draws)
                known.learnt += self._at_random(count, odds, self._quick, known.learnt)
                if len(known.learnt.draws) == before:
                    break
                self._fit()
            if len(known.checks.draws) > MOST_CHECKS or not (odds := self._unchecked()).any():
                return
            checks = self._at_random(CHECKS, odds, self._full, known.checks)
            if self.by_formula and self._is_surprised(checks):
                known.learnt += checks
                self._fit()
                continue
            known.checks += checks
            coarse = Sample([x.coarse for x in checks.draws if x.coarse and not x.coarse.is_open])
            if self._is_surprised(coarse):
                known.learnt += Sample([replace(one, index=None) for one in coarse.draws])
                self._fit()
            else:
                self._shift()

    def _unlearnt(self) -> Array:
        """(n,) the chance that may be on the wrong side; zeros, if that is little enough."""
        doubts = (one.unlearnt() for one in self.known.margins.values() if not one.is_bracketed)
        odds = self.cloud.weights * self.cloud.inside * sum(doubts)
        chance = self.cloud.chance(self.known.ends(self.known.demands).middle)
        aim = FORMULA_AIM if self.by_formula else ELEMENTS_AIM
        return odds * (odds.sum() > max(aim * min(chance, 1 - chance + 0.01), LEAST_CHANCE / 10))

    def _unchecked(self) -> Array:
        """(n,) the odds for the next full solves; zeros, if none is needed."""
        odds, leading = np.zeros(len(self.cloud)), self._leading()
        total = max(sum(one.most for one in leading), LEAST_CHANCE)
        chance = self.known.chance(self.known.demands)
        is_wide = chance.high > NARROW_ENOUGH * chance.low
        for margin in leading:
            if margin.is_bracketed:
                own, doubt = self._inside_the_bracket(margin)
            else:
                own, doubt = self._round_the_limit(margin)
            is_few = margin is leading[0] and len(self.known.checks.draws) < FEWEST_CHECKS
            is_unchecked = margin.checks < FEWEST and not margin.is_bracketed
            if own.any() and (is_few or is_unchecked or (is_wide and doubt > CHECKS_AIM * total)):
                odds += own / own.sum() * math.sqrt(max(doubt, NEGLIGIBLE * total))
        return odds

    def _round_the_limit(self, margin: Margin) -> tuple[Array, float]:
        """Odds (n,), and the chance that the scatter of the full solves leaves in doubt."""
        low, high = margin.mean + margin.low.mean, margin.mean + margin.high.mean
        doubts = ((low > 0) & (low < margin.low.error)) | ((high < 0) & (high > -margin.high.error))
        return margin.odds_round(margin.limit), self.cloud.chance(1.0 * doubts)

    def _inside_the_bracket(self, margin: Margin) -> tuple[Array, float]:
        """Evenly in rarity; or at the far end, as long as nothing has collapsed or is in doubt."""
        cloud, (low, _, high) = self.cloud, margin.ends
        others = [name for name in self.known.demands if name != margin.name]
        chance = cloud.chance(np.maximum(self.known.ends(others).middle, low))
        far = rarity_of(NEGLIGIBLE * chance)
        between = (high > low) & cloud.inside & (margin.rarity < far + 0.3)
        draws = self.known.everything.draws
        if not any(one.status == "collapses" or one.of(margin.name).is_open for one in draws):
            between &= margin.rarity > far
        odds = between * cloud.weights * np.exp(margin.rarity**2 / 2)
        return odds, cloud.chance(high - low)

    def _is_surprised(self, sample: Sample) -> bool:
        draws = [one for one in sample.draws if one.effort == self._quick]
        return any(x.is_surprised_by(one) for x in self.known.margins.values() for one in draws)

    def _is_defied(self) -> bool:
        """Whether draws that the margins do not explain make up much of the interval."""
        known = self.known
        sample, (_, _, high) = known.learnt + known.tests, known.ends(known.demands)
        worse, better = known.defiant(known.demands)
        unexplained = sample.shares(
            self.cloud.weights * (1 - high),
            lambda one: one.status != "refused" and (one.is_open or one.status == "collapses"),
        )
        is_missed = any(one in worse or one in better for one in known.tests.draws)
        is_missed = is_missed or self._is_surprised(known.tests)
        return is_missed or unexplained.sum() > NEGLIGIBLE * self.cloud.chance(high)

    def _check_far_from_the_limit(self) -> None:
        """How far do the draws that cannot be judged reach? Evenly in rarity, on both sides."""
        known, odds = self.known, self.cloud.weights
        if leading := self._leading():
            rarity, limit = leading[0].rarity, leading[0].limit
            odds = odds * np.exp(rarity.clip(min(limit - 1, -1), max(limit + 1, 1)) ** 2 / 2)
        known.checks += self._at_random(FAR_CHECKS, odds, self._full, known.checks)
        self._shift()

    def _far_and_near(self, count: int, effort: Effort) -> Sample:
        """From the whole cloud, with more of its tails than their chance would give."""
        return self._at_random(count, np.sqrt(self.cloud.weights), effort, self.known.learnt)

    def _at_random(self, count: int, odds: Array, effort: Effort, earlier: Sample) -> Sample:
        odds = odds * self.cloud.inside
        odds[[one.index for one in earlier.draws if one.index is not None]] = 0
        if not odds.any():
            return Sample()
        odds = odds / odds.sum()
        chosen = np.unique(self._random.choice(len(odds), count, p=odds))
        expected = -np.expm1(count * np.log1p(-odds.clip(0, 1 - 1e-12)))
        return self._solved(chosen, expected, effort, self._needs_bounds())

    def _solved(self, chosen: Array, expected: Array, effort: Effort, with_bounds: bool) -> Sample:
        inside = chosen[self.cloud.inside[chosen]].tolist()
        draws = self._solve(self.cloud.points[inside], effort, with_bounds)
        placed = [replace(one, index=index) for one, index in zip(draws, inside, strict=True)]
        if effort == "full":
            coarse = self._solved(chosen, expected, "coarse", with_bounds).draws
            placed = [replace(one, coarse=own) for one, own in zip(placed, coarse, strict=True)]
        return Sample(placed, expected)

    def likeliest_failure(self) -> tuple[Draw | None, list[Draw]]:
        """A draw that was solved in full and fails, and the solves that looked for it."""
        tried, beyond = list[Draw](), 1e-3
        margins = [x for x in self._leading() if self.cloud.chance(x.ends.middle) > LEAST_CHANCE]
        if margins:
            margin = min(margins, key=lambda one: np.linalg.norm(likeliest_point(one)))
            beyond += margin.middle.scatter
            for _ in range(TRIES_FOR_A_FAILURE):
                tried += self._solve(likeliest_point(margin, beyond)[None], self._full, False)
                if tried[-1].fails:
                    break
                short = -float(excess_of(tried[-1].of(margin.name).use))
                beyond = 2 * beyond + (short if short > 0 else 0.03)
        draws = [*self.known.everything.draws, *tried]
        failing = [one for one in draws if one.effort == self._full and one.fails]
        return min(failing, key=lambda one: one.point @ one.point, default=None), tried
