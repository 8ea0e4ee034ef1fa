import base64
import gzip
import json
import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from PIL import Image
from sklearn.metrics.pairwise import rbf_kernel

import ltmr_core
from ltmr_core.datasets import load_sample
from ltmr_core.datasets.catalogue import OPENING_SAMPLE
from ltmr_core.errors import InputError
from ltmr_core.images.samples import load_image_sample
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.present.board.model import Board
from ltmr_core.present.board.packing import pack
from ltmr_core.present.board.page import web_page
from ltmr_core.present.board.steps import PEAK

NO_GRID = {"deltas": [], "eigenvectors": [], "neighbours": []}


def unpack(message):
    start = 4 + int.from_bytes(message[:4], "little")

    def revive(value):
        if "dtype" not in value:
            return value
        assert (start + value["offset"]) % 4 == 0
        return np.frombuffer(message, value["dtype"], value["length"], start + value["offset"])

    return json.loads(message[4:start], object_hook=revive)


def drawn(board):
    """All the parts, as the browser gets them."""
    return unpack(pack({name: part.fields() for name, part in board.parts().items()}))


def content_of(html):
    return gzip.decompress(base64.b64decode(re.search('id="boards">(.*?)<', html)[1]))


@pytest.fixture(scope="module")
def planet():
    return ltmr_core.cluster(load_sample(OPENING_SAMPLE), method="paper")


@pytest.fixture(scope="module")
def moons():
    return ltmr_core.cluster(load_sample("moons", 150), method="paper")


@pytest.mark.parametrize("delta", [0.01, 0.1, 0.4321, 0.99])
def test_the_browser_can_work_out_the_papers_bits(planet, delta):
    study = planet.with_settings(delta=delta)
    shares = drawn(Board(study))["spectrum"]["shares"].reshape(40, -1).T
    np.testing.assert_array_equal(shares > round(delta * PEAK), study.analysis.bits.positive)
    np.testing.assert_array_equal(shares < -round(delta * PEAK), study.analysis.bits.negative)


def test_a_move_of_delta_sends_neither_the_graph_nor_the_eigenvectors(planet):
    before, moved = Board(planet).parts(), Board(planet).with_values({"delta": 0.3})
    changed = {name for name, part in moved.parts().items() if part.version != before[name].version}
    assert {"search", "answer"} <= changed <= {"search", "answer", "beside"}
    classes = [candidate.labels for candidate in moved.analysis.candidates.values()]
    np.testing.assert_array_equal(drawn(moved)["search"]["classes"].reshape(19, -1), classes)


@pytest.mark.parametrize(
    ("settings", "steps", "controls"),
    [
        ({"method": "containment"}, "eigenvectors bits choice", "delta n_eigenvectors"),
        ({"method": "refined"}, "cuts dendrogram levels", ""),
        ({"method": "eigengap"}, "eigenvectors", "n_eigenvectors"),
        ({"method": "naive2"}, "eigenvectors bits", "delta n_eigenvectors"),
    ],
)
def test_each_method_has_its_own_steps_and_controls(moons, settings, steps, controls):
    board = Board(moons.with_settings(**settings))
    page = board.page()
    assert page["steps"] == ["graph", *steps.split(), "clusters", "beside"]
    names = [control["name"] for control in page["controls"]]
    assert names == ["method", *controls.split(), "similarity", "n_neighbors"]
    np.testing.assert_array_equal(drawn(board)["answer"]["labels"], board.study.labels)
    assert drawn(board)["beside"]["title"] == "The paper's clusters"


def test_one_click_takes_the_answer_that_stood_beside_and_another_takes_it_back(moons):
    board = Board(moons)
    for _ in range(2):
        beside, offer = drawn(board)["beside"], board.page()["offers"][0]
        assert adjusted_rand_index(beside["labels"], board.study.labels) < 0.5
        assert drawn(board)["search"]["note"] == board.analysis.disagreement != ""
        board = board.with_values(offer["values"])
        assert adjusted_rand_index(beside["labels"], board.study.labels) == 1
    assert board.method == "paper"


