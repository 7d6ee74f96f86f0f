"""That a forecast's band holds the truth, and is no wider than the readings make it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy

from fem.arrays import Array
from verification.cases.reading import load_case
from verification.cases.unknowns import unknowns_of
from verification.catalogue.cases import SHOTCRETE, tunnel
from verification.catalogue.entries.fitting import BY_HAND, DAY
from verification.catalogue.entry import Evidence, entry
from verification.judging.fit import Findings, agreement_of
from verification.judging.forecast import to_forecast
from verification.judging.quantities import percent
from verification.methods import progress
from verification.methods.predictions import tunnels
from verification.methods.solving import solve
from verification.readers.measurements import Against, Measurements
from verification.workflows.fitting.running import fitted, weights_of

RADIUS, IN_SITU = 4.0, 8e6
# The search was tuned on the records of seed 0, and on no others.
SEED = 1
LEAST_HELD = 0.9
UNITS = {"modulus": "Pa", "viscosity": "Pa*s", "rate": "1/s", "cohesion": "Pa"}
CIRCLE = tunnel(f"{RADIUS} m", f"{IN_SITU} Pa", bulk_modulus="3 GPa")
CIRCLE |= {"kind": "creep", "times": ["1 year"]}
BOLTS = {"type": "end-anchored", "length": "4 m", "area": "500 mm^2", "young_modulus": "200 GPa"}
BOLTS |= {"ring_spacing": "1 m", "axial_spacing": "1 m"}

Random = np.random.Generator


@dataclass(frozen=True)
class Record:
    """case: with the start of the fit. truth: the wall's displacement at the horizon, in m.

    method: the number of the predictor that searches.
    """

    case: Any
    free: list[str]
    measured: list[Measurements]
    horizon: float | None
    truth: float
    method: int = 0

    def fit(self) -> tuple[Findings, float]:
        """With the most that the squares of a set that fits may sum to, in m².

        Against time, the method that searches also confirms, for speed.
        """
        ahead = to_forecast(self.case, self.measured, self.horizon)
        weights = weights_of(Path(), self.measured, ahead, None, len(self.free))
        unknowns, own = unknowns_of(self.case, self.free), tunnels.predictors(self.case)
        own = [own[self.method]] * 2 if self.horizon else own[self.method :]
        with progress.silenced():
            found, end = fitted(self.case, unknowns, self.measured, ahead, weights, own, 1)
        agreement = agreement_of([*self.measured, *ahead], len(self.measured), end.best, own[0])
        least = sum(one.residuals @ one.residuals for one in found.matches)
        return found, least + agreement.allowance / weights.max() ** 2


def _between(random: Random, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


def _written(keys: dict[str, float]) -> dict[str, Any]:
    units = {key: UNITS.get(key.replace(".", "_").rpartition("_")[2]) for key in keys}
    return {key: f"{value} {units[key]}" if units[key] else value for key, value in keys.items()}


def _in_time(
    random: Random, case: Any, keys: dict[str, float], history: Callable[[Any, Array], Array]
) -> tuple[Any, list[str], list[Measurements], float, float]:
    """One to three gauges, each perhaps set late, read 6 to 60 times in 5 to 1,000 days.

    They scatter by 0.1 to 3 %, evenly or in proportion. The forecast is 2 to 100 times as long.
    Half of the fits know the shear modulus, and the other keys start up to ten times off.
    """
    length, count = DAY * _between(random, 5, 1000), round(_between(random, 6, 60))
    spacing = (np.linspace, np.geomspace)[random.integers(2)]
    times = spacing(length * _between(random, 0.005, 0.2), length, count)
    horizon, noise = length * _between(random, 2, 100), _between(random, 1e-3, 3e-2)
    case = load_case(case, _written(keys))
    *true, truth = history(case, np.append(times, horizon))
    is_even, measured = random.random() < 0.5, []
    for gauge in range(random.choice([1, 1, 2, 3])):
        is_late = bool(random.random() < 1 / 3)
        moved = np.array(true) - (true[0] if is_late else 0)
        values = moved + noise * random.normal(size=count) * (moved[-1] if is_even else moved)
        values -= values[0] if is_late else 0
        own = Measurements(
            "wall_displacement", Against.TIME, times, values, is_late, gauge=str(gauge)
        )
        measured.append(own)
    free = [*keys][random.integers(2) :]
    start = {key: keys[key] * _between(random, 0.1, 10) for key in free}
    if "rock.exponent" in start:
        start["rock.exponent"] = 3
    return load_case(case, _written(start)), free, measured, horizon, float(truth)


def _burgers_keys(random: Random) -> dict[str, float]:
    """The Kelvin unit takes 1 to 300 days, and the dashpot 30 days to 3,000 years."""
    spring = _between(random, 0.3e9, 10e9)
    kelvin = spring * _between(random, 0.2, 5)
    return {
        "rock.shear_modulus": spring,
        "rock.kelvin_shear_modulus": kelvin,
        "rock.kelvin_viscosity": kelvin * DAY * _between(random, 1, 300),
        "rock.maxwell_viscosity": spring * DAY * _between(random, 30, 1e6),
    }


def _by_hand(case: Any, times: Array) -> Array:
    rock = case.rock
    kelvin = -np.expm1(-rock.kelvin_shear_modulus * times / rock.kelvin_viscosity)
    compliance = 1 / rock.shear_modulus + kelvin / rock.kelvin_shear_modulus
    compliance += times / rock.maxwell_viscosity
    return IN_SITU * RADIUS / 2 * compliance


def _by(method: str, case: Any, times: Array) -> Array:
    case = load_case(case, {"times": [f"{time!r} s" for time in times.tolist()]})
    with progress.silenced():
        return np.array(solve(case, [method]).methods[method].quantities["wall_displacement"])


def bare(random: Random) -> Record:
    return Record(*_in_time(random, CIRCLE, _burgers_keys(random), _by_hand))


def supported(random: Random) -> Record:
    lining = SHOTCRETE | {"installed_at": f"{_between(random, 1, 100)} d"}
    case = CIRCLE | ({"lining": lining} if random.random() < 0.5 else {"bolts": BOLTS})
    return Record(*_in_time(random, case, _burgers_keys(random), partial(_by, "exact")))


def power_law(random: Random) -> Record:
    """At the in-situ stress, creep takes 30 days to 300 years to match the elastic strain."""
    rock = CIRCLE["rock"] | {"model": "power-law", "reference_stress": "14 MPa"}
    spring = _between(random, 0.3e9, 10e9)
    keys = {
        "rock.shear_modulus": spring,
        "rock.rate": IN_SITU / spring / (DAY * _between(random, 30, 1e5)),
        "rock.exponent": random.uniform(1, 6),
    }
    case = CIRCLE | {"rock": rock, "mesh": {"levels": 1}}
    return Record(*_in_time(random, case, keys, partial(_by, "fem_axisymmetric")), method=1)


def section(random: Random) -> Record:
    """A horseshoe's heading is read by six gauges, and the forecast is for its bench."""
    case = tunnel("", "6 MPa", poisson_ratio=0.3, friction_angle="35 deg", dilation_angle="10 deg")
    case["tunnel"] = {"shape": "horseshoe", "span": "10 m", "height": "9 m"}
    case["parts"] = [{"name": "heading", "above": "0 m"}, {"name": "bench"}]
    case["solver"] = {"tolerance": 0.05}
    keys = {
        "rock.young_modulus": _between(random, 1e9, 10e9),
        "rock.cohesion": _between(random, 1e6, 5e6),
    }
    with progress.silenced():
        true = solve(load_case(case, _written(keys)), ["fem_plane_strain"]).methods
    known, noise, measured = true["fem_plane_strain"].quantities, _between(random, 0.01, 0.05), []
    for name in ("crown_displacement", "invert_displacement", "horizontal_closure"):
        values = known[f"stage_1_{name}"] * (1 + noise * random.normal(size=2))
        measured.append(Measurements(name, Against.STAGE, np.ones(2), values))
    start = _written({key: value * _between(random, 0.7, 2) for key, value in keys.items()})
    truth = float(known["stage_2_largest_wall_displacement"])
    return Record(load_case(case, start), [*keys], measured, None, truth, method=2)


class Trial(NamedTuple):
    """width, error: of the band and of the forecast, over the truth."""

    has_open_keys: bool
    holds: bool
    has_open_end: bool
    width: float
    error: float


NO_FORECAST = Trial(True, False, True, math.inf, math.inf)


def trial_of(record: Record, found: Findings) -> Trial:
    """An open end counts only as far as its number goes."""
    forecast = next(one for one in found.forecasts if "wall_displacement" in one.wanted.quantity)
    low, high = forecast.band[:, -1] / record.truth
    error, is_open = abs(forecast.values[-1] / record.truth - 1), forecast.is_open[:, -1].any()
    return Trial(bool(found.undetermined), low <= 1 <= high, bool(is_open), high - low, error)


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
    header = ["Tunnel", "Keys", "Records", "Held", "With an open end", "Median width"]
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
