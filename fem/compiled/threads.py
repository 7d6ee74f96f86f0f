"""The cores that one solve may use."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """Every core, unless OMP_NUM_THREADS sets fewer."""
    given = os.environ.get("OMP_NUM_THREADS", "")
    return min(int(given), core_count()) or 1 if given.isdecimal() else core_count()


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
