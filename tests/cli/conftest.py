from dataclasses import dataclass

import pandas as pd
import pytest

from ltmr_core.cli import main
from ltmr_core.datasets import load_sample


@dataclass
class Run:
    status: int
    out: str
    err: str


@pytest.fixture
def ltmr(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LTMR_DEBUG", "1")

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture
def write_points(tmp_path):
    """Saves a small sample, and returns its points."""

    def write(name="points.csv", sample="moons", seed=0):
        points = load_sample(sample, 120, seed=seed).points
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        pd.DataFrame(points, columns=["x", "y"]).to_csv(tmp_path / name, index=False)
        return points

    return write
