"""The top of the Images page: the answer and its downloads, or what stands in their way."""

from collections.abc import Callable
from functools import partial
from io import BytesIO
from typing import Any
from zipfile import ZipFile

import numpy as np
import streamlit as st

from ltmr_core import InputError
from ltmr_core.arrays import Ints
from ltmr_core.images import cutout_png, labels_png
from ltmr_core.images.enlarging import resample
from ltmr_core.images.painting import mask_png, png_bytes, tints
from ltmr_core.images.samples import IMAGE_SAMPLES
from ltmr_core.images.settings import SCENE_SIMILARITIES, ImageSettings
from ltmr_core.models.catalogue import VISION
from ltmr_core.models.loading import is_at_hand
from ltmr_core.models.vision import load_vision
from ltmr_core.wording import count_of, file_stem
from pages.components import state
from pages.components.downloads import offer_download, offer_project
from pages.components.images.shown import Shown
from pages.components.keeping import whereabouts
from pages.components.progress import offer_model
from pages.components.shell import answer_bar, leave_button
from pages.components.text import literal, show_error
from pages.components.web import mount


def show_answer() -> Shown | None:
    """Segment the current picture and say what was found, or else say what stands in the way."""
    if key := state.absent_work():
        st.info(literal(whereabouts(key)), icon=":material/info:")
        return None
    study = state.current_study()
    st.session_state["download_stem"] = file_stem(study.name)
    try:
        has_model = _has_model(study.segments.settings)
        view = Shown(study, study.segments.result if has_model else None)
        if has_model or study.segments.saved_labels is not None:
            _show_bar(view)
    except InputError as error:
        show_error(str(error))
        return None
    if not has_model:
        _ask_for_model(study.segments.settings)
    return view if has_model or study.segments.saved_labels is not None else None


def _has_model(settings: ImageSettings) -> bool:
    """Or needs none. One that is here but cannot be loaded says why."""
    try:
        return not settings.needs_model or bool(is_at_hand(VISION) and load_vision())
    except InputError as error:
        show_error(str(error))
        return False


def _ask_for_model(settings: ImageSettings) -> None:
    """Contour stays on offer whatever fails, since a presentation has no other way to it."""
    if offer_model(VISION, f"“{SCENE_SIMILARITIES[settings.graph_choice].title}”"):
        st.rerun()
    without = {"task": "regions", "similarity": "contour"}
    st.button("Find regions by Contour instead", on_click=state.change_settings, kwargs=without)


def _show_bar(view: Shown) -> None:
    if view.found:
        answer, reason = view.found.headline, view.found.reason
    else:
        noun = "segment" if view.segments.things is None else "thing"
        answer, reason = f"{count_of(view.study.n_clusters, noun)}, as saved", view.study.reason
    with answer_bar(answer, reason):
        if view.result and not view.found:
            again, hint = view.study.with_page(saved=None), "Today's method gives other segments."
            st.button("Segment again", help=hint, on_click=state.commit, args=(again,))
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
            look: dict[str, Any] = {"key": f"turn-{label.lower()}", "shortcut": shortcut}
            st.button(label, type="tertiary", on_click=state.use_sample, args=(key,), **look)
        mount("clicker", key="image-clicker")
    leave_button()


def _offer_downloads(view: Shown) -> None:
    """The files are made at full size, and only when they are asked for."""
    study, segments, found = view.study, view.segments, view.found
    picture, marks = segments.picture, segments.on_page.marks_array()
    is_page = picture.n_pages > 1 and view.task != "together"
    stem = file_stem(study.name) + f"-page-{segments.segmenting.page}" * is_page

    def offer(label: str, holds: str, make: Callable[[Ints], bytes], suffix: str = "png") -> None:
        name = f"{stem}-{label.lower()}.{suffix}"
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            offer_download(label, name, lambda: make(study.labels), width=135)
            st.caption(holds)

    def marks_png(labels: Ints) -> bytes:
        colours = np.vstack([[0, 0, 0], tints(int(marks.max()))])
        return labels_png(resample(marks, labels.shape), colours)

    def overlay_png(labels: Ints) -> bytes:
        return png_bytes(view.painted(picture, labels, style))

    is_subject, style = view.task == "subject", state.focus().style
    if kept := [1] if is_subject else sorted(view.selected):
        what = "subject" if is_subject else "selection"
        holds = f"The {what} on a clear ground{', with a soft edge' * is_subject}."
        offer("Cut-out", holds, partial(cutout_png, picture, segments=kept, soft=is_subject))
        offer("Mask", f"The {what} in white, on black.", lambda x: mask_png(np.isin(x, kept)))
    if found and view.task == "together":
        holds = "A PNG for each picture, whose values are the segments' numbers."
        offer("Labels", holds, lambda _: _zipped(found.labels_of_parts), "zip")
    elif not is_subject:
        offer("Labels", "A PNG whose pixel values are the segments' numbers.", labels_png)
        offer(
            "Table",
            "The size, place, shape and intensity of each.",
            lambda _: segments.csv(),
            "csv",
        )
    if not is_subject:
        offer("Overlay", "The picture with its segments, as shown.", overlay_png)
        if marks.any():
            flags = "--marks FILE" + " --no-spread" * (not segments.segmenting.spread)
            offer("Marks", f"Your marks, for `ltmr segment {flags}`.", marks_png)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        offer_project(width=135)
        st.caption("The whole picture, with your settings, marks and selection.")
    if not kept:
        st.caption("For a cut-out or a mask, first click the segments that you want.")


def _zipped(labels_of_parts: list[Ints]) -> bytes:
    file = BytesIO()
    with ZipFile(file, "w") as archive:
        for number, labels in enumerate(labels_of_parts, 1):
            archive.writestr(f"labels-{number:02}.png", labels_png(labels))
    return file.getvalue()
