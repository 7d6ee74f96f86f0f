"""Plug-ins, and processes that work side by side with one thread each."""

import importlib.util
import multiprocessing.connection
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from importlib.metadata import entry_points
from itertools import islice
from pathlib import Path
from typing import Any

from verification.cases.errors import InputError, UnsolvedError

# Windows cannot wait for more processes at once.
MOST_ON_WINDOWS = 61
_loaded: list[str] = []


def load_plugins(files: Sequence[str | Path] = ()) -> None:
    """Import the given Python files, and installed packages with a `rockproof` entry point."""
    for entry_point in entry_points(group="rockproof"):
        entry_point.load()
    for path in (Path(file).resolve() for file in files):
        if str(path) in _loaded:
            continue
        name = f"rockproof_plugin_{len(_loaded)}"
        spec = importlib.util.spec_from_file_location(name, path)
        if not (path.is_file() and spec and spec.loader):
            raise InputError(f"--plugin {path}: there is no such Python file; check the path")
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except Exception as error:
            frames = [
                frame
                for frame in traceback.extract_tb(error.__traceback__)
                if frame.filename == str(path)
            ]
            line = f"line {frames[-1].lineno}: " if frames else ""
            raise InputError(
                f"--plugin {path}: {line}{type(error).__name__}: {error}; mend that file"
            ) from None
        _loaded.append(str(path))


def plugin_files() -> list[str]:
    return list(_loaded)


def prepare_worker(plugins: Sequence[str]) -> None:
    import scipy.linalg  # noqa: F401  (threads can be limited only in libraries that are loaded)
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)
    os.environ["OMP_NUM_THREADS"] = "1"  # for the solver's own
    load_plugins(plugins)


def _start_worker(plugins: Sequence[str], lifeline: Any) -> None:
    """lifeline: a pipe that closes when the parent wants no more, or is killed."""

    def follow_parent() -> None:
        multiprocessing.connection.wait([lifeline])
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer
    threading.Thread(target=follow_parent, daemon=True).start()
    sys.stdout = sys.stderr  # standard output is the parent's, for its result
    prepare_worker(plugins)


@contextmanager
def _pool(jobs: int) -> Iterator[ProcessPoolExecutor]:
    jobs = min(jobs, MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
    lifeline, own_end = multiprocessing.Pipe(duplex=False)
    pool = ProcessPoolExecutor(
        jobs, multiprocessing.get_context("spawn"), _start_worker, (plugin_files(), lifeline)
    )
    try:
        yield pool
        pool.shutdown()
    except BrokenProcessPool:
        raise UnsolvedError(
            "a worker process was killed, perhaps for lack of memory; try fewer --jobs"
        ) from None
    finally:
        own_end.close()
        pool.shutdown(cancel_futures=True)
        lifeline.close()


@contextmanager
def side_by_side(jobs: int) -> Iterator[Callable[..., Iterator[Any]]]:
    """Gives a `map` whose processes last from one call to the next."""
    if jobs == 1:
        yield map
        return
    with _pool(jobs) as pool:
        yield pool.map


def in_parallel(work: Callable[[Any], Any], tasks: Iterable[Any], jobs: int) -> Iterator[Any]:
    """Each task's outcome as it ends. Few tasks are held at a time, so memory stays flat."""
    if jobs == 1:
        yield from map(work, tasks)
        return
    queue, running = iter(tasks), set[Future]()
    with _pool(jobs) as pool:
        while running := running | {
            pool.submit(work, task) for task in islice(queue, 2 * jobs - len(running))
        }:
            done, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)
