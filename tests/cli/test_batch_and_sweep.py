import os
import signal
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from ltmr_core import pipeline
from ltmr_core.cli import batch
from ltmr_core.cli.folders import RECORD_NAME

QUICK = ("-K", 10)
BATCH = ("batch", "in", "-o", "out", "--workers", 1, *QUICK)
GRID = ("--delta", "0.1,0.3", "--n-neighbors", 8, 12, *QUICK)


@pytest.fixture
def folder(write_points, tmp_path):
    for seed, name in enumerate(["a.csv", "a.txt", "more/b.csv"]):
        write_points(f"in/{name}", seed=seed)
    (tmp_path / "in/README.md").write_text("Not data")


def contents(folder):
    files = [path for path in Path(folder).rglob("*") if path.is_file()]
    return {p.relative_to(folder): p.read_bytes() for p in files if p.name != RECORD_NAME}


def test_batch_equals_the_single_commands_and_lists_failures(ltmr, folder):
    Path("in/a.bad").write_text("")
    halves = np.repeat([[0, 255]], 40, axis=0).repeat(30, axis=1).astype(np.uint8)
    Image.fromarray(halves).save("in/halves.png")
    run = ltmr(*BATCH)
    assert run.status == 1
    assert "[5/5]" in run.err
    assert run.err.splitlines()[-1].startswith("Failed: a.bad: The file is empty")
    for name in ("a.csv", "a.txt", "more/b.csv"):
        single = ltmr("cluster", f"in/{name}", *QUICK).out
        assert Path(f"out/{name}.clusters.csv").read_text() == single
    ltmr("segment", "in/halves.png", "-o", "labels.png", *QUICK)
    assert Path("out/halves.png.segments.png").read_bytes() == Path("labels.png").read_bytes()
    summary = pd.read_csv("out/summary.csv", index_col="file")
    assert summary.index[summary["error"].notna()].tolist() == ["a.bad"]


def test_resumes_after_an_interruption(ltmr, folder, monkeypatch):
    cluster_file = batch.cluster_file

    def interrupt_at_the_last(file, *rest):
        if file.name == "b.csv":
            raise KeyboardInterrupt
        return cluster_file(file, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(batch, "cluster_file", interrupt_at_the_last)
        assert ltmr(*BATCH).status == 130
    with Path("out", RECORD_NAME).open("a") as record:
        record.write('{"output": "more/b.c')
    assert "3 of 3 done (2 from an earlier run)" in ltmr(*BATCH).err
    ltmr(*BATCH, "-o", "fresh")
    assert contents("out") == contents("fresh")


def test_a_change_is_not_mistaken_for_done(ltmr, folder, write_points):
    ltmr(*BATCH)
    assert ltmr(*BATCH).err.count("already done") == 3
    write_points("in/a.csv", seed=9)
    Path("out/a.txt.clusters.csv").unlink()
    assert ltmr(*BATCH).err.count("already done") == 1
    for change in (["--delta", 0.2], ["--delta", 0.2, "--scale", "range"]):
        assert "already done" not in ltmr(*BATCH, *change).err


def test_other_files_in_the_results_folder_are_safe(ltmr, folder):
    assert "mixed with the inputs" in ltmr(*BATCH, "-o", "in").err
    Path("out").mkdir()
    Path("out/summary.csv").write_text("mine")
    assert ltmr(*BATCH).status == 2
    Path("out", RECORD_NAME).write_text('{"format": "ltmr-record", "version": 2}\n')
    assert "newer" in ltmr(*BATCH).err
    assert Path("out/summary.csv").read_text() == "mine"


@pytest.mark.parametrize("name", ["a.csv.clusters.csv", "c.csv.clusters.csv", "summary.csv"])
def test_a_batch_replaces_no_file_that_the_user_wrote_or_changed(ltmr, folder, write_points, name):
    ltmr(*BATCH)
    write_points("in/c.csv")
    with Path("out", name).open("a") as file:
        file.write("my note")
    before = contents("out")
    for _ in range(2):
        run = ltmr(*BATCH, "--n-clusters", 3)
        assert run.status == 2 and name in run.err
    assert contents("out") == before


def test_a_folder_whose_record_lacks_the_summary_resumes(ltmr, folder):
    ltmr(*BATCH)
    record = Path("out", RECORD_NAME)
    record.write_text("".join(record.read_text().splitlines(keepends=True)[:-1]))
    assert "summary" not in record.read_text()
    assert "3 of 3 done (3 from an earlier run)" in ltmr(*BATCH).err


def test_sweep_shares_spectra_and_equals_single_runs(ltmr, write_points, monkeypatch):
    write_points(sample="blobs")
    spectra, compute = [], pipeline.compute_spectrum
    monkeypatch.setattr(
        pipeline, "compute_spectrum", lambda *a, **k: spectra.append(a) or compute(*a, **k)
    )
    sweep = ("sweep", "points.csv", "-o", "out", "--workers", 1, *GRID)
    assert ltmr(*sweep).status == 0
    summary = pd.read_csv("out/summary.csv")
    assert (len(summary), len(spectra)) == (4, 2)
    for row in summary.itertuples():
        options = ("--delta", row.delta, "--n-neighbors", row.n_neighbors, *QUICK)
        assert Path("out", row.output).read_text() == ltmr("cluster", "points.csv", *options).out
    spectra.clear()
    assert "6 of 6 done (4 from an earlier run)" in ltmr(*sweep, "--n-neighbors", 9).err
    assert len(spectra) == 1


def test_sweep_checks_the_whole_grid_first(ltmr, write_points):
    write_points()
    assert ltmr("sweep", "points.csv", "-o", "out", "--delta", "0.1,7").status == 2
    assert not Path("out").exists()


def test_local_processes_equal_the_serial_run(ltmr, folder):
    ltmr(*BATCH)
    assert ltmr(*BATCH, "-o", "parallel", "--workers", 2).status == 0
    assert contents("parallel") == contents("out")


@pytest.mark.skipif(os.name != "posix", reason="stops and kills a process")
def test_dask_equals_the_serial_run_though_a_worker_is_lost(ltmr, folder):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    lost = []

    def kill_a_busy_worker():
        deadline = time.monotonic() + 60
        while not lost and time.monotonic() < deadline:
            for nanny in cluster.workers.values():
                if cluster.scheduler.workers[nanny.worker_address].processing:
                    lost.append(nanny.worker_address)
                    os.kill(nanny.pid, signal.SIGKILL)
                    break
            time.sleep(0.005)

    with cluster:
        cluster.wait_for_workers(2)
        killer = threading.Thread(target=kill_a_busy_worker)
        killer.start()
        on_dask = ("--scheduler", cluster.scheduler_address)
        assert ltmr("batch", "in", "-o", "dask", *QUICK, *on_dask).status == 0
        killer.join()
        assert lost[0] not in cluster.scheduler.workers
        assert ltmr("sweep", "in/a.csv", "-o", "dask-grid", *GRID, *on_dask).status == 0
    ltmr(*BATCH)
    ltmr("sweep", "in/a.csv", "-o", "grid", *GRID, "--workers", 1)
    assert contents("dask") == contents("out")
    assert contents("dask-grid") == contents("grid")


def test_names_that_leave_no_room_for_an_ending(ltmr, write_points):
    for last in "ab":
        write_points(f"in/{'é' * 122}{last}.csv")  # 249 bytes
    assert ltmr(*BATCH).status == 0
    outputs = set(pd.read_csv("out/summary.csv")["output"])
    assert len(outputs) == 2 and all(Path("out", name).is_file() for name in outputs)
    assert ltmr(*BATCH).err.count(": already done") == 2
