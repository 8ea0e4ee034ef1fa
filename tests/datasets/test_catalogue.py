import subprocess
import sys

import numpy as np
import pytest

from ltmr_core import InputError
from ltmr_core.datasets import NOISE_LEVELS, SAMPLES, load_sample, noisy_crescents
from ltmr_core.settings import Settings
from scripts.write_sample_data import FOLDER, KEYS, sample_csv

GENERATED = [key for key, sample in SAMPLES.items() if sample.adjustable]


@pytest.mark.parametrize("key", GENERATED)
def test_generators_honour_size_seed_and_noise(key):
    sample = SAMPLES[key]
    drawn = load_sample(key, 103, seed=4)
    assert drawn.points.shape == (103, 2)
    assert set(drawn.labels) == set(load_sample(key).labels)
    assert np.array_equal(drawn.points, load_sample(key, 103, seed=4).points)
    assert not np.allclose(drawn.points, load_sample(key, 103, seed=5).points)
    shift = load_sample(key, noise=0.1).points - load_sample(key, noise=0).points
    assert shift.std() == pytest.approx(0.1, rel=0.1)
    assert 0 <= sample.default_noise < sample.max_noise
    Settings(**sample.suggested)


@pytest.mark.parametrize(("key", "shape", "k"), [("iris", (150, 4), 3), ("digits", (1797, 64), 10)])
def test_measured_samples_name_their_columns_and_classes(key, shape, k):
    sample = load_sample(key, 20, noise=1)
    assert sample.points.shape == shape
    assert (len(sample.feature_names), len(sample.class_names)) == (shape[1], k)


def test_the_noise_levels_blur_the_same_five_equal_crescents():
    clean = load_sample("crescents", noise=0)
    for level, noise in enumerate(NOISE_LEVELS, start=1):
        noisy = noisy_crescents(level)
        assert np.bincount(noisy.labels).tolist() == [100] * 5
        assert (noisy.points - clean.points).std() == pytest.approx(noise, rel=0.1)


def test_the_default_sample_and_its_scores_need_no_scikit_learn():
    code = (
        "import sys, ltmr_core.metrics, ltmr_core.datasets as d; d.load_sample();"
        "sys.exit('sklearn' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=FOLDER.parent).returncode == 0


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda: load_sample("bananas"), "Unknown sample"),
        (lambda: load_sample("blob-grid", 49), "at least 50"),
        (lambda: load_sample("moons", 10.5), "whole number of points"),
        (lambda: load_sample("moons", noise=float("nan")), "noise"),
        (lambda: load_sample("moons", seed=-1), "seed"),
        (lambda: noisy_crescents(0), "1 to 8"),
    ],
)
def test_bad_requests_name_the_cause(ask, cause):
    with pytest.raises(InputError, match=cause):
        ask()


@pytest.mark.parametrize("key", KEYS)
def test_sample_files_are_current(key):
    written = (FOLDER / f"{key}.csv").read_text(encoding="utf-8")
    assert written == sample_csv(key), "run: python -m scripts.write_sample_data"
