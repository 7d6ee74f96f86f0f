"""Rock that is elastic in bulk and a Burgers body in shear."""

import math
from dataclasses import dataclass

import numpy as np

from fem.arrays import Array
from fem.materials.elastic import DEVIATOR, UNIT, isotropic_stiffness
from fem.materials.interface import Response, State


@dataclass(frozen=True)
class Burgers:
    """A spring G0, a Kelvin unit (G1, η1) and a dashpot η2 in series; in Pa and Pa·s.

    With s the stress deviator and q the part of it that the Kelvin spring carries,

        2·de/dt = (ds/dt)/G0 + (s − q)/η1 + s/η2,     dq/dt = G1·(s − q)/η1.

    An infinite value removes its element. One update is a backward Euler step, which
    fem.solver.time_stepping extrapolates to second order.
    """

    bulk_modulus: float
    shear_modulus: float = math.inf
    kelvin_shear_modulus: float = 0.0
    kelvin_viscosity: float = math.inf
    maxwell_viscosity: float = math.inf

    def update(self, strain_increment: Array, time_increment: float, state: State) -> Response:
        mean = state["stress"][:, :3].mean(axis=1, keepdims=True)
        deviator = state["stress"] - mean * UNIT
        kelvin_stress = state.get("kelvin_stress", np.zeros_like(deviator))
        spring = 1 / self.shear_modulus
        kelvin = time_increment / (
            self.kelvin_viscosity + self.kelvin_shear_modulus * time_increment
        )
        shear_modulus = 1 / (spring + kelvin + time_increment / self.maxwell_viscosity)

        distortion = 2 * strain_increment @ DEVIATOR
        deviator = shear_modulus * (distortion + spring * deviator + kelvin * kelvin_stress)
        kelvin_stress = kelvin_stress + self.kelvin_shear_modulus * kelvin * (
            deviator - kelvin_stress
        )
        mean = mean + self.bulk_modulus * strain_increment[:, :3].sum(axis=1, keepdims=True)
        stress, tangent = (
            deviator + mean * UNIT,
            isotropic_stiffness(self.bulk_modulus, shear_modulus),
        )
        new_state = {"stress": stress, "kelvin_stress": kelvin_stress}
        return stress, np.broadcast_to(tangent, (len(stress), 4, 4)), new_state
