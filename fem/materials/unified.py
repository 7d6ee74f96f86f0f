"""Yu's unified strength theory, with sharp corners. b = 0 is Mohr-Coulomb."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from fem.arrays import Array

# s2 ≤ s1 and s3 ≤ s2. Where a plane meets its mirror image, the two flows differ by one of
# these vectors, so such a corner is solved as one more plane.
ORDERING = np.array([[-1.0, 1.0, 0.0], [0.0, -1.0, 1.0]])


@dataclass(frozen=True)
class UnifiedStrength:
    """With N = (1 + sin φ)/(1 − sin φ) and s1 ≥ s2 ≥ s3, the rock holds while

        (s1 + b·s2)/(1 + b) − N·s3 ≤ 2c√N,
        s1 − N·(b·s2 + s3)/(1 + b) ≤ 2c√N,
        −s3 ≤ tensile strength, where one is given.

    The plastic potential has ψ for φ. Stresses are in Pa and angles in radians.
    """

    cohesion: float
    friction_angle: float
    dilation_angle: float = 0.0
    b: float = 0.0
    tensile_strength: float | None = None

    def _shear_planes(self, angle: float) -> Array:
        slope, b = (1 + math.sin(angle)) / (1 - math.sin(angle)), self.b
        planes = np.array([[1, b, -slope * (1 + b)], [1 + b, -slope * b, -slope]]) / (1 + b)
        return planes if b else planes[:1]

    @cached_property
    def _apex_tension(self) -> float:
        return self.cohesion / math.tan(self.friction_angle) if self.friction_angle else math.inf

    @cached_property
    def _planes(self) -> tuple[Array, Array, Array]:
        """Normals (planes, 3), flow directions (planes, 3) and limits (planes,)."""
        normals = self._shear_planes(self.friction_angle)
        flows = self._shear_planes(self.dilation_angle)
        uniaxial = 2 * self.cohesion * math.tan(math.pi / 4 + self.friction_angle / 2)
        limits = np.full(len(normals), uniaxial)
        if self.tensile_strength is not None and self.tensile_strength < self._apex_tension:
            normals, flows = np.vstack([normals, [0, 0, -1]]), np.vstack([flows, [0, 0, -1]])
            limits = np.append(limits, self.tensile_strength)
        return normals, flows, limits

    def overstress(self, principal: Array) -> Array:
        normals, _, limits = self._planes
        return (normals @ principal.T - limits[:, None]).max(axis=0)

    def project(self, trial: Array, stiffness: Array) -> tuple[Array, Array]:
        """Try each face, edge and vertex; keep the one with no negative flow and no overstress."""
        normals, flows, limits = self._planes
        normals, limits = np.vstack([normals, ORDERING]), np.append(limits, [0, 0])
        relief = np.vstack([flows, ORDERING]) @ stiffness / stiffness[0, 0]
        stress, derivative = np.empty_like(trial), np.zeros((len(trial), 3, 3))
        overstress = normals @ trial.T - limits[:, None]
        round_off = 1e-12 * (np.abs(trial).max(axis=1) + self.cohesion)
        left = np.arange(len(trial))
        for active in _active_sets(len(limits)):
            coupling = normals[active] @ relief[active].T
            if len(active) > 1 and np.linalg.cond(coupling) > 1e13:
                continue
            inverse = np.linalg.inv(coupling)
            multipliers = inverse @ overstress[active][:, left]
            excess = overstress[:, left] - normals @ relief[active].T @ multipliers
            excess[active] = 0
            fits = np.maximum(excess.max(axis=0), -multipliers.min(axis=0)) <= round_off[left]
            done, left = left[fits], left[~fits]
            stress[done] = trial[done] - multipliers[:, fits].T @ relief[active]
            derivative[done] = np.eye(3) - relief[active].T @ inverse @ normals[active]
            if not len(left):
                return stress, derivative
        # What is left returns to the apex. Without dilation no flow leads there: the rock parts.
        cut_off = math.inf if self.tensile_strength is None else self.tensile_strength
        stress[left] = -min(self._apex_tension, cut_off)
        return stress, derivative


def _active_sets(planes: int) -> Iterator[list[int]]:
    """Up to three planes. The last two only keep order; both together would mean the apex."""
    for size in (1, 2, 3):
        for active in combinations(range(planes), size):
            if sum(plane >= planes - len(ORDERING) for plane in active) < min(size, 2):
                yield list(active)
