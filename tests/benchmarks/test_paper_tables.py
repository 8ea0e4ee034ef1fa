import pytest

from benchmarks.paper_tables import CLUSTERS, GAUSSIAN, RI, VI, on_crescents
from ltmr_core.present.comparison import settings_for


def test_results_are_indexed_by_variant_score_level_and_run():
    variants = [settings_for("kmeans", GAUSSIAN, k) for k in (5, 1)]
    told_five, told_one = on_crescents([1], variants, runs=2)
    assert told_five[[CLUSTERS, RI, VI], 0].tolist() == [[5, 5], [1, 1], [0, 0]]
    assert told_one[[CLUSTERS, RI, VI], 0, 1] == pytest.approx([1, 99 / 499, 2.3219], abs=1e-4)
