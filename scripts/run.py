"""Set up a private environment in .venv, then start the app or run the tests.

python3 scripts/run.py app [options of ltmr]
python3 scripts/run.py test [options of pytest]
python3 scripts/run.py refresh     tests the newest releases, and notes them in tested-versions.txt
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(PROGRAMS / "python")
TESTED = ROOT / "tested-versions.txt"
BROWSERS = {  # Debian's package, and the names that its program may have
    "chromium": ("chromium", "chromium-browser", "google-chrome"),
    "firefox-esr": ("firefox-esr", "firefox"),
}
TEST_VARIABLES = {
    "OMP_NUM_THREADS": "1",  # the test processes fill the cores already
    "OPENBLAS_NUM_THREADS": "1",
    "PYTHONDONTWRITEBYTECODE": "",  # or each new process compiles all it imports
}


def install(extra: str) -> None:
    """Install nothing newer than what was tested, unless just that was installed before."""
    stamp = ENVIRONMENT / f"installed{extra}.txt"
    asked = (ROOT / "pyproject.toml").read_bytes() + TESTED.read_bytes() + bytes(ROOT)
    if stamp.exists() and stamp.read_text() == hashlib.sha256(asked).hexdigest():
        return
    print("Installing into .venv. This takes a minute or two, the first time only.", flush=True)
    if shutil.which("pip", path=PROGRAMS) is None:
        venv.create(ENVIRONMENT, with_pip=True)
    # As variables, they also reach the environment in which the project is built.
    pip_install(extra, dict.fromkeys(("PIP_CONSTRAINT", "PIP_BUILD_CONSTRAINT"), TESTED.as_uri()))
    stamp.write_text(hashlib.sha256(asked).hexdigest())


def pip_install(extra: str, variables: dict[str, str]) -> None:
    target = f".[{extra}]" if extra else "."
    quick = ["--no-compile"] if extra else []  # most modules of the tools are never imported
    command = [PYTHON, "-m", "pip", "install", "-q", *quick, "-e", target]
    subprocess.run(command, cwd=ROOT, check=True, env=os.environ | variables)


def note_versions() -> None:
    """As upper bounds, so that another Python or system can still take an older release."""
    command = [PYTHON, "-m", "pip", "list", "--format=freeze", "--exclude-editable"]
    pins = subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()
    bounds = [p.replace("==", "<=") for p in pins if not p.startswith(("pip==", "setuptools=="))]
    heading = "# The newest releases that were tested. Refresh with: python3 scripts/run.py refresh"
    TESTED.write_text("\n".join([heading, *bounds, ""]))


def run_tests(*options: str) -> int:
    install_browsers()
    # One more than the cores, since a browser test spends part of its time waiting.
    sharing = ["-n", str(min((os.cpu_count() or 1) + 1, 4)), "--dist", "worksteal"]
    command = [PYTHON, "-m", "pytest", *sharing, *options]
    return subprocess.run(command, cwd=ROOT, env=os.environ | TEST_VARIABLES).returncode


def install_browsers() -> None:
    missing = [package for package, names in BROWSERS.items() if not any(map(shutil.which, names))]
    if missing and Path("/etc/debian_version").exists() and os.geteuid() == 0:
        packages = " ".join([*missing, "fonts-dejavu-core"])
        command = f"apt-get update -qq && apt-get install -y -qq {packages}"
        if subprocess.run(command, shell=True).returncode == 0:
            return
    if "firefox-esr" in missing:
        print("Firefox is not installed, so its tests cannot run.", file=sys.stderr)
    command_line = [PYTHON, "-m", "playwright", "install", "chromium"]
    if "chromium" in missing and subprocess.run(command_line).returncode:
        print("Chromium could not be installed, so the browser tests cannot run.", file=sys.stderr)


def main(task: str = "", *options: str) -> int:
    if task == "app":
        install("")
        return subprocess.run([str(PROGRAMS / "ltmr"), *options]).returncode
    if task == "test":
        install("dev")
        return run_tests(*options)
    if task == "refresh":
        venv.create(ENVIRONMENT, clear=True, with_pip=True)
        pip_install("dev", {})
        if not (status := run_tests(*options)):
            note_versions()
        return status
    print(__doc__, file=sys.stderr)
    return 2


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 - this runs before anything has checked
        sys.exit("LTM Rounding Explorer needs Python 3.11 or later.")
    try:
        sys.exit(main(*sys.argv[1:]))
    except subprocess.CalledProcessError:
        sys.exit("Setting up .venv failed; the reason is above. On Debian, install python3-venv.")
    except KeyboardInterrupt:
        sys.exit(130)
