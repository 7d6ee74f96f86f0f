"""The claims of the bolted-creep paper."""

import math
from collections import Counter
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from analytic.exact.creep import AnchoredBolts, BurgersRock, CreepSolution
from analytic.problem import Tunnel
from verification.catalogue.audit import tally
from verification.catalogue.cases import CREEP_PAPER
from verification.catalogue.entry import Evidence, entry

TIMES = np.geomspace(0.01, 1e11, 80)
END = math.inf
History = Callable[[CreepSolution, float], float]
FIRST_CASE = {"eta1": 5e10, "eta2": 2e11, "etab": 3e20, "pretension": 40e3, "in_situ": 2e6}
VARIED = {
    "eta1": (3e10, 5e10, 7e10),
    "eta2": (2e11, 4e11, 6e11),
    "etab": (1e20, 3e20, 6e20),
    "pretension": (40e3, 50e3, 55e3),
    "in_situ": (2e6, 3e6),
}


@cache
def paper_case(**changes: float) -> CreepSolution:
    values = FIRST_CASE | changes
    rock = BurgersRock(2.2e9, 1.5e9, 60e9, values["eta1"], values["eta2"])
    return CreepSolution(
        Tunnel(4, values["in_situ"]),
        rock,
        AnchoredBolts(4, 3e-4, 1, 200e9, values["etab"], values["pretension"]),
    )


def _field(name: str, radius: float) -> History:
    return lambda case, time: float(getattr(case.fields(np.array([radius]), time), name)[0])


FORCE: History = CreepSolution.bolt_force
WALL_STRESS, CLOSURE = _field("radial_stress", 4), _field("displacement", 7)
INNER_HOOP, OUTER_HOOP = _field("hoop_stress", 6), _field("hoop_stress", 10)


def _effect(history: History, key: str, time: float) -> int:
    """The sign of the change as an input goes from its least to its largest value."""
    low, high = (history(paper_case(**{key: VARIED[key][end]}), time) for end in (0, -1))
    return 0 if math.isclose(low, high, rel_tol=1e-13) else int(np.sign(high - low))


def _trend(history: History, **changes: float) -> int:
    """The sign of the change from 0+ to the final state."""
    return int(np.sign(history(paper_case(**changes), END) - history(paper_case(**changes), 0)))


def _initial_rate(history: History, case: CreepSolution) -> float:
    return (history(case, 1e-5) - history(case, 0)) / 1e-5


INSTANT = "at 0+ the dashpots of the rock have not moved"
FINAL = "the final force is σ0·Sθ·Sz/(1 − r/R), and no final value depends on a viscosity"
RISES = "under a step load the force only rises"
RIGID = "a Kelvin bolt is rigid at 0+, so the rock sets its force; it holds for an elastic bolt"


