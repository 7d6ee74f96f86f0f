"""The generalised Hoek-Brown strength, with sharp edges and a constant dilation angle."""

import math
from dataclasses import dataclass

import numpy as np

from fem.arrays import Array

# On an edge two principal stresses move together: these matrices average them.
FACE = np.eye(3)
MAJOR_EDGE = np.array([[0.5, 0.5, 0], [0.5, 0.5, 0], [0, 0, 1]])
MINOR_EDGE = np.array([[1, 0, 0], [0, 0.5, 0.5], [0, 0.5, 0.5]])


@dataclass(frozen=True)
class HoekBrownStrength:
    """s1 − s3 ≤ σci·(mb·s3/σci + s)^a, with σci in Pa; it flows as Mohr-Coulomb with ψ does."""

    intact_strength: float
    mb: float
    s: float
    a: float
    dilation_angle: float = 0.0

    def overstress(self, principal: Array) -> Array:
        """The criterion solved for s3, which is convex and is defined in tension too."""
        spread = np.maximum(principal[:, 0] - principal[:, 2], 0) / self.intact_strength
        return self.intact_strength / self.mb * (spread ** (1 / self.a) - self.s) - principal[:, 2]

    def _gradient(self, principal: Array) -> Array:
        spread = np.maximum(principal[:, 0] - principal[:, 2], 0) / self.intact_strength
        slope = spread ** (1 / self.a - 1) / (self.a * self.mb)
        return np.column_stack([slope, 0 * slope, -slope - 1])

    def project(self, trial: Array, stiffness: Array) -> tuple[Array, Array]:
        dilation = math.tan(math.pi / 4 + self.dilation_angle / 2) ** 2
        relief = stiffness @ [1, 0, -dilation]
        # The multipliers at which the return would reach s1 = s2 and s2 = s3.
        to_edge = np.diff(trial, axis=1) / np.diff(relief)
        on_face = self.overstress(trial - to_edge.min(axis=1, keepdims=True) * relief) <= 0
        place = np.where(on_face, 0, 1 + to_edge.argmin(axis=1))
        averaging = np.array([FACE, MAJOR_EDGE, MINOR_EDGE])[place]
        stress, direction = (averaging @ trial[:, :, None])[:, :, 0], averaging @ relief

        # The overstress is convex and falls along the path, so Newton's method cannot overshoot.
        for _ in range(200):
            slope = (self._gradient(stress) * direction).sum(axis=1, keepdims=True)
            change = self.overstress(stress)[:, None] / slope * direction
            stress = stress - change
            if not (np.abs(change) > 1e-13 * np.abs(trial).max(axis=1, keepdims=True)).any():
                break
        coupling = direction[:, :, None] * (self._gradient(stress) / slope)[:, None, :]
        derivative = (np.eye(3) - coupling) @ averaging
        past_apex = stress[:, 0] <= stress[:, 2]
        stress[past_apex], derivative[past_apex] = -self.s * self.intact_strength / self.mb, 0
        return stress, derivative
