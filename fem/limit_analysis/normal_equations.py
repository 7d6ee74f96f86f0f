"""The linear system of one step of the interior-point method.

Each point's unknowns are eliminated. What is left has the form of a stiffness matrix, with a
point as an element, so the solver of the displacement model takes it.
"""

import numpy as np
from scipy import sparse

from fem.arrays import Array
from fem.limit_analysis.program import Program
from fem.solver.substructures import Substructures

# Most points touch this many equations. Others are padded to a power of two.
USUAL_WIDTH = 6
# Equations of equilibrium are often redundant, so this share is added to the diagonal.
STIFFENING = 1e-14
MOST_SOLVES = 6


class NormalEquations:
    """Solves H·x − Aᵀ·y = g with A·x = r, where H has a block for each point."""

    def __init__(self, program: Program) -> None:
        self._matrix, self._transposed = program.matrix, sparse.csr_array(program.matrix.T)
        (size, _), count = program.matrix.shape, len(program.places)
        entries = program.matrix.tocoo()
        unknown, point = np.divmod(entries.col.astype(np.intp), count)
        pairs, pair = np.unique(point * size + entries.row, return_inverse=True)
        owner, row = np.divmod(pairs, size)
        widths = np.bincount(owner, minlength=count)
        slot = np.arange(len(pairs)) - (np.cumsum(widths) - widths)[owner]
        values = np.zeros((len(pairs), 3))
        values[pair, unknown] = entries.data
        powers = 2 ** np.ceil(np.log2(widths.clip(1))).astype(np.intp)
        padded = np.where(widths <= USUAL_WIDTH, USUAL_WIDTH, powers) * (widths > 0)

        self._batches, touched = list[tuple[Array, Array]](), []
        for width in np.unique(padded[padded > 0]).tolist():
            points, own = np.flatnonzero(padded == width), padded[owner] == width
            where = np.searchsorted(points, owner[own]), slot[own]
            rows, forces = np.full((len(points), width), size), np.zeros((len(points), width, 3))
            rows[where], forces[where] = row[own], values[own]
            self._batches.append((points, forces))
            touched.append(rows)
        centres = [program.places[points] for points, _ in self._batches]
        self._solver = Substructures(touched, centres, np.bincount(row, minlength=size + 1) > 0)

    def factorise(self, hessians: Array) -> None:
        """hessians: (3, 3, points)."""
        self._roots = _inverse_roots(hessians)
        for (points, forces), matrices in zip(self._batches, self._solver.matrices, strict=True):
            half = forces @ self._roots[:, :, points].T
            np.matmul(half, half.transpose(0, 2, 1).copy(), out=matrices)
            np.einsum("eii->ei", matrices)[:] *= 1 + STIFFENING
        self._solver.factorise([np.arange(len(points)) for points, _ in self._batches])

    def solve(self, g: Array, r: Array, tolerance: float) -> tuple[Array, Array]:
        """g, x: (3, points). r, y: (equations,). tolerance: of A·x = r.

        Near the end the matrix is all but singular, so conjugate gradients mend what is left.
        """
        x, y = self._over(g), np.zeros(len(r))
        error, direction, before = r - self._matrix @ x.ravel(), y, np.inf
        best = np.inf, x, y
        for number in range(MOST_SOLVES):
            guess = self._solver.solve(np.append(error, 0))[:-1]
            size = guess @ error
            direction, before = guess + size / before * direction, size
            pull = self.pull_of(direction)
            change = self._over(pull)
            # The first step is taken whole, since it cancels most of x.
            share = size / (pull * change).sum() if number else 1.0
            x, y = x + share * change, y + share * direction
            error, before = r - self._matrix @ x.ravel(), before if number else np.inf
            best = min(best, (np.abs(error).max(), x, y), key=lambda one: one[0])
            if not best[0] > tolerance:
                break
        return best[1], best[2]

    def pull_of(self, y: Array) -> Array:
        """(3, points) Aᵀ·y."""
        return (self._transposed @ y).reshape(3, -1)

    def _over(self, g: Array) -> Array:
        return np.einsum("jin,jn->in", self._roots, np.einsum("ijn,jn->in", self._roots, g))


def _inverse_roots(h: Array) -> Array:
    """(3, 3, points) L⁻¹, where L·Lᵀ = h. Round-off must not make a pivot negative."""
    floor = 1e-15 * (h[0, 0] + h[1, 1] + h[2, 2])
    a = np.sqrt(h[0, 0] + floor)
    b, c = h[1, 0] / a, h[2, 0] / a
    d = np.sqrt(np.maximum(h[1, 1] - b * b, floor))
    e = (h[2, 1] - b * c) / d
    f = np.sqrt(np.maximum(h[2, 2] - c * c - e * e, floor))
    zero = np.zeros(len(a))
    last = [(b * e - c * d) / (a * d * f), -e / (d * f), 1 / f]
    return np.array([[1 / a, zero, zero], [-b / (a * d), 1 / d, zero], last])
