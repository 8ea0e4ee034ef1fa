"""`ltmr` on its own."""

from argparse import Namespace
from importlib.metadata import version

from ltmr_core.cli.launcher import launch


def run(arguments: Namespace) -> int:
    if arguments.version:
        print(f"ltmr {version('ltm-rounding-explorer')}")
    else:
        launch(arguments.host, arguments.port, open_browser=not arguments.no_browser)
    return 0
