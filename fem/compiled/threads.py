"""The cores that one solve may use."""

import _thread
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache, lru_cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

T = TypeVar("T")
_own = threading.local()
_limits: list[Any] = []


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """Every core, unless OMP_NUM_THREADS sets fewer."""
    given = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return max(min(int(given), core_count()), 1) if given.isdecimal() else core_count()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Our dense blocks are too small to gain from its threads, which also change the last digit.

    The limit is the whole process's, so the first to enter sets it, and the last to leave lifts it.
    """
    _limits.append(None if _limits else _libraries(len(sys.modules)).limit(limits=1))
    try:
        yield
    finally:
        if limit := _limits.pop():
            limit.restore_original_limits()


@lru_cache(1)
def _libraries(modules: int) -> ThreadpoolController:
    """Finding them takes longer than a formula, so it is done again only after an import."""
    return ThreadpoolController()


def together(tasks: Sequence[Callable[[], object]]) -> None:
    """Each thread, and this one too, takes the next task until none is left."""
    queue = iter(tasks)

    def work() -> None:
        for task in queue:
            task()

    others = min(thread_count(), len(tasks)) - 1
    helpers = [_pool(os.getpid()).submit(work) for _ in range(others)]
    work()
    for helper in helpers:
        if not helper.cancel():
            helper.result()


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since a fork leaves the threads behind."""
    return ThreadPoolExecutor(core_count())


@contextmanager
def aside(work: Callable[[], T]) -> Iterator[Future[T]]:
    """Does some work while the block runs. It ends just as if that work had been done first."""
    if thread_count() == 1:
        done = Future[T]()
        done.set_result(work())
        yield done
        return
    with _in_a_thread(work) as outcome:
        try:
            yield outcome
        except Exception:
            outcome.result()
            raise
        outcome.result()


@contextmanager
def in_case_needed(work: Callable[[], T]) -> Iterator[Callable[[], T]]:
    """Gives a call for the work's result. A free core begins it now; the block's end drops it."""
    if thread_count() == 1:
        yield work
        return
    with _in_a_thread(work) as outcome:
        yield outcome.result


@contextmanager
def _in_a_thread(work: Callable[[], T]) -> Iterator[Future[T]]:
    """Work that has not ended with the block stops at its next call of stop_if_cancelled."""
    outcome, cancelled = Future[T](), threading.Event()

    def run() -> None:
        _own.cancelled = cancelled
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    # No daemon: a process that ends while a thread is in BLAS frees the memory under it.
    threading.Thread(target=run).start()
    try:
        yield outcome
    finally:
        cancelled.set()


@contextmanager
def interruptible() -> Iterator[None]:
    """Python drops a Ctrl-C that meets it in a call back from LLVM, so that one is sent again."""
    usual = sys.unraisablehook

    def send_again(dropped: Any) -> None:
        if dropped.exc_type is KeyboardInterrupt:
            threading.Timer(0.01, _thread.interrupt_main).start()
        else:
            usual(dropped)

    sys.unraisablehook = send_again
    try:
        yield
    finally:
        sys.unraisablehook = usual


def stop_if_cancelled() -> None:
    """Long work that is set aside calls this now and then."""
    if hasattr(_own, "cancelled") and _own.cancelled.is_set():
        raise CancelledError
