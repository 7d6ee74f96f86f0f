"""Planes of one dip through every point, which slip by Coulomb's law and part in tension."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fem.arrays import Array, Indices
from fem.compiled.kernels import contiguous, kernel
from fem.compiled.vectors import add_multiple, dot, fill
from fem.materials.anisotropic import TransverselyIsotropic, onto_beds
from fem.materials.plastic import ON_THE_SURFACE


class Returned(NamedTuple):
    """stress: (points, 4). slope: (points, 4, 4) its derivative by the trial stress.

    flows: (points, 2) the strains by which the beds have slipped, and parted beyond their dilation.
    """

    stress: Array
    slope: Array
    flows: Array

    @classmethod
    def unchanged(cls, trial: Array) -> "Returned":
        count = len(trial)
        stress = contiguous(trial, (count, 4)).copy()
        return cls(stress, np.eye(4)[None].repeat(count, axis=0), np.zeros((count, 2)))

    def put(self, points: Indices, other: "Returned") -> None:
        for own, values in zip(self, other, strict=True):
            own[points] = values


@dataclass(frozen=True)
class WeakPlanes:
    """With the normal stress σn and the shear stress τ on the beds, they hold while

        |τ| ≤ c + σn·tan φ,     −σn ≤ tensile strength, which is at most c/tan φ.

    They open by tan ψ times their slip. Stresses are in Pa and angles in radians.
    """

    cohesion: float
    friction_angle: float
    dilation_angle: float = 0.0
    tensile_strength: float | None = None

    @property
    def tension(self) -> float:
        apex = self.cohesion / max(math.tan(self.friction_angle), 1e-100)
        return apex if self.tensile_strength is None else min(apex, self.tensile_strength)

    def overstress(self, stress: Array, dip: float) -> Array:
        """(points,) in Pa, positive beyond the strength, of stresses (points, 4)."""
        normal, shear = onto_beds(dip)[[1, 3]] @ stress.T
        slipping = np.abs(shear) - self.cohesion - normal * math.tan(self.friction_angle)
        return np.maximum(slipping, -normal - self.tension)

    def project(self, trial: Array, solid: TransverselyIsotropic) -> Returned:
        """Return trial stresses (points, 4) to the strength of a solid's beds."""
        found = Returned.unchanged(trial)
        return_to_beds(beds_of(self, solid), np.empty((2, 4)), *found)
        return found


class Beds(NamedTuple):
    """strength: c, tan φ, tan ψ and the tensile strength. parts: (2, 4) from a stress to σn and τ.

    reliefs: (2, 4) the stress of a unit strain across the beds, and of a unit shear along them.
    Neither changes the other's part of the stress.
    """

    strength: Array
    parts: Array
    reliefs: Array


@lru_cache
def beds_of(planes: WeakPlanes, solid: TransverselyIsotropic) -> Beds:
    parts = contiguous(onto_beds(solid.dip)[[1, 3]])
    slopes = math.tan(planes.friction_angle), math.tan(planes.dilation_angle)
    return Beds(
        np.array([planes.cohesion, *slopes, planes.tension]), parts, parts @ solid.stiffness
    )


@kernel
def return_to_beds(beds: Beds, rates: Array, stresses: Array, slopes: Array, flows: Array) -> None:
    """rates: room for the derivatives of the opening and of the slip by the trial stress."""
    strength, across, along = beds.strength, beds.parts[0], beds.parts[1]
    cohesion, friction, dilation, tension = strength[0], strength[1], strength[2], strength[3]
    normal_stiffness, shear_stiffness = dot(across, beds.reliefs[0]), dot(along, beds.reliefs[1])
    resistance = shear_stiffness + normal_stiffness * friction * dilation
    for point in range(len(stresses)):
        stress = stresses[point]
        normal, shear = dot(across, stress), dot(along, stress)
        sense, round_off = math.copysign(1.0, shear), ON_THE_SURFACE * (abs(normal) + abs(shear))
        beyond, slip, opening = abs(shear) - cohesion - friction * normal, 0.0, 0.0
        fill(rates[0], 0.0)
        fill(rates[1], 0.0)
        if beyond > round_off:
            slip, opening = beyond / resistance, dilation * beyond / resistance
            add_multiple(rates[1], sense / resistance, along)
            add_multiple(rates[1], -friction / resistance, across)
            add_multiple(rates[0], dilation, rates[1])
        if normal + normal_stiffness * opening < -tension - round_off:
            opening = (-tension - normal) / normal_stiffness
            slip = max(abs(shear) - cohesion + friction * tension, 0.0) / shear_stiffness
            fill(rates[0], 0.0)
            fill(rates[1], 0.0)
            add_multiple(rates[0], -1 / normal_stiffness, across)
            if slip > 0:
                add_multiple(rates[1], sense / shear_stiffness, along)
            flows[point, 1] = opening - dilation * slip
        flows[point, 0] = slip
        add_multiple(stress, opening, beds.reliefs[0])
        add_multiple(stress, -sense * slip, beds.reliefs[1])
        for row in range(4):
            add_multiple(slopes[point, row], beds.reliefs[0, row], rates[0])
            add_multiple(slopes[point, row], -sense * beds.reliefs[1, row], rates[1])
