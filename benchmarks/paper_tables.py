"""The paper's Table 1, Table 2 and Figure 6, ours beside the published, as Markdown.

python -m benchmarks.paper_tables --data DIR [--methods paper sd-crp]
"""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.data import load_digit_features
from ltmr_core.arrays import Floats, Ints
from ltmr_core.datasets import CRESCENT_SIGMA, SAMPLES, load_sample, noisy_crescents
from ltmr_core.ltm import class_search
from ltmr_core.metrics import agreement
from ltmr_core.pipeline import Analysis
from ltmr_core.present.comparison import TOLD_K, settings_for
from ltmr_core.present.sensitivity import DELTAS, EIGENVECTOR_COUNTS
from ltmr_core.settings import METHODS, Settings

GAUSSIAN = Settings(similarity="gaussian", sigma=CRESCENT_SIGMA)
LEVELS = range(1, 9)
FIGURE_6_LEVELS = (2, 5, 8)
MANY_RESTARTS = 16
CLUSTERS, RI, VI = range(3)  # the last axis of what `measure` returns

# The means printed by Poon, Liu, Liu and Zhang (UAI 2012).
TABLE_1 = {
    RI: {
        "paper": (1.0, 1.0, 1.0, 0.99, 0.97, 0.98, 0.94, 0.88),
        "rotation": (0.92, 0.92, 1.0, 0.98, 0.52, 0.52, 0.88, 0.90),
        "kmeans": (1.0, 1.0, 1.0, 1.0, 0.85, 0.72, 0.71, 0.75),
        "gmm": (1.0, 1.0, 1.0, 1.0, 0.94, 0.88, 0.91, 0.88),
    },
    VI: {
        "paper": (0.0, 0.0, 0.0, 0.06, 0.29, 0.28, 0.79, 1.64),
        "rotation": (0.40, 0.40, 0.0, 0.20, 1.60, 1.60, 1.85, 1.42),
        "kmeans": (0.0, 0.0, 0.0, 0.0, 1.04, 1.41, 1.52, 1.97),
        "gmm": (0.0, 0.0, 0.0, 0.0, 0.85, 0.91, 1.25, 1.74),
    },
}
TABLE_2 = {
    "paper": (9.3, 0.91, 2.17),
    "rotation": (19.0, 0.92, 2.40),
    "kmeans": (10.0, 0.90, 1.83),
    "gmm": (16.0, 0.91, 2.14),
    "sd-crp": (9.3, 0.89, 2.72),  # which the paper quotes from Socher, Maas and Manning (2011)
}


LTM_METHODS = ("containment", "paper")  # those that respond to δ and K


def measure(points: Floats, truth: Ints, variants: Sequence[Settings]) -> Floats:
    """(n_variants, 3): the clusters, RI and VI of settings that share one graph."""
    analysis, results = Analysis(points, variants[0]), []
    for settings in variants:
        found = analysis.using(settings).clustering
        scores = agreement(truth, found.labels)
        results.append((found.n_clusters, scores.ri, scores.vi))
    return np.array(results)


def on_crescents(levels: Iterable[int], variants: Sequence[Settings], runs: int) -> Floats:
    """(n_variants, 3, n_levels, runs). Each run has its own draw of the data and its own seed."""

    def run(level: int, seed: int) -> Floats:
        sample = noisy_crescents(level, seed=seed)
        seeded = [replace(settings, random_state=seed) for settings in variants]
        return measure(sample.points, sample.labels, seeded)

    results = np.array([[run(level, seed) for seed in range(runs)] for level in levels])
    return results.transpose(2, 3, 0, 1)


def table_1(methods: Sequence[str], runs: int) -> str:
    variants = [settings_for(method, GAUSSIAN, 5) for method in methods]
    results = dict(zip(methods, on_crescents(LEVELS, variants, runs), strict=True))
    parts = []
    for score, name in ((RI, "Rand index"), (VI, "VI in bits")):
        rows = []
        for method, result in results.items():
            rows.append([title(method), *map(spread, result[score]), f"{result[score].mean():.3f}"])
            if published := TABLE_1[score].get(method):
                cells = [f"{value:.2f}" for value in published] + [f"{np.mean(published):.3f}"]
                rows.append([f"*{cell}*" for cell in ("in the paper", *cells)])
        heading = f"### Table 1: {name} on the eight noisy crescent sets, {runs} runs"
        parts += [heading, markdown(["Method", *map(str, LEVELS), "Mean"], rows)]
    return "\n\n".join(parts)


