"""The manual's `sh` examples are run. Those that start a server are only parsed."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from PIL import Image
from skimage import data

from ltmr_core.cli.parser import build_parser

ROOT = Path(__file__).parents[2]
PAGES = ("command-line.md", "formats.md")
MANUAL = "".join((ROOT / "docs" / page).read_text(encoding="utf-8") for page in PAGES)


def commands(language):
    blocks = re.findall(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)
    return [line for block in blocks for line in block.splitlines() if line.startswith("ltmr")]


@pytest.mark.parametrize("line", commands("sh"))
def test_example_runs(ltmr, line, monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # no processes to start
    shutil.copytree(ROOT / "sample_data", "sample_data")
    Image.fromarray(data.astronaut()[::8, ::8]).save("photo.jpg")
    words = shlex.split(line)[1:]
    run = ltmr(*words)
    assert run.status == 0, run.err
    assert "-o" not in words or Path(words[words.index("-o") + 1]).exists()


@pytest.mark.parametrize("line", commands("text"))
def test_server_example_parses(line):
    assert build_parser().parse_args(shlex.split(line)[1:]).command in (None, "batch")


def test_every_option_of_cluster_is_in_the_manual(capsys):
    with pytest.raises(SystemExit):
        build_parser().parse_args(["cluster", "--help"])
    options = set(re.findall(r"--[a-z-]+", capsys.readouterr().out)) - {"--output"}
    assert {option for option in options if option not in MANUAL} == set()
