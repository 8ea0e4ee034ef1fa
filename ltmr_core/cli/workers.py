"""Where jobs run: in this process, in helper processes, or on a Dask cluster."""

import logging
import time
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from ltmr_core.cli.console import Tell, say, teller
from ltmr_core.errors import InputError
from ltmr_core.readers.isolation import Helper
from ltmr_core.wording import count_of

T = TypeVar("T")
Job = Callable[[], Any]  # a `partial`, so that it can travel to a worker

_LOST = "The Dask scheduler was lost. Run the same command again to go on."
_CONNECT_SECONDS, _CHECK_SECONDS, _USUAL_PATIENCE = 10, 1, 60


def _attempt(job: Job) -> Any:
    try:
        return job()
    except InputError as error:
        return InputError(str(error))
    except MemoryError:
        return InputError("Out of memory. Use fewer workers.")
    except Exception as error:
        return InputError(f"A fault in ltmr itself: {error!r}.")


class Workers:
    """Runs each job at once, in this process. The subclasses run them elsewhere."""

    def run(self, jobs: Iterable[tuple[T, Job]]) -> Iterator[tuple[T, Any]]:
        """Each job's tag, with its result or else an `InputError`, as they finish.

        Jobs are drawn only as there is room, so few inputs are in memory at a time.
        """
        waiting = iter(jobs)
        running: dict[Future[Any], T] = {}
        while True:
            while len(running) < self.capacity() and (drawn := next(waiting, None)):
                running[self.submit(partial(_attempt, drawn[1]))] = drawn[0]
            if not running:
                return
            for future in wait(running, _CHECK_SECONDS, FIRST_COMPLETED).done:
                yield running.pop(future), self.collect(future)
            self.check(len(running))

    def capacity(self) -> int:
        return 1

    def submit(self, job: Job) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(job())
        return future

    def collect(self, future: Future[Any]) -> Any:
        return future.result()

    def check(self, n_running: int) -> None:
        """Called at least every second. Raises if the jobs will never finish."""

    def close(self) -> None:
        pass


class LocalWorkers(Workers):
    """A process that dies takes only its own job along."""

    def __init__(self, count: int, n_threads: int) -> None:
        self._helpers = [Helper(n_threads) for _ in range(count)]
        self._idle, self._threads = self._helpers.copy(), ThreadPoolExecutor(count)

    def capacity(self) -> int:
        return len(self._helpers)

    def submit(self, job: Job) -> Future[Any]:
        return self._threads.submit(self._call, job)

    def _call(self, job: Job) -> Any:
        helper = self._idle.pop()
        try:
            return helper.call(job)
        except Exception:
            return InputError("Its process died, perhaps for lack of memory. Use fewer workers.")
        finally:
            self._idle.append(helper)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for helper in self._helpers:
            helper.close()


class DaskWorkers(Workers):
    """Inputs and results travel through the scheduler, so workers need no shared disk."""

    def __init__(self, address: str, patience: float, tell: Tell) -> None:
        """`patience` is the seconds for which the cluster may have no workers."""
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
        self._patience, self._tell = patience, tell
        self._deadline: float | None = None

    def n_threads(self) -> int:
        with suppress(OSError, CancelledError):
            if self._client.status == "running":
                return sum(self._client.nthreads().values())
        raise InputError(_LOST)

    def capacity(self) -> int:
        return 2 * max(1, self.n_threads())  # so that each thread has its next job at hand

    def submit(self, job: Job) -> Future[Any]:
        with warnings.catch_warnings():
            # Data that is scattered instead would be lost with the worker that holds it.
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._executor.submit(job)

    def collect(self, future: Future[Any]) -> Any:
        try:
            return future.result()
        except Exception as error:
            self.n_threads()  # with a lost scheduler, the run ends
            return InputError(f"The Dask cluster could not run it: {error!r}")

    def check(self, n_running: int) -> None:
        if not n_running or self.n_threads():
            self._deadline = None
        elif self._deadline is None:
            self._deadline = time.monotonic() + self._patience
            self._tell(f"The Dask cluster has no workers. Waiting up to {self._patience:g} s.")
        elif time.monotonic() >= self._deadline:
            raise InputError(
                f"The Dask cluster has had no workers for {self._patience:g} s. The finished "
                "results are kept. Start one with `dask worker`, and run the same command again "
                "to go on, with a longer --wait if workers are slow to come."
            )

    def close(self) -> None:
        self._client.close()


@contextmanager
def open_workers(arguments: Namespace) -> Iterator[Workers]:
    from joblib import cpu_count

    count, tell = arguments.workers, teller(quiet=arguments.quiet)
    patience = _USUAL_PATIENCE if arguments.wait is None else arguments.wait
    if count is not None and count < 1:
        raise InputError(f"The number of workers must be at least 1, but is {count}.")
    if count and arguments.scheduler:
        raise InputError("--workers is for this machine, and --scheduler for others. Choose one.")
    if not patience >= 0:
        raise InputError(f"--wait must be 0 seconds or more, but is {patience:g}. Try 60.")
    workers, count = Workers(), count or cpu_count()
    if arguments.scheduler:
        workers = dask = DaskWorkers(arguments.scheduler, patience, tell)
        tell(f"Running on {count_of(dask.n_threads(), 'thread')} of the Dask cluster.")
    else:
        workers = LocalWorkers(count, max(1, cpu_count() // count)) if count > 1 else workers
        tell(f"Running on {count_of(count, 'local worker')}.")
    with closing(workers):
        try:
            yield workers
        except KeyboardInterrupt:
            say("The finished results are kept. Run the same command again to go on.")
            raise
