"""Seeded random tunnels: a real section, unequal stress, yielding rock and staged support."""

import math
from typing import Any

import numpy as np

from verification.catalogue.cases import elastic


class Draw:
    """One seeded case."""

    def __init__(self, number: int, seed: int = 0) -> None:
        self._random = np.random.default_rng([seed, number])
        self.case: dict[str, Any] = {"kind": "deep-tunnel"}

    def _between(self, low: float, high: float) -> float:
        return round(float(self._random.uniform(low, high)), 3)

    def _log(self, low: float, high: float) -> float:
        return round(math.exp(self._between(math.log(low), math.log(high))), 2)

    def _one_of(self, *choices: Any) -> Any:
        return choices[self._random.integers(len(choices))]


class RealTunnel(Draw):
    """Dug at once, with any bolts and lining that chance gives it."""

    def __init__(self, number: int, seed: int = 0) -> None:
        super().__init__(number, seed)
        self.span = self._log(4, 16)
        self.height = self.span * self._between(0.65, 1.1)
        self.depth = self._log(max(25, 2.5 * self.span), 800)
        self.stress, self.gravity = 25e3 * self.depth, self.depth < 150
        supports = self._one_of({}, *[self._bolts()] * 2) | self._one_of({}, *[self._lining()] * 2)
        self.case |= {
            "tunnel": self._section(),
            "stress": self._stress(),
            "rock": self._rock(),
            **supports,
        }
        if supports:
            self.case["stages"] = [{"release": self._between(0.3, 0.7)}, {"install": [*supports]}]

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
