"""That a fit finds what made its readings, and that its intervals are true."""

import math
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fem.arrays import Array
from verification.cases.reading import load_case
from verification.cases.unknowns import unknowns_of
from verification.catalogue.cases import solve
from verification.catalogue.entry import Evidence, entry
from verification.judging.quantities import percent
from verification.methods import progress
from verification.methods.predictions.tunnels import predictors
from verification.readers.measurements import Against, Measurements
from verification.report.figures.fit import figures
from verification.workflows.fitting.running import Fit, fit, fitted
from verification.workflows.fitting.weighing import weights_of

BY_HAND = "readings from u = σ·R·J(t)/2, the creep of a bare circle written out by hand"
DAY, TRIALS = 86400.0, 200
TRUTH = {
    "rock.shear_modulus": 1.5e9,
    "rock.kelvin_shear_modulus": 0.9e9,
    "rock.kelvin_viscosity": 1.2e15,
    "rock.maxwell_viscosity": 4e16,
}
TIMES = DAY * np.geomspace(0.5, 300, 40)


def closure(times: Array) -> Array:
    """Of the wall, in m."""
    spring, kelvin, delay, dashpot = TRUTH.values()
    compliance = 1 / spring + (1 - np.exp(-kelvin * times / delay)) / kelvin + times / dashpot
    return 8e6 * 4 / 2 * compliance


def ten_times_off(random: np.random.Generator) -> dict[str, Any]:
    rock = {}
    for key, value in TRUTH.items():
        unit = "Pa*s" if key.endswith("viscosity") else "Pa"
        rock[key.removeprefix("rock.")] = f"{value * 10.0 ** random.choice([-1, 1])} {unit}"
    return {
        "kind": "creep",
        "times": ["2 years"],
        "tunnel": {"radius": "4 m"},
        "stress": {"in_situ": "8 MPa"},
        "rock": {"bulk_modulus": "3 GPa", **rock},
    }


def fit_to(case: Any, columns: Mapping[str, Any], free: Sequence[str], **flags: Any) -> Fit:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "readings.csv")
        rows = [columns, *zip(*columns.values(), strict=True)]
        path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows), "utf-8")
        return fit(case, path, free, **flags)


def _covers(evidence: Evidence, found: Fit, truth: Sequence[float], tolerance: float) -> None:
    evidence.at_most("doubts, and keys not determined", len(found.doubts + found.undetermined), 0)
    evidence.checks += [found.confirmation] if found.confirmation else []
    for one, value in zip(found.estimates, truth, strict=True):
        evidence.close(f"the value of {one.unknown.name}", one.value, value, tolerance)


@entry("fit-burgers", BY_HAND)
def burgers(evidence: Evidence) -> None:
    """From readings that scatter by 0.2 mm, and starts ten times off, a fit finds four Burgers
    constants within 10 %, and when a limit is reached within 5 %.
    """
    random = np.random.default_rng(0)
    limit = float(closure(np.array(500 * DAY)))
    case = ten_times_off(random) | {"limits": {"wall_displacement": f"{limit:.9f} m"}}
    columns = {"t (s)": TIMES, "u (m)": closure(TIMES) + random.normal(0, 2e-4, len(TIMES))}
    found = fit_to(case, columns, [*TRUTH], hold_back=3)
    _covers(evidence, found, [*TRUTH.values()], 0.1)
    evidence.at_most("the formula gave way to a slower method", found.method != "exact", 0)
    evidence.close("days to the limit", (found.crossings[0].expected or 0) / DAY, 500, 0.05)
    evidence.blocks += figures(found)


def _covered(seed: int, way: str) -> list[bool]:
    """For each key, and for the closure after two years. The elements are left out, for speed."""
    random = np.random.default_rng(seed)
    case, true = load_case(ten_times_off(random)), closure(TIMES)
    noise = random.normal(size=len(TIMES)) * (0.015 * true if way == "in proportion" else 3e-4)
    late = way == "with a late zero"
    keys, values = [*TRUTH], true + noise
    if late:
        case = load_case(case, {"rock.shear_modulus": f"{TRUTH['rock.shear_modulus']} Pa"})
        keys, values = keys[1:], values - values[0]
    measured = Measurements("wall_displacement", Against.TIME, TIMES, values, late)
    ahead = Measurements("wall_displacement", Against.TIME, np.array([730 * DAY]), np.zeros(1))
    unknowns, exact = unknowns_of(case, keys), predictors(case)[0]  # type: ignore[arg-type]
    weights = weights_of(Path(), [measured], [ahead], None, len(keys))
    found, _ = fitted(case, unknowns, [measured], [ahead], weights, [exact, exact], 1)
    (low,), (high,) = found.forecasts[0].band
    return [
        *(
            one.is_determined and one.low <= TRUTH[one.unknown.name] <= one.high
            for one in found.estimates
        ),
        bool(low <= closure(ahead.at)[0] <= high),
    ]


@entry("fit-coverage", BY_HAND, full=True)
def coverage(evidence: Evidence) -> None:
    """Over 200 seeded trials, each 95 % interval and the forecast's band hold the truth 90 to 99 %
    of the time: with even scatter, with scatter in proportion to the reading, and with a late zero.
    """
    rows = []
    for way in ("even", "in proportion", "with a late zero"):
        with progress.silenced():
            shares = np.mean([_covered(seed, way) for seed in range(TRIALS)], axis=0)
        evidence.close(f"share covered, {way}", shares, 0.945, 0.045 + 1e-9, scale=1)
        rows.append([way, *[""] * (5 - len(shares)), *map(percent, shares)])
    evidence.table(["Scatter", "G0", "G1", "η1", "η2", "Forecast"], rows)


@entry("fit-section", "readings from a full solve with known values, and seeded scatter", full=True)
def section(evidence: Evidence) -> None:
    """From the closures of a yielding horseshoe after its heading and its bench, the elements find
    the rock's modulus and the horizontal stress within 5 %, each inside its interval.
    """
    case = {
        "kind": "deep-tunnel",
        "tunnel": {"shape": "horseshoe", "span": "10 m", "height": "9 m"},
        "stress": {"in_situ": "6 MPa", "horizontal_ratio": 0.7},
        "rock": {"young_modulus": "2 GPa", "poisson_ratio": 0.3, "cohesion": "1.2 MPa"}
        | {"friction_angle": "35 deg", "dilation_angle": "10 deg"},
        "parts": [{"name": "heading", "above": "0 m"}, {"name": "bench"}],
    }
    true = solve(case, None, "fem_plane_strain").methods["fem_plane_strain"]
    random = np.random.default_rng(0)
    columns = {
        f"{name} (m)": [
            true.quantities[f"stage_{n}_{name}"] + random.normal(0, 3e-4) for n in (1, 2)
        ]
        for name in ("crown_displacement", "invert_displacement", "horizontal_closure")
    }
    start = {"rock.young_modulus": "8 GPa", "stress.horizontal_ratio": 1.2}
    found = fit_to(load_case(case, start), {"stage": [1, 2], **columns}, [*start])
    _covers(evidence, found, [2e9, 0.7], 0.05)
    for one, value in zip(found.estimates, [2e9, 0.7], strict=True):
        beyond = max(math.log(one.low / value), math.log(value / one.high), 0)
        evidence.at_most(f"beyond its interval: {one.unknown.name}", beyond, 0)
    evidence.blocks += figures(found)
