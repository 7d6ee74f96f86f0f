"""The keys of [uncertain] as random variables, tied together by a Gaussian copula."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from fem.arrays import Array, Mask
from verification.cases import units
from verification.cases.dotted_keys import place_of, rules_of, unit_as_written, written_at
from verification.cases.errors import KeyProblemError
from verification.cases.table import Case, Correlation, Uncertainty
from verification.cases.text import listed, suggest

SETTINGS = ("mesh", "solver", "design", "bounds", "safety", "fitted", "uncertain", "correlations")
# A draw is solved as it is written, so that its case file gives the same answer.
DIGITS = 8
# Correlations that leave less than this of some combination's variance cannot be sampled.
LEAST_EIGENVALUE = 1e-10


@dataclass(frozen=True)
class Variable:
    """One key, or several joined by + that share a value. In SI.

    least, most: what a case may give. unit: the one that it is shown and written in.
    """

    name: str
    distribution: str
    mean: float
    deviation: float
    least: float
    most: float
    unit: str
    unit_size: float

    def at(self, scores: Array) -> Array:
        """The values that are as rare as these values of a standard normal variable."""
        if self.distribution == "lognormal":
            variance = math.log1p((self.deviation / self.mean) ** 2)
            return self.mean * np.exp(math.sqrt(variance) * scores - variance / 2)
        if self.distribution == "uniform":
            return self.mean + math.sqrt(3) * self.deviation * (2 * ndtr(scores) - 1)
        return self.mean + self.deviation * scores

    def coordinate(self, scores: Array) -> Array:
        """Of unit spread, and one in which answers are smooth. It stops at the range's ends."""
        if self.distribution == "lognormal":
            return scores
        values = self.at(scores).clip(self.least, self.most)
        return (values - self.mean) / (self.deviation or 1)

    def written(self, value: float, digits: int = DIGITS) -> float | str:
        number = f"{value / self.unit_size:.{digits}g}"
        return f"{number} {self.unit}" if self.unit else float(number)


@dataclass(frozen=True)
class Variables:
    """mixing: (keys, keys), from independent standard normal scores to the keys' own."""

    each: Sequence[Variable]
    mixing: Array

    def __len__(self) -> int:
        return len(self.each)

    def scores(self, points: Array) -> Array:
        """points: (n, keys) of independent standard normal variables."""
        return points @ self.mixing.T

    def values(self, points: Array) -> Array:
        scores = self.scores(points).T
        return np.column_stack([one.at(x) for one, x in zip(self.each, scores, strict=True)])

    def coordinates(self, scores: Array) -> Array:
        pairs = zip(self.each, scores.T, strict=True)
        return np.column_stack([one.coordinate(x) for one, x in pairs])

    def outside(self, points: Array) -> Mask:
        """(n, keys): whether a value is beyond what a case may give."""
        least, most = np.transpose([(one.least, one.most) for one in self.each])
        return np.not_equal(values := self.values(points), values.clip(least, most))

    def changes(self, point: Array) -> dict[str, Any]:
        """That make the case at one point (keys,), in which nothing is uncertain."""
        changes: dict[str, Any] = {"uncertain": None, "correlations": None}
        for one, value in zip(self.each, self.values(point[None])[0], strict=True):
            changes |= dict.fromkeys(one.name.split("+"), one.written(value))
        return changes


def variables_of(case: Case) -> Variables:
    """Raises KeyProblemError."""
    each = [_variable(case, name, table) for name, table in case.uncertain.items()]
    keys = [key for one in each for key in one.name.split("+")]
    for key in (key for key in keys if keys.count(key) > 1):
        raise KeyProblemError(f'uncertain."{key}"', "it is named twice; drop one")
    return Variables(each, _mixing(each, case.correlations))


class _Key(NamedTuple):
    value: float
    dimension: units.Dimension | None
    least: float = -math.inf
    most: float = math.inf


def _variable(case: Case, name: str, table: Uncertainty) -> Variable:
    where = f'uncertain."{name}"'
    try:
        first, *others = (_key(case, key) for key in name.split("+"))
    except KeyProblemError as error:
        raise KeyProblemError(where, error.problem) from None
    if any(one.dimension is not first.dimension for one in others):
        raise KeyProblemError(where, "keys that share a value need the same unit; part them")
    if any(not math.isclose(one.value, first.value, rel_tol=1e-5) for one in others):
        raise KeyProblemError(where, "the case gives these keys unlike values; part them")
    unit = unit_as_written(case, name, first.dimension) if first.dimension else ""
    size = units.factor(unit, first.dimension) if first.dimension else 1.0
    least = max(one.least for one in (first, *others))
    most = min(one.most for one in (first, *others))
    variable = Variable(name, table.distribution, first.value, 0.0, least, most, unit, size)
    try:
        return _with_spread(variable, table, first.dimension)
    except KeyProblemError as error:
        raise KeyProblemError(f"{where}.{error.key}", error.problem) from None


