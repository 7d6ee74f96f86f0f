"""What is amiss with a fit, in the words that its output opens with."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from verification.cases.text import listed
from verification.judging.fitting.findings import Findings, Match
from verification.judging.fitting.forecast import SIDES, Forecast, thresholds_of
from verification.judging.quantities import percent, shown
from verification.readers.measurements import Against, Measurements

# Of the readings that were held back, a sound forecast has nearly all inside its band.
LEAST_INSIDE = 0.7
# In half widths of the band: four standard deviations, which chance hardly gives.
FAR_OUTSIDE = 2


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


def _most_while_read(forecast: Forecast, measured: Measurements) -> float:
    """To the first of its points that no reading comes after."""
    values = forecast.values
    if measured.against is forecast.wanted.against is Against.TIME:
        values = values[: np.searchsorted(forecast.wanted.at, measured.at.max()) + 1]
    return float(np.abs(values).max())


def _has_left_its_band(match: Match, has_trend: bool) -> bool:
    """By its latest reading, if that was held back. Other gauges' readings must not outvote it.

    A trend widens the band, so that readings which run away from it leave it only at the last.
    """
    if match.used.all():
        return False
    latest = match.measured.at == match.measured.at.max()
    widths = (1 if has_trend else FAR_OUTSIDE) * match.widths[:, latest]
    return bool((SIDES * match.residuals[latest] > widths).any())


def _share_of(read: str, limited: str) -> float:
    """The share of a reading that the limited quantity must reach. A closure has two walls."""
    if read == limited:
        return 1.0
    if not limited.endswith("wall_displacement") or read == "surface_settlement":
        return 0.0
    if read.endswith("closure"):
        return 0.5
    return float("displacement" in read or read.endswith("settlement"))


def _readings_past_a_limit(found: Findings) -> Iterator[str]:
    """A fit smooths a jump away, and a jump may be the start of a failure."""
    forecasts = {one.wanted.quantity: one for one in found.forecasts}
    for threshold, one in product(thresholds_of(found.case), found.matches):
        name, read = threshold.quantity, one.measured.quantity
        if not ((share := _share_of(read, name)) and name in forecasts):
            continue
        most, fitted = np.abs(np.array([one.measured.values, one.fitted]) + one.missed).max(axis=1)
        foreseen = max(share * fitted, _most_while_read(forecasts[name], one.measured))
        if share * most >= threshold.value > foreseen:
            yield (
                f"A reading of the {one.measured.title} is {shown(read, most)}, at which "
                f"{threshold.event}, though the fit is still below that. Check that reading."
            )


def doubts_of(found: Findings, trending: Sequence[str]) -> Iterator[str]:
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
    left = [
        one.measured.title
        for one in found.matches
        if _has_left_its_band(one, one.measured.title in trending)
    ]
    if found.forecasts and len(inside) and (inside.mean() < LEAST_INSIDE or left):
        yield (
            f"The forecast fails its test: of {len(inside)} readings that were held back, "
            f"{inside.sum()} lie in its band"
            + (f", and the latest of the {listed(left)} has left it." if left else ".")
        )
