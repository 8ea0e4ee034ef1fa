import io
import os
import re
import signal
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.datasets import load_iris

from ltmr_core import LTMRounding
from ltmr_core.cli.parser import build_parser
from ltmr_core.io import ReadOptions
from ltmr_core.settings import Settings

COMMAND = [sys.executable, "-m", "ltmr_core", "cluster"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals and limits")


def clusters(run):
    assert run.status == 0, run.err
    return pd.read_csv(io.StringIO(run.out))["cluster"].to_numpy()


def test_iris_keeps_its_rows_and_sets_setosa_apart(ltmr):
    iris = load_iris(as_frame=True).frame
    iris.to_csv("iris.csv", index=False)
    run = ltmr("cluster", "iris.csv")
    labels = clusters(run)
    assert len(labels) == 150
    assert not set(labels[:50]) & set(labels[50:])
    rows = [line.rpartition(",")[0] for line in run.out.splitlines()]
    assert rows == Path("iris.csv").read_text().splitlines()
    assert "Left out: 'target' (class labels)" in run.err


def test_every_setting_and_override_has_its_option():
    arguments = build_parser().parse_args(["cluster", "a.csv"])
    names = {field.name for field in fields(Settings) + fields(ReadOptions)}
    assert names <= set(vars(arguments))


def test_an_outcome_and_a_least_size(ltmr):
    group = np.repeat([0, 1, 2], [60, 50, 15])
    x = np.array([0, 60, 12])[group] + np.random.default_rng(0).normal(size=(2, 125))
    pd.DataFrame({"x": x[0], "y": x[1], "left": (group == 1) * 1}).to_csv("a.csv", index=False)
    run = ltmr("cluster", "a.csv", "-o", "b.csv", "--outcome", "left", "--min-cluster-size", "20")
    assert pd.read_csv("b.csv")["cluster"].tolist() == (group % 2).tolist()
    assert "(75 + 50 rows)" in run.err and "40% have left = 1. The clusters differ" in run.err


def test_a_setting_that_the_method_ignores_is_pointed_out(ltmr, write_points):
    write_points()
    describe = ("cluster", "points.csv", "--describe", "--delta", 0.3)
    assert "does not use --delta" in ltmr(*describe).err
    assert "does not use" not in ltmr(*describe, "--method", "paper").err


def test_same_labels_as_the_estimator(ltmr, write_points):
    points = write_points(sample="blobs")
    options = "--method paper --similarity knn --n-neighbors 7 -K 10 --delta 0.2 --seed 3"
    model = LTMRounding(
        method="paper",
        similarity="knn",
        n_neighbors=7,
        n_eigenvectors=10,
        delta=0.2,
        random_state=3,
    )
    found = clusters(ltmr("cluster", "points.csv", *options.split()))
    np.testing.assert_array_equal(found, model.fit_predict(points))


@pytest.mark.parametrize("kind", ["edges", "similarity", "distance"])
def test_graphs_and_matrices(ltmr, kind):
    truth = np.repeat([0, 1], [18, 12])
    points = np.random.default_rng(0).normal(size=(30, 2)) + 20 * truth[:, None]
    names = [f"n{index}" for index in range(30)]
    distances = pd.DataFrame(cdist(points, points), names, names)
    similarities = np.exp(-((distances / 4) ** 2))
    edges = similarities.stack().loc[lambda weight: weight > 0.01]
    table = {"edges": edges, "similarity": similarities, "distance": distances}[kind]
    table.to_csv("graph.csv", header=kind != "edges")
    np.testing.assert_array_equal(clusters(ltmr("cluster", "graph.csv")), truth)


def test_output_file_confidence_and_quiet(ltmr, write_points):
    write_points()
    run = ltmr("cluster", "points.csv", "-o", "out.xlsx", "--confidence", "-q")
    assert (run.status, run.out, run.err) == (0, "", "")
    assert list(pd.read_excel("out.xlsx", engine="openpyxl")) == ["x", "y", "confidence", "cluster"]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("", "", "empty"),
        ("name\nAnn\nBob\n", "", "no numbers"),
        ("x,y\nNaN,1\nNaN,2\nNaN,NaN\n3,NaN\n", "--columns x,y --missing skip", "NaN"),
        ("x,y\n1,2\n3,inf\n", "--missing auto", "infinity"),
        (None, "--delta 1.5", "between 0 and 1"),
        (None, "--delta much", "invalid float"),
        (None, "-K 3", "from 4"),
        (None, "--method magic", "Unknown method"),
        (None, "--similarity precomputed", "must be square"),
        (None, "--columns z", "no column 'z'"),
        (None, "-o points.csv", "is the input"),
        (None, "-o nowhere/out.csv", "does not exist"),
        (None, "-o .", "is a folder"),
        (None, "--nonsense", "--help"),
    ],
)
def test_bad_input_gives_one_line_and_status_2(ltmr, write_points, content, options, cause):
    write_points()
    if content is not None:
        Path("points.csv").write_text(content)
    before = Path("points.csv").read_bytes()
    run = ltmr("cluster", "points.csv", *options.split())
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err
    assert Path("points.csv").read_bytes() == before


