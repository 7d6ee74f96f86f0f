"""The chance of failure, against quadrature and against plain sampling of a textbook formula."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import integrate, optimize, stats

from fem.arrays import Array
from fem.compiled.threads import core_count
from verification.cases.reading import load_case
from verification.catalogue.cases import SHOTCRETE, coulomb, elastic, tunnel
from verification.catalogue.entry import Evidence, entry
from verification.judging.quantities import percent
from verification.judging.risk.chances import Chance
from verification.workflows.risk.running import risk
from verification.workflows.workers import in_parallel

QUADRATURE = "quadrature of the textbook plastic radius over a bivariate normal distribution"
WEAK = tunnel("1 m", "2.5 MPa", **elastic("373 MPa", 0.3), **coulomb("0.23 MPa", 22.85)) | {
    "limits": {"plastic_radius": "3 m"},
    "uncertain": {
        "rock.cohesion": {"distribution": "normal", "deviation": "68 kPa"},
        "rock.friction_angle": {"distribution": "normal", "deviation": "1.31 deg"},
        "rock.young_modulus": {"distribution": "normal", "deviation": "48 MPa"},
    },
    "correlations": [{"keys": ["rock.cohesion", "rock.friction_angle"], "value": -0.5}],
}
PRESSURES = 0.0, 0.1, 0.2


def plastic_radius(cohesion: Any, friction: Any, in_situ: Any, pressure: Any) -> Array:
    """In radii, of Mohr-Coulomb rock. friction: in degrees."""
    sine, shift = np.sin(np.radians(friction)), cohesion / np.tan(np.radians(friction))
    return ((in_situ + shift) * (1 - sine) / (pressure + shift)) ** ((1 - sine) / (2 * sine))


def by_quadrature(pressure: float) -> tuple[float, float]:
    """If no draw with a cohesion below zero fails, and if all do. pressure: in MPa."""

    def failing(score: float) -> float:
        def beyond(cohesion: float) -> Array:
            return plastic_radius(cohesion, 22.85 + 1.31 * score, 2.5, pressure) - 3

        least = optimize.brentq(beyond, 1e-9, 5) if beyond(1e-9) > 0 else 0.0
        cohesion = stats.norm(0.23 - 0.5 * 0.068 * score, 0.068 * math.sqrt(0.75))
        return stats.norm.pdf(score) * cohesion.cdf(least)

    most = integrate.quad(failing, -8, 8, epsabs=1e-9)[0]
    return most - stats.norm.cdf(-0.23 / 0.068), most


def _weak_circle(pressure: float, seed: int) -> Chance:
    case = load_case(WEAK, {"tunnel.support_pressure": f"{pressure} MPa"})
    return risk(case, seed=seed, jobs=1).failure


def _outside(found: Chance, *truths: float) -> bool:
    return not all(found.low <= one <= found.high for one in truths)


@entry("risk-circle", QUADRATURE, full=True)
def circle(evidence: Evidence) -> None:
    """The chance that a circle's plastic zone passes three radii is right within 5 %, and inside
    its interval. Where draws with a cohesion below zero matter, the interval holds both outcomes.
    """
    rows = []
    for pressure in (*PRESSURES, 0.3):
        found, truths = _weak_circle(pressure, 0), by_quadrature(pressure)
        if pressure in PRESSURES:
            evidence.close(f"chance at {pressure} MPa", found.probability, truths[1], 0.05)
        evidence.at_most(f"outside its interval at {pressure} MPa", _outside(found, *truths), 0)
        rows.append([f"{pressure}", *(f"{x:.3g}" for x in (*found, *truths))])
    header = ["Support (MPa)", "Chance", "Low", "High", "True, if c < 0 holds", "If it fails"]
    evidence.table(header, rows)


def _with_seed(seed: int) -> tuple[int, Chance]:
    return seed, _weak_circle(PRESSURES[seed % 3], 1000 + seed)


@entry("risk-coverage", QUADRATURE, full=True)
def coverage(evidence: Evidence) -> None:
    """Over 200 seeds, the 95 % interval holds the true chance at least 93 % of the time."""
    truths = [by_quadrature(pressure)[1] for pressure in PRESSURES]
    pairs = [(x, truths[seed % 3]) for seed, x in in_parallel(_with_seed, range(200), core_count())]
    missed = sum(_outside(*pair) for pair in pairs)
    evidence.at_most("share of intervals that miss", missed / len(pairs), 0.07)
    errors = [abs(found.probability / true - 1) for found, true in pairs]
    evidence.at_most("largest error of the estimate", max(errors), 0.05)
    evidence.at_most("widest interval, as a factor", max(x.high / x.low for x, _ in pairs), 1.5)
    evidence.say(f"{len(pairs) - missed} of {len(pairs)} intervals hold the true chance.")


class _Study(NamedTuple):
    number: int
    found: Chance
    true: float


def _random_study(number: int) -> _Study:
    """scipy's own distributions draw the truth. Only the first two keys are correlated."""
    random = np.random.default_rng([7, number])
    means = random.uniform([0.2, 20, 3, 0.05], [2, 40, 15, 0.5])
    spreads = random.uniform([0.1, 0.03, 0.03, 0.1], [0.5, 0.12, 0.2, 0.5])
    keys = "rock.cohesion", "rock.friction_angle", "stress.in_situ", "tunnel.support_pressure"
    kinds = [random.choice(["lognormal", "uniform"]), *random.choice(["normal", "lognormal"], 2)]
    kinds.append(random.choice(["lognormal", "uniform"]))
    shares = stats.qmc.Sobol(4, rng=random).random_base2(21).clip(1e-12)
    scores, tie = stats.norm.ppf(shares[:, :2]), random.uniform(-0.8, 0.5)
    shares[:, 1] = stats.norm.cdf(scores @ [tie, math.sqrt(1 - tie**2)])
    laws = map(_law, kinds, means, spreads)
    values = [law.ppf(own) for law, own in zip(laws, shares.T, strict=True)]
    radii = plastic_radius(*values)
    limit = max(float(np.quantile(radii, 1 - 10 ** random.uniform(-3, -0.3))), 1.05)
    case = tunnel("1 m", f"{means[2]} MPa", **elastic("20 GPa", 0.3))
    case["rock"] |= coulomb(f"{means[0]} MPa", means[1])
    case["tunnel"]["support_pressure"] = f"{means[3]} MPa"
    case["limits"] = {"plastic_radius": f"{limit} m"}
    case["uncertain"] = {
        key: {"distribution": str(kind), "deviation": f"{100 * spread} %"}
        for key, kind, spread in zip(keys, kinds, spreads, strict=True)
    }
    case["correlations"] = [{"keys": keys[:2], "value": float(np.corrcoef(values[:2])[0, 1])}]
    return _Study(number, risk(case, seed=number, jobs=1).failure, float((radii > limit).mean()))


