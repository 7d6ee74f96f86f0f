"""What the elements ask of a material."""

from collections.abc import Mapping
from typing import Protocol

from fem.arrays import Array

State = Mapping[str, Array]
Response = tuple[Array, Array, State]


class Material(Protocol):
    """A constitutive law, in SI units with compression positive.

    Rock has four components: xx, yy, zz, xy in plane strain, and rr, zz, θθ, rz in axisymmetry.
    The shear strain is the engineering one, 2·εxy.
    """

    def update(self, strain_increment: Array, time_increment: float, state: State) -> Response:
        """Take one step, leaving the arguments unchanged.

        strain_increment: (points, components).
        time_increment: in s; zero while loads change.
        state: named arrays (points, ...). It always holds "stress"; any other name is missing
            before the first step.

        Returns the stress (points, components), its derivative with respect to the strain
        increment (points, components, components), and the new state. A material that yields
        keeps "plastic_strain" (points,), from which the plastic zone is drawn.
        """
        ...
