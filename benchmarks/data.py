"""Read the public benchmark data from the folder given as `--data`."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ltmr_core.arrays import Floats, Ints
from ltmr_core.features.prepared import Prepared
from ltmr_core.io import ReadOptions, read_data

MAX_POINTS = 11_000
REAL_KINDS = {"tables": ".csv", "vectors": ".npz", "texts": ".npy", "graphs": ".csv"}


@dataclass(frozen=True)
class PointSet:
    battery: str
    name: str
    points: Floats
    references: list[Ints]  # 0 marks noise


def load_point_sets(data_dir: Path) -> list[PointSet]:
    """The labelled sets of at most 11,000 points; those of `uci` are standardised."""
    sets = []
    for path in sorted(Path(data_dir, "points").glob("*/*.data.gz")):
        points = np.loadtxt(path, ndmin=2)
        if len(points) > MAX_POINTS:
            continue
        battery, name = path.parent.name, path.name.removesuffix(".data.gz")
        if battery == "uci":
            spread = points.std(axis=0)
            points = (points - points.mean(axis=0)) / np.where(spread > 0, spread, 1)
        labels = sorted(path.parent.glob(f"{name}.labels*.gz"))
        sets.append(PointSet(battery, name, points, [np.loadtxt(p, dtype=int) for p in labels]))
    if not sets:
        raise SystemExit(f"No points/BATTERY/NAME.data.gz under {data_dir}. Check --data.")
    return sets


@dataclass(frozen=True)
class RealSet:
    kind: str
    path: Path

    def read(self) -> tuple[Prepared, Ints]:
        """The file as the command reads it, and the known class of each row, from 1."""
        dataset = read_data(self.path, options=ReadOptions(scale="auto", missing="auto"))
        known = pd.read_csv(self.path.with_suffix(".labels"), keep_default_na=False)
        if self.kind == "graphs":
            known = known.set_index("node").loc[dataset.frame.iloc[:, 0]]
        return dataset, pd.factorize(known["label"])[0] + 1


def find_real_sets(data_dir: Path) -> list[RealSet]:
    sets = [
        RealSet(kind, labels.with_suffix(suffix))
        for kind, suffix in REAL_KINDS.items()
        for labels in sorted(Path(data_dir, "real", kind).glob("*.labels"))
    ]
    if not sets:
        raise SystemExit(f"No real/KIND/NAME.labels under {data_dir}. Check --data.")
    return sets


def nine_tenths(n_rows: int, seed: int) -> Ints:
    return np.sort(np.random.default_rng(seed).permutation(n_rows)[: round(0.9 * n_rows)])


def load_digit_features(data_dir: Path) -> tuple[Floats, Ints]:
    """Histograms of oriented gradients of the 1,000 MNIST digits, and their labels."""
    from skimage.feature import hog

    with np.load(Path(data_dir, "mnist_1000.npz")) as digits:
        images, labels = digits["images"], digits["labels"]
    features = [
        hog(image, orientations=9, pixels_per_cell=(4, 4), cells_per_block=(3, 3))
        for image in images
    ]
    return np.array(features), labels
