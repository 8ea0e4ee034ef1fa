"""Clustering quality on labelled point sets, beside HDBSCAN and SpectralClustering.

python -m benchmarks.points --data DIR [--only refined] [--each]
python -m benchmarks.points [--seeds 3]

Without DIR, only the generated data that has no clusters is run.
"""

import argparse
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from sklearn.cluster import HDBSCAN, SpectralClustering

from benchmarks.data import PointSet, load_digit_features, load_point_sets
from benchmarks.generated_sets import (
    boxes,
    curves,
    generated_sets,
    one_factor_sets,
    random_graphs,
    structureless_sets,
    wide_sets,
)
from ltmr_core import LTMRounding
from ltmr_core.arrays import Floats, Ints
from ltmr_core.metrics import adjusted_rand_index, agreement

UNSEEN_SEED = 2026  # no constant is fitted on the generated sets of this seed

Clusterer = Callable[[Floats, int], Ints]

# Each method, and whether it is told the number of clusters.
METHODS: dict[str, tuple[bool, Clusterer]] = {
    "refined": (False, lambda x, _: LTMRounding().fit_predict(x)),
    "containment": (False, lambda x, _: LTMRounding(method="containment").fit_predict(x)),
    "paper": (False, lambda x, _: LTMRounding(method="paper").fit_predict(x)),
    "HDBSCAN": (False, lambda x, _: HDBSCAN(min_cluster_size=10, copy=True).fit_predict(x) + 1),
    "refined, told k": (True, lambda x, k: LTMRounding(n_clusters=k).fit_predict(x)),
    "SpectralClustering": (
        True,
        lambda x, k: SpectralClustering(
            k, affinity="nearest_neighbors", random_state=0
        ).fit_predict(x),
    ),
}
STRUCTURELESS = {
    "Gaussians and cubes": structureless_sets,
    "Rectangles, boxes, and other clouds": boxes,
    "Curves": curves,
    "Columns that share one factor": one_factor_sets,
    "More columns than rows": wide_sets,
}


def best_ari(data: PointSet, method: str) -> float:
    """The best ARI over the set's reference partitions, without their noise points."""
    is_told, cluster = METHODS[method]
    counts = [int(reference.max()) if is_told else 0 for reference in data.references]
    labels = {k: cluster(data.points, k) for k in set(counts)}
    return max(
        adjusted_rand_index(reference[reference > 0], labels[k][reference > 0])
        for reference, k in zip(data.references, counts, strict=True)
    )


def print_point_sets(data_dir: Path, methods: list[str], *, each: bool) -> None:
    public, generated = load_point_sets(data_dir), generated_sets(UNSEEN_SEED)
    print(f"| Mean ARI | {len(public)} public sets | {len(generated)} generated |\n|---|---|---|")
    for method in methods:
        scores = np.array([best_ari(data, method) for data in public])
        fresh = np.mean([best_ari(data, method) for data in generated])
        print(f"| {method} | {scores.mean():.3f} | {fresh:.3f} |", flush=True)
        if each:
            for data, score in zip(public, scores, strict=True):
                print(f"    {data.battery}/{data.name} {score:.2f}")


def print_digits(data_dir: Path, methods: list[str]) -> None:
    features, truth = load_digit_features(data_dir)
    print("\n| MNIST digits | Clusters | RI | VI, bits | ARI |\n|---|---|---|---|---|")
    for method in methods:
        labels = METHODS[method][1](features, 10)
        found = agreement(truth, labels)
        print(
            f"| {method} | {len(set(labels))} | {found.ri:.3f} | {found.vi:.2f} | {found.ari:.2f} |"
        )


def print_structureless(n_seeds: int) -> None:
    seeds, cuts = range(UNSEEN_SEED, UNSEEN_SEED + n_seeds), {}
    for kind, make in STRUCTURELESS.items():
        sets = (data for seed in seeds for data in make(seed))
        cuts[kind] = [(data.name, LTMRounding().fit(data.points).n_clusters_ > 1) for data in sets]
    model = LTMRounding(similarity="precomputed")
    graphs = (item for seed in seeds for item in random_graphs(seed).items())
    cuts["Random graphs"] = [(name, model.fit(links).n_clusters_ > 1) for name, links in graphs]
    print("\n| Generated data without clusters | Stays one cluster | Cut |\n|---|---|---|")
    for kind, outcomes in cuts.items():
        cut = [name for name, is_cut in outcomes if is_cut]
        print(f"| {kind} | {len(outcomes) - len(cut)} of {len(outcomes)} | {', '.join(cut)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, metavar="DIR")
    parser.add_argument("--seeds", type=int, default=3, help="of the data without clusters")
    parser.add_argument("--only", choices=METHODS, action="append", help="run only this method")
    parser.add_argument("--each", action="store_true", help="print every set's score")
    options = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)  # the peer's, about disconnected graphs
    if options.data:
        print_point_sets(options.data, options.only or list(METHODS), each=options.each)
        print_digits(options.data, options.only or list(METHODS))
    print_structureless(options.seeds)


if __name__ == "__main__":
    main()
