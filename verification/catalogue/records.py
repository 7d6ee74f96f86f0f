"""Seeded readings of made-up tunnels, each with the truth that its forecast should hold."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fem.arrays import Array
from verification.cases.reading import load_case
from verification.cases.unknowns import unknowns_of
from verification.catalogue.cases import SHOTCRETE, tunnel
from verification.catalogue.entries.fitting import DAY
from verification.judging.fitting.findings import Findings
from verification.judging.fitting.forecast import to_forecast
from verification.judging.fitting.intervals import agreement_of
from verification.methods import progress
from verification.methods.predictions import tunnels
from verification.methods.solving import solve
from verification.readers.measurements import Against, Measurements
from verification.workflows.fitting.running import fitted
from verification.workflows.fitting.weighing import weights_of

RADIUS, IN_SITU = 4.0, 8e6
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
        found.show_until(self.horizon)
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


def wandering(random: Random) -> Record:
    """15 to 150 readings that would fix every key, by a gauge whose error lasts.

    Each error keeps 30 to 90 % of the last, and up to half of the variance is fresh scatter beside
    that. Where keys are open, a band is so wide that it would hold without a thought for this.
    """
    length, count = DAY * _between(random, 30, 1000), round(_between(random, 15, 150))
    spring, kelvin = _between(random, 0.3e9, 10e9), _between(random, 0.5, 2)
    keys = {
        "rock.shear_modulus": spring,
        "rock.kelvin_shear_modulus": spring * kelvin,
        "rock.kelvin_viscosity": spring * kelvin * length / _between(random, 4, 12),
        "rock.maxwell_viscosity": spring * length * _between(random, 1, 6),
    }
    case, times = load_case(CIRCLE, _written(keys)), np.linspace(length / count, length, count)
    horizon = length * _between(random, 2, 20)
    true = _by_hand(case, np.append(times, horizon))
    kept, share = random.uniform(0.3, 0.9), random.uniform(0.5, 1)
    errors = random.normal(size=count)
    for n in range(1, count):
        errors[n] = kept * errors[n - 1] + math.sqrt(1 - kept**2) * errors[n]
    errors = math.sqrt(share) * errors + math.sqrt(1 - share) * random.normal(size=count)
    values = true[:-1] + _between(random, 1e-3, 1e-2) * true[-2] * errors
    is_late = bool(random.random() < 0.5)
    values -= values[0] if is_late else 0
    measured = Measurements("wall_displacement", Against.TIME, times, values, is_late)
    return Record(case, [*keys][is_late:], [measured], horizon, float(true[-1]))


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
