"""An opening in layered ground: the input of the loosening-pressure methods."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytic.problem import Array


@dataclass(frozen=True)
class Layer:
    """In m, N/m³, Pa and radians."""

    unit_weight: float
    cohesion: float
    friction_angle: float
    thickness: float = math.inf


@dataclass(frozen=True)
class Opening:
    """A rectangle under layers listed from the top down, in m and Pa.

    Coordinates start on the axis at the floor, with y upwards. wall_ratio is e/q.
    """

    span: float
    height: float
    cover: float
    layers: Sequence[Layer]
    wall_ratio: float = 1.0
    surcharge: float = 0.0

    @property
    def surface(self) -> float:
        return self.height + self.cover

    @cached_property
    def levels(self) -> Array:
        """(layers + 1,) the y of each layer's top, and minus infinity."""
        return self.surface - np.cumsum([0, *(layer.thickness for layer in self.layers)])

    @cached_property
    def properties(self) -> Array:
        """(3, layers): unit weight, cohesion and friction angle."""
        return np.array([[x.unit_weight, x.cohesion, x.friction_angle] for x in self.layers]).T

    def weighted(self, bottom: float, top: float) -> Layer:
        """The layers between two heights, averaged by thickness."""
        shares = -np.diff(np.clip(self.levels, bottom, top)) / (top - bottom)
        weight, cohesion, friction = (self.properties @ shares).tolist()
        return Layer(weight, cohesion, friction, top - bottom)
