"""Different materials at different points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem.arrays import Array, Indices
from fem.materials.interface import Material, Response, State


@dataclass(frozen=True, eq=False)
class Zoned:
    """materials[zone[p]] acts at point p."""

    materials: Sequence[Material]
    zone: Indices

    def update(self, strain_increment: Array, time_increment: float, state: State) -> Response:
        count, components = strain_increment.shape
        if count != len(self.zone):
            raise ValueError(f"the zones are of {len(self.zone)} points, and not of {count}")
        tangent = np.empty((count, components, components))
        new_state: dict[str, Array] = {}
        for number, material in enumerate(self.materials):
            points = np.flatnonzero(self.zone == number)
            if not len(points):
                continue
            own = {name: values[points] for name, values in state.items()}
            _, tangent[points], updated = material.update(
                strain_increment[points], time_increment, own
            )
            for name, values in updated.items():
                new_state.setdefault(name, np.zeros((count, *values.shape[1:])))[points] = values
        return new_state["stress"], tangent, new_state
