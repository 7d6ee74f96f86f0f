"""Solving a case on one mesh, within a budget of work."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fem import Excavation
from fem.arrays import Array
from fem.rock.refinement import cell_errors
from meshes import Mesh
from meshes.site import Site
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.methods.accuracy.auditing import History
from verification.methods.modelling.staging import stage_lists, steps_of, stops_at_ages
from verification.methods.modelling.tunnel import model_of
from verification.methods.readings.tunnel import solution_of
from verification.methods.solution import Solution

# At a tolerance of 1 %: the most cells of one mesh, which keep a run within 2 GB. The work is so
# many solves of that mesh.
MOST_CELLS, SOLVES_FOR_EACH_CELL, RESERVE = 16_000, 86, 19
# Far below what a graded mesh resolves, and it saves a third of the iterations.
INNER_TOLERANCE = 2e-4


class Level(NamedTuple):
    """errors: of each cell of a section, at its worst. site: of a graded mesh."""

    mesh: Mesh
    fineness: float
    solution: Solution
    state: Excavation
    history: History
    errors: Array
    site: Site | None = None

    @property
    def yields(self) -> bool:
        return bool(self.state.ground.rock.plastic_strain.any())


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
        # Each further part, removal or load takes about half as many solves again, each stop at
        # a lining's age a quarter, and creep as many again.
        steps = steps_of(case)
        changes = sum(len(step.remove) + len(step.loads) for step in steps)
        changes += sum(1 for step in steps if step.dig) + sum(1 for step in steps if step.apply)
        if case.surface_loads_of(0):
            changes += 1
        work = (1 + changes) / 2 + stops_at_ages(case) / 4
        work *= 2 if case.creeps else 1
        return cls(
            cells, work * SOLVES_FOR_EACH_CELL * cells, work * RESERVE * max(cells, MOST_CELLS)
        )


@dataclass(frozen=True)
class Solver:
    """Solves a case on any mesh. Unless it may relax, unstable flow raises UnstableFlowError.

    fewest_meshes: on which rock that yields is solved, where meshes refine themselves.
    to_the_shortest: whether the shortest physical length is solved even if no decision needs it.
    """

    case: DeepTunnelCase
    axisymmetric: bool
    in_rings: bool
    smoothing_length: float = 0.0
    may_relax: bool = True
    budget: Budget | None = None
    logged: bool = False
    fewest_meshes: int = 3
    to_the_shortest: bool = False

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
        layers = self.case.geology.rock_at(mesh.centres())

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

    def with_length(self, length: float) -> "Solver":
        """With a whole budget of its own, so that what is left does not depend on the threads."""
        budget = Budget.of(self.case) if self.budget else None
        return replace(self, smoothing_length=length, budget=budget)

    def other_case(self, mesh: Mesh, fineness: float, case: DeepTunnelCase) -> Solution:
        budget = Budget.of(case) if self.budget else None
        return replace(self, case=case, budget=budget, may_relax=True)(mesh, fineness).solution

    def each_of(self, meshes: "Meshes") -> Iterator[Level]:
        """Only the last level keeps its history, since only the finest is audited."""
        last = None
        for level in meshes(self):
            if last:
                last.history.forget()
            yield (last := level)

    def on(self, meshes: "Meshes") -> list[Level]:
        return [*self.each_of(meshes)]

    def again(self, level: Level, mesh: Mesh) -> Level:
        """A band must be paid for, so it may take twice the level's work whatever is left."""
        if self.budget:
            work = 2 * len(mesh.cells) * level.state.ground.solves
            self.budget.reserve = max(self.budget.reserve, work)
        return self(mesh, level.fineness)


# Solves a case on ever finer meshes. The last level's solution has its mesh bands.
Meshes = Callable[[Solver], Iterator[Level]]
