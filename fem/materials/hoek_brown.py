"""The generalised Hoek-Brown strength, with sharp edges and a constant dilation angle."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.arrays import Array
from fem.compiled.kernels import contiguous, kernel
from fem.compiled.vectors import add_multiple, copy, dot, fill
from fem.materials.pointwise import Pointwise
from fem.materials.unified import UnifiedStrength

# On an edge two principal stresses move together: these matrices average them.
FACE, MAJOR_EDGE, MINOR_EDGE = range(3)
AVERAGING = np.array(
    [
        np.eye(3),
        [[0.5, 0.5, 0], [0.5, 0.5, 0], [0, 0, 1]],
        [[1, 0, 0], [0, 0.5, 0.5], [0, 0.5, 0.5]],
    ]
)
# The return divides by mb. This stands for zero, and changes the strength by under a millionth.
LEAST_MB = 1e-8


@dataclass(frozen=True)
class HoekBrownStrength(Pointwise):
    """s1 − s3 ≤ σci·(mb·s3/σci + s)^a, with σci in Pa; it flows as Mohr-Coulomb with ψ does.

    In tension it cracks instead, with the flow that is normal to the surface at s3 = 0. Shear
    without dilation could not open a crack, so the least stretch would take away all of s1.
    """

    intact_strength: float
    mb: float
    s: float
    a: float
    dilation_angle: float = 0.0
    tensile_strength: float | None = None

    @property
    def _mb(self) -> Array:
        return np.maximum(self.mb, LEAST_MB)

    @cached_property
    def _rocks(self) -> Array:
        """(n, 6), where n is one, or the number of points if the constants differ."""
        constants = self.intact_strength, self._mb, self.s, self.a, self._dilation, self._opening
        return contiguous(np.column_stack(np.broadcast_arrays(*constants)))

    def overstress(self, principal: Array) -> Array:
        overstress = np.empty(len(principal))
        _overstress(self._rocks, self.checked(principal), overstress)
        if self.tensile_strength is None:
            return overstress
        return np.maximum(overstress, -principal[:, 2] - self.tensile_strength)

    def project(self, trial: Array, stiffness: Array) -> tuple[Array, Array]:
        stress, derivative = np.array(trial, float, order="C"), np.zeros((len(trial), 3, 3))
        stiffness, room = contiguous(stiffness, (3, 3)), np.empty((2, 3))
        _project(self._rocks, self.checked(trial), stiffness, room, stress, derivative)
        if self.tensile_strength is not None:
            cut = np.flatnonzero(stress[:, 2] < -self.tensile_strength)
            if len(cut):
                stress[cut], derivative[cut] = self.at(cut)._corner.project(trial[cut], stiffness)
        return stress, derivative

    @property
    def _dilation(self) -> Array:
        return np.tan(math.pi / 4 + self.dilation_angle / 2) ** 2

    @property
    def _opening(self) -> Array:
        """The flow of a crack."""
        slope = 1 + self.a * self._mb * np.maximum(self.s, 1e-30) ** (self.a - 1)
        return np.maximum(self._dilation, slope)

    @cached_property
    def _corner(self) -> UnifiedStrength:
        """The cut-off, and the plane that meets it where the curve does and has a crack's flow."""
        tension, slope = np.asarray(self.tensile_strength), self._opening
        scaled = np.maximum(self.s - self._mb * tension / self.intact_strength, 0)
        uniaxial = self.intact_strength * scaled**self.a + (slope - 1) * tension
        angle = np.arcsin((slope - 1) / (slope + 1))
        return UnifiedStrength(uniaxial / (2 * slope**0.5), angle, angle, 0, self.tensile_strength)


@kernel
def _beyond_curve(rock: Array, major: float, minor: float) -> tuple[float, float]:
    """The criterion solved for s3, which is convex and is defined in tension too; and its slope
    by s1 − s3.
    """
    intact_strength, mb, s, a = rock[0], rock[1], rock[2], rock[3]
    spread = max(major - minor, 0) / intact_strength
    power = spread ** (1 / a - 1)
    return intact_strength / mb * (power * spread - s) - minor, power / (a * mb)


