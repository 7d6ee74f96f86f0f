"""The one-component law of a bolt's bar and of its bond. Tension is positive here."""

import math
from dataclasses import dataclass

import numpy as np

from fem.arrays import Array
from fem.materials.interface import Response, State

# A bolt that slides or yields all along would have a singular tangent without this share.
# It steers the iteration only; the force stays on its plateau.
RESIDUAL_TANGENT = 1e-7


@dataclass(frozen=True)
class Uniaxial:
    """A spring with a dashpot beside it (a Kelvin unit), in series with a slider.

    force = initial force + stiffness·ε + viscosity·dε/dt, up to ±strength. A dashpot is rigid
    under a sudden load, so with one, `sudden_stiffness` stands in series as a penalty.
    """

    stiffness: float
    strength: float = math.inf
    viscosity: float = 0.0
    sudden_stiffness: float = math.inf

    def update(self, strain_increment: Array, time_increment: float, state: State) -> Response:
        previous = state["stress"]
        spring_force = state.get("spring_force", previous)
        kelvin = 1 / self.stiffness
        if self.viscosity:
            kelvin = time_increment / (self.viscosity + self.stiffness * time_increment)
        stiffness = 1 / (kelvin + 1 / self.sudden_stiffness)
        trial = previous + stiffness * (strain_increment + kelvin * (spring_force - previous))
        force = np.clip(trial, -self.strength, self.strength)
        tangent = np.where(force == trial, stiffness, RESIDUAL_TANGENT * self.stiffness)
        spring_force = spring_force + self.stiffness * kelvin * (force - spring_force)
        return force, tangent[:, :, None], {"stress": force, "spring_force": spring_force}
