"""The wheel, installed away from the checkout, holds everything that the commands need."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import urllib.request
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).parents[1]
DRAW_THE_APP = """
import sys
from streamlit.testing.v1 import AppTest
from ltmr_core.cli.launcher import app_folder
assert app_folder().is_relative_to(sys.argv[1]), app_folder()
sys.path.insert(0, str(app_folder()))
app = AppTest.from_file(str(app_folder() / "app.py"), default_timeout=120).run()
assert not app.exception and not app.error, (app.exception, app.error)
assert sys.modules["pages.components.router"].__file__.startswith(sys.argv[1])
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder with the package installed in it. Its dependencies are this environment's."""
    folder = tmp_path_factory.mktemp("installed")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    shutil.unpack_archive(next(folder.glob("*.whl")), folder / "site", "zip")
    return folder / "site"


def elsewhere(site):
    return {"cwd": site.parent, "env": os.environ | {"PYTHONPATH": str(site)}, "text": True}


def test_figures_import_nothing_that_is_built_on_them():
    sources = " ".join(
        p.read_text("utf-8") for p in (ROOT / "ltmr_core/present/plots").glob("*.py")
    )
    assert set(re.findall(r"ltmr_core\.present\.(\w+)", sources)) == {"plots"}


def test_every_file_of_the_product_is_installed(site):
    def files(folder):
        paths = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
        return {path.relative_to(folder) for path in paths if path.is_file()}

    app = site / "ltmr_core" / "_app"
    assert files(ROOT / "ltmr_core") <= files(site / "ltmr_core")
    for folder in ("pages", "sample_data", ".streamlit"):
        assert files(ROOT / folder) - {Path("secrets.toml")} == files(app / folder)
    assert "ltmr = ltmr_core.cli:main" in next(site.glob("*/entry_points.txt")).read_text()


def test_the_installed_app_draws_its_first_page(site):
    run = subprocess.run([sys.executable, "-c", DRAW_THE_APP, site], stderr=-1, **elsewhere(site))
    assert run.returncode == 0, run.stderr


@pytest.mark.skipif(os.name != "posix", reason="sends Ctrl-C as a signal")
def test_ltmr_serves_on_loopback_until_ctrl_c(site):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "ltmr_core", "--port", str(port), "--no-browser"]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, **pipes, **elsewhere(site)) as server:
        try:
            assert f"http://127.0.0.1:{port}" in server.stdout.readline()
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            assert direct.open(f"http://127.0.0.1:{port}/_stcore/health").read() == b"ok"
            sockets = psutil.Process(server.pid).net_connections()
            assert {open_socket.laddr.ip for open_socket in sockets} == {"127.0.0.1"}
            server.send_signal(signal.SIGINT)
            assert "Traceback" not in server.communicate(timeout=60)[0]
            assert server.returncode in (0, 130)
        finally:
            server.kill()