def test_levels_of_a_shattered_graph_claim_nothing_and_are_offered_more_neighbours(moons):
    board = Board(moons.with_settings(method="refined", n_neighbors=1))
    assert "tiny" in drawn(board)["tree"]["note"]
    mended = board.with_values(board.page()["offers"][0]["values"])
    assert mended.values["n_neighbors"] == 10
    assert "beats chance" in drawn(mended)["tree"]["note"] and not mended.page()["offers"]


def test_a_saved_page_keeps_the_graph_of_the_users_function(moons):
    study = moons.with_settings(similarity=lambda points: rbf_kernel(points, gamma=40))
    parts = unpack(content_of(web_page(study, **NO_GRID)))["parts"].values()
    assert {part["note"].split(":")[0] for part in parts if "ends" in part} == {"Your function"}


def test_a_held_q_or_level_is_the_studys_and_the_look_is_not(moons):
    board = Board(moons).with_values({"held": 3})
    assert adjusted_rand_index(board.study.labels, moons.analysis.candidates[3].labels) == 1
    assert board.with_values({"bit": 9, "isPresenting": True}).study is board.study
    assert board.with_values({"method": "refined", "held": 5}).study.n_clusters == 5


def test_the_normalised_cut_is_the_textbooks():
    graph = nx.karate_club_graph()
    study = ltmr_core.cluster(graph).at_level(2)
    expected = nx.normalized_cut_size(graph, np.flatnonzero(study.labels), weight="weight")
    assert drawn(Board(study))["answer"]["summary"] == f"2 clusters. Ncut {expected:.2f}."


def test_of_many_points_every_part_has_the_same_few_and_a_lasso_takes_all(planet):
    board, points = Board(planet, most_drawn=101), load_sample(OPENING_SAMPLE).points
    parts = drawn(board)
    rows = parts["ground"]["rowNumbers"] - 1
    x, y = parts["ground"]["places"].reshape(101, 2).T
    assert np.corrcoef(x, points[rows, 0])[0, 1] == pytest.approx(1)
    assert np.corrcoef(y, points[rows, 1])[0, 1] == pytest.approx(-1)
    np.testing.assert_array_equal(parts["answer"]["labels"], planet.labels[rows])
    assert sorted(parts["spectrum"]["order"]) == list(range(101))
    left_half = board.ground.picked(outline=[[-9, -9], [32767, -9], [32767, 7e4], [-9, 7e4]])
    middle = (points[rows, 0].min() + points[rows, 0].max()) / 2
    np.testing.assert_array_equal(left_half, np.flatnonzero(points[:, 0] < middle))


def test_a_k_too_small_for_the_graphs_pieces_is_offered_one_that_reaches_them():
    points = 100 * np.arange(9).repeat(15)[:, None] + np.random.default_rng(0).random((135, 2))
    board = Board(ltmr_core.cluster(points, method="paper", n_eigenvectors=8, scale="none"))
    assert drawn(board)["search"]["note"].startswith("K is too small for 9 pieces")
    assert board.with_values(board.page()["offers"][-1]["values"]).values["n_eigenvectors"] // 2 > 9


def test_one_column_is_stacked_over_its_own_axis():
    heights = np.random.default_rng(0).normal([160, 190], 4, (100, 2)).ravel()
    ground = drawn(Board(ltmr_core.cluster(pd.DataFrame({"height": heights}))))["ground"]
    assert ground["axis"] == {"name": "height", "low": heights.min(), "high": heights.max()}
    assert abs(np.corrcoef(ground["places"][1::2], np.arange(200))[0, 1]) < 0.9


