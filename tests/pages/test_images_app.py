"""The Images page without a browser: what it computes again, and its less travelled states."""

import hashlib

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from ltmr_core.images.painting import png_bytes
from ltmr_core.images.samples import load_image_sample
from pages.components.images import stages
from pages.components.router import PAGES_FOLDER

THUMBNAIL = load_image_sample("coffee").pixels[::8, ::8]


def open_with(pixels, **state):
    content = png_bytes(pixels)
    app = AppTest.from_file(PAGES_FOLDER.parent / "app.py", default_timeout=120)
    app.session_state["image-source"] = "Upload"
    app.session_state["image-Upload"] = hashlib.sha256(content).hexdigest(), "mine.png", content
    app.switch_page("pages/images.py")
    return rerun(app, **state)


def rerun(app, **state):
    for key, value in state.items():
        app.session_state[f"image-{key}"] = value
    app.run()
    assert not app.exception and not app.error
    return app


def headline(app):
    return next(element.proto.body for element in app.get("html") if "<h1" in element.proto.body)


def test_only_a_new_k_computes_eigenvectors_again(monkeypatch):
    solved, solve = [], stages.image_spectrum
    monkeypatch.setattr(stages, "image_spectrum", lambda g, k: solved.append(k) or solve(g, k))
    app = open_with(THUMBNAIL[::-1], eigenvectors=12)
    rerun(app, delta=0.4)
    rerun(app, method="paper")
    rerun(app, eigenvectors=14)
    assert solved == [12, 14]


@pytest.mark.parametrize(("method", "words"), [("kmeans", "6 segments"), ("eigengap", "eigengap")])
def test_rivals_run_with_or_without_a_number_of_segments(method, words):
    app = open_with(THUMBNAIL, method=method, stage="BIC against q")
    assert words in headline(app)
    assert any(button.label == "Automatic" for button in app.button) == (method == "kmeans")


@pytest.mark.parametrize(
    "stage", ["Eigenvectors", "Boundary map", "BIC against q", "Before merging"]
)
def test_a_single_pixel_has_every_tab(stage):
    assert "1 segment," in headline(open_with(np.zeros((1, 1, 3), np.uint8), stage=stage))
