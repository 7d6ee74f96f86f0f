"""Error bands from a sequence of meshes, after Roache (1998) and Celik and others (2008)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

# Stresses, and plastic fronts inside cells, converge at second order. A faster rate is reported
# but not counted on, since three values can show one by luck.
TRUSTED_ORDER = 2.0
# Roache's factors of safety: where three meshes show an order, and where it has to be assumed.
SAFETY, CAUTIOUS_SAFETY = 1.25, 3.0
# Two equal differences show an order of zero, and an infinite band. This keeps it a number.
LOWEST_ORDER = 1e-3
# Differences below this share are the solver's own noise.
NOISE = 1e-7


@dataclass(frozen=True)
class Convergence:
    """values: from the coarsest mesh to the finest, each twice as fine as the one before.

    status: "converging", "converged" (the meshes agree), "oscillating", "diverging", or
        "two meshes". Only a converging sequence has an order and an extrapolated value.
    index: the error band of the finest value, relative to that value or to `scale` if larger.
    """

    values: tuple[float, ...]
    status: str
    index: float
    order: float | None = None
    extrapolated: float | None = None
    scale: float = 0.0

    def band_of(self, value: float) -> float:
        """In the value's own unit."""
        return self.index * max(abs(value), self.scale)


def estimate(values: Sequence[float], scale: float = 0.0) -> Convergence:
    """scale is a size below which the value counts as zero.

    With differences e1 and then e2, the order is p = |log2 |e1/e2||, and the band is never less
    than the grid convergence index 1.25·|e2|/(2^p − 1), whatever the kind of sequence.
    """
    values = tuple(map(float, values))
    if not (values[-1] or scale):
        scale = max(map(abs, values))
    size = max(abs(values[-1]), scale) or 1.0
    last = (values[-1] - values[-2]) / size
    if len(values) == 2:  # first order is assumed
        return Convergence(
            values, "two meshes", CAUTIOUS_SAFETY * max(abs(last), NOISE), scale=scale
        )
    first = (values[-2] - values[-3]) / size
    spread = (max(values[-3:]) - min(values[-3:])) / size
    if spread <= NOISE:
        return Convergence(values, "converged", CAUTIOUS_SAFETY * NOISE, scale=scale)
    order = max(abs(math.log2(abs(first / last))), LOWEST_ORDER) if first * last else math.inf
    ratio = 2 ** min(order, TRUSTED_ORDER)
    index = max(SAFETY * abs(last) / (ratio - 1), NOISE)
    if abs(last) >= abs(first):
        status = "oscillating" if first * last < 0 else "diverging"
        return Convergence(values, status, max(index, CAUTIOUS_SAFETY * spread), scale=scale)
    if first * last <= 0:
        return Convergence(values, "oscillating", max(index, spread), scale=scale)
    index = max(index, SAFETY * abs(first) / ratio / (ratio - 1))
    limit = values[-1] + size * last / (2**order - 1)
    return Convergence(values, "converging", index, order, limit, scale)