def table_2(data_dir: Path, methods: Sequence[str], runs: int) -> str:
    features, truth = load_digit_features(data_dir)
    variants = [
        settings_for(method, Settings(similarity="knn", random_state=seed), 10)
        for method in methods
        for seed in range(runs)
    ]
    results = measure(features, truth, variants).reshape(len(methods), runs, 3)
    rows = []
    for method, result in zip(methods, results, strict=True):
        ours = [spread(result[:, CLUSTERS], 1), spread(result[:, RI]), spread(result[:, VI])]
        rows.append([title(method), *ours, *published_digits(TABLE_2.get(method))])
    header = ["Method", "Clusters", "RI", "VI", "Paper's clusters", "Paper's RI", "Paper's VI"]
    return f"### Table 2: 1,000 MNIST digits, {runs} runs\n\n{markdown(header, rows)}"


def figure_6(methods: Sequence[str], runs: int) -> str:
    by_delta = {f"{delta:g}": replace(GAUSSIAN, delta=delta) for delta in DELTAS}
    by_count = {str(K): replace(GAUSSIAN, n_eigenvectors=K) for K in EIGENVECTOR_COUNTS}
    parts = []
    for panel, symbol, columns in (("(a)", "δ", by_delta), ("(b)", "K", by_count)):
        rows = []
        for method in (method for method in methods if method in LTM_METHODS):
            variants = [replace(settings, method=method) for settings in columns.values()]
            means = on_crescents(FIGURE_6_LEVELS, variants, runs)[:, RI].mean(axis=-1)
            for level, row in zip(FIGURE_6_LEVELS, means.T, strict=True):
                rows.append([title(method), str(level), *(f"{value:.2f}" for value in row)])
        heading = f"### Figure 6{panel}: Rand index against {symbol}, {runs} runs"
        parts += [heading, markdown(["Method", "Set", *columns], rows)]
    return "\n\n".join(parts)


def steadiness(runs: int) -> str:
    """The paper's method on fixed data, under several seeds of EM, and with more restarts."""
    knn = Settings(method="paper")
    cases = [(SAMPLES[key].title, load_sample(key), knn) for key in ("moons", "rings", "iris")]
    gaussian = replace(GAUSSIAN, method="paper")
    cases += [(f"Crescents, set {n}", noisy_crescents(n), gaussian) for n in (5, 6, 8)]
    rows, counts = [], (class_search.N_RESTARTS, MANY_RESTARTS)
    for name, sample, settings in cases:
        rows.append([name])
        for count in counts:
            with patch.object(class_search, "N_RESTARTS", count):
                seeded = [replace(settings, random_state=seed) for seed in range(runs)]
                results = measure(sample.points, sample.labels, seeded)
            rows[-1] += [spread(results[:, CLUSTERS], 1), spread(results[:, RI])]
    header = ["Data", *(f"{word}, {n} restarts" for n in counts for word in ("Clusters", "RI"))]
    return f"### Steadiness over {runs} seeds of EM\n\n{markdown(header, rows)}"


def moons(draws: int = 8) -> str:
    """The clusters that the paper's method finds in several draws of two moons, on each graph."""
    samples = [load_sample("moons", seed=seed) for seed in range(draws)]
    rows = []
    for similarity in ("knn", "local"):
        settings = Settings(method="paper", similarity=similarity)
        counts = (measure(each.points, each.labels, [settings])[0, CLUSTERS] for each in samples)
        rows.append([f"`{similarity}`", *(f"{count:.0f}" for count in counts)])
    table = markdown(["Similarity", *map(str, range(draws))], rows)
    return f"### Clusters found in two moons, by the seed of the data\n\n{table}"


def title(method: str) -> str:
    return METHODS[method].title + (" (told k)" if method in TOLD_K else "")


def spread(values: Floats, decimals: int = 2) -> str:
    return f"{values.mean():.{decimals}f}±{values.std():.{decimals}f}"


def published_digits(row: tuple[float, float, float] | None) -> list[str]:
    return ["", "", ""] if row is None else [f"{row[0]:.1f}", f"{row[1]:.2f}", f"{row[2]:.2f}"]


def markdown(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder with mnist_1000.npz, for Table 2")
    parser.add_argument("--runs", type=int, default=10, help="per table; Figure 6 has half as many")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    arguments = parser.parse_args()
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    if arguments.data and not (arguments.data / "mnist_1000.npz").is_file():
        parser.error(f"there is no mnist_1000.npz in {arguments.data}")
    data, methods, runs = arguments.data, arguments.methods, arguments.runs
    if "paper" in methods:
        print(steadiness(runs), moons(), sep="\n\n", end="\n\n", flush=True)
    print(table_1(methods, runs), end="\n\n", flush=True)
    print(table_2(data, methods, runs) if data else "Table 2 needs --data.", end="\n\n", flush=True)
    print(figure_6(methods, max(1, runs // 2)))


if __name__ == "__main__":
    main()
