"""The settings of the Images page."""

from contextlib import AbstractContextManager

import numpy as np
import streamlit as st

from ltmr_core.errors import InputError
from ltmr_core.images import Segmentation
from ltmr_core.images.painting import STYLES
from ltmr_core.images.settings import IMAGE_SIMILARITIES, ImageSettings
from ltmr_core.limits import MIN_EIGENVECTORS
from ltmr_core.models.catalogue import VISION
from ltmr_core.models.loading import is_at_hand
from ltmr_core.models.vision import load_vision
from ltmr_core.settings import METHODS
from pages.components.images.stages import View, beside_of
from pages.components.images.state import (
    BESIDE,
    MOST_EIGENVECTORS,
    THING_SIZES,
    change_settings,
    chosen,
    current_picture,
    showing,
    showing_setting,
)
from pages.components.models import offer_model
from pages.components.text import literal, show_error
from pages.components.widgets import delta_slider, live_slider

SLIDER_SEGMENTS = 60


def choose_similarity(*, labelled: bool = True) -> None:
    st.segmented_control(
        "Similarity",
        IMAGE_SIMILARITIES,
        format_func=lambda key: IMAGE_SIMILARITIES[key].title,
        required=True,
        width="stretch" if labelled else "content",
        label_visibility="visible" if labelled else "collapsed",
        **showing_setting("similarity", current_picture().settings.similarity),
    )


def explain_similarity(found: Segmentation | None) -> None:
    """The one in use and its size of things, which are known only once the picture is seen."""
    settings = current_picture().settings
    name, field = (found.similarity, found.scene.field) if found else (settings.similarity, None)
    similarity = IMAGE_SIMILARITIES[name]
    choice = f"Automatic chose **{similarity.title}**. " * (name != settings.similarity)
    unused = " δ and K change no segment." * bool(field and settings.method == "refined")
    st.caption(f"{choice}{similarity.summary} {similarity.learned}{unused}")
    if settings.similarity in ("auto", "things") or settings.thing_size:
        size = settings.thing_size or (field and round(field.thing_size))
        st.number_input(
            "Size of things",
            *THING_SIZES,
            value=None,
            step=1.0,
            format="%g",
            placeholder="In pixels, for cells or seeds",
            help="The usual width of the cells, seeds or grains, in pixels. Lower it if small ones "
            "are missed, and empty it to have it measured.",
            **showing_setting(
                "thing_size", size and float(np.clip(size, *THING_SIZES)), is_optional=True
            ),
        )


def choose_image_settings() -> AbstractContextManager[object]:
    """Returns the place for `explain_similarity`.

    In a presentation the similarity is chosen on the page, since the sidebar is hidden.
    """
    if not chosen("present"):
        choose_similarity()
    explanation, settings = st.container(), current_picture().settings
    st.selectbox(
        "Method",
        METHODS,
        format_func=lambda key: METHODS[key].title,
        help=literal(METHODS[settings.method].summary),
        **showing_setting("method", settings.method),
    )
    delta_slider(settings.delta, key="image-delta", on_change=lambda v: change_settings(delta=v))
    live_slider(
        "Eigenvectors K",
        MIN_EIGENVECTORS,
        MOST_EIGENVECTORS,
        settings.n_eigenvectors,
        1,
        key="image-eigenvectors",
        help="How many to examine.",
        on_change=lambda count: change_settings(n_eigenvectors=count),
    )
    return explanation


def lacks_model(settings: ImageSettings) -> bool:
    """Whether `objects` cannot run. A model that is here but cannot be loaded says why."""
    if settings.similarity != "objects":
        return False
    try:
        return not (is_at_hand(VISION) and load_vision())
    except InputError as error:
        show_error(str(error))
        return True


def ask_for_model() -> None:
    """Contour stays on offer whatever fails, since a presentation has no other way to it."""
    if offer_model(VISION, "The Objects similarity"):
        st.rerun()
    st.button("Use Contour instead", on_click=change_settings, kwargs={"similarity": "contour"})


def choose_look(view: View) -> None:
    """What stands beside the result, and how segments are drawn."""
    is_paper = current_picture().settings.method == "paper"
    beside = BESIDE | ({"paper": "Our method"} if is_paper else {})
    for label, name, titles, value in (
        ("Beside it", "beside", beside, beside_of(view)),
        ("Show as", "style", STYLES, chosen("style")),
    ):
        st.segmented_control(
            label,
            titles,
            format_func=titles.__getitem__,
            required=True,
            label_visibility="collapsed",
            **showing(name, value),
        )


def choose_count(view: View) -> None:
    """The fewer-to-more control. It rests at the number found until it is moved."""

    def store(count: int | None) -> None:
        change_settings(n_segments=None if count is None else count + n_others)

    found = view.unsteered
    noun = "segments" if view.things is None else "things"
    n_others = 0 if view.things is None else 1 + (found.scene.void is not None)  # the ground
    method, asked = METHODS[found.settings.method], found.settings.n_segments
    if not method.accepts_n_clusters:
        st.caption("This method chooses the number of segments itself.")
        return
    row = st.container(horizontal=True, vertical_alignment="center", key="image-count-row")
    with row.container():
        count = asked or (view.n_segments if found is view.result else found.n_segments)
        live_slider(
            f"Fewer to more {noun}" + " (before marks)" * (found is not view.result),
            0 if n_others else 1,
            max(SLIDER_SEGMENTS, count, 2 * _own_count(found)),
            max(count - n_others, 0),
            1,
            key="image-segments",
            on_change=store,
        )
    row.button(
        "Automatic",
        help="Let the method choose the number of segments.",
        disabled=asked is None or method.needs_n_clusters,
        on_click=store,
        args=(None,),
        type="tertiary",
    )


def _own_count(found: Segmentation) -> int:
    """How many the picture holds by itself. It must not move with the slider that it bounds."""
    if found.scene.drawing is not None:
        return found.scene.drawing.n_regions
    return found.hierarchy.best + 1 if found.hierarchy else found.spectrum.n_components
