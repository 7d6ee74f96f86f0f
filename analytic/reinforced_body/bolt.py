"""A rigid, fully grouted bolt in a given displacement field; eq. 1 to 5, 40 and 41."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analytic.problem import Array

# Table 1: the range of the rock's shear stiffness Ks, in Pa.
ROCK_SHEAR_STIFFNESS = {
    "hard rock": (5e9, 10e9),
    "soft rock": (1.5e9, 3e9),
    "weathered rock": (1e9, 2e9),
    "mudstone": (1.2e9, 2.5e9),
    "diluvial sand": (0.4e9, 0.7e9),
    "gravel": (0.4e9, 0.7e9),
    "diluvial clay": (0.4e9, 1e9),
    "alluvial sand": (0.05e9, 0.2e9),
}


@dataclass(frozen=True)
class GroutedBolts:
    """In SI. wall_area is Sr·Sl; bond_stiffness, in Pa/m, is shear stress on the bar over slip."""

    length: float
    diameter: float
    wall_area: float
    bond_stiffness: float
    yield_strength: float
    pretension: float = 0.0


def bond_stiffness(
    rock_shear_stiffness: float, grout_shear_modulus: float, grout_thickness: float, diameter: float
) -> float:
    """K in Pa/m. Eq. 2 and 3 give a line force per slip, which is spread over the bar's girth."""
    grout = 2 * math.pi * grout_shear_modulus / math.log1p(2 * grout_thickness / diameter)
    return rock_shear_stiffness * grout / (rock_shear_stiffness + grout) / (math.pi * diameter)


class RigidBolt:
    """τ = K·(u − w), where the bolt's own movement w leaves no force at its far end.

    radii, bond_stress and force are (n,) from the wall outwards. A positive bond stress drags
    the bolt towards the opening; the force starts from the pretension.
    """

    def __init__(
        self, bolts: GroutedBolts, radius: float, displacement: Callable[[Array], Array]
    ) -> None:
        self.radii = np.linspace(radius, radius + bolts.length, 2001)
        rock, girth = displacement(self.radii), math.pi * bolts.diameter
        mean = np.trapezoid(rock, self.radii) / bolts.length
        held = bolts.pretension / (girth * bolts.length)
        self.bond_stress = bolts.bond_stiffness * (rock - mean) - held
        gains = girth * (self.bond_stress[1:] + self.bond_stress[:-1]) / 2 * np.diff(self.radii)
        self.force = bolts.pretension + np.append(0, np.cumsum(gains))

    @property
    def neutral_radius(self) -> float:
        """Where the bond stress changes sign; the wall, if pretension leaves no such point."""
        return float(np.interp(0, -self.bond_stress, self.radii))

    @property
    def peak_force(self) -> float:
        return float(self.force.max())

    @property
    def peak_bond_stress(self) -> float:
        return float(np.abs(self.bond_stress).max())
