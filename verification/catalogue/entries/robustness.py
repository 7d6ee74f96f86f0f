"""Random cases on default settings, with each key drawn over the range that it accepts."""

import math
import re
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from fem.compiled.threads import core_count
from verification.catalogue.cases import layered, solve, tunnel
from verification.catalogue.entry import Evidence, entry
from verification.judging.pairing import same_equations
from verification.judging.quantities import percent
from verification.report.document import Bullets
from verification.workflows.workers import in_parallel

FAMILIES = {
    "unified": 110,
    "Hoek-Brown": 35,
    "lined": 20,
    "bolted": 35,
    "creep": 60,
    "yielding creep": 20,
    "loosening": 20,
}
# A passing result that is further than this from the exact one would be a wrong number.
WRONG = 5e-3


class Draw:
    """One seeded case. Lengths and stresses each span three orders of magnitude."""

    def __init__(self, family: str, number: int) -> None:
        self.random = np.random.default_rng([list(FAMILIES).index(family), number])
        self.radius, self.stress = self.log(0.03, 30), self.log(1e5, 1e8)
        self.modulus = self.stress * self.log(100, 3000)
        self.case: dict[str, Any] = getattr(self, re.sub("[- ]", "_", family.lower()))()

    def uniform(self, low: float, high: float) -> float:
        return float(self.random.uniform(low, high))

    def log(self, low: float, high: float) -> float:
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def share(self) -> float:
        """From 0 to 1, with both ends likely."""
        return min(max(self.uniform(-0.25, 1.25), 0.0), 1.0)

    def poisson_ratio(self) -> float:
        return 0.499 * self.share()

    def _tunnel(self, **rock: Any) -> dict[str, Any]:
        """Half of the tunnels have a support pressure, of up to all but 0.1 % of the stress."""
        case = tunnel(f"{self.radius} m", f"{self.stress} Pa", **rock)
        share = max(self.uniform(-1, 0.999), 0)
        case["tunnel"]["support_pressure"] = f"{share * self.stress} Pa"
        return case

    def _until_within(self, strength: Callable[[], Any], largest: float) -> dict[str, Any]:
        """Rock whose plastic zone is at most so many radii, and whose opening does not close."""
        elastic = {"young_modulus": f"{self.modulus} Pa", "poisson_ratio": self.poisson_ratio()}
        while True:
            case = self._tunnel(**elastic, **strength())
            exact = solve(case, None, "exact").methods.get("exact")
            sizes = exact and [
                exact.quantities[key] for key in ("plastic_radius", "wall_displacement")
            ]
            if sizes and max(sizes[0] / largest, sizes[1]) <= self.radius:
                return case

    def unified(self, largest: float = 8) -> dict[str, Any]:
        friction = max(self.uniform(-5, 80), 0)
        rock = {
            "friction_angle": f"{friction} deg",
            "dilation_angle": f"{friction * self.share()} deg",
            "b": self.share(),
        }
        if self.uniform(0, 1) < 0.3:
            rock["tensile_strength"] = f"{0.1 * self.stress * self.share()} Pa"
        return self._until_within(
            lambda: {"cohesion": f"{self.stress * self.log(0.002, 2)} Pa", **rock}, largest
        )

    def hoek_brown(self) -> dict[str, Any]:
        rock = {"gsi": 100 * self.share(), "mi": self.log(1, 50), "disturbance": self.share()}
        if self.uniform(0, 1) < 0.5:
            rock = {"mb": self.log(0.01, 50), "s": self.share() ** 6, "a": self.uniform(0.3, 0.9)}
        flow = {"model": "hoek-brown", "dilation_angle": f"{80 * self.share() ** 3} deg"}
        return self._until_within(
            lambda: {"intact_strength": f"{self.stress * self.log(0.1, 30)} Pa", **rock, **flow}, 8
        )

    def lined(self) -> dict[str, Any]:
        lining = {
            "thickness": f"{self.radius * self.log(0.005, 0.49)} m",
            "young_modulus": f"{self.modulus * self.log(0.1, 1000)} Pa",
            "poisson_ratio": self.poisson_ratio(),
            "model": "beam" if self.uniform(0, 1) < 0.5 else "solid",
        }
        return self.unified() | {
            "lining": lining,
            "stages": [{"release": self.share()}, {"install": ["lining"]}],
        }

    def _bolts(self, kind: str) -> dict[str, Any]:
        spacing, steel = self.radius * self.uniform(0.2, 0.5), self.modulus * self.log(20, 300)
        diameter, strength = (
            spacing * self.uniform(0.015, 0.03),
            steel * self.uniform(0.0015, 0.004),
        )
        bolts = {
            "type": kind,
            "length": f"{self.radius * self.uniform(0.5, 1.5)} m",
            "diameter": f"{diameter} m",
            "ring_spacing": f"{spacing} m",
            "axial_spacing": f"{spacing} m",
        }
        bolts |= {
            "young_modulus": f"{steel} Pa",
            "yield_strength": f"{strength} Pa",
            "pretension": f"{0.785 * self.share() * strength * diameter**2} N",
        }
        bond = (
            {
                "bond_stiffness": f"{self.modulus / self.radius * self.log(0.5, 5)} Pa/m",
                "face_plate": self.uniform(0, 1) < 0.5,
            }
            if kind == "grouted"
            else {"anchor_width": f"{spacing / 4} m"}
        )
        return bolts | bond | {"plate_width": f"{spacing / 4} m"}

    def bolted(self) -> dict[str, Any]:
        bolts = self._bolts("grouted" if self.uniform(0, 1) < 0.7 else "end-anchored")
        return self.unified(3) | {
            "bolts": bolts,
            "stages": [{"release": self.share()}, {"install": ["bolts"]}],
        }

    def creep(self) -> dict[str, Any]:
        poisson_ratio, kelvin = self.poisson_ratio(), self.log(1e13, 1e18)
        rock = {
            "bulk_modulus": f"{self.modulus / (3 - 6 * poisson_ratio)} Pa",
            "shear_modulus": f"{self.modulus / (2 + 2 * poisson_ratio)} Pa",
        }
        if self.uniform(0, 1) < 0.8:
            rock |= {
                "kelvin_shear_modulus": f"{self.modulus * self.log(0.1, 10)} Pa",
                "kelvin_viscosity": f"{kelvin} Pa*s",
            }
        if self.uniform(0, 1) < 0.8:
            rock["maxwell_viscosity"] = f"{kelvin * self.log(3, 1000)} Pa*s"
        case = self._tunnel(**rock) | {
            "kind": "creep",
            "times": ["0 s", "1 d", "30 d", "1 year", "100 years"],
        }
        bolts = self._bolts("end-anchored")
        del bolts["yield_strength"]
        if self.uniform(0, 1) < 0.3:
            bolts["viscosity"] = f"{kelvin * self.log(10, 1e6)} Pa*s"
        return case | ({"bolts": bolts} if self.uniform(0, 1) < 0.8 else {})

    def yielding_creep(self) -> dict[str, Any]:
        case, static = self.creep(), self.unified(3)
        elastic = ("young_modulus", "poisson_ratio")
        case["rock"] |= {key: value for key, value in static["rock"].items() if key not in elastic}
        return case | {"tunnel": static["tunnel"]}

    def loosening(self) -> dict[str, Any]:
        span, weight = 2 * self.radius, self.uniform(16, 26)
        cover = span * self.log(0.3, 3)
        layers = [
            (weight, weight * cover * self.log(0.02, 0.4), max(self.uniform(-8, 80), 0))
            for _ in range(self.random.integers(1, 4))
        ]
        upper = [(*layer, cover * self.uniform(0.2, 0.8)) for layer in layers[:-1]]
        return layered(
            span, span * self.uniform(0.5, 1.2), cover, self.uniform(0.7, 1.1), *upper, layers[-1]
        )


