"""One demand over the whole cloud: its surrogate, shifted to what full solves give."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.special import ndtr

from fem.arrays import Array
from verification.judging.risk.cloud import (
    CONFIDENCE,
    LEAST_CHANCE,
    Cloud,
    rarity_of,
    students_factor,
)
from verification.judging.risk.draws import WEAKNESS, Draw, Reading
from verification.judging.risk.surrogate import Surrogate, excess_of

# Standard deviations of the surrogate that the interval takes in.
DOUBT = 2.0
# In rarity: the scatter of draws round a limit, and how far off one still counts as near it.
ROUND, NEAR = 0.15, 0.6
# From so many solves on, their scatter says something.
FEWEST = 4
LEAST_SCATTER = 1e-6
# The share of the first draws that bounds must answer, to be learnt from.
MOSTLY = 0.75
# A gap in the excess that is too small to learn from.
LEAST_SURPRISE = 2e-3


class Shift(NamedTuple):
    """From coarse solves to full ones: its mean, half of the mean's interval, and its scatter.

    looseness: the factor within which that scatter is known.
    """

    mean: float = 0.0
    error: float = 0.0
    scatter: float = LEAST_SCATTER
    looseness: float = 1.0


NO_SHIFT = Shift()


class Ends(NamedTuple):
    """Each (n,): the chance of failure at each point, at the least, as estimated, and at most."""

    low: Array
    middle: Array
    high: Array


@dataclass(frozen=True)
class Margin:
    """mean, deviation: (n,) of the surrogate's excess. It fails where that and a shift exceed 0.

    checks: the number of full solves near its limit.
    is_bracketed: whether the excess only orders the draws, and the limit lies between two of them.
    """

    cloud: Cloud
    name: str
    surrogate: Surrogate
    mean: Array
    deviation: Array
    is_bracketed: bool = False
    low: Shift = NO_SHIFT
    middle: Shift = NO_SHIFT
    high: Shift = NO_SHIFT
    checks: int = 0

    @cached_property
    def ends(self) -> Ends:
        return self.ends_for(self.mean, self.deviation)

    def ends_for(self, mean: Array, deviation: Array | float) -> Ends:
        def failing(shift: Shift, side: int) -> Array:
            # These two errors are independent. The solver's bands are in the shift, whole.
            error = side * np.hypot(DOUBT * deviation, shift.error)
            # More scatter brings a chance nearer to a half.
            towards_half = side if self._median + shift.mean < 0 else -side
            scatter = shift.scatter * shift.looseness**towards_half
            return ndtr((mean + shift.mean + error) / scatter)

        middle = failing(self.middle, 0)
        low, high = failing(self.low, -1), failing(self.high, 1)
        return Ends(np.minimum(low, middle), middle, np.maximum(high, middle))

    @cached_property
    def _median(self) -> float:
        return float(self.surrogate.mean(np.zeros((1, len(self.cloud.variables))))[0])

    @cached_property
    def rarity(self) -> Array:
        return self.cloud.rarity(self.mean)

    @property
    def most(self) -> float:
        """Its greatest chance, among the values that a case may have."""
        return self.cloud.chance(self.ends.high * self.cloud.inside)

    @property
    def limit(self) -> float:
        """The rarity at which it begins to fail; or at which it may, if it seems not to."""
        _, middle, high = self.ends
        return self.limit_of(middle if self.cloud.chance(middle) > LEAST_CHANCE else high)

    def limit_of(self, failing: Array) -> float:
        return rarity_of(self.cloud.chance(failing))

    def odds_round(self, limit: float) -> Array:
        """(n,) for draws along the limit at this rarity, each as likely as it is there."""
        apart = np.where(self.cloud.inside, np.abs(self.rarity - limit), np.inf) / ROUND
        return self.cloud.weights * np.exp((apart.min() ** 2 - apart**2) / 2)

    def unlearnt(self) -> Array:
        """(n,) the chance that more solves would move each point across the limit."""
        shifts = self.middle.mean, self.high.mean
        return np.mean([ndtr(-np.abs(self.mean + x) / self.deviation) for x in shifts], axis=0)

    def mean_at(self, draws: Sequence[Draw]) -> Array:
        return self.surrogate.mean(places_of(self.cloud, draws)) if draws else np.empty(0)

    def shifted_to(self, checks: Sequence[Draw], learnt: Sequence[Draw]) -> "Margin":
        """checks: full solves that the surrogate has not seen. learnt: those that it has."""
        if self.is_bracketed:
            return self._bracketed(checks, learnt)
        known = [one for one in checks if _has_figures(one.of(self.name))]
        if all(one.effort == "formula" for one in checks):
            return self._unshifted(known)
        # Bounds on coarse meshes are bounds still. Any other demand that no full solve gives is
        # open in each of them, and that opens the interval.
        draws = known or [one for one in learnt if _has_figures(one.of(self.name))]
        readings, mean = [one.of(self.name) for one in draws], self.mean_at(draws)
        figures = np.array([(one.low, one.use, one.high) for one in readings])
        # Only the mesh's error shifts the surrogate. Its own is local, so that widens the interval.
        coarse = excess_of([x.coarse.of(self.name).use if x.coarse else np.nan for x in draws])
        misses = np.nan_to_num(coarse - mean)
        gaps = excess_of(figures) - (mean + misses)[:, None]
        rarity = np.array([np.inf if x.index is None else self.rarity[x.index] for x in draws])
        places, found = places_of(self.cloud, draws), self._with([*map(_from_elsewhere, gaps.T)], 0)
        for _ in range(2 if known else 0):  # the limits move with the shifts
            near = np.abs(rarity - found.limit) < NEAR
            if near.sum() < FEWEST:
                return replace(found, checks=int(near.sum()))
            limits = found.limit_of(found.ends.low), found.limit, found.limit_of(found.ends.high)
            shifts = [
                _at_the_limit(own[near], places[near], self._mean_place(limit, rarity[near]))
                for own, limit in zip(gaps.T, limits, strict=True)
            ]
            missed = _mean_at_most(misses[near])
            shifts = [one._replace(error=math.hypot(one.error, missed)) for one in shifts]
            found = self._with(shifts, int(near.sum()))
        return found

    def _unshifted(self, checks: Sequence[Draw]) -> "Margin":
        """A formula's gap is only the surrogate's error at one place, and shifts no other."""
        plain = self._with([NO_SHIFT] * 3, 0)
        near = [one for one in checks if abs(self.rarity[one.index] - plain.limit) < NEAR]
        if not near:
            return plain
        gaps = excess_of([one.of(self.name).use for one in near]) - self.mean_at(near)
        return self._with([Shift(error=DOUBT * math.sqrt((gaps**2).mean()))] * 3, len(near))

    def is_surprised_by(self, draw: Draw) -> bool:
        """Whether a draw like those that it learnt from is far off, beside its margin."""
        if self.is_bracketed or draw.index is None or math.isnan(use := draw.of(self.name).use):
            return False
        mean, gap = self.mean[draw.index], excess_of(use) - self.mean[draw.index]
        beyond = abs(gap) - 2 * DOUBT * self.deviation[draw.index] - 3 * self.middle.scatter
        return bool(beyond > max(abs(mean + self.middle.mean) / 2, LEAST_SURPRISE))

    def _with(self, shifts: Sequence[Shift], checks: int) -> "Margin":
        low, middle, high = shifts
        return replace(self, low=low, middle=middle, high=high, checks=checks)

    def _mean_place(self, limit: float, checked: Array) -> Array:
        """(keys,) along a limit, which is kept within the rarities that were checked."""
        odds = self.odds_round(float(np.clip(limit, checked.min(), checked.max())))
        return odds @ self.cloud.coordinates / odds.sum()

    def _bracketed(self, checks: Sequence[Draw], learnt: Sequence[Draw]) -> "Margin":
        """A coarse mesh is too strong, so only a full solve shows that the ground stands."""
        draws = [*checks, *learnt]
        fell = self.mean_at([one for one in draws if one.status == "collapses"])
        judged = [x for x in checks if x.status == "solved" and not x.of(self.name).is_open]
        stood = self.mean_at(judged)
        surely_stands = stood[stood < fell.min(initial=np.inf)].max(initial=-4.0)
        surely_falls = fell[fell > stood.max(initial=-np.inf)].min(initial=4.0)
        between = (max(surely_stands, self.mean.min()) + surely_falls) / 2 if len(fell) else 4.0
        limits = surely_falls, between, surely_stands
        return self._with([Shift(-float(one)) for one in limits], len(judged))


def _from_elsewhere(gaps: Array) -> Shift:
    """Gaps away from the limit say no more of it than of any one further draw."""
    count = len(gaps)
    scatter = max(float(gaps.std(ddof=min(count - 1, 1))), LEAST_SCATTER)
    error = students_factor(count) * scatter * math.sqrt(1 + 1 / count)
    return Shift(float(np.median(gaps)), error, scatter)


def _mean_at_most(values: Array) -> float:
    count = len(values)
    return abs(values.mean()) + students_factor(count) * values.std(ddof=1) / math.sqrt(count)


def _at_the_limit(gaps: Array, places: Array, mean_place: Array) -> Shift:
    """The mean gap along the limit. With enough solves, a plane takes out its trend in the keys."""
    count, terms = len(gaps), np.ones((len(gaps), 1))
    if count >= 2 * places.shape[1] + FEWEST:
        terms = np.column_stack([terms, places - mean_place])
    solving = np.linalg.pinv(terms)
    left = gaps - terms @ solving @ gaps
    freedom = count - np.linalg.matrix_rank(terms)
    deviation = math.sqrt(left @ left / freedom * (solving[0] @ solving[0]))
    error = students_factor(freedom + 1) * deviation
    scatter = max(float(gaps.std(ddof=1)), LEAST_SCATTER)
    looseness = math.sqrt((count - 1) / stats.chi2.ppf(1 - CONFIDENCE, count - 1))
    return Shift(float(solving[0] @ gaps), error, scatter, looseness)


def _has_figures(reading: Reading) -> bool:
    return not (reading.is_open or math.isnan(reading.use))


def places_of(cloud: Cloud, draws: Sequence[Draw]) -> Array:
    variables = cloud.variables
    return variables.coordinates(variables.scores(np.array([one.point for one in draws])))


def margin_of(
    cloud: Cloud, name: str, draws: Sequence[Draw], earlier: Margin | None
) -> Margin | None:
    """None if too few draws have a figure for the demand, or for the ground's weakness."""
    sources = [name]
    if name == "standing":
        # Bounds that answer only some of the first draws would have to be carried to the others.
        bounded = np.mean([not math.isnan(one.of(name).use) for one in draws] or [False])
        is_bracketed = earlier.is_bracketed if earlier else bounded < MOSTLY
        sources = [WEAKNESS] if is_bracketed else [name, WEAKNESS]
    for source in sources:
        known = [one for one in draws if not math.isnan(one.of(source).use)]
        if len(known) < len(cloud.variables) + 3:
            continue
        uses = [one.of(source).use for one in known]
        surrogate = Surrogate(places_of(cloud, known), uses, earlier.surrogate if earlier else None)
        mean, deviation = surrogate.predict(cloud.coordinates)
        if source == WEAKNESS:  # it only orders the draws, and the full solves find the limit
            return Margin(cloud, name, surrogate, mean, np.full(len(cloud), 1e-9), True)
        return Margin(cloud, name, surrogate, mean, deviation)
    return None
