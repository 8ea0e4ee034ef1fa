"""Open the app on a study, from a program or a notebook."""

import atexit
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ltmr_core.errors import InputError
from ltmr_core.study.project_file import SUFFIX


def explore(save: Callable[[Path], None], *, port: int | None, open_browser: bool) -> None:
    """A script waits until Ctrl-C. At a prompt or in a notebook, the app runs until Python ends.

    It runs in a process of its own, since a server takes over its process's signals.
    """
    folder = TemporaryDirectory(prefix="ltmr-")
    save(project := Path(folder.name, f"study{SUFFIX}"))
    flags = [f"--port={port}"] * (port is not None) + ["--no-browser"] * (not open_browser)
    is_interactive = hasattr(sys, "ps1") or "ipykernel" in sys.modules
    server = subprocess.Popen(
        [sys.executable, "-m", "ltmr_core", str(project), *flags],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=is_interactive,  # interrupting a cell must not stop the app
    )

    def stop() -> None:
        server.terminate()
        server.communicate()
        folder.cleanup()

    atexit.register(stop)
    assert server.stdout is not None
    if not (announcement := server.stdout.readline()):
        raise InputError("The app did not start, and has printed why. Try another port.")
    print(announcement.partition(" (")[0] if is_interactive else announcement.strip(), flush=True)
    if not is_interactive:
        with suppress(KeyboardInterrupt):
            server.wait()
        atexit.unregister(stop)
        stop()
