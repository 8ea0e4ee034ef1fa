"""This visitor's studies of pictures, and how the Images page shows them."""

from collections.abc import Hashable
from functools import partial
from typing import Any

import streamlit as st

from ltmr_core.images.samples import IMAGE_SAMPLES
from ltmr_core.study.picture_study import PictureStudy
from ltmr_core.study.sources import File
from ltmr_core.study.workspace import Workspace
from pages.components.board import Looking
from pages.components.keeping import keep_through_reload
from pages.components.state import CACHE
from pages.components.widgets import bound

FIRST_SAMPLE = next(iter(IMAGE_SAMPLES))
MOST_EIGENVECTORS = 100
THING_SIZES = 2.0, 10_000.0  # pixels
BESIDE = {
    "original": "Original",
    "sizes": "Sizes",
    "eigenvectors": "Eigenvectors",
    "paper": "Paper's method",
}
VIEWS = {"segments": "Segments", "board": "How it works"}
# What the board's panels open, in the paper's order.
STAGES = {
    "graph": "Boundaries and superpixels",
    "eigenvectors": "Eigenvectors and binary vectors",
    "bic": "BIC against q",
    "levels": "Levels",
}

# How the page looks. None of it has a bearing on the segments.
LOOK: dict[str, Any] = {
    "source": "Sample",
    "view": "segments",
    "style": "tint",
    "beside": None,  # until it is chosen: the sizes of a field's things, or else the original
    "tool": "select",
    "brush": 2,
    "present": False,
}
keep_through_reload("pictures", "image-look", "image-selection")


def pictures() -> Workspace:
    """A sample's study stands under the sample's key."""
    if "pictures" not in st.session_state:
        first = PictureStudy(FIRST_SAMPLE, cache=CACHE)
        st.session_state["pictures"] = Workspace().open(first, FIRST_SAMPLE)
    return st.session_state["pictures"]


def use_pictures(changed: Workspace) -> None:
    if changed.current != pictures().current:
        is_sample = changed.current in IMAGE_SAMPLES
        if is_sample or chosen("source") == "Sample":
            choose("source", "Sample" if is_sample else "Upload")
    st.session_state["pictures"] = changed


def current_picture() -> PictureStudy:
    return pictures().study


def commit(study: PictureStudy, gesture: Hashable = None) -> None:
    use_pictures(pictures().commit(study, gesture))


def change_settings(**changes: Any) -> None:
    commit(current_picture().with_settings(**changes), gesture=tuple(changes))


def showing_setting(name: str, value: Any, *, is_optional: bool = False) -> dict[str, Any]:
    """The `key` and `on_change` of a widget that shows and sets one of the study's settings."""
    key = f"image-{name}-choice"
    return bound(key, value, lambda new: change_settings(**{name: new}), is_optional=is_optional)


def use_sample(key: str) -> None:
    """It gets the settings in use, and keeps its own marks, count and size of things."""
    study, earlier = current_picture().carried_to(key), pictures().histories.get(key)
    if earlier is not None:
        size = earlier.present.own_settings.thing_size
        study = study.with_settings(thing_size=size).with_page(**vars(earlier.present.on_page))
    is_same = earlier is not None and earlier.present.choices == study.choices
    use_pictures(pictures().show(key) if is_same else pictures().open(study, key))
    choose("source", "Sample")


def own_pictures() -> dict[str, PictureStudy]:
    """The oldest first."""
    histories = pictures().histories.items()
    return {key: history.present for key, history in histories if key not in IMAGE_SAMPLES}


def open_picture(file: File) -> None:
    """A file that is open already comes back with its settings and marks."""
    same = [key for key, study in own_pictures().items() if study.source == file]
    use_pictures(
        pictures().show(same[-1]) if same else pictures().open(current_picture().carried_to(file))
    )
    if chosen("source") == "Sample":
        choose("source", "Upload")


def chosen(name: str) -> Any:
    return st.session_state.get("image-look", LOOK)[name]


def choose(name: str, value: Any) -> None:
    st.session_state["image-look"] = st.session_state.get("image-look", LOOK) | {name: value}


def look_at(looking: Looking) -> None:
    st.session_state["image-looking"] = current_picture().choices, looking


def looked_at() -> Looking:
    """A q that was clicked holds only for the settings of that moment."""
    choices, looking = st.session_state.get("image-looking", (None, Looking()))
    return looking if choices == current_picture().choices else Looking(looking.bit)


def showing(name: str, value: Any = None) -> dict[str, Any]:
    """The `key` and `on_change` of a widget that shows and sets one part of the look."""
    return bound(f"image-{name}-choice", value or chosen(name), partial(choose, name))
