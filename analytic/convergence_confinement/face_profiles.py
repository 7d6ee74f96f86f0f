"""Published fits of the wall displacement near the face, as a share of its final value.

The distance is in tunnel radii, positive behind the face.
"""

import numpy as np

from analytic.problem import Array


def panet(distance: Array) -> Array:
    """For elastic rock, and only behind the face."""
    return 0.25 + 0.75 * (1 - (3 / (3 + 4 * distance)) ** 2)


def vlachopoulos_diederichs(distance: Array, plastic_radius: float) -> Array:
    """plastic_radius is the final one without support, in tunnel radii."""
    at_face = np.exp(-0.15 * plastic_radius) / 3
    behind = 1 - (1 - at_face) * np.exp(-1.5 * np.maximum(distance, 0) / plastic_radius)
    return np.where(distance < 0, at_face * np.exp(np.minimum(distance, 0)), behind)
