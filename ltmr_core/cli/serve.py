"""`ltmr` on its own, or with a project to open."""

import os
import secrets
from argparse import Namespace
from importlib.metadata import version

from ltmr_core.cli.launcher import is_loopback, launch

PROJECT_VARIABLE, PROJECT_KEY_VARIABLE = "LTMR_PROJECT", "LTMR_PROJECT_KEY"


def run(arguments: Namespace) -> int:
    if arguments.version:
        print(f"ltmr {version('ltm-rounding-explorer')}")
        return 0
    query = "" if arguments.project is None else _hand_over_project(arguments)
    launch(arguments.host, arguments.port, open_browser=not arguments.no_browser, query=query)
    return 0


def _hand_over_project(arguments: Namespace) -> str:
    """Returns the end of the address at which the app opens it."""
    from ltmr_core.project import read_project

    read_project(arguments.project)  # so that a bad file is refused here, in one line
    os.environ[PROJECT_VARIABLE] = str(arguments.project.resolve())
    if is_loopback(arguments.host):
        return ""
    os.environ[PROJECT_KEY_VARIABLE] = key = secrets.token_urlsafe(16)
    return f"/?project={key}"
