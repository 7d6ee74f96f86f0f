"""Perfect plasticity for any isotropic strength, by a return in principal stresses."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fem.arrays import Array, Indices
from fem.compiled.kernels import contiguous, kernel
from fem.compiled.vectors import fill
from fem.materials.interface import Material, Response, State
from fem.materials.pointwise import Pointwise

# Over the stress. Within it a point is elastic, or round-off would choose its tangent.
ON_THE_SURFACE = 1e-11


class Strength(Protocol):
    """A yield surface and its flow rule, in principal stresses s1 ≥ s2 ≥ s3 (points, 3)."""

    def overstress(self, principal: Array) -> Array:
        """(points,) in Pa: positive outside the surface."""
        ...

    def project(self, trial: Array, stiffness: Array) -> tuple[Array, Array]:
        """Return trial stresses to the surface, given the elastic stiffness (3, 3).

        Gives the stresses (points, 3) and their derivative by the trial ones (points, 3, 3).
        """
        ...


@dataclass(frozen=True)
class Plastic:
    """A linear isotropic solid, elastic or viscoelastic, in series with a plastic slider."""

    solid: Material
    strength: Strength

    def update(self, strain_increment: Array, time_increment: float, state: State) -> Response:
        trial, tangent, new_state = self.solid.update(strain_increment, time_increment, state)
        plastic_strain = state.get("plastic_strain", np.zeros(len(trial)))
        principal = principal_stresses(trial)
        overstress = contiguous(self.strength.overstress(principal), (len(trial),))
        # It passes smoothly through zero at the edge of the yielded zone, and so locates that.
        before = state["overload"] if "overload" in state else np.minimum(overstress, 0)
        overload = np.maximum(before, np.maximum(before, 0) + overstress)
        history = {"plastic_strain": plastic_strain, "overload": overload}
        yields = yielding(overstress, principal)
        if not len(yields):
            return trial, tangent, {**new_state, **history}

        stiffness = contiguous(tangent[0].copy(), (4, 4))
        stress, tangent = returned_to(self.strength, trial, principal, yields, stiffness)
        flow, plastic_strain = (
            (trial - stress)[yields] @ np.linalg.inv(stiffness),
            plastic_strain.copy(),
        )
        plastic_strain[yields] += np.sqrt(flow**2 @ [1, 1, 1, 0.5])
        if len(new_state) > 1:  # the solid has a history, which must not see the plastic flow
            solid_strain = strain_increment.copy()
            solid_strain[yields] -= flow
            new_state = self.solid.update(solid_strain, time_increment, state)[2]
        return (
            stress,
            tangent,
            {**new_state, **history, "stress": stress, "plastic_strain": plastic_strain},
        )


def yielding(overstress: Array, principal: Array) -> Indices:
    yields = np.flatnonzero(overstress > 0)
    return yields[overstress[yields] > ON_THE_SURFACE * np.abs(principal[yields]) @ [1, 0, 1]]


def returned_to(
    strength: Strength, trial: Array, principal: Array, yields: Indices, stiffness: Array
) -> tuple[Array, Array]:
    """The stress and the tangent of all points, with those that yield returned to the strength."""
    strength = strength.at(yields) if isinstance(strength, Pointwise) else strength
    returned, slopes = strength.project(principal[yields], stiffness[:3, :3])
    returned = contiguous(returned, (len(yields), 3))
    slopes = contiguous(slopes, (len(yields), 3, 3))
    stress, tangent = np.array(trial, float, order="C"), stiffness[None].repeat(len(trial), axis=0)
    turn_back(yields, returned, slopes, stiffness, np.empty((3, 4, 4)), stress, tangent)
    return stress, tangent


def principal_stresses(stress: Array) -> Array:
    """(points, 3), from the largest to the smallest."""
    principal = np.empty((len(stress), 3))
    rank(contiguous(stress, (len(stress), 4)), principal)
    return principal


@kernel
def _mohr(stress: Array) -> tuple[float, float]:
    """The centre and the radius of the circle in the plane."""
    centre = (stress[0] + stress[1]) / 2
    return centre, math.sqrt((stress[0] - centre) ** 2 + stress[3] ** 2)


@kernel
def _ranks(stress: Array) -> tuple[int, int, int]:
    """Of the larger stress in the plane, the smaller, and the one normal to it."""
    centre, radius = _mohr(stress)
    if stress[2] > centre + radius:
        return 1, 2, 0
    return (0, 2, 1) if stress[2] > centre - radius else (0, 1, 2)


@kernel
def rank(stress: Array, principal: Array) -> None:
    for point in range(len(stress)):
        centre, radius = _mohr(stress[point])
        larger, smaller, normal = _ranks(stress[point])
        principal[point, larger], principal[point, smaller] = centre + radius, centre - radius
        principal[point, normal] = stress[point, 2]


@kernel
def turn_back(
    yields: Indices,
    returned: Array,
    derivatives: Array,
    stiffness: Array,
    room: Array,
    stresses: Array,
    tangents: Array,
) -> None:
    """From a return in ranked principal stresses to the stress and the consistent tangent."""
    # Row i of axes is the stress whose i-th component in the principal axes is one.
    axes, aligned, turned = room[0], room[1], room[2]
    for row in range(4):
        fill(axes[row], 0.0)
        fill(aligned[row], 0.0)
    for number in range(len(yields)):
        stress, tangent = stresses[yields[number]], tangents[yields[number]]
        ranked, derivative = returned[number], derivatives[number]
        (centre, radius), ranks = _mohr(stress), _ranks(stress)
        cosine, sine = ((stress[0] - centre) / radius, stress[3] / radius) if radius else (1.0, 0.0)
        axes[0, 0] = axes[1, 1] = (1 + cosine) / 2
        axes[0, 1] = axes[1, 0] = (1 - cosine) / 2
        axes[0, 3], axes[1, 3], axes[2, 2] = sine / 2, -sine / 2, 1
        axes[3, 0], axes[3, 1], axes[3, 3] = -sine, sine, cosine
        for row in range(3):
            for column in range(3):
                aligned[row, column] = 0
                for one in range(3):
                    aligned[row, column] += (
                        derivative[ranks[row], ranks[one]] * stiffness[one, column]
                    )
        # The axes turn with the strain: in shear, the stiffness shrinks as Mohr's circle did.
        larger, smaller, _ = ranks
        shrinkage = derivative[larger, larger] - derivative[larger, smaller]
        if 2 * radius > 1e-10 * max(abs(centre) + radius, abs(stress[2])):
            shrinkage = (ranked[larger] - ranked[smaller]) / (2 * radius)
        aligned[3, 3] = shrinkage * stiffness[3, 3]
        for row in range(4):
            for column in range(4):
                turned[row, column] = 0
                for one in range(4):
                    turned[row, column] += aligned[row, one] * axes[one, column]
        for row in range(4):
            stress[row] = 0
            for one in range(3):
                stress[row] += ranked[ranks[one]] * axes[one, row]
            for column in range(4):
                tangent[row, column] = 0
                for one in range(4):
                    tangent[row, column] += axes[one, row] * turned[one, column]
