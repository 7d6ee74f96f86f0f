"""The algebra of many cones y0 ≥ |y1, y2| at once. Each argument is (3, cones)."""

import numpy as np

from fem.arrays import Array

MIRROR = np.array([[1.0], [-1.0], [-1.0]])


def inner(one: Array, other: Array) -> Array:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]


def determinant(y: Array) -> Array:
    """Positive inside the cone."""
    radius = np.sqrt(y[1] ** 2 + y[2] ** 2)
    return (y[0] - radius) * (y[0] + radius)


def product(one: Array, other: Array) -> Array:
    """Jordan's."""
    return np.vstack([inner(one, other), one[0] * other[1:] + other[0] * one[1:]])


def quotient(top: Array, bottom: Array) -> Array:
    """What gives `top` in a product with `bottom`."""
    first = inner(MIRROR * bottom, top) / determinant(bottom)
    return np.vstack([first, (top[1:] - first * bottom[1:]) / bottom[0]])


def longest_step(y: Array, direction: Array) -> float:
    """By how many times the direction all can move before one leaves its cone."""
    root = np.sqrt(determinant(y))
    y, direction = y / root, direction / root
    first = inner(MIRROR * y, direction)
    rest = direction[1:] - (first + direction[0]) / (y[0] + 1) * y[1:]
    return 1 / max(float((np.sqrt(rest[0] ** 2 + rest[1] ** 2) - first).max()), 1e-30)


class Scaling:
    """Nesterov and Todd's symmetric W, for which W·flow = W⁻¹·slack. That vector is `middle`."""

    def __init__(self, slack: Array, flow: Array) -> None:
        roots = np.sqrt(determinant(slack)), np.sqrt(determinant(flow))
        one, other = slack / roots[0], flow / roots[1]
        self._point = (one + MIRROR * other) / np.sqrt(2 + 2 * inner(one, other))
        self._size = np.sqrt(roots[0] / roots[1])
        self.middle = self.times(flow)

    def times(self, y: Array) -> Array:
        return self._turned(y, 1) * self._size

    def over(self, y: Array) -> Array:
        return self._turned(y, -1) / self._size

    def _turned(self, y: Array, sign: int) -> Array:
        first, rest = self._point[0], sign * self._point[1:]
        along = rest[0] * y[1] + rest[1] * y[2]
        return np.vstack([first * y[0] + along, y[1:] + (y[0] + along / (1 + first)) * rest])
