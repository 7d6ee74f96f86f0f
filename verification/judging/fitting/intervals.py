"""From the best set of keys to the intervals and the bands, and what the readings cannot tell."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fem.arrays import Array, Mask
from verification.cases.table import Case
from verification.cases.unknowns import Unknown
from verification.judging.fitting.doubts import doubts_of
from verification.judging.fitting.findings import Estimate, Findings, Match
from verification.judging.fitting.forecast import SIDES, Forecast
from verification.judging.fitting.uncertainty import ASSUMED_SCATTER, SERIES, Uncertainty, has_trend
from verification.judging.quantities import percent
from verification.methods.predictions.predictor import Predictor
from verification.readers.measurements import Against, Measurements

# A half width in the search's coordinates. For a logarithm, the interval of the value or of its
# inverse then reaches zero.
UNDETERMINED = 1.0
# Over the largest reading: no gauge is finer.
FINEST = 1e-5
# Sets that fit lie this many times as far as a linear model has them, if that model is wrong.
BENT = 1.25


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
    trending = [
        one.measured.title
        for one, own in zip(matches, rows, strict=False)
        if np.abs(one.residuals[one.used]).max() * best.weights[own].max() > floor
        and one.measured.against is not Against.END
        and has_trend(one.residuals[one.used])
    ]
    ahead = slopes[[own.stop - 1 for own in rows[count:]]]
    keys = np.eye(slopes.shape[1])[: len(best.coordinates)]
    follows = np.concatenate([_follows(one) for one in matches])
    doubt = doubt.widened(residuals, follows, np.vstack([keys, ahead]))
    # A smaller change of the squares is lost in the method's own noise.
    least = len(residuals) * max(2 * predictor.noise, FINEST) ** 2
    allowance = max(doubt.allowance(ahead), least)
    misfit = _misfit(matches, best.weights, rows)
    return Agreement(matches, misfit, slopes, doubt, trending, allowance)


def _follows(match: Match) -> Mask:
    """Which fitted readings may keep some of the last one's error. A specimen keeps none."""
    against, count = match.measured.against, int(match.used.sum())
    is_long = against in (Against.STAGE, Against.PLACE) and count >= SERIES
    return (np.arange(count) > 0) & (against is Against.TIME or is_long)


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
        starts = [one.open_from for one in found.forecasts if one.is_open.any()]
        found.open_from = min(starts, default=None)
    found.doubts = [*doubts_of(found, agreement.trending)]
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
