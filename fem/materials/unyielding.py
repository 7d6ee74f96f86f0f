"""A material that is kept elastic at some points."""

from dataclasses import dataclass

from fem.arrays import Array, Mask
from fem.compiled.kernels import contiguous, kernel
from fem.compiled.vectors import dot
from fem.materials.interface import Material, Response, State


@dataclass(frozen=True, eq=False)
class Unyielding:
    """At the points marked `elastic`, (points,), it keeps the stiffness that it has unstressed."""

    material: Material
    elastic: Mask

    def update(self, strain_increment: Array, time_increment: float, state: State) -> Response:
        shape = len(self.elastic), 4
        strain, before = contiguous(strain_increment, shape), contiguous(state["stress"], shape)
        own_strain, own_stress = strain.copy(), before.copy()
        _leave_out(self.elastic, own_strain, own_stress)
        stress, tangent, new_state = self.material.update(
            own_strain, time_increment, {**state, "stress": own_stress}
        )
        stress = contiguous(stress, shape).copy()
        count = shape[0] if tangent.strides[0] else 1
        tangents = contiguous(tangent[:count], (count, 4, 4))
        _add_elastic(self.elastic, before, tangents, strain, stress)
        return stress, tangent, {**new_state, "stress": stress}


@kernel
def _leave_out(elastic: Mask, strain: Array, stress: Array) -> None:
    for point in range(len(elastic)):
        if elastic[point]:
            for row in range(stress.shape[1]):
                strain[point, row] = stress[point, row] = 0


@kernel
def _add_elastic(
    elastic: Mask, before: Array, tangents: Array, strain: Array, stress: Array
) -> None:
    """tangents: one for each point, or one for all."""
    for point in range(len(elastic)):
        if elastic[point]:
            tangent = tangents[min(point, len(tangents) - 1)]
            for row in range(stress.shape[1]):
                stress[point, row] = before[point, row] + dot(strain[point], tangent[row])
