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
    """s1 − s3 ≤ σci·(mb·s3/σci + s)^a, with σci in Pa; it flows as Mohr-Coulomb with ψ does.

    In tension it cracks instead, with the flow that is normal to the surface at s3 = 0. Shear
    without dilation could not open a crack, so the least stretch would take away all of s1.
    """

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
        stress, derivative = self._return(trial, stiffness, dilation)
        pulled = np.flatnonzero(stress[:, 2] < 0)
        if not (len(pulled) and self.s):
            return stress, derivative
        opening = max(dilation, 1 + self.a * self.mb * self.s ** (self.a - 1))
        stress[pulled], derivative[pulled] = self._return(trial[pulled], stiffness, opening)

        # Between the two flows lies a mixture of both, at the unconfined strength.
        mixed, strength = pulled[stress[pulled, 2] > 0], self.intact_strength * self.s**self.a
        poisson = stiffness[0, 1] / (stiffness[0, 0] + stiffness[0, 1])
        middle = trial[mixed] @ [-poisson, 1, -poisson] + poisson * strength
        stress[mixed], derivative[mixed] = [strength, 0, 0], 0
        stress[mixed, 1] = middle.clip(0, strength)
        derivative[mixed, 1] = np.outer(stress[mixed, 1] == middle, [-poisson, 1, -poisson])
        return stress, derivative

    def _return(self, trial: Array, stiffness: Array, dilation: float) -> tuple[Array, Array]:
        """Along the plastic strain (1, 0, −dilation)."""
        relief = stiffness @ [1, 0, -dilation]
        # The multipliers at which the return would reach s1 = s2 and s2 = s3.
        to_edge = np.diff(trial, axis=1) / np.diff(relief)
        on_face = self.overstress(trial - to_edge.min(axis=1, keepdims=True) * relief) <= 0
        place = np.where(on_face, 0, 1 + to_edge.argmin(axis=1))
        averaging = np.array([FACE, MAJOR_EDGE, MINOR_EDGE])[place]
        stress, direction = (averaging @ trial[:, :, None])[:, :, 0], averaging @ relief

        # The overstress is convex and falls along the path, so Newton's method cannot overshoot.
        left, size = np.arange(len(trial)), np.abs(trial).max(axis=1)
        for _ in range(200):
            slope = np.einsum("pi,pi->p", self._gradient(stress[left]), direction[left])
            change = (self.overstress(stress[left]) / slope)[:, None] * direction[left]
            stress[left] -= change
            if not len(left := left[np.abs(change[:, 2]) > 1e-13 * size[left]]):
                break
        gradient = self._gradient(stress)
        gradient /= (gradient * direction).sum(axis=1, keepdims=True)
        derivative = (np.eye(3) - direction[:, :, None] * gradient[:, None, :]) @ averaging
        past_apex = stress[:, 0] <= stress[:, 2]
        stress[past_apex], derivative[past_apex] = -self.s * self.intact_strength / self.mb, 0
        return stress, derivative
