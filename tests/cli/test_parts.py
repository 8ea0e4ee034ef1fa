import io
import os
import signal
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chisquare

from ltmr_core import open_study
from ltmr_core.cli.parts import list_parts
from ltmr_core.cli.sampling import draw_sample
from ltmr_core.cli.workers import Workers
from ltmr_core.io import ReadOptions
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.readers import pieces

FIT = ("cluster", "parts", "--sample", 300, "-K", 8, "-o", "out")
HERE = ("--workers", 1)


def write_parts(suffix=".parquet", sizes=(900, 600, 300)):
    """Each part holds one cluster, so a sample of the first would not do."""
    rng, frames = np.random.default_rng(0), {}
    for number, size in enumerate(sizes):
        centre = 15 * np.array([number % 3 == 1, number % 3 == 2])
        frame = pd.DataFrame(rng.normal(centre, 1, (size, 2)).round(4), columns=["x", "y"])
        frame.insert(0, "id", [f"0{number}-{row}" for row in range(size)])
        path = Path("parts", f"year={number % 2}", f"p{number}{suffix}")
        path.parent.mkdir(parents=True, exist_ok=True)
        frames[path.relative_to("parts")] = frame = frame.iloc[:, :: 1 - 2 * (number % 2)]
        frame.to_parquet(path) if suffix == ".parquet" else frame.to_csv(path, index=False)
    Path("parts", "_SUCCESS").touch()
    return frames


def read(path):
    return pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path)


def contents(folder):
    files = Path(folder).rglob("p*")
    return {path.relative_to(folder): path.read_bytes() for path in files}


@pytest.mark.parametrize("suffix", [".parquet", ".csv", ".csv.gz"])
def test_every_row_of_every_part_is_labelled_and_the_project_does_the_same(
    ltmr, suffix, monkeypatch
):
    monkeypatch.setattr(pieces, "BYTES_IN_A_PIECE", 8_000)
    frames = write_parts(suffix)
    run = ltmr(*FIT, *HERE, "--save", "work.ltmr")
    assert run.status == 0, run.err
    assert "300 of the 1,800 rows" in run.err and "too rare" in run.err
    for number, (name, frame) in enumerate(frames.items()):
        labelled = read("out" / name)
        pd.testing.assert_frame_equal(labelled[list(frame)], frame)
        assert set(labelled["cluster"]) == {number}
    assert len(open_study("work.ltmr").labels) == 300
    assert ltmr("assign", "work.ltmr", "parts", "-o", "again", *HERE).status == 0
    assert contents("again") == contents("out")


def test_the_sample_is_uniform_whatever_the_order_of_the_parts(ltmr):
    write_parts(".csv", (2_000, 100, 900))
    parts = list_parts(Path("parts"), None)

    def drawn(parts, seed):
        content = draw_sample(parts, 300, ReadOptions(), seed, Workers(), print)[0]
        return pd.read_csv(io.BytesIO(content))["id"]

    assert drawn(parts, 0).tolist() == drawn(parts[::-1], 0).tolist()
    samples = [drawn(parts, seed) for seed in range(8)]
    assert {sample.nunique() for sample in samples} == {300}
    part, row = pd.concat(samples).str.split("-", expand=True).astype(int).to_numpy().T
    hundreds = (np.array([0, 2_000, 2_100])[part] + row) // 100
    assert chisquare(np.bincount(hundreds, minlength=30)).pvalue > 0.01


def test_rows_unlike_the_sample_are_counted_and_empty_parts_are_no_fault(ltmr):
    write_parts()
    ltmr(*FIT, *HERE, "--save", "work.ltmr")
    Path("new").mkdir()
    Path("new/far.csv").write_text("y,x\n" + "90.5,90.5\n0.1,0.1\n0.2,0.1\n0.1,0.2\n" * 7)
    Path("new/empty.csv").write_text("y,x\n")
    pd.DataFrame({"x": [], "y": []}).to_parquet("new/empty.parquet")
    run = ltmr("assign", "work.ltmr", "new", "-o", "more", *HERE)
    assert run.status == 0
    assert "7 of 28 rows (25.00%) are unlike" in run.err


def test_a_run_resumes_and_a_bad_part_fails_alone(ltmr):
    first, second, _ = write_parts()
    ltmr(*FIT, *HERE, "--save", "work.ltmr")
    whole = contents("out")
    ("out" / first).unlink()
    run = ltmr(*FIT, *HERE)
    assert "3 of 3 parts done (2 from an earlier run)" in run.err and "Sampling" not in run.err
    assert contents("out") == whole

    assign = ("assign", "work.ltmr", "parts", "-o", "again", *HERE)
    ltmr(*assign)
    read("parts" / second).drop(columns="y").to_parquet("parts" / second)
    Path("parts/cut.parquet").write_bytes(("parts" / first).read_bytes()[:500])
    for command, done in ((assign, "done (2 from an earlier run)"), ((*FIT, *HERE), "done.")):
        run = ltmr(*command)
        assert run.status == 1 and f"2 of 4 parts {done}" in run.err
        failures = sorted(line for line in run.err.splitlines() if line.startswith("Failed"))
        assert "cut short" in failures[0] and "'y'" in failures[1]

    open_study("work.ltmr").rename(0, "Many").save("work.ltmr")
    assert "earlier run" not in ltmr(*assign).err
    assert set(read("again" / first)["cluster_name"]) == {"Many"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "with -o"),
        (("-o", "parts"), "replace the inputs"),
        (("-o", "mine"), "not from an earlier run"),
        (("-o", "out.csv"), "looks like a file"),
        (("-o", "out", "--sample", 0), "from 1 to"),
        (("-o", "out", "--confidence"), "all the rows at once"),
    ],
)
def test_a_bad_request_is_refused_and_nothing_is_replaced(ltmr, arguments, cause):
    write_parts(".csv", (20,))
    Path("mine/year=0").mkdir(parents=True)
    Path("mine/year=0/p0.csv").write_text("mine")
    before = (contents("parts"), contents("mine"))
    run = ltmr("cluster", "parts", *arguments, *HERE)
    assert run.status == 2 and cause in run.err
    assert (contents("parts"), contents("mine")) == before


