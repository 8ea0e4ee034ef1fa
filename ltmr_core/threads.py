"""Use the cores through threads of our own, while BLAS keeps to one.

NumPy and SciPy each bring a pool of BLAS threads. On matrices as small as ours the two pools spend
more time waiting for each other than they save.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module
from operator import length_hint
from threading import Lock
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from ltmr_core.progress import report

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 8
_lock, _limit, _n_holders = Lock(), ExitStack(), 0


def n_threads() -> int:
    """One for each core that we may use. OMP_NUM_THREADS lowers it, as for scikit-learn."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(cores or 1, int(asked) if asked.isdecimal() else _MOST_THREADS))


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is the whole process's, so it lasts until the last thread inside has left."""
    global _n_holders
    with _lock:
        if not _n_holders:
            _limit.enter_context(_blas().limit(limits=1))
        _n_holders += 1
    try:
        yield
    finally:
        with _lock:
            _n_holders -= 1
            if not _n_holders:
                _limit.close()


def in_parallel(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    stage: str,
    n_items: int = 0,
    *,
    is_light: bool = False,
) -> Iterator[Result]:
    """`map`, on all cores and in order. It reports `stage`, and so can be abandoned.

    Items from a generator need `n_items`, and are worked on while it makes the next.
    Light work stays in this thread, since threads would spend their time waiting for the GIL.
    """
    n_items = n_items or length_hint(items)
    count = 1 if is_light else min(n_threads(), n_items)
    with one_blas_thread(), ExitStack() as stack:
        results: Iterator[Result] = map(function, items)
        if count > 1:
            pool = ThreadPoolExecutor(count)
            stack.callback(pool.shutdown, cancel_futures=True)
            results = pool.map(function, items)
        for done, result in enumerate(results, start=1):
            report(stage, done / n_items)
            yield result


def on_cores(function: Callable[[Item], Result], shares: list[Item]) -> list[Result]:
    """A thread for each share of a step that is too short to report its progress."""
    if len(shares) < 2:
        return list(map(function, shares))
    with ThreadPoolExecutor(len(shares)) as pool:
        return list(pool.map(function, shares))


@cache
def _blas() -> ThreadpoolController:
    import_module("scipy.linalg")  # the controller knows only the libraries that are loaded
    return ThreadpoolController().select(user_api="blas")
