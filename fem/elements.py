"""One element code for rock, bolts, bond and linings: strains that are linear in the unknowns."""

from dataclasses import dataclass

import numpy as np

from fem.arrays import Array, Indices, Mask
from fem.materials.interface import Material, Response, State


@dataclass(eq=False)
class Elements:
    """A batch of like elements. Force is Σ w·Bᵀσ and stiffness Σ w·BᵀDB over their points.

    unknowns: (elements, k) numbers of the model's unknowns.
    strain_matrix: B, (elements, points, components, k).
    weights: w, (elements, points); per metre of tunnel, or per radian in axisymmetry.
    positions: (elements, points, 2) in m.
    state: the material's accepted state, arrays (elements·points, ...).
    """

    unknowns: Indices
    strain_matrix: Array
    weights: Array
    positions: Array
    material: Material
    state: State

    @property
    def present(self) -> Mask:
        """(elements,) those that have not been removed."""
        return np.asarray(self.weights.any(axis=1))

    @property
    def plastic_strain(self) -> Array:
        """(elements·points,), zero for a material that never yields."""
        return self.state.get("plastic_strain", np.zeros(self.weights.size))

    def remove(self, elements: Indices) -> None:
        """They keep their numbers, but neither strain nor carry stress from now on."""
        self.weights[elements] = self.strain_matrix[elements] = 0
        kept = np.repeat(self.present, self.weights.shape[1])
        self.state = {name: (values.T * kept).T for name, values in self.state.items()}

    @property
    def _stacked(self) -> Array:
        return self.strain_matrix.reshape(len(self.unknowns), -1, self.unknowns.shape[1])

    def strain(self, displacement: Array) -> Array:
        """(elements·points, components) from the model's displacement."""
        strain = np.einsum("eik,ek->ei", self._stacked, displacement[self.unknowns])
        return strain.reshape(self.weights.size, -1)

    def respond(self, increment: Array, time_increment: float) -> Response:
        """The material's answer to a displacement increment from the accepted state."""
        return self.material.update(self.strain(increment), time_increment, self.state)

    def force(self, stress: Array, size: int) -> Array:
        """(size,) the nodal forces that balance a stress (elements·points, components)."""
        weighted = (stress * self.weights.reshape(-1, 1)).reshape(len(self.unknowns), -1)
        local = np.einsum("eik,ei->ek", self._stacked, weighted)
        return np.bincount(self.unknowns.ravel(), local.ravel(), size)

    def stiffness(self, tangent: Array, chosen: Indices) -> Array:
        """(chosen, k, k) from the chosen elements' tangents (chosen, points, c, c)."""
        stressed = tangent * self.weights[chosen, :, None, None] @ self.strain_matrix[chosen]
        stacked = self._stacked[chosen]
        return stacked.transpose(0, 2, 1) @ stressed.reshape(stacked.shape)
