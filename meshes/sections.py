"""The usual cross-sections, by their dimensions: symmetric, and centred at mid-height."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from meshes.curves import Curve, arc, line, moved, part, point
from meshes.mesh import Array
from meshes.outlines import Outline, OutlineError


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
            return [arc((0, 0), (half, top), -math.pi / 2, math.pi / 2)]
        if self.shape == "horseshoe":
            springline = top - half
            dip = math.asin((self.height - half) / self.span)
            return [
                line((0, -top), (self.span * math.cos(dip) - half, -top)),
                arc((-half, springline), (self.span, self.span), -dip, 0),
                arc((0, springline), (half, half), 0, math.pi / 2),
            ]
        floor = line((0, -top), (half, -top))
        if self.shape == "rectangle":
            return [floor, line((half, -top), (half, top)), line((half, top), (0, top))]
        radius = (half**2 + self._rise**2) / (2 * self._rise)
        start = math.asin(1 - self._rise / radius)
        return [
            floor,
            line((half, -top), (half, top - self._rise)),
            arc((0, top - radius), (radius, radius), start, math.pi / 2),
        ]

    def outline(self, segments: int = 512) -> Array:
        """(points, 2) on the right half, floor to crown, with `segments` on each piece."""
        along = np.linspace(0, 1, segments + 1)
        pieces = [curve(along) for curve in self.curves()]
        return np.vstack([pieces[0][:1], *(piece[1:] for piece in pieces)])

    def closed(self) -> Outline:
        right = self.curves()
        return Outline([*right, *(part(moved(curve, 0, (-1, 1)), 1, 0) for curve in right[::-1])])

    @property
    def equivalent_radius(self) -> float:
        """The radius of the circle of the same area, in m."""
        if self.shape in ("circle", "ellipse"):
            return math.sqrt(self.span * self.height) / 2
        x, y = self.outline().T
        return math.sqrt(2 * np.trapezoid(x, y) / math.pi)


def three_centred(
    crown_radius: float, crown_angle: float, wall_radius: float, invert_radius: float, height: float
) -> Outline:
    """A crown arc over the whole crown_angle, wall arcs that run on from it, and an invert arc.

    In m and radians; an infinite invert_radius is a flat floor. The corners at the wall's feet
    are sharp.
    """
    joint = np.array([math.sin(crown_angle / 2), math.cos(crown_angle / 2)])
    centre = np.array([0, height / 2 - crown_radius]) + (crown_radius - wall_radius) * joint
    wall = arc(centre, wall_radius, math.pi / 2 - crown_angle / 2, -math.pi / 2)

    def clearance(along: Array) -> Array:
        """Of the wall above the invert; negative beyond it."""
        x, y = wall(np.atleast_1d(along)).T
        return np.where(
            x > 0, y + height / 2 - (x**2 + (y + height / 2) ** 2) / 2 / invert_radius, -1
        )

    along = np.linspace(0, 1, 400)
    below = int(np.argmax(clearance(along) < 0))
    if not below or point(wall, along[below])[0] <= 0:
        raise OutlineError("the walls do not meet the invert; check the height and the radii")
    end = scipy.optimize.brentq(lambda t: clearance(t)[0], along[below - 1], along[below])
    foot, shoulder = point(wall, end), point(wall, 0)
    sweep = end * (math.pi - crown_angle / 2)
    floor = 4 * math.atan2(foot[1] + height / 2, foot[0])
    points = np.array([foot * [-1, 1], foot, shoulder, shoulder * [-1, 1]])
    return Outline.of_bends(points, np.array([floor, sweep, crown_angle, sweep]))
