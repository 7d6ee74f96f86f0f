"""A fit by the quickest method that applies, brought into agreement with the fullest."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from analytic.problem import OutOfRangeError
from fem.arrays import Array
from fem.compiled.threads import one_blas_thread
from verification.cases.errors import InputError, KeyProblemError, NotApplicableError, UnsolvedError
from verification.cases.reading import input_error
from verification.cases.table import Case
from verification.judging.assessment import Check
from verification.judging.fitting.findings import POOR
from verification.judging.fitting.intervals import Optimum, Region, agreement_of, rows_of
from verification.judging.quantities import title
from verification.methods import progress
from verification.methods.predictions.predictor import Prediction, Predictor
from verification.methods.solution import Solution
from verification.workflows.fitting.region import region_of
from verification.workflows.fitting.search import Search, Trial
from verification.workflows.workers import side_by_side

# Over the largest reading. Where the readings scatter, half of their scatter is allowed.
AGREEMENT = 5e-3
MOST_CORRECTIONS = 3


@dataclass(frozen=True)
class Confirmed:
    best: Optimum
    predictor: Predictor
    check: Check
    solved: tuple[Case, Solution] | None
    region: Region | None = None


def confirmed_fit(
    trial: Trial, count: int, weights: Array, quick: Sequence[Predictor], jobs: int
) -> Confirmed:
    """trial: with the fullest method; its first `count` sets are measured, and the rest forecast.

    Where a formula turns out not to hold, as after bolts yield, the next method takes over.
    """
    at = np.array([one.coordinate(one.start) for one in trial.unknowns])
    found, reason = None, "no method applies"
    for predictor in quick:
        own = replace(trial, predictor=predictor)
        try:
            with one_blas_thread(), side_by_side(jobs if predictor.is_slow else 1) as each:
                _check_applies(own, at)
                search = Search(own, weights, each, jobs if predictor.is_slow else 1)
                found = _confirmed(search, search.best(at), trial, count)
                found = _explored(search, found, count)
        except (NotApplicableError, OutOfRangeError) as error:
            reason = f"{title(predictor.method)} does not give these readings: {error}"
            continue
        except KeyProblemError as error:
            raise input_error(trial.origin, error) from None
        if found.check.passed or not predictor.is_exact:
            break
        at = found.best.coordinates
    if not found:
        raise InputError(f"{trial.origin}: {reason}")
    return found


def _check_applies(trial: Trial, at: Array) -> None:
    """A start at which the ground falls says nothing against the method."""
    with suppress(ArithmeticError):
        found = trial.predictor.predict(trial.case_at(at), trial.wanted).values
        for one, values in zip(trial.wanted, found, strict=True):
            if one.series and np.isnan(values).any():
                x, y = one.at[np.isnan(values).argmax()]
                raise NotApplicableError(
                    f"it has no {one.quantity.replace('_', ' ')} at ({x:.4g} m, {y:.4g} m); remove "
                    "that row, or check --centre"
                )


def _confirmed(search: Search, at: Array, full: Trial, count: int) -> Confirmed:
    """A coarse mesh's values are shifted onto the fullest method's, and fitted again."""
    quick = search.trial.predictor
    wanted = full.wanted[:count] if quick.is_exact else full.wanted
    for attempt in range(MOST_CORRECTIONS + 1):
        progress.note(f"confirming by {title(full.predictor.method)}")
        try:
            prediction = full.predictor.predict(full.case_at(at), wanted)
        except ArithmeticError as reason:
            raise UnsolvedError(
                f"{full.origin}: the fit cannot be confirmed, since {title(full.predictor.method)} "
                f"has no answer at the fitted values: {reason}"
            ) from None
        own, true = search.values([at])[0], np.concatenate(prediction.values)
        true = np.append(true, own[len(true) :])
        error = math.sqrt(np.mean(search.weighed(true - own - search.correction) ** 2))
        bands = 0 * true if quick.is_exact else _bands(prediction, full, true)
        allowed = max(AGREEMENT, search.misfit(own) / 2, (bands * search.weights).max())
        if error <= allowed or quick.is_exact or attempt == MOST_CORRECTIONS:
            break
        search.correction, search.rivals = true - own, []
        at = search.descend(at)

    subject = "the fitted readings"
    name = f"{quick.method} against {full.predictor.method}: fitted readings"
    check = Check(name, error, allowed, quick.method, full.predictor.method, subject)
    slopes = search.slopes(at, is_central=True)
    if not quick.is_exact:  # the small gap that is left goes into the band
        gap = true - own - search.correction
        search.correction, bands = true - own, np.copysign(np.hypot(bands, gap), true)
    best = Optimum(at, search.rivals, own + search.correction, slopes, bands, search.weights)
    return Confirmed(best, quick, check, prediction.solved)


def _explored(search: Search, found: Confirmed, count: int) -> Confirmed:
    """With all the sets of keys that fit as well, if there is a fit."""
    agreement = agreement_of(search.trial.wanted, count, found.best, found.predictor)
    if agreement.misfit > POOR:
        return found
    return replace(found, region=region_of(search, found.best, agreement.allowance))


def _bands(prediction: Prediction, full: Trial, values: Array) -> Array:
    """(n,) the fullest method's own error."""
    bands = np.zeros(len(values))
    known = prediction.solved[1].convergence if prediction.solved else {}
    for one, own in zip(full.wanted, rows_of(full.wanted), strict=True):
        if band := known.get(one.quantity, known.get("wall_displacement")):
            bands[own] = band.index * values[own]
    return bands
