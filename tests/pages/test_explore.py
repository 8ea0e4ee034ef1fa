"""The Explore page without a browser: every view of awkward data, and the state behind it."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from ltmr_core import InputError
from ltmr_core.readers.options import File
from ltmr_core.settings import METHODS, Settings
from pages.components.keeping import Arrival
from pages.components.shell import ROW_VIEWS

APP = str(Path(__file__).parents[2] / "app.py")
SMALL = {"sample": "blobs", "n_points": "80", "n_eigenvectors": "12"}


def as_csv(rows):
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


_RANDOM = np.random.default_rng(0).random((24, 5)).round(3)
_CLIQUES = [(f"n{a}", f"n{b}") for a in range(12) for b in range(a) if a // 6 == b // 6]
AWKWARD = {
    "one point": b"x,y\n1.5,2.5",
    "copies": b"x,y\n" + b"1.5,2.5\n7.5,1.5\n" * 10,
    "one column": as_csv([("x",), *_RANDOM[:, :1]]),
    "edge list": as_csv([("source", "target"), *_CLIQUES, ("n0", "n7"), ("far", "away")]),
    "distances": as_csv(np.abs(_RANDOM[:, :1] - _RANDOM[:, 0]).round(3)),
    "clashing names": as_csv(
        [("similarity", "confidence", "row", "x", "x"), *_RANDOM, (1, "", 1, 1, 1)]
    ),
}


def start(content=None, **query):
    app = AppTest.from_file(APP, default_timeout=120)
    app.query_params.update(
        {"view": "clusters", "method": "refined"} | query if "sample" in query else query
    )
    if content is not None:
        app.session_state["opened"] = "table", File("mine.csv", content)
    return run(app)


def run(app_or_widget):
    app = app_or_widget.run()
    assert not app.exception
    return app


def study(app):
    return app.session_state["workspace"].study


def commit(app, changed):
    app.session_state["workspace"] = app.session_state["workspace"].commit(changed)
    return run(app)


def charts(app):
    components = [element.proto for element in app.get("bidi_component")]
    shown = [json.loads(proto.json) for proto in components if proto.component_name == "ltmr_chart"]
    return {chart["name"]: chart for chart in shown if "figure" in chart}


def text(element):
    return re.sub(r"[\\\u2060]", "", element.value)


def menu(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def button(app, label):
    return next(button for button in app.button if button.label == label)


@pytest.mark.parametrize("kind", AWKWARD)
def test_every_view_of_awkward_data(kind):
    app = start(AWKWARD[kind])
    assert study(app).dataset.name == "mine.csv"
    for view in (*ROW_VIEWS.tabs, *ROW_VIEWS.stages):
        app.session_state["view"] = view
        run(app)
        assert not app.error
        assert charts(app) or view in ("assign", "export", "board")


@pytest.mark.parametrize("method", METHODS)
def test_every_method_can_be_chosen_and_explained(method):
    app = start(**SMALL, view="why-q")
    app.session_state["more"] = True
    run(menu(run(app).selectbox, "Any method").set_value(method))
    assert study(app).settings.method == method
    assert {"bic", "parts", "classes"} <= set(charts(app))


def test_only_the_open_view_is_drawn():
    assert set(charts(start(**SMALL))) == {"map"}
    assert set(charts(start(**SMALL, view="tree"))) == {"map", "tree"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b"a,b\nx,y\nz,w\nu,v", "number")],
)
def test_an_unusable_file_gets_its_cause_and_no_stale_answer(content, cause):
    app = start(content)
    assert cause in text(app.error[0]).lower()
    assert not charts(app)
    run(menu(app.selectbox, "Data shown").set_value("moons"))
    assert not app.error


@pytest.mark.parametrize(
    ("name", "value", "cause"), [("delta", 1.5, "between 0 and 1"), ("n_eigenvectors", 3, "from 4")]
)
def test_a_bad_setting_is_refused_with_its_cause(name, value, cause):
    app = start(**SMALL, method="paper")
    before = study(app).settings
    app.session_state["more"] = True
    run(app).number_input(f"set-{name}").set_value(value)
    app.session_state["more"] = True
    assert cause in text(run(app).toast[0])
    assert study(app).settings == before


def test_the_readers_guesses_can_be_overridden():
    rows = [("kind", "a", "b", "c"), *(("pq"[i % 2], *row[:3]) for i, row in enumerate(_RANDOM))]
    app = start(as_csv(rows), view="data")
    run(app.slider("weight-2").set_value(0))
    assert "b" not in study(app).dataset.features
    run(next(box for box in app.selectbox if box.label == "True labels").set_value("kind"))
    run(menu(app.selectbox, "Scaling").set_value("range"))
    dataset = study(app).dataset
    chosen = _RANDOM[:, [0, 2]]
    np.testing.assert_allclose(dataset.values, (chosen - chosen.min(0)) / np.ptp(chosen, axis=0))
    assert dataset.truth.tolist() == list("pq" * 12)
    run(menu(app.selectbox, "Separator").set_value("semicolon"))
    assert app.error
    assert not run(menu(app.selectbox, "Separator").set_value("")).error


def test_advice_is_followed_in_one_click_and_reset_undoes_it():
    app = start(**SMALL, n_neighbors="1")
    run(app.button("advice-fragments").click())
    assert study(app).analysis.graph.n_neighbors >= 10
    app.session_state["more"] = True
    run(button(run(app), "Reset").click())
    assert study(app).settings.n_eigenvectors == 40


def test_what_a_graph_or_a_sample_demands_goes_when_it_goes():
    app = start(AWKWARD["distances"])
    run(menu(app.selectbox, "Data shown").set_value("noisy-crescents"))
    commit(app, study(app).with_settings(delta=0.3))
    assert study(app).settings.similarity == "gaussian"
    settings = study(run(menu(app.selectbox, "Data shown").set_value("moons"))).settings
    assert (settings.similarity, settings.sigma, settings.metric) == ("knn", None, "euclidean")
    assert settings.delta == 0.3


def test_a_number_of_clusters_stays_with_its_data():
    app = start(**SMALL, n_clusters="3", level="2")
    run(menu(app.selectbox, "Data shown").set_value("moons"))
    assert (study(app).settings.n_clusters, study(app).level) == (None, None)


def test_the_papers_method_brings_its_graph_until_one_is_named():
    app = start(**SMALL)

    def similarity_under(method):
        return study(run(app.button_group("main-method").set_value(method))).settings.similarity

    assert [similarity_under("paper"), similarity_under("refined")] == ["knn", "local"]
    run(menu(app.selectbox, "Similarity").set_value("local"))
    assert similarity_under("paper") == "local"


def test_a_setting_sets_an_edit_aside_in_words_and_gives_it_back():
    app = start(**SMALL)
    commit(app, study(app).rename(0, "Mine"))
    for level, is_shown in ((None, True), (1, False), (None, True)):
        commit(app, study(app).at_level(level))
        assert ("Mine" in charts(app)["map"]["figure"]) == is_shown
        assert any("1 edit set aside" in text(each) for each in app.markdown) != is_shown


def test_a_good_table_outlives_a_bad_one():
    app = start(AWKWARD["one column"])
    good = app.session_state["workspace"].current
    app.session_state["opened"] = "table", File("bad.csv", b"")
    assert run(app).error
    assert not run(menu(app.selectbox, "Data shown").set_value(good)).error
    assert study(app).name == "mine.csv"


def test_many_columns_are_drawn_by_any_projection():
    app = start(sample="iris", n_eigenvectors="12")

    def change(widget, value):
        app.session_state["axes"] = True
        widget(run(app)).set_value(value)
        app.session_state["axes"] = True
        return json.loads(charts(run(app))["map"]["figure"])["layout"]

    assert "PC 1 (92%)" in charts(app)["map"]["figure"]
    layout = change(lambda app: menu(app.radio, "Draw by"), "spectral")
    assert layout["xaxis"]["title"]["text"] == "e2"
    change(lambda app: menu(app.radio, "Draw by"), "columns")
    layout = change(lambda app: app.toggle("axes-3d"), True)
    assert layout["scene"]["zaxis"]["title"]["text"] == study(app).dataset.features[2]


def test_visitors_with_the_same_numbers_see_only_their_own_words():
    def upload(word):
        rows = [
            ("name", f"{word}_x", "y"),
            *((f"{word}{i}z", *row[:2]) for i, row in enumerate(_RANDOM)),
        ]
        return charts(start(as_csv(rows)))["map"]["figure"]

    assert "alpha3z" in upload("alpha")
    assert "alpha" not in upload("beta")


def test_a_shared_server_gives_its_project_only_to_the_address_with_the_key(monkeypatch):
    monkeypatch.setenv("LTMR_PROJECT", str(Path(APP).parent / "tests/project/version-1.ltmr"))
    monkeypatch.setenv("LTMR_PROJECT_KEY", "key")
    assert study(start()).dataset.sample
    assert study(start(project="wrong")).dataset.sample
    app = start(project="key")
    assert "Größe" in json.dumps(json.loads(charts(app)["map"]["figure"]), ensure_ascii=False)
    assert "Cluster again" in [button.label for button in app.button]


def test_the_first_screen_needs_no_heavy_import():
    probe = (
        "import sys; from streamlit.testing.v1 import AppTest; "
        f"assert not AppTest.from_file({APP!r}, default_timeout=120).run().exception; "
        "print(*{'pandas', 'sklearn', 'skimage', 'pyamg', 'numba'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True, check=True)
    assert done.stdout.split() == []


@pytest.mark.parametrize("view", ["clusters", "data"])
def test_one_click_takes_the_other_reading_and_one_undo_leaves_it(view):
    shapes = 2 + np.sin(np.outer(1 + np.arange(40) % 2, np.linspace(0, 6, 12)))
    rows = (shapes * np.geomspace(1, 100, 40)[:, None]).round(3)
    app = start(as_csv([[f"t{i}" for i in range(12)], *rows]))
    app.session_state["view"] = view
    offers = [text(each) for each in run(app).markdown if "alt_route" in each.value]
    assert offers and "--" not in offers[0]
    app = run(app.button(key=f"reading-{view}-0").click())
    assert (study(app).settings.metric, study(app).options.scale) == ("correlation", "none")
    assert not [button for button in app.button if "reading-" in (button.key or "")]
    before = app.session_state["workspace"].undo().study
    assert (before.settings.metric, before.options.scale) == ("euclidean", "auto")


def test_both_stages_measure_spill_against_the_papers_classes():
    app = start(sample="planet", delta="0.5")  # where the two methods differ
    said = []
    for view in ("bits", "tree"):
        app.session_state["view"] = view
        words = " ".join(map(text, run(app).markdown))
        total = re.search(r"Here \S+ spills out of the paper's \d+ classes", words)[0]
        said.append((total, charts(app)["map"]["note"], charts(app)["map"]["figure"]))
    assert said[0] == said[1] and "the paper's class " in said[0][1]


def test_why_this_q_offers_a_shattered_graph_more_neighbours():
    app = start(**SMALL, n_neighbors="1", view="why-q")
    assert not [each for each in app.button if each.label.startswith("Try K")]
    assert study(run(button(app, "Link 10 neighbours").click())).settings.n_neighbors == 10


def test_closing_data_asks_first_once_it_has_edits():
    app = start(AWKWARD["one column"])
    app.session_state["view"] = "data"
    assert button(run(app), "Close this data")
    commit(app, study(app).rename(0, "Mine"))
    assert "Close this data" not in [each.label for each in app.button]
    assert study(run(button(app, "Close it").click())).dataset.sample


def test_another_tab_is_told_calmly_where_the_work_is():
    key = start(AWKWARD["one column"]).session_state["workspace"].current
    for named, words in ((key, "still open in the tab"), ("0123abcd", "has been restarted")):
        app = start()
        app.session_state["arrival"] = Arrival({"own": named})
        assert words in text(run(app).info[0])
        assert not app.error and not charts(app)


def sliders(app):
    components = [element.proto for element in app.get("bidi_component")]
    shown = [json.loads(each.json) for each in components if each.component_name == "ltmr_slider"]
    return {slider["label"]: slider["text"] for slider in shown}


def test_samples_open_under_the_papers_method_and_own_data_under_refined():
    app = start()
    assert study(app).settings.method == "paper"
    assert {"Threshold δ", "Eigenvectors K"} <= sliders(app).keys()
    run(app.button_group("main-method").set_value("containment"))
    run(menu(app.selectbox, "Data shown").set_value("moons"))
    assert study(app).settings.method == "containment"
    app.session_state["opened"] = "table", File("mine.csv", AWKWARD["one column"])
    assert study(run(app)).settings.method == "refined"
    assert sliders(app) == {"Neighbours": f"automatic ({study(app).analysis.graph.n_neighbors})"}


def test_what_was_tried_on_a_sample_does_not_reach_ones_own_file():
    app = start(**SMALL, similarity="gaussian", delta="0.6")
    app.session_state["opened"] = "table", File("mine.csv", AWKWARD["one column"])
    assert study(run(app)).settings == Settings()


def test_clusters_keep_their_colours_when_rows_go_aside():
    app = start(**SMALL)
    focus = app.session_state["focus"]
    focus.slot_of_point = focus.slot_of_point.max() - focus.slot_of_point  # not by size
    before = run(app).session_state["focus"].slot_of_point
    commit(app, study(app).rename(0, "First").set_aside([0, 1]))
    assert app.session_state["focus"].slot_of_point.tolist() == before[2:].tolist()


def test_a_number_of_neighbours_is_used_until_it_is_handed_back():
    app = start(**SMALL, n_neighbors="7")
    assert (sliders(app)["Neighbours"], study(app).analysis.graph.n_neighbors) == ("7", 7)
    assert "automatic" in sliders(run(button(app, "Make automatic").click()))["Neighbours"]


def test_the_textbooks_graphs_and_laplacians_can_be_chosen():
    app = start(**SMALL, method="containment", similarity="epsilon")
    assert app.number_input("set-epsilon").placeholder == f"{study(app).analysis.graph.epsilon:.3g}"
    run(menu(app.selectbox, "Similarity").set_value("mutual"))
    app.session_state["more"] = True
    run(menu(run(app).selectbox, "Laplacian").set_value("unnormalized"))
    settings = study(app).settings
    assert (settings.similarity, settings.laplacian) == ("mutual", "unnormalized")


@pytest.mark.parametrize("method", ["paper", "containment", "refined"])
def test_a_held_q_shows_its_own_tree(method):
    app = start(**SMALL, method=method, q="5", view="tree")
    assert charts(app)["tree"]["title"].endswith("q = 5")


def test_the_eigenvectors_open_on_the_second():
    assert charts(start(sample="moons", view="eigenvectors"))["eigenvector"]["title"].endswith(
        " e2"
    )


def saved(app, label):
    """What the browser would fetch after a click on this button."""
    *_, (_, response) = run(button(app, label).click()).session_state["sent_files"].values()
    return response.body


def test_the_report_holds_a_column_only_once_it_is_added_beside_the_button():
    rows = [(f"p{number}@example.invalid", *row[:2]) for number, row in enumerate(_RANDOM)]
    app = start(as_csv([("email", "x", "y"), *rows]))
    app.session_state["view"] = "export"
    assert b"p7@example" not in saved(run(app), "Report")
    assert b"p7@example" in saved(app, "CSV")
    menu(app.multiselect, "Columns to add").select("email")
    assert b"p7@example" in saved(app, "Report")


def test_a_file_that_cannot_be_made_says_why_once(monkeypatch):
    def refuse(project):
        raise InputError("It is too large.")

    monkeypatch.setattr("pages.components.downloads.project_bytes", refuse)
    app = run(button(start(**SMALL), "Save project").click())
    assert text(app.toast[0]) == "It is too large." and "sent_files" not in app.session_state
    assert not run(app).toast


def test_a_damaged_project_leaves_the_open_work_alone(monkeypatch, tmp_path):
    (path := tmp_path / "work.ltmr").write_bytes(b"x,y\n1,2")
    monkeypatch.setenv("LTMR_PROJECT", str(path))
    app = start()
    assert "project" in text(app.toast[0]) and study(app).dataset.sample
