"""The checks. Each gives a relative error, which is zero for a sound solution."""

from collections.abc import Callable, Sequence
from itertools import chain, pairwise, product

import numpy as np

from analytic.audit.record import ROOT, Beams, Record, Snapshot, Springs, shortening
from analytic.problem import Array

# A stress this near its strength, over the in-situ stress, is at it.
AT_STRENGTH = 1e-6
BODIES = 12


def excess_stress(record: Record, in_situ: float) -> float:
    """How far any stress lies beyond the strength at the end, over the in-situ stress."""
    left = record.areas_left(len(record.digs)) > 0
    excess = record.column.overstress(
        record.places, record.steps[-1].stress, record.steps[-1].weakened
    )
    worst = excess[left].max()
    if start := record.preloaded:
        worst = max(
            worst, record.column.overstress(record.places, start.stress, start.weakened).max()
        )
    return max(0.0, worst / in_situ)


def excess_in_linings(record: Record) -> float:
    """The same for the faces of linings that yield, over their compressive strength."""
    excesses = [0.0]
    for beams in (beams for beams in record.beams if beams.yields):
        for profile, forces in zip(beams.profiles, beams.forces, strict=True):
            for _, stress, strength in profile.stresses(*forces)[:2]:
                excesses.append((stress.max() - strength) / profile.compressive_strength)
    return max(excesses)


def water_imbalance(record: Record) -> float:
    """The pressure that is left on the wall, or the water that the rock makes, if that is more.

    The flow is weighed by the drawdown times the pressure, which is zero on every boundary that
    water crosses. In steady flow the gradients of that weight and of the drawdown are orthogonal.
    """
    assert record.drawdown is not None
    drawdown, areas = record.drawdown, record.areas_left(len(record.digs))
    if not drawdown.any():
        return float(record.column.pore(record.points[record.wall]).any())
    pressure = record.column.pore(record.points) - drawdown
    slopes = record.gradient(np.column_stack([drawdown, drawdown * pressure]))
    made = (
        slopes.prod(axis=2).sum(axis=1)
        @ areas
        / (np.linalg.norm(slopes, axis=1).prod(axis=1) @ areas)
    )
    return float(max(abs(made), np.abs(pressure[record.wall]).max() / drawdown.max()))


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
    errors, load = [], record.load(len(record.digs)) + record.surface_load(len(record.strips))
    for centre in centres:
        moves = [_movement(record, centre, axis, radius) for axis in np.eye(2)]
        sums, loads = np.array([_work_along(record, load, move) for move in moves]).T
        errors.append(np.abs(sums).max() / loads.max())
    return float(max(errors))


def strip_imbalance(record: Record) -> float:
    """The same for a body under each strip, before the digging and at the end.

    The bodies reach half way to the wall, so that only rock is in them.
    """
    walls, errors = record.points[record.wall[:, 0]], []
    end = record.steps[-1]._replace(loadings=len(record.strips))
    states = [(record.start, record.strips[0]), (end, [*chain(*record.strips)])]
    for step, strips in states:
        for strip in strips:
            middle = (strip.left + strip.right) / 2 if np.isfinite(strip.left) else walls[0, 0]
            if record.mirrors[0] is not None:
                middle = record.mirrors[0] + abs(middle - record.mirrors[0])
            centre = np.array([middle, *record.column.top(np.array([middle]))])
            radius = np.linalg.norm(walls - centre, axis=1).min() / 2
            errors.append(_left_under(record, step, centre, radius))
    return max(errors)


def _left_under(record: Record, step: Snapshot, centre: Array, radius: float) -> float:
    load, sums, loads = record.surface_load(step.loadings), [], []
    for move in (_movement(record, centre, axis, radius) for axis in np.eye(2)):
        nodal = move(record.points)
        nodal[record.held] = 0
        work = record.density(step, record.gradient(nodal)) @ record.areas_left(step.digs)
        work += _work_of_bars(record, move) if step.digs else 0.0
        sums.append(abs(work - (load * nodal).sum()))
        loads.append(np.abs(load * nodal).sum())
    return float(max(sums) / max(loads))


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


def _work_along(record: Record, load: Array, move: Callable[[Array], Array]) -> tuple[float, float]:
    """The work that is left over, and the size of the load's."""
    nodal = move(record.points)
    nodal[record.held] = 0
    work = record.density(record.steps[-1], record.gradient(nodal)) @ record.areas_left(
        len(record.digs)
    )
    work += sum((forces * move(places)).sum() for places, forces in record.footings)
    for places, forces in map(record.lining_load, record.pressed):
        work -= (forces * move(places)).sum()
    work += _work_of_bars(record, move)
    for beams in (one for one in record.beams if not one.is_gone):
        _, places, tangents = record.along(beams.edges, [-ROOT, ROOT])
        lengths = np.linalg.norm(tangents, axis=2)
        slope = (move(places + 1e-4 * tangents) - move(places - 1e-4 * tangents)) / 2e-4
        turned = (slope @ [1, 1j]) / (tangents @ [1, 1j]) * lengths
        thrust, moment, _ = beams.forces.sum(axis=0).reshape(3, -1, 2)
        shear = np.diff(moment, axis=1) / (ROOT * lengths.sum(axis=1, keepdims=True))
        work -= (thrust * turned.real + shear * turned.imag).sum()
    for solid in (one for one in record.solids if not one.is_gone):
        step = 1e-7 * np.ptp(record.points[record.wall])
        slopes = [
            (move(solid.points + d) - move(solid.points - d)) / (2 * step) for d in step * np.eye(2)
        ]
        work += (solid.change * shortening(np.stack(slopes, axis=1))).sum(axis=1) @ solid.areas
    return float(work - (load * nodal).sum()), float(np.abs(load * nodal).sum())


