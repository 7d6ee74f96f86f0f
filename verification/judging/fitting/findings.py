"""What a fit shows: each value with its interval, and each gauge beside the fit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fem.arrays import Array, Mask
from verification.cases.table import Case
from verification.cases.unknowns import Unknown
from verification.judging.assessment import Check
from verification.judging.fitting.forecast import SIDES, Crossing, Forecast
from verification.judging.verdict import Verdict
from verification.readers.measurements import Against, Measurements

# The root mean square of the residuals, over that of the readings, beyond which a fit is poor.
POOR = 0.1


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


@dataclass(repr=False)
class Findings:
    """case: with the fitted values. doubts: what is amiss, to be said first.

    correlations: between the estimates' coordinates. A poor fit has no forecasts and no crossings.
    judged_until: in s, for a creep case with some demand. open_from: in s, from when the readings
    leave some forecast an open end; zero if that forecast is not against time.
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
    open_from: float | None = None

    @property
    def undetermined(self) -> list[str]:
        return [one.unknown.name for one in self.estimates if not one.is_determined]

    @property
    def spreads_are_cut(self) -> bool:
        """Every key has an interval, and yet sets of keys beyond them may fit and go further."""
        is_open = self.open_from is not None and self.open_from <= (self.judged_until or math.inf)
        return is_open and self.passed and not self.undetermined

    @property
    def is_poor(self) -> bool:
        return self.misfit > POOR

    @property
    def passed(self) -> bool:
        confirmed = self.confirmation is None or self.confirmation.passed
        failed = self.verdict and self.verdict.accuracy == "failed"
        return not self.is_poor and confirmed and not failed

    def show_until(self, end: float | None) -> None:
        """Cuts off the forecasts, which reach as far as the design is judged."""
        if end and all(one.wanted.against is Against.TIME for one in self.forecasts):
            self.forecasts = [one.until(end) for one in self.forecasts]
