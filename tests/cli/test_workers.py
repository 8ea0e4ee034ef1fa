import operator
import os
import socket

import pytest

from ltmr_core import InputError
from ltmr_core.cli.jobs import workers
from ltmr_core.cli.jobs.workers import Job, open_workers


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
