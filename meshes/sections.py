"""Tunnel cross-sections: convex, symmetric about the vertical axis, centred at mid-height."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from meshes.mesh import Array

# Maps parameters (n,) from 0 to 1 onto points (n, 2).
Curve = Callable[[Array], Array]


@dataclass(frozen=True)
class Section:
    """The outline of an opening.

    shape: "circle", "ellipse", "rectangle", "d-shaped" (upright walls under a circular arch of
        the given rise, by default a half circle) or "horseshoe" (a half circle on walls that
        curve inwards to a flat floor, with the span as their radius).
    span, height, rise: in m.

    A section that cannot be built raises ValueError(name of the argument, reason).
    """

    shape: str
    span: float
    height: float
    rise: float | None = None

    def __post_init__(self) -> None:
        half = self.span / 2
        if self.shape not in ("circle", "ellipse", "rectangle", "d-shaped", "horseshoe"):
            raise ValueError("shape", f"there is no section called {self.shape!r}")
        if self.rise is not None and self.shape != "d-shaped":
            raise ValueError("rise", 'only a "d-shaped" section has a rise; remove it')
        if self.shape == "circle" and self.span != self.height:
            raise ValueError("height", "a circle is as high as it is wide")
        if self.shape == "d-shaped" and not 0 < self._rise <= half:
            raise ValueError("rise", f"give a rise of at most half the span, {half:g} m")
        if self.shape == "d-shaped" and self.height <= self._rise:
            raise ValueError("height", f"give a height above the arch's rise, {self._rise:g} m")
        if self.shape == "horseshoe" and not half < self.height <= 1.3 * self.span:
            raise ValueError(
                "height", f"give a height above {half:g} m and up to {1.3 * self.span:g} m"
            )

    @property
    def _rise(self) -> float:
        return self.span / 2 if self.rise is None else self.rise

    def curves(self) -> list[Curve]:
        """The smooth pieces of the right half, from the floor's centre up to the crown."""
        half, top = self.span / 2, self.height / 2
        if self.shape in ("circle", "ellipse"):
            return [_arc((0, 0), (half, top), -math.pi / 2, math.pi / 2)]
        if self.shape == "horseshoe":
            springline = top - half
            dip = math.asin((self.height - half) / self.span)
            return [
                _line((0, -top), (self.span * math.cos(dip) - half, -top)),
                _arc((-half, springline), (self.span, self.span), -dip, 0),
                _arc((0, springline), (half, half), 0, math.pi / 2),
            ]
        floor = _line((0, -top), (half, -top))
        if self.shape == "rectangle":
            return [floor, _line((half, -top), (half, top)), _line((half, top), (0, top))]
        radius = (half**2 + self._rise**2) / (2 * self._rise)
        start = math.asin(1 - self._rise / radius)
        return [
            floor,
            _line((half, -top), (half, top - self._rise)),
            _arc((0, top - radius), (radius, radius), start, math.pi / 2),
        ]

    def outline(self, segments: int = 512) -> Array:
        """(points, 2) on the right half, floor to crown, with `segments` on each piece."""
        along = np.linspace(0, 1, segments + 1)
        pieces = [curve(along) for curve in self.curves()]
        return np.vstack([pieces[0][:1], *(piece[1:] for piece in pieces)])

    @property
    def equivalent_radius(self) -> float:
        """The radius of the circle of the same area, in m."""
        if self.shape in ("circle", "ellipse"):
            return math.sqrt(self.span * self.height) / 2
        x, y = self.outline().T
        return math.sqrt(2 * np.trapezoid(x, y) / math.pi)


def _line(start: tuple[float, float], end: tuple[float, float]) -> Curve:
    return lambda along: np.outer(1 - along, start) + np.outer(along, end)


def _arc(centre: tuple[float, float], axes: tuple[float, float], start: float, end: float) -> Curve:
    def curve(along: Array) -> Array:
        angle = start + (end - start) * along
        return np.column_stack([np.cos(angle), np.sin(angle)]) * axes + centre

    return curve
