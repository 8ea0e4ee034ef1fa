import json
from dataclasses import replace

import numpy as np
import pytest

from ltmr_core.datasets import load_sample
from ltmr_core.datasets.catalogue import OPENING_SAMPLE
from ltmr_core.features.prepared import Prepared
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.pipeline import analyse
from ltmr_core.present.board import grounds
from ltmr_core.present.board.board import PEAK, Beside, Board
from ltmr_core.present.board.parts import pack
from ltmr_core.present.board.wording import agreement_text, graph_name, search_note
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.settings import Settings


def board_of(analysis, points, **changes):
    labels = analysis.clustering.labels
    return Board(
        grounds.point_ground(Prepared.of("Points", points), PointMap(points)),
        analysis.graph,
        "key",
        "Graph",
        analysis.spectrum,
        analysis.with_settings(**changes).paper,
        Beside("Refined", labels, ["#000000"] * (labels.max() + 1), ""),
    )


def unpack(message):
    start = 4 + int.from_bytes(message[:4], "little")

    def revive(value):
        if "dtype" not in value:
            return value
        assert (start + value["offset"]) % 4 == 0
        return np.frombuffer(message, value["dtype"], value["length"], start + value["offset"])

    return json.loads(message[4:start], object_hook=revive)


@pytest.fixture(scope="module")
def sample():
    return load_sample(OPENING_SAMPLE)


@pytest.fixture(scope="module")
def analysis(sample):
    return analyse(sample.points, Settings())


def test_the_methods_agree_on_the_opening_sample_until_delta_is_raised(sample, analysis):
    def agreement(delta):
        settings = Settings(delta=delta)
        assert adjusted_rand_index(analyse(sample.points, settings).clustering.labels, truth) == 1
        return adjusted_rand_index(analysis.using(settings).paper.labels, truth)

    truth = sample.labels
    assert agreement(Settings.delta) == 1
    assert all(agreement(delta) < 0.6 for delta in (0.25, 0.35, 0.5))


@pytest.mark.parametrize("delta", [0.01, 0.1, 0.4321, 0.99])
def test_the_browser_can_work_out_the_papers_bits(sample, analysis, delta):
    board = board_of(analysis, sample.points, delta=delta)
    shares = unpack(pack({}, board.parts(), {}))["parts"]["spectrum"]["shares"].reshape(40, -1).T
    np.testing.assert_array_equal(shares > round(delta * PEAK), board.paper.bits.positive)
    np.testing.assert_array_equal(shares < -round(delta * PEAK), board.paper.bits.negative)


def test_a_move_of_delta_sends_only_the_search(sample, analysis):
    held = unpack(pack({}, board_of(analysis, sample.points).parts(), {}))["versions"]
    moved = board_of(analysis, sample.points, delta=0.3)
    parts = unpack(pack({}, moved.parts(), held))["parts"]
    assert list(parts) == ["search"]
    classes = [candidate.labels for candidate in moved.paper.candidates.values()]
    np.testing.assert_array_equal(parts["search"]["classes"].reshape(19, -1), classes)


def test_of_many_points_every_part_has_the_same_few(sample, analysis, monkeypatch):
    monkeypatch.setattr(grounds, "MAX_POINTS", 101)
    board = board_of(analysis, sample.points)
    parts = unpack(pack({}, board.parts(), {}))["parts"]
    rows = parts["ground"]["rowNumbers"] - 1
    x, y = parts["ground"]["places"].reshape(101, 2).T
    assert np.corrcoef(x, sample.points[rows, 0])[0, 1] == pytest.approx(1)
    assert np.corrcoef(y, sample.points[rows, 1])[0, 1] == pytest.approx(-1)
    np.testing.assert_array_equal(parts["beside"]["labels"], analysis.clustering.labels[rows])
    np.testing.assert_array_equal(parts["search"]["classes"][202:303], board.paper.labels[rows])
    assert sorted(parts["beside"]["order"]) == list(range(101))


def test_a_larger_k_is_offered_only_while_bic_rises_and_the_graph_has_room(sample, analysis):
    board = board_of(analysis, sample.points)
    assert board.larger_k is None
    assert search_note(board.paper, 21) == "K is too small for 21 pieces."
    points = load_sample("digits").points[:300]
    rising = board_of(analyse(points, Settings(n_eigenvectors=8)), points)
    assert search_note(rising.paper, 1) == "Still rising at the last q, 4."
    assert rising.larger_k == 18
    assert replace(rising, most_eigenvectors=9).larger_k is None


def test_a_k_too_small_for_the_graphs_pieces_is_offered_one_that_reaches_them():
    points = 100 * np.arange(9).repeat(15)[:, None] + np.random.default_rng(0).random((135, 2))
    board = board_of(analyse(points, Settings(n_eigenvectors=8)), points)
    assert board.larger_k // 2 > board.spectrum.n_components == 9


def test_the_words_say_what_was_found(analysis):
    labels = analysis.clustering.labels
    assert agreement_text(labels, 3 - labels) == "The same as the paper's."
    assert agreement_text(labels, np.r_[labels[-1], labels[1:]]).startswith("Nearly")
    assert agreement_text(labels, labels * 0) == "Unlike the paper's (ARI 0.00 of 1)."
    assert graph_name(analysis.graph, 10) == "Local k-NN, 10 neighbours"
    widened = graph_name(replace(analysis.graph, n_neighbors=30), 10)
    assert widened == "Local k-NN, your 10 neighbours widened to 30 to suit this data"
