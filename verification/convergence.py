"""Error estimates from a sequence of meshes: Richardson's extrapolation and Roache's index."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

# Stresses, and plastic fronts inside cells, converge at second order. A faster rate is reported
# but not counted on, since three values can show one by luck.
TRUSTED_ORDER = 2.0
# The rate at a sharp corner. Anything slower is a chance near-tie of the two differences.
LOWEST_ORDER = 0.5
# Differences below this share are the solver's own noise.
NOISE = 1e-7


@dataclass(frozen=True)
class Convergence:
    """values: from the coarsest mesh to the finest, each twice as fine as the one before.

    status: "converging", "converged" (the meshes agree), "oscillating", "diverging", or
        "two meshes". Only a converging sequence has an order and an extrapolated value.
    index: the relative error band of the finest value; the grid convergence index if converging.
    """

    values: tuple[float, ...]
    status: str
    index: float
    order: float | None = None
    extrapolated: float | None = None


def estimate(values: Sequence[float], scale: float = 0.0) -> Convergence:
    """scale is a size below which the value counts as zero."""
    values = tuple(map(float, values))
    size = max(abs(values[-1]), scale) or max(map(abs, values)) or 1.0
    last = (values[-1] - values[-2]) / size
    if len(values) == 2:
        return Convergence(values, "two meshes", max(abs(last), NOISE))
    first = (values[-2] - values[-3]) / size
    spread = (max(values[-3:]) - min(values[-3:])) / size
    if spread <= NOISE:
        return Convergence(values, "converged", 3 * NOISE)
    if first * last <= 0:
        return Convergence(values, "oscillating", spread)
    if abs(last) >= abs(first):
        return Convergence(values, "diverging", 3 * spread)
    order = math.log2(first / last)
    ratio = 2 ** min(max(order, LOWEST_ORDER), TRUSTED_ORDER)
    index = max(1.25 * max(abs(last), abs(first) / ratio) / (ratio - 1), NOISE)
    return Convergence(
        values, "converging", index, order, values[-1] + size * last / (2**order - 1)
    )
