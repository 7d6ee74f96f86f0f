"""One whole factorisation of a real tunnel's matrix: ours, MKL Pardiso's, and a dense product.

It installs Pardiso into benchmarks/.peers, which needs an x86 processor.
"""

import os
import subprocess
import tempfile
import timeit
from pathlib import Path

import numpy as np
import scipy.sparse
from peers import installed
from threadpoolctl import threadpool_limits
from timing import ONE_THREAD, ROOT, row, table

from fem.solver.substructures import Substructures
from fem.solver.system import System
from verification import load_case, run

# With its ordering and symbolic work done before, as ours are.
PARDISO = """
import sys, timeit, numpy, pypardiso, scipy.sparse
matrix, solver = scipy.sparse.load_npz(sys.argv[1]), pypardiso.PyPardisoSolver(mtype=11)
force = numpy.ones((matrix.shape[0], 1))
for phase in (11, 22, 33):
    solver.set_phase(phase)
    times = timeit.repeat(lambda: solver._call_pardiso(matrix, force), number=1, repeat=7)
    print(min(times))
"""


def least(work) -> float:
    return min(timeit.repeat(work, number=1, repeat=7))


def last_matrix(example: str) -> tuple[list, np.ndarray, Substructures]:
    """The batches, the free unknowns and the solver, as the largest system last had them."""
    found, correction = [None, np.zeros(0), None], System.correction

    def watched(system, *arguments, **options):
        result = correction(system, *arguments, **options)
        if system.size >= len(found[1]):
            found[:] = system.batches[:], system.free(), system._tangents[0].solver
        return result

    System.correction = watched
    run(load_case(ROOT / "examples" / example, {"mesh.levels": 1}), "fem_plane_strain")
    System.correction = correction
    return found


def assembled(batches: list, free: np.ndarray, solver: Substructures) -> scipy.sparse.csr_matrix:
    whole = scipy.sparse.csr_matrix((len(free), len(free)))
    for batch, matrices in zip(batches, solver.matrices, strict=True):
        rows, columns = np.broadcast_arrays(batch.unknowns[:, :, None], batch.unknowns[:, None])
        places = rows.ravel(), columns.ravel()
        whole += scipy.sparse.csr_matrix((matrices.ravel(), places), whole.shape)
    return whole[free][:, free].sorted_indices()


def measure(example: str, folder: Path) -> None:
    batches, free, solver = last_matrix(example)
    every = [np.arange(len(batch.unknowns)) for batch in batches]
    ours = least(lambda: solver.factorise(every)), least(lambda: solver.solve(1.0 * free))
    scipy.sparse.save_npz(folder / "matrix.npz", assembled(batches, free, solver))
    command = [installed("pardiso") / "python", "-c", PARDISO, folder / "matrix.npz"]
    theirs = [*map(float, subprocess.check_output(command).split())][1:]
    inner, size = solver._fronts.inner, np.diff(solver._fronts.first_unknown)
    work = (2 / 3 * inner**3 + 2 * inner * size * (size - inner)).sum()
    square = np.ones((round((work / 2) ** (1 / 3)),) * 2)
    times = [f"{1e3 * one:.0f} ms, {1e3 * other:.0f} ms" for one, other in (ours, theirs)]
    dense = f"{1e3 * least(lambda: square @ square):.0f} ms"
    row(example, f"{free.sum():,}", f"{work / 1e9:.2f} GFlop", *times, dense)


if __name__ == "__main__":
    os.environ |= ONE_THREAD
    table(["Example", "Unknowns", "Work", "rockproof", "Pardiso", "A dense product of that work"])
    with threadpool_limits(1), tempfile.TemporaryDirectory() as scratch:
        for name in ("highway.toml", "road.toml"):
            measure(name, Path(scratch))
