"""A case with drawn values, what its solve showed, and the chance that it stands for."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from fem.arrays import Array
from verification.cases.table import Case
from verification.methods.demands import Demand
from verification.methods.quantities import TunnelCase
from verification.methods.solution import WALL

Status = Literal["solved", "collapses", "no answer", "refused"]
# How a draw is solved: only read as a case; on a coarse mesh; by formula; or as `run` does.
Effort = Literal["read", "coarse", "formula", "full"]
CLOSING = "closing"
# The reading that orders draws by how near they are to collapse, where no bound measures that.
WEAKNESS = "weakness"


def closing_of(case: Case) -> list[Demand]:
    """A wall that moves by the radius has failed, whether the case sets a limit on it or not."""
    if (
        not isinstance(case, TunnelCase)
        or (case.limits.wall_displacement or math.inf) < case.radius
    ):
        return []
    return [Demand(CLOSING, "closing of the opening", (WALL,), case.radius)]


class Reading(NamedTuple):
    """Of one demand. 1 is its limit, and NaN stands for no figure.

    is_open: whether nothing can be concluded from it, as with a stand-in or a failed check.
    """

    use: float = math.nan
    low: float = math.nan
    high: float = math.nan
    is_open: bool = False


@dataclass(frozen=True, eq=False)
class Draw:
    """point: (keys,) as the cloud has them. index: in the cloud, unless it was chosen by hand.

    fails: whether `run` would say so. reason: why it has no answer, or some demand is open.
    coarse: of a full solve, the same draw on a coarse mesh.
    """

    point: Array
    index: int | None
    effort: Effort
    status: Status
    readings: Mapping[str, Reading]
    fails: bool = False
    reason: str = ""
    coarse: "Draw | None" = None

    def of(self, demand: str) -> Reading:
        return self.readings.get(demand, Reading())

    @property
    def is_open(self) -> bool:
        if self.status != "solved":
            return self.status != "collapses"
        return any(one.is_open for one in self.readings.values())


@dataclass
class Sample:
    """Draws that were taken at random from the cloud, in batches with unlike odds.

    expected: (n,) how often each point would be taken, on average. A draw stands for its point's
    weight over that, after Horvitz and Thompson.
    """

    draws: list[Draw] = field(default_factory=list)
    expected: Array | float = 0.0

    def __add__(self, other: "Sample") -> "Sample":
        return Sample(self.draws + other.draws, self.expected + other.expected)

    def shares(self, weights: Array, counts: Callable[[Draw], bool]) -> Array:
        """Of the chance that is spread over the cloud as `weights`: each such draw's own."""
        taken = [one.index for one in self.draws if one.index is not None and counts(one)]
        return weights[taken] / np.broadcast_to(self.expected, weights.shape)[taken]
