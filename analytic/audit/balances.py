"""The three checks. Each gives a relative error, which is zero for a sound solution."""

from collections.abc import Callable
from itertools import pairwise, product
from typing import Any

import numpy as np

from analytic.audit.record import ROOT, Record, Springs, shortening
from analytic.problem import Array

# A stress this near its strength, over the in-situ stress, is at it.
AT_STRENGTH = 1e-6
BODIES = 12


def excess_stress(record: Record, in_situ: float) -> float:
    """How far any stress lies beyond the strength at the end, over the in-situ stress."""
    return max(0.0, record.column.overstress(record.places, record.stresses[-1]).max() / in_situ)


def free_body_imbalance(record: Record, radius: float) -> float:
    """The worst sum of forces on a body of rock round a point of the wall, over the load on it.

    A body has a soft edge: it is moved by w = (1 − r²/radius²)³ along an axis, and the work of
    the stresses, bolts and lining that cross its edge must equal that of the wall's load.
    """
    walls = record.points[record.wall[:, 0]]
    centres = [walls[0]]
    for _ in range(BODIES - 1):  # each as far as can be from the others
        centres.append(
            walls[np.linalg.norm(walls - np.array(centres)[:, None], axis=2).min(axis=0).argmax()]
        )
    errors = []
    for centre in centres:
        moves = [_movement(record, centre, axis, radius) for axis in np.eye(2)]
        sums, loads = np.array([_work_along(record, move) for move in moves]).T
        errors.append(np.abs(sums).max() / loads.max())
    return float(max(errors))


def _movement(
    record: Record, centre: Array, axis: Array, radius: float
) -> Callable[[Array], Array]:
    """With its mirror images, so that the lines of symmetry do no work."""
    lines = np.array([line or 0.0 for line in record.mirrors])
    flips = np.array([*product(*([1] if line is None else [1, -1] for line in record.mirrors))])

    def move(points: Array) -> Array:
        offsets = points[..., None, :] - lines - flips * (centre - lines)
        return np.maximum(1 - (offsets**2).sum(axis=-1) / radius**2, 0) ** 3 @ (flips * axis)

    return move


def _work_along(record: Record, move: Callable[[Array], Array]) -> tuple[float, float]:
    """The work that is left over, and the size of the load's."""
    nodal = move(record.points)
    nodal[record.held] = 0
    gradient = record.gradient(nodal)
    density = ((record.stresses[-1] - record.in_situ) * shortening(gradient)).sum(axis=1)
    work = (density + record.skew * (gradient[:, 0, 1] - gradient[:, 1, 0])) @ record.areas
    for bars in record.bars:
        steps = np.diff(bars.nodes, axis=1)
        stretch = (np.diff(move(bars.nodes), axis=1) * steps).sum(axis=2)
        work += (bars.forces * stretch / np.linalg.norm(steps, axis=2)).sum()
    _, places, tangents = record.along_wall([-ROOT, ROOT])
    lengths = np.linalg.norm(tangents, axis=2)
    slope = (move(places + 1e-4 * tangents) - move(places - 1e-4 * tangents)) / 2e-4
    along, across = (
        ((slope @ [1, 1j]) / (tangents @ [1, 1j]) * lengths)
        .view(float)
        .reshape(-1, 2, 2)
        .transpose(2, 0, 1)
    )
    for beams in record.beams:
        shear = np.diff(beams.moment, axis=1) / (ROOT * lengths.sum(axis=1, keepdims=True))
        work -= (beams.thrust * along + shear * across).sum()
    for solid in record.solids:
        step = 1e-5 * lengths.mean()
        slopes = [
            (move(solid.points + d) - move(solid.points - d)) / (2 * step) for d in step * np.eye(2)
        ]
        work += (solid.change * shortening(np.stack(slopes, axis=1))).sum(axis=1) @ solid.areas
    return float(work - (record.load * nodal).sum()), float(np.abs(record.load * nodal).sum())


def energy_imbalance(record: Record, in_situ: float) -> float:
    """The work of excavation less the energy that is stored and dissipated, over that work.

    Stresses count from the in-situ stress. Strain that Hooke's law does not explain dissipates
    only where the stress is at the strength, so rock that is too soft or too weak shows here.
    """
    elasticity = record.column.elasticity(record.places)
    steps = zip(
        [0.0, *record.shares],
        [0 * record.points, *record.displacements],
        [record.in_situ, *record.stresses],
        strict=True,
    )
    work = 0.0
    energy: Any = 0.0
    for (share, start, before), (next_share, end, after) in pairwise(steps):
        work += (share + next_share) / 2 * (record.load * (end - start)).sum()
        plastic = shortening(record.gradient(end - start)) - _hooke(after - before, *elasticity)
        flows = record.column.overstress(record.places, after) > -AT_STRENGTH * in_situ
        energy += (((before + after) / 2 - record.in_situ) * plastic).sum(axis=1) @ (
            flows * record.areas
        )
    energy += _stored(record.stresses[-1] - record.in_situ, *elasticity) @ record.areas
    for solid in record.solids:
        energy += _stored(solid.change, solid.young_modulus, solid.poisson_ratio) @ solid.areas
    lengths = np.linalg.norm(record.along_wall([-ROOT, ROOT])[2], axis=2)
    for beams in record.beams:
        density = beams.thrust**2 / beams.thickness + 12 * beams.moment**2 / beams.thickness**3
        energy += (density * lengths).sum() / (2 * beams.modulus)
    return float(abs(1 - (energy + sum(map(_absorbed, record.springs))) / work))


def _hooke(stress: Array, young: Array | float, poisson: Array | float) -> Array:
    nu, total = np.reshape(poisson, (-1, 1)), stress[:, :3].sum(axis=1, keepdims=True)
    return ((1 + nu) * stress * [1, 1, 1, 2] - nu * total * [1, 1, 1, 0]) / np.reshape(
        young, (-1, 1)
    )


def _stored(stress: Array, young: Array | float, poisson: Array | float) -> Array:
    return (stress * _hooke(stress, young, poisson)).sum(axis=1) / 2


def _absorbed(springs: Springs) -> float:
    """Step by step, since all steps of a fine mesh at once would fill the memory."""
    forces = pairwise([0 * springs.forces[0], *springs.forces])
    strains = pairwise([0 * springs.strains[0], *springs.strains])
    energy, start = 0.0, springs.start
    for (before, after), (last, strain) in zip(forces, strains, strict=True):
        flows = np.abs(after) >= (1 - AT_STRENGTH) * springs.strength
        step = np.where(flows, strain - last, (after - before - start) / springs.stiffness)
        energy, start = energy + float((before + after) / 2 * step @ springs.weights), 0.0
    return energy
