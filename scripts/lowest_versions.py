"""Run the tests on the lowest version of each dependency that pyproject.toml allows.

python3 scripts/lowest_versions.py [options of pytest]

Run it with the lowest Python that the project allows. The environment is a temporary one.
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

from run import ROOT, TEST_VARIABLES


def lowest_pins() -> list[str]:
    """Each lower bound as a pin. Only the development tools may lack one."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    pins = []
    for requirement in [*project["dependencies"], *(r for extra in extras.values() for r in extra)]:
        if bound := re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement):
            pins.append(f"{bound[1]}=={bound[2]}")
        elif requirement not in extras["dev"]:
            sys.exit(f"{requirement!r} has no lower bound in pyproject.toml. Give it one.")
    return pins


def main(*options: str) -> int:
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        programs = Path(folder, "Scripts" if os.name == "nt" else "bin")
        python, pins = str(programs / "python"), Path(folder, "pins.txt")
        pins.write_text("\n".join(lowest_pins()))
        install = [python, "-m", "pip", "install", "-q", "--no-compile", "-c", str(pins)]
        if failed := subprocess.run([*install, "-e", ".[dev]"], cwd=ROOT).returncode:
            return failed
        tests = [python, "-m", "pytest", *options]
        return subprocess.run(tests, cwd=ROOT, env=os.environ | TEST_VARIABLES).returncode


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
