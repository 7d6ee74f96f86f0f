"""The search for the governing mechanism, which is the one that needs the largest pressure."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import product

import numpy as np
import scipy

from analytic.layered_ground import Opening
from analytic.problem import Array, OutOfRangeError
from analytic.rigid_blocks.fans import Fans, fans_within, plug, rays
from analytic.rigid_blocks.velocities import BlockMechanism, mechanism, program, solve_program

# How far the first guesses reach beyond the wall, as shares of its height.
WIDTHS = (0.15, 0.4, 0.8)
MOST_RESTARTS = 4


def governing_mechanism(
    opening: Opening, boundary: Array | None = None, m: int = 5, n: int = 5
) -> BlockMechanism:
    """Search the height of C inside a given boundary (points, 2); without one, the boundary too."""
    if boundary is None:
        peaks = [x for is_open in (True, False) for x, _ in _peaks(opening, is_open, m, n)]
        roof = plug(opening, m, n)
        return _best([*peaks, mechanism(roof) if roof else None])

    def at(share: float) -> BlockMechanism | None:
        centre = opening.height + share * (boundary[0, 1] - opening.height)
        return mechanism(fans_within(opening, boundary, centre, m, n))

    share, spacing = 0.5, 0.5
    for count in (41, 9, 9, 9):  # the pressure jumps at layers, so narrow a grid down
        shares = np.clip(np.linspace(share - spacing, share + spacing, count), 1e-3, 1 - 1e-3)
        found = [at(value) for value in shares]
        best = _best(found)
        share, spacing = shares[found.index(best)], 2 * spacing / (count - 1)
    return best


def _best(candidates: Iterable[BlockMechanism | None]) -> BlockMechanism:
    admissible = [candidate for candidate in candidates if candidate]
    if not admissible:
        raise OutOfRangeError("no movement of these blocks is kinematically admissible")
    return max(admissible, key=lambda candidate: candidate.roof_pressure)


def _shape(opening: Opening, is_open: bool, m: int, n: int, logs: Array) -> Fans:
    """Blocks from logarithms of lengths, so that any values give blocks that do not overlap.

    They are: C above the roof; A0 from the axis (open) or the top above C (closed); Am beyond
    the wall; and the length of each ray.
    """
    rise, first, beyond, *lengths = opening.span * np.exp(logs)
    centre, reach = opening.height + min(rise, 0.999 * opening.cover), opening.span / 2 + beyond
    origins, directions = rays(opening, centre, reach, first if is_open else None, m, n)
    to_surface = (opening.surface - centre) / np.maximum(directions[:, 1], 1e-9)
    points = origins + np.minimum(lengths, to_surface)[:, None] * directions
    points[m] = reach, opening.height
    if is_open:
        points[0] = first, opening.surface
    top = opening.surface if is_open else min(centre + first, opening.surface)
    return Fans(opening, is_open, centre, top, np.vstack([points, [opening.span / 2, 0]]), m)


def _first_guesses(
    opening: Opening, is_open: bool, m: int, n: int, beyond: float
) -> Iterable[Array]:
    """Boundaries that leave the wall's foot as a straight line and then bend upwards or over."""
    half, height = opening.span / 2, opening.height
    for size, share in product((0.4, 1.0, 2.0), (0.15, 0.4, 0.8)):
        reach = half + beyond * height
        top = opening.cover if is_open else min(1.5 * size * reach, opening.cover)
        along = np.linspace(1, 0, 20)
        x = reach * (1 + (size - 1) * along**2 if is_open else 1 - along**2)
        curve = np.vstack([np.column_stack([x, height + top * along]), [half, 0]])
        rise = share * min(top, 3 * reach)
        fans = fans_within(opening, curve, height + rise, m, n)
        origins = np.repeat([[0, fans.centre], [half, height]], [m + 1, n - 1], axis=0)
        lengths = np.linalg.norm(fans.boundary[:-1] - origins, axis=1)
        yield np.log(
            np.array([rise, x[0] if is_open else top - rise, reach - half, *lengths]) / opening.span
        )


