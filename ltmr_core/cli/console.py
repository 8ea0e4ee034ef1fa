"""Results go to standard output, and everything said about them to standard error."""

import io
import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ltmr_core.progress import watching

_CONTROL_CODES = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_CLEAR_LINE = "\r\x1b[K"


def prepare_streams() -> None:
    """The help has δ and σ in it, which not every terminal's encoding has."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")


def say(line: str) -> None:
    """Print one line. File names and cells cannot steer the terminal from within it."""
    line = _CONTROL_CODES.sub(lambda code: ascii(code[0])[1:-1], line)
    with suppress(OSError):
        print(_CLEAR_LINE * sys.stderr.isatty() + line, file=sys.stderr, flush=True)


def write_output(data: bytes) -> None:
    # A write that is cut short by a closed pipe reports its length, and only the next one fails.
    rest = memoryview(data)
    try:
        while rest:
            rest = rest[sys.stdout.buffer.write(rest) :]
        sys.stdout.buffer.flush()
    except OSError:
        _silence_output()
        raise


def _silence_output() -> None:
    """Keep Python from failing once more, when it flushes standard output at exit."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def showing_stages(*, quiet: bool) -> Iterator[None]:
    """On a terminal, name the current stage on a line that is then wiped."""
    if quiet or not sys.stderr.isatty():
        yield
        return

    def show(stage: str) -> None:
        width = shutil.get_terminal_size().columns - 1
        print(_CLEAR_LINE + stage[:width], end="", file=sys.stderr, flush=True)

    try:
        with watching(show):
            yield
    finally:
        show("")
