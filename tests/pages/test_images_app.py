"""The Images page without a browser: what it computes again, and its less travelled states."""

import io
import json
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from streamlit.testing.v1 import AppTest

from ltmr_core import pipeline, segment_image
from ltmr_core.images.painting import paint, png_bytes
from ltmr_core.images.samples import load_image_sample
from ltmr_core.models import loading
from ltmr_core.readers.options import File
from ltmr_core.study.project_file import Project, project_bytes, read_project
from ltmr_core.study.study import Study
from ltmr_core.study.workspace import Workspace
from pages.components import downloads, progress
from pages.components.images import answer, segments
from pages.components.router import PAGES_FOLDER
from pages.components.shell import PICTURE_VIEWS
from pages.components.state import Focus

THUMBNAIL = load_image_sample("coffee").pixels[::8, ::8]
CELLS = load_image_sample("cells").pixels[::3, ::3]


def open_with(pixels, **state):
    app = AppTest.from_file(PAGES_FOLDER.parent / "app.py", default_timeout=120)
    app.session_state["workspace"] = Workspace().open(Study(File("mine.png", png_bytes(pixels))))
    app.session_state["focus"] = Focus()
    app.switch_page("pages/images.py")
    return rerun(app, **state)


def change(app, marks=None, **choices):
    workspace = app.session_state["workspace"]
    for name in {"view", "presenting"} & choices.keys():
        app.session_state[name] = choices.pop(name)
    if "beside" in choices:
        app.session_state["focus"].beside = choices.pop("beside")
    study = workspace.study.with_settings(**choices)
    study = study if marks is None else study.with_marks(marks)
    app.session_state["workspace"] = workspace.commit(study)
    return app


def rerun(app, **state):
    change(app, **state).run()
    assert not app.exception and not app.error
    return app


def headline(app):
    return next(element.proto.body for element in app.get("html") if "<h1" in element.proto.body)


def controls(app):
    components = [element.proto for element in app.get("bidi_component")]
    sliders = [json.loads(each.json) for each in components if each.component_name == "ltmr_slider"]
    menus = (*app.selectbox, *app.number_input)
    return [slider["label"] for slider in sliders] + [menu.label for menu in menus]


@pytest.fixture
def shown(monkeypatch):
    """What each picture of the page was last given, by its key."""
    pictures = {}

    def show(pixels, key, title, note, labels, **_):
        pictures[key] = {"pixels": pixels, "note": note, "labels": labels}

    monkeypatch.setattr(segments, "show_picture", show)
    return pictures


def test_only_a_larger_k_computes_eigenvectors_again(monkeypatch):
    solved, solve = [], pipeline.compute_spectrum

    def counting(graph, **options):
        solved.append(options["n_eigenvectors"])
        return solve(graph, **options)

    monkeypatch.setattr(pipeline, "compute_spectrum", counting)
    app = open_with(THUMBNAIL[::-1], n_eigenvectors=12)
    rerun(app, delta=0.4)
    rerun(app, method="paper")
    rerun(app, marks=np.eye(3, dtype=int))
    assert "your marks" in headline(app)
    rerun(app, n_eigenvectors=14)
    rerun(app, n_eigenvectors=13)
    assert solved == [12, 14]


@pytest.mark.parametrize(("method", "words"), [("kmeans", "6 segments"), ("eigengap", "eigengap")])
def test_rivals_run_with_or_without_a_number_of_segments(method, words):
    app = open_with(THUMBNAIL, method=method, view="bic")
    assert words in headline(app)
    rerun(app, view="board")
    rerun(app, view="segments")
    assert ("Fewer to more segments" in controls(app)) == (method == "kmeans")


@pytest.mark.parametrize("stage", ["board", *PICTURE_VIEWS.stages])
def test_a_single_pixel_has_every_view(stage):
    assert "1 segment<" in headline(open_with(np.zeros((1, 1, 3), np.uint8), view=stage))


def test_the_model_is_fetched_only_by_the_button_that_names_it(monkeypatch):
    fetched = []
    monkeypatch.setattr(answer, "is_at_hand", lambda _: False)
    monkeypatch.setattr(progress, "is_at_hand", lambda _: False)
    monkeypatch.setattr(progress, "download", lambda _: fetched.append(True))
    app = open_with(THUMBNAIL, similarity="objects")
    assert "dinov2" in app.info[0].value and not fetched
    next(button for button in app.button if "DINOv2, 88 MB" in button.label).click().run()
    assert fetched == [True]


def test_a_presentation_has_a_way_on_when_the_download_fails(monkeypatch):
    def refuse(*_, **__):
        raise OSError

    monkeypatch.setattr(loading, "_cached_folder", lambda _: None)
    monkeypatch.setattr("huggingface_hub.hf_hub_download", refuse)
    app = open_with(THUMBNAIL, similarity="objects", presenting=True)
    app.button(key="get-model").click().run()
    assert "could not be downloaded" in app.toast[0].value
    next(button for button in app.button if "Contour" in button.label).click().run()
    assert "segments" in headline(app)


def test_a_presentation_can_leave_a_model_that_will_not_load(monkeypatch, tmp_path):
    monkeypatch.setenv("LTMR_MODEL_FOLDER", str(tmp_path))
    app = open_with(THUMBNAIL, presenting=True)
    change(app, similarity="objects")
    assert "holds no" in app.run().error[0].value
    next(button for button in app.button if "Contour" in button.label).click().run()
    assert not app.error and "segment" in headline(app)


def test_the_stretch_can_be_set_by_hand():
    app = open_with(np.repeat([[20_000, 20_100, 20_200]], 9, axis=1).astype(np.uint16))
    assert "3 segments" in headline(app)
    app.selectbox("image-stretch-kind").set_value("own").run()
    app.number_input("image-white").set_value(20_050).run()
    assert "2 segments" in headline(app)
    app.number_input("image-black").set_value(30_000).run()
    assert "must be lower than" in app.toast[0].value and "2 segments" in headline(app)


