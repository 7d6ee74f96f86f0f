"""Bolts in the program of either theorem.

Between the control points of its bond, a bar has forces within its strength. In the static theorem
these are the Bernstein coefficients of a quadratic force, which then keeps within it everywhere.
"""

import math
from typing import NamedTuple

import numpy as np

from fem.arrays import Array, Indices
from fem.limit_analysis.members import Bar, Strip
from fem.limit_analysis.posing import Posing, Target

FIRST = np.array([1.0, 0.0, 0.0])


class PosedBar(NamedTuple):
    """forces: the points of its tensions from head to tip; −1 at an end that is free.

    rows: the equations between them, whose multipliers are the bar's velocities.
    """

    forces: Indices
    rows: Indices


def bear(posing: Posing, strip: Strip, target: Target, point: Indices, direction: Array) -> None:
    """Spreads the first unknown of a point on a strip, as a force in a direction (2,)."""
    lengths = np.linalg.norm(np.diff(posing.mesh.points[posing.mesh.lines[strip]], axis=0), axis=1)
    along = np.append(0, np.cumsum(lengths)) / lengths.sum()
    shape = np.interp(along, np.linspace(0, 1, len(strip.shape)), strip.shape)
    shares = lengths[:, None] * np.column_stack([shape[:-1], shape[1:]]) @ posing.controls.spread.T
    forces = (shares / shares.sum())[..., None, None] * np.outer(direction, FIRST)
    posing.push(target, np.broadcast_to(point, shares.shape), forces)


def on_rock(posing: Posing, strip: Strip) -> Target:
    line = posing.mesh.lines[strip]
    return posing.on_rock(line[:-1], line[1:])


def add_bar(posing: Posing, bar: Bar, under_plate: Target | None) -> PosedBar:
    problem, count = posing.problem, len(posing.controls.places)
    unit = min(bar.strength, 0.1 * problem.stress_unit * problem.size)
    forces, rows = np.full(1, -1), np.zeros(0, dtype=np.intp)
    if bar.bonded:
        nodes = posing.mesh.points[posing.mesh.lines[bar.bonded]]
        middles = np.repeat((nodes[1:] + nodes[:-1])[:, None] / 2, count, axis=1)
        bond = posing.points(middles, min(bar.bond, problem.stress_unit))
        if math.isfinite(bar.bond):
            posing.between(bond, -bar.bond, bar.bond)
        shares = np.linalg.norm(np.diff(nodes, axis=0), axis=1)[:, None, None] / count
        pull = shares[..., None] * np.outer(bar.axis, FIRST)
        posing.push(on_rock(posing, bar.bonded), bond, pull)
        rows = posing.equations(bond.size)
        posing.add(rows.reshape(bond.shape), bond, -shares * FIRST)
        inner = posing.points(middles.reshape(-1, 2)[1:], unit)
        if math.isfinite(bar.strength):
            posing.between(inner, -bar.strength, bar.strength)
        posing.add(rows[:-1], inner, FIRST)
        posing.add(rows[1:], inner, -FIRST)
        forces = np.concatenate([[-1], inner, [-1]])
    if bar.plate and under_plate:
        head = posing.points(bar.plate.path[0], unit)
        posing.between(head, 0, bar.strength)
        bear(posing, bar.plate, under_plate, head, bar.axis)
        posing.add(rows[:1], head, -FIRST)
        forces[0] = head
        if bar.anchor:
            bear(posing, bar.anchor, on_rock(posing, bar.anchor), head, -bar.axis)
    return PosedBar(forces, rows)
