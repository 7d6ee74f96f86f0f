"""A bracket on the factor by which c and tan φ can be divided before the ground collapses.

At one factor, each theorem gives a pressure on the wall. The ground stands if the static pressure
is no more than the support's, and falls if the kinematic one is more. The mesh is refined near the
factor at which they cross, and each bound is then proved by a solve of its own.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np
import scipy

from fem.ground import Layer
from fem.limit_analysis.bracket import MOST_ENLARGEMENTS, Problem, reaches_edge, refined
from fem.limit_analysis.cone_program import UnboundedError
from fem.limit_analysis.kinematic import Mechanism, solve_kinematic
from fem.limit_analysis.problem import Discrete
from fem.limit_analysis.static import StressField, solve_static
from fem.materials.unified import UnifiedStrength
from fem.solver.system import ConvergenceError
from meshes.triangles import Triangles

LEAST_FACTOR, GREATEST_FACTOR = 0.02, 500.0
# Refinement ends once so many of the largest mesh could have been solved.
WORK = 6


class NoCollapseError(ArithmeticError):
    """Not even at the greatest factor."""


@dataclass(frozen=True, eq=False)
class Safety:
    """The ground stands with its strengths over `lower`, and falls with them over `upper`.

    A lower bound of zero means that it was shown to stand at no factor.
    blows_out: whether it is the support pressure that pushes the ground away.
    """

    lower: float
    upper: float
    problem: Problem
    mesh: Triangles
    mechanism: Mechanism | None
    reaches_edge: bool = False
    blows_out: bool = False


def davis_share(friction: float, dilation: float) -> float:
    """Of c and tan φ: what a shear band in rock with this dilation has, once it flows freely."""
    dilation = min(dilation, friction)
    return math.cos(friction) * math.cos(dilation) / (1 - math.sin(friction) * math.sin(dilation))


def divisor(strength: UnifiedStrength, factor: float, davis: bool) -> float:
    """Davis's share is that of the friction which is left."""
    left = math.atan(math.tan(strength.friction_angle) / factor)
    return factor / davis_share(left, strength.dilation_angle) if davis else factor


def weakened(
    layers: Sequence[Layer[UnifiedStrength]], factor: float, davis: bool
) -> list[Layer[UnifiedStrength]]:
    found = []
    for layer in layers:
        rock, by = layer.material, divisor(layer.material, factor, davis)
        tension = None if rock.tensile_strength is None else rock.tensile_strength / by
        friction = math.atan(math.tan(rock.friction_angle) / by)
        weak = UnifiedStrength(rock.cohesion / by, friction, tensile_strength=tension)
        found.append(replace(layer, material=weak))
    return found


@dataclass(frozen=True, eq=False)
class _Trials:
    """On one mesh. A need is a theorem's pressure less the support's, at the log of a factor.

    work: the triangles of each program so far, on this mesh and those before it.
    """

    problem: Problem
    mesh: Triangles
    pressure: float
    davis: bool
    work: list[int] = field(default_factory=list)

    def discrete(self, log: float) -> Discrete:
        self.work.append(len(self.mesh.cells))
        layers = weakened(self.problem.layers, math.exp(log), self.davis)
        return replace(self.problem, layers=layers).discretise(self.mesh)

    def kinematic(self, log: float) -> tuple[float, Mechanism | None]:
        try:
            mechanism = solve_kinematic(self.discrete(log))
        except UnboundedError:
            return math.inf, None
        except ConvergenceError:  # no mechanism, so no proof of a fall
            return -math.inf, None
        return mechanism.pressure - self.pressure, mechanism

    def static(self, log: float) -> tuple[float, StressField | None]:
        try:
            stress = solve_static(self.discrete(log))
        except UnboundedError:
            return -math.inf, None
        except ConvergenceError:
            return math.inf, None
        return stress.pressure - self.pressure, stress

    def crossing(self, start: float) -> tuple[float, float]:
        """Roughly where the kinematic need is zero, and its slope; zero at the least factor."""
        need, low, high = cache(lambda log: self.kinematic(log)[0]), start - 0.1, start + 0.1
        while need(high) <= 0:
            if (high := high + 0.7) > math.log(GREATEST_FACTOR):
                raise NoCollapseError(
                    f"no collapse was found up to a factor of {GREATEST_FACTOR:g}"
                )
            low = high - 0.7
        while need(low) > 0:
            if (low := low - 0.7) < math.log(LEAST_FACTOR):
                return low + 0.7, 0.0
            high = low + 0.7
        # The need has kinks where one mechanism takes over from another, so close in by halves.
        while high - low > 0.005:
            middle = (low + high) / 2
            bend = abs(need(middle) - (need(low) + need(high)) / 2)
            straight = bend < 0.05 * (need(high) - need(low))
            low, high = (low, middle) if need(middle) > 0 else (middle, high)
            if straight:
                break
        slope = (need(high) - need(low)) / (high - low)
        return (low if math.isinf(slope) else low - need(low) / slope), slope

    def prove(self, log: float, stands: bool) -> tuple[float, Mechanism | None]:
        """The nearest factor to this one at which a theorem gives its proof."""
        for step in 0.003 * 2.0 ** np.arange(11):
            log += -step if stands else step
            need, mechanism = (self.static(log)[0], None) if stands else self.kinematic(log)
            if (need <= 0) == stands:
                return math.exp(log), mechanism
        if stands:
            return 0.0, None
        raise ConvergenceError("the cone solver found no mechanism of collapse")


