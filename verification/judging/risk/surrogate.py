"""A Gaussian process for how far one demand is past its limit, learnt from solved draws."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, DotProduct, Matern, WhiteKernel

from fem.arrays import Array

# So many points are predicted at a time, to keep memory flat.
CHUNK = 4096
# In deviations: the lengths that are tried anew, whenever the draws have grown by this factor.
FIRST_LENGTHS, ANEW = (1.5, 4.0), 1.4


def excess_of(use: Any) -> Array:
    """2(use − 1)/(use + 1): the logarithm near the limit, and from −2 to 2 for any use."""
    return 2 - 4 / (np.asarray(use, float) + 1)


def use_of(excess: Any) -> Array:
    excess = np.clip(excess, -2, 1.996)
    return (2 + excess) / (2 - excess)


class Surrogate:
    """places: (draws, keys). uses: (draws,). earlier: one whose lengths are a good start."""

    def __init__(self, places: Array, uses: Sequence[float], earlier: "Surrogate | None") -> None:
        excess = excess_of(uses)
        self._middle, self._spread = float(excess.mean()), float(excess.std()) or 1e-9
        # Lengths that suited few draws can hide a key for good, so some are found anew.
        is_fresh = not earlier or len(uses) > ANEW * earlier._first_draws
        self._first_draws: int = earlier._first_draws if earlier and not is_fresh else len(uses)
        starts = [earlier._kernel] if earlier else []
        if is_fresh:
            starts += [_first_kernel(places.shape[1], length) for length in FIRST_LENGTHS]
        with warnings.catch_warnings():
            # A key that does not matter has its length at the bound, which is no fault.
            warnings.simplefilter("ignore", ConvergenceWarning)
            scaled = (excess - self._middle) / self._spread
            fits = [GaussianProcessRegressor(one).fit(places, scaled) for one in starts]
        self._process = max(fits, key=lambda one: one.log_marginal_likelihood_value_)
        self._kernel: Any = self._process.kernel_

    def mean(self, places: Array) -> Array:
        return self._middle + self._spread * self._process.predict(places)

    def predict(self, places: Array) -> tuple[Array, Array]:
        """The excess, and its standard deviation without the jitter of single meshes."""
        parts = np.array_split(places, 1 + len(places) // CHUNK)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Predicted variances smaller than 0")
            mean, deviation = np.hstack([self._process.predict(x, return_std=True) for x in parts])
        variance = np.maximum(deviation**2 - self._kernel.k2.noise_level, 1e-12)
        return self._middle + self._spread * mean, self._spread * np.sqrt(variance)


def _first_kernel(keys: int, length: float) -> Any:
    """A plane, what bends away from it, and jitter."""
    plane = ConstantKernel(0.3, (1e-4, 1e2)) * DotProduct(1.0, "fixed")
    bends = ConstantKernel(0.3, (1e-4, 1e2)) * Matern(np.full(keys, length), (0.3, 100), nu=2.5)
    return plane + bends + WhiteKernel(1e-3, (1e-7, 1))
