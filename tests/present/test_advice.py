from dataclasses import replace

import numpy as np
import pandas as pd

from ltmr_core.features.prepared import SampleChoice, sample_dataset
from ltmr_core.io import ReadOptions, read_data
from ltmr_core.pipeline import analyse
from ltmr_core.present.advice import advise
from ltmr_core.settings import Settings


def advice_for(dataset, settings):
    return {advice.key: advice for advice in advise(dataset, analyse(dataset.values, settings))}


def from_table(frame, **options):
    options = ReadOptions(**{"scale": "none", **options})
    table = read_data(frame.to_csv(index=False).encode(), options=options)
    return table


def test_the_default_sample_needs_no_advice():
    assert not advice_for(sample_dataset(SampleChoice()), Settings())


def test_the_splinters_of_naive_rounding_are_no_reason_to_raise_k():
    dataset = sample_dataset(SampleChoice("noisy-crescents"))
    analysis = analyse(dataset.values, Settings(method="naive2", similarity="gaussian", sigma=0.2))
    assert analysis.clustering.n_clusters > 20
    assert "eigenvectors" not in [advice.key for advice in advise(dataset, analysis)]


def test_following_advice_on_settings_ends_it():
    discs = sample_dataset(SampleChoice("six-discs", 240))
    for key, settings in (
        ("eigenvectors", Settings(n_eigenvectors=8, method="paper")),
        ("fragments", Settings(n_neighbors=1)),
    ):
        remedy = advice_for(discs, settings)[key].settings
        assert not advice_for(discs, replace(settings, **remedy))


def test_following_advice_on_the_table_ends_it():
    values = np.random.default_rng(0).normal(size=(80, 3)) * (1, 500, 1)
    frame, settings = (
        pd.DataFrame(values, columns=["age", "income", "height"]),
        Settings(n_eigenvectors=20),
    )
    found = advice_for(from_table(frame), settings)
    assert "income" in found["scale"].problem
    mended = from_table(frame, **found["scale"].reading)
    assert "scale" not in advice_for(mended, settings)
