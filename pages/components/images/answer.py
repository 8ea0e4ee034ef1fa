"""The top of the Images page: the answer and its downloads, or what stands in their way."""

from collections.abc import Callable
from functools import partial
from io import BytesIO
from zipfile import ZipFile

import numpy as np
import streamlit as st

from ltmr_core import InputError
from ltmr_core.arrays import Ints
from ltmr_core.images import cutout_png, labels_png, overlay_png
from ltmr_core.images.boundaries import resample
from ltmr_core.images.measuring import segments_csv
from ltmr_core.images.painting import mask_png, tints
from ltmr_core.images.samples import IMAGE_SAMPLES
from ltmr_core.images.settings import TASKS, needs_model
from ltmr_core.models.catalogue import VISION
from ltmr_core.models.loading import is_at_hand
from ltmr_core.models.vision import load_vision
from ltmr_core.wording import count_of, file_stem
from pages.components import state
from pages.components.files import save_button
from pages.components.images.shown import Shown, View, as_saved, view_of
from pages.components.keeping import whereabouts
from pages.components.progress import offer_model
from pages.components.shell import answer_bar, leave_button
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
            _ask_for_model()
            return None
    except InputError as error:
        show_error(str(error))
        return None
    _show_bar(view)
    if not isinstance(view, View):
        _ask_for_model()
    return view


def show_notes(view: Shown) -> None:
    """They come and go between clicks, so they must not stand above a picture that takes them."""
    show_remarks(view.found.remarks if view.found else view.segments.picture.remarks)


def _lacks_model() -> bool:
    """A model that is here but cannot be loaded says why."""
    if not needs_model(state.current_study().segments.settings):
        return False
    try:
        return not (is_at_hand(VISION) and load_vision())
    except InputError as error:
        show_error(str(error))
        return True


def _ask_for_model() -> None:
    """Contour stays on offer whatever fails, since a presentation has no other way to it."""
    task = TASKS.get(state.current_study().segments.settings.task)
    purpose = f"“{task.title}”" if task and task.needs_model else "The Objects similarity"
    if offer_model(VISION, purpose):
        st.rerun()
    without = {"task": "regions", "similarity": "contour"}
    st.button("Find regions by Contour instead", on_click=state.change_settings, kwargs=without)


def _show_bar(view: Shown) -> None:
    if view.found:
        answer, sentence = view.found.headline, view.found.found_by
    else:
        answer = (
            f"{count_of(view.n_segments, 'segment' if view.things is None else 'thing')}, as saved"
        )
        sentence = "These are the project's segments."
        if isinstance(view, View):
            sentence += " Segmenting again, as a change of a setting or mark does, gives others."
    with answer_bar(answer, sentence):
        if isinstance(view, View) and view.is_as_saved:
            again = view.study.with_page(saved=None)
            st.button("Segment again", on_click=state.commit, args=(again,))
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
                label,
                key=f"turn-{label.lower()}",
                type="tertiary",
                shortcut=shortcut,
                on_click=state.use_sample,
                args=(key,),
            )
        mount("clicker", key="image-clicker")
    leave_button()


def _offer_downloads(view: Shown) -> None:
    """The files are made at full size, and only when they are asked for."""
    study, segments, found = view.study, view.segments, view.found
    picture, marks = segments.picture, segments.on_page.marks_array()
    is_page = picture.n_pages > 1 and view.task != "together"
    stem = file_stem(study.name) + f"-page-{segments.page}" * is_page

    def offer(label: str, holds: str, make: Callable[[Ints], bytes], suffix: str = "png") -> None:
        name = f"{stem}-{label.lower()}.{suffix}"
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            offer_download(label, name, lambda: make(study.labels), width=135)
            st.caption(holds)

    def marks_png(labels: Ints) -> bytes:
        colours = np.vstack([[0, 0, 0], tints(int(marks.max()))])
        return labels_png(resample(marks, labels.shape), colours)

    is_subject = view.task == "subject"
    if kept := [1] if is_subject else sorted(view.selected):
        what = "subject" if is_subject else "selection"
        cutout = partial(cutout_png, picture, segments=kept, soft=is_subject)
        offer(
            "Cut-out", f"The {what} on a clear ground{', with a soft edge' * is_subject}.", cutout
        )
        offer(
            "Mask", f"White for the {what}, and else black.", lambda x: mask_png(np.isin(x, kept))
        )
    if found and view.task == "together":
        holds = "A PNG for each picture, whose values are the segments' numbers."
        offer("Labels", holds, lambda _: _zipped(found.labels_of_parts), "zip")
    elif not is_subject:
        offer("Labels", "A PNG whose pixel values are the segments' numbers.", labels_png)
        noun = "segment" if view.things is None else "thing"
        table = partial(segments_csv, picture, things=view.things)
        offer("Table", f"The size, place, shape and intensity of each {noun}.", table, "csv")
    if not is_subject:
        overlay = partial(overlay_png, picture, style=state.focus().style)
        offer("Overlay", "The picture with its segments, as shown.", overlay)
    if marks.any() and not is_subject:
        flags = "--marks FILE" + " --no-spread" * (not segments.spread)
        offer("Marks", f"Your marks, for `ltmr segment {flags}`.", marks_png)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        save_button(study.name, study.to_project, width=135)
        st.caption("The whole picture, with your settings, marks and selection.")
    if not kept:
        st.caption("For a cut-out or a mask, first click the segments that you want.")


def _zipped(labels_of_parts: list[Ints]) -> bytes:
    file = BytesIO()
    with ZipFile(file, "w") as archive:
        for number, labels in enumerate(labels_of_parts, 1):
            archive.writestr(f"labels-{number:02}.png", labels_png(labels))
    return file.getvalue()