@pytest.mark.parametrize(
    "damage",
    [
        {"settings": {"similarity": "knn"}},
        {"settings": {"colours": 3}},
        {"options": {"page": 2}},
        {"options": {"stretch": [5]}},
        {"arrays": {"marks": np.array([[-1]])}},
        {"source": b"text"},
        {"labels": np.zeros((1, 1), int)},
        {"labels": np.full(THUMBNAIL[:5].shape[:2], -1)},
    ],
)
def test_a_bad_project_leaves_the_open_picture(damage):
    app = open_with(THUMBNAIL)
    parts = {"kind": "picture", "name": "a.png", "source": png_bytes(THUMBNAIL[:5])}
    parts["labels"] = np.zeros(THUMBNAIL[:5].shape[:2], int)
    app.session_state["opened"] = "picture", Project(**parts | damage)
    app.run()
    assert not app.exception and "could not be opened" in app.toast[0].value
    assert app.session_state["workspace"].study.name == "mine.png"


@pytest.mark.parametrize("similarity", ["contour", "objects"])
def test_a_project_reopens_with_its_stored_labels(monkeypatch, shown, similarity):
    files = {}
    monkeypatch.setattr(answer, "is_at_hand", lambda _: False)
    for module in (answer, downloads):
        monkeypatch.setattr(module, "offer_download", lambda at, _, f, **__: files.update({at: f}))
    app = open_with(THUMBNAIL)

    def reopen(project):
        app.session_state["opened"] = "picture", read_project(project_bytes(project))
        return headline(rerun(app))

    found, project = headline(app), read_project(files["Save project"]())
    assert reopen(project) == found
    labels = np.indices(project.labels.shape)[1] % 3 * 2
    settings = {**project.settings, "similarity": similarity}
    altered = replace(project, labels=labels, settings=settings)
    assert "3 segments, as saved" in reopen(altered)
    drawn = shown["image-result"]["labels"]
    zoom = len(drawn) // len(labels)
    assert np.array_equal(drawn[::zoom, ::zoom], labels)
    assert np.array_equal(Image.open(io.BytesIO(files["Labels"]())), labels)
    assert [row[:1] for row in files["Table"]().split()[1:]] == [b"0", b"2", b"4"]
    assert files["Save project"]() == project_bytes(altered)
    assert "as saved" in headline(rerun(app, beside="eigenvectors"))

    for choice in ({"delta": 0.4}, {"n_segments": 2}, {"marks": np.eye(3, dtype=int)}):
        assert "as saved" in reopen(altered)
        assert not any("as saved" in part.proto.body for part in rerun(app, **choice).get("html"))


@pytest.mark.parametrize(
    "choices",
    [
        {"method": "paper", "view": "board"},
        {"beside": "paper"},
        {"beside": "eigenvectors"},
        {"n_segments": 1},
        {"beside": "sizes", "thing_size": 20},
    ],
)
def test_a_field_can_be_shown_in_every_way(choices):
    assert "<h1" in headline(open_with(CELLS, n_eigenvectors=8, **choices))


def test_the_page_shows_the_overlay_of_its_segments(shown):
    picture = load_image_sample("coffee")
    open_with(picture.pixels)
    assert np.array_equal(
        shown["image-result"]["pixels"], paint(picture, segment_image(picture).labels)
    )


def test_a_tint_does_not_depend_on_what_was_shown_before(shown):
    app = open_with(THUMBNAIL, n_segments=3)
    fresh = shown["image-result"]["pixels"]
    rerun(rerun(app, n_segments=12), n_segments=3)
    assert np.array_equal(shown["image-result"]["pixels"], fresh)


def test_tables_and_pictures_share_one_workspace_and_each_page_keeps_its_place():
    app = open_with(THUMBNAIL, view="bic")
    app.switch_page("pages/explore.py").run()
    assert (app.session_state["workspace"].current, len(app.exception)) == ("planet", 0)
    app.switch_page("pages/images.py").run()
    assert (app.session_state["workspace"].study.name, app.session_state["view"]) == (
        "mine.png",
        "bic",
    )


def test_a_damaged_picture_can_be_closed():
    app = open_with(THUMBNAIL)
    app.session_state["opened"] = "picture", File("notes.jpg", b"not a picture")
    assert "not an image" in app.run().error[0].value
    next(button for button in app.button if button.label == "Close this data").click().run()
    assert [h.present.name for h in app.session_state["workspace"].histories.values()] == [
        "mine.png"
    ]


def test_a_control_shows_only_where_it_acts_and_once():
    photograph, field = controls(open_with(THUMBNAIL, view="board")), controls(open_with(CELLS))
    assert photograph.count("Threshold δ") == 1 and "Size of things, in pixels" not in photograph
    assert "Size of things, in pixels" in field and not {"Threshold δ", "Similarity"} & set(field)


def test_a_project_keeps_the_selection(shown):
    app = open_with(THUMBNAIL)
    study = app.session_state["workspace"].study
    saved = project_bytes(study.with_selection(study.labels < 2).to_project())
    app.session_state["opened"] = "picture", read_project(saved)
    rerun(app)
    assert shown["image-beside"]["note"] == "2 segments selected."


def test_objects_does_not_carry_over_to_a_micrograph(monkeypatch):
    monkeypatch.setattr(answer, "is_at_hand", lambda _: False)
    app = open_with(THUMBNAIL, similarity="objects")
    app.session_state["opened"] = "picture", File("cells.png", png_bytes(CELLS))
    assert "things" in headline(rerun(app))
