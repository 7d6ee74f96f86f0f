"""A material that is kept elastic at some points."""

from dataclasses import dataclass

import numpy as np

from fem.arrays import Array, Mask
from fem.materials.interface import Material, Response, State


@dataclass(frozen=True, eq=False)
class Unyielding:
    """At the points marked `elastic`, (points,), it keeps the stiffness that it has unstressed."""

    material: Material
    elastic: Mask

    def update(self, strain_increment: Array, time_increment: float, state: State) -> Response:
        own = ~self.elastic[:, None]
        stress, tangent, new_state = self.material.update(
            strain_increment * own, time_increment, {**state, "stress": state["stress"] * own}
        )
        linear = state["stress"] + np.einsum("pij,pj->pi", tangent, strain_increment)
        stress = np.where(own, stress, linear)
        return stress, tangent, {**new_state, "stress": stress}
