"""The least pressure that holds Coulomb ground, by either theorem. Its cones are all linear."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem.arrays import Array
from fem.limit_analysis.cone_program import UnboundedError, minimise
from fem.limit_analysis.discrete import Discrete
from fem.limit_analysis.program import Program, Solved
from fem.limit_analysis.refinement import Answer
from fem.limit_analysis.theorems import kinematic, static
from fem.solver.system import ConvergenceError


class Pressure(NamedTuple):
    """In Pa. violation: the largest of any constraint, over the size of the stresses."""

    pressure: float
    answer: Answer
    violation: float


def static_pressure(problem: Discrete, davis: bool = False) -> Pressure:
    """This much is enough. The unknowns are the stresses, and last the pressure."""
    posed = static(problem, davis, goes_on=False)
    program = posed.program
    (slopes, offsets), cost = _cones(program), np.append(np.zeros(program.units.size), 1)
    balance = sparse.hstack([program.matrix, program.support[:, None]], "csr")
    slopes.resize((len(offsets), len(cost)))
    try:
        x, flow, violation = minimise(cost, balance, -program.loads, slopes, offsets)
    except UnboundedError:
        raise ConvergenceError("the ground stands under any pull") from None
    forces, slack = (x[:-1].reshape(3, -1) * program.units).T, (slopes @ x + offsets).reshape(-1, 3)
    solved = Solved(forces, np.zeros(0), slack.T, flow.T)
    return Pressure(x[-1] * problem.stress_unit, Answer(posed, solved), violation)


def kinematic_pressure(problem: Discrete, davis: bool = False) -> Pressure:
    """Less is too little. The program's dual is solved, so that the mechanism is what is checked.

    The unknowns are the velocities, and then the flow in each cone. The most work less dissipation
    is sought, among mechanisms from which a unit of pressure takes a given power.
    """
    posed = kinematic(problem, davis)
    program = posed.program
    (slopes, offsets), count = _cones(program), len(program.loads)
    # With this power, the flow in a cone is of order one.
    power = len(program.owners) / 10
    fitting = sparse.block_array([[program.matrix.T, -slopes.T], [program.support[None], None]])
    cost, right = np.append(-program.loads, offsets), np.append(np.zeros(slopes.shape[1]), -power)
    own = sparse.eye_array(len(offsets), len(cost), k=count, format="csr")
    x, slack, violation = minimise(cost, fitting.tocsr(), right, own, np.zeros(len(offsets)))
    velocities, flow = x[:count] / program.row_units, x[count:].reshape(-1, 3) / power
    solved = Solved(np.zeros((0, 3)), velocities, slack.T, flow.T)
    return Pressure(-cost @ x / power * problem.stress_unit, Answer(posed, solved), violation)


def _cones(program: Program) -> tuple[sparse.csr_array, Array]:
    """G and h of y = G·x + h, with the three rows of each cone together."""
    cones = program.cones(np.zeros(program.units.shape), 1.0)
    row, unknown, cone = np.nonzero(cones.slopes)
    where = 3 * cone + row, unknown * len(program.places) + program.owners[cone]
    shape = cones.values.size, program.units.size
    return sparse.csr_array(
        (cones.slopes[row, unknown, cone], where), shape
    ), cones.values.T.ravel()
