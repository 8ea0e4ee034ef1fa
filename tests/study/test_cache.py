import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from ltmr_core.cache import MIN_ENTRIES, Cache
from ltmr_core.features.prepared import Prepared
from ltmr_core.pipeline import analyse
from ltmr_core.progress import watching
from ltmr_core.settings import Settings

CACHE = Cache()


def analysis_of(dataset, settings):
    return analyse(dataset.values, settings, cache=CACHE, key=dataset.key)


def test_the_least_recently_used_goes_when_the_bytes_run_out():
    cache = Cache(max_bytes=15_000, max_entries=100)
    for key in range(30):
        cache.get("wanted", lambda: np.zeros(1_000, np.uint8))
        cache.get(key, lambda: {"rows": [np.zeros(1_000, np.uint8)]})
    assert cache.n_bytes == 15_000
    assert "wanted" in cache
    assert [key for key in range(30) if key in cache] == list(range(16, 30))


def test_shared_arrays_count_once_and_entries_are_bounded():
    cache, shared = Cache(max_bytes=10**9, max_entries=MIN_ENTRIES), np.zeros(1_000)
    for key in range(20):
        cache.get(key, lambda: shared[1:])
    assert cache.n_bytes == shared.nbytes
    assert sum(key in cache for key in range(20)) == MIN_ENTRIES


@pytest.mark.parametrize("abandoned", [False, True])
def test_a_second_visitor_waits_for_the_first_or_takes_over(abandoned):
    cache, working, waiting = Cache(10**6, 10), threading.Event(), threading.Event()

    def first():
        working.set()
        assert waiting.wait(30)
        if abandoned:
            raise InterruptedError
        return "first"

    with ThreadPoolExecutor(1) as pool:
        pool.submit(cache.get, "key", first)
        assert working.wait(30)
        with watching(lambda _: waiting.set()):
            assert cache.get("key", lambda: "second") == ("second" if abandoned else "first")


def test_each_stage_is_redone_only_for_its_own_inputs():
    dataset = Prepared.of("points", np.random.default_rng(71).normal(size=(120, 2)))
    settings = Settings(n_eigenvectors=20)
    first = analysis_of(dataset, settings)
    assert analysis_of(dataset, settings).clustering is first.clustering
    assert analysis_of(dataset, replace(settings, delta=0.3)).spectrum is first.spectrum
    assert analysis_of(dataset, replace(settings, n_neighbors=5)).graph is not first.graph
    fewer = analysis_of(dataset, replace(settings, n_eigenvectors=10))
    assert fewer.graph is first.graph
    direct = analyse(dataset.values, fewer.settings)
    np.testing.assert_array_equal(fewer.bits.matrix, direct.bits.matrix)


def test_earlier_settings_do_not_change_the_labels_even_with_repeated_eigenvalues():
    angles = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    ring = Prepared.of("ring", np.c_[np.cos(angles), np.sin(angles)])
    analysis_of(ring, Settings(similarity="knn", n_eigenvectors=20))
    settings = Settings(similarity="knn", n_eigenvectors=8)
    direct = analyse(ring.values, settings)
    np.testing.assert_array_equal(
        analysis_of(ring, settings).clustering.labels, direct.clustering.labels
    )
