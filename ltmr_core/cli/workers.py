"""Where jobs run: in this process, in local processes, or on a Dask cluster."""

import logging
import os
import signal
import threading
import time
import warnings
from argparse import Namespace
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context
from typing import Any

from ltmr_core.cli.console import say
from ltmr_core.errors import InputError
from ltmr_core.wording import count_of

_LOST = "The Dask scheduler was lost. Run the same command again to go on."
_CONNECT_SECONDS = 10
_CHECK_SECONDS = 1


@dataclass(frozen=True)
class Job:
    """`function(*arguments)` runs on a worker; the two callbacks run here."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    succeeded: Callable[[Any], Iterable["Job"] | None]  # may give jobs that follow from it
    failed: Callable[[str], None]


@dataclass(frozen=True)
class _Failure:
    message: str


def _attempt(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    try:
        return function(*arguments)
    except InputError as error:
        return _Failure(str(error))
    except MemoryError:
        return _Failure("Out of memory. Use fewer workers.")
    except Exception as error:
        return _Failure(f"A fault in ltmr itself: {error!r}.")


class Workers:
    """Runs each job at once, in this process. The subclasses run them elsewhere."""

    def capacity(self) -> int:
        return 1

    def describe(self) -> str:
        return f"Running on {count_of(self.capacity(), 'local worker')}."

    def submit(self, job: Job) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(_attempt(job.function, job.arguments))
        return future

    def collect(self, future: Future[Any]) -> Any:
        return future.result()

    def check(self) -> None:
        """Called every second while nothing finishes. Raises if nothing ever will."""

    def close(self) -> None:
        pass

    def run(self, jobs: Iterable[Job]) -> None:
        """Jobs are drawn only as there is room, so few inputs are in memory at a time."""
        waiting = iter(jobs)
        following: deque[Job] = deque()
        running: dict[Future[Any], Job] = {}
        while True:
            while len(running) < self.capacity():
                job = following.popleft() if following else next(waiting, None)
                if job is None:
                    break
                running[self.submit(job)] = job
            if not running:
                return
            done = wait(running, timeout=_CHECK_SECONDS, return_when=FIRST_COMPLETED).done
            if not done:
                self.check()
            for future in done:
                job, outcome = running.pop(future), self.collect(future)
                if isinstance(outcome, _Failure):
                    job.failed(outcome.message)
                else:
                    following.extend(job.succeeded(outcome) or ())


class LocalWorkers(Workers):
    """A process that dies takes only its own job along."""

    def __init__(self, count: int, n_threads: int) -> None:
        from pebble import ProcessPool

        self._count = count
        self._pool = ProcessPool(count, 0, _limit_threads, [n_threads], get_context("spawn"))

    def capacity(self) -> int:
        return self._count

    def submit(self, job: Job) -> Future[Any]:
        with _children_ignore_ctrl_c():
            return self._pool.schedule(_attempt, (job.function, job.arguments))

    def collect(self, future: Future[Any]) -> Any:
        if future.exception() is None:
            return future.result()
        return _Failure("Its process died, perhaps for lack of memory. Use fewer workers.")

    def close(self) -> None:
        self._pool.stop()
        self._pool.join()


def _limit_threads(count: int) -> None:
    """Before the first job loads NumPy."""
    os.environ.update({f"{name}_NUM_THREADS": str(count) for name in ("OMP", "OPENBLAS", "MKL")})


class DaskWorkers(Workers):
    """Inputs and results travel through the scheduler, so workers need no shared disk."""

    def __init__(self, address: str, patience: float, tell: Callable[[str], None]) -> None:
        self._patience, self._tell = patience, tell
        self._deserted_since: float | None = None
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install the extra 'dask', or: pip install distributed"
            ) from None
        # Dask logs a traceback for every dropped connection. One line of ours says the same.
        for handler in logging.getLogger("distributed").handlers:
            handler.setLevel(logging.CRITICAL)
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError):
            raise InputError(
                f"No Dask scheduler answers at {address!r}. Start one with `dask scheduler`, "
                "and give its address, such as tcp://127.0.0.1:8786."
            ) from None
        self._executor = self._client.get_executor(pure=False)

    def capacity(self) -> int:
        return 2 * max(1, self._n_threads())  # so that each thread has its next job at hand

    def describe(self) -> str:
        if n_threads := self._n_threads():
            return f"Running on {count_of(n_threads, 'thread')} of the Dask cluster."
        self._deserted_since = time.monotonic()
        return f"The Dask cluster has no workers yet. Waiting up to {self._patience:g} s for one."

    def check(self) -> None:
        if self._n_threads():
            return
        if self._deserted_since is None:
            self._deserted_since = time.monotonic()
            self._tell(f"The Dask cluster has no workers left. Waiting up to {self._patience:g} s.")
        if time.monotonic() - self._deserted_since >= self._patience:
            raise InputError(
                f"The Dask cluster has had no workers for {self._patience:g} s. The finished "
                "results are kept. Start one with `dask worker`, and run the same command again "
                "to go on, with a longer --wait if workers are slow to come."
            )

    def submit(self, job: Job) -> Future[Any]:
        with warnings.catch_warnings():
            # Data that is scattered instead would be lost with the worker that holds it.
            warnings.filterwarnings("ignore", "Sending large graph")
            # As one callable, because Dask would look inside the arguments for tasks of its own.
            return self._executor.submit(partial(_attempt, job.function, job.arguments))

    def collect(self, future: Future[Any]) -> Any:
        self._check_connection()
        if future.cancelled():
            return _Failure("The Dask cluster cancelled it.")
        if (error := future.exception()) is not None:
            return _Failure(f"The Dask cluster could not run it: {error}")
        return future.result()

    def close(self) -> None:
        self._client.close()

    def _n_threads(self) -> int:
        self._check_connection()
        try:
            n_threads = sum(self._client.nthreads().values())
        except (OSError, CancelledError):
            raise InputError(_LOST) from None
        if n_threads:
            self._deserted_since = None
        return n_threads

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise InputError(_LOST)


@contextmanager
def open_workers(
    count: int | None,
    scheduler: str | None,
    *,
    patience: float = 60,
    tell: Callable[[str], None] = lambda line: None,
) -> Iterator[Workers]:
    """`patience` is the seconds for which a Dask cluster may have no workers."""
    from joblib import cpu_count

    if count is not None and count < 1:
        raise InputError(f"The number of workers must be at least 1, but is {count}.")
    if not patience >= 0:
        raise InputError(f"--wait must be 0 seconds or more, but is {patience:g}. Try 60.")
    count = count or cpu_count()
    if scheduler:
        workers: Workers = DaskWorkers(scheduler, patience, tell)
    else:
        workers = LocalWorkers(count, max(1, cpu_count() // count)) if count > 1 else Workers()
    try:
        yield workers
    finally:
        workers.close()


@contextmanager
def _children_ignore_ctrl_c() -> Iterator[None]:
    """A process started now inherits this, and so prints no traceback. Its parent stops it."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def teller(arguments: Namespace) -> Callable[[str], None]:
    return (lambda line: None) if arguments.quiet else say


@contextmanager
def working(arguments: Namespace) -> Iterator[Workers]:
    where, tell = (arguments.workers, arguments.scheduler), teller(arguments)
    with open_workers(*where, patience=arguments.wait, tell=tell) as workers:
        tell(workers.describe())
        try:
            yield workers
        except KeyboardInterrupt:
            say("The finished results are kept. Run the same command again to go on.")
            raise
