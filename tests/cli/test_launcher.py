import socket
from pathlib import Path
from types import SimpleNamespace

import pytest

from ltmr_core.cli import launcher


@pytest.fixture
def busy_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield server.getsockname()[1]


def test_a_port_in_use_gets_one_line(ltmr, busy_port):
    run = ltmr("--port", busy_port, "--no-browser")
    assert (run.status, run.err.count("\n")) == (2, 1)
    assert f"Port {busy_port} is already in use" in run.err


def test_without_a_port_the_next_free_one_is_taken(busy_port, monkeypatch):
    monkeypatch.setattr(launcher, "USUAL_PORT", busy_port)
    assert launcher.choose_port("127.0.0.1", None) > busy_port


@pytest.mark.parametrize("port", [0, -1, 70000])
def test_an_impossible_port_is_refused(ltmr, port):
    assert ltmr("--port", port).status == 2


def test_a_project_is_checked_and_kept_from_other_visitors(ltmr, tmp_path, monkeypatch):
    launches, environment = [], {}
    monkeypatch.setattr(launcher, "launch", lambda *_, query, **options: launches.append(query))
    monkeypatch.setattr(launcher, "os", SimpleNamespace(environ=environment))
    (tmp_path / "data.ltmr").write_text("x,y\n1,2")
    assert "not a whole project" in ltmr(tmp_path / "data.ltmr").err
    assert "Cannot read" in ltmr(tmp_path / "gone.ltmr").err
    assert "invalid choice" in ltmr("clutser").err
    project = Path(__file__).parents[1] / "project" / "version-1.ltmr"
    assert ltmr(project).status == ltmr("--host", "0.0.0.0", project).status == 0
    assert launches == ["", f"/?project={environment[launcher.PROJECT_KEY_VARIABLE]}"]
