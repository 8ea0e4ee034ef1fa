"""The command's options for reading."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ltmr_core import cluster
from ltmr_core.cli.fitting import read_options
from ltmr_core.cli.folders import RECORD_NAME, content_digest
from ltmr_core.cli.parser import build_parser
from ltmr_core.io import ReadOptions, read_data


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", ReadOptions()),
        ("--scale none", ReadOptions(scale="none")),
        ("--sigma 2", ReadOptions()),
        ("--transpose", ReadOptions(transpose=True)),
        ("--treat a=log,b=c=off", ReadOptions(treat={"a": "log", "b=c": "off"})),
    ],
)
def test_flags(flags, expected):
    options = read_options(build_parser().parse_args(["cluster", "a.csv", *flags.split()]))
    assert options == expected


def test_the_command_the_study_and_read_data_read_a_file_alike(ltmr):
    rows = (f"{i % 2 + i / 500},{'' if i == 7 else 1000 + i * 37 % 900}\n" for i in range(60))
    Path("a.csv").write_text("width,weight\n" + "".join(rows))
    study, data = cluster("a.csv"), read_data("a.csv")
    np.testing.assert_array_equal(data.values, study.dataset.values)
    np.testing.assert_allclose(data.values.std(axis=0), 1)
    ltmr("cluster", "a.csv", "-o", "b.csv")
    assert pd.read_csv("b.csv").cluster.tolist() == study.labels.tolist()
    assert study.labels.min() == 0


def test_says_what_was_done_to_each_column(ltmr):
    Path("a.csv").write_text("age,spend,shop\n31,10,a\n45,2000,b\n52,90,a\n28,400,b\n")
    lines = ltmr("cluster", "a.csv", "--describe", "--treat", "spend=log").err.splitlines()
    assert lines[2:] == [
        "  'age': standardised",
        "  'spend': logarithm, then standardised",
        "  'shop': two categories",
    ]


def test_a_record_of_version_1_opens_and_its_unscaled_results_are_redone(ltmr, write_points):
    write_points("in/a.csv")
    Path("out").mkdir()
    Path("out/a.csv.clusters.csv").write_bytes(b"earlier")
    entry = {"output": "a.csv.clusters.csv", "key": "0" * 64, "facts": {"clusters": 2}}
    lines = [
        {"format": "ltmr-record", "version": 1},
        entry | {"sha256": content_digest(b"earlier")},
    ]
    Path("out", RECORD_NAME).write_text("".join(json.dumps(line) + "\n" for line in lines))
    command = "batch", "in", "-o", "out", "--workers", "1"
    assert ltmr(*command).status == 0
    assert Path("out/a.csv.clusters.csv").read_text().startswith("x,y,cluster")
    assert "already done" in ltmr(*command).err