@pytest.mark.parametrize("n_rows", [0, 30])
@pytest.mark.parametrize("first_run", [(), ("--columns", "absent")], ids=["done", "failed"])
def test_a_file_of_the_users_among_the_results_is_kept(ltmr, first_run, n_rows):
    frame, *_ = write_parts(".csv", (60, 60)).values()
    assert ltmr(*FIT, *HERE, *first_run).status == 2 * bool(first_run)
    Path("out/c.csv").write_text("mine")
    frame[:n_rows].to_csv("parts/c.csv", index=False)
    run = ltmr(*FIT, *HERE)
    assert run.status == 2 and "c.csv" in run.err
    assert Path("out/c.csv").read_text() == "mine"


def test_two_months_are_never_mixed(ltmr):
    frame, *_ = write_parts(".csv", (60, 60)).values()
    ltmr(*FIT, *HERE, "--save", "work.ltmr")
    july = contents("out")
    Path("august/year=0").mkdir(parents=True)
    frame[:9].to_csv("august/year=0/p0.csv", index=False)
    assign = ("assign", "work.ltmr", "august", "-o", "out", *HERE)
    run = ltmr(*assign)
    assert run.status == 2 and "p1.csv" in run.err and contents("out") == july
    Path("august/year=1").mkdir()
    Path("august/year=1/p1.csv").write_text("z\n1\n2\n")
    assert ltmr(*assign).status == 1
    assert [len(read(path)) for path in Path("out").rglob("p*")] == [9]


def test_linked_and_suffixless_parts_are_read_once(ltmr):
    frame, *_ = write_parts(sizes=(60, 60)).values()
    Path("elsewhere").mkdir()
    frame[:20].to_parquet("elsewhere/000001_0")
    frame[20:30].to_csv("parts/000002_0", index=False)
    for link, target in {
        "more": "../elsewhere",
        "latest": "year=1",
        "loop": ".",
        "up": "..",
    }.items():
        Path("parts", link).symlink_to(target)
    run = ltmr(*FIT, *HERE)
    assert run.status == 0 and "all 150 rows in 4 parts" in run.err
    assert len(pd.read_parquet("out/more/000001_0")) == 20
    assert Path("out/year=1/p1.parquet").exists()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("more.jsonl", "more.jsonl"),
        ("_delta_log/0.json", "Delta Lake"),
        (".hoodie/1.commit", "Hudi"),
    ],
)
def test_a_folder_whose_rows_cannot_all_be_told_is_refused(ltmr, name, cause):
    write_parts(sizes=(60,))
    Path("parts", name).parent.mkdir(exist_ok=True)
    Path("parts", name).write_text("{}")
    run = ltmr(*FIT, *HERE)
    assert run.status == 2 and cause in run.err
    assert (ltmr("cluster", "parts/year=0", "--describe", *HERE).status == 2) == ("/" in name)


@pytest.mark.parametrize("wider", [0, 1])
def test_a_column_that_only_some_parts_have_is_named_and_can_be_left_out(ltmr, wider):
    name, frame = list(write_parts(sizes=(60, 60)).items())[wider]
    frame.assign(note="a").to_parquet("parts" / name)
    run = ltmr(*FIT, *HERE)
    assert run.status == 1 and "'note'" in run.err.splitlines()[-1]
    assert "only 1 of the 2 parts" in run.err
    run = ltmr(*FIT, *HERE, "--exclude", "note")
    assert run.status == 0 and "all 120 rows" in run.err
    assert "note" in read("out" / name)


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_files(ltmr):
    distributed = pytest.importorskip("distributed")
    frames = write_parts(sizes=[400] * 24)
    ltmr(*FIT, *HERE)
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        victim, n_done = min(client.run(os.getpid).values()), []

        def kill_once_labelling_has_begun():
            deadline = time.monotonic() + 120
            while not any(Path("far").rglob("p*")) and time.monotonic() < deadline:
                time.sleep(0.005)
            os.kill(victim, signal.SIGTERM if os.name == "nt" else signal.SIGKILL)
            n_done.append(len(list(Path("far").rglob("p*"))))

        (killer := threading.Thread(target=kill_once_labelling_has_begun)).start()
        run = ltmr(*FIT[:-1], "far", "--scheduler", cluster.scheduler_address)
        killer.join()
    assert run.status == 0, run.err
    assert 0 < n_done[0] < len(frames)
    assert contents("far") == contents("out")
    assert not list(Path("far").rglob("*.part"))
    labels = np.concatenate([read("far" / name)["cluster"] for name in frames])
    assert adjusted_rand_index(np.repeat(np.arange(24) % 3, 400), labels) == 1
