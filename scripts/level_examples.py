"""The data that the weights of the refined method and of containment are fitted on."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.datasets import make_blobs, make_moons
from sklearn.metrics import pairwise_distances_argmin

from benchmarks.data import find_real_sets, load_point_sets, nine_tenths
from benchmarks.generated_sets import (
    boxes,
    buried_sets,
    curves,
    generated_sets,
    one_factor_sets,
    planted_graph,
    random_graphs,
    structureless_sets,
    wide_sets,
)
from ltmr_core.arrays import Bools, Ints
from ltmr_core.datasets import CRESCENT_SIGMA, noisy_crescents
from ltmr_core.graph import build_graph
from ltmr_core.graph.dimension import is_flat_graph
from ltmr_core.metrics import adjusted_rand_index

SEED = 1
GRAPH = {"similarity": "precomputed"}

# How much each kind of example counts, all of its sets together.
IMPORTANCE = {
    "real": 4,
    "nine tenths of real": 8,
    "classes of real": 3,
    "points": 6,
    "nine tenths of points": 8,
    "generated": 3,
    "buried": 1,
    "plain": 2,
    "moons": 2,
    "blobs": 1,
    "unequal": 2,
    "strips": 1,
    "deep blobs": 1,
    "satellites": 1,
    "mall customers": 1,
    "hot spots": 2,
    "columns": 1,
    "communities": 1.5,
    "crescents": 1,
    "graphs of points": 1,
    "other graphs": 1,
    "curves": 1.5,
    "none": 4,
    "boxes": 3.5,
    "random graphs": 1.5,
    "one factor": 1,
    "wide": 1,
}


class Example(NamedTuple):
    kind: str
    data: Any
    settings: dict[str, Any]
    references: list[Ints]  # 0 marks noise; with none, the right answer is one cluster
    origin: str = ""  # the public set that it is made from, with which it is held out

    def ari(self, labels: Ints) -> float:
        """The best over the references."""
        scores = (
            adjusted_rand_index(known[known > 0], labels[known > 0]) for known in self.references
        )
        return max(scores, default=float(labels.max() == 0))


def folds(origins: list[str], n_folds: int = 10) -> list[Bools]:
    """Masks of the examples that come from each tenth of the public sets."""
    names = [name for name in dict.fromkeys(origins) if name]
    return [np.isin(origins, names[fold::n_folds]) for fold in range(n_folds)]


def examples(data_dir: Path) -> Iterator[Example]:
    for real in find_real_sets(data_dir):
        dataset, classes = real.read()
        whole = Example(
            "real",
            dataset.values,
            dataset.graph_settings,
            [classes[dataset.usable]],
            real.path.stem,
        )
        yield whole
        yield from _parts(whole)
    for data in load_point_sets(data_dir):
        yield Example("points", data.points, {}, data.references, data.name)
        for rows in (nine_tenths(len(data.points), seed) for seed in (100, 101)):
            references = [known[rows] for known in data.references]
            yield Example("nine tenths of points", data.points[rows], {}, references, data.name)
    yield from _mall_customers(data_dir)
    for data in (*generated_sets(SEED), *generated_sets(SEED + 1), *buried_sets(SEED)):
        yield Example(data.battery, data.points, {}, data.references)
    for seed in (SEED, SEED + 1):
        yield from (Example("none", data.points, {}, []) for data in structureless_sets(seed))
        yield from (Example("none", links, GRAPH, []) for links in random_graphs(seed).values())
        yield from (Example("one factor", data.points, {}, []) for data in one_factor_sets(seed))
        yield from (Example("wide", data.points, {}, []) for data in wide_sets(seed))
    for seed in range(SEED, SEED + 3):
        yield from (Example("boxes", data.points, {}, []) for data in boxes(seed))
    yield from _other_graphs(SEED + 2)
    yield from _matrices(SEED + 2)
    yield from (Example("curves", data.points, {}, []) for data in curves(SEED))
    for level in range(1, 9):
        for seed in range(2):
            sample = noisy_crescents(level, seed=seed)
            for settings in ({}, {"similarity": "gaussian", "sigma": CRESCENT_SIGMA}):
                yield Example("crescents", sample.points, settings, [sample.labels + 1])
    yield from (Example(*parts) for parts in _plain_examples(np.random.default_rng(SEED)))


def _other_graphs(seed: int) -> Iterator[Example]:
    """Points that come as a graph, or with another graph than the default."""
    sets = (*generated_sets(seed), *structureless_sets(seed), *boxes(seed + 1))
    choices: list[dict[str, Any]] = [{"similarity": "knn"}, {"n_neighbors": 6}, {"n_neighbors": 20}]
    for number, data in enumerate(each for each in sets if len(each.points) < 2000):
        references = data.references * (data.battery != "none")
        links = build_graph(data.points, similarity=("local", "knn")[number % 2]).affinity_matrix()
        # Without its points, a long box or a cloud of many dimensions has good cuts like any other.
        if references or (is_flat_graph(links) and not data.name.startswith("box")):
            yield Example("graphs of points", links, GRAPH, references)
        yield Example("other graphs", data.points, choices[number % 3], references)
    for n, k, apart, similarity in product((200, 400, 1500), (2, 3), (4.5, 5.5), ("local", "knn")):
        centres = apart * np.array([(0, 0), (1, 0), (0.5, 0.87)])[:k]
        points, classes = make_blobs(n, centers=centres, random_state=seed + n + k)
        links = build_graph(points, similarity=similarity).affinity_matrix()
        yield Example("graphs of points", links, GRAPH, [classes + 1])


def _matrices(seed: int) -> Iterator[Example]:
    """More random graphs, and full matrices of similarities with blocks or without."""
    rng = np.random.default_rng(seed)
    for draw in range(seed, seed + 6):
        yield from (
            Example("random graphs", links, GRAPH, []) for links in random_graphs(draw).values()
        )
    for n, k, length in product((30, 100, 300), (1, 1, 2, 5), (20, 100)):
        classes = np.arange(n) % k
        series = (k > 1) * rng.normal(size=(k, length))[classes] + rng.normal(size=(n, length))
        if k > 1:
            yield Example("communities", np.corrcoef(series).clip(0), GRAPH, [classes + 1])
        else:
            yield Example("random graphs", rng.random((n, n)) ** (length // 20), GRAPH, [])


def _parts(whole: Example) -> Iterator[Example]:
    """Some rows or some classes of a real set, since the sets are few."""
    rng, (classes,), is_graph = (
        np.random.default_rng(SEED),
        whole.references,
        whole.settings == GRAPH,
    )

    def part(kind: str, rows: Ints) -> Example:
        data = whole.data[rows][:, rows] if is_graph else whole.data[rows]
        return whole._replace(kind=kind, data=data, references=[classes[rows]])

    for draw in range(3):
        yield part("nine tenths of real", nine_tenths(len(classes), seed=100 + draw))
    names = np.unique(classes)
    has_tiny_classes = len(names) >= 10 and not is_graph
    for most in (len(classes),) * 3 * (len(names) > 3) + (10,) * has_tiny_classes:
        chosen = rng.permutation(names)[: rng.integers(max(3, len(names) // 3), len(names) + 1)]
        members = (np.flatnonzero(classes == name) for name in chosen)
        rows = np.concatenate([own[rng.random(len(own)) < 0.9][:most] for own in members])
        yield part("classes of real", rows)


def _mall_customers(data_dir: Path) -> Iterator[Example]:
    """On income and score, where the eye sees five groups. k-means labels them."""
    points = pd.read_csv(data_dir / "everyday" / "mall_customers.csv").iloc[:, -2:].to_numpy(float)
    classes = KMeans(5, n_init=10, random_state=SEED).fit_predict(points) + 1
    for scaled in points, points / points.std(axis=0):
        yield Example("mall customers", scaled, {}, [classes])


def _plain_examples(
    rng: np.random.Generator,
) -> Iterator[tuple[str, Any, dict[str, Any], list[Ints]]]:
    """What anyone would try first, at several sizes."""
    for seed, n in enumerate((200, 300, 500, 500, 1000, 1000, 2000, 20_000)):
        for points, classes in (
            make_moons(n, noise=0.05, random_state=seed),
            make_moons(n, noise=0.08, random_state=seed),
            make_blobs(n, centers=[(0, 0), (5, 0), (2.5, 4.5)], random_state=seed),
            make_blobs(n, centers=[(0, 0), (5.5, 0), (25, 4)], random_state=seed),
        ):
            yield "plain", points, {}, [classes + 1]
    for seed, n in enumerate((300, 500, 1000) * 20, 100):  # now and then a moon has a chance gap
        points, classes = make_moons(n, noise=rng.uniform(0.04, 0.09), random_state=seed)
        yield "moons", points, {}, [classes + 1]
    for seed, n in enumerate((300, 500, 1000) * 20, 100):  # often two touch, and one is far
        points, classes = make_blobs(n, random_state=seed)
        yield "blobs", points, {}, [classes + 1]
    for seed, n in enumerate((300, 500, 1000, 2000, 10_000) * 4, 100):  # all three touch
        points, classes = make_blobs(n, centers=[(0, 0), (4, 0), (2, 3.5)], random_state=seed)
        yield "blobs", points, {}, [classes + 1]
    for seed, n in enumerate((500, 1000, 3000) * 16, 100):  # a small one, close to larger ones
        d, k = 2 + seed % 4, 2 + seed // 4 % 2
        sizes = [*[n] * (k - 1), max(20, int(n * np.exp(rng.uniform(-4.5, -1.5))))]
        centres = np.pad([(0, 0), (1, 0), (0.5, 0.87)][:k], ((0, 0), (0, d - 2)))
        points, classes = make_blobs(
            sizes, centers=rng.uniform(5.5, 8) * centres, random_state=seed
        )
        yield "unequal", points, {}, [classes + 1]
    for seed, n in enumerate((60, 80, 120) * 8, 100):  # a dense core among sparse groups
        corners = rng.permutation([(-1, -1), (-1, 1), (1, -1), (1, 1)])[: 3 + seed % 2]
        centres = np.vstack([(0, 0), corners])
        sizes = [n, *rng.integers(n // 4, n // 2, len(centres) - 1)]
        spreads = [0.2, *rng.uniform(0.25, 0.35, len(centres) - 1)]
        points, classes = make_blobs(sizes, centers=centres, cluster_std=spreads, random_state=seed)
        yield "satellites", points, {}, [classes + 1]
    for seed, (n, spread, noise) in enumerate(
        product((300, 600, 1500), (0.15, 0.3), (0.2, 0.5, 1))
    ):
        centres = rng.normal([(2, 2), (2, 7), (7, 3), (8, 8), (5, 5)], 0.3)[: 3 + seed % 3]
        spots = make_blobs(n, centers=centres, cluster_std=spread, random_state=seed)[0]
        points = np.vstack([spots, rng.uniform(0, 10, (int(noise * n), 2))])
        yield "hot spots", points, {}, [pairwise_distances_argmin(points, centres) + 1]
    for n in (150, 300, 1000, 5000):
        for k, apart in ((2, 4), (2, 5), (3, 4.5), (3, 6), (3, 9), (4, 12), (6, 5), (6, 6)):
            classes = rng.integers(k, size=n)
            yield "columns", (apart * classes + rng.normal(size=n))[:, None], {}, [classes + 1]
        for k in (3, 3, 4, 5):  # of unlike sizes and spreads, and plainly apart
            classes = rng.choice(k, n, p=rng.dirichlet(np.full(k, 5)))
            peaks, widths = np.cumsum(rng.uniform(6, 14, k)), rng.uniform(0.6, 1.2, k)
            values = rng.normal(peaks[classes], widths[classes])
            yield "columns", values[:, None], {}, [classes + 1]
        for draw in (rng.normal, rng.uniform, rng.exponential) * 2:
            yield "columns", draw(size=(n, 1)), {}, []
    for side, spacing in ((5, 5), (7, 5), (7, 6.5)):
        centres = spacing * np.indices((side, side)).reshape(2, -1).T
        points, classes = make_blobs(70 * side**2, centers=centres, random_state=side)
        yield "plain", points, {}, [classes + 1]
    for n, k in ((200, 2), (400, 4), (300, 6), (1000, 8), (360, 12), (600, 12), (1000, 30)):
        for inside, anywhere in ((6, 2), (8, 4), (9, 7), (15, 14)):
            matrix, classes = planted_graph(rng, n, k, inside, anywhere)
            yield "communities", matrix, GRAPH, [classes]
    for n, k, inside, anywhere in product((3000, 7000), (3, 6, 15), (8, 10), (4,)):
        matrix, classes = planted_graph(rng, n, k, inside, anywhere)
        yield "communities", matrix, GRAPH, [classes]
    for seed, (n, d, k) in enumerate(product((300, 1000, 6500), (15, 50), (2, 5, 12)), 100):
        points, classes = make_blobs(n, d, centers=k, cluster_std=d**0.5, random_state=seed)
        yield "deep blobs", points, {}, [classes + 1]
    for n, k, width in product((200, 600, 2000), (2, 3, 4), (0.03, 0.1, 0.3)):
        classes = rng.choice(k, n, p=rng.dirichlet(np.full(k, 4)))
        along = rng.uniform(5, 9) * classes + rng.normal(size=n)
        yield "strips", np.c_[along, width * rng.normal(size=n)], {}, [classes + 1]
    for n, degree in product((40, 60, 100), (6, 12, 20, 30)):
        yield "none", planted_graph(rng, n, 1, degree, 0)[0], GRAPH, []
    for d in (2, 3, 8, 30):
        for longest in (1, 4):
            yield "none", rng.normal(size=(12_000, d)) * np.geomspace(longest, 1, d), {}, []
