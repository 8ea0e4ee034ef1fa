"""What a lesson works with: its data or the reader's, and the explorer's own stages."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from string import ascii_uppercase
from typing import Any

import numpy as np

from ltmr_core.arrays import Floats, Ints, thin
from ltmr_core.cache import Cache
from ltmr_core.data.picture import Picture
from ltmr_core.errors import InputError
from ltmr_core.features.prepared import Prepared, SampleChoice, sample_dataset
from ltmr_core.graph import SimilarityGraph
from ltmr_core.ltm.binarize import BinaryVectors
from ltmr_core.pipeline import Analysis
from ltmr_core.settings import Settings
from ltmr_core.spectrum import Spectrum

# What of a reader's data a lesson can draw and recompute while a slider moves.
FEWEST_POINTS, MOST_POINTS, MOST_NODES = 20, 1_500, 5_000
MOST_CLUSTERS = 15  # fewer than the points, so that there is always a secondary eigenvector
FAINT_LINK = 0.01


@dataclass(frozen=True, eq=False)
class Subject:
    """Data with its true clusters, and the settings to study it under."""

    dataset: Prepared
    truth: Ints  # (n_points,), 0, 1, …
    places: Floats  # (n_points, 2), where to draw each point
    settings: Settings = field(default_factory=Settings)

    @property
    def n_clusters(self) -> int:
        return int(self.truth.max()) + 1

    def using(self, **settings: Any) -> "Subject":
        return replace(self, settings=replace(self.settings, **settings))

    def with_neighbours(self, k: int) -> "Subject":
        """Under the paper's k-NN similarity, unless the data is a graph already."""
        return self if self.dataset.is_graph else self.using(similarity="knn", n_neighbors=k)


@dataclass(frozen=True, eq=False)
class Lab:
    """Runs the stages, through its cache, and holds any data of the reader's."""

    cache: Cache = field(default_factory=Cache)
    own: Subject | None = None
    own_picture: Picture | None = None

    @property
    def has_own(self) -> bool:
        return self.own is not None or self.own_picture is not None

    def graph(self, subject: Subject) -> SimilarityGraph:
        return self.analysis(subject).graph

    def spectrum(self, subject: Subject) -> Spectrum:
        return self.analysis(subject).spectrum

    def bits(self, subject: Subject) -> BinaryVectors:
        return self.analysis(subject).bits

    def analysis(self, subject: Subject) -> Analysis:
        dataset = subject.dataset
        return Analysis(dataset.values, subject.settings, cache=self.cache, key=dataset.key)

    def key_of(self, subject: Subject) -> tuple[Hashable, bytes]:
        """For `remember`: what stands for the subject's graph and its true clusters."""
        return self.analysis(subject).graph_key, subject.truth.tobytes()

    def remember(self, key: Hashable, compute: Callable[[], Any]) -> Any:
        return self.cache.get(key, compute)


def sample(key: str, n_points: int, *, noise: float | None = None) -> Subject:
    """One of the explorer's samples."""
    dataset = sample_dataset(SampleChoice(key, n_points, noise))
    return Subject(dataset, np.asarray(dataset.truth), dataset.values)


def made_up(name: str, points: Floats, truth: Ints) -> Subject:
    return Subject(Prepared.of(name, points, ("x", "y"), truth), truth, points)


def as_graph(subject: Subject, matrix: Any) -> Subject:
    """The same points, linked by a similarity matrix of the lesson's own."""
    old, demands = subject.dataset, {"similarity": "precomputed"}
    dataset = Prepared.of(old.name, matrix, (), subject.truth, old.names, graph_settings=demands)
    return replace(subject, dataset=dataset).using(**demands)


def lettered(name: str, places: Floats, similarity: Floats, groups: Ints) -> Subject:
    """A graph that is small enough to call its points A, B, …"""
    points = Prepared.of(name, places, names=np.array(list(ascii_uppercase[: len(places)])))
    return as_graph(Subject(points, groups, places), similarity).using(n_eigenvectors=8)


def linking(pairs: Iterable[str], n_points: int) -> Floats:
    """The similarity matrix of links such as "AB".

    >>> linking(["AC"], 3).tolist()
    [[0.0, 0.0, 1.0], [0.0, 0.0, 0.0], [1.0, 0.0, 0.0]]
    """
    matrix = np.zeros((n_points, n_points))
    for pair in pairs:
        i, j = map(ascii_uppercase.index, pair)
        matrix[i, j] = matrix[j, i] = 1
    return matrix


def without_faint_links(lab: Lab, subject: Subject) -> Subject:
    """The Gaussian similarity is never quite 0, so pieces show only without its faintest links."""
    graph = lab.graph(subject)
    matrix = graph.matrix[graph.node_of_point][:, graph.node_of_point]
    matrix.data[matrix.data < FAINT_LINK] = 0
    matrix.eliminate_zeros()
    return as_graph(subject, matrix)


def own_subject(dataset: Prepared, settings: Settings, truth: Ints, places: Floats) -> Subject:
    """A reader's data, thinned to a size that lessons can follow live."""
    if dataset.is_graph and dataset.n_points > MOST_NODES:
        raise InputError(
            f"The lessons take graphs of up to {MOST_NODES:,} points, and yours has "
            f"{dataset.n_points:,}. Load a smaller one in Explore."
        )
    rows = thin(dataset.n_points, MOST_NODES if dataset.is_graph else MOST_POINTS)
    count = len(rows) if dataset.is_graph else len(np.unique(dataset.values[rows], axis=0))
    if count < FEWEST_POINTS:
        raise InputError(
            f"The lessons need at least {FEWEST_POINTS} different points, and your data has "
            f"{count}. Load other data in Explore."
        )
    classes, codes = np.unique(truth[rows], return_inverse=True)
    if not 2 <= len(classes) <= MOST_CLUSTERS:
        raise InputError(
            f"The lessons need from 2 to {MOST_CLUSTERS} clusters, and your data has "
            f"{len(classes):,}. Choose other labels, or a number of clusters, in Explore."
        )
    if len(rows) < dataset.n_points:
        names = None if dataset.names is None else dataset.names[rows]
        name = f"{dataset.name} ({len(rows):,} of its points)"
        dataset = Prepared.of(name, dataset.values[rows], dataset.features, codes, names)
    # The lessons look well past the primary eigenvectors, and always let the method find k.
    n_vectors = max(settings.n_eigenvectors, Settings.n_eigenvectors)
    settings = replace(settings, method="paper", n_clusters=None, n_eigenvectors=n_vectors)
    return Subject(dataset, codes, places[rows, :2], settings)