def trial(task: tuple[str, int]) -> dict[str, Any]:
    """The outcome of one case, and for each exact pair the true error with its estimate."""
    result, errors = solve(Draw(*task).case), []
    for _, elements, _, exact in same_equations(result):
        for quantity in ("wall_displacement", "plastic_radius", "bolt_force", "lining_thrust"):
            if quantity in elements.convergence and quantity in exact.quantities:
                ours, true = np.atleast_1d(
                    elements.quantities[quantity], exact.quantities[quantity]
                )
                band = elements.convergence[quantity]
                error = np.abs(ours - true) / np.maximum(np.abs(true), band.scale)
                errors.append((float(error.max()), band.index))
    # An admissible mechanism that no pressure stops is an answer, and is checked like any other.
    falls = "fem_kinematic" in result.collapses
    failed = [f"{name}: {reason}" for name, reason in result.failures.items() if not falls]
    failed += [
        f"{check.name} is off by {percent(check.error)}"
        for check in result.checks
        if not check.passed
    ]
    return {"task": task, "failed": failed, "errors": errors, "falls": falls}


@entry("robustness", "the exact solutions, and the order of the bounds", full=True, long=True)
def robustness(evidence: Evidence) -> None:
    """Of 300 seeded random cases of all kinds, 99 % are solved and pass, none passes with a
    wrong number, and the error estimate covers the true error 95 % of the time.
    """
    tasks = [(family, number) for family, count in FAMILIES.items() for number in range(count)]
    trials = sorted(
        in_parallel(trial, tasks[::-1], core_count()), key=lambda one: tasks.index(one["task"])
    )
    failed = [one for one in trials if one["failed"]]
    true, estimated = np.array([pair for one in trials for pair in one["errors"]]).T
    wrong = [
        one
        for one in trials
        if not one["failed"] and any(error > WRONG for error, _ in one["errors"])
    ]
    evidence.at_most("share of cases that fail", len(failed) / len(trials), 0.01)
    evidence.at_most("passes that are over 0.5 % from the exact value", len(wrong), 0)
    evidence.at_most(
        f"share of {len(true)} true errors outside their estimate", np.mean(true > estimated), 0.05
    )
    failures = Counter(one["task"][0] for one in failed)
    falls = Counter(one["task"][0] for one in trials if one["falls"])
    rows = [
        [name, str(count), str(failures[name]), str(falls[name])]
        for name, count in FAMILIES.items()
    ]
    evidence.table(["Family", "Cases", "Failed", "Shown to have no pressure that holds them"], rows)
    if failed:
        evidence.blocks.append(
            Bullets(
                [f"{one['task'][0]} {one['task'][1]}: {'; '.join(one['failed'])}" for one in failed]
            )
        )