def _peaks(opening: Opening, is_open: bool, m: int, n: int) -> list[tuple[BlockMechanism, Array]]:
    """Local peaks of the pressure, each with the logarithms of its shape."""

    def shape(logs: Array) -> Fans:
        return _shape(opening, is_open, m, n, logs)

    def climb(logs: Array) -> tuple[BlockMechanism, Array]:
        tried = [
            (found, one)
            for one in (logs, *_improve(shape, logs))
            if (found := mechanism(shape(one)))
        ]
        return max(tried, key=_pressure_of)

    # The pressure has several local peaks, mostly in the zone's width, so start from each width.
    peaks = []
    for beyond in WIDTHS:
        guesses = _first_guesses(opening, is_open, m, n, beyond)
        if starts := [(found, logs) for logs in guesses if (found := mechanism(shape(logs)))]:
            peaks.append(climb(max(starts, key=_pressure_of)[1]))
    # The pressure jumps where a line enters a layer of more friction. With one friction it cannot.
    if is_open and np.ptp(opening.properties[2]):
        friction = opening.weighted(0, opening.surface).friction_angle
        even = replace(
            opening, layers=[replace(x, friction_angle=friction) for x in opening.layers]
        )
        starts = [one for one in _peaks(even, is_open, m, n) if mechanism(shape(one[1]))]
        peaks += [climb(max(starts, key=_pressure_of)[1])] if starts else []
    # A climb can stall on a kink, and a fresh one from there goes on.
    for _ in range(MOST_RESTARTS if peaks else 0):
        best = max(peaks, key=_pressure_of)
        peaks.append(climb(best[1]))
        if _pressure_of(peaks[-1]) - _pressure_of(best) < 1e-3 * abs(_pressure_of(best)):
            break
    return peaks


def _pressure_of(candidate: tuple[BlockMechanism, Array]) -> float:
    return candidate[0].roof_pressure


def _improve(shape: Callable[[Array], Fans], logs: Array) -> list[Array]:
    """Optimise shape and velocities together; the pressure has kinks as a function of shape alone.

    Returns some of the shapes on the way, since a jump between layers can mislead the last steps.
    """
    count, start = len(logs), solve_program(shape(logs))
    assert start is not None
    cost, matrix = program(shape(logs))
    velocities = len(cost) - (len(matrix) - 3)
    scale = np.abs(cost * start).sum() or 1.0
    known: dict[bytes, Array] = {}

    def rows(point: Array) -> Array:
        """The cost on top of the constraints, all linear in the velocities."""
        if point.tobytes() not in known:
            cost, matrix = program(shape(point))
            known[point.tobytes()] = np.vstack([cost / scale, matrix])
            if len(known) > 2 * count:
                del known[next(iter(known))]
        return known[point.tobytes()]

    def values(z: Array) -> Array:
        return rows(z[:count]) @ z[count:]

    def slopes(z: Array) -> Array:
        nudged = [rows(z[:count] + step) @ z[count:] for step in 1e-7 * np.eye(count)]
        return np.hstack([(np.array(nudged) - values(z)).T / 1e-7, rows(z[:count])])

    visited: list[Array] = []
    target = np.eye(len(matrix))[-1]
    scipy.optimize.minimize(
        lambda z: values(z)[0],
        np.append(logs, start),
        jac=lambda z: slopes(z)[0],
        method="SLSQP",
        bounds=[(value - 4, value + 3) for value in logs]
        + [(-1e3, 1e3)] * velocities
        + [(0, 1e3)] * (len(cost) - velocities),
        constraints={
            "type": "eq",
            "fun": lambda z: values(z)[1:] - target,
            "jac": lambda z: slopes(z)[1:],
        },
        callback=lambda z: visited.append(z[:count].copy()),
        options={"maxiter": 80, "ftol": 1e-7},
    )
    return visited[::-5]
