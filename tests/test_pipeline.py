import pickle
from dataclasses import replace

import numpy as np
import pytest

from ltmr_core import pipeline
from ltmr_core.cache import Cache
from ltmr_core.datasets import load_sample
from ltmr_core.pipeline import Analysis, analyse
from ltmr_core.settings import Settings

POINTS = load_sample("blobs", 200).points
CHANGES = [
    {"delta": 0.3},
    {"n_eigenvectors": 9},
    {"n_neighbors": 5},
    {"n_clusters": 7},
    {"random_state": 3},
    {"laplacian": "unnormalized"},
    {"similarity": "gaussian"},
    {"method": "eigengap"},
]


@pytest.mark.parametrize("method", ["refined", "containment", "paper", "naive2"])
def test_a_shared_cache_gives_what_a_fresh_run_gives(method):
    first = analyse(POINTS, Settings(method=method, n_eigenvectors=16))
    for change in CHANGES:
        kept = first.with_settings(**change)
        fresh = analyse(POINTS, kept.settings)
        assert np.array_equal(kept.clustering.labels, fresh.clustering.labels), change
        assert np.allclose(kept.spectrum.values, fresh.spectrum.values), change


def test_stages_are_shared_by_key_and_only_under_the_settings_that_they_read():
    cache = Cache()
    one, same = (Analysis(POINTS, Settings(), cache=cache, key="blobs") for _ in range(2))
    assert one.clustering is same.clustering
    assert one.with_settings(delta=0.3).spectrum is one.spectrum
    assert one.at_level(3).hierarchy is one.with_settings(n_clusters=5).hierarchy
    assert one.with_settings(n_neighbors=5).graph is not one.graph
    unnamed = [Analysis(POINTS[:n], Settings(), cache=cache).graph.n_points for n in (50, 60)]
    assert unnamed == [50, 60]


@pytest.mark.parametrize("method", ["refined", "containment", "naive2"])
def test_settings_that_are_not_in_use_change_nothing(method):
    settings = Settings(method=method, n_eigenvectors=16)
    others = {"delta": 0.6, "n_eigenvectors": 9, "laplacian": "unnormalized", "random_state": 3}
    others |= {"sigma": 9, "epsilon": 9}
    unused = {name: value for name, value in others.items() if name not in settings.in_use()}
    assert ("delta" in unused) == (method == "refined")
    one, other = (analyse(POINTS, each) for each in (settings, replace(settings, **unused)))
    assert np.array_equal(one.clustering.confidence, other.clustering.confidence)


def test_a_larger_spectrum_spares_the_solve(monkeypatch):
    larger, direct = Analysis(POINTS, Settings()), Analysis(POINTS, Settings(n_eigenvectors=9))
    expected, _ = direct.spectrum.vectors, larger.spectrum
    monkeypatch.setattr(pipeline, "compute_spectrum", None)
    np.testing.assert_allclose(larger.using(direct.settings).spectrum.vectors, expected, atol=1e-7)


def test_a_copy_goes_on_where_the_original_was():
    copy = pickle.loads(pickle.dumps(analyse(POINTS, Settings())))
    assert copy.at_level(6).clustering.n_clusters == 6
