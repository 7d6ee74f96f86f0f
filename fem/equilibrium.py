"""Newton's method with a line search, and load stepping that cuts its own steps."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem.arrays import Array
from fem.model import Model, Trial

# Out-of-balance force over the applied force. What an inner step leaves, the next one removes.
TOLERANCE = 1e-8
INNER_TOLERANCE = 1e-5
MOST_ITERATIONS = 14
SMALLEST_CUT = 1 / 4
MOST_RELAXATIONS = 400


class ConvergenceError(ArithmeticError):
    """No equilibrium was found. The model holds no result."""


@dataclass(frozen=True, eq=False)
class Damping:
    """A force μ·Ke·Δu that resists the step, with Ke from the tangents of the material at rest."""

    strength: float
    tangents: list[Array]


def newton(
    model: Model,
    load: Array,
    guess: Array,
    allowed: float,
    time_increment: float = 0.0,
    damping: Damping | None = None,
) -> Trial | None:
    """A trial that balances the load to within a force `allowed`, or None."""
    free = model.free()

    def attempt(increment: Array) -> tuple[Trial, Array, float]:
        trial = model.attempt(increment, time_increment)
        residual = load - trial.force
        if damping:
            residual -= damping.strength * model.linear_force(damping.tangents, increment)
        residual *= free
        return trial, residual, float(np.linalg.norm(residual))

    # A diverging iteration may overflow; it is then rejected by its residual.
    with np.errstate(all="ignore"):
        trial, residual, size = attempt(guess)
        sizes = [size]
        for iteration in range(MOST_ITERATIONS):
            # Creeping rock can move far under a tiny force, so always correct it once.
            if size <= allowed and (iteration or not time_increment):
                return trial
            if not np.isfinite(size):
                return None
            tangents = [tangent for _, tangent, _ in trial.responses]
            if damping:
                pairs = zip(tangents, damping.tangents, strict=True)
                tangents = [own + damping.strength * elastic for own, elastic in pairs]
            start, direction = trial.increment, model.correction(tangents, residual)
            # The residual often rises while points join the plastic zone, so allow some rise.
            for length in (1, 0.5, 0.2, 0.05):
                trial, residual, size = attempt(start + length * direction)
                if size <= max(allowed, 2 * max(sizes[-3:])):
                    break
            else:
                return None
            sizes.append(size)
    return trial if size <= allowed else None


def apply_load(
    model: Model,
    steps: int = 10,
    after_step: Callable[[float], None] | None = None,
    *,
    movement: Array | None = None,
    duration: float = 0.0,
) -> bool:
    """Bring the model into equilibrium with its load, in steps.

    after_step: called with the share applied so far.
    movement: (unknowns,) a displacement of the fixed unknowns, applied along with the load.
    duration: the time in s that this takes.

    Returns whether the rock was unstable on the way, so that it had to be relaxed.
    """
    start, free = model.force(), model.free()
    change = model.load - start
    scale = float(np.linalg.norm(change[free]))
    round_off = 1e-13 * float(np.linalg.norm(model.load))
    done, size, rate = 0.0, 1 / steps, np.zeros(model.size)
    if movement is not None:
        elastic = model.elastic_tangents()
        rate = movement - model.correction(elastic, model.linear_force(elastic, movement))
        scale += float(np.linalg.norm(model.linear_force(elastic, rate)))
    relaxation: _Relaxation | None = None
    while done < 1:
        share = 1.0 if done + size > 1 - 1e-9 else done + size
        load, guess = start + share * change, rate * (share - done)
        allowed = max(scale * (TOLERANCE if share == 1 else INNER_TOLERANCE), round_off)
        before = model.displacement
        if trial := newton(model, load, guess, allowed, duration * (share - done)):
            model.accept(trial)
            size = min(2 * size, 1 / steps)
        elif not relaxation and size > 1.5 * SMALLEST_CUT / steps:
            size /= 2
            continue
        else:
            relaxation = relaxation or _Relaxation(model)
            if not relaxation.settle(load, guess, allowed if share == 1 else 100 * allowed):
                raise ConvergenceError(f"no equilibrium was found beyond {done:.1%} of the load")
            size = 1 / steps
        rate, done = (model.displacement - before) / (share - done), share
        if after_step:
            after_step(done)
    return relaxation is not None


class _Relaxation:
    """Lets unstable rock come to rest, in damped steps under a constant load.

    With ψ < φ the tangent can lose ellipticity, and a step may have many solutions or none
    nearby. Each damped step is well posed, and the last one balances the load with no damping
    force left, so the result is a true equilibrium.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._tangents = model.elastic_tangents()
        self._strength = 0.01

    def settle(self, load: Array, guess: Array, allowed: float) -> bool:
        model, free = self._model, self._model.free()
        self._strength = max(self._strength, 0.01)
        guess, pending = guess * free, guess * ~free  # the movement of fixed unknowns comes once
        for _ in range(MOST_RELAXATIONS):
            excess = float(np.linalg.norm((load - model.attempt(pending, 0).force)[free]))
            if excess <= allowed:
                return True
            if self._strength < 1e-12:  # nothing but the damping holds the load: a collapse
                return False
            damping = Damping(self._strength, self._tangents)
            if trial := newton(model, load, guess + pending, 0.2 * excess, damping=damping):
                model.accept(trial)
                self._strength /= 2
                guess, pending = trial.increment * free / 2, 0 * pending
            else:
                self._strength *= 4
                guess = guess / 4
        return False
