import operator
import os
import socket
import time
from functools import partial

import psutil
import pytest

from ltmr_core import InputError
from ltmr_core.cli import workers
from ltmr_core.cli.parser import build_parser
from ltmr_core.cli.workers import open_workers

ON_LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "processes": False,
    "protocol": "tcp://",
}


def workers_of(*flags):
    return open_workers(build_parser().parse_args(["batch", "a", "-o", "b", *map(str, flags)]))


def test_a_process_that_dies_fails_only_its_own_job():
    jobs = [("dies", partial(os._exit, 1)), *((n, partial(operator.neg, n)) for n in range(4))]
    with workers_of("--workers", 2) as pool:
        results = dict(pool.run(jobs))
    assert "process died" in str(results.pop("dies"))
    assert results == {0: 0, 1: -1, 2: -2, 3: -3}


def test_an_interruption_stops_the_busy_workers():
    jobs = [("slow", partial(time.sleep, 600)), ("quick", partial(os.getpid))]
    before = set(psutil.Process().children())
    with pytest.raises(KeyboardInterrupt), workers_of("--workers", 2) as pool:
        next(pool.run(jobs))
        raise KeyboardInterrupt
    assert set(psutil.Process().children()) <= before


def test_an_absent_scheduler_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:  # ours, and not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask"), workers_of("--scheduler", address):
            pass


def test_a_lost_scheduler_ends_the_run_instead_of_hanging():
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(n_workers=0, **ON_LOOPBACK)

    def jobs():
        yield "one", partial(abs, 1)
        cluster.close()

    with (
        cluster,
        workers_of("--scheduler", cluster.scheduler_address) as pool,
        pytest.raises(InputError, match="scheduler was lost"),
    ):
        list(pool.run(jobs()))


def test_a_cluster_that_loses_its_workers_says_so_and_gives_up(monkeypatch, capsys):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "_CHECK_SECONDS", 0.05)
    with (
        distributed.LocalCluster(n_workers=1, **ON_LOOPBACK) as cluster,
        workers_of("--scheduler", cluster.scheduler_address, "--wait", 0.2) as pool,
    ):
        assert dict(pool.run([("one", partial(abs, -1))])) == {"one": 1}
        cluster.scale(0)
        cluster.sync(cluster._correct_state)
        with pytest.raises(InputError, match=r"no workers for 0\.2 s"):
            list(pool.run([("two", partial(abs, -2))]))
    assert capsys.readouterr().err.count("has no workers. Waiting") == 1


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
    assert "has no workers" in stopped.err and "same command again" in stopped.err
    assert "2 of 2 done (1 from an earlier run)" in ltmr(*batch, "--workers", 1).err