@kernel
def _overstress(rocks: Array, principal: Array, overstress: Array) -> None:
    for point in range(len(principal)):
        rock = rocks[min(point, len(rocks) - 1)]
        overstress[point] = _beyond_curve(rock, principal[point, 0], principal[point, 2])[0]


@kernel
def _project(
    rocks: Array, trials: Array, stiffness: Array, room: Array, stresses: Array, slopes: Array
) -> None:
    poisson = stiffness[0, 1] / (stiffness[0, 0] + stiffness[0, 1])
    for point in range(len(trials)):
        rock, trial, stress = rocks[min(point, len(rocks) - 1)], trials[point], stresses[point]
        intact_strength, s, a, dilation, opening = rock[0], rock[2], rock[3], rock[4], rock[5]
        if _beyond_curve(rock, trial[0], trial[2])[0] <= 0:
            continue
        _return(rock, dilation, trial, stiffness, room, stress, slopes[point])
        if stress[2] >= 0 or s <= 0:
            continue
        _return(rock, opening, trial, stiffness, room, stress, slopes[point])
        if stress[2] > 0:  # between the two flows lies a mixture, at the unconfined strength
            strength = intact_strength * s**a
            middle = trial[1] + poisson * (strength - trial[0] - trial[2])
            stress[0], stress[1], stress[2] = strength, min(max(middle, 0), strength), 0
            for row in slopes[point]:
                fill(row, 0.0)
            if stress[1] == middle:
                slopes[point, 1, 0], slopes[point, 1, 1], slopes[point, 1, 2] = (
                    -poisson,
                    1,
                    -poisson,
                )


@kernel
def _return(
    rock: Array,
    dilation: float,
    trial: Array,
    stiffness: Array,
    room: Array,
    stress: Array,
    slopes: Array,
) -> None:
    """Along the plastic strain (1, 0, −dilation)."""
    relief, direction = room[0], room[1]
    copy(relief, stiffness[0])
    add_multiple(relief, -dilation, stiffness[2])
    # The multipliers at which the return would reach s1 = s2 and s2 = s3.
    to_major = (trial[1] - trial[0]) / (relief[1] - relief[0])
    to_minor = (trial[2] - trial[1]) / (relief[2] - relief[1])
    first, place = min(to_major, to_minor), FACE
    if _beyond_curve(rock, trial[0] - first * relief[0], trial[2] - first * relief[2])[0] > 0:
        place = MAJOR_EDGE if to_major <= to_minor else MINOR_EDGE
    averaging = AVERAGING[place]
    for row in range(3):
        stress[row], direction[row] = dot(trial, averaging[row]), dot(relief, averaging[row])

    # The overstress is convex and falls along the path, so Newton's method cannot overshoot.
    for _ in range(200):
        beyond, slope = _beyond_curve(rock, stress[0], stress[2])
        multiplier = beyond / (slope * (direction[0] - direction[2]) - direction[2])
        add_multiple(stress, -multiplier, direction)
        if not abs(multiplier * direction[2]) > 1e-13 * max(abs(trial[0]), abs(trial[2])):
            break
    slope = _beyond_curve(rock, stress[0], stress[2])[1]
    fall = slope * (direction[0] - direction[2]) - direction[2]
    for row in range(3):
        copy(slopes[row], averaging[row])
        add_multiple(slopes[row], -direction[row] * slope / fall, averaging[0])
        add_multiple(slopes[row], direction[row] * (slope + 1) / fall, averaging[2])
    if stress[0] <= stress[2]:  # past the apex
        fill(stress, -rock[2] * rock[0] / rock[1])
        for row in range(3):
            fill(slopes[row], 0.0)
