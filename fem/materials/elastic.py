"""Isotropic linear elasticity."""

from dataclasses import dataclass

import numpy as np

from fem.arrays import Array
from fem.materials.interface import Response, State

# The unit tensor, and the map from strain to its deviator (which halves the engineering shear).
UNIT = np.array([1.0, 1.0, 1.0, 0.0])
DEVIATOR = np.diag([1.0, 1.0, 1.0, 0.5]) - np.outer(UNIT, UNIT) / 3


def isotropic_stiffness(bulk_modulus: float, shear_modulus: float) -> Array:
    """(4, 4) for σ = K·tr(ε)·I + 2G·dev(ε)."""
    return bulk_modulus * np.outer(UNIT, UNIT) + 2 * shear_modulus * DEVIATOR


@dataclass(frozen=True)
class Elastic:
    """Hooke's law, with moduli in Pa."""

    bulk_modulus: float
    shear_modulus: float

    @classmethod
    def from_young(cls, young_modulus: float, poisson_ratio: float) -> "Elastic":
        return cls(
            young_modulus / (3 * (1 - 2 * poisson_ratio)), young_modulus / (2 * (1 + poisson_ratio))
        )

    def update(self, strain_increment: Array, time_increment: float, state: State) -> Response:
        stiffness = isotropic_stiffness(self.bulk_modulus, self.shear_modulus)
        stress = state["stress"] + strain_increment @ stiffness
        return stress, np.broadcast_to(stiffness, (len(stress), 4, 4)), {"stress": stress}
