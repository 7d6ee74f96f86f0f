"""Random tunnels: a real section, unequal stress, yielding rock and staged support."""

import math
from typing import Any

import numpy as np

from verification.judging.quantities import percent
from verification.judging.verdict import verdict_of
from verification.methods.headline import headline
from verification.workflows.catalogue.cases import solve
from verification.workflows.catalogue.entry import Evidence, entry
from verification.workflows.workers import core_count, in_parallel

COUNT = 30
# The widest mesh band that counts as met. The moment is a small difference of large stresses.
BANDS = dict.fromkeys(
    [
        "wall_displacement",
        "crown_displacement",
        "sidewall_displacement",
        "bolt_force",
        "lining_thrust",
    ],
    0.01,
) | {"lining_moment": 0.03}


class RealTunnel:
    """One seeded case."""

    def __init__(self, number: int, seed: int = 0) -> None:
        self._random = np.random.default_rng([seed, number])
        self.span = self._log(4, 16)
        self.height = self.span * self._between(0.65, 1.1)
        self.depth = self._log(max(25, 2.5 * self.span), 800)
        self.stress, self.gravity = 25e3 * self.depth, self.depth < 150
        supports = self._one_of({}, *[self._bolts()] * 2) | self._one_of({}, *[self._lining()] * 2)
        self.case = {
            "kind": "deep-tunnel",
            "tunnel": self._section(),
            "stress": self._stress(),
            "rock": self._rock(),
            **supports,
        }
        if supports:
            self.case["stages"] = [{"release": self._between(0.3, 0.7)}, {"install": [*supports]}]

    def _between(self, low: float, high: float) -> float:
        return round(float(self._random.uniform(low, high)), 3)

    def _log(self, low: float, high: float) -> float:
        return round(math.exp(self._between(math.log(low), math.log(high))), 2)

    def _one_of(self, *choices: Any) -> Any:
        return choices[self._random.integers(len(choices))]

    def _section(self) -> dict[str, Any]:
        sizes = {"span": f"{self.span} m", "height": f"{self.height:.2f} m"}
        arch = {
            "shape": "three-centred",
            "crown_radius": f"{0.48 * self.span:.2f} m",
            "crown_angle": "140 deg",
            "wall_radius": f"{0.7 * self.span:.2f} m",
            "invert_radius": f"{1.3 * self.span:.2f} m",
            "height": f"{0.82 * self.span:.2f} m",
        }
        cornered = [{"shape": name, **sizes} for name in ("horseshoe", "d-shaped", "rectangle")]
        rounding = self._one_of({}, {"corner_radius": f"{0.08 * self.span:.2f} m"})
        section = self._one_of(
            {"shape": "ellipse", **sizes}, *(one | rounding for one in [arch, *cornered])
        )
        apart = f"{self.span * self._between(1.1, 1.6):.2f} m"
        return section | self._one_of(
            *[{}] * 5, {"centres": [[f"-{apart}", "0 m"], [apart, "0 m"]]}
        )

    def _stress(self) -> dict[str, Any]:
        ratio = {"horizontal_ratio": self._between(0.6, 1.6)}
        if self.gravity:
            base = self._one_of({}, {"base_depth": f"{self.depth + 3 * self.span:.1f} m"})
            return {"depth": f"{self.depth} m", **ratio, **base}
        tilt = self._one_of(*[{}] * 4, {"rotation": f"{self._between(-45, 45)} deg"})
        return {"in_situ": f"{self.stress} Pa", **ratio, **tilt}

    def _rock(self) -> dict[str, Any]:
        strength, friction = self.stress * self._log(0.35, 1.5), self._between(25, 45)
        coulomb = {
            "cohesion": f"{strength / 2 / math.tan(math.radians(45 + friction / 2)):.0f} Pa",
            "friction_angle": f"{friction} deg",
        }
        gsi = self._between(30, 65)
        curved = {
            "model": "hoek-brown",
            "gsi": gsi,
            "mi": self._between(7, 25),
            "intact_strength": f"{strength * math.exp((100 - gsi) / 22):.0f} Pa",
        }
        return {
            "young_modulus": f"{self.stress * self._log(200, 1500):.0f} Pa",
            "poisson_ratio": self._between(0.2, 0.35),
            "dilation_angle": f"{self._one_of(0, 5, 10, 20)} deg",
            **({"unit_weight": "25 kN/m3"} if self.gravity else {}),
            **self._one_of(coulomb, coulomb, curved),
        }

    def _bolts(self) -> dict[str, Any]:
        spacing = f"{self._between(1, 1.5)} m"
        return {
            "bolts": {
                "type": "grouted",
                "arc": f"{self._between(160, 260)} deg",
                "length": f"{max(2.4, 0.35 * self.span):.1f} m",
                "diameter": "25 mm",
                "ring_spacing": spacing,
                "axial_spacing": spacing,
                "young_modulus": "200 GPa",
                "yield_strength": "500 MPa",
                "face_plate": True,
                "bond_stiffness": "1 GPa/m",
            }
        }

    def _lining(self) -> dict[str, Any]:
        concrete = {
            "young_modulus": "15 GPa",
            "poisson_ratio": 0.2,
            "compressive_strength": "30 MPa",
        }
        return {"lining": {"thickness": f"{self._between(0.1, 0.3)} m", **concrete}}


def trial(number: int) -> dict[str, Any]:
    result = solve(RealTunnel(number).case, None, "fem_plane_strain")
    found = {"number": number, "accuracy": verdict_of(result).accuracy, "within": False}
    if not (solution := result.methods.get("fem_plane_strain")):
        return found | {
            "silent": not result.collapses,
            "row": [result.failures["fem_plane_strain"], "", ""],
        }
    bands = solution.convergence
    leading = [bands[name] for name in headline(result.case) if name in bands]
    within = all(bands[name].index <= most for name, most in BANDS.items() if name in bands)
    widest = [percent(max(band.parts[part] for band in leading)) for part in ("mesh", "smoothing")]
    silent = not within and found["accuracy"] != "uncertain"
    return found | {
        "within": within,
        "silent": silent,
        "row": [f"{solution.details['cells']:,}", *widest],
    }


@entry("real-tunnels", "the error bands, which the other entries hold to true errors", full=True)
def real_tunnels(evidence: Evidence) -> None:
    """Of 30 seeded random tunnels, 90 % have their displacements and support forces within a
    mesh band of 1 %, or 3 % for the moment. Every other one is uncertain, or a named collapse.
    """
    trials = sorted(in_parallel(trial, range(COUNT), core_count()), key=lambda one: one["number"])
    evidence.at_most(
        "share outside their bands", sum(not one["within"] for one in trials) / COUNT, 0.1
    )
    evidence.at_most("of those, cases that do not say so", sum(one["silent"] for one in trials), 0)
    evidence.table(
        ["Case", "Accuracy", "Cells", "Widest mesh band", "Widest smoothing band"],
        [[str(one["number"]), one["accuracy"], *one["row"]] for one in trials],
    )
