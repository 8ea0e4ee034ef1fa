"""`ltmr` on its own, or with a file to open."""

import os
import secrets
from argparse import Namespace
from importlib.metadata import version
from pathlib import Path

from ltmr_core.cli.launcher import is_loopback, launch

PROJECT_VARIABLE, PROJECT_KEY_VARIABLE = "LTMR_PROJECT", "LTMR_PROJECT_KEY"
_QUICK_BYTES = 20_000_000


def run(arguments: Namespace) -> int:
    if arguments.version:
        print(f"ltmr {version('ltm-rounding-explorer')}")
        return 0
    query = "" if arguments.project is None else _hand_over_file(arguments)
    launch(arguments.host, arguments.port, open_browser=not arguments.no_browser, query=query)
    return 0


def _hand_over_file(arguments: Namespace) -> str:
    """Returns the end of the address at which the app opens it."""
    _check(arguments.project)
    os.environ[PROJECT_VARIABLE] = str(arguments.project.resolve())
    if is_loopback(arguments.host):
        return ""
    os.environ[PROJECT_KEY_VARIABLE] = key = secrets.token_urlsafe(16)
    return f"/?project={key}"


def _check(path: Path) -> None:
    """Refuse a bad file here, in one line. A large table is left to the app, to be read once."""
    from ltmr_core.readers.options import File, is_picture
    from ltmr_core.readers.reading import as_data
    from ltmr_core.study.project_file import SUFFIX, is_project, read_project

    if path.suffix.lower() == SUFFIX:
        read_project(path)
    elif is_project((file := File.of(path)).content):
        read_project(file.content)
    elif not is_picture(file) and len(file.content) < _QUICK_BYTES:
        as_data(file)
