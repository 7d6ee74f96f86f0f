"""Yu's unified strength theory, with sharp corners. b = 0 is Mohr-Coulomb."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fem.arrays import Array, Indices
from fem.compiled.kernels import contiguous, kernel
from fem.compiled.vectors import add_multiple, copy, fill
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

    @cached_property
    def planes(self) -> "Planes":
        tension = math.inf if self.tensile_strength is None else self.tensile_strength
        constants = self.cohesion, self.friction_angle, self.dilation_angle, self.b, tension
        cohesion, friction, dilation, b, cut_off = np.broadcast_arrays(*map(contiguous, constants))
        apex = cohesion / np.maximum(np.tan(friction), 1e-100)
        count = 2 if b.any() else 1
        rows = count + len(ORDERING)
        if (cut_off < apex).any():
            rows += 1
        normals, flows = np.zeros((2, len(b), rows, 3))
        for planes, angle in ((normals, friction), (flows, dilation)):
            slope = (1 + np.sin(angle)) / (1 - np.sin(angle))
            planes[:, count, 2], planes[:, -2:] = -1, ORDERING
            planes[:, 0, 0], planes[:, 0, 1], planes[:, 0, 2] = 1 / (1 + b), b / (1 + b), -slope
            if count == 2:
                planes[:, 1] = np.column_stack([1 + b, -slope * b, -slope]) / (1 + b[:, None])
        limits = np.zeros((len(b), rows))
        limits[:, :count] = (2 * cohesion * np.tan(math.pi / 4 + friction / 2))[:, None]
        limits[:, count:-2] = cut_off[:, None]
        return Planes(normals, flows, limits, np.minimum(apex, cut_off), _active_sets(rows))

    def overstress(self, principal: Array) -> Array:
        overstress = np.empty(len(principal))
        beyond_planes(self.planes, self.checked(principal), overstress)
        return overstress

    def project(self, trial: Array, stiffness: Array) -> tuple[Array, Array]:
        stress, derivative = np.empty(trial.shape), np.zeros((len(trial), 3, 3))
        scaled, room = contiguous(stiffness / stiffness[0, 0], (3, 3)), np.empty((3, 3, 3))
        return_to_planes(self.planes, self.checked(trial), scaled, room, stress, derivative)
        return stress, derivative


class Planes(NamedTuple):
    """normals, flows: (n, planes, 3). limits: (n, planes). tensions: (n,) at the apex.

    n is one, or the number of points if the constants differ. The last two planes keep order.
    """

    normals: Array
    flows: Array
    limits: Array
    tensions: Array
    active_sets: Indices


@cache
def _active_sets(planes: int) -> Indices:
    """(sets, 3) of up to three planes, filled up with −1. Both of the last two mean the apex."""
    sets = [
        [*active, -1, -1][:3]
        for size in (1, 2, 3)
        for active in combinations(range(planes), size)
        if sum(plane >= planes - len(ORDERING) for plane in active) < min(size, 2)
    ]
    return np.array(sets, np.intp)


@kernel
def _dot(one: Array, other: Array) -> float:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]


@kernel
def beyond_planes(planes: Planes, principal: Array, overstress: Array) -> None:
    for point in range(len(principal)):
        own, most = min(point, len(planes.limits) - 1), -math.inf
        for plane in range(planes.limits.shape[1] - len(ORDERING)):
            beyond = _dot(planes.normals[own, plane], principal[point]) - planes.limits[own, plane]
            most = most if beyond <= most else beyond
        overstress[point] = most


@kernel
def return_to_planes(
    planes: Planes, trials: Array, stiffness: Array, room: Array, stresses: Array, slopes: Array
) -> None:
    """Try each face, edge and vertex; keep the one with no negative flow and no overstress."""
    for point in range(len(trials)):
        own, trial, stress = min(point, len(planes.limits) - 1), trials[point], stresses[point]
        for active in planes.active_sets:
            if _returns(planes, own, active, trial, stiffness, room, stress):
                _differentiate(planes.normals[own], active, room[0], room[2], slopes[point])
                break
        else:  # to the apex. Without dilation no flow leads there: the rock parts.
            fill(stress, -planes.tensions[own])


@kernel
def _returns(
    planes: Planes,
    own: int,
    active: Indices,
    trial: Array,
    stiffness: Array,
    room: Array,
    stress: Array,
) -> bool:
    """Whether flow on these planes alone returns it. It leaves the relief of stress by each plane's
    flow in `room[0]`, and the inverse of their effect on the planes in `room[2]`.
    """
    normals, limits = planes.normals[own], planes.limits[own]
    relief, effect, inverse = room[0], room[1], room[2]
    for one in range(3):
        for axis in range(3):
            relief[one, axis] = _dot(planes.flows[own, active[one]], stiffness[axis])
        for row in range(3):
            effect[row, one] = row == one
            if min(active[row], active[one]) >= 0:
                effect[row, one] = _dot(normals[active[row]], relief[one])
    if not _invert(effect, inverse):
        return False
    round_off = 1e-12 * (max(abs(trial[0]), abs(trial[2])) + limits[0])
    copy(stress, trial)
    for one in range(3):
        multiplier = 0.0
        for row in range(3):
            if active[row] >= 0:
                beyond = _dot(normals[active[row]], trial) - limits[active[row]]
                multiplier += inverse[one, row] * beyond
        if multiplier < -round_off:
            return False
        add_multiple(stress, -multiplier, relief[one])
    for plane in range(len(limits)):
        is_active = plane == active[0] or plane == active[1] or plane == active[2]
        if not is_active and _dot(normals[plane], stress) - limits[plane] > round_off:
            return False
    return True


@kernel
def _differentiate(
    normals: Array, active: Indices, relief: Array, inverse: Array, slopes: Array
) -> None:
    for axis in range(3):
        slopes[axis, axis] = 1
        for row in range(3):
            if active[row] >= 0:
                for one in range(3):
                    share = relief[one, axis] * inverse[one, row]
                    add_multiple(slopes[axis], -share, normals[active[row]])


@kernel
def _invert(matrix: Array, inverse: Array) -> bool:
    """(3, 3) by cofactors. False if it has no inverse."""
    determinant = 0.0
    for row in range(3):
        first, second = matrix[(row + 1) % 3], matrix[(row + 2) % 3]
        for column in range(3):
            one, other = (column + 1) % 3, (column + 2) % 3
            inverse[column, row] = first[one] * second[other] - first[other] * second[one]
    squares = _dot(matrix[0], matrix[0]) * _dot(matrix[1], matrix[1]) * _dot(matrix[2], matrix[2])
    for column in range(3):
        determinant += matrix[0, column] * inverse[column, 0]
    for row in range(3):
        for column in range(3):
            inverse[row, column] /= determinant
    return determinant**2 > 1e-26 * squares
