"""What a fit shows: each value with its interval, what the data cannot tell, and what is amiss."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from fem.arrays import Array, Mask
from verification.cases.table import Case
from verification.cases.text import listed
from verification.cases.unknowns import Unknown
from verification.judging.assessment import Check
from verification.judging.forecast import SIDES, Crossing, Forecast, thresholds_of
from verification.judging.quantities import percent, shown
from verification.judging.uncertainty import ASSUMED_SCATTER, Uncertainty, trend_in
from verification.judging.verdict import Verdict
from verification.methods.predictions.predictor import Predictor
from verification.methods.quantities import PLACES
from verification.readers.measurements import Against, Measurements

# The root mean square of the residuals, over that of the readings, beyond which a fit is poor.
POOR = 0.1
# A half width in the search's coordinates. For a logarithm, the interval of the value or of its
# inverse then reaches zero.
UNDETERMINED = 1.0
# Of the readings that were held back, a sound forecast has nearly all inside its band.
LEAST_INSIDE = 0.7
# Over the largest reading: no gauge is finer.
FINEST = 1e-5
# Sets that fit lie this many times as far as a linear model has them, if that model is wrong.
BENT = 1.25
WALL_MOVES = [f"{place}_displacement" for place in ("wall", *PLACES)]


@dataclass(frozen=True)
class Estimate:
    """In SI. If it is not determined, low and high are the ends of the range that was searched.

    partners: the keys that it can be traded against.
    """

    unknown: Unknown
    value: float
    low: float
    high: float
    is_determined: bool = True
    partners: Sequence[str] = ()

    @property
    def is_at_an_end(self) -> bool:
        own, ends = self.unknown.coordinate, (self.unknown.low, self.unknown.high)
        return min(abs(own(self.value) - own(end)) for end in ends) < 5e-3


@dataclass(frozen=True)
class Match:
    """One set of measurements beside the fit. All arrays are (n,), from the readings' own zero.

    used: False for those held back. missed: the movement before the first reading.
    widths: (2, n) below and above the fit, of the band in which a new reading should lie.
    """

    measured: Measurements
    fitted: Array
    used: Mask
    missed: float = 0.0
    widths: Array = field(default_factory=lambda: np.zeros((2, 1)))

    @property
    def residuals(self) -> Array:
        return self.measured.values - self.fitted

    @property
    def scatter(self) -> float:
        """The root mean square of the residuals that were fitted."""
        return math.sqrt(np.mean(self.residuals[self.used] ** 2))

    @property
    def inside(self) -> Mask:
        """Of those held back."""
        return (SIDES * self.residuals <= self.widths).all(axis=0)[~self.used]


@dataclass(frozen=True)
class Optimum:
    """The end of a search. All readings are in one row (n,), and then those of the forecasts.

    coordinates: (unknowns,). rivals: those of other starts, each with its sum of squares.
    values, slopes, bands: the prediction, its slopes (n, unknowns) and its own error.
    weights: one over the size of each reading's kind; zero if it was held back.
    """

    coordinates: Array
    rivals: Sequence[tuple[Array, float]]
    values: Array
    slopes: Array
    bands: Array
    weights: Array


@dataclass(frozen=True)
class Region:
    """What all the sets of keys that fit give. In each array the low side comes first.

    coordinates: (2, unknowns). widths: (2, n) below and above the best values, in the rows that
    were not fitted. is_open: (2, n) where the readings set no end.
    """

    coordinates: Array
    widths: Array
    is_open: Mask


@dataclass(frozen=True)
class Agreement:
    """The best fit beside the readings.

    slopes: with a column more for each late zero. allowance: by how much the sum of squares of
    another set of keys may exceed the best, for it to fit too.
    """

    matches: list[Match]
    misfit: float
    slopes: Array
    doubt: Uncertainty
    trending: list[str]
    allowance: float


@dataclass(repr=False)
class Findings:
    """case: with the fitted values. doubts: what is amiss, to be said first.

    correlations: between the estimates' coordinates. A poor fit has no forecasts and no crossings.
    judged_until: in s, for a creep case with some demand.
    """

    case: Case
    estimates: list[Estimate]
    matches: list[Match]
    forecasts: list[Forecast]
    misfit: float
    doubts: list[str]
    notes: list[str]
    correlations: Array
    file: str = ""
    method: str = ""
    confirmation: Check | None = None
    verdict: Verdict | None = None
    crossings: list[Crossing] = field(default_factory=list)
    readings: list[str] = field(default_factory=list)
    judged_until: float = 0.0

    @property
    def undetermined(self) -> list[str]:
        return [one.unknown.name for one in self.estimates if not one.is_determined]

    @property
    def is_poor(self) -> bool:
        return self.misfit > POOR

    @property
    def passed(self) -> bool:
        confirmed = self.confirmation is None or self.confirmation.passed
        failed = self.verdict and self.verdict.accuracy == "failed"
        return not self.is_poor and confirmed and not failed


def rows_of(sets: Sequence[Measurements]) -> list[slice]:
    ends = np.cumsum([len(one.at) for one in sets]).tolist()
    return [slice(end - len(one.at), end) for one, end in zip(sets, ends, strict=True)]


def agreement_of(
    wanted: Sequence[Measurements], count: int, best: Optimum, predictor: Predictor
) -> Agreement:
    """wanted: `count` sets that are measured, and then those that are forecast."""
    measured, rows, used = wanted[:count], rows_of(wanted), best.weights > 0
    matches, slopes = [], best.slopes
    for one, own in zip(measured, rows, strict=False):
        missed = (
            float((best.values[own] - one.values)[used[own]].mean()) if one.since_first else 0.0
        )
        matches.append(Match(one, best.values[own] - missed, used[own], missed))
        if one.since_first:  # what it missed is one more unknown
            slopes = np.column_stack([slopes, np.zeros(len(slopes))])
            slopes[own, -1] = 1 / best.weights[own].max()
    weights = best.weights[used]
    residuals = weights * np.concatenate([one.residuals[one.used] for one in matches])
    weighted, resolution = weights[:, None] * slopes[used], predictor.noise / predictor.step
    doubt = Uncertainty.of(
        weighted, residuals, weights * best.values[used], weights * best.bands[used], resolution
    )

    floor = 1e-4 if predictor.is_exact else 3e-3  # below this, a trend may be the method's own
    trends = {
        one.measured: trend_in(one.residuals[one.used])
        for one, own in zip(matches, rows, strict=False)
        if np.abs(one.residuals[one.used]).max() * best.weights[own].max() > floor
        and one.measured.against is not Against.END
    }
    if measured[0].against is not Against.CONFINEMENT:  # each specimen is a test of its own
        doubt = doubt.widened(max(trends.values(), default=0))
    # A smaller change of the squares is lost in the method's own noise.
    least = len(residuals) * max(2 * predictor.noise, FINEST) ** 2
    allowance = max(doubt.allowance(slopes[[own.stop - 1 for own in rows[count:]]]), least)
    trending = [one.title for one, trend in trends.items() if trend]
    misfit = _misfit(matches, best.weights, rows)
    return Agreement(matches, misfit, slopes, doubt, trending, allowance)


def judge_fit(
    case: Case,
    unknowns: Sequence[Unknown],
    measured: Sequence[Measurements],
    ahead: Sequence[Measurements],
    best: Optimum,
    predictor: Predictor,
    region: Region | None,
) -> Findings:
    """region: None if a linear model holds for all the sets of keys that fit."""
    agreement = agreement_of([*measured, *ahead], len(measured), best, predictor)
    rows, doubt = rows_of([*measured, *ahead]), agreement.doubt
    widths = region.widths if region else np.tile(doubt.half_widths(agreement.slopes), (2, 1))
    is_open = region.is_open if region else np.zeros(widths.shape, dtype=bool)
    # The mesh's error is a share of the value, also at the end of a band.
    shares = np.divide(best.bands, best.values, out=0 * best.bands, where=best.values != 0)
    widths = np.hypot(widths, shares * (best.values + SIDES * widths))
    matches = []
    for one, own in zip(agreement.matches, rows, strict=False):
        scatter = doubt.factor * doubt.scatter / best.weights[own].max()
        matches.append(replace(one, widths=np.hypot(widths[:, own], scatter)))
    estimates = [*_estimates(unknowns, best, agreement, predictor, region)]
    found = Findings(case, estimates, matches, [], agreement.misfit, [], [], doubt.correlations())
    if not found.is_poor:
        found.forecasts = [
            Forecast(one, best.values[own], widths[:, own], is_open[:, own])
            for one, own in zip(ahead, rows[len(measured) :], strict=True)
        ]
    found.doubts = [*_doubts(found, agreement.trending)]
    if not doubt.freedom:
        found.notes.append(
            "No reading is left over to show the scatter, so the fit cannot be tested. The "
            f"intervals assume a scatter of {percent(ASSUMED_SCATTER)} of the largest reading."
        )
    return found


def _misfit(matches: Sequence[Match], weights: Array, rows: Sequence[slice]) -> float:
    """Of the worst kind of reading. Those of a kind share their weight."""
    kinds: dict[float, list[Match]] = {}
    for one, own in zip(matches, rows, strict=False):
        kinds.setdefault(weights[own].max(), []).append(one)
    return max(
        math.sqrt(
            sum((one.residuals[one.used] ** 2).sum() for one in kind)
            / sum((one.measured.values[one.used] ** 2).sum() for one in kind)
        )
        for kind in kinds.values()
    )


def _estimates(
    unknowns: Sequence[Unknown],
    best: Optimum,
    agreement: Agreement,
    predictor: Predictor,
    region: Region | None,
) -> Iterator[Estimate]:
    """The linear interval is widened where the sets of keys that fit go well beyond it."""
    count, centre, doubt = len(unknowns), best.coordinates, agreement.doubt
    slopes = (best.weights[:, None] * agreement.slopes)[best.weights > 0]
    resolution = predictor.noise / predictor.step
    widths = doubt.half_widths(np.eye(slopes.shape[1])[:count])
    ends = np.array([centre - widths, centre + widths])
    if region:
        # The allowance is sized for the forecasts' scatter, which may be more than a key's own.
        # So the region counts only where it shows that the linear model is wrong.
        linear = math.sqrt(agreement.allowance) * np.linalg.norm(doubt.inverse[:count], axis=1)
        is_bent = np.abs(region.coordinates - centre) > BENT * linear
        ends = np.vstack([ends, np.where(is_bent, region.coordinates, centre)])
    lows, highs = ends.min(axis=0), ends.max(axis=0)
    sizes = np.linalg.norm(slopes[:, :count], axis=0)
    acts = sizes > max(doubt.factor * doubt.scatter, resolution * math.sqrt(len(slopes)))
    is_open = [
        high - low > 2 * UNDETERMINED or (one.value(low), one.value(high)) == (one.low, one.high)
        for one, low, high in zip(unknowns, lows, highs, strict=True)
    ]
    covariance = doubt.covariances[0] + doubt.free.T @ doubt.free
    for n, one in enumerate(unknowns):
        value = one.value(centre[n])
        if not is_open[n]:
            yield Estimate(one, value, one.value(lows[n]), one.value(highs[n]))
            continue
        partners = [
            other.name
            for m, other in enumerate(unknowns)
            if m != n
            and acts[n]
            and acts[m]
            and covariance[n, m] ** 2 > 0.8 * covariance[n, n] * covariance[m, m]
        ]
        yield Estimate(one, value, one.low, one.high, False, partners)


def _reversals(found: Findings) -> Iterator[str]:
    """A column is reversed as a whole if all of its gauges run against the case."""
    columns: dict[str, list[Match]] = {}
    for one in (one for one in found.matches if one.measured.reversals):
        columns.setdefault(one.measured.reversals[0], []).append(one)
    for whole, matches in columns.items():
        against = [one.measured for one in matches if _runs_against(one, found.is_poor)]
        mends = [(one.title, one.reversals[-1]) for one in against]
        if len(against) == len(matches):
            mends = [(listed([one.title for one in against]), whole)]
        for name, mend in mends:
            yield f"The sign of the {name} is against the case's; if the file's differs, {mend}."


def _runs_against(match: Match, is_poor: bool) -> bool:
    """By the case's whole movement, since the best fit to a reversed curve may be level."""
    values, whole = match.measured.values, match.fitted + match.missed
    if not (is_poor or len(values) > 2):
        return False
    return bool(values @ whole < -0.5 * np.linalg.norm(values) * np.linalg.norm(whole))


