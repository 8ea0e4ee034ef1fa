"""Outlier scores beside LocalOutlierFactor's, and the stability of real and unreal clusters.

python -m benchmarks.trust --data DIR
"""

import argparse
import time
from pathlib import Path

import numpy as np
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import LocalOutlierFactor

from benchmarks.data import load_point_sets
from ltmr_core import cluster
from ltmr_core.arrays import Floats
from ltmr_core.readers.reading import as_data
from ltmr_core.settings import Settings
from ltmr_core.study.outliers import find_outliers
from ltmr_core.study.study import Study

N_DRAWS = 5


def marked_noise(data_dir: Path) -> None:
    print("AUC against the first partition that marks noise\n")
    print(f"{'set':<20}{'ours':>6}{'LOF':>6}{'noise found':>13}{'others taken':>14}")
    aucs = []
    for each in load_point_sets(data_dir):
        is_noise = next((labels == 0 for labels in each.references if not labels.all()), None)
        if is_noise is not None:
            scores = _unclustered(each.points).outlier_scores
            factors = -LocalOutlierFactor().fit(each.points).negative_outlier_factor_
            aucs.append([roc_auc_score(is_noise, values) for values in (scores, factors)])
            found, taken = ((scores[rows] > 1).mean() for rows in (is_noise, ~is_noise))
            print(f"{each.name:<20}{aucs[-1][0]:6.2f}{aucs[-1][1]:6.2f}{found:13.0%}{taken:14.1%}")
    ours, peer = np.mean(aucs, axis=0)
    print(f"{f'mean of {len(aucs)}':<20}{ours:6.3f}{peer:6.3f}")


def clean_rows(rng: np.random.Generator) -> None:
    print("\nGaussian rows set aside, of 100, 1,000 and 5,000")
    for n_columns in (1, 2, 3, 10):
        shares = [
            np.mean([_share_set_aside(rng.normal(size=(n, n_columns))) for _ in range(N_DRAWS)])
            for n in (100, 1_000, 5_000)
        ]
        print(f"{n_columns:>3} columns " + "".join(f"{share:8.1%}" for share in shares))


def stabilities(rng: np.random.Generator) -> None:
    print("\nStability, over all the clusters of five draws of 600 rows")
    centres = np.repeat([[0, 0], [9, 0], [0, 9]], 200, axis=0)
    for title, middle, settings in (
        ("three blobs", centres, {}),
        ("a 10-column Gaussian cut in five", np.zeros((600, 10)), {"n_clusters": 5}),
    ):
        draws = (rng.normal(middle) for _ in range(N_DRAWS))
        values = np.concatenate([cluster(x, **settings).stability.overlaps for x in draws])
        print(f"{title}: {values.min():.2f} to {values.max():.2f}")


def speed(rng: np.random.Generator) -> None:
    print("\nCPU seconds to score 100,000 rows")
    for n_columns in (2, 10, 384):
        points = rng.standard_normal((100_000, n_columns), np.float32)
        start = time.process_time()
        find_outliers(points, Settings())
        print(f"{n_columns:>3} columns {time.process_time() - start:6.1f}")


def first_answer(data_dir: Path) -> None:
    start = time.process_time()
    study = cluster(data_dir / "everyday" / "taxis.csv")
    _ = study.plot("map"), study.outliers, study.clusters
    print(f"CPU seconds from taxis.csv to its map and table: {time.process_time() - start:.1f}\n")


def _share_set_aside(points: Floats) -> float:
    return len(_unclustered(points).outlier_rows) / len(points)


def _unclustered(points: Floats) -> Study:
    """Prepared as `cluster` prepares it, which is all that outlier scores need."""
    return Study(as_data(points))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the benchmark data; without it, only made-up")
    if data_dir := parser.parse_args().data:
        first_answer(data_dir)
        marked_noise(data_dir)
    for measure in (clean_rows, stabilities, speed):
        measure(np.random.default_rng(0))


if __name__ == "__main__":
    main()
