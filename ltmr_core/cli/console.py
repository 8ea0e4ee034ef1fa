"""Results go to standard output, and everything said about them to standard error."""

import os
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from ltmr_core.progress import share_done, watching

Tell = Callable[[str], None]

_CONTROL_CODES = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_CLEAR_LINE = "\r\x1b[K"
_LOG_SECONDS = 10


def say(line: str) -> None:
    """Print one line. File names and cells cannot steer the terminal from within it."""
    line = _CONTROL_CODES.sub(lambda code: ascii(code[0])[1:-1], line)
    with suppress(OSError):
        print(_CLEAR_LINE * sys.stderr.isatty() + line, file=sys.stderr, flush=True)


def teller(*, quiet: bool) -> Tell:
    return (lambda line: None) if quiet else say


def write_output(data: bytes) -> None:
    # A write that is cut short by a closed pipe reports its length, and only the next one fails.
    rest = memoryview(data)
    try:
        while rest:
            rest = rest[sys.stdout.buffer.write(rest) :]
        sys.stdout.buffer.flush()
    except OSError:
        with suppress(OSError):  # or Python fails once more, when it flushes the rest at exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


@contextmanager
def showing_stages(*, quiet: bool) -> Iterator[None]:
    """On a terminal, name the current stage on a line that is then wiped.

    A log gets a line now and then instead, and none from a short run.
    """
    if quiet:
        yield
        return
    is_terminal, due = sys.stderr.isatty(), time.monotonic() + _LOG_SECONDS

    def show(stage: str) -> None:
        nonlocal due
        line = stage if (share := share_done()) is None else f"{stage}: {share:.0%}"
        if is_terminal:
            width = shutil.get_terminal_size().columns - 1
            print(_CLEAR_LINE + line[:width], end="", file=sys.stderr, flush=True)
        elif time.monotonic() >= due:
            due = time.monotonic() + _LOG_SECONDS
            say(line)

    try:
        with watching(show):
            yield
    finally:
        if is_terminal:
            print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
