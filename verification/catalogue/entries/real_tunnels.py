"""Random tunnels: a real section, unequal stress, yielding rock and staged support."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fem.compiled.threads import core_count
from verification.catalogue.cases import elastic, solve
from verification.catalogue.entry import Evidence, entry
from verification.judging.quantities import percent
from verification.judging.verdict import verdict_of
from verification.methods.quantities import headline
from verification.workflows.run import run
from verification.workflows.workers import in_parallel

SOURCE = "the error bands, which the other entries hold to true errors"
# The widest mesh band that counts as met. The moment is a small difference of large stresses.
BANDS = {f"{place}_displacement": 0.01 for place in ("wall", "crown", "sidewall")}
BANDS |= {"bolt_force": 0.01, "lining_thrust": 0.01, "inflow": 0.01, "lining_moment": 0.03}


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
        concrete = elastic("15 GPa", 0.2, compressive_strength="30 MPa")
        return {"lining": {"thickness": f"{self._between(0.1, 0.3)} m", **concrete}}


class BuiltTunnel(RealTunnel):
    """The same, as it is built: in parts, with several supports, and over time."""

    def __init__(self, number: int, seed: int = 0) -> None:
        super().__init__(number, seed)
        for key in ("bolts", "lining", "stages"):
            self.case.pop(key, None)
        parts, time = self._parts(), self._one_of("", "", "hardening", "creep")
        self.case |= {"parts": parts, "bolts": [], "lining": [], "stages": []}
        section = self._section_of_lining(time == "hardening")
        for number, part in enumerate(parts or [{}]):
            name = part.get("name", "whole")
            place = {"part": name} if part else {}
            supports = {"lining": section | place | {"name": f"{name} shotcrete"}}
            if number == 0 and self._one_of(True, True, False):
                supports["bolts"] = self._anchors() | place | {"name": f"{name} bolts"}
            for key, table in supports.items():
                self.case[key].append(table)
            self.case["stages"] += [
                {"release": self._between(0.3, 0.7)} | ({"excavate": name} if part else {}),
                {"install": [table["name"] for table in supports.values()]}
                | ({"duration": f"{self._log(1, 10)} d"} if time == "hardening" else {}),
            ]
        if time == "creep":
            self._creep()
        self.case = {key: value for key, value in self.case.items() if value}

    def _parts(self) -> list[dict[str, Any]]:
        heading = {"name": "heading", "above": f"{self.height * self._between(-0.1, 0.2):.2f} m"}
        bench = {"name": "bench", "above": f"{-self.height * self._between(0.2, 0.3):.2f} m"}
        drift = {"name": "drift", "left_of": f"{-self.span * self._between(0.1, 0.25):.2f} m"}
        first = self._one_of([], [heading], [heading], [heading, bench], [drift])
        if "centres" in self.case["tunnel"]:
            first = [{"name": "first", "opening": 1}]
        return [*first, {"name": "rest"}] if first else []

    def _section_of_lining(self, hardens: bool) -> dict[str, Any]:
        sets = {
            "area": "35 cm2",
            "inertia": "1200 cm4",
            "depth": "0.14 m",
            "spacing": f"{self._between(0.8, 1.5)} m",
            "young_modulus": "206 GPa",
            "yield_strength": "235 MPa",
        }
        joints = {"thrust": f"{self._between(0.3, 1)} MN/m", "gap": f"{self._log(0.01, 0.2)} m"}
        ages = [
            {"age": "0 d", "stiffness": 0.15, "strength": 0.1},
            {"age": "2 d", "stiffness": 0.7, "strength": 0.5},
            {"age": "28 d", "stiffness": 1, "strength": 1},
        ]
        return (
            self._lining()["lining"]
            | self._one_of({}, {"steel_sets": sets})
            | self._one_of({}, {"yields": True})
            | self._one_of(*[{}] * 5, {"sliding_joints": joints})
            | ({"hardening": ages} if hardens else {})
        )

    def _anchors(self) -> dict[str, Any]:
        cable = {
            "type": "cable",
            "length": f"{0.6 * self.span:.2f} m",
            "free_length": f"{0.35 * self.span:.2f} m",
            "pretension": f"{self._between(20, 150)} kN",
        }
        return self._bolts()["bolts"] | self._one_of(
            {}, {}, {} if "centres" in self.case["tunnel"] else cable
        )

    def _creep(self) -> None:
        """And a second lining, which takes what creep is left."""
        rock = self.case["rock"]
        young, poisson = float(rock["young_modulus"].split()[0]), rock["poisson_ratio"]
        kept = ["unit_weight"]
        if "cohesion" in rock:
            kept += ["cohesion", "friction_angle", "dilation_angle"]
        self.case["rock"] = {key: rock[key] for key in kept if key in rock} | {
            "bulk_modulus": f"{young / 3 / (1 - 2 * poisson):.0f} Pa",
            "shear_modulus": f"{young / 2 / (1 + poisson):.0f} Pa",
            "kelvin_shear_modulus": f"{young * self._log(0.3, 2):.0f} Pa",
            "kelvin_viscosity": f"{young * self._log(3e6, 3e7):.4g} Pa*s",
        }
        self.case["lining"].append(self._lining()["lining"] | {"name": "inner"})
        self.case["stages"] += [{"wait": "60 d"}, {"install": "inner", "wait": "20 years"}]


class WeakenedTunnel(RealTunnel):
    """The same, in rock that softens, in water, or both."""

    def __init__(self, number: int, seed: int = 0) -> None:
        super().__init__(number, seed)
        softens, is_wet = self._one_of((True, False), (False, True), (True, True))
        if softens:
            self.case["rock"]["residual"] = self._residual()
        if is_wet:
            self.case["water"] = self._water()

    def _residual(self) -> dict[str, Any]:
        rock, kept = self.case["rock"], self._between(0.4, 1)
        strain = {"plastic_strain": self._one_of(0, *[self._log(0.2, 10) / 100] * 4)}
        if "gsi" in rock:
            return strain | {"gsi": rock["gsi"] * (1 + kept) / 2}
        cohesion, friction = (float(rock[key].split()[0]) for key in ("cohesion", "friction_angle"))
        return strain | {
            "cohesion": f"{kept * cohesion:.0f} Pa",
            "friction_angle": f"{friction - self._between(0, 4):.3f} deg",
        }

    def _water(self) -> dict[str, Any]:
        head = self._between(0.1, 1)
        sealed = "lining" in self.case and self._one_of(True, False)
        flow = {"watertight": True} if sealed else {"permeability": "1e-7 m/s"}
        if self.gravity:
            return flow | {"table_depth": f"{(1 - head) * self.depth:.2f} m"}
        far = {} if sealed else {"radius": f"{self.span * self._log(6, 60):.1f} m"}
        return flow | far | {"pressure": f"{9810 * head * self.depth:.0f} Pa"}


class Trial(NamedTuple):
    """row: the cells, and the widest bands of the mesh and of the smoothing."""

    number: int
    accuracy: str
    within: bool
    collapses: bool
    row: list[str]


def trial(draw: type[RealTunnel], number: int) -> Trial:
    result = solve(draw(number).case, None, "fem_plane_strain")
    accuracy = verdict_of(result).accuracy
    if not (solution := result.methods.get("fem_plane_strain")):
        reason = result.failures["fem_plane_strain"]
        return Trial(number, accuracy, False, bool(result.collapses), [reason, "", ""])
    bands = solution.convergence
    leading = [bands[name] for name in headline(result.case) if name in bands]
    within = all(bands[name].index <= most for name, most in BANDS.items() if name in bands)
    widest = [percent(max(band.parts[part] for band in leading)) for part in ("mesh", "smoothing")]
    return Trial(number, accuracy, within, False, [f"{solution.details['cells']:,}", *widest])


@entry("real-tunnels", SOURCE, full=True)
def real_tunnels(evidence: Evidence) -> None:
    """Of 30 seeded random tunnels, 90 % have their displacements and support forces within a
    mesh band of 1 %, or 3 % for the moment. Every other one is uncertain, or a named collapse.
    """
    _population(evidence, RealTunnel, 30, evidence.at_most)


@entry("built-tunnels", SOURCE, full=True)
def built_tunnels(evidence: Evidence) -> None:
    """Of 30 seeded random tunnels that are dug in parts, with cables, steel sets, linings that
    yield, slide or harden, and creep, 90 % are within the bands that plain ones meet.
    """
    _population(evidence, BuiltTunnel, 30, evidence.target)


@entry("weakened-tunnels", SOURCE, full=True)
def weakened_tunnels(evidence: Evidence) -> None:
    """Of 12 seeded random tunnels in rock that softens, in water, or both, 90 % are within the
    bands that plain ones meet.
    """
    _population(evidence, WeakenedTunnel, 12, evidence.target)


def _population(
    evidence: Evidence, draw: type[RealTunnel], count: int, aim: Callable[[str, float, float], None]
) -> None:
    trials = sorted(in_parallel(partial(trial, draw), range(count), core_count()))
    outside = [one for one in trials if not one.within]
    silent = [one for one in outside if one.accuracy not in ("uncertain", "failed")]
    evidence.at_most("cases outside their bands that do not say so", len(silent), 0)
    failed = [one for one in trials if one.accuracy == "failed" and not one.collapses]
    aim("cases with a failed check, or no answer and no named collapse", len(failed), 0)
    aim("share outside their bands", len(outside) / count, 0.1)
    evidence.say(f"{count - len(outside)} of {count} are within their bands.")
    evidence.table(
        ["Case", "Accuracy", "Cells", "Widest mesh band", "Widest smoothing band"],
        [[str(one.number), one.accuracy, *one.row] for one in trials],
    )


@entry("built-highway", SOURCE, full=True)
def highway(evidence: Evidence) -> None:
    """A road tunnel that is dug as a heading and a bench, with bolts, steel sets and shotcrete
    (examples/highway.toml), is supported: every main band is within 1 %.
    """
    result = evidence.adopt("highway", run(Path(__file__).with_name("highway.toml")))
    bands = result.methods["fem_plane_strain"].convergence
    parts = [max(bands[x].parts.values()) for x in headline(result.case) if x in bands]
    evidence.target("widest main band", max(parts), 0.01)
    evidence.target("verdicts other than supported", verdict_of(result).accuracy != "supported", 0)