def test_a_pin_follows_its_rows_and_is_of_no_other_data(planet, moons):
    pin = Board(planet).pin()
    beside = drawn(Board(planet.set_aside(np.arange(0, 600, 7)), pinned=pin))["beside"]
    assert adjusted_rand_index(beside["labels"], np.delete(planet.labels, np.s_[::7])) == 1
    assert "isPinned" not in drawn(Board(moons, pinned=pin))["beside"]
    with pytest.raises(InputError, match="other data"):
        moons.board(pinned=planet)


def test_a_pictures_pin_outlasts_its_superpixels():
    pixels = np.asarray(Image.fromarray(load_image_sample("coffee").pixels).resize((180, 120)))
    study = ltmr_core.cluster(Image.fromarray(pixels))
    other = Board(study.with_settings(similarity="gradient"), pinned=Board(study).pin())
    parts = drawn(other)
    assert parts["ground"]["owners"].tolist() != drawn(Board(study))["ground"]["owners"].tolist()
    on_pixels = parts["beside"]["labels"][parts["ground"]["owners"]]
    assert adjusted_rand_index(on_pixels, study.labels.ravel()) > 0.8


def test_a_field_is_counted_in_things_without_its_ground():
    study = ltmr_core.cluster(Image.fromarray(load_image_sample("coins").pixels))
    parts = drawn(Board(study))
    assert parts["answer"]["summary"].startswith("24 things.")
    assert parts["answer"]["curves"][0]["best"] - parts["tree"]["uncounted"] == 24


def test_the_default_samples_page_is_small_and_has_a_board_for_every_setting(planet):
    html = web_page(planet)
    assert len(html.encode()) < 3_000_000
    assert not re.search(r"""(src|href)=["']?http""", html)
    content = unpack(content_of(html))
    boards = {tuple(one["settings"].values()): one for one in content["boards"]}
    assert len(boards) == 3 * (1 + 2 * 3 * 20)
    other = planet.with_settings(n_neighbors=20, n_eigenvectors=20, delta=0.35)
    answer = content["parts"][boards[20, 20, 0.35, "paper"]["versions"]["answer"]]
    np.testing.assert_array_equal(answer["labels"], other.labels)


def test_a_saved_page_holds_no_name_and_no_other_column_unless_asked():
    table = pd.DataFrame(load_sample("moons", 120).points, columns=["x", "y"])
    table["name"] = [f"Person {number}" for number in range(120)]
    table["diagnosis"] = "secret"
    study = ltmr_core.cluster(table, name_column="name", exclude=["diagnosis"])
    assert not re.search(b"Person|secret|diagnosis", content_of(web_page(study, **NO_GRID)))
    named = content_of(web_page(study, names=True, **NO_GRID))
    assert b"Person 119" in named
    assert b"secret" not in named


def test_a_saved_page_keeps_the_pin_and_the_held_q(moons):
    board = replace(Board(moons.at_q(4)), pinned=Board(moons.with_settings(delta=0.3)).pin())
    content = unpack(content_of(web_page(board, **NO_GRID)))
    assert content["first"]["held"] == 4
    assert "δ = 0.30" in content["parts"][content["pinned"]]["settings"]


def test_the_widget_grants_each_wish_once_and_outlasts_a_bad_one(moons, tmp_path):
    widget = moons.set_aside([0, 1]).board()
    wishes = [{"number": 1, "set": {"delta": 0.3}}, {"number": 2, "select": {"point": 5}}]
    widget._wishes = wishes
    assert (widget.study.settings.delta, widget.selected.tolist()) == (0.3, [7])
    widget._wishes = [{"number": 2, "select": {"point": 6}}, {"number": 3, "set": {"delta": 7}}]
    assert (widget.study.settings.delta, widget.selected.tolist()) == (0.3, [7])
    page = unpack(widget._page)
    assert page["answered"] == 3
    assert "between 0 and 1" in page["notice"]
    (data := tmp_path / "data.csv").write_text("x,y\n1,2\n")
    with pytest.raises(InputError, match="not a web page"):
        widget.save(data, **NO_GRID)
