"""Least squares within bounds, from several starts."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from fem.arrays import Array
from verification.cases.errors import InputError, KeyProblemError, UnsolvedError
from verification.cases.reading import case_from
from verification.cases.table import Case
from verification.cases.unknowns import Unknown
from verification.judging.fitting.findings import POOR
from verification.judging.fitting.intervals import rows_of
from verification.judging.quantities import percent, title
from verification.methods import progress
from verification.methods.predictions.predictor import Predictor
from verification.readers.measurements import Measurements

# Other starts lie within this factor of the case's own value, unless a range is given.
SPREAD = 30.0
# By formula: the points that are tried, and the best of them that are followed down.
SCREENED, FOLLOWED = 32, 4
# A formula's answers are quick to repeat and may be long, so only the latest are kept.
KEPT = 40


@dataclass(frozen=True)
class Trial:
    """A case with its unknowns at some coordinates. It can be sent to another process."""

    source: dict[str, Any]
    origin: str
    unknowns: Sequence[Unknown]
    wanted: Sequence[Measurements]
    predictor: Predictor

    def case_at(self, coordinates: Array) -> Case:
        pairs = zip(self.unknowns, coordinates.tolist(), strict=True)
        changes = {key: one.written(one.value(at)) for one, at in pairs for key in one.keys}
        return case_from(self.source, self.origin, changes)

    def bounds(self) -> Array:
        """(2, unknowns) the coordinates at the ends of each range."""
        ends = [[one.coordinate(one.low), one.coordinate(one.high)] for one in self.unknowns]
        return np.transpose(ends)

    def reach(self, at: Array) -> Array:
        """(2, unknowns) how far each coordinate can go before another key forbids it."""

        def is_valid(number: int, coordinate: float) -> bool:
            try:
                return bool(self.case_at(np.where(np.arange(len(at)) == number, coordinate, at)))
            except InputError:
                return False

        ends = self.bounds()
        for (side, number), end in np.ndenumerate(ends):
            valid = at[number]
            while not is_valid(number, end) and abs(end - valid) > 1e-4:
                middle = (valid + end) / 2
                valid, end = (middle, end) if is_valid(number, middle) else (valid, middle)
            ends[side, number] = end
        return ends

    def __call__(self, coordinates: Array) -> Array | str:
        """All predictions in a row, or the reason why there are none."""
        try:
            with progress.silenced(), np.errstate(all="ignore"):
                found = self.predictor.predict(self.case_at(coordinates), self.wanted).values
        except (InputError, KeyProblemError, ArithmeticError, np.linalg.LinAlgError) as reason:
            return str(reason)
        values = np.concatenate(found)
        return values if np.isfinite(values).all() else "the answer is not a finite number"


@dataclass
class Search:
    """weights: (n,) for the trial's rows; zero for those that take no part.

    each: maps the trial over some points, perhaps side by side on `jobs` cores.
    correction: what is added to the trial's values, to make them the fullest method's.
    """

    trial: Trial
    weights: Array
    each: Callable[[Trial, Sequence[Array]], Iterable[Array | str]] = map
    jobs: int = 1
    correction: Array | float = 0.0
    rivals: list[tuple[Array, float]] = field(default_factory=list)
    _known: dict[bytes, Array | str] = field(default_factory=dict)
    _best: float = math.inf
    _solves: int = 0

    def __post_init__(self) -> None:
        wanted = self.trial.wanted
        self.low, self.high = self.trial.bounds()
        self._used = self.weights > 0
        self.readings = np.concatenate([one.values for one in wanted])
        self._late = [
            own for one, own in zip(wanted, rows_of(wanted), strict=True) if one.since_first
        ]

    def values(self, points: Sequence[Array]) -> list[Array]:
        """Of the trial alone; NaN where it has no answer."""
        new = [at for at in points if at.tobytes() not in self._known]
        for at, found in zip(new, self.each(self.trial, new), strict=True):
            self._known[at.tobytes()] = found
            self._solves += 1
            if not isinstance(found, str):
                self._best = min(self._best, self.misfit(found))
            best = f", off by {percent(self._best)} at best" if self._best < math.inf else ""
            progress.note(f"{self._solves} solves by {title(self.trial.predictor.method)}{best}")
        known = [self._known[at.tobytes()] for at in points]
        if self.trial.predictor.is_exact:
            self._known = dict([*self._known.items()][-KEPT:])
        return [self.weights * np.nan if isinstance(one, str) else one for one in known]

    def zeroed(self, differences: Array) -> Array:
        """A gauge that was set late has a zero of its own."""
        differences = differences.copy()
        for own in self._late:
            differences[own] -= differences[own][self._used[own]].mean()
        return differences

    def weighed(self, differences: Array) -> Array:
        """Of the rows that take part."""
        return (self.zeroed(differences) * self.weights)[self._used]

    def residuals(self, values: Array) -> Array:
        return self.weighed(values + self.correction - self.readings)

    def misfit(self, values: Array) -> float:
        """The root mean square residual, over the largest reading."""
        return float(np.nan_to_num(np.sqrt(np.mean(self.residuals(values) ** 2)), nan=math.inf))

    def _neighbours(self, at: Array, step: float) -> list[Array]:
        """One along each coordinate, on the other side where a bound is in the way."""
        steps = np.minimum(abs(step), (self.high - self.low) / 3) * np.sign(step)
        steps[(at + steps > self.high) | (at + steps < self.low)] *= -1
        return list(at + np.diag(steps))

    def slopes(self, at: Array, is_central: bool = False) -> Array:
        """(n, unknowns)."""
        sides: list[Array] = []
        for sign in (1, -1):
            if not sides or is_central or np.isnan(sides[0]).any():
                others = self._neighbours(at, sign * self.trial.predictor.step)
                here, *there = self.values([at, *others])
                sides.append((np.array(there) - here).T / np.diagonal(np.array(others) - at))
        return np.ma.masked_invalid(sides).mean(axis=0).filled(0)

    def descend(self, start: Array) -> Array:
        """scipy takes its first step and its tolerance from the size of the start, so that is 1."""
        predictor, margin = self.trial.predictor, 1e-3 * np.minimum(self.high - self.low, 1)
        inside = start.clip(self.low + margin, self.high - margin)
        start = inside if np.isfinite(self.values([inside])[0]).all() else start
        unit = np.full(len(start), len(start) ** -0.5)

        def residuals(x: Array) -> Array:
            at = start + (x - unit)
            spare = self._neighbours(at, predictor.step) if self.jobs > len(at) else []
            return self.residuals(self.values([at, *spare])[0])

        def slopes(x: Array) -> Array:
            return np.column_stack([*map(self.weighed, self.slopes(start + (x - unit)).T)])

        found = scipy.optimize.least_squares(
            residuals,
            unit,
            slopes,
            (self.low - start + unit, self.high - start + unit),
            ftol=1e-9 if predictor.is_exact else 2e-3,
            xtol=1e-9 if predictor.is_exact else 1e-3,
            gtol=1e-14,
            max_nfev=80 if predictor.is_exact else 25,
        )
        self.rivals.append((start + (found.x - unit), 2 * found.cost))
        return self.rivals[-1][0]

    def best(self, start: Array) -> Array:
        """By elements, a second start is followed only while the fit is not good."""
        is_exact = self.trial.predictor.is_exact
        points = [start, *self._starts(start, SCREENED if is_exact else 2 * max(self.jobs, 3) - 1)]
        misfits = [self.misfit(values) for values in self.values(points)]
        order = [n for n in np.argsort(misfits).tolist() if misfits[n] < math.inf]
        if not order:
            raise UnsolvedError(
                f"{self.trial.origin}: no start of the fit has an answer, the case's own since "
                f"{self._known[start.tobytes()]}; give other values, or ranges"
            )
        best = order[: FOLLOWED if is_exact else 2]
        for number in dict.fromkeys([*best, 0] if 0 in order else best):
            self.descend(points[number])
            if not is_exact and self._best < POOR / 5:
                break
        return min(self.rivals, key=lambda rival: rival[1])[0]

    def _starts(self, start: Array, count: int) -> Array:
        """A seeded Latin hypercube."""
        spread = math.log(SPREAD) if self.trial.predictor.is_exact else math.log(SPREAD) / 2
        reach = np.array([math.inf if one.is_ranged else spread for one in self.trial.unknowns])
        low, high = np.maximum(self.low, start - reach), np.minimum(self.high, start + reach)
        random = np.random.default_rng(0)
        shares = (np.array([random.permutation(count) for _ in start]).T + 0.5) / count
        return low + shares * (high - low)
