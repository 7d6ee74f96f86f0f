"""The fitted case, with its mark and with how well its keys are known, as `risk` takes that."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import scipy

from verification.cases.creep import CreepCase
from verification.cases.errors import InputError
from verification.cases.reading import load_case
from verification.cases.table import Case, Fitted
from verification.cases.uncertain import correlation_of_values, variables_of
from verification.judging.fitting.findings import Estimate, Findings
from verification.judging.fitting.uncertainty import LEVEL
from verification.judging.quantities import time_unit

DIGITS = 7
# Correlations are shrunk by this share, so that they can exist together once they are rounded.
SHRINK = 1e-5


def marked_case(found: Findings) -> Case:
    try:
        return _marked(found, DIGITS)
    except InputError:  # rounding took a value past what another key allows
        return _marked(found, 17)


def _marked(found: Findings, digits: int) -> Case:
    """A fit that failed determines nothing. What an earlier fit left open or in doubt stays so."""
    names = [one.unknown.name for one in found.estimates]
    freed = {key for one in found.estimates for key in one.unknown.keys}
    known = [one for one in found.estimates if one.is_determined and found.passed]
    before = found.case.fitted or Fitted(keys=(), readings="")
    doubted = [rest for name in before.keys if before.in_doubt and (rest := _without(name, freed))]
    undetermined = [
        *filter(None, (_without(name, freed) for name in before.undetermined)),
        *(found.undetermined if found.passed else names),
    ]
    spreads = {one.unknown.name: _spread(one, digits) for one in known}
    changes: dict[str, Any] = {
        key: one.unknown.written(one.value, digits)
        for one in found.estimates
        for key in one.unknown.keys
    }
    changes["fitted"] = mark = dict[str, Any](
        keys=[*doubted, *names], undetermined=undetermined, readings=found.file
    )
    if doubted or found.spreads_are_cut or (found.doubts and found.passed):
        mark["in_doubt"] = True
    if before.lengthened:
        mark["lengthened"] = True
    if isinstance(found.case, CreepCase) and found.judged_until > max(found.case.times):
        mark["lengthened"] = True
        unit, size = time_unit(found.judged_until)
        changes["times"] = [*found.case.source["times"], f"{found.judged_until / size:.9g} {unit}"]
    case = load_case(found.case, changes | {"uncertain": spreads, "correlations": None})
    uncertain, correlations = _kept(found.case, freed)
    correlations += _correlations(found, case)
    tables = {"uncertain": uncertain | spreads or None, "correlations": correlations or None}
    return load_case(case, tables)


def replaced_in(case: Case, found: Findings) -> list[str]:
    """The free keys for which the case had a distribution."""
    given = {key for name in case.uncertain for key in name.split("+")}
    return [key for one in found.estimates for key in one.unknown.keys if key in given]


def _without(name: str, freed: set[str]) -> str:
    return "+".join(key for key in name.split("+") if key not in freed)


def _kept(case: Case, freed: set[str]) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """The case's own distributions and correlations, for the keys that were not free."""
    uncertain = {
        rest: table.model_dump(exclude_none=True)
        for name, table in case.uncertain.items()
        if (rest := _without(name, freed))
    }
    correlations = [
        {"keys": keys, "value": one.value}
        for one in case.correlations
        if all(keys := [_without(name, freed) for name in one.keys])
    ]
    return uncertain, correlations


def _spread(one: Estimate, digits: int) -> dict[str, Any]:
    """With the fitted value as its mean, its middle 95 % holds the whole interval."""
    unknown, score = one.unknown, scipy.stats.norm.ppf((1 + LEVEL) / 2)
    low, middle, high = map(unknown.coordinate, (one.low, one.value, one.high))
    width = max(middle - low, high - middle)
    if not unknown.stride:  # its median lies below its mean
        of_logarithm = score - math.sqrt(max(score**2 - 2 * width, 0))
        share = math.sqrt(math.expm1(of_logarithm**2))
        return {"distribution": "lognormal", "deviation": unknown.written(share * one.value, 4)}
    ends = {"low": unknown.written(one.low, digits), "high": unknown.written(one.high, digits)}
    is_cut = one.low == unknown.low or one.high == unknown.high
    if is_cut and ends["low"] != ends["high"]:  # a normal one would reach beyond the range
        return {"distribution": "uniform", **ends}
    deviation = 0.0 if is_cut else width * unknown.stride / score
    return {"distribution": "normal", "deviation": unknown.written(deviation, 4)}


def _correlations(found: Findings, case: Case) -> Iterator[dict[str, Any]]:
    """case: with the fit's own distributions, and no others."""
    numbers = {one.unknown.name: n for n, one in enumerate(found.estimates)}
    varying = [one for one in variables_of(case).each if one.deviation > 1e-6 * abs(one.mean)]
    for first, second in combinations(varying, 2):
        of_scores = (1 - SHRINK) * found.correlations[numbers[first.name], numbers[second.name]]
        value = round(correlation_of_values(first, second, of_scores), DIGITS)
        yield {"keys": [first.name, second.name], "value": value}
