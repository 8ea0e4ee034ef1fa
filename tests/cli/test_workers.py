import operator
import os
import socket

import pytest

from ltmr_core import InputError
from ltmr_core.cli import workers
from ltmr_core.cli.workers import Job, open_workers

ON_LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "processes": False,
    "protocol": "tcp://",
}


def test_a_process_that_dies_fails_only_its_own_job():
    results, failures = [], []
    calls = [(os._exit, (1,)), *((operator.neg, (number,)) for number in range(4))]
    with open_workers(2, None) as pool:
        pool.run(Job(*call, results.append, failures.append) for call in calls)
    assert sorted(results) == [-3, -2, -1, 0]
    assert len(failures) == 1
    assert "process died" in failures[0]


def test_an_absent_scheduler_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:  # ours, and not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler"), open_workers(None, address):
            pass


def test_a_lost_scheduler_ends_the_run_instead_of_hanging():
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )

    def jobs():
        yield Job(abs, (1,), print, print)
        cluster.close()

    with cluster, open_workers(None, cluster.scheduler_address) as pool:
        assert "no workers yet" in pool.describe()
        with pytest.raises(InputError, match="scheduler was lost"):
            pool.run(jobs())


def test_a_cluster_that_loses_its_workers_says_so_and_gives_up(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_CHECK_SECONDS", 0.05)
    results, told = [], []

    def dismiss_workers(result):
        results.append(result)
        cluster.scale(0)
        cluster.sync(cluster._correct_state)
        return [Job(abs, (-2,), results.append, results.append)]

    with (
        distributed.LocalCluster(n_workers=1, **ON_LOOPBACK) as cluster,
        open_workers(None, cluster.scheduler_address, patience=0.2, tell=told.append) as pool,
        pytest.raises(InputError, match=r"no workers for 0\.2 s"),
    ):
        pool.run([Job(abs, (-1,), dismiss_workers, results.append)])
    assert results == [1]
    assert len(told) == 1 and "no workers left" in told[0]


def test_a_batch_that_found_no_workers_is_resumed(ltmr, tmp_path):
    distributed = pytest.importorskip("distributed")
    folder = tmp_path / "inputs"
    folder.mkdir()
    batch = ("batch", folder, "-o", tmp_path / "results")
    (folder / "a.csv").write_text("x,y\n" + "".join(f"{i / 7},{i * i % 11}\n" for i in range(30)))
    assert ltmr(*batch, "--workers", 1).status == 0
    (folder / "b.csv").write_text((folder / "a.csv").read_text())
    with distributed.LocalCluster(n_workers=0, **ON_LOOPBACK) as cluster:
        stopped = ltmr(*batch, "--scheduler", cluster.scheduler_address, "--wait", 0)
    assert stopped.status == 2
    assert "no workers yet" in stopped.err and "same command again" in stopped.err
    assert "2 of 2 done (1 from an earlier run)" in ltmr(*batch, "--workers", 1).err
