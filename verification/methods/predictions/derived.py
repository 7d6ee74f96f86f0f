"""What other programs export, worked out from a stress and a displacement in plane strain."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from fem.rock.recovery import PARTS


class State(NamedTuple):
    """At places (n, 2). stress: (n, 4) as xx, yy, zz and xy. moves: (n, 2) along the axes."""

    places: Array
    stress: Array
    moves: Array

    @classmethod
    def of_components(cls, places: Array, fields: Mapping[str, Array]) -> "State":
        stress = np.column_stack([fields[f"{part}_stress"] for part in PARTS])
        return cls(places, stress, np.column_stack([fields[f"{x}_displacement"] for x in "xy"]))

    @classmethod
    def round_circle(
        cls, places: Array, radial: Array, hoop: Array, axial: Array, inward: Array
    ) -> "State":
        cosine, sine = rays = _rays(places)
        xx, xy = radial * cosine**2 + hoop * sine**2, (radial - hoop) * cosine * sine
        return cls(places, np.column_stack([xx, radial + hoop - xx, axial, xy]), (-inward * rays).T)

    def values(self, quantity: str) -> list[Array]:
        """Each (n,) that the name can mean; none if it is not known.

        Some programs give the principal stresses in space, and others those in the plane.
        """
        return (
            self._of_stress(quantity) if quantity.endswith("stress") else self._of_moves(quantity)
        )

    def _of_moves(self, quantity: str) -> list[Array]:
        (x, y), (cosine, sine) = self.moves.T, _rays(self.places)
        inward = -x * cosine - y * sine
        known = {
            "displacement": inward,
            "diameter_closure": 2 * inward,
            "hoop_displacement": y * cosine - x * sine,
            "total_displacement": np.hypot(x, y),
            "x_displacement": x,
            "y_displacement": y,
            "z_displacement": 0 * x,
        }
        return [known[quantity]] if quantity in known else []

    def _of_stress(self, quantity: str) -> list[Array]:
        (xx, yy, zz, xy), (cosine, sine) = self.stress.T, _rays(self.places)
        name, mean = quantity.removesuffix("_stress"), (xx + yy) / 2
        turned = ((xx - yy) / 2 + 1j * xy) * (cosine - 1j * sine) ** 2
        plain = dict(zip(PARTS, self.stress.T, strict=True)) | {
            "xz": 0 * xx,
            "yz": 0 * xx,
            "axial": zz,
        }
        plain |= {"radial": mean + turned.real, "hoop": mean - turned.real, "shear": turned.imag}
        if name in plain:
            return [plain[name]]
        high, low = mean + np.abs(turned), mean - np.abs(turned)
        most, least = np.maximum(high, zz), np.minimum(low, zz)
        return {
            "major": [most, high],
            "minor": [least, low],
            "intermediate": [zz.clip(low, high), zz],
            "differential": [most - least, high - low],
            "mean": [(xx + yy + zz) / 3, mean],
            "von_mises": [np.sqrt(3 * np.abs(turned) ** 2 + (zz - mean) ** 2)],
        }.get(name, [])


def _rays(places: Array) -> Array:
    """(2, n) the cosine and the sine of each place's angle."""
    angle = np.arctan2(places[:, 1], places[:, 0])
    return np.array([np.cos(angle), np.sin(angle)])
