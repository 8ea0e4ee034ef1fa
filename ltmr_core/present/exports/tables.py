"""Every number behind a result, as tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ltmr_core.arrays import Ints
from ltmr_core.pipeline import Analysis
from ltmr_core.present.explore.explored_data import ExploredData
from ltmr_core.rounding.binarize import BinaryVectors
from ltmr_core.rounding.candidates import Candidate
from ltmr_core.rounding.clustering import Clustering
from ltmr_core.spectrum import Spectrum


def input_table(dataset: ExploredData) -> pd.DataFrame:
    """The data as it came, with any rows that could not be clustered."""
    if dataset.reading is not None:
        return dataset.reading.result.frame
    table = pd.DataFrame(dataset.data, columns=list(dataset.column_names))
    return table if dataset.truth is None else table.assign(label=dataset.truth)


def clustered_table(
    dataset: ExploredData, clustering: Clustering, rows: Ints | None = None
) -> pd.DataFrame:
    """The input with confidence and cluster columns: all of it, or the points in `rows`."""
    confidence = np.round(clustering.confidence.astype(float), 4)
    if dataset.reading is not None:
        table = dataset.reading.result.with_clusters(clustering.labels, confidence)
    else:
        table = input_table(dataset).assign(confidence=confidence, cluster=clustering.labels)
    return table if rows is None else table.iloc[dataset.row_numbers[rows] - 1]


def eigenvector_table(dataset: ExploredData, spectrum: Spectrum) -> pd.DataFrame:
    names = [f"e{index + 1}" for index in range(spectrum.n_eigenvectors)]
    return _by_point(dataset, spectrum.vectors, names)


def eigenvalue_table(spectrum: Spectrum) -> pd.DataFrame:
    numbers = np.arange(1, spectrum.n_eigenvectors + 1)
    return pd.DataFrame({"eigenvector": numbers, "eigenvalue": spectrum.values})


def bits_table(dataset: ExploredData, bits: BinaryVectors) -> pd.DataFrame:
    names = [f"e{index + 1}{sign}" for index in range(bits.n_eigenvectors) for sign in "+-"]
    return _by_point(dataset, bits.matrix.astype(np.uint8), names)


def score_table(candidates: Mapping[int, Candidate]) -> pd.DataFrame:
    """A row for each q. `spill` is the share of the secondary marks outside their clusters."""
    return pd.DataFrame(
        {
            "q": q,
            "clusters": candidate.n_clusters,
            "bic": candidate.bic,
            "log_likelihood": candidate.tree.log_likelihood,
            "penalty": candidate.tree.penalty,
            "parameters": candidate.tree.n_parameters,
            "spill": candidate.tree.misfit,
        }
        for q, candidate in candidates.items()
    )


def cluster_table(analysis: Analysis) -> pd.DataFrame:
    labels = analysis.clustering.labels
    sizes = np.bincount(labels)
    confidence = np.bincount(labels, analysis.clustering.confidence) / np.maximum(sizes, 1)
    return pd.DataFrame(
        {"cluster": np.arange(len(sizes)), "points": sizes, "mean_confidence": confidence}
    )


def _by_point(dataset: ExploredData, values: Any, names: list[str]) -> pd.DataFrame:
    table = pd.DataFrame(values, columns=names, copy=False)
    table.insert(0, "row", dataset.row_numbers)
    if dataset.names is not None:
        table.insert(1, "name", dataset.names)
    return table
