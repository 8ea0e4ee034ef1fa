from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from ltmr_core.features.prepared import Prepared
from ltmr_core.pipeline import analyse
from ltmr_core.progress import watching
from ltmr_core.settings import Settings
from ltmr_core.study import stability
from ltmr_core.study.edits import Edit
from ltmr_core.study.result import Result
from ltmr_core.study.stability import Resampling, best_overlaps, stability_of

BLOBS = np.random.default_rng(0).normal(size=(240, 3)) + np.repeat(12 * np.eye(3), 80, axis=0)


def result_of(data, **settings):
    return Result(Prepared.of("x", data), analyse(data, Settings(n_eigenvectors=12, **settings)))


def measured(result):
    return stability_of(
        result, Resampling(result.dataset.values, result.analysis.settings).finish()
    )


def test_overlaps_are_those_of_sets():
    one, other = np.random.default_rng(0).integers(0, 4, (2, 50))
    expected = [
        max(((one == a) & (other == b)).sum() / ((one == a) | (other == b)).sum() for b in range(4))
        for a in range(5)
    ]
    assert best_overlaps(one, other, 5) == pytest.approx(expected)


def test_blobs_and_a_merge_of_them_are_stable_but_not_their_arbitrary_parts():
    blobs = result_of(BLOBS)
    resamples = Resampling(BLOBS, blobs.analysis.settings).finish()
    found = stability_of(blobs, resamples)
    assert found.overlaps.min() > 0.9
    assert found.n_found == (3,) * 5
    rows = blobs.members(2)
    edits = (
        Edit("merge", (blobs.members(0), blobs.members(1))),
        Edit("split", (rows[::2], rows[1::2])),
    )
    merged, *halves = stability_of(replace(blobs, edits=edits), resamples).overlaps
    assert merged > 0.9
    assert max(halves) < 0.6
    finer = blobs.analysis.at_level(9)
    chosen = stability_of(replace(blobs, analysis=finer, chosen_level=9), resamples)
    assert chosen.overlaps.mean() < 0.75


def test_a_gaussian_cut_in_five_is_not():
    cloud = result_of(np.random.default_rng(0).normal(size=(300, 10)), n_clusters=5)
    assert measured(cloud).overlaps.max() < 0.75


@pytest.mark.parametrize(("between", "is_stable"), [(0.004, True), (0.12, False)])
def test_a_sparse_graph_keeps_its_nodes(between, is_stable):
    group = np.arange(120) // 60
    chances = np.where(group == group[:, None], 0.12, between)
    upper = sparse.triu(np.random.default_rng(0).random((120, 120)) < chances, 1)
    graph = result_of(
        sparse.csr_array(upper + upper.T, dtype=float), similarity="precomputed", n_clusters=2
    )
    assert (measured(graph).overlaps.min() > 0.75) == is_stable


def test_it_is_bounded_and_goes_on_where_it_was_left(monkeypatch):
    monkeypatch.setattr(stability, "MOST_POINTS", 60)
    whole, left = (Resampling(BLOBS, Settings(n_eigenvectors=8)) for _ in range(2))

    def leave(stage):
        if left.share_done >= 0.4:
            raise InterruptedError(stage)

    with watching(leave), pytest.raises(InterruptedError, match="Measuring stability"):
        left.finish()
    assert left.share_done == 0.4
    drawn = [[one.points.tolist() for one in each.finish()] for each in (whole, left)]
    assert drawn[0] == drawn[1]
    assert np.shape(drawn[0]) == (5, 60)
