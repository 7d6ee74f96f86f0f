"""Bolts and linings as limit analysis takes them: in SI, for each metre of tunnel.

No factor of safety divides their strength.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem.arrays import Array
from fem.materials.beam_section import Member


@dataclass(frozen=True, eq=False)
class Strip:
    """A path (n, 2) that the mesh follows.

    shape: of a force that is spread on it, at even steps along it. Each step has a vertex.
    """

    path: Array
    shape: Sequence[float] = (1.0, 1.0)


@dataclass(frozen=True, eq=False)
class Bar:
    """A row of bolts. It carries only a force along its axis (2,), which points into the rock.

    strength: in N/m. bond: the most that it passes to the rock, in N/m for each metre of `bonded`.
    plate, anchor: they can only be pulled on. on_lining: whether the plate presses on a lining.
    """

    axis: Array
    strength: float
    bond: float = 0.0
    bonded: Strip | None = None
    plate: Strip | None = None
    anchor: Strip | None = None
    on_lining: bool = False


@dataclass(frozen=True, eq=False)
class Shell:
    """A stretch of lining on the wall, with the rock on its left. Those that meet are joined.

    members: side by side, with the strengths that they have by now. weight: in N/m².
    """

    wall: Strip
    members: Sequence[Member]
    weight: float = 0.0


@dataclass(frozen=True, eq=False)
class Footing:
    """The free end of a lining, at the start of a strip, presses on that in a direction (2,)."""

    floor: Strip
    direction: Array


@dataclass(frozen=True, eq=False)
class Support:
    """is_sealed: whether the lining carries the pore pressure, and can come away from the rock."""

    bars: Sequence[Bar] = ()
    shells: Sequence[Shell] = ()
    footings: Sequence[Footing] = ()
    is_sealed: bool = False

    @property
    def strips(self) -> list[Strip]:
        of_bars = [one for bar in self.bars for one in (bar.bonded, bar.plate, bar.anchor) if one]
        return [*(x.wall for x in self.shells), *of_bars, *(x.floor for x in self.footings)]


def capacity(members: Sequence[Member]) -> list[tuple[float, float]]:
    """Pairs (a, b), each of which asks |M| ≤ a − b·N of the moment and the thrust.

    A member yields when N/A ± M·depth/2I reaches a strength, which is a rhombus in N and M. Members
    share the forces as they can, so together they have the sum of their rhombi.
    """
    corners = []
    for one in members:
        most, least = one.compressive_strength, -one.tensile_strength
        moment = (most - least) * one.inertia / one.depth
        thrusts = one.area * np.array([least, (least + most) / 2, most])
        corners.append((thrusts, np.array([0, moment, 0])))
    levers = {2 * one.inertia / (one.depth * one.area) for one in members}
    slopes = [sign * lever for lever in sorted(levers) for sign in (-1, 1)]
    return [(sum((moments + b * thrusts).max() for thrusts, moments in corners), b) for b in slopes]
