from itertools import combinations

import numpy as np

from ltmr_core.datasets import load_sample
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.present.plots.tags import name_tags


def test_names_point_to_their_clusters_from_free_ground():
    sample = load_sample("six-discs")
    points, names = sample.points, [f"A long name {n}" for n in range(6)]
    tags = name_tags(PointMap(points), sample.labels, names, np.arange(6))
    assert sorted(tag["text"] for tag in tags) == names
    half = np.array([40, 8]) * np.ptp(points[:, 0]) / 550  # of a label, on a chart 550 pixels wide
    middles = np.array([(tag["ax"], tag["ay"]) for tag in tags])
    for tag, middle in zip(tags, middles, strict=True):
        is_target = (points == (tag["x"], tag["y"])).all(axis=1)
        assert sample.labels[is_target].tolist() == [names.index(tag["text"])]
        assert (np.abs(points - middle) < half).all(axis=1).sum() <= 2
    assert all((np.abs(a - b) > 2 * half).any() for a, b in combinations(middles, 2))
