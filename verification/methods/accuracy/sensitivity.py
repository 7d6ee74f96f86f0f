"""What two of our own choices do to the answer: the smoothing length, and the model's extent."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fem import ConvergenceError, Excavation
from fem.arrays import Array
from fem.ground import layer_at
from fem.rock.refinement import cell_errors
from fem.solver.equilibrium import CollapseError, UnstableFlowError
from fem.solver.system import BudgetSpentError
from meshes import Mesh
from meshes.stretching import twice_as_far
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.features import F
from verification.methods import progress
from verification.methods.accuracy.auditing import History
from verification.methods.accuracy.levels import add_band
from verification.methods.modelling.staging import stage_lists, steps_of, stops_at_ages
from verification.methods.modelling.tunnel import model_of
from verification.methods.readings.tunnel import solution_of
from verification.methods.solution import WALL, Solution, StandIn

# At a tolerance of 1 %: the most cells of one mesh, which keep a run within 2 GB. The work is so
# many solves of that mesh.
MOST_CELLS, SOLVES_FOR_EACH_CELL, RESERVE = 16_000, 86, 19
# Far below what a graded mesh resolves, and it saves a third of the iterations.
INNER_TOLERANCE = 2e-4
SOLVES_TO_SETTLE = 200
# A mesh whose movement is further than this share from the finest's says nothing of the extent.
ALIKE = 0.1
UNSTABLE = (
    "With thinner shear bands the rock gives way suddenly, so the rock model itself "
    "does not fix the answer: the movement can be much larger."
)


class Level(NamedTuple):
    """errors: of each cell of a section, at its worst."""

    mesh: Mesh
    fineness: float
    solution: Solution
    state: Excavation
    history: History
    errors: Array


@dataclass
class Budget:
    """Work is cells times linear solves, so that a run ends the same way on any machine.

    reserve: what one solve may take even when nothing is left.
    """

    most_cells: float
    left: float
    reserve: float

    @classmethod
    def of(cls, case: DeepTunnelCase) -> "Budget":
        default = round(MOST_CELLS * math.sqrt(0.01 / case.solver.tolerance), -3)
        cells = case.solver.most_cells or default
        # Each further part takes about half as many solves again, each stop at a lining's age a
        # quarter, and creep as many again.
        work = (1 + sum(bool(step.dig) for step in steps_of(case))) / 2 + stops_at_ages(case) / 4
        work *= 2 if case.creeps else 1
        return cls(
            cells, work * SOLVES_FOR_EACH_CELL * cells, work * RESERVE * max(cells, MOST_CELLS)
        )


@dataclass(frozen=True)
class Solver:
    """Solves a case on any mesh. Unless it may relax, unstable flow raises UnstableFlowError."""

    case: DeepTunnelCase
    axisymmetric: bool
    in_rings: bool
    smoothing_length: float = 0.0
    may_relax: bool = True
    budget: Budget | None = None
    logged: bool = False

    def __call__(self, mesh: Mesh, fineness: float) -> Level:
        model = model_of(self.case, mesh, self.axisymmetric, fineness)
        stepping = replace(model.stepping, may_relax=self.may_relax)
        if self.budget:
            most = max(self.budget.left, self.budget.reserve) / len(mesh.cells)
            stepping = replace(stepping, inner_tolerance=INNER_TOLERANCE, most_solves=most)
            if self.case.lining and any(len(one.corners) for one in self.case.tunnel.openings):
                # Thrust follows the path of yield in the corners, most of all at the very end.
                stepping = replace(stepping, steps=1.6 * stepping.steps, tapered=True)
        state = Excavation(
            replace(model, smoothing_length=self.smoothing_length, stepping=stepping)
        )
        history, errors = History(), np.zeros(len(mesh.cells))
        layers = layer_at(self.case.column, (self.case.stress.depth or 0) - mesh.centres()[:, 1])

        def record(state: Excavation) -> None:
            history.add(state)
            # A part's cells matter only until they are dug.
            if not (self.in_rings or self.axisymmetric) and state.released > 1 - 1e-9:
                np.maximum(errors, cell_errors(state.ground, layers), out=errors)

        try:
            stages = stage_lists(self.case, steps_of(self.case))
            solution = solution_of(self.case, state, self.in_rings, stages, record, self.logged)
            return Level(mesh, fineness, solution, state, history, errors)
        finally:
            if self.budget:
                self.budget.left -= len(mesh.cells) * state.ground.solves

    def halved(self, level: Level) -> Level | None:
        """With half of the smoothing length; None where the smoothing has no part."""
        if not (self.smoothing_length and level.state.ground.rock.plastic_strain.any()):
            return None
        return replace(self, smoothing_length=self.smoothing_length / 2).again(level, level.mesh)

    def again(self, level: Level, mesh: Mesh) -> Level:
        """A band must be paid for, so it may take twice the level's work whatever is left."""
        if self.budget:
            work = 2 * len(mesh.cells) * level.state.ground.solves
            self.budget.reserve = max(self.budget.reserve, work)
        return self(mesh, level.fineness)


