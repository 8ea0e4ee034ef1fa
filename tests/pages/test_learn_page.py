"""The Learn page's ways to and from a visitor's own data, and its glossary."""

import json

import numpy as np
from streamlit.testing.v1 import AppTest

from ltmr_core.datasets import load_sample
from ltmr_core.features.prepared import Prepared
from ltmr_core.images.painting import png_bytes
from ltmr_core.present.lessons.catalogue import LESSONS
from ltmr_core.readers.options import File
from ltmr_core.study.study import Study
from ltmr_core.study.workspace import Workspace, fresh_study
from pages.components.learn import place
from pages.components.learn.own_data import OWN_DATA
from pages.components.router import PAGES_FOLDER
from pages.components.state import CACHE

DISCS = load_sample("six-discs", 150)


def open_learn(slug, own=None, **state):
    app = AppTest.from_file(PAGES_FOLDER.parent / "app.py", default_timeout=120)
    for key, value in (
        state | ({"workspace": Workspace().open(fresh_study(own, CACHE))} if own else {})
    ).items():
        app.session_state[key] = value
    app.switch_page("pages/learn.py")
    app.query_params["lesson"] = slug
    assert not app.run().exception
    return app


def try_own(app):
    assert not app.toggle(OWN_DATA).set_value(True).run().exception
    mounted = (each.proto.json for each in app.get("bidi_component"))
    stage = json.loads(json.loads(next(text for text in mounted if "display" in text))["json"])
    return stage["display"]["check"], app.info[0].value.replace("\\", "")


def open_in_explorer(app):
    assert not next(b for b in app.button if "explorer" in b.label).click().run().exception


def test_unlabelled_data_is_checked_against_the_explorers_clusters():
    verdict, note = try_own(open_learn("zeros", Prepared.of("mine", DISCS.points)))
    assert verdict["holds"] and "6 components" in verdict["finding"]
    assert "It has no labels" in note


def test_a_graph_cannot_be_linked_anew_and_the_lesson_goes_on():
    graph = Prepared.of("mine", 1 - np.eye(30), graph_settings={"similarity": "precomputed"})
    verdict, note = try_own(open_learn("graph", graph))
    assert "3 pieces" in verdict["finding"] and "a graph already" in note


def test_the_image_lesson_takes_the_picture_from_the_images_page():
    assert "no picture of yours" in try_own(open_learn("images"))[1]
    flag = np.zeros((40, 60, 3), np.uint8)
    flag[:, 30:] = 220
    upload = {"workspace": Workspace().open(Study(File("flag.png", png_bytes(flag))))}
    assert "Showing flag.png" in try_own(open_learn("images", **upload))[1]


def test_opening_a_lessons_data_does_not_lose_the_visitors():
    mine = Prepared.of("mine", DISCS.points)
    app = open_learn("vibrations", mine)
    open_in_explorer(app)
    workspace = app.session_state["workspace"]
    assert (workspace.study.name, workspace.study.settings.similarity) == ("Two strings", "knn")
    assert next(iter(workspace.histories.values())).present.source is mine


def test_an_unknown_lesson_leads_to_the_overview():
    app = open_learn("no-such-lesson")
    assert "does not exist" in app.warning[0].value
    assert app.header[0].value == "How eigenvectors find clusters"


def test_the_glossary_can_be_searched():
    app = open_learn("glossary")
    app.text_input[0].set_value("Bayesian").run()
    assert [entry.value.split(".")[0] for entry in app.markdown] == ["**BIC"]


def test_a_move_that_arrives_after_the_page_was_turned_is_dropped():
    here = place.Place("tree", LESSONS["tree"].defaults)
    here.take(LESSONS["tree"], {"q": "5"}, 1)
    here.take(LESSONS["latent-class"], {"step": "7"}, 2)
    assert here.values == {"step": "1", "q": 5}


def test_the_image_lesson_opens_its_outlines_on_the_images_page():
    app = open_learn("images")
    open_in_explorer(app)
    study = app.session_state["workspace"].study
    assert study.segments.settings.similarity == "gradient"
