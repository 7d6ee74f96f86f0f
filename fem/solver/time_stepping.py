"""Adaptive time stepping under constant load.

Each step is taken once whole and once in two halves. With the materials' backward Euler rule,
twice the halves minus the whole is second order and damps stiff modes for any step length, and
the difference between the two estimates the error. It needs nothing more from a material.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from fem.arrays import Array
from fem.materials.interface import State
from fem.solver.equilibrium import TOLERANCE, newton
from fem.solver.system import ConvergenceError, System

MOST_STEPS = 5000
# The step in which an event happens is at most this share of the time so far.
EVENT_PRECISION = 2e-4
# Below this share of the applied force, the error of a batch counts for less.
IDLE_SHARE = 1e-3
# What may be out of balance in a step, over the error that is allowed. The next step removes it.
IN_STEP = 5e-3


class TimeStepper:
    """Advances a model that is in equilibrium.

    tolerance: the first-order error of one step, relative to the displacement and the stresses.
    force_scale: the size of the applied force, against which equilibrium is judged.
    by_displacement: whether to leave out the stresses, whose error would be some corner's.
    """

    def __init__(
        self,
        model: System,
        force_scale: float,
        tolerance: float = 1e-4,
        by_displacement: bool = False,
    ) -> None:
        self.model, self.time, self.steps = model, 0.0, 0
        self.force_scale, self._tolerance = force_scale, tolerance
        self._length, self._by_displacement = np.inf, by_displacement

    def march(self, end: float, happened: Callable[[], bool] = bool) -> Iterator[float]:
        """Step until exactly `end`, in s, yielding the time after each step.

        happened: whether the model is past an event, such as yield. The error estimate cannot see
        one that lies early in a step, so the steps close in on it.
        """
        rejections, rate = 0, np.zeros(self.model.size)
        while self.time < end:
            left = end - self.time
            length = left if left < 1.2 * self._length else self._length
            start, before = self.model.snapshot(), happened()
            error = self.step(length, rate * length) / self._tolerance
            if happened() and not before and length > EVENT_PRECISION * self.time:
                error = max(error, 9.0)
            factor = 0.9 / np.sqrt(max(error, 0.05))
            if error > 1:
                self.model.restore(start)
                self._length, rejections = length * np.clip(factor, 0.05, 0.7), rejections + 1
            else:
                self.time = end if length == left else self.time + length
                self._length = max(length * factor, self._length if length == left else 0)
                self.steps, rejections = self.steps + 1, 0
                rate = (self.model.displacement - start[0]["displacement"]) / length
                yield self.time
            if rejections > 80 or self.steps > MOST_STEPS:
                raise ConvergenceError(f"the time steps became too short at {self.time:.4g} s")

    def settle(self, share: float = 10 * TOLERANCE) -> bool:
        """Extrapolation can leave a stress a little beyond its strength. This brings it back."""
        if trial := newton(
            self.model, self.model.load, np.zeros(self.model.size), self._allowed(share)
        ):
            self.model.accept(trial)
        return bool(trial)

    def _allowed(self, share: float) -> float:
        return max(share * self.force_scale, self.model.round_off())

    def step(self, length: float, guess: Array | None = None) -> float:
        """Take one step of any length in s; return its error estimate, infinite if it failed."""
        model, start = self.model, self.model.snapshot()
        allowed = self._allowed(max(10 * TOLERANCE, IN_STEP * self._tolerance))
        whole = newton(
            model, model.load, np.zeros(model.size) if guess is None else guess, allowed, length
        )
        if whole is None:
            return np.inf
        model.accept(whole)
        coarse = model.snapshot()
        model.restore(start)
        for _ in range(2):
            half = newton(model, model.load, whole.increment / 2, allowed, length / 2)
            if half is None:
                return np.inf
            model.accept(half)
        fine = model.snapshot()
        pairs = zip(fine, coarse, strict=True)
        model.restore([{name: 2 * a[name] - b[name] for name in a} for a, b in pairs])
        return self._difference(fine, coarse)

    def _difference(self, fine: Sequence[State], coarse: Sequence[State]) -> float:
        """The largest relative difference of the displacement, or of any batch's stress."""
        errors = []
        for batch, one, other in zip([None, *self.model.batches], fine, coarse, strict=True):
            name = "stress" if batch else "displacement"
            error = np.abs(one[name] - other[name]).max() / (np.abs(one[name]).max() or 1)
            if batch:  # a support that has only just been placed carries nothing but noise
                carried = np.linalg.norm(batch.force(one[name], self.model.size))
                error *= min(1, carried / (IDLE_SHARE * self.force_scale or 1))
            errors.append(error)
        return float(errors[0] if self._by_displacement else max(errors))
