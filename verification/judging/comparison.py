"""What a comparison found."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fem.arrays import Array
from verification.cases.errors import InputError
from verification.judging.assessment import Check
from verification.judging.diagnosis import Mistake, diagnose, error_scale
from verification.methods.reference import Reference
from verification.readers.observations import Series


@dataclass(frozen=True, eq=False)
class Difference:
    """A series and the reference at its rows; scale is what the errors are shares of."""

    series: Series
    expected: Array
    scale: float

    @property
    def errors(self) -> Array:
        return np.abs(self.series.values - self.expected) / self.scale

    def as_json(self) -> dict[str, Any]:
        worst = int(self.errors.argmax())
        place = self.series.places[worst]
        where = (
            {"time": place}
            if self.series.in_time
            else {"radius": np.hypot(*place), "x": place[0], "y": place[1]}
        )
        return {
            "points": len(self.expected),
            "largest_error": self.errors[worst],
            "rms_error": np.sqrt(np.mean(self.errors**2)),
            "scale": self.scale,
            "at": where,
            "value": self.series.values[worst],
            "reference": self.expected[worst],
        }


@dataclass(repr=False)
class Differences:
    """readings: how the file was understood. omissions: what of it was not compared.

    diagnosis: known mistakes that explain a failure.
    """

    path: Path
    reference: Reference
    differences: list[Difference]
    checks: list[Check]
    readings: list[str]
    omissions: list[str]
    diagnosis: list[Mistake]

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)


def judge_file(
    path: Path,
    series: list[Series],
    reference: Reference,
    limit: float,
    notes: list[str],
    omissions: list[str],
) -> Differences:
    """limit: the largest error that passes. notes, omissions: what reading the file gave."""
    series = [one for one in series if _is_known(one, reference, omissions)]
    if not series:
        raise InputError(
            f"{path}: {reference.method} gives none of its quantities; check --column and --method"
        )
    differences = [found for one in series if (found := _difference(one, reference, omissions))]
    checks = [Check(one.series.quantity, float(one.errors.max()), limit) for one in differences]
    if len(differences) < len(series):
        checks.append(Check("no row lies in the rock", 1.0 + limit, limit))
    if sideways := max(one.sideways for one in series):
        if reference.solution.sample:
            omissions.append("Only the radial part of the displacement is compared.")
        else:
            checks.append(Check("tangential displacement", sideways, limit))
    worst = max(check.error for check in checks)
    mistakes = diagnose(series, reference, limit, worst) if worst > limit else []
    return Differences(
        path,
        reference,
        differences,
        checks,
        list(dict.fromkeys(notes)),
        list(dict.fromkeys(omissions)),
        mistakes,
    )


def _is_known(series: Series, reference: Reference, notes: list[str]) -> bool:
    probe = (
        np.zeros(1)
        if series.in_time
        else np.array([[1.5 * reference.case.radius, 0], [5 * reference.case.radius, 0]])
    )
    known = not np.isnan(reference.at(Series(series.quantity, np.zeros(len(probe)), probe))).all()
    if not known:
        notes.append(
            f"{series.quantity} is not compared: {reference.method} does not give it there."
        )
    return known


def _difference(series: Series, reference: Reference, notes: list[str]) -> Difference | None:
    expected = reference.at(series)
    known = ~np.isnan(expected)
    if not known.all():
        notes.append(
            f"{np.sum(~known):,} rows lie in the opening or outside the model, and were passed "
            "over."
        )
    if not known.any():
        return None
    return Difference(
        series.only(known),
        expected[known],
        error_scale(series.quantity, expected, reference.in_situ),
    )
