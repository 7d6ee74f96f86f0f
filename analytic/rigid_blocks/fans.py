"""The geometry of the blocks, in the right half.

C is on the axis above the roof, G is the roof's corner and F the wall's foot. The loose zone's
boundary runs from A0 through Am, level with the roof, to F. From the top, the blocks are a cap
(C, A0 and the axis), m triangles about C, n triangles about G, and the wedge on the roof. The
last block about C reaches down to G.
"""

from dataclasses import dataclass

import numpy as np

from analytic.layered_ground import Opening
from analytic.problem import Array, OutOfRangeError

AT_REST = -1


@dataclass(frozen=True, eq=False)
class Fans:
    """centre: the y of C. top: the y at which the cap meets the axis. boundary: (m + n + 1, 2)."""

    opening: Opening
    is_open: bool
    centre: float
    top: float
    boundary: Array
    m: int

    def _points(self) -> Array:
        """The boundary, then C, G, the cap's top and the middle of the roof."""
        half, roof = self.opening.span / 2, self.opening.height
        return np.vstack(
            [self.boundary, [[0, self.centre], [half, roof], [0, self.top], [0, roof]]]
        )

    def blocks(self) -> Array:
        """(blocks, 4, 2) corners, anticlockwise; a triangle repeats one."""
        m, last = self.m, len(self.boundary) - 1
        centre, corner, top, roof = range(last + 1, last + 5)
        upper = [(centre, corner if i == m else centre, i, i - 1) for i in range(1, m + 1)]
        lower = [(corner, corner, i, i - 1) for i in range(m + 1, last + 1)]
        return self._points()[
            [(centre, centre, 0, top), *upper, *lower, (roof, roof, corner, centre)]
        ]

    def slip_lines(self) -> tuple[Array, list[int], list[int]]:
        """Their ends (lines, 2, 2), and the block on the left and on the right of each."""
        m, last = self.m, len(self.boundary) - 1
        centre, corner, top = range(last + 1, last + 4)
        lines = [(i, i - 1, i, AT_REST) for i in range(1, last + 1)]
        lines += [(centre if i < m else corner, i, i, i + 1) for i in range(last)]
        lines.append((centre, corner, m, last + 1))
        if not self.is_open:
            lines.append((0, top, 0, AT_REST))
        points = self._points()
        table = np.array([x for x in lines if (points[x[0]] != points[x[1]]).any()])
        return points[table[:, :2]], table[:, 2].tolist(), table[:, 3].tolist()


def rays(
    opening: Opening, centre: float, reach: float, first: float | None, m: int, n: int
) -> tuple[Array, Array]:
    """The origins and unit directions, both (m + n, 2), of the rays to A0 and onwards.

    reach is the x of Am, and first the x of A0 on the surface, or None for a closed zone.
    """
    last = np.arctan2(opening.height - centre, reach)
    if first is None:
        upper = np.linspace(np.pi / 2, last, m + 2)[1:]
    else:
        upper = np.linspace(np.arctan2(opening.surface - centre, first), last, m + 1)
    angles = np.append(upper, -np.pi / 2 * np.arange(1, n) / n)
    origins = np.repeat([[0, centre], [opening.span / 2, opening.height]], [m + 1, n - 1], axis=0)
    return origins, np.column_stack([np.cos(angles), np.sin(angles)])


def fans_within(opening: Opening, curve: Array, centre: float, m: int, n: int) -> Fans:
    """The blocks inside a boundary (points, 2) that runs from the surface or the axis to F."""
    is_open = bool(curve[0, 0] > 0)
    corner = np.array([[opening.span / 2, opening.height]])
    reach = _first_crossing(corner, np.array([[1.0, 0.0]]), curve)[0, 0]
    origins, directions = rays(opening, centre, reach, curve[0, 0] if is_open else None, m, n)
    points = _first_crossing(origins, directions, curve)
    points[m] = reach, opening.height
    return Fans(opening, is_open, centre, curve[0, 1], np.vstack([points, curve[-1]]), m)


def plug(opening: Opening, m: int, n: int) -> Fans | None:
    """The roof alone, between straight lines up to the surface; None if those meet below it.

    The fan about G has shrunk to nothing. No search gets there, since while that fan has any width
    the roof cannot fall without pushing the wall in.
    """
    half, roof = opening.span / 2, opening.height
    friction = opening.properties[2][opening.levels[:-1] > roof].max()
    if (first := half - opening.cover * np.tan(friction)) <= 0:
        return None
    side = np.linspace([first, opening.surface], [half, roof], m + 1)
    boundary = np.vstack([side, *[side[-1]] * (n - 1), [half, 0]])
    return Fans(opening, True, roof + opening.cover / 2, opening.surface, boundary, m)


def _first_crossing(origins: Array, directions: Array, curve: Array) -> Array:
    def cross(a: Array, b: Array) -> Array:
        return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]

    steps, offsets = np.diff(curve, axis=0), curve[:-1] - origins[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        turn = cross(directions[:, None], steps)
        distance, share = cross(offsets, steps) / turn, cross(offsets, directions[:, None]) / turn
    nearest = np.where((distance > 0) & (np.abs(share - 0.5) < 0.5 + 1e-9), distance, np.inf).min(
        axis=1
    )
    if np.isinf(nearest).any():
        raise OutOfRangeError("the boundary does not enclose the roof and the wall")
    return origins + nearest[:, None] * directions


def power_curve(opening: Opening, a: float, b: float) -> Array:
    """The open boundary y = a·x^b, with x and y in m from the wall's foot."""
    y = opening.surface * np.linspace(1, 0, 400) ** 2
    return np.column_stack([opening.span / 2 + (y / a) ** (1 / b), y])


def hyperbola(opening: Opening, a: float, b: float) -> Array:
    """The closed boundary y = 1/(a + b·x), in m from the floor's centre, down to the roof's level.

    It never returns to the wall's foot, so a straight line closes it.
    """
    x = np.linspace(0, (1 / opening.height - a) / b, 400)
    return np.vstack([np.column_stack([x, 1 / (a + b * x)]), [opening.span / 2, 0]])
