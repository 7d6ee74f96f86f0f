"""The velocities of given blocks, from a linear program.

The paper's sine rules cannot hold for a line that crosses two layers. In their place, every jump
opens by at least tan φ times its slip, and dissipates c·cot φ times its opening (c times its slip
where φ = 0), layer by layer. With two rates f, g ≥ 0 for each line, slip = f − g and opening =
(f + g)·tan φ for the line's largest φ, all of that is linear.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from analytic.layered_ground import Opening
from analytic.problem import Array, UnstableGroundError
from analytic.rigid_blocks.fans import Fans

# The dissipation, in cohesions, that stands for a line which cannot open: φ = 0 beside φ > 0.
LOCKED = 1e6


@dataclass(frozen=True, eq=False)
class BlockMechanism:
    """velocities: (blocks, 2), the fastest at 1 m/s. Powers are in W per metre, for the half."""

    fans: Fans
    velocities: Array
    roof_pressure: float
    external_power: float
    dissipation: float
    support_power: float


def _shares(opening: Opening, ends: Array) -> Array:
    """(..., layers) how much of each line (..., 2, 2) lies in each layer."""
    low, high = ends[..., 1].min(axis=-1)[..., None], ends[..., 1].max(axis=-1)[..., None]
    high = np.maximum(high, low + 1e-9 * opening.height)  # a level line lies in the layer above it
    levels = np.append(np.inf, opening.levels[1:])
    return -np.diff(np.clip(levels, low, high), axis=-1) / (high - low)


def _weights(opening: Opening, blocks: Array) -> Array:
    """(blocks,) in N/m: ∮ γ·x dy, with each side cut at the layers."""
    start, step = blocks[..., None], (np.roll(blocks, -1, axis=1) - blocks)[..., None]
    rise = np.where(np.abs(step[:, :, 1]) > 1e-12, step[:, :, 1], 1e-12)
    along = np.clip((np.append(np.inf, opening.levels[1:]) - start[:, :, 1]) / rise, 0, 1)
    x, y = start[:, :, 0] + along * step[:, :, 0], along * step[:, :, 1]
    areas = (x[..., 1:] + x[..., :-1]) / 2 * np.abs(np.diff(y, axis=-1)) * np.sign(rise)
    return areas.sum(axis=1) @ opening.properties[0]


def _external_forces(fans: Fans) -> tuple[Array, Array]:
    """Both (blocks, 2): weight with surcharge, and the support under a roof pressure of one."""
    opening = fans.opening
    load = np.outer(_weights(opening, fans.blocks()), [0, -1])
    if fans.is_open:
        load[0, 1] -= opening.surcharge * fans.boundary[0, 0]
    support = np.zeros_like(load)
    support[-1, 1], support[-2, 0] = opening.span / 2, opening.wall_ratio * opening.height
    return load, support


def program(fans: Fans) -> tuple[Array, Array]:
    """The cost of x, which is minus the roof pressure, and A of A·x = (0, ..., 0, 1).

    x holds the blocks' velocities, then f for every line, then g.
    """
    opening, (ends, left, right) = fans.opening, fans.slip_lines()
    load, support = _external_forces(fans)
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1, keepdims=True)
    tangents, shares = (ends[:, 1] - ends[:, 0]) / lengths, _shares(opening, ends)
    cohesion, friction = opening.properties[1], np.tan(opening.properties[2])
    steepest = np.where(shares > 0, friction, 0).max(axis=1, keepdims=True)
    excess = np.where(steepest > friction, np.minimum(steepest / (friction + 1e-300), LOCKED), 1)
    dissipation = (shares * lengths * excess) @ cohesion

    lines, blocks = np.eye(len(ends)), np.eye(len(load) + 1)[:, :-1]
    across = (blocks[left] - blocks[right])[:, :, None]
    slip, gap = (
        (across * direction[:, None]).reshape(len(ends), -1)
        for direction in (tangents, tangents[:, ::-1] * [-1, 1])
    )
    on_axis = np.eye(load.size)[[0, -2]]
    ends_of_program = np.vstack([on_axis, -support.ravel() / opening.span])
    matrix = np.block(
        [
            [slip, -lines, lines],
            [gap, -steepest * lines, -steepest * lines],
            [ends_of_program, np.zeros((3, 2 * len(ends)))],
        ]
    )
    return np.concatenate([-load.ravel(), dissipation, dissipation]) / opening.span, matrix


def solve_program(fans: Fans) -> Array | None:
    """The x that needs the most pressure, or None if these blocks cannot move."""
    cost, matrix = program(fans)
    velocities = 2 * (len(fans.boundary) + 1)
    bounds = [(None, None)] * velocities + [(0, None)] * (len(cost) - velocities)
    scale = np.abs(cost[:velocities]).max() or np.abs(cost).max() or 1
    result = scipy.optimize.linprog(
        cost / scale, A_eq=matrix, b_eq=np.eye(len(matrix))[-1], bounds=bounds
    )
    if result.status == 3:
        raise UnstableGroundError("no pressure at this wall ratio holds the ground")
    return result.x if result.status == 0 else None


def mechanism(fans: Fans) -> BlockMechanism | None:
    """The governing movement of these blocks, or None if they have no admissible one.

    Admissibility and the power balance are worked out afresh from the velocities alone.
    """
    solution = solve_program(fans)
    if solution is None:
        return None
    velocities = solution[: 2 * (len(fans.boundary) + 1)].reshape(-1, 2)
    velocities = velocities / np.linalg.norm(velocities, axis=1).max()
    ends, left, right = fans.slip_lines()
    with_rest = np.vstack([velocities, [0, 0]])
    jump, line = with_rest[left] - with_rest[right], ends[:, 1] - ends[:, 0]
    slip = np.abs((jump * line).sum(axis=1))[:, None]  # both times the line's length
    gap = (jump * line[:, ::-1] * [-1, 1]).sum(axis=1)[:, None]
    shares, (_, cohesion, angle) = _shares(fans.opening, ends), fans.opening.properties
    violation = np.where(angle > 0, np.tan(angle) * slip - gap, np.abs(gap)) * (shares > 0)
    if violation.max() > 1e-7 * fans.opening.surface or np.abs(velocities[[0, -1], 0]).max() > 1e-7:
        return None
    rates = np.where(angle > 0, np.maximum(gap / np.tan(np.where(angle > 0, angle, 1)), slip), slip)
    dissipation = float((shares * rates).sum(axis=0) @ cohesion)
    external, support = (float((force * velocities).sum()) for force in _external_forces(fans))
    pressure = (dissipation - external) / support
    return BlockMechanism(fans, velocities, pressure, external, dissipation, pressure * support)
