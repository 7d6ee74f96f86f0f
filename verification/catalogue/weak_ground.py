"""Seeded random tunnels in ground so weak that its factor of safety matters."""

import math
from typing import Any

from verification.catalogue.populations import BuiltTunnel


class WeakGround(BuiltTunnel):
    """Under gravity, with layers, Hoek-Brown rock, water, parts, bolts and linings together."""

    def __init__(self, number: int, seed: int = 0) -> None:
        super().__init__(number, seed)
        self.depth = round(self.span * self._log(1.3, 8), 2)
        self.stress, self.gravity = 22e3 * self.depth, True
        self.case = {"kind": "deep-tunnel", "tunnel": self._section()}
        self.case |= {"stress": self._stress(), "rock": self._weak_rock()}
        if self._one_of(True, False):
            thickness = f"{self.depth * self._between(0.3, 1.05):.2f} m"
            self.case["layers"] = [self._weak_rock() | {"thickness": thickness}]
        parts = self._parts() if self._one_of(True, False, False) else []
        if parts:
            self.case["parts"] = parts
        self._supports(parts)
        if self._one_of(True, False, False):
            self.case["water"] = {"table_depth": f"{self.depth * self._between(0, 0.9):.2f} m"}
            linings = self.case.get("lining", [])
            if len(linings) == 1 and not parts and "above" not in linings[0]:
                self.case["water"]["watertight"] = self._one_of(True, False)

    def _weak_rock(self) -> dict[str, Any]:
        strength, friction = 22e3 * self.span * self._log(0.4, 5), self._one_of(0, *[1] * 6)
        friction *= self._between(15, 45)
        coulomb = {
            "cohesion": f"{strength / 2 / math.tan(math.radians(45 + friction / 2)):.0f} Pa",
            "friction_angle": f"{friction} deg",
        }
        if not friction:
            coulomb["cohesion"] = f"{self.stress * self._log(0.2, 1):.0f} Pa"
        coulomb |= self._one_of({}, {}, {"tensile_strength": f"{self._one_of(0, 10)} kPa"})
        gsi = self._between(15, 50)
        curved = {
            "model": "hoek-brown",
            "gsi": gsi,
            "mi": self._between(5, 25),
            "intact_strength": f"{strength * math.exp((100 - gsi) / 22):.0f} Pa",
        }
        return {
            "young_modulus": f"{self.stress * self._log(200, 1500):.0f} Pa",
            "poisson_ratio": self._between(0.2, 0.35),
            "dilation_angle": f"{friction * self._one_of(0, 0.3, 1):.3f} deg",
            "unit_weight": f"{self._between(18, 26)} kN/m3",
            **self._one_of(coulomb, coulomb, curved),
        }

    def _supports(self, parts: list[dict[str, Any]]) -> None:
        lining = self._section_of_lining(hardens=False) | {"yields": True}
        lining.pop("sliding_joints", None)
        lining |= self._one_of({}, {"unit_weight": "24 kN/m3"})
        if not parts:
            lining |= self._one_of({}, {}, {"above": f"{-0.3 * self.height:.2f} m"})
        is_lined, is_late = self._one_of(True, True, False), self._one_of(True, False)
        stages = []
        for number, part in enumerate(parts or [{}]):
            name, placed = part.get("name", "whole"), []
            place = {"part": name} if part else {}
            if is_lined:
                placed.append(("lining", lining | place | {"name": f"{name} shotcrete"}))
            if number == 0 and self._one_of(True, False):
                placed.append(("bolts", self._pattern() | place | {"name": f"{name} bolts"}))
            for key, table in placed:
                self.case.setdefault(key, []).append(table)
            share = self._between(0.1, 0.6)
            release = {"release": share if is_late else 0.0}
            stages.append(release | ({"excavate": name} if part else {}))
            stages += [{"install": [table["name"] for _, table in placed]}] if placed else []
        self.case["stages"] = stages

    def _pattern(self) -> dict[str, Any]:
        bolts = self._anchors() | {"bond_strength": f"{self._log(0.6, 3)} MPa"}
        if bolts["type"] == "cable":
            return bolts | {"pretension": "20 kN"}
        bolts["length"] = f"{self.span * self._between(0.25, 0.5):.2f} m"
        anchored = {key: value for key, value in bolts.items() if not key.startswith("bond")}
        return self._one_of(
            bolts, bolts | {"face_plate": False}, anchored | {"type": "end-anchored"}
        )