def doubts_on_standing(case: DeepTunnelCase, probe: Level | None) -> list[str]:
    """Smoothing never yields, so a roof may hang on it: take it away and see what happens.

    It uses up the probe's state. Raises CollapseError, or gives a doubt if that is not settled.
    """
    if not (probe and probe.state.smoothing and case.stress.depth):
        return []
    progress.note("testing whether the ground stands without smoothing")
    ground = probe.state.ground
    ground.most_solves = ground.solves + SOLVES_TO_SETTLE
    try:
        settled = probe.state.smoothing.comes_to_rest()
    except CollapseError:
        raise
    except (ConvergenceError, BudgetSpentError):
        settled = False
    ground.forget_stiffness()
    return [] if settled else ["It is not settled whether the ground stands on its own strength."]


def add_smoothing_band(solve: Solver, levels: Sequence[Level], probe: Level) -> None:
    """On the second mesh, or the third of five or more. probe: the second, at half the length."""
    finest, level = levels[-1].solution, levels[1 if len(levels) < 5 else 2]
    try:
        halved = (
            probe if probe.mesh is level.mesh else replace(solve, may_relax=False).halved(level)
        )
    except (UnstableFlowError, ConvergenceError, BudgetSpentError):
        level, halved = next(one for one in levels if one.mesh is probe.mesh), probe
        finest.doubts = list(dict.fromkeys([*finest.doubts, UNSTABLE]))
    add_band(finest, "smoothing", level.solution, (halved or level).solution)


def add_extent_band(solve: Solver, levels: Sequence[Level]) -> None:
    """The coarsest sound mesh is stretched, so that its own error cancels."""
    finest = levels[-1].solution
    moves = np.array([one.solution.peaks[WALL].value for one in levels])
    level = levels[int(np.argmax(np.abs(moves - moves[-1]) <= ALIKE * abs(moves[-1])))]
    case, mesh = solve.case, level.mesh
    if case.mesh.outer_boundary == "traction":
        matters = F.CUT_OFF not in case.features and not solve.axisymmetric
    else:  # infinite elements are exact only for a radial field, or from far away
        matters = bool(case.stress.depth or (case.mesh.outer_radius and not case.is_radial))
    if not matters:
        return
    offsets = mesh.points - mesh.centre
    reach = np.linalg.norm(offsets[mesh.nodes_on("wall")], axis=1).max() + case.ring_thickness
    side, base, below = offsets[:, 0].max(), -offsets[:, 1].min(), None
    if case.is_bottomless:
        lowest = sum(layer.thickness for layer in case.layers) - case.axis_depth
        below = min(max(base / 8, reach, lowest), base / 1.2)
    kept = min(max(side / 8, reach, 2.5 * case.axis_depth), max(side / 1.5, reach))
    moved = replace(solve, may_relax=True).again(level, twice_as_far(mesh, kept, below))
    # A box of the user's may be so near that its error only halves as it doubles.
    factor = 2.0 if case.mesh.outer_radius or case.mesh.file else 1.0
    add_band(finest, "extent", level.solution, moved.solution, factor)


def note_smoothing(solution: Solution, length: float) -> None:
    if length:
        solution.details["smoothing_length"] = length
        solution.assumptions.append(
            "Rock that softens, or dilates less than its friction, can form shear bands. They are "
            f"given a width by a smoothing length of {length:.3g} m."
        )


def note_stated_length(case: DeepTunnelCase, solution: Solution, usual: float) -> None:
    """A long smoothing holds the rock back, and half of it may hold it back just as much."""
    if case.solver.smoothing_length and solution.details.get("smoothing_length", 0) > 1.001 * usual:
        text = "its shear bands are wider than usual, which stiffens the rock"
        solution.stand_ins.append(StandIn("unknown", text, "remove solver.smoothing_length"))
