"""Helper processes: for the command's workers, and for native parsers, which may need stopping.

On a damaged file, compiled code can spin with the interpreter's lock held, take all the memory, or
crash. A helper is a plain subprocess, kept for the next job. A pool such as pebble's runs the
user's script again if it has no main guard, and cannot start from a daemonic worker such as Dask's.
"""

import atexit
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
import psutil

from ltmr_core.errors import InputError

T = TypeVar("T")

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_LOOK_SECONDS = 0.02
_PROGRESS_BYTES = 10_000_000  # of new memory, which show that a parser is getting somewhere
_WAIT_FACTOR = 3  # seconds of waiting that count as one of work, for a parser that is blocked
_ORPHAN_FACTOR = 10  # times its limit, after which a parser ends itself: its parent may be dead
_MOST_IDLE, _MOST_IDLE_BYTES = 2, 400_000_000
_ENDED = (OSError, EOFError, ValueError, pickle.UnpicklingError, psutil.NoSuchProcess)
_REMEDY = "Save it again, for example as CSV."
_TOO_LARGE = (
    "The file's text is too large once unpacked, or the file is damaged: it takes too much memory "
    f"to read. {_REMEDY}"
)


class Helper:
    """A process that runs one job at a time. It is started when needed, and again if it died."""

    def __init__(self, n_threads: int = 1) -> None:
        self._threads = {
            f"{pool}_NUM_THREADS": str(n_threads) for pool in ("OMP", "OPENBLAS", "MKL")
        }
        self._child: Any = None

    def start(self) -> psutil.Process:
        if self._child is None or self._child.poll() is not None:
            self._child = child = subprocess.Popen(
                [sys.executable, "-c", _START, *map(str, sys.path), str(Path(__file__).parents[2])],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | self._threads,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            # It tells its own id, since on Windows the child may be only a launcher.
            self._process = psutil.Process(pickle.load(child.stdout))  # type: ignore[arg-type]
        return self._process

    def call(self, job: Callable[[], T]) -> T:
        try:
            self.start()
            pickle.dump(job, self._child.stdin, protocol=5)
            self._child.stdin.flush()
            return pickle.load(self._child.stdout)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if self._child:
            with suppress(OSError), self._child:  # which closes the pipes, and waits
                self._child.kill()
            self._child.wait()


def serve() -> None:
    """The helper's side: run each job, until the parent closes the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C stops
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get among the replies
    pickle.dump(os.getpid(), replies)
    while True:
        replies.flush()
        _ViewPickler(replies, protocol=5).dump(pickle.load(sys.stdin.buffer)())


class _ViewPickler(pickle.Pickler):
    """Keeps the columns of an array as views of it. Plain pickling would copy each."""

    def reducer_override(self, value: Any) -> Any:
        base = value.base if type(value) is np.ndarray else None
        if type(base) is not np.ndarray or not base.flags.forc or base.dtype.hasobject:
            return NotImplemented
        offset = value.ctypes.data - base.ctypes.data if value.size else 0
        return _view, (base, value.shape, value.dtype, offset, value.strides)


def _view(base: np.ndarray, shape: Any, dtype: np.dtype, offset: int, strides: Any) -> np.ndarray:
    return np.ndarray(shape, dtype, base.ravel("K"), offset, strides)


class Limits(NamedTuple):
    seconds: float  # of processor time in which the memory does not grow
    n_bytes: float  # of memory


def usual_limits(content: bytes | str) -> Limits:
    """Room for the largest table that is accepted, however well it is compressed."""
    return Limits(10 + len(content) / 50e6, 4e9 + 20 * len(content))


_idle: list[Helper] = []
atexit.register(lambda: list(map(Helper.close, _idle)))
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)  # two processes must not share a pipe


def run_isolated(limits: Limits, function: Callable[..., T], *arguments: Any) -> T:
    """`function(*arguments)`, or an `InputError` if that passes the limits or crashes."""
    helper, process, is_kept = Helper(), None, False
    with suppress(IndexError):  # `pop` is atomic, so no two threads get the same one
        helper = _idle.pop()
    try:
        process = helper.start()
        job = partial(_parse, limits, partial(function, *arguments))
        outcome = _watched(ThreadPoolExecutor(1).submit(helper.call, job), process, limits)
        is_kept = len(_idle) < _MOST_IDLE and process.memory_info().rss < _MOST_IDLE_BYTES
    except InputError:
        raise
    except _ENDED as error:
        if process:
            raise InputError(
                f"The file could not be read: it crashed its reader. {_REMEDY}"
            ) from None
        raise InputError(
            f"Files of this format are read in a second process, and {sys.executable!r} did not "
            f"start one ({error}). Check the installation, or save the file as CSV."
        ) from error
    finally:
        if is_kept:
            _idle.append(helper)
        else:
            helper.close()
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _watched(reply: Future[Any], process: psutil.Process, limits: Limits) -> Any:
    peak, worked, waited = process.memory_info().rss, sum(process.cpu_times()[:2]), 0.0
    most, now = min(peak + limits.n_bytes, 0.8 * psutil.virtual_memory().total), time.monotonic()
    while not wait([reply], _LOOK_SECONDS).done:
        before, now = now, time.monotonic()
        waited += min(now - before, 1)  # any more, and we were suspended
        size, seconds = process.memory_info().rss, sum(process.cpu_times()[:2])
        if size > most:
            raise InputError(_TOO_LARGE)
        if size > peak + _PROGRESS_BYTES:
            peak, worked, waited = size, seconds, 0.0
        if max(seconds - worked, waited / _WAIT_FACTOR) > limits.seconds:
            raise InputError(
                f"The file could not be read: its reader got stuck, so it is probably damaged. "
                f"{_REMEDY}"
            )
    return reply.result()


def _parse(limits: Limits, job: Callable[[], Any]) -> Any:
    """Runs in the helper, and gives the result or the error."""
    # This timer needs no interpreter lock, so it works while a parser spins.
    faulthandler.dump_traceback_later(_ORPHAN_FACTOR * limits.seconds, exit=True)
    try:
        return job()
    except (InputError, MemoryError) as error:
        return InputError(_TOO_LARGE if isinstance(error, MemoryError) else str(error))
    except BaseException as error:  # a panic in Rust is no `Exception`, and few errors pickle
        return RuntimeError(str(error))
    finally:
        faulthandler.cancel_dump_traceback_later()