def _readings_past_a_limit(found: Findings) -> Iterator[str]:
    """A fit smooths a jump away, and a jump may be the start of a failure."""
    forecasts = {one.wanted.quantity: np.abs(one.values).max() for one in found.forecasts}
    for threshold, one in product(thresholds_of(found.case), found.matches):
        name, read = threshold.quantity, one.measured.quantity
        is_limited = read == name or (name.endswith("wall_displacement") and read in WALL_MOVES)
        most = np.abs(one.measured.values + one.missed).max()
        if is_limited and most >= threshold.value > forecasts.get(name, math.inf):
            yield (
                f"A reading of the {one.measured.title} is {shown(read, most)}, at which "
                f"{threshold.event}, though the fit stays below that. Check that reading."
            )


def _doubts(found: Findings, trending: Sequence[str]) -> Iterator[str]:
    if found.is_poor:
        yield (
            f"The fit is poor: it misses the readings by {percent(found.misfit)} of their size, so "
            "do not use its values. It gives no forecast."
        )
        if any(
            one.measured.against is Against.TIME and not one.measured.since_first
            for one in found.matches
        ):
            yield "If the gauges were set late, give --zero first-reading."
    yield from _reversals(found)
    if trending:
        yield (
            f"The residuals of the {listed(trending)} have a trend, so the case "
            "misses something that the readings show, and the intervals may be too narrow."
        )
    yield from _readings_past_a_limit(found)
    inside = np.concatenate([one.inside for one in found.matches])
    if found.forecasts and len(inside) and inside.mean() < LEAST_INSIDE:
        yield (
            f"The forecast fails its test: of {len(inside)} readings that were held back, "
            f"{inside.sum()} lie in its band."
        )
