"""The segments beside what they are compared with, and the tools that correct them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from ltmr_core import InputError
from ltmr_core.arrays import Ints
from ltmr_core.images import Segmentation
from ltmr_core.images.drawings import Drawing
from ltmr_core.images.enlarging import resample
from ltmr_core.images.samples import IMAGE_SAMPLES
from ltmr_core.images.strokes import DOT, TOOLS, Gesture, pixel_at
from ltmr_core.images.things.field import Field
from ltmr_core.present.plots.bars import size_bins, sizes_figure
from ltmr_core.present.plots.images import (
    fiedler_image,
    highlighted,
    on_chequers,
    spectral_colours,
    subject_image,
    with_clicks,
    with_marks,
)
from ltmr_core.present.plots.style import match_slots
from ltmr_core.settings import METHODS
from ltmr_core.wording import count_of
from pages.components import state
from pages.components.chart import show_chart
from pages.components.images.controls import AS_BUTTONS, tool_of
from pages.components.images.shown import Shown, show_picture
from pages.components.link import BESIDE
from pages.components.text import tell
from pages.components.widgets import choose_one, live_slider

_HINTS = {
    "select": "Click segments to select them for a cut-out.",
    "together": "Brush across parts that belong together.",
    "apart": "Brush over a part that does not belong to its segment.",
    "merge": "Click one segment, then another.",
    "split": "Click the part that should leave its segment.",
    "erase": "Touch a mark to remove it.",
    "region": "Draw a loop round the dish or the sheet. Only what lies inside is counted.",
    "click": "Click a missed part to add it, or an extra part to remove it.",
}
_TITLES = {
    "regions": "Its regions",
    "subject": "The subject",
    "count": "The things counted",
    "together": "The same segments in all",
}
# What can stand beside each task's result. The first does, until another is chosen.
_BESIDE = {
    "regions": ("original", "eigenvectors", "paper", "sizes"),
    "subject": ("eigenvectors", "original", "cutout"),
    "count": ("original", "sizes", "eigenvectors"),
    "together": ("eigenvectors", "original", "paper"),
}
_OUTLINE_RADIUS, _MOST_CORNERS = 0.002, 100
_BRUSH_STEP = 0.004  # of the picture's longer side
_SLIDER_SEGMENTS = 60
_TABLE, _BESIDE_KEY = "image-table", "image-beside"
_FIRST_COLUMNS = ["diameter", "roundness", "area", "mean_intensity"]
_FORMATS = {"diameter": "%.1f", "roundness": "%.2f", "area": "%d", "centre": "%.0f", "mean": "%.5g"}


def show_segments(view: Shown) -> None:
    left, right = st.columns(2)
    with left:
        _show_beside(view)
    with right:
        _show_result(view)
    with st.container(horizontal=True, vertical_alignment="center"):
        if view.result:
            _choose_beside(view)
            with st.container(key="image-count-row"):
                if "threshold" in view.acting:
                    _choose_threshold(view)
                elif "n_segments" in view.acting:
                    _choose_count(view)
        if view.task != "subject" and (selected := view.selected):
            others = set(np.unique(view.labels).tolist()) - selected
            st.button("Invert selection", on_click=view.select, args=(others,), type="tertiary")
            st.button("Clear selection", on_click=view.select, args=(set(),), type="tertiary")


# The result, and correcting it


def _show_result(view: Shown) -> None:
    tool = tool_of(view)
    can_teach = tool in ("apart", "split") and view.task == "count"
    hint = _HINTS[tool] + " A dot on a missed thing finds its like." * can_teach
    if view.task == "together" and tool == "select":
        hint = "Point at a part, and it lights up in every picture."
    _show(
        view,
        _painted(view),
        _TITLES[view.task] if view.found else "As saved",
        hint,
        "image-result",
        identity=repr((view.segments.key, view.task)),
        tool=tool,
        radius=_OUTLINE_RADIUS if tool == "region" else state.focus().brush * _BRUSH_STEP,
        on_gesture=partial(_act, view),
    )


def _show(
    view: Shown, pixels: Ints, title: str, note: str, key: str = _BESIDE_KEY, **more: Any
) -> None:
    ground = 0 if view.task == "subject" else view.found and view.found.ground
    # A selection darkens the rest already, so the pointer's spotlight would leave it black.
    task = "regions" if view.task == "together" and view.selected else view.task
    show_picture(pixels, key, title, note, view.labels, task=task, ground=ground, **more)


def _painted(view: Shown) -> Ints:
    found, segments, labels = view.found, view.segments, view.labels
    if view.task == "subject":
        lit = highlighted(view.preview.pixels, labels == 1)
        return with_clicks(lit, segments.settings.clicks, segments.picture.shape)
    painted = view.painted(view.preview, labels, state.focus().style)
    if found and isinstance(found.scene, Field):  # dark where nothing is counted
        figures = found.scene.figures
        painted = highlighted(painted, resample(figures.seen | figures.void, labels.shape))
    if view.selected:
        painted = highlighted(painted, np.isin(labels, list(view.selected)))
    marks = resample(segments.on_page.marks_array(), labels.shape)
    return with_marks(painted, np.where(marks > 0, labels, -1))


def _act(view: Shown, tool: str, points: Sequence[Sequence[float]], radius: float = DOT) -> None:
    study = state.current_study()  # with any stroke or click just before
    if not study.is_picture or study.segments.key != view.segments.key:
        return
    segments, seen = study.segments, int(view.labels[pixel_at(view.labels.shape, *points[0])])
    try:
        if tool == "select":
            view.select(view.selected_in(study) ^ {seen})
        elif tool == "click":
            click = *pixel_at(segments.picture.shape, *points[0]), seen == 0
            state.commit(study.with_settings(clicks=(*segments.settings.clicks, click)))
        elif tool == "region":
            state.commit(study.with_settings(region=_corners(points, segments.picture.shape)))
        else:
            marks = resample(segments.on_page.marks_array(), view.sheet.shape)
            gesture = Gesture(
                segments.unsteered, view.sheet, marks, segments.segmenting.spread, points, radius
            )
            state.commit(study.with_marks(TOOLS[tool](gesture)))
    except InputError as error:
        tell(str(error), icon="info", duration="long")


def _corners(stroke: Sequence[Sequence[float]], shape: tuple[int, int]) -> list[tuple[int, int]]:
    corners = [pixel_at(shape, *place) for place in stroke[:: 1 + len(stroke) // _MOST_CORNERS]]
    if np.linalg.matrix_rank(np.subtract(corners, corners[0])) < 2:
        raise InputError("Hold the button down, and draw a loop round the dish or the sheet.")
    return corners


def _choose_threshold(view: Shown) -> None:
    def store(threshold: float) -> None:
        state.change_settings(threshold=threshold)

    label, value = "Threshold on the eigenvector", view.segments.settings.threshold
    live_slider(label, 0.0, 1.0, value, 0.01, key="image-threshold", on_change=store)


def _choose_count(view: Shown) -> None:
    """The fewer-to-more control. It rests at the number found until it is moved."""

    def store(count: int | None) -> None:
        state.change_settings(n_segments=None if count is None else count + n_others)

    found, is_marked = view.segments.unsteered, bool(view.segments.on_page.marks)
    noun = "things" if found.task == "count" else "segments"
    n_others = 1 + (found.scene.void is not None) if found.task == "count" else 0  # the ground
    method, asked = METHODS[found.settings.method], found.settings.n_segments
    count = asked or found.n_segments
    live_slider(
        f"Fewer to more {noun}" + " (before marks)" * is_marked,
        0 if n_others else 1,
        max(_SLIDER_SEGMENTS, count, 2 * _own_count(found)),
        max(count - n_others, 0),
        1,
        key="image-segments",
        on_change=store,
        on_automatic=partial(store, None) if asked and not method.needs_n_clusters else None,
    )


def _own_count(found: Segmentation) -> int:
    """How many the picture holds by itself. It must not move with the slider that it bounds."""
    if isinstance(found.scene, Drawing):
        return found.scene.n_regions
    tree = found.analysis.clustering.hierarchy
    return tree.best + 1 if tree else found.spectrum.n_components


# What stands beside it


def _beside_of(view: Shown) -> str:
    offered = _BESIDE[view.task]
    return chosen if (chosen := state.focus().beside) in offered else offered[0]


def _choose_beside(view: Shown) -> None:
    titles = {key: BESIDE[key] for key in _BESIDE[view.task]}
    if view.task == "subject":
        titles["eigenvectors"] = "Eigenvector"
    elif "paper" in titles and view.segments.settings.method == "paper":
        titles["paper"] = "Our method"
    use = partial(setattr, state.focus(), "beside")
    choose_one("Beside it", titles, _beside_of(view), use, key="look-beside", **AS_BUTTONS)


def _show_beside(view: Shown) -> None:
    beside, pixels = _beside_of(view), view.preview.pixels
    if beside == "sizes":
        _show_sizes(view)
    elif view.result and beside == "paper":
        _show_other_method(view, view.result)
    elif view.result and beside == "eigenvectors":
        _show(view, *_eigenvectors(view, view.result))
    elif beside == "cutout":
        note = "The download is at full size, and has a soft edge."
        _show(view, on_chequers(pixels, view.labels == 1), "Cut-out", note)
    elif view.task != "subject" and (selected := list(view.selected)):
        note = f"{count_of(len(selected), 'segment')} selected."
        _show(view, on_chequers(pixels, np.isin(view.labels, selected)), "Cut-out", note)
    else:
        picture, sample = view.segments.picture, IMAGE_SAMPLES.get(state.workspace().current)
        title = "Original, {1:,} × {0:,}".format(*picture.shape)
        title += f", page {view.segments.segmenting.page:,}" * (picture.n_pages > 1)
        title = "The pictures" if view.task == "together" else title
        _show(view, pixels, title, sample.credit if sample else view.study.name)


def _eigenvectors(view: Shown, found: Segmentation) -> tuple[Ints, str, str]:
    """Those that decide the result, with a title and a note."""
    if found.eigenvector is not None:
        pixels = subject_image(found.scene, found.eigenvector, view.labels, view.preview)
        note = "High in red and low in blue. The line is where it passes the threshold."
        return pixels, "The second eigenvector", note
    if found.task == "count" and found.settings.method == "refined":
        pixels = fiedler_image(found.scene, found.analysis.graph, view.preview)
        note = "It steps across a neck, and only drifts within one thing."
        return pixels, "Each clump's second eigenvector", note
    note = "Like colours are close in the eigenvectors. The first count most."
    if found.task == "together":
        note = "One graph spans the pictures, so a colour means the same in each."
    title = f"{count_of(found.spectrum.n_eigenvectors, 'eigenvector')} as colours"
    return spectral_colours(found.scene, found.spectrum, view.preview), title, note


def _show_other_method(view: Shown, found: Segmentation) -> None:
    method = "refined" if found.settings.method == "paper" else "paper"
    other = view.segments.segmentation(replace(found.settings, method=method, n_segments=None))
    labels, note = other.labels_for(view.preview), "From the same eigenvectors, left to itself."
    if other.similarity != found.similarity:
        note = f"With the similarity {other.scene.about.title}, left to itself."
    slots = match_slots(labels.ravel(), view.labels.ravel())  # a like segment has the same tint
    pixels = view.painted(view.preview, slots[labels], state.focus().style)
    title = f"{METHODS[method].title}: {count_of(other.n_segments, 'segment')}"
    show_picture(pixels, _BESIDE_KEY, title, note, labels)


def _show_sizes(view: Shown) -> None:
    """Of a field, only the things are listed. Its rows and the picture share one selection."""
    table, noun = view.segments.table, "segment" if view.segments.things is None else "thing"
    if table.empty:
        st.caption("There is nothing but the ground to measure.")
        return
    is_selected = table.index.isin(view.selected)
    edges, bin_of_row = size_bins(table["diameter"].to_numpy())
    show_chart(
        sizes_figure(edges, bin_of_row, is_selected),
        key="image-sizes",
        title=f"{count_of(len(table), noun)}, with a median diameter of "
        f"{table['diameter'].median():,.1f} pixels",
        note="Click a bar or a row to light it up in the picture.",
        height=130,
        on_click=lambda bar: view.select(set(table.index[bin_of_row == bar.ids[0]])),
    )

    def picked() -> None:
        choice = st.session_state[_TABLE]["selection"]
        rows = [row for row, _ in choice.get("cells", [])] or choice["rows"]
        view.select({table.index[row] for row in rows if row < len(table)})

    ticked = is_selected.nonzero()[0].tolist()
    st.session_state[_TABLE] = {"selection": {"rows": ticked, "cells": []}}
    columns = {"_index": st.column_config.NumberColumn(noun.capitalize())}
    for name in table:
        title, style = name.replace("_", " ").capitalize(), _FORMATS[name.split("_")[0]]
        columns[name] = st.column_config.NumberColumn(title, format=style)
    st.dataframe(
        table,
        key=_TABLE,
        height=230,
        row_height=28,
        hide_index=False,
        column_order=[*_FIRST_COLUMNS, *table.columns.drop(_FIRST_COLUMNS)],
        column_config=columns,
        on_select=picked,
        selection_mode=["multi-row", "single-cell"],
        placeholder="",
    )
