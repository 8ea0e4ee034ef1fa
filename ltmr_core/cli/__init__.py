"""The `ltmr` command. Whatever goes wrong ends in one clear line and an exit status."""

import io
import os
import signal
import sys
from collections.abc import Sequence
from pkgutil import resolve_name

from ltmr_core.cli.console import say
from ltmr_core.cli.parser import parse_arguments
from ltmr_core.errors import InputError

FAILED, BAD_INPUT, INTERRUPTED, CLOSED_PIPE = 1, 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:  # a process of our own: `kill` should tidy up as Ctrl-C does
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        if isinstance(sys.stdout, io.TextIOWrapper):  # not every terminal has the help's δ and σ
            sys.stdout.reconfigure(errors="replace")
    try:
        arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
        return resolve_name(f"{__name__}.{arguments.run}")(arguments)  # loads only what it needs
    except InputError as error:
        return _end(BAD_INPUT, str(error))
    except KeyboardInterrupt:
        return _end(INTERRUPTED, "Interrupted. No file was left half written.")
    except BrokenPipeError:
        return _end(CLOSED_PIPE, "The output pipe was closed before all rows were written.")
    except MemoryError:
        return _end(FAILED, "Out of memory. Use fewer rows, columns or eigenvectors.")
    except OSError as error:
        place = f" {error.filename}" if error.filename else " the output"
        return _end(FAILED, f"Could not write{place}: {error.strerror or error}.")
    except Exception as error:
        if os.environ.get("LTMR_DEBUG"):
            raise
        return _end(FAILED, f"A fault in ltmr itself: {error!r}. LTMR_DEBUG=1 shows where.")


def _end(status: int, message: str) -> int:
    say(f"ltmr: {message}")
    return status
