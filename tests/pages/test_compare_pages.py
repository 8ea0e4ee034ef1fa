"""The Compare and Sensitivity pages on data that the browser tests do not cover."""

import numpy as np
import pytest
from scipy.linalg import block_diag
from streamlit.testing.v1 import AppTest

from ltmr_core.datasets import load_sample
from ltmr_core.features.prepared import Prepared, SampleChoice, sample_dataset
from ltmr_core.study.workspace import Workspace, fresh_study
from pages.components.router import PAGES_FOLDER
from pages.components.state import CACHE

CLIQUES = block_diag(*[1 - np.eye(6)] * 2)
DATASETS = {
    "no labels": Prepared.of("<b>mine</b>", load_sample("six-discs", 120).points),
    "three points": Prepared.of("few", np.array([[0.0], [1], [5]]), truth=np.array([*"aab"])),
    "one place": Prepared.of("same", np.ones((5, 3))),
    "graph": Prepared.of("graph", CLIQUES, graph_settings={"similarity": "precomputed"}),
}


def open_page(name, dataset, **settings):
    app = AppTest.from_file(PAGES_FOLDER.parent / "app.py", default_timeout=120)
    study = fresh_study(dataset, CACHE).with_settings(n_eigenvectors=14, **settings)
    app.session_state["workspace"] = Workspace().open(study)
    app.switch_page(f"pages/{name}.py").run()
    assert not app.exception
    assert not app.error
    return app


def page_html(app):
    return " ".join(element.proto.body for element in app.main.get("html"))


@pytest.mark.parametrize("name", DATASETS)
def test_compare_scores_every_method_on_any_data(name):
    app = open_page("compare", DATASETS[name])
    methods = " ".join(app.table[0].value["Method"])
    assert "Naive" not in methods
    assert ("HDBSCAN" in methods) == ("on the data" in methods) == (name != "graph")
    assert len(app.table[0].value) == (9 if name == "graph" else 11)
    assert "<b>mine" not in page_html(app)


@pytest.mark.parametrize("name", DATASETS)
def test_sensitivity_finishes_on_any_data(name):
    app = open_page("sensitivity", DATASETS[name], method="naive2")
    assert "nearly the current result" in page_html(app)


def test_refined_on_a_given_graph_has_nothing_to_sweep_and_offers_a_method_that_has():
    app = open_page("sensitivity", DATASETS["graph"])
    assert "no setting to sweep" in page_html(app)
    assert "nearly the current result" in page_html(app.main.button[0].click().run())


def test_compare_gives_the_papers_method_its_own_graph():
    app = open_page("compare", DATASETS["no labels"])
    assert "methods that find k agree on 6 clusters" in page_html(app)
    assert "its own (Plain k-NN, 10 neighbours)" in app.main.caption[0].value
    settings = app.button("open-paper").click().run().session_state["workspace"].study.settings
    assert (settings.method, settings.similarity) == ("paper", "knn")


def test_the_noise_sweep_scores_eight_levels(monkeypatch):
    figures = []
    monkeypatch.setattr("pages.components.compare.show_chart", lambda f, *_: figures.append(f))
    app = open_page("compare", sample_dataset(SampleChoice("blobs", 60)))
    app.main.toggle[0].set_value(True).run()
    lines = {line.name: line.y for line in figures[0].data}
    for name in ("Spectral k-means", "k-means on the data"):
        assert (len(lines[name]), lines[name][0]) == (8, 1)
        assert lines[name][-1] < 1
    assert "LTM by containment" in lines
    assert any("did not reproduce" in caption.value for caption in app.main.caption)


@pytest.mark.parametrize(("limit", "n_boxes"), [("MAX_WORK_UNASKED", 1), ("MAX_WORK", 0)])
def test_hdbscan_waits_or_is_left_out_on_large_data(monkeypatch, limit, n_boxes):
    monkeypatch.setattr(f"pages.components.compare.{limit}", 10)
    app = open_page("compare", DATASETS["no labels"])
    assert "HDBSCAN" not in " ".join(app.table[0].value["Method"])
    assert len(app.main.checkbox) == n_boxes


def test_slow_work_on_large_data_waits_until_it_is_asked_for(monkeypatch):
    monkeypatch.setattr("pages.components.compare.MAX_POINTS_UNASKED", 10)
    monkeypatch.setattr("pages.components.sensitivity.MAX_POINTS_UNASKED", 10)
    compare = open_page("compare", DATASETS["graph"])
    assert len(compare.table[0].value) == 8
    assert len(compare.main.checkbox[0].check().run().table[0].value) == 9

    sensitivity = open_page("sensitivity", DATASETS["graph"], method="paper")
    assert "sweep" not in sensitivity.session_state
    assert "2 clusters" in page_html(sensitivity.main.checkbox[0].check().run())
