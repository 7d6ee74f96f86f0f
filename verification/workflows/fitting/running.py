"""The `fit` command: the values of some keys at which a case meets measurements."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fem.arrays import Array
from fem.compiled.threads import core_count
from verification.cases import units
from verification.cases.creep import CreepCase
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import InputError, NotApplicableError
from verification.cases.reading import load_case
from verification.cases.rocks.hoek_brown import HoekBrownModel
from verification.cases.rocks.unified import StrengthKeys
from verification.cases.table import Case
from verification.cases.text import listed
from verification.cases.unknowns import Unknown, table_of, unknowns_of
from verification.judging.fitting.findings import Findings
from verification.judging.fitting.forecast import (
    crossing,
    end_of,
    horizon_of,
    thresholds_of,
    to_forecast,
)
from verification.judging.fitting.intervals import judge_fit
from verification.judging.quantities import shown_time
from verification.methods import progress
from verification.methods.predictions import specimens, tunnels
from verification.methods.predictions.predictor import Predictor
from verification.readers.choices import Choices
from verification.readers.measured.sorting import measurements_in
from verification.readers.measured.vocabulary import GAUGE, vocabulary_of
from verification.readers.measurements import Against, Measurements
from verification.readers.reading import read_file
from verification.report.pages import fit as page
from verification.workflows.fitting.confirming import Confirmed, confirmed_fit
from verification.workflows.fitting.design import verdict_at_the_fit
from verification.workflows.fitting.marking import marked_case, replaced_in
from verification.workflows.fitting.search import Trial
from verification.workflows.fitting.weighing import weights_of
from verification.workflows.outcome import Outcome

STRENGTH_KEYS = {*StrengthKeys.model_fields, "intact_strength", "mi", "gsi", "mb", "s", "a"}


class Fit(Findings, Outcome):
    page = page

    @property
    def satisfies_strict(self) -> bool:
        sound = self.verdict is None or self.verdict.satisfies_strict
        return self.passed and sound and not (self.doubts or self.undetermined)


def fit(
    case: str | Path | Mapping[str, Any] | Case,
    file: str | Path,
    free: Sequence[str],
    *,
    hold_back: int | str | None = None,
    until: str | None = None,
    jobs: int | None = None,
    **file_flags: Any,
) -> Fit:
    """Fit the free keys to a file of measurements. The arguments are the command's flags.

    free: such as ["rock.b", "rock.cohesion=1..5 MPa"]. file_flags: as for `compare`, and `zero`,
    `rows` and `gauges`, such as {"A": "crown", "B": "horizontal_closure"}.
    """
    case, path = load_case(case), Path(file)
    unknowns = unknowns_of(case, [free] if isinstance(free, str) else free)
    load_case(case, {key: one.written(one.start) for one in unknowns for key in one.keys})
    choices = choices_of(file_flags)
    reading = read_file(path, choices, vocabulary_of(case))
    fields = {key.rpartition(".")[2] for one in unknowns for key in one.keys}
    measured = measurements_in(reading, choices, case, fields <= STRENGTH_KEYS)
    _check_times(case, path, measured)
    horizon = _time(until) if until else None
    ahead = to_forecast(case, measured, horizon)
    weights = weights_of(path, measured, ahead, hold_back, len(unknowns))
    predictors = _predictors(case, measured, unknowns)

    progress.begin("fit")
    judged, found = fitted(case, unknowns, measured, ahead, weights, predictors, jobs)
    outcome = Fit(**vars(judged))
    outcome.file, outcome.method = path.name, found.predictor.method
    outcome.readings = [*dict.fromkeys(reading.headers.notes)]
    outcome.confirmation = found.check
    outcome.doubts += reading.headers.doubts
    outcome.notes[:0] = dict.fromkeys(reading.headers.cautions)
    if found.solved:
        outcome.verdict = verdict_at_the_fit(outcome, predictors[-1].method, *found.solved, horizon)
    if measured[0].is_laboratory:
        rock = table_of(case, unknowns[0].keys[0])[0]
        if isinstance(rock, HoekBrownModel) and rock.mi:
            outcome.notes.append(specimens.INTACT)
        outcome.notes.append(
            "These are a specimen's values; a jointed rock mass is weaker and softer. An interval "
            "is that of the mean, and says nothing of how the rock varies from place to place."
        )
    elif outcome.forecasts:
        outcome.show_until(horizon)
        _look_ahead(outcome, horizon_of(case, measured, horizon), found.predictor.is_exact)
    if replaced := replaced_in(case, outcome):
        outcome.notes.append(
            f"The fitted case leaves out what [uncertain] gave for {listed(replaced)}, and has the "
            "fit's own spread where there is one."
        )
    if outcome.spreads_are_cut:
        outcome.notes.append(
            "The fitted case is marked as in doubt, since its spreads cannot hold an open end."
        )
    outcome.case = marked_case(outcome)
    marked = outcome.case.fitted.undetermined if outcome.case.fitted else ()
    if earlier := [name for name in marked if name not in [one.name for one in unknowns]]:
        outcome.notes.append(
            f"An earlier fit did not determine {listed(earlier)}. These bands take that as known, "
            "so they may be far too narrow."
        )
    return outcome


def fitted(
    case: Case,
    unknowns: Sequence[Unknown],
    measured: Sequence[Measurements],
    ahead: Sequence[Measurements],
    weights: Array,
    predictors: Sequence[Predictor],
    jobs: int | None,
) -> tuple[Findings, Confirmed]:
    """The values and the forecasts. predictors: from the quickest to the one that confirms."""
    *quick, fullest = predictors
    trial = Trial(case.source, case.origin, unknowns, [*measured, *ahead], fullest)
    found = confirmed_fit(trial, len(measured), weights, quick, jobs or core_count())
    at = found.best.coordinates
    unknowns = [
        replace(one, low=one.value(low), high=one.value(high))
        for one, (low, high) in zip(unknowns, trial.reach(at).T, strict=True)
    ]
    judged = judge_fit(
        trial.case_at(at), unknowns, measured, ahead, found.best, found.predictor, found.region
    )
    if found.predictor.is_exact:
        _open_after_yield(judged)
    return judged, found


def choices_of(flags: Mapping[str, Any]) -> Choices:
    """--column takes three words for the column of names."""
    given = Choices(**{name: value for name, value in flags.items() if value is not None})
    columns = {
        GAUGE if name in ("point", "specimen") else name: header
        for name, header in given.columns.items()
    }
    return replace(given, columns=columns)


def _open_after_yield(found: Findings) -> None:
    """The formula's bolts never yield. From when they can, it sets no upper end to the movement."""
    if not (isinstance(found.case, CreepCase) and found.case.bolts):
        return
    for force in (one for one in found.forecasts if one.wanted.quantity == "bolt_force"):
        can_yield = np.logical_or.accumulate(force.sizes()[1] >= found.case.bolts.yield_force)
        for one in found.forecasts:
            one.is_open[1] |= can_yield & (one is not force)