def test_a_missing_file_is_named(ltmr):
    run = ltmr("cluster", "absent.csv")
    assert run.status == 2
    assert "'absent.csv': No such file" in run.err


def test_names_cannot_steer_the_terminal(ltmr):
    Path("a.csv").write_text("x,\x1b[2Jy\n1.5,2\n3,4.5\n")
    run = ltmr("cluster", "a.csv", "--describe")
    assert "\x1b" not in run.err
    assert "[2Jy" in run.err


@pytest.mark.parametrize("command", ["", "cluster", "segment", "batch", "sweep"])
def test_help_shows_an_example(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        build_parser().parse_args([*command.split(), "--help"])
    assert f"\n  ltmr {command}" in capsys.readouterr().out


@on_linux
def test_closed_pipe(tmp_path, write_points):
    write_points()
    reading, writing = os.pipe()
    os.close(reading)
    with (tmp_path / "points.csv").open() as source:
        run = subprocess.run([*COMMAND, "-", "-q"], stdin=source, stdout=writing, stderr=-1)
    os.close(writing)
    assert (run.returncode, run.stderr.count(b"\n")) == (141, 1)
    assert b"pipe was closed" in run.stderr


@on_linux
def test_no_room_for_the_output(tmp_path, write_points):
    write_points()
    (tmp_path / "out.csv").write_text("earlier")
    limited = ["sh", "-c", 'ulimit -f 1; exec "$@"', "sh", sys.executable, "-B", *COMMAND[1:]]
    run = subprocess.run([*limited, "points.csv", "-qo", "out.csv"], cwd=tmp_path, stderr=-1)
    assert (run.returncode, run.stderr) == (1, b"ltmr: Could not write out.csv: File too large.\n")
    assert sorted(os.listdir(tmp_path)) == ["out.csv", "points.csv"]
    assert (tmp_path / "out.csv").read_text() == "earlier"


@on_linux
def test_ctrl_c(tmp_path):
    os.mkfifo(tmp_path / "slow.csv")
    process = subprocess.Popen(
        [*COMMAND, "slow.csv", "-o", "out.csv"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with (tmp_path / "slow.csv").open("w"):  # returns once the command is reading
        process.send_signal(signal.SIGINT)
    errors = process.communicate(timeout=60)[1]
    assert (process.returncode, errors.count(b"\n")) == (130, 1)
    assert os.listdir(tmp_path) == ["slow.csv"]


def test_outliers_are_named_set_aside_on_request_and_the_clusters_described(ltmr):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"age": rng.uniform(20, 30, 120), "mass": rng.uniform(50, 70, 120)})
    frame[60:] += 40
    frame.loc[4, "mass"] = 45_000
    frame.round(1).to_csv("people.csv", index=False)
    plain = ltmr("cluster", "people.csv")
    assert plain.out.startswith("age,mass,cluster\n")
    assert ",-1\n" not in plain.out
    assert re.search(r"Row 5, score .*: mass 45,000, usual 50\S* to 1", plain.err)
    asked = ltmr("cluster", "people.csv", "--outliers", "--describe-clusters", "-q", "-o", "o.csv")
    rows = pd.read_csv("o.csv")
    assert rows.index[rows["cluster"] < 0].tolist() == [4]
    assert rows.index[rows["outlier_score"] > 1].tolist() == [4]
    assert "2 clusters, well separated" in asked.err
    assert asked.err.count("(stable)") == 2
    assert "fits all 59, and no other" in asked.err


def test_a_graphs_fragments_are_counted_apart(ltmr):
    pieces = [range(30), range(30, 60), (60, 61), (62, 63)]
    edges = [f"n{a},n{b}\n" for piece in pieces for a in piece for b in piece if a < b]
    Path("links.csv").write_text("source,target\n" + "".join(edges))
    assert "Found 2 clusters and 2 fragments" in ltmr("cluster", "links.csv").err


def test_the_report_has_its_title_and_only_the_columns_asked_for(ltmr):
    frame = pd.DataFrame({"age": [*range(20, 40), *range(70, 90)]})
    frame.assign(mail="zq" + frame["age"].astype(str) + "@x.org").to_csv("p.csv", index=False)
    assert (
        ltmr("cluster", "p.csv", "--report", "r.html", "--report-title", "Our people").status == 0
    )
    page = Path("r.html").read_text("utf-8")
    assert "<h1>Our people</h1>" in page and "@x.org" not in page
    ltmr("cluster", "p.csv", "--report", "r.html", "--report-columns", "mail")
    assert "zq25@x.org" in Path("r.html").read_text("utf-8")
    assert "Add --report" in ltmr("cluster", "p.csv", "--report-title", "Lost").err
    assert ltmr("cluster", "p.csv", "--report", "p.csv").status != 0
