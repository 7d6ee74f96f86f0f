"""That a forecast's band holds the truth, and is no wider than the readings make it."""

import math
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import scipy

from fem.arrays import Array
from verification.catalogue.entries.fitting import BY_HAND
from verification.catalogue.entry import Evidence, entry
from verification.catalogue.records import (
    IN_SITU,
    RADIUS,
    Random,
    Record,
    bare,
    power_law,
    section,
    supported,
    wandering,
)
from verification.judging.fitting.findings import Findings
from verification.judging.quantities import percent

# The search was tuned on the records of seed 0, and on no others.
SEED = 1
LEAST_HELD = 0.9


class Trial(NamedTuple):
    """width, error: of the band and of the forecast, over the truth."""

    has_open_keys: bool
    holds: bool
    has_open_end: bool
    width: float
    error: float
    is_in_doubt: bool


NO_FORECAST = Trial(True, False, True, math.inf, math.inf, True)


def trial_of(record: Record, found: Findings) -> Trial:
    """An open end counts only as far as its number goes."""
    forecast = next(one for one in found.forecasts if "wall_displacement" in one.wanted.quantity)
    low, high = forecast.band[:, -1] / record.truth
    error, is_open = abs(forecast.values[-1] / record.truth - 1), forecast.is_open[:, -1].any()
    has_open_keys, is_in_doubt = bool(found.undetermined), bool(found.doubts)
    return Trial(has_open_keys, low <= 1 <= high, bool(is_open), high - low, error, is_in_doubt)


def scanned_band(record: Record, squares: float) -> tuple[float, float]:
    """Of a bare circle, with no search. For each time of the Kelvin unit the displacement is linear
    in the three compliances, which are positive; so the ends are found by bisection.
    """
    times, ends = np.concatenate([one.at for one in record.measured]), []
    known = 0.0
    if "rock.shear_modulus" not in record.free:
        known = IN_SITU * RADIUS / 2 / record.case.rock.shear_modulus

    def zeroed(values: Array) -> Array:
        parts = np.split(values, len(record.measured))
        pairs = zip(record.measured, parts, strict=True)
        return np.concatenate([x - x.mean(axis=0) if one.since_first else x for one, x in pairs])

    readings = zeroed(np.concatenate([one.values for one in record.measured]) - known)
    at, size = np.append(times, record.horizon or 0), np.abs(readings).max()

    def linear_model(delay: float) -> tuple[Array, Array]:
        shapes = np.column_stack([at / at[-1], -np.expm1(-at / delay), np.full(len(at), not known)])
        return zeroed(shapes[:-1]), shapes[-1]

    def misfit(delay: float) -> float:
        return scipy.optimize.nnls(linear_model(delay)[0], readings)[1] ** 2

    def excess(end: float, matrix: Array, ahead: Array) -> float:
        rows, values = np.vstack([matrix, 100 * ahead]), np.append(readings, 100 * end)
        return scipy.optimize.nnls(rows, values)[1] ** 2 - squares

    # Few times fit if the readings fix that one, so the scan is made finer round the best.
    delays = np.geomspace(times.min() / 30, 100 * at[-1], 600)
    delays = np.append(delays, min(delays, key=misfit) * np.geomspace(0.9, 1.1, 100))
    for model in (linear_model(delay) for delay in delays if misfit(delay) < squares):
        best = model[1] @ scipy.optimize.nnls(model[0], readings)[0]
        if excess(best, *model) >= 0:  # lost in rounding, where the Kelvin unit is all but unseen
            continue
        for far in (0, 1e6 * size):
            is_open = excess(far, *model) < 0
            ends.append(far if is_open else scipy.optimize.brentq(excess, far, best, model))
    return known + min(ends), known + max(ends)


def _trials(make: Callable[[Random], Record], count: int) -> list[Trial]:
    """A record whose fit is poor has no forecast, and counts as missed."""
    trials = []
    for number in range(count):
        record = make(np.random.default_rng([SEED, number]))
        found = record.fit()[0]
        trials.append(trial_of(record, found) if found.forecasts else NO_FORECAST)
    return trials


