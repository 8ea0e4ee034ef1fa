import numpy as np

from benchmarks.ablation import WHOLE, variants
from ltmr_core.graph import build_graph


def test_without_the_test_for_structure_a_single_cloud_is_cut():
    found = variants(build_graph(np.random.default_rng(0).normal(size=(300, 8))))
    assert found[WHOLE].max() == 0 < found["No test for structure"].max()
