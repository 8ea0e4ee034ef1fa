"""The segments beside what they are compared with, and the tools that correct them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from ltmr_core import InputError
from ltmr_core.arrays import Ints
from ltmr_core.images import Segmentation, paint
from ltmr_core.images.boundaries import resample
from ltmr_core.images.samples import IMAGE_SAMPLES
from ltmr_core.images.settings import SCENE_SIMILARITIES
from ltmr_core.images.strokes import DOT, TOOLS, Gesture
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
from ltmr_core.settings import METHODS
from ltmr_core.wording import count_of
from pages.components import state
from pages.components.chart import show_chart
from pages.components.images.controls import tool_of
from pages.components.images.shown import Shown, View, pixel_at, sheet_of, show_picture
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
_TABLE = "image-table"
_FIRST_COLUMNS = ["diameter", "roundness", "area", "mean_intensity"]
_FORMATS = {"diameter": "%.1f", "roundness": "%.2f", "area": "%d", "centre": "%.0f", "mean": "%.5g"}


def show_segments(view: Shown) -> None:
    left, right = st.columns(2)
    with left:
        _show_beside(view)
    with right:
        _show_result(view)
    with st.container(horizontal=True, vertical_alignment="center"):
        if isinstance(view, View):
            _choose_beside(view)
            if "threshold" in view.result.acting:
                _choose_threshold(view)
            elif "n_segments" in view.result.acting:
                _choose_count(view)
        if view.task != "subject" and (selected := view.selected):
            others = set(np.unique(view.labels).tolist()) - selected
            st.button("Invert selection", on_click=view.select, args=(others,), type="tertiary")
            st.button("Clear selection", on_click=view.select, args=(set(),), type="tertiary")


# The result, and correcting it


def _show_result(view: Shown) -> None:
    tool = tool_of(view)
    can_teach = tool in ("apart", "split") and view.things is not None
    hint = _HINTS[tool] + " A dot on a missed thing finds its like." * can_teach
    if view.task == "together" and tool == "select":
        hint = "Point at a part, and it lights up in every picture."
    _show(
        view,
        _painted(view),
        _TITLES[view.task] if view.found else "As saved",
        hint,
        key="image-result",
        identity=repr((view.segments.key, view.task)),
        tool=tool,
        radius=_OUTLINE_RADIUS if tool == "region" else state.focus().brush * _BRUSH_STEP,
        on_gesture=partial(_act, view),
    )


def _show(view: Shown, pixels: Ints, title: str, note: str, **more: Any) -> None:
    names = ("Ground", "Subject") if view.task == "subject" else ()
    more = {"key": "image-beside", "labels": view.labels, "names": names} | more
    show_picture(pixels, title=title, note=note, **more)


def _painted(view: Shown) -> Ints:
    found, segments = view.found, view.segments
    if view.task == "subject":
        lit = highlighted(view.preview.pixels, view.labels == 1)
        return with_clicks(lit, segments.settings.clicks, segments.picture.shape)
    painted = paint(view.preview, view.labels, state.focus().style)
    if found and found.scene.field and (region := found.scene.field.region) is not None:
        painted = highlighted(painted, resample(region, view.labels.shape))
    if view.selected:
        painted = highlighted(painted, np.isin(view.labels, list(view.selected)))
    if found is None:
        marks = resample(segments.on_page.marks_array(), view.labels.shape)
        return with_marks(painted, np.where(marks > 0, view.labels, -1))
    return painted if found.marked is None else with_marks(painted, found.marked.segments)


def _act(view: Shown, tool: str, points: Sequence[Sequence[float]], radius: float = DOT) -> None:
    study = state.current_study()  # with any stroke or click just before
    if not study.is_picture or study.segments.key != view.segments.key:
        return
    segments, place = study.segments, points[0]
    if tool == "select" or not isinstance(view, View):
        now = replace(view, study=study)
        now.select(now.selected ^ {view.segment_at(*place)})
        return
    try:
        if tool == "click":
            click = *pixel_at(segments.picture.shape, *place), view.segment_at(*place) == 0
            state.commit(study.with_settings(clicks=(*segments.settings.clicks, click)))
        elif tool == "region":
            state.commit(study.with_settings(region=_corners(points, segments.picture.shape)))
        else:
            sheet = sheet_of(study)
            marks = resample(segments.on_page.marks_array(), sheet.shape)
            gesture = Gesture(view.unsteered, sheet, marks, segments.spread, points, radius)
            state.commit(study.with_marks(TOOLS[tool](gesture)))
    except InputError as error:
        tell(str(error), icon="info", duration="long")


def _corners(stroke: Sequence[Sequence[float]], shape: tuple[int, int]) -> list[tuple[int, int]]:
    corners = [pixel_at(shape, *place) for place in stroke[:: 1 + len(stroke) // _MOST_CORNERS]]
    if np.linalg.matrix_rank(np.subtract(corners, corners[0])) < 2:
        raise InputError("Hold the button down, and draw a loop round the dish or the sheet.")
    return corners


def _choose_threshold(view: View) -> None:
    with st.container(key="image-count-row"):
        live_slider(
            "Threshold on the eigenvector",
            0.0,
            1.0,
            view.segments.settings.threshold,
            0.01,
            key="image-threshold",
            on_change=lambda value: state.change_settings(threshold=value),
        )


def _choose_count(view: View) -> None:
    """The fewer-to-more control. It rests at the number found until it is moved."""

    def store(count: int | None) -> None:
        state.change_settings(n_segments=None if count is None else count + n_others)

    found = view.unsteered
    noun = "segments" if view.things is None else "things"
    n_others = 0 if view.things is None else 1 + (found.scene.void is not None)  # the ground
    method, asked = METHODS[found.settings.method], found.settings.n_segments
    count = asked or (view.n_segments if found is view.result else found.n_segments)
    with st.container(key="image-count-row"):
        live_slider(
            f"Fewer to more {noun}" + " (before marks)" * (found is not view.result),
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
    if found.scene.drawing is not None:
        return found.scene.drawing.n_regions
    return found.hierarchy.best + 1 if found.hierarchy else found.spectrum.n_components


# What stands beside it


def _beside_of(view: Shown) -> str:
    offered = _BESIDE[view.task]
    return chosen if (chosen := state.focus().beside) in offered else offered[0]


def _choose_beside(view: View) -> None:
    titles = {key: BESIDE[key] for key in _BESIDE[view.task]}
    if view.task == "subject":
        titles["eigenvectors"] = "Eigenvector"
    elif "paper" in titles and view.result.settings.method == "paper":
        titles["paper"] = "Our method"
    choose_one(
        "Beside it",
        titles,
        _beside_of(view),
        partial(setattr, state.focus(), "beside"),
        key="look-beside",
        widget=st.segmented_control,
        required=True,
        label_visibility="collapsed",
    )


def _show_beside(view: Shown) -> None:
    beside = _beside_of(view)
    if beside == "sizes":
        _show_sizes(view)
    elif isinstance(view, View) and beside == "paper":
        _show_other_method(view)
    elif isinstance(view, View) and beside == "eigenvectors":
        _show_eigenvectors(view)
    elif beside == "cutout":
        _show_cutout(view, [1], "The download is at full size, and has a soft edge.")
    elif view.task != "subject" and (selected := view.selected):
        _show_cutout(view, list(selected), f"{count_of(len(selected), 'segment')} selected.")
    else:
        _show_original(view)


def _show_cutout(view: Shown, segments: list[int], note: str) -> None:
    _show(view, on_chequers(view.preview.pixels, np.isin(view.labels, segments)), "Cut-out", note)


def _show_original(view: Shown) -> None:
    picture, sample = view.segments.picture, IMAGE_SAMPLES.get(state.workspace().current)
    title = "Original, {1:,} × {0:,}".format(*picture.shape)
    note = sample.credit if sample else view.study.name
    if view.task == "together":
        title = "The pictures"
    elif picture.n_pages > 1:
        title += f", page {view.segments.page:,}"
    _show(view, view.preview.pixels, title, note)


def _show_eigenvectors(view: View) -> None:
    found, preview = view.result, view.preview
    if found.subject is not None:
        pixels = subject_image(found.scene, found.subject.strength, view.labels, preview)
        title = "The second eigenvector"
        note = "High in red and low in blue. The line is where it passes the threshold."
    elif found.scene.field is not None and found.settings.method == "refined":
        pixels = fiedler_image(found.scene, found.graph, preview)
        title = "Each clump's Fiedler vector"
        note = "It steps across a neck, and only drifts within one thing."
    else:
        pixels = spectral_colours(found.scene, found.spectrum, preview)
        title = f"{count_of(found.spectrum.n_eigenvectors, 'eigenvector')} as colours"
        note = "Like colours are close in the eigenvectors. The first count most."
        if view.task == "together":
            note = "One graph spans the pictures, so a colour means the same in each."
    _show(view, pixels, title, note)


def _show_other_method(view: View) -> None:
    settings, preview = view.result.settings, view.preview
    method = "refined" if settings.method == "paper" else "paper"
    other = view.segments.segmentation(replace(settings, method=method, n_segments=None))
    labels, note = other.labels_for(preview), "From the same eigenvectors, left to itself."
    if other.similarity != view.result.similarity:
        note = f"With the similarity {SCENE_SIMILARITIES[other.similarity].title}, left to itself."
    show_picture(
        paint(preview, view.slots_of(labels)[labels], state.focus().style),
        key="image-beside",
        title=f"{METHODS[method].title}: {count_of(other.n_segments, 'segment')}",
        note=note,
        labels=labels,
    )


def _show_sizes(view: Shown) -> None:
    """Of a field, only the things are listed. Its rows and the picture share one selection."""
    table, noun = view.segments.table, "segment"
    if view.things is not None:
        table, noun = table[table.index.isin(view.things)], "thing"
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
    st.dataframe(
        table,
        key=_TABLE,
        height=230,
        row_height=28,
        hide_index=False,
        column_order=[*_FIRST_COLUMNS, *table.columns.drop(_FIRST_COLUMNS)],
        column_config={"_index": st.column_config.NumberColumn(noun.capitalize())}
        | {
            name: st.column_config.NumberColumn(
                name.replace("_", " ").capitalize(), format=_FORMATS[name.split("_")[0]]
            )
            for name in table
        },
        on_select=picked,
        selection_mode=["multi-row", "single-cell"],
        placeholder="",
    )