@entry("creep-paper-claims", CREEP_PAPER)
def claims(evidence: Evidence) -> None:
    """Each claim of the paper's sections 3 and 4 holds, does not hold for a stated reason, or
    lacks an input.
    """
    rows: list[list[str]] = []

    def add(listed: bool, claim: str, found: bool, reason: str = "") -> None:
        """found: whether the computation bears the claim out."""
        tally(evidence, claim, found == listed)
        rows.append([claim, "holds" if listed else "does not hold", reason])

    holds, wrong = partial(add, True), partial(add, False)
    rates = [_initial_rate(WALL_STRESS, paper_case(eta1=value)) for value in VARIED["eta1"]]
    gains = np.diff([FORCE(paper_case(pretension=value), 0) for value in (0, 100e3, 200e3)])
    closures = paper_case().fields(np.array([9.0, 18.0]), 0).displacement
    wrong("3.1: η1 changes the initial bolt force", _effect(FORCE, "eta1", 0) != 0, INSTANT)
    found = _trend(FORCE, eta1=3e10) < 0 or _trend(FORCE) < 0
    wrong("3.1: with η1 = 3e10 or 5e10 the force falls", found, RISES)
    found = _trend(FORCE, eta1=7e10) > 0
    holds("3.1: with η1 = 7e10 the force rises to a stable value", found, "as it does for every η1")
    holds("3.1: η1 does not change the stable force", _effect(FORCE, "eta1", END) == 0)
    found = min(_effect(FORCE, "in_situ", t) for t in (0, END)) > 0
    holds("3.1: a larger σ0 gives a larger initial and stable force", found)
    wrong("3.1: a smaller η2 gives a larger initial force", _effect(FORCE, "eta2", 0) < 0, INSTANT)
    found = _effect(FORCE, "eta2", END) < 0
    wrong("3.1, 4: a smaller η2 gives a larger stable force", found, FINAL)
    wrong("3.1: with η2 from 1e11 to 2e11 the force falls", _trend(FORCE, eta2=1e11) < 0, RISES)
    found = _trend(FORCE, eta2=3e11) > 0
    holds("3.1: with η2 = 3e11 the force rises to a stable value", found, "as it does for every η2")
    wrong("3.1: with ηb = 1e20 or 3e20 the force falls", _trend(FORCE, etab=1e20) < 0, RISES)
    found = min(FORCE(paper_case(etab=5e20), t) for t in TIMES) <= 0
    wrong("3.1: with ηb = 5e20 the force passes through zero", found, RISES)
    found = _trend(FORCE, etab=6e20) > 0
    holds("3.1: with ηb = 6e20 the force rises to a stable value", found, "as it does for every ηb")
    holds("3.1: ηb does not change the stable force", _effect(FORCE, "etab", END) == 0)
    found = _effect(FORCE, "pretension", 0) > 0
    wrong("3.1: a larger T0 gives a larger initial force", found, RIGID)
    found = _effect(FORCE, "pretension", END) > 0
    wrong("3.1: a larger T0 gives a larger stable force", found, FINAL)
    found = _effect(CLOSURE, "pretension", END) < 0
    holds("4: a larger T0 supports better", found, "the final displacement is smaller")
    found = bool(gains[1] < 0.9 * gains[0] - 1e-6)
    wrong("3.1, 4: beyond some T0, more adds little", found, "the problem is linear in T0")
    holds("3.2: the radial stress jumps at the anchor ring", paper_case().stress_jump(0) > 0)
    found = min(_effect(WALL_STRESS, key, 0) for key in ("eta1", "eta2")) < 0
    wrong("3.2: at t = 0 that jump and the wall stress fall with η1 and η2", found, INSTANT)
    found = _trend(WALL_STRESS) < 0
    wrong(
        "3.2: the wall's radial stress falls over time",
        found,
        "it is the bolts' pressure, which rises",
    )
    found = min(_effect(WALL_STRESS, "in_situ", t) for t in (0, END)) > 0
    holds("3.2: a larger σ0 gives a larger wall stress", found)
    found = _effect(WALL_STRESS, "eta1", END) == 0
    holds("3.2: the final wall stress does not depend on η1", found)
    holds("3.2: a smaller η1 gives a faster change", rates[0] > rates[1] > rates[2], "at first")
    found = _effect(WALL_STRESS, "eta2", END) < 0
    wrong("3.2: a smaller η2 gives a larger final wall stress", found, FINAL)
    found = _trend(INNER_HOOP) < 0
    wrong(
        "3.3: the hoop stress among the bolts falls to a stable value",
        found,
        "it rises to the pressure of the fluid that the bolts confine",
    )
    found = _trend(OUTER_HOOP) < 0
    holds("3.3: the hoop stress beyond the bolts falls to a stable value", found, "to σ0")
    found = _effect(INNER_HOOP, "eta1", END) == 0
    holds("3.3: the stable hoop stress does not depend on η1", found)
    found = any(_effect(INNER_HOOP, key, 0) for key in ("eta1", "eta2"))
    wrong("3.3: η1 and η2 change the initial hoop stress", found, INSTANT)
    wrong("3.3: η2 changes the stable hoop stress", _effect(INNER_HOOP, "eta2", END) != 0, FINAL)
    found = not math.isclose(closures[0], 2 * closures[1])
    wrong("3.4: displacement dies out exponentially with distance", found, "it falls as 1/r")
    found = min(_effect(CLOSURE, key, 0) for key in ("eta1", "eta2")) < 0
    wrong("3.4: at t = 0 smaller viscosities give more displacement", found, INSTANT)
    found = _trend(CLOSURE) > 0 and math.isfinite(CLOSURE(paper_case(), END))
    holds("3.4: displacement grows to a fixed value", found)
    found = min(_effect(CLOSURE, key, END) for key in ("eta1", "eta2")) < 0
    wrong("3.4: smaller viscosities give a larger final displacement", found, FINAL)
    found = _effect(CLOSURE, "eta1", 1) < 0 and _effect(CLOSURE, "eta2", 100) < 0
    holds(
        "4: displacement falls as η1 or η2 rises", found, "on the way, but not at 0+ or in the end"
    )
    found = math.isclose(FORCE(paper_case(), 100), WALL_STRESS(paper_case(), 100))
    holds("4: bolt force and support pressure rise together", found, "P0 = T/(Sθ·Sz)")
    claim = "3.2: the four fitted lines, and the size of every curve"
    rows.append([claim, "not computable", "the bolt spacing is not given"])
    evidence.table(["Claim", "Verdict", "Reason"], rows)
    count = Counter(verdict for _, verdict, _ in rows)
    evidence.conclude(
        f"Of {len(rows)} claims, {count['holds']} hold, {count['does not hold']} do not, and "
        f"{count['not computable']} cannot be computed. The final bolt force is "
        f"{FORCE(paper_case(), END) / 1e3:.0f} kN at an assumed spacing of 1 m, whatever the "
        "viscosities and the pretension are."
    )


@entry("creep-paper-impulse", CREEP_PAPER)
def impulse(evidence: Evidence) -> None:
    """The paper's curves are probably responses to an impulse, as if the 1/s of a step load had
    been dropped.
    """
    viscosities = np.array([3, 4, 5, 6, 7])
    rates = [_initial_rate(WALL_STRESS, paper_case(eta1=value * 1e10)) for value in viscosities]
    slope, intercept = np.polyfit(viscosities, rates, 1)
    name = "intercept over slope of the line through η1, for the initial rate"
    ours, printed = -intercept / slope, 214942 / 19850
    evidence.close(name, ours, printed, 0.01)
    evidence.conclude(
        "Its curves are probably responses to an impulse, and not to a load that stays. One of "
        f"its fitted lines has an intercept of {printed:.2f} times its slope, and an impulse "
        f"gives {ours:.2f}."
    )
    evidence.close("R² of that line", np.corrcoef(viscosities, rates)[0, 1] ** 2, 0.936, 0.01)
    evidence.say(
        "The paper fits a line to the wall stress at t = 0 against η1. Under a step load "
        "that stress does not depend on η1 at all, but its initial rate, which is the "
        "impulse response, does, and with the shape of the printed line. Falling curves fit "
        "that reading too. It is likely, not certain: the sizes are not reproduced, the "
        "spacing and the fitted points are not given, and the paper's curves run over days "
        "although η2/G0 is 133 s."
    )
