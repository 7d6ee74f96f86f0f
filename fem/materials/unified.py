"""Yu's unified strength theory, with sharp corners. b = 0 is Mohr-Coulomb."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from fem.arrays import Array
from fem.materials.pointwise import Pointwise

# s2 ≤ s1 and s3 ≤ s2. Where a plane meets its mirror image, the two flows differ by one of
# these vectors, so such a corner is solved as one more plane.
ORDERING = np.array([[-1.0, 1.0, 0.0], [0.0, -1.0, 1.0]])


@dataclass(frozen=True)
class UnifiedStrength(Pointwise):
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
        slope, b = np.asarray((1 + np.sin(angle)) / (1 - np.sin(angle)))[..., None, None], self.b
        planes = np.array([[1, b, 0], [1 + b, 0, 0]]) - slope * [[0, 0, 1 + b], [0, b, 1]]
        return planes / (1 + b) if b else planes[..., :1, :]

    @cached_property
    def _apex_tension(self) -> Array:
        return self.cohesion / np.maximum(np.tan(self.friction_angle), 1e-100)

    @cached_property
    def _planes(self) -> tuple[Array, Array, Array]:
        """Normals and flow directions (..., planes, 3), and limits (..., planes, 1).

        The leading axis is there if the constants differ from point to point.
        """
        normals, flows = map(self._shear_planes, (self.friction_angle, self.dilation_angle))
        uniaxial = 2 * self.cohesion * np.tan(math.pi / 4 + self.friction_angle / 2)
        limits = np.asarray(uniaxial)[..., None, None] * np.ones((normals.shape[-2], 1))
        if self.tensile_strength is not None and np.any(self.tensile_strength < self._apex_tension):
            normals, flows = (_stacked(one, np.array([[0, 0, -1]])) for one in (normals, flows))
            limits = _stacked(limits, np.asarray(self.tensile_strength)[..., None, None])
        return normals, flows, limits

    def overstress(self, principal: Array) -> Array:
        normals, _, limits = self._planes
        return _beyond(normals, limits, principal).max(axis=0)

    def project(self, trial: Array, stiffness: Array) -> tuple[Array, Array]:
        """Try each face, edge and vertex; keep the one with no negative flow and no overstress."""
        normals, flows, limits = self._planes
        normals, limits = _stacked(normals, ORDERING), _stacked(limits, np.zeros((2, 1)))
        relief = (_stacked(flows, ORDERING) @ stiffness / stiffness[0, 0]).mT
        stress, derivative = np.empty_like(trial), np.zeros((len(trial), 3, 3))
        overstress = _beyond(normals, limits, trial)
        round_off = 1e-12 * (np.abs(trial).max(axis=1) + self.cohesion)
        left = np.arange(len(trial))
        for active in _active_sets(len(overstress)):
            every, along = _of(normals, left), _of(relief, left)[..., active]
            inverse, exists = _inverse(every[..., active, :] @ along)
            if not exists.any():
                continue
            multipliers = _times(inverse, overstress[active][:, left])
            excess = overstress[:, left] - _times(every @ along, multipliers)
            excess[active] = 0
            fits = np.maximum(excess.max(axis=0), -multipliers.min(axis=0)) <= round_off[left]
            fits &= exists
            done, left = left[fits], left[~fits]
            stress[done] = trial[done] - _times(_of(along, fits), multipliers[:, fits]).T
            derivative[done] = np.eye(3) - _of(along @ inverse @ every[..., active, :], fits)
            if not len(left):
                return stress, derivative
        # What is left returns to the apex. Without dilation no flow leads there: the rock parts.
        cut_off = math.inf if self.tensile_strength is None else self.tensile_strength
        stress[left] = -np.broadcast_to(np.minimum(self._apex_tension, cut_off), len(trial))[
            left, None
        ]
        return stress, derivative


def _stacked(above: Array, below: Array) -> Array:
    """Two matrices, either of which may have a leading axis of points."""
    points = np.broadcast_shapes(above.shape[:-2], below.shape[:-2])
    parts = [np.broadcast_to(one, points + one.shape[-2:]) for one in (above, below)]
    return np.concatenate(parts, axis=-2)


def _of(matrix: Array, points: Array) -> Array:
    return matrix if matrix.ndim == 2 else matrix[points]


def _times(matrix: Array, vectors: Array) -> Array:
    """(m, points) from vectors (n, points), and one matrix (m, n) or one for each point."""
    return matrix @ vectors if matrix.ndim == 2 else np.einsum("pmn,np->mp", matrix, vectors)


def _beyond(normals: Array, limits: Array, principal: Array) -> Array:
    return _times(normals, principal.T) - np.atleast_2d(limits[..., 0]).T


def _inverse(matrix: Array) -> tuple[Array, Array]:
    """And where it exists."""
    size = np.linalg.norm(matrix, axis=-1).prod(axis=-1)
    exists = np.asarray(np.abs(np.linalg.det(matrix)) > 1e-13 * size)
    return np.linalg.inv(
        np.where(exists[..., None, None], matrix, np.eye(matrix.shape[-1]))
    ), exists


def _active_sets(planes: int) -> Iterator[list[int]]:
    """Up to three planes. The last two only keep order; both together would mean the apex."""
    for size in (1, 2, 3):
        for active in combinations(range(planes), size):
            if sum(plane >= planes - len(ORDERING) for plane in active) < min(size, 2):
                yield list(active)
