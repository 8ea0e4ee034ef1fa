"""Data to cluster, with all that is known about it."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ltmr_core.datasets import DEFAULT_SAMPLE, SAMPLES, load_sample


@dataclass(frozen=True)
class SampleChoice:
    """The arguments of `load_sample`. None means the sample's own default."""

    key: str = DEFAULT_SAMPLE
    n_points: int | None = None
    noise: float | None = None
    seed: int = 0


@dataclass(frozen=True, eq=False)
class ExploredData:
    name: str  # may be a user's text
    data: Any  # points (n_points, n_features), or a graph's similarity matrix
    feature_names: tuple[str, ...] = ()
    truth: NDArray[Any] | None = None  # (n_points,), numbers or text
    names: NDArray[Any] | None = None  # (n_points,)
    is_graph: bool = False
    sample: SampleChoice | None = None
    remarks: tuple[str, ...] = ()

    @property
    def n_points(self) -> int:
        return int(self.data.shape[0])

    @cached_property
    def key(self) -> str:
        """A digest of every number in `data`, for caches."""
        if sparse.issparse(self.data):
            matrix = sparse.csr_array(self.data)
            return digest(matrix.data, matrix.indices, matrix.indptr)
        return digest(self.data)


def digest(*arrays: NDArray[Any]) -> str:
    """Tells numeric arrays apart by shape, type and whole content."""
    hasher = hashlib.sha256()
    for array in arrays:
        hasher.update(f"{array.shape}{array.dtype}".encode())
        hasher.update(np.ascontiguousarray(array).data)
    return hasher.hexdigest()


def sample_dataset(choice: SampleChoice) -> ExploredData:
    sample = load_sample(choice.key, choice.n_points, noise=choice.noise, seed=choice.seed)
    names = sample.class_names
    truth = sample.labels if names is None else np.asarray(names)[sample.labels]
    title = SAMPLES[choice.key].title
    return ExploredData(title, sample.points, tuple(sample.feature_names), truth, sample=choice)
