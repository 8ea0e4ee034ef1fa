"""Run a native parser in a helper process, which can be stopped.

On a damaged file, compiled code can spin with the interpreter's lock held, take all the memory, or
crash. The helper is a plain subprocess, kept for the next file. A pool such as pebble's runs the
user's script again if it has no main guard, and cannot start from a daemonic worker such as Dask's.
"""

import atexit
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ltmr_core.errors import InputError

T = TypeVar("T")

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_LOOK_SECONDS = 0.02
_PROGRESS_BYTES = 10_000_000  # of new memory, which show that a parser is getting somewhere
_WAIT_FACTOR = 3  # seconds of waiting that count as one of work, for a parser that is blocked
_ORPHAN_FACTOR = 10  # times its limit, after which a helper ends itself: its parent may be dead
_MOST_IDLE, _MOST_IDLE_BYTES = 2, 400_000_000
_REMEDY = "Save it again, for example as CSV."
_TOO_LARGE = (
    "The file takes too much memory to read: it may be damaged, or repeat a long text in many "
    f"cells. {_REMEDY}"
)


@dataclass(frozen=True)
class Limits:
    seconds: float  # of processor time in which the memory does not grow
    n_bytes: float  # of memory


def usual_limits(content: bytes | str) -> Limits:
    """Room for the largest table that is accepted, however well it is compressed."""
    return Limits(10 + len(content) / 50e6, 4e9 + 20 * len(content))


def run_isolated(limits: Limits, function: Callable[..., T], *arguments: Any) -> T:
    """`function(*arguments)`, or an `InputError` if that passes the limits or crashes."""
    helper = _take_helper()
    try:
        result, error = helper.call(limits, function, arguments)
    except BaseException:  # Ctrl-C too
        helper.stop()
        raise
    if len(_idle) < _MOST_IDLE and helper.is_worth_keeping():
        _idle.append(helper)
    else:
        helper.stop()
    if error is not None:
        raise error
    return result


class _Helper:
    def __init__(self) -> None:
        import psutil

        paths = [*map(str, sys.path), str(Path(__file__).parents[2])]
        child: Any = subprocess.Popen(
            [sys.executable, "-c", _START, *paths],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._child = child
        try:
            # It tells its own id, since on Windows the child may be only a launcher.
            self._process = psutil.Process(pickle.load(self._child.stdout))
        except BaseException:
            self.stop()
            raise

    def call(self, limits: Limits, function: Callable[..., Any], arguments: Any) -> Any:
        import psutil

        replies = []

        def exchange() -> None:
            with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):  # it has ended
                pickle.dump((limits, function, arguments), self._child.stdin, protocol=5)
                self._child.stdin.flush()
                try:
                    replies.append(pickle.load(self._child.stdout))
                except MemoryError as error:
                    self._child.kill()
                    replies.append((None, error))

        with suppress(psutil.NoSuchProcess):
            self._watch(threading.Thread(target=exchange, daemon=True), limits)
        if not replies:
            raise InputError(f"The file could not be read: it crashed its reader. {_REMEDY}")
        return replies[0]

    def _watch(self, exchange: threading.Thread, limits: Limits) -> None:
        import psutil

        peak, worked, waited = self._process.memory_info().rss, self._seconds(), 0.0
        most = min(peak + limits.n_bytes, 0.8 * psutil.virtual_memory().total)
        exchange.start()
        now = time.monotonic()
        while True:
            exchange.join(_LOOK_SECONDS)
            if not exchange.is_alive():
                return
            before, now = now, time.monotonic()
            waited += min(now - before, 1)  # any more, and we were suspended
            size = self._process.memory_info().rss
            if size > most:
                raise InputError(_TOO_LARGE)
            if size > peak + _PROGRESS_BYTES:
                peak, worked, waited = size, self._seconds(), 0.0
            if max(self._seconds() - worked, waited / _WAIT_FACTOR) > limits.seconds:
                raise InputError(
                    f"The file could not be read: its reader got stuck, so it is probably damaged. "
                    f"{_REMEDY}"
                )

    def _seconds(self) -> float:
        return sum(self._process.cpu_times()[:2])

    def is_worth_keeping(self) -> bool:
        import psutil

        with suppress(psutil.NoSuchProcess):
            return self._child.poll() is None and self._process.memory_info().rss < _MOST_IDLE_BYTES
        return False

    def stop(self) -> None:
        self._child.kill()
        self._child.wait()
        for pipe in (self._child.stdin, self._child.stdout):
            with suppress(OSError):
                pipe.close()


_idle: list[_Helper] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)  # two processes must not share a pipe


def _take_helper() -> _Helper:
    with suppress(IndexError):  # `pop` is atomic, so no two threads get the same one
        while not (helper := _idle.pop()).is_worth_keeping():
            helper.stop()
        return helper
    try:
        return _Helper()
    except (OSError, EOFError, pickle.UnpicklingError) as error:
        raise InputError(
            f"Files of this format are read in a second process, and {sys.executable!r} did not "
            f"start one ({error}). Check the installation, or save the file as CSV."
        ) from error


@atexit.register
def _stop_idle() -> None:
    while _idle:
        _idle.pop().stop()


def serve() -> None:
    """The helper's side: answer each request, until the parent closes the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C stops
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get among the replies
    pickle.dump(os.getpid(), replies)
    while True:
        replies.flush()
        _ViewPickler(replies, protocol=5).dump(_answer(*pickle.load(sys.stdin.buffer)))


def _answer(limits: Limits, function: Callable[..., Any], arguments: Any) -> tuple[Any, Any]:
    # This timer needs no interpreter lock, so it works while a parser spins.
    faulthandler.dump_traceback_later(_ORPHAN_FACTOR * limits.seconds, exit=True)
    try:
        return function(*arguments), None
    except InputError as error:
        return None, InputError(str(error))
    except MemoryError:
        return None, InputError(_TOO_LARGE)
    except BaseException as error:  # a panic in Rust is no `Exception`, and few errors pickle
        plain = RuntimeError(str(error))
        plain.add_note("".join(traceback.format_tb(error.__traceback__)))
        return None, plain
    finally:
        faulthandler.cancel_dump_traceback_later()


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
