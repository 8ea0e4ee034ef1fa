"""Clustering quality on real tables, vectors, text embeddings and graphs, beside Leiden.

python -m benchmarks.real --data DIR [--each]

Files are read and clustered by the functions of `ltmr cluster`, with no option.
"""

import argparse
import random
from pathlib import Path

import igraph
import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.neighbors import kneighbors_graph

from benchmarks.data import REAL_KINDS, RealSet, find_real_sets, nine_tenths
from ltmr_core.arrays import Floats, Ints
from ltmr_core.features.prepared import Prepared
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.pipeline import analyse
from ltmr_core.settings import Settings

DRAWS = 3  # of nine tenths of the rows


def scores_of(real: RealSet) -> dict[str, float]:
    dataset, classes = real.read()
    settings, k = Settings(**dataset.graph_settings), int(classes.max())
    found = analyse(dataset.values, settings)
    clustering, by_q = found.clustering, found.with_settings(method="containment")
    hierarchy = clustering.hierarchy
    assert hierarchy is not None

    def ari(labels: Ints) -> float:
        every_row = np.zeros(len(classes), dtype=int)  # unusable rows are one more cluster
        every_row[dataset.usable] = labels + 1
        return adjusted_rand_index(classes, every_row)

    scores = {
        "refined": ari(clustering.labels),
        "containment": ari(by_q.clustering.labels),
        "the same classes, by BIC": ari(by_q.paper.labels),
        "Leiden": adjusted_rand_index(classes, leiden(real, dataset)),
        "refined, best of its three highest levels": max(
            ari(level.labels) for level in hierarchy.ranked(3)
        ),
        "refined, told k": ari(hierarchy.level_at(k).labels),
    }
    if real.kind != "graphs":
        centred = KMeans(k, n_init=3, random_state=0).fit_predict(peers_points(real, dataset))
        scores["k-means, told k"] = adjusted_rand_index(classes, centred)
    agreements = []
    for rows in (nine_tenths(len(clustering.labels), seed) for seed in range(DRAWS)):
        part = dataset.values[rows][:, rows] if real.kind == "graphs" else dataset.values[rows]
        labels = analyse(part, settings).clustering.labels
        agreements.append(adjusted_rand_index(clustering.labels[rows], labels))
    scores["refined against itself, on nine tenths of the rows"] = float(np.mean(agreements))
    return scores | {"clusters": clustering.n_clusters, "classes": k}


def peers_points(real: RealSet, dataset: Prepared) -> Floats:
    """Tables are standardised, with gaps filled by the median and categories one-hot."""
    if real.kind != "tables":
        return np.asarray(dataset.values, dtype=float)
    table = pd.read_csv(real.path)
    numbers = table.select_dtypes("number")
    numbers = numbers.fillna(numbers.median())
    others = table.drop(columns=numbers.columns)
    others = others.loc[:, others.nunique() < len(table) / 2]  # not identifiers
    one_hot = [pd.get_dummies(others[name]).to_numpy(float) for name in others]
    return np.hstack([((numbers - numbers.mean()) / numbers.std()).fillna(0), *one_hot])


def leiden(real: RealSet, dataset: Prepared) -> Ints:
    """With modularity, on the given graph or the unweighted 15-NN graph."""
    is_graph = real.kind == "graphs"
    matrix = dataset.values if is_graph else kneighbors_graph(peers_points(real, dataset), 15)
    edges = sparse.triu(matrix + matrix.T, k=1).tocoo()
    random.seed(0)  # igraph draws from Python's generator
    graph = igraph.Graph(matrix.shape[0], np.c_[edges.row, edges.col].tolist())
    return np.array(graph.community_leiden("modularity", n_iterations=-1).membership)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, metavar="DIR")
    parser.add_argument("--each", action="store_true", help="print every set's scores")
    options = parser.parse_args()
    sets = find_real_sets(options.data)
    names = [real.path.stem for real in sets]
    table = pd.DataFrame([scores_of(real) for real in sets], index=names)
    if options.each:
        print(table.round(2).to_csv(), end="\n\n")
    kinds = np.array([real.kind for real in sets])
    parts = {kind.title(): kinds == kind for kind in REAL_KINDS} | {"All": kinds != ""}
    print("| Mean ARI |", " | ".join(f"{name} ({rows.sum()})" for name, rows in parts.items()), "|")
    print("|---" * (len(parts) + 1) + "|")
    for measure in table.columns.drop(["clusters", "classes"]):
        means = (f"{table[measure][rows].mean():.3f}" for rows in parts.values())
        print(f"| {measure} |", " | ".join(means).replace("nan", ""), "|")


if __name__ == "__main__":
    main()
