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
        self._kernel: Any = earlier._kernel if earlier else _first_kernel(places.shape[1])
        with warnings.catch_warnings():
            # A key that does not matter has its length at the bound, which is no fault.
            warnings.simplefilter("ignore", ConvergenceWarning)
            process = GaussianProcessRegressor(self._kernel)
            self._process = process.fit(places, (excess - self._middle) / self._spread)
        self._kernel = process.kernel_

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


def _first_kernel(keys: int) -> Any:
    """A plane, what bends away from it, and jitter."""
    plane = ConstantKernel(0.3, (1e-4, 1e2)) * DotProduct(1.0, "fixed")
    bends = ConstantKernel(0.3, (1e-4, 1e2)) * Matern(np.full(keys, 4.0), (0.3, 100), nu=2.5)
    return plane + bends + WhiteKernel(1e-3, (1e-7, 1))
