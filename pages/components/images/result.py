"""The top of the Images page: the answer, and the result beside what it is compared with."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from ltmr_core.images import paint
from ltmr_core.images.enlarging import resample
from ltmr_core.images.samples import IMAGE_SAMPLES
from ltmr_core.images.settings import IMAGE_SIMILARITIES
from ltmr_core.present.plots.images import (
    fiedler_image,
    highlighted,
    on_chequers,
    spectral_colours,
    with_marks,
)
from ltmr_core.settings import METHODS
from ltmr_core.wording import count_of
from pages.components.images.inside import choose_view
from pages.components.images.picture import show_picture
from pages.components.images.selection import selected_segments
from pages.components.images.source import note_on
from pages.components.images.stages import Shown, View, beside_of
from pages.components.images.state import choose, chosen, commit, pictures, use_sample
from pages.components.images.steering import act, brush_radius, hint_for
from pages.components.images.table import show_table
from pages.components.text import show_headline, show_remarks
from pages.components.web import mount


def show_verdict(view: Shown) -> None:
    origin, reason = "as saved", "These are the project's segments."
    if isinstance(view, View) and view.is_as_saved:
        reason += " Segmenting again, as any change of a setting or mark does, gives other ones."
    elif isinstance(view, View):
        origin, reason = f"by {METHODS[view.study.settings.method].title}", view.result.reason
    with st.container(horizontal=True, vertical_alignment="top"):
        show_headline(f"{_answer(view)}, {origin}", reason)
        with st.container(horizontal=True, vertical_alignment="center", width="content"):
            if view.is_as_saved and isinstance(view, View):
                st.button(
                    "Segment again", on_click=commit, args=(view.study.with_page(saved=None),)
                )
            if isinstance(view, View):
                choose_view()
            _show_presenter_buttons()


def _answer(view: Shown) -> str:
    if view.things is None:
        return count_of(view.n_segments, "segment")
    return f"{count_of(len(view.things), 'thing')} and the ground"


def show_notes(view: Shown, complaints: Sequence[str]) -> None:
    """They come and go between clicks, so they must not stand above a picture that takes them."""
    remarks, similarity = view.study.picture.remarks, view.study.settings.similarity
    if isinstance(view, View) and not view.is_as_saved:
        remarks, similarity = view.result.remarks, view.result.similarity
    # In a presentation the sidebar, which says what was learned, is hidden.
    used = IMAGE_SIMILARITIES[similarity]
    learned = [f"{used.title}: {used.learned}"] if chosen("present") and used.learned else []
    show_remarks([*complaints, *remarks, *learned])


def _show_presenter_buttons() -> None:
    is_presenting = chosen("present")
    if is_presenting and chosen("source") == "Sample":
        keys = list(IMAGE_SAMPLES)
        for label, step, shortcut in (("Previous", -1, "PageUp"), ("Next", 1, "PageDown")):
            key = keys[(keys.index(pictures().current) + step) % len(keys)]
            st.button(label, type="tertiary", shortcut=shortcut, on_click=use_sample, args=(key,))
        mount("clicker", key="image-clicker")
    st.button(
        "Leave" if is_presenting else "Present",
        icon=":material/co_present:",
        type="tertiary",
        shortcut="Esc" if is_presenting else None,
        on_click=choose,
        args=("present", not is_presenting),
    )


def show_pair(view: Shown) -> None:
    selected = selected_segments(view)
    painted = paint(view.preview, view.labels, chosen("style"))
    if selected:
        painted = highlighted(painted, np.isin(view.labels, list(selected)))
    if view.is_as_saved:
        marks = resample(view.study.on_page.marks_array(), view.labels.shape)
        painted = with_marks(painted, np.where(marks > 0, view.labels, -1))
    elif isinstance(view, View) and view.result.marked is not None:
        painted = with_marks(painted, view.result.marked.segments)
    left, right = st.columns(2)
    with left:
        beside = beside_of(view)
        if beside == "sizes":
            show_table(view)
        elif isinstance(view, View) and beside == "paper":
            _show_other_method(view)
        elif isinstance(view, View) and beside == "eigenvectors":
            _show_eigenvectors(view)
        else:
            _show_original(view, selected)
    with right:
        origin = "As saved" if view.is_as_saved else METHODS[view.study.settings.method].title
        tool = chosen("tool") if isinstance(view, View) else "select"
        show_picture(
            painted,
            key="image-result",
            identity=repr(view.study.key),
            title=f"{origin}: {_answer(view)}",
            note=hint_for(tool, view),
            labels=view.labels,
            tool=tool,
            radius=brush_radius(),
            on_gesture=partial(act, view),
        )


def _show_eigenvectors(view: View) -> None:
    result = view.result
    if result.scene.field is not None and result.settings.method == "refined":
        pixels = fiedler_image(result.scene, result.graph, view.preview)
        title = "Each clump's Fiedler vector"
        note = "It steps across a neck, and only drifts within one thing."
    else:
        pixels = spectral_colours(result.scene, result.spectrum, view.preview)
        title = f"{count_of(result.spectrum.n_eigenvectors, 'eigenvector')} as one picture"
        note = "Like colours are close in the eigenvectors. The first count most."
    show_picture(pixels, key="image-beside", title=title, note=note, labels=view.labels)


def _show_original(view: Shown, selected: set[int]) -> None:
    """While segments are selected, it shows what the cut-out keeps."""
    pixels, (height, width) = view.preview.pixels, view.study.picture.shape
    title, note = f"Original, {width:,} × {height:,}", note_on(view.study)
    if selected:
        pixels = on_chequers(pixels, np.isin(view.labels, list(selected)))
        title, note = "Cut-out", f"{count_of(len(selected), 'segment')} selected."
    show_picture(pixels, key="image-beside", title=title, note=note, labels=view.labels)


def _show_other_method(view: View) -> None:
    settings, preview = view.result.settings, view.preview
    method = "refined" if settings.method == "paper" else "paper"
    other = view.study.segmentation(replace(settings, method=method, n_segments=None))
    labels, note = other.labels_for(preview), "From the same eigenvectors, left to itself."
    if other.similarity != view.result.similarity:
        note = f"With the similarity {IMAGE_SIMILARITIES[other.similarity].title}, left to itself."
    show_picture(
        paint(preview, view.slots_of(labels)[labels], chosen("style")),
        key="image-beside",
        title=f"{METHODS[method].title}: {count_of(other.n_segments, 'segment')}",
        note=note,
        labels=labels,
    )