def _law(kind: str, mean: float, spread: float) -> Any:
    if kind == "lognormal":
        return stats.lognorm(math.sqrt(math.log1p(spread**2)), scale=mean / math.hypot(1, spread))
    if kind == "uniform":
        return stats.uniform(mean * (1 - math.sqrt(3) * spread), mean * math.sqrt(12) * spread)
    return stats.norm(mean, mean * spread)


@entry("risk-distributions", "two million draws of the textbook plastic radius", full=True)
def distributions(evidence: Evidence) -> None:
    """For 40 seeded circles with normal, lognormal and uniform keys and a correlation, and chances
    from 0.1 to 50 %, the interval holds the true chance at least 90 % of the time.
    """
    studies = sorted(in_parallel(_random_study, range(40), core_count()))
    missed = sum(_outside(one.found, one.true) for one in studies)
    evidence.at_most("share of intervals that miss", missed / len(studies), 0.1)
    widest = max(one.found.high / one.found.low for one in studies)
    evidence.at_most("widest interval, as a factor", widest, 1.5)
    error = max(abs(one.found.probability / one.true - 1) for one in studies)
    evidence.say(f"{missed} intervals miss. The largest error of an estimate is {percent(error)}.")


LINED = tunnel("4 m", "6 MPa", **elastic("2 GPa", 0.28), **coulomb("1 MPa", 32, 5)) | {
    "lining": SHOTCRETE | {"compressive_strength": "32 MPa"},
    "stages": [{"release": 0.75}, {"install": "lining"}],
    "limits": {"wall_displacement": "28 mm"},
}
SPREADS = {
    "rock.young_modulus": 15,
    "rock.cohesion": 25,
    "rock.friction_angle": 6,
    "stress.in_situ": 8,
    "rock.poisson_ratio": 6,
    "rock.dilation_angle": 20,
    "tunnel.radius": 2,
    "lining.thickness": 10,
    "lining.young_modulus": 10,
    "lining.poisson_ratio": 10,
    "lining.compressive_strength": 10,
    "stages.1.release": 3,
}


@entry("risk-many-keys", "a count of the solves", full=True)
def many_keys(evidence: Evidence) -> None:
    """For a lined circle, three times the keys take less than ten times the solves, for an
    interval that is still within a factor of 1.5.
    """
    solves = []
    for count in (4, 12):
        uncertain = {
            key: {"distribution": "lognormal", "deviation": f"{spread} %"}
            for key, spread in [*SPREADS.items()][:count]
        }
        found = risk(LINED | {"uncertain": uncertain}, jobs=1)
        chance, low, high = found.failure
        solves.append(len(found.draws))
        evidence.at_most(f"interval with {count} keys, as a factor", high / low, 1.5)
        evidence.say(f"{count} keys take {solves[-1]} solves, for a chance of {percent(chance)}.")
    evidence.at_most("ratio of the solves", solves[1] / solves[0], 10)
