from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from ltmr_core.cache import Cache
from ltmr_core.features.prepared import Prepared, SampleChoice, sample_dataset
from ltmr_core.pipeline import analyse
from ltmr_core.present.answer import (
    cluster_rows,
    details,
    headline,
    offered_levels,
    plain_reason,
    stability_text,
    verdict,
)
from ltmr_core.present.explanations import path_to_cluster, tree_role
from ltmr_core.settings import Settings
from ltmr_core.study.edits import Edit
from ltmr_core.study.result import Result, find_split, parts_along_hierarchy
from ltmr_core.study.stability import Stability

CRESCENTS = sample_dataset(SampleChoice())


def result_of(dataset, **settings):
    return Result(dataset, analyse(dataset.values, Settings(n_eigenvectors=20, **settings)))


def at(result, n_clusters):
    return replace(result, analysis=result.analysis.at_level(n_clusters))


@pytest.fixture(scope="module")
def crescents():
    return result_of(CRESCENTS)


def test_the_verdict_says_how_clear_the_answer_is_and_whose(crescents):
    assert verdict(crescents) == "5 clusters, well separated"
    assert headline(crescents) == "LTM refined finds 5 clusters, well separated"
    assert offered_levels(crescents.hierarchy)[5] == "5 groups"
    merge = Edit("merge", (crescents.rows_of(0), crescents.rows_of(1)))
    edited = replace(crescents, edits=(merge,))
    assert headline(edited) == "4 clusters, as edited"
    assert details(edited).endswith("1 edit by you")
    assert path_to_cluster(edited, crescents.members(1)[0]) == "You put it there."


def test_a_method_without_levels_is_judged_by_the_same_rule():
    paper = result_of(CRESCENTS, method="paper")
    assert verdict(paper) == "5 clusters, well separated"
    assert "highest BIC, here q = 5" in plain_reason(paper)
    chosen = Result(CRESCENTS, paper.analysis.at_q(3), chosen_q=3)
    assert plain_reason(chosen).endswith("By BIC the best is q = 5, with 5 clusters.")
    assert headline(chosen).startswith("Your q = 3 gives ")


def test_a_cloud_is_one_cluster_with_its_best_cuts_on_offer():
    cloud = result_of(Prepared.of("Cloud", np.random.default_rng(0).normal(size=(300, 2))))
    assert verdict(cloud) == "1 cluster: no split beats chance"
    shaky = Stability(np.array([0.4]), (1, 2, 3))
    assert verdict(cloud, shaky).endswith("chance, though resamples often split")
    assert stability_text(cloud, shaky).startswith("It often splits in resamples")
    count, name = list(offered_levels(cloud.hierarchy).items())[1]
    assert name == f"Cut in {count}"
    assert verdict(at(cloud, count)) == f"{count} clusters, no more than chance"


def test_the_headline_counts_what_the_rows_say():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(600, 2)) + np.repeat([[0, 0], [2.5, 0], [30, 0]], 200, axis=0)
    result = result_of(Prepared.of("Three", points), n_clusters=3)
    stability = Stability(np.array([0.59, 0.6, 0.75]), (2, 3, 3))
    rows = cluster_rows(result, np.arange(3), stability)
    assert rows[result.labels[-1]]["apart"] == "well separated"
    assert [row["stable"] for row in rows] == ["unstable", "doubtful", "stable"]
    assert verdict(result) == "3 clusters: 1 well separated, 2 touching"
    assert verdict(result, stability).endswith("2 touching; 1 unstable")
    assert stability_text(result, stability).startswith(
        "1 stable, 1 doubtful, 1 unstable in resamples. Left to choose, those take 2 to 3 clusters"
    )


def test_a_cluster_cannot_touch_one_that_is_well_separated():
    matrix = sparse.block_diag([1 - np.eye(size) for size in (60, 6)], "lil")
    matrix[0, 60:63] = matrix[60:63, 0] = 1  # much for the small one, and little for the large
    dataset = Prepared.of("Graph", matrix.tocsr(), graph_settings={"similarity": "precomputed"})
    assert (
        verdict(result_of(dataset, similarity="precomputed", n_clusters=2))
        == "2 clusters, touching"
    )


def test_the_crumbs_of_one_neighbour_are_not_called_well_separated():
    assert "well separated" not in headline(result_of(CRESCENTS, similarity="knn", n_neighbors=1))


def test_two_clusters_get_one_word():
    moons = sample_dataset(SampleChoice("moons"))
    result = result_of(moons, method="paper", n_neighbors=1, n_clusters=2)
    assert verdict(result) == "2 clusters, no more than chance"


def test_a_graphs_tiny_fragments_are_counted_apart():
    matrix = sparse.block_diag([1 - np.eye(size) for size in (40, 40, 2, 3, 2)], "csr")
    dataset = Prepared.of("Graph", matrix, graph_settings={"similarity": "precomputed"})
    result = result_of(dataset, similarity="precomputed", n_clusters=5)
    assert verdict(result) == "2 clusters and 3 fragments, well separated"


def test_a_points_path_under_refined_credits_the_links_and_not_the_classes(crescents):
    whole = at(crescents, 1)
    leaves = whole.hierarchy.leaf_of_point
    for row in range(0, 500, 50):
        path = path_to_cluster(whole, row)
        assert f"linked group of {(leaves == leaves[row]).sum()} point" in path
        assert "100% end there" in path
    candidate = crescents.analysis.candidates[5]
    assert tree_role(crescents, candidate) == "Each class is one of the clusters in use."
    assert tree_role(whole, candidate).startswith("The clusters in use are not these classes.")


def test_both_ways_of_splitting_part_the_crescents_that_were_joined(crescents):
    joined = at(crescents, 4)
    alone, how = find_split(Cache(), joined, 0, alone=True)
    assert how == "by clustering it alone"
    for parts in (parts_along_hierarchy(joined, 0), alone):
        assert [np.bincount(CRESCENTS.truth_codes[part]).max() for part in parts] == [100, 100]
