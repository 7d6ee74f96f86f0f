"""Solving a program with equalities and three-dimensional cones."""

import clarabel
import numpy as np
from scipy import sparse

from fem.arrays import Array
from fem.solver.system import ConvergenceError

# The largest violation of any constraint that a field may have, with stresses of order one.
ADMISSIBLE = 2e-6


class UnboundedError(ConvergenceError):
    """An admissible direction exists along which the cost falls without end."""


def minimise(
    cost: Array, equal: sparse.csr_array, right: Array, cone: sparse.csr_array, offset: Array
) -> tuple[Array, Array, float]:
    """Minimise cost·x with equal·x = right and y0 ≥ |y1, y2| for each triple of cone·x + offset.

    The solver's status is not trusted: the constraints are evaluated again. Returns x, the
    cones' multipliers (cones, 3), and the largest violation.
    """
    cones = [clarabel.ZeroConeT(len(right)), *[clarabel.SecondOrderConeT(3)] * (len(offset) // 3)]
    matrix = sparse.csc_matrix(sparse.vstack([equal, -cone]))
    linear = sparse.csc_matrix((len(cost), len(cost)))
    # Equilibrium equations are often redundant, which the default regularisation cannot bear.
    for regularisation in (1e-7, 1e-8, 1e-6):
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.direct_solve_method = False, "qdldl"
        settings.static_regularization_constant = regularisation
        settings.tol_gap_abs = settings.tol_gap_rel = 1e-5
        settings.tol_feas = 1e-8
        solution = clarabel.DefaultSolver(
            linear, cost, matrix, np.append(right, offset), cones, settings
        ).solve()
        x, unbounded = np.array(solution.x), "DualInfeasible" in str(solution.status)
        if "PrimalInfeasible" in str(solution.status):
            break
        if unbounded:  # x is a direction, which must meet the constraints without their constants
            x /= np.abs(x).max()
        radius, *circle = (cone @ x + (0 if unbounded else offset)).reshape(-1, 3).T
        violation = max(
            np.abs(equal @ x - (0 if unbounded else right)).max(),
            (np.hypot(*circle) - radius).max(),
        )
        if violation <= ADMISSIBLE and unbounded and cost @ x < 0:
            raise UnboundedError
        if violation <= ADMISSIBLE and not unbounded:
            return x, np.reshape(solution.z[len(right) :], (-1, 3)), float(violation)
    raise ConvergenceError("the cone program gave no admissible field")