def _rows(evidence: Evidence, kinds: dict[str, list[Trial]]) -> None:
    rows = []
    for (name, trials), has_open_keys in product(kinds.items(), (False, True)):
        if own := [one for one in trials if one.has_open_keys == has_open_keys]:
            widths = [one.width for one in own if not one.has_open_end] or [math.nan]
            counts = len(own), sum(x.holds for x in own), sum(x.has_open_end for x in own)
            keys = "some open" if has_open_keys else "all determined"
            rows.append(
                [name, keys, *map(str, counts), *map(percent, np.quantile(widths, [0.5, 0.9]))]
            )
    header = ["Kind", "Keys", "Records", "Held", "With an open end", "Median width"]
    evidence.table([*header, "Width that 90 % are within"], rows)
    evidence.say("The widths are those of the closed bands, over the true displacement.")


def _holds(evidence: Evidence, name: str, trials: Sequence[Trial]) -> None:
    missed = np.mean([not one.holds for one in trials])
    evidence.at_most(f"share missed, {name}", float(missed), 1 - LEAST_HELD + 1e-9)


@entry("forecast-coverage", f"{BY_HAND}; with a support, the exact solution", full=True)
def coverage(evidence: Evidence) -> None:
    """Of 330 seeded records in Burgers rock, at least 90 % have the truth in their forecast's band:
    both of those that determine every key, and of those that do not. An open end counts only up to
    its number. With determined keys, the band is about as wide as the errors ask.
    """
    kinds = {"Bare": _trials(bare, 300), "Lined or bolted": _trials(supported, 30)}
    trials = [one for own in kinds.values() for one in own]
    determined = [one for one in trials if not one.has_open_keys]
    _holds(evidence, "all keys determined", determined)
    _holds(evidence, "some keys open", [one for one in trials if one.has_open_keys])
    # For normal errors of a known size it is 1.96/0.674 = 2.9. A scatter that is estimated adds.
    ratio = np.median([one.width / 2 / one.error for one in determined])
    evidence.at_most("half width over error, the median with determined keys", float(ratio), 5)
    evidence.at_most("open ends with determined keys", sum(x.has_open_end for x in determined), 0)
    _rows(evidence, kinds)


@entry("forecast-wander", BY_HAND, full=True)
def wander(evidence: Evidence) -> None:
    """Of 200 seeded records whose gauge's error lasts from one reading to the next, at least 90 %
    have the truth in their forecast's band. So have 90 % of those whose fit raises no doubt.
    """
    trials = _trials(wandering, 200)
    quiet = [one for one in trials if not one.is_in_doubt]
    _holds(evidence, "all records", trials)
    _holds(evidence, "with no doubt raised", quiet)
    ratio = np.median([one.width / 2 / one.error for one in trials])
    evidence.at_most("half width over error, the median", float(ratio), 5)
    _rows(evidence, {"No doubt": quiet, "In doubt": [x for x in trials if x.is_in_doubt]})


@entry("forecast-ends", "a scan of the Kelvin time, with linear least squares", full=True)
def ends(evidence: Evidence) -> None:
    """Of 60 seeded records of a bare circle, take those with open keys. Of their bands' closed
    ends, 90 % lie where a scan of all the sets that fit puts them, within a tenth of the band.
    At most a tenth of the upper ends that the scan finds are called open.
    """
    gaps, called_open = [], []
    for number in range(60):
        record = bare(np.random.default_rng([SEED, number]))
        found, squares = record.fit()
        if found.undetermined:
            forecast, scanned = found.forecasts[0], np.array(scanned_band(record, squares))
            band, is_open = forecast.band[:, -1], forecast.is_open[:, -1]
            gaps += (np.abs(band - scanned) / np.ptp(scanned))[~is_open].tolist()
            if scanned[1] < 100 * record.truth:
                called_open.append(is_open[1])
    evidence.at_most("the gap that 90 % of the ends are within", float(np.quantile(gaps, 0.9)), 0.1)
    evidence.at_most("share called open", float(np.mean(called_open)), 0.1)
    evidence.say(
        f"Of {len(gaps)} closed ends, half are within {percent(float(np.median(gaps)))} of the "
        f"band's width from the scan's, and the worst is {percent(max(gaps))} from it."
    )


@entry(
    "forecast-elements", "readings from a solve with known values, and seeded scatter", full=True
)
def elements(evidence: Evidence) -> None:
    """Where the elements search, at least 90 % of 12 seeded records have the truth in their band:
    circles in power-law rock, and the bench of a horseshoe from the readings in its heading.
    """
    kinds = {"Power law": _trials(power_law, 8), "Horseshoe": _trials(section, 4)}
    trials = [one for own in kinds.values() for one in own]
    _holds(evidence, "by elements", trials)
    evidence.at_most(
        "share with an open end", float(np.mean([x.has_open_end for x in trials])), 0.5
    )
    _rows(evidence, kinds)
