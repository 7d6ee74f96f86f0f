"""What a lining's section can carry in thrust N, moment M and shear Q; compression is positive.

With A the area, I the inertia and t the depth, the faces have the stresses N/A ± M·t/2I. On the
centre line, σ = N/A and τ = 3Q/2A give the principal stresses σ/2 ± √(σ²/4 + τ²). Each must lie
between the two strengths. These are the capacity diagrams of Carranza-Torres and Diederichs.
"""

import math
from dataclasses import dataclass

import numpy as np

from analytic.problem import Array

# Concrete that is taken to have no tensile strength in bending still carries shear, as if it had
# this share of its compressive strength.
CRACKED_SHEAR = 0.1


@dataclass(frozen=True)
class Profile:
    """In SI, with both strengths positive. modulus: along the ring, so E/(1 − ν²) for a shell."""

    area: float
    inertia: float
    depth: float
    modulus: float
    compressive_strength: float
    tensile_strength: float
    is_concrete: bool = False

    @property
    def thrust_capacity(self) -> tuple[float, float]:
        return self.area * self.compressive_strength, -self.area * self.tensile_strength

    @property
    def moment_capacity(self) -> float:
        """At the thrust that is midway between the two capacities."""
        return (self.compressive_strength + self.tensile_strength) * self.inertia / self.depth

    @property
    def shear_capacity(self) -> float:
        """At the thrust A·(σc − σt)."""
        return 2 / 3 * self.area * math.sqrt(self.compressive_strength * self._diagonal_strength)

    @property
    def _diagonal_strength(self) -> float:
        return self.tensile_strength or CRACKED_SHEAR * self.compressive_strength

    def stresses(
        self, thrust: Array, moment: Array, shear: Array, outer_radius: float = math.inf
    ) -> list[tuple[str, Array, float]]:
        """Each way to fail, with its stress and the strength against it.

        A thick ring, which has an outer radius, has Lamé's stress α + β/r² across its depth.
        Its moment is positive where that stretches the inner face.
        """
        mean, levers = thrust / self.area, np.array([-1, 1]) * self.depth / (2 * self.inertia)
        if math.isfinite(b := outer_radius):
            a = b - self.depth
            levers = (np.array([a, b]) ** -2 - 1 / (a * b)) * self.depth / self.area
            levers /= math.log(b / a) - (b * b - a * a) / (2 * a * b)
        faces = mean + np.multiply.outer(levers, moment)
        radius = np.hypot(mean / 2, 1.5 * shear / self.area)
        return [
            ("compression", faces.max(axis=0), self.compressive_strength),
            ("tension", -faces.min(axis=0), self.tensile_strength),
            ("shear", radius + mean / 2, self.compressive_strength),
            ("shear", radius - mean / 2, self._diagonal_strength),
        ]
