"""Solving points on a Dask cluster."""

import pickle
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from functools import cache
from itertools import islice
from typing import Any

from verification.cases.errors import InputError, InstallationError, UnsolvedError
from verification.workflows.sweeps.points import Point, Record, lost, solve_point
from verification.workflows.workers import plugin_files, prepare_worker

QUEUED_FOR_EACH_THREAD = 4
Solve = Callable[[Any], Record]
_prepare_once = cache(prepare_worker)


class _Solving:
    """Unpickling it solves its point.

    Dask then sees only bytes. Its scheduler needs no rockproof, and a worker that lacks it reports
    an ordinary error, where a task that it cannot unpickle would hang the sweep.
    """

    def __init__(self, solve: Solve, point: Point) -> None:
        self._work = solve, point, tuple(plugin_files())

    def __reduce__(self) -> tuple[Callable[..., Record], tuple[Any, ...]]:
        return _on_a_worker, self._work


def _on_a_worker(solve: Solve, point: Point, plugins: tuple[str, ...]) -> Record:
    _prepare_once(plugins)
    return solve(point)


def on_cluster(
    address: str, points: Iterable[Point], solve: Solve = solve_point
) -> Iterator[Record]:
    """Each point's record as it ends. The scheduler gives a lost worker's points to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; install the "cluster" extra, as in pip install ".[cluster]"'
        ) from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {address}; check the address"
        ) from None
    queue = iter(points)
    with client:
        pending, running = distributed.as_completed(loop=client.loop), dict[str, Point]()

        def submit(count: int) -> None:
            for point in islice(queue, count):
                task = pickle.dumps(_Solving(solve, point))
                future = client.submit(pickle.loads, task, pure=False)
                running[future.key] = point
                pending.add(future)

        submit(QUEUED_FOR_EACH_THREAD * max(2, sum(client.nthreads().values())))
        for future in pending:
            point = running.pop(future.key)
            try:
                yield future.result()
            except distributed.KilledWorker:
                yield lost(point, "every worker that took this point was lost")
            except (ImportError, AttributeError, InputError, InstallationError) as error:
                raise UnsolvedError(
                    f"a worker at {address} cannot solve points ({error}); give every worker this "
                    "release of rockproof and the plug-ins, and run the same command to resume"
                ) from None
            except (CancelledError, OSError):
                raise UnsolvedError(
                    f"the cluster at {address} was lost; run the same command to resume"
                ) from None
            submit(1)
