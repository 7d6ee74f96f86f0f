"""One element code for rock, bolts, bond and linings: strains that are linear in the unknowns."""

from dataclasses import dataclass

import numpy as np

from fem.arrays import Array, Indices, Mask
from fem.compiled.kernels import contiguous, kernel
from fem.compiled.vectors import add_multiple, dot, fill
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

    def __post_init__(self) -> None:
        self.unknowns = np.ascontiguousarray(self.unknowns, np.intp)
        shape = *self.weights.shape, self.strain_matrix.shape[2], self.unknowns.shape[1]
        self.strain_matrix = contiguous(self.strain_matrix, shape)
        self.weights = contiguous(self.weights, (len(self.unknowns), shape[1]))
        self._least_size = self.unknowns.max(initial=-1) + 1

    @property
    def present(self) -> Mask:
        """(elements,) those that have not been removed."""
        return np.abs(self.weights) @ np.ones(self.weights.shape[1]) > 0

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

    def _check_size(self, vector: Array) -> None:
        if vector.shape < (self._least_size,):
            raise IndexError("the vector lacks some of the elements' unknowns")

    def strain(self, displacement: Array) -> Array:
        """(elements·points, components) from the model's displacement."""
        self._check_size(displacement)
        strain = np.empty(self._stacked.shape[:2])
        local = np.empty(self.unknowns.shape[1])
        _strain(self.unknowns, self._stacked, contiguous(displacement), local, strain)
        return strain.reshape(self.weights.size, -1)

    def respond(self, increment: Array, time_increment: float) -> Response:
        """The material's answer to a displacement increment from the accepted state."""
        return self.material.update(self.strain(increment), time_increment, self.state)

    def force(self, stress: Array, size: int) -> Array:
        """(size,) the nodal forces that balance a stress (elements·points, components)."""
        force = np.zeros(size)
        self.add_force(stress, force)
        return force

    def add_force(self, stress: Array, force: Array, gross: bool = False) -> None:
        """gross: whether every term counts by its size."""
        self._check_size(force)
        stress = contiguous(stress).reshape(self.strain_matrix.shape[:3])
        local = np.empty(self.unknowns.shape[1])
        _force(self.unknowns, self.strain_matrix, self.weights, stress, gross, local, force)

    def restiffen(self, matrices: Array, tangent: Array, before: Array) -> Mask:
        """Renews the matrices (elements, k, k) where the tangent is not as before, and says which.

        tangent, before: (elements·points, c, c).
        """
        changed = np.zeros(len(matrices), dtype=bool)
        if tangent.strides[0] or before.strides[0] or (tangent[0] != before[0]).any():
            new, old = map(self._by_element, (tangent, before))
            room = np.empty(self._stacked.shape[1:])
            _stiffness(self.strain_matrix, self.weights, new, old, room, matrices, changed)
        return changed

    def _by_element(self, tangent: Array) -> Array:
        """(elements, points, c, c), with one element for all if it is the same everywhere."""
        count, points, components, _ = self.strain_matrix.shape
        count = count if tangent.strides[0] else 1
        own = contiguous(tangent[: count * points], (count * points, components, components))
        return own.reshape(count, points, components, components)


@kernel
def _strain(unknowns: Indices, matrix: Array, moved: Array, local: Array, strain: Array) -> None:
    for element in range(len(unknowns)):
        for one in range(len(local)):
            local[one] = moved[unknowns[element, one]]
        for row in range(matrix.shape[1]):
            strain[element, row] = dot(local, matrix[element, row])


@kernel
def _force(
    unknowns: Indices,
    matrix: Array,
    weights: Array,
    stress: Array,
    gross: bool,
    local: Array,
    force: Array,
) -> None:
    for element in range(len(unknowns)):
        fill(local, 0.0)
        for point in range(matrix.shape[1]):
            for row in range(matrix.shape[2]):
                share = weights[element, point] * stress[element, point, row]
                if gross:
                    for one in range(len(local)):
                        local[one] += abs(share * matrix[element, point, row, one])
                elif share:
                    add_multiple(local, share, matrix[element, point, row])
        for one in range(len(local)):
            force[unknowns[element, one]] += local[one]


@kernel
def _stiffness(
    matrix: Array,
    weights: Array,
    tangent: Array,
    before: Array,
    room: Array,
    matrices: Array,
    changed: Mask,
) -> None:
    """room: (points·c, k), for w·D·B."""
    count, points, components, size = matrix.shape
    for element in range(count):
        new, old = tangent[min(element, len(tangent) - 1)], before[min(element, len(before) - 1)]
        for point in range(points):
            for row in range(components):
                for column in range(components):
                    changed[element] |= new[point, row, column] != old[point, row, column]
        if not changed[element]:
            continue
        for point in range(points):
            for row in range(components):
                stressed = room[point * components + row]
                fill(stressed, 0.0)
                for column in range(components):
                    share = weights[element, point] * new[point, row, column]
                    add_multiple(stressed, share, matrix[element, point, column])
        for one in range(size):
            fill(matrices[element, one], 0.0)
            for point in range(points):
                for row in range(components):
                    share = matrix[element, point, row, one]
                    if share:
                        add_multiple(matrices[element, one], share, room[point * components + row])
