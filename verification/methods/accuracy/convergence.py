"""Error bands from a sequence of meshes, after Roache (1998) and Celik and others (2008)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

# Stresses, and plastic fronts inside cells, converge at second order. A faster rate is reported
# but not counted on, since three values can show one by luck.
TRUSTED_ORDER = 2.0
# Nor is a difference counted on to be smaller than the one before by more than this factor.
LARGEST_FALL = 4.0
# Roache's factors of safety: where three meshes show an order, and where it has to be assumed.
SAFETY, CAUTIOUS_SAFETY = 1.25, 3.0
# Elements converge faster than this, even at a crack's tip. A lower order is that of two
# differences which are nearly equal by chance, and would give a band of any size.
LOWEST_ORDER = 0.2
# Differences below this share are the solver's own noise.
NOISE = 1e-7


@dataclass(frozen=True)
class Convergence:
    """values: from the coarsest mesh to the finest.

    status: "converging", "converged" (the meshes agree), "oscillating", "diverging",
        "scattered" or "two meshes". Only a converging one has an order and an extrapolated value.
    index: the error band of the finest value, relative to that value or to `scale` if larger.
    extent, smoothing: likewise, the change when the model's boundary is twice as far away, and
        what thinner shear bands can change.
    thin: the value with thin shear bands, where it has no limit.
    shortest: on the last two meshes with the shortest physical length, if that was solved.
    """

    values: tuple[float, ...]
    status: str
    index: float
    order: float | None = None
    extrapolated: float | None = None
    scale: float = 0.0
    extent: float = 0.0
    smoothing: float = 0.0
    thin: float | None = None
    shortest: tuple[float, ...] = ()

    @property
    def parts(self) -> dict[str, float]:
        return {"mesh": self.index, "extent": self.extent, "smoothing": self.smoothing}

    def band_of(self, value: float) -> float:
        """All three parts together, in the value's own unit."""
        return sum(self.parts.values()) * max(abs(value), self.scale)

    def size_of(self, value: float) -> float:
        """What the parts are shares of."""
        return max(abs(value), self.scale) or 1.0


def of_unrelated_meshes(values: Sequence[float], scale: float, refinement: float) -> Convergence:
    """For meshes that are not split from each other, so that their values scatter a little.

    Two differences can then be equal by chance, which shows an order near zero. If the index is
    well above the three values' spread, the mesh before them is asked too: a slow sequence shows
    the same order there, and a chance tie does not.
    """
    found = estimate(values[-3:], scale, refinement)
    size = max(abs(values[-1]), found.scale) or 1.0
    least = SAFETY * (max(values[-3:]) - min(values[-3:])) / size
    if (
        len(values) < 4
        or found.index <= max(least, CAUTIOUS_SAFETY * NOISE)
        or values[-1] == values[-2]
    ):
        return found
    # Over two refinements and then one, the differences are as q·(q + 1) to 1, with q = r^p.
    first, last = abs(values[-2] - values[-4]), abs(values[-1] - values[-2])
    ratio = (math.sqrt(1 + 4 * first / last) - 1) / 2
    index = (
        max(least, SAFETY * last / size / (min(ratio, refinement**TRUSTED_ORDER) - 1))
        if ratio > 1
        else math.inf
    )
    if index >= found.index:
        return found
    return Convergence((values[-4], *found.values[1:]), "scattered", index, scale=found.scale)


def estimate(values: Sequence[float], scale: float = 0.0, refinement: float = 2.0) -> Convergence:
    """scale: a size below which the value counts as zero. refinement: r, the ratio of sizes.

    With differences e1 and then e2, the order is p = |ln |e1/e2||/ln r, and the band is at least
    the grid convergence index 1.25·|e2|/(r^p − 1). Values that swing get at most three spreads.
    """
    values = tuple(map(float, values))
    if not (values[-1] or scale):
        scale = max(map(abs, values))
    size = max(abs(values[-1]), scale) or 1.0
    last = (values[-1] - values[-2]) / size
    if len(values) == 2:  # first order is assumed
        return Convergence(
            values,
            "two meshes",
            CAUTIOUS_SAFETY * max(abs(last) / (refinement - 1), NOISE),
            scale=scale,
        )
    first = (values[-2] - values[-3]) / size
    spread = (max(values[-3:]) - min(values[-3:])) / size
    if spread <= NOISE:
        return Convergence(values, "converged", CAUTIOUS_SAFETY * NOISE, scale=scale)
    order = abs(math.log(abs(first / last), refinement)) if first * last else math.inf
    ratio = refinement ** min(max(order, LOWEST_ORDER), TRUSTED_ORDER)
    index, most = max(SAFETY * abs(last) / (ratio - 1), NOISE), CAUTIOUS_SAFETY * spread
    if abs(last) >= abs(first):
        if first * last < 0:
            return Convergence(values, "oscillating", most, scale=scale)
        return Convergence(values, "diverging", max(index, most), scale=scale)
    index = max(index, SAFETY * abs(first) / LARGEST_FALL / (ratio - 1))
    if first * last <= 0:
        # A smaller swing back: on meshes that are closer together, the last two hold the limit.
        least = spread if refinement >= 2 else SAFETY * abs(last)
        return Convergence(values, "oscillating", min(max(index, least), most), scale=scale)
    limit = values[-1] + size * last / (refinement ** max(order, LOWEST_ORDER) - 1)
    return Convergence(values, "converging", index, order, limit, scale)
