"""Bedded rock, which yields by its own strength, on its beds, or in both ways at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.arrays import Array, Indices
from fem.materials.anisotropic import TransverselyIsotropic
from fem.materials.general_return import GeneralReturn
from fem.materials.interface import Response, State
from fem.materials.plastic import ON_THE_SURFACE, Strength, principal_stresses
from fem.materials.weak_planes import Returned, WeakPlanes

STRAINS = "plastic_strain", "slip", "parting"


@dataclass(frozen=True)
class Bedded:
    """strength: the rock's own. planes: that of the solid's beds. Either may be None.

    Besides the plastic strain of both together, its state has the beds' "slip" and "parting".
    A point whose return is not found gets a stress of NaN, on which the solver shortens its step.
    """

    solid: TransverselyIsotropic
    strength: Strength | None = None
    planes: WeakPlanes | None = None

    def update(self, strain_increment: Array, time_increment: float, state: State) -> Response:
        trial, tangent, _ = self.solid.update(strain_increment, time_increment, state)
        if not (self.strength or self.planes):
            return trial, tangent, {"stress": trial}
        overstress = np.maximum(self._rock_overstress(trial), self._beds_overstress(trial))
        before = state.get("overload", np.minimum(overstress, 0))
        overload = np.maximum(before, np.maximum(before, 0) + overstress)
        strains = np.array([state.get(name, np.zeros(len(trial))) for name in STRAINS])
        yields, stress = _beyond(overstress, trial), trial.copy()
        if len(yields):
            stress[yields], slope, flows = self._project(trial[yields])
            # Both are far quicker than a copy of a broadcast and a stack of small products.
            tangent = self.solid.stiffness[None].repeat(len(trial), axis=0)
            tangent[yields] = (slope.reshape(-1, 4) @ self.solid.stiffness).reshape(-1, 4, 4)
            flow = (trial - stress)[yields] @ self._compliance
            strains[:, yields] += np.vstack([np.sqrt(flow**2 @ [1, 1, 1, 0.5]), flows.T])
        history = dict(zip(STRAINS, strains, strict=True))
        return stress, tangent, {**history, "overload": overload, "stress": stress}

    def _rock_overstress(self, stress: Array) -> Array:
        if not self.strength:
            return np.full(len(stress), -np.inf)
        return self.strength.overstress(principal_stresses(stress))

    def _beds_overstress(self, stress: Array) -> Array:
        if not self.planes:
            return np.full(len(stress), -np.inf)
        return self.planes.overstress(stress, self.solid.dip)

    @cached_property
    def _compliance(self) -> Array:
        return np.linalg.inv(self.solid.stiffness)

    @cached_property
    def _returns(self) -> tuple[GeneralReturn, GeneralReturn]:
        """For the rock alone, and for the rock with its beds."""
        assert self.strength
        alone, both = (GeneralReturn(self.solid, self.strength, x) for x in (None, self.planes))
        return alone, both

    def _project(self, trial: Array) -> Returned:
        """By the beds alone where that is enough, else by the rock alone, and else by both."""
        found = self.planes.project(trial, self.solid) if self.planes else Returned.unchanged(trial)
        slipped = found.stress.copy()
        if len(left := _beyond(self._rock_overstress(slipped), trial)):
            found.put(left, self._returns[0].project(trial[left], trial[left]))
            left = left[_beyond(self._beds_overstress(found.stress[left]), trial[left])]
        if len(left):
            found.put(left, self._returns[1].project(trial[left], slipped[left]))
        return found


def _beyond(overstress: Array, stress: Array) -> Indices:
    """The points whose overstress is more than the round-off of a stress (points, 4)."""
    return np.flatnonzero(overstress > ON_THE_SURFACE * np.abs(stress) @ np.ones(4))