def safety(
    problem: Problem,
    pressure: float,
    width: float = 0.03,
    most_triangles: int = 12_000,
    davis: bool = False,
    progress: Callable[[str], None] = lambda _: None,
) -> Safety:
    """pressure: the support's, in Pa. davis: whether to take Davis's strengths."""
    search = partial(
        _search, width=width, most_triangles=most_triangles, davis=davis, progress=progress
    )
    # More than the least pressure is not always better: too much lifts the ground.
    pushing = replace(problem, unit_stress=(-problem.unit_stress[0], -problem.unit_stress[1]))
    try:
        found = search(problem, pressure)
    except NoCollapseError:
        if not pressure:
            raise
        return replace(search(pushing, -pressure), blows_out=True)
    if not (pressure and found.lower):
        return found
    pushing = replace(found.problem, unit_stress=pushing.unit_stress)
    if _Trials(pushing, found.mesh, -pressure, davis).static(math.log(found.lower))[0] <= 0:
        return found
    lifted = replace(search(pushing, -pressure), blows_out=True)
    first = min(found, lifted, key=lambda one: one.upper)
    return replace(first, lower=min(found.lower, lifted.lower))


def _search(
    problem: Problem,
    pressure: float,
    width: float,
    most_triangles: int,
    davis: bool,
    progress: Callable[[str], None],
) -> Safety:
    trials, enlargements = _Trials(problem, problem.first_mesh(), pressure, davis), 0
    log, slope = trials.crossing(0.5)
    if not slope:
        return Safety(0.0, math.exp(log), problem, trials.mesh, trials.kinematic(log)[1])
    outside = False
    while True:
        progress(f"{len(trials.mesh.cells):,} triangles, near a factor of {math.exp(log):.3g}")
        (falls, mechanism), (stands, stress) = trials.kinematic(log), trials.static(log)
        at_edge = bool(mechanism and reaches_edge(trials.problem, trials.mesh, mechanism))
        if at_edge and enlargements < MOST_ENLARGEMENTS:
            larger, enlargements = trials.problem.enlarged(), enlargements + 1
            trials = replace(trials, problem=larger, mesh=larger.first_mesh())
            continue
        with np.errstate(over="ignore", invalid="ignore"):
            steps = np.array([falls, stands]) / slope
        high, low = log - np.nan_to_num(steps, nan=0.1).clip(-0.2, 0.2)
        if mechanism and stress:
            finer = refined(trials.mesh, trials.discrete(log), mechanism, stress)
        else:
            finer = trials.mesh.refined(np.arange(len(trials.mesh.cells)))
        last = len(finer.cells) > most_triangles or sum(trials.work) > WORK * most_triangles
        if last or (max(high, log) - min(low, log) < 0.75 * width):
            (lower, _), (upper, shown) = trials.prove(low, True), trials.prove(high, False)
            if last or upper - lower <= width * (upper + lower) / 2:
                return Safety(
                    lower, upper, trials.problem, trials.mesh, shown or mechanism, at_edge
                )
        # Outside the bracket twice in a row, the slope is that of another mechanism.
        outside, was_outside = stands < 0 or falls > 0, outside
        if outside and was_outside and (nearer := trials.crossing(log))[1]:
            (log, slope), outside = nearer, False
        else:
            trials, log = replace(trials, mesh=finer), (low + high) / 2


def with_davis(found: Safety) -> tuple[float, float] | None:
    """The bounds for Davis's strengths with no further solve, if all layers lose the same share."""
    rocks = [layer.material for layer in found.problem.layers]
    if all(
        rock.dilation_angle >= math.atan(math.tan(rock.friction_angle) / max(found.lower, 1e-9))
        for rock in rocks
    ):
        return found.lower, found.upper
    if len({(rock.friction_angle, rock.dilation_angle) for rock in rocks}) > 1:
        return None

    def factor(bound: float) -> float:
        def excess(trial: float) -> float:
            return divisor(rocks[0], trial, True) - bound

        if excess(LEAST_FACTOR / 10) >= 0:  # even unweakened, a band has too little friction
            return 0.0
        return (
            bound if excess(bound) <= 0 else scipy.optimize.brentq(excess, LEAST_FACTOR / 10, bound)
        )

    return factor(found.lower), max(factor(found.upper), LEAST_FACTOR)
