"""Lowering the strength of softening rock, pass by pass, until it is what its flow calls for.

Strength only falls, so the passes rise towards the nearest equilibrium. Where the rock cannot
unload as fast as it weakens, there is none nearby: the passes then grow, and carry the rock across
the snap-back under a constant load. Each such jump is recorded.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fem.arrays import Array
from fem.rock.meshed_ground import MeshedGround
from fem.solver.equilibrium import RUNAWAY, CollapseError, apply_load, newton
from fem.solver.system import ConvergenceError

MOST_PASSES = 600
# A jump counts if it adds this share to the movement.
LEAST_JUMP = 0.1


class Snap(NamedTuple):
    """released: the share of the stress by then. growth: of the largest movement, as a share."""

    released: float
    growth: float


class Weakening:
    """relaxed: whether some pass was itself unstable."""

    def __init__(self, ground: MeshedGround) -> None:
        self._ground, self.relaxed = ground, False
        self.snaps: list[Snap] = []

    def settle(
        self, load: Array, allowed: float, released: float, after_pass: Callable[[], None]
    ) -> bool:
        """Until it balances a load within a force, and a pass would free less. Gives whether it
        took any pass.
        """
        ground, moves = self._ground, list[float]()
        step, free = np.zeros(ground.size), ground.free()
        start = np.abs(ground.node_displacements()).max()
        while True:
            # A pass is solved roughly, and what it leaves out of balance may break more rock.
            excess = max(self._lower(), float(np.linalg.norm((load - ground.force())[free])))
            if excess <= allowed:
                break
            if len(moves) == MOST_PASSES:
                raise ConvergenceError("the softening rock does not come to rest")
            before = ground.displacement
            if trial := newton(ground, load, step / 2, max(0.1 * excess, allowed / 4)):
                ground.accept(trial)
            else:
                ground.accept(ground.attempt(0 * step, 0.0))
                whole, ground.load = ground.load, load
                self.relaxed |= apply_load(ground, 2, inner_tolerance=0.05, tolerance=0.05)
                ground.load = whole
            step = ground.displacement - before
            moves.append(np.abs(step[: ground.mesh.points.size]).max())
            ground.check_far_rock()
            if np.abs(ground.node_displacements()).max() > RUNAWAY * start:
                raise CollapseError("the rock softens and moves on without end")
            after_pass()
        growth = np.abs(ground.node_displacements()).max() / (start or 1) - 1
        if growth > LEAST_JUMP and max(moves[2:], default=0) > max(moves[:2]):
            self.snaps.append(Snap(released, float(growth)))
        return bool(moves)

    def _lower(self) -> float:
        """To the strength that is due. Gives the force that this frees."""
        ground, rock = self._ground, self._ground.rock
        rock.state = {**rock.state, "weakened": rock.state["softening"].clip(max=1)}
        freed = rock.state["stress"] - rock.respond(np.zeros(ground.size), 0.0)[0]
        return float(np.linalg.norm(rock.force(freed, ground.size)[ground.free()]))