def _time(text: str) -> float:
    try:
        if (time := units.quantity(text, units.TIME)) > 0:
            return time
        raise ValueError("give a time above zero")
    except ValueError as error:
        raise InputError(f"--until: {error}") from None


def _check_times(case: Case, path: Path, measured: Sequence[Measurements]) -> None:
    for one in measured:
        is_undated = one.against in (Against.END, Against.PLACE)
        if is_undated and case.fitted and case.fitted.lengthened:
            raise InputError(
                f"{case.origin}: times: an earlier fit added the last, and the readings of "
                f"{path.name} would be taken at it; end them at the readings' own time, and remove "
                "fitted.lengthened"
            )
        if (
            isinstance(case, DeepTunnelCase)
            and one.against is Against.TIME
            and not one.is_laboratory
        ):
            if not end_of(case):
                raise InputError(
                    f"{path}: its readings run against time, and no stage of the case takes any; "
                    "give them by stage, or use rock that creeps"
                )
            if one.at.max() > end_of(case) * (1 + 1e-9):
                raise InputError(
                    f"{case.origin}: stages: they end after {shown_time(end_of(case))}, and the "
                    f"readings after {shown_time(one.at.max())}; lengthen the last wait"
                )


def _predictors(
    case: Case, measured: Sequence[Measurements], unknowns: Sequence[Unknown]
) -> list[Predictor]:
    if not measured[0].is_laboratory:
        assert isinstance(case, DeepTunnelCase | CreepCase)
        return tunnels.predictors(case)
    keys = [key for one in unknowns for key in one.keys]
    try:
        for key in keys:
            specimens.rock_tested(case, key)
    except NotApplicableError as reason:
        raise InputError(f"{case.origin}: --free: {reason}; drop it") from None
    return specimens.predictors(keys[0])


def _look_ahead(found: Findings, horizon: float, is_exact: bool) -> None:
    """Finds when each limit is reached, and ends the forecasts where they are of no more use."""
    by_name = {one.wanted.quantity: one for one in found.forecasts}
    found.crossings = [
        crossing(one, by_name[one.quantity], is_exact) for one in thresholds_of(found.case)
    ]
    if found.forecasts[0].wanted.against is not Against.TIME:
        return
    ends = [1.1 * (one.latest or one.expected or 0) for one in found.crossings]
    end = max([horizon, *ends])
    for one in found.crossings:
        if (
            is_exact
            and one.threshold.quantity == "bolt_force"
            and one.threshold.is_yield
            and one.expected
        ):
            end = min(end, 1.02 * one.expected)
            found.notes.append(
                "The forecast ends where the bolts yield; run the fitted case to go on."
            )
            found.crossings = [
                other
                if other is one
                else crossing(other.threshold, by_name[other.threshold.quantity].until(end), True)
                for other in found.crossings
            ]
    found.forecasts = [one.until(end) for one in found.forecasts]
    for one in found.crossings:
        is_bolt = one.threshold.quantity.endswith("bolt_force") and one.threshold.is_yield
        if is_exact and is_bolt and one.earliest is not None and one.earliest <= end:
            found.notes.append(
                "The exact solution's bolts never yield. From when they can, it sets no upper end "
                "to the movement."
            )
