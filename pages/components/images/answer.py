"""The top of the Images page: the answer and its downloads, or what stands in their way."""

from collections.abc import Callable
from functools import partial

import numpy as np
import streamlit as st

from ltmr_core import InputError
from ltmr_core.arrays import Ints
from ltmr_core.images import cutout_png, labels_png, overlay_png
from ltmr_core.images.boundaries import resample
from ltmr_core.images.measuring import segments_csv
from ltmr_core.images.painting import tints
from ltmr_core.images.samples import IMAGE_SAMPLES
from ltmr_core.images.settings import IMAGE_SIMILARITIES
from ltmr_core.models.catalogue import VISION
from ltmr_core.models.loading import is_at_hand
from ltmr_core.models.vision import load_vision
from ltmr_core.settings import METHODS
from ltmr_core.wording import count_of, file_stem
from pages.components import state
from pages.components.files import close_button, save_button
from pages.components.images.shown import Shown, View, as_saved, view_of
from pages.components.keeping import whereabouts
from pages.components.progress import offer_model
from pages.components.shell import PICTURE_VIEWS, answer_bar, choose_view, leave_button
from pages.components.text import literal, show_error, show_remarks
from pages.components.views.downloads import offer_download
from pages.components.web import mount


def show_answer() -> Shown | None:
    """Segment the current picture and say what was found, or else say what stands in the way."""
    if key := state.absent_work():
        st.info(literal(whereabouts(key)), icon=":material/info:")
        return None
    study = state.current_study()
    st.session_state["download_stem"] = file_stem(study.name)
    try:
        if not _lacks_model():
            view: Shown = view_of(study)
        elif (saved := study.segments.saved_labels) is not None:
            view = as_saved(study, saved)
        else:
            return _ask_for_model()
    except InputError as error:
        show_error(str(error))
        if state.workspace().current not in IMAGE_SAMPLES:
            close_button()
        return None
    _show_bar(view)
    if not isinstance(view, View):
        _ask_for_model()
    return view


def count_text(view: Shown) -> str:
    if view.things is None:
        return count_of(view.n_segments, "segment")
    return f"{count_of(len(view.things), 'thing')} and the ground"


def show_notes(view: Shown) -> None:
    """They come and go between clicks, so they must not stand above a picture that takes them."""
    remarks, similarity = view.segments.picture.remarks, view.segments.settings.similarity
    if isinstance(view, View) and not view.is_as_saved:
        remarks, similarity = view.result.remarks, view.result.similarity
    # In a presentation the sidebar, which says what was learned, is hidden.
    used = IMAGE_SIMILARITIES[similarity]
    learned = [f"{used.title}: {used.learned}"] if state.is_presenting() and used.learned else []
    show_remarks([*remarks, *learned])


def _lacks_model() -> bool:
    """A model that is here but cannot be loaded says why."""
    if state.current_study().segments.settings.similarity != "objects":
        return False
    try:
        return not (is_at_hand(VISION) and load_vision())
    except InputError as error:
        show_error(str(error))
        return True


def _ask_for_model() -> None:
    """Contour stays on offer whatever fails, since a presentation has no other way to it."""
    if offer_model(VISION, "The Objects similarity"):
        st.rerun()
    st.button(
        "Use Contour instead", on_click=state.change_settings, kwargs={"similarity": "contour"}
    )


def _show_bar(view: Shown) -> None:
    origin, reason = "as saved", "These are the project's segments."
    if isinstance(view, View) and view.is_as_saved:
        reason += " Segmenting again, as any change of a setting or mark does, gives other ones."
    elif isinstance(view, View):
        origin, reason = f"by {METHODS[view.segments.settings.method].title}", view.result.reason
    with answer_bar(f"{count_text(view)}, {origin}", reason):
        if isinstance(view, View):
            if view.is_as_saved:
                again = view.study.with_page(saved=None)
                st.button("Segment again", on_click=state.commit, args=(again,))
            choose_view(PICTURE_VIEWS)
        with st.popover("Download", icon=":material/download:"):
            _offer_downloads(view)
        _show_presenter_buttons()


def _show_presenter_buttons() -> None:
    if not state.is_presenting():
        icon = ":material/co_present:"
        st.button("Present", icon=icon, type="tertiary", on_click=state.present, args=(True,))
        return
    keys = list(IMAGE_SAMPLES)
    if (current := state.workspace().current) in keys:
        for label, step, shortcut in (("Previous", -1, "PageUp"), ("Next", 1, "PageDown")):
            key = keys[(keys.index(current) + step) % len(keys)]
            st.button(
                label, type="tertiary", shortcut=shortcut, on_click=state.use_sample, args=(key,)
            )
        mount("clicker", key="image-clicker")
    leave_button()


def _offer_downloads(view: Shown) -> None:
    """The files are made at full size, and only when they are asked for."""
    study, segments, selected = view.study, view.segments, view.selected
    picture, marks = segments.picture, segments.on_page.marks_array()
    stem = file_stem(study.name) + f"-page-{segments.page}" * (picture.n_pages > 1)

    def offer(label: str, holds: str, make: Callable[[Ints], bytes], is_on: bool = True) -> None:
        name = f"{stem}-{label.lower()}.{'csv' if label == 'Table' else 'png'}"
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            offer_download(label, name, lambda: make(study.labels), disabled=not is_on, width=135)
            st.caption(holds)

    def marks_png(labels: Ints) -> bytes:
        colours = np.vstack([[0, 0, 0], tints(int(marks.max()))])
        return labels_png(resample(marks, labels.shape), colours)

    offer("Labels", "A PNG whose pixel values are the segments' numbers.", labels_png)
    overlay = partial(overlay_png, picture, style=state.focus().style)
    offer("Overlay", "The picture with its segments, as shown.", overlay)
    noun = "segment" if view.things is None else "thing"
    table = partial(segments_csv, picture, things=view.things)
    offer("Table", f"The size, place, shape and intensity of each {noun}.", table)
    cutout = partial(cutout_png, picture, segments=selected)
    offer("Cut-out", "The segments that you select, on a clear ground.", cutout, bool(selected))
    if marks.any():
        flags = "--marks FILE" + " --no-spread" * (not segments.spread)
        offer("Marks", f"Your marks, for `ltmr segment {flags}`.", marks_png)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        save_button(study.name, study.to_project, width=135)
        st.caption("The whole picture, with your settings and marks.")