def _work_of_bars(record: Record, move: Callable[[Array], Array]) -> float:
    work = 0.0
    for bars in record.bars:
        steps = np.diff(bars.nodes, axis=1)
        stretch = (np.diff(move(bars.nodes), axis=1) * steps).sum(axis=2)
        work += (bars.forces * stretch / np.linalg.norm(steps, axis=2)).sum()
    return work


def energy_imbalance(record: Record, in_situ: float) -> float:
    """The work of excavation less the energy that is stored and dissipated, over that work.

    Stresses count from the in-situ stress. Strain that neither Hooke's law nor creep explains
    dissipates only where the stress is at the strength, so rock that is too soft or too weak
    shows here.
    """
    steps = [record.start, *record.steps]
    energy = _absorbed_by_rock(record, steps, in_situ) + sum(map(_absorbed, record.springs))
    for solid in record.solids:
        stored = (solid.change * _hooke(solid.change, solid.compliance)).sum(axis=1) / 2
        energy += float(stored @ solid.areas)
    energy += sum(_stored_in(record, beams) for beams in record.beams if beams.is_linear)
    return float(abs(1 - energy / _work_of_excavation(record, steps)))


def _stored_in(record: Record, beams: Beams) -> float:
    """In a curved beam, (N + M/R)²/2EA + M²/2EI and the energy of shear, along its length."""
    tangents = record.along(beams.edges, [-ROOT, ROOT])[2] @ [1, 1j]
    bends = np.array([1, 1, -2]) @ record.points[beams.edges] @ [1, 1j]
    lengths = np.abs(tangents).ravel()
    curvature = -(bends[:, None] / tangents).imag.ravel() / lengths
    stiffness = beams.shear_factor * sum(one.modulus * one.area for one in beams.profiles)
    density = beams.forces[:, 2].sum(axis=0) ** 2 / stiffness
    for one, (thrust, moment, _) in zip(beams.profiles, beams.forces, strict=True):
        density += (
            (thrust + moment * curvature) ** 2 / one.area + moment**2 / one.inertia
        ) / one.modulus
    return float(density @ lengths / 2)


def _work_of_excavation(record: Record, steps: Sequence[Snapshot]) -> float:
    """As a part is released, the pull on the old wall and the stress in the part both fade."""
    work, old, new, when_dug = 0.0, 0 * record.points, 0 * record.points, steps[0]
    for before, after in pairwise(steps):
        share, moved = (before.share + after.share) / 2, after.displacement - before.displacement
        work += (record.surface_load((before.loadings + after.loadings) / 2) * moved).sum()
        if not after.digs:
            continue
        if after.digs > before.digs:
            old, new, when_dug, share = new, record.load(after.digs), before, after.share / 2
        work += ((old + share * (new - old)) * moved).sum()
        if record.digs:
            part = record.areas_left(when_dug.digs) - record.areas_left(after.digs)
            work -= (1 - share) * record.density(when_dug, record.gradient(moved)) @ part
    return work


def _absorbed_by_rock(record: Record, steps: Sequence[Snapshot], in_situ: float) -> float:
    compliance, parts = record.column.compliance(record.places), record.column.parts(record.places)
    energy, kelvin = 0.0, 0 * record.in_situ
    for before, after in pairwise(steps):
        start, end = before.stress - record.in_situ, after.stress - record.in_situ
        strain = _hooke(end - start, compliance)
        if after.time > before.time:
            for stratum, own, _ in parts:
                if stratum.creep:
                    rest = record.start.stress[own]
                    creep, kelvin[own] = stratum.creep.strain(
                        before.stress[own] - rest,
                        after.stress[own] - rest,
                        after.time - before.time,
                        kelvin[own],
                    )
                    strain[own] += creep
        reached = after.stress
        if after.unloaded:
            reached = reached.copy()
            reached[after.unloaded[0]] = after.unloaded[1]
        flows = (
            record.column.overstress(record.places, reached, after.weakened)
            > -AT_STRENGTH * in_situ
        )
        strain[flows] = shortening(record.gradient(after.displacement - before.displacement))[flows]
        total = (start + end + np.outer(before.pore + after.pore, [1, 1, 1, 0])) / 2
        energy += (total * strain).sum(axis=1) @ record.areas_left(after.digs)
    return energy


def _hooke(stress: Array, compliance: Array) -> Array:
    return np.einsum("...i,...ij->...j", stress, compliance)


def _absorbed(springs: Springs) -> float:
    """Step by step, since all steps of a fine mesh at once would fill the memory."""
    forces = pairwise([0 * springs.forces[0], *springs.forces])
    strains = pairwise([0 * springs.strains[0], *springs.strains])
    energy, start, jacked = 0.0, springs.start, springs.jacked
    for (before, after), (last, strain) in zip(forces, strains, strict=True):
        flows = np.abs(after) >= (1 - AT_STRENGTH) * springs.strength
        flows |= jacked
        step = np.where(flows, strain - last, (after - before - start) / springs.stiffness)
        energy += float((before + after) / 2 * step @ springs.weights)
        start, jacked = 0.0, False
    return energy