def _key(case: Case, key: str) -> _Key:
    if key.split(".")[0] in SETTINGS:
        raise KeyProblemError(key, "it is a setting, and no property of the job; remove it")
    table, name, value = place_of(case, key)
    written = written_at(case, key)
    if isinstance(table, tuple) and isinstance(value, float):  # such as a point's x
        return _Key(value, _dimension_of(written))
    if isinstance(table, tuple | dict) or not (value is None or type(value) is float):
        raise KeyProblemError(key, "it is not a number that varies freely; remove it")
    dimension, least, most = rules_of(table, name, key)
    if value is None or math.isinf(value):
        raise KeyProblemError(key, "the case gives it no value; give its mean there")
    return _Key(value, dimension or _dimension_of(written), least, most)


def _dimension_of(written: Any) -> units.Dimension | None:
    match = units.NUMBER_AND_UNIT.fullmatch(units.normalise(str(written)))
    unit = match[2] if match else None
    known = (*units.DIMENSIONS, units.STRAIN)
    return next((one for one in known if unit and units.is_unit(unit, one)), None)


def _with_spread(
    variable: Variable, table: Uncertainty, dimension: units.Dimension | None
) -> Variable:
    mean = variable.mean
    if table.deviation is None:
        low, high = (_value(key, getattr(table, key), dimension) for key in ("low", "high"))
        if not low < high:
            raise KeyProblemError("high", "it is not above low; give the low end first")
        if not low <= mean <= high:
            own = variable.written(mean, 4)
            raise KeyProblemError("low", f"the case's own {own} is not from low to high; mend one")
        return replace(variable, mean=(low + high) / 2, deviation=(high - low) / math.sqrt(12))
    deviation = _deviation(table.deviation, mean, dimension)
    if deviation < 0:
        raise KeyProblemError("deviation", "it is below zero; give a standard deviation")
    if table.distribution == "lognormal" and mean <= 0:
        raise KeyProblemError("distribution", "lognormal needs a mean above zero; choose another")
    return replace(variable, deviation=deviation)


def _deviation(given: Any, mean: float, dimension: units.Dimension | None) -> float:
    """A percentage is of the mean, unless the key itself is one."""
    match = units.NUMBER_AND_UNIT.fullmatch(units.normalise(str(given)))
    if not (match and match[2] == "%") or dimension is units.STRAIN:
        return _value("deviation", given, dimension)
    if not mean:
        raise KeyProblemError("deviation", "a share of a mean of zero is none; give its own size")
    share = units.to_float(match[1]) / 100
    if not share < 100:
        raise KeyProblemError("deviation", f"{given!r} is beyond any physical size; give less")
    return abs(mean) * share


def _value(key: str, given: Any, dimension: units.Dimension | None) -> float:
    if dimension:
        try:
            return units.quantity(given, dimension)
        except ValueError as error:
            raise KeyProblemError(key, str(error)) from None
    if type(given) not in (int, float) or not abs(given) < 1e40:
        raise KeyProblemError(
            key, f"{given!r:.60} will not do; write a plain number, as the key is"
        )
    return float(given)


def _mixing(each: Sequence[Variable], correlations: Sequence[Correlation]) -> Array:
    numbers = {key: n for n, one in enumerate(each) for key in (one.name, *one.name.split("+"))}
    matrix, pairs = np.eye(len(each)), list[set[int]]()
    for number, one in enumerate(correlations, start=1):
        where = f"correlations.{number}"
        for key in (key for key in one.keys if key not in numbers):
            mend = suggest(key, numbers) if numbers else "add it there"
            raise KeyProblemError(f"{where}.keys", f"{key!r} is not in [uncertain]; {mend}")
        a, b = (numbers[key] for key in one.keys)
        if a == b:
            raise KeyProblemError(f"{where}.keys", "both are the same variable; name two")
        if {a, b} in pairs:
            raise KeyProblemError(f"{where}.keys", "this pair is given twice; drop one")
        pairs.append({a, b})
        matrix[a, b] = matrix[b, a] = _between_scores(each[a], each[b], one.value, where)
    sizes, directions = np.linalg.eigh(matrix)
    if len(each) and sizes[0] < LEAST_EIGENVALUE:
        keys = [one.name for one, x in zip(each, directions[:, 0], strict=True) if abs(x) > 1e-6]
        problem = f"those of {listed(keys)} cannot exist together; bring some nearer to 0"
        raise KeyProblemError("correlations", problem)
    return np.linalg.cholesky(matrix)


def correlation_of_values(first: Variable, second: Variable, of_scores: float) -> float:
    """Pearson's, from that of their normal scores, by quadrature."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    weights = weights / weights.sum()
    own = weights * (first.at(nodes) - first.mean) / first.deviation
    scores = of_scores * nodes[:, None] + math.sqrt(1 - of_scores**2) * nodes
    return float(own @ (second.at(scores) - second.mean) @ weights / second.deviation)


def _between_scores(first: Variable, second: Variable, wanted: float, where: str) -> float:
    """Nataf's: the correlation of normal scores that gives the values Pearson's `wanted`."""
    from scipy.optimize import brentq

    if not (first.deviation and second.deviation):
        return 0.0
    of_values = partial(correlation_of_values, first, second)
    least, most = of_values(-1), of_values(1)
    if not least + 1e-9 < wanted < most - 1e-9:
        raise KeyProblemError(
            f"{where}.value",
            f"{first.name} and {second.name} cannot have it; give more than {least:.3g} and less "
            f"than {most:.3g}, or join keys that share one value with +",
        )
    return brentq(lambda x: of_values(x) - wanted, -1, 1)
