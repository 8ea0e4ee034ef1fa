"""The segments beside what they are compared with, and the tools that correct them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from ltmr_core import InputError
from ltmr_core.images import Segmentation, paint
from ltmr_core.images.boundaries import resample
from ltmr_core.images.samples import IMAGE_SAMPLES
from ltmr_core.images.settings import IMAGE_SIMILARITIES
from ltmr_core.images.strokes import DOT, TOOLS, Gesture
from ltmr_core.present.plots.bars import size_bins, sizes_figure
from ltmr_core.present.plots.images import (
    fiedler_image,
    highlighted,
    on_chequers,
    spectral_colours,
    with_marks,
)
from ltmr_core.settings import METHODS
from ltmr_core.wording import count_of
from pages.components import state
from pages.components.chart import show_chart
from pages.components.images.answer import count_text
from pages.components.images.controls import choose_similarity
from pages.components.images.shown import Shown, View, sheet_of, show_picture
from pages.components.link import BESIDE
from pages.components.sidebar import setting
from pages.components.text import tell
from pages.components.widgets import bound, live_slider

_HINTS = {
    "select": "Click segments to select them for a cut-out.",
    "together": "Brush across parts that belong together.",
    "apart": "Brush over a part that does not belong to its segment.",
    "merge": "Click one segment, then another.",
    "split": "Click the part that should leave its segment.",
    "erase": "Touch a mark to remove it.",
}
_BRUSH_STEP = 0.004  # of the picture's longer side
_SLIDER_SEGMENTS = 60
_TABLE = "image-table"
_FIRST_COLUMNS = ["diameter", "roundness", "area", "mean_intensity"]
_FORMATS = {"diameter": "%.1f", "roundness": "%.2f", "area": "%d", "centre": "%.0f", "mean": "%.5g"}


def show_segments(view: Shown) -> None:
    if isinstance(view, View):
        with st.container(horizontal=True, vertical_alignment="center"):
            if state.is_presenting():  # which hides the sidebar
                choose_similarity(label_visibility="collapsed", width=150)
            _choose_tool(view)
    left, right = st.columns(2)
    with left:
        _show_beside(view)
    with right:
        _show_result(view)
    with st.container(horizontal=True, vertical_alignment="center"):
        if isinstance(view, View):
            _choose_beside(view)
            _choose_count(view)
        if selected := view.selected:
            others = set(np.unique(view.labels).tolist()) - selected
            st.button("Invert selection", on_click=view.select, args=(others,), type="tertiary")
            st.button("Clear selection", on_click=view.select, args=(set(),), type="tertiary")


def _looking(name: str, value: object = None) -> dict[str, Any]:
    """The `key` and `on_change` of a widget that shows and sets one field of the focus."""
    focus = state.focus()
    return bound(f"look-{name}", value or getattr(focus, name), partial(setattr, focus, name))


# The result, and correcting it


def _show_result(view: Shown) -> None:
    focus = state.focus()
    painted = paint(view.preview, view.labels, focus.style)
    if selected := view.selected:
        painted = highlighted(painted, np.isin(view.labels, list(selected)))
    if view.is_as_saved:
        marks = resample(view.segments.on_page.marks_array(), view.labels.shape)
        painted = with_marks(painted, np.where(marks > 0, view.labels, -1))
    elif isinstance(view, View) and view.result.marked is not None:
        painted = with_marks(painted, view.result.marked.segments)
    origin = "As saved" if view.is_as_saved else METHODS[view.segments.settings.method].title
    tool = focus.tool if isinstance(view, View) else "select"
    can_teach = tool in ("apart", "split") and view.things is not None
    show_picture(
        painted,
        key="image-result",
        identity=repr(view.segments.key),
        title=f"{origin}: {count_text(view)}",
        note=_HINTS[tool] + " A dot on a missed thing finds its like." * can_teach,
        labels=view.labels,
        tool=tool,
        radius=focus.brush * _BRUSH_STEP,
        on_gesture=partial(_act, view),
    )


def _choose_tool(view: View) -> None:
    st.segmented_control(
        "Tool",
        _HINTS,
        format_func=str.capitalize,
        required=True,
        label_visibility="collapsed",
        **_looking("tool"),
    )
    with st.popover("Marks", icon=":material/brush:"):
        st.slider("Brush size", 1, 10, **_looking("brush"))
        st.toggle(
            "Let the marks spread",
            help="Two or more marks also take over the unmarked segments, unless those are firmly "
            "walled off. Then one dot in each thing is enough.",
            **setting("spread", view.segments),
        )
        st.button(
            "Remove all marks",
            disabled=not view.segments.on_page.marks,
            on_click=lambda: state.commit(state.current_study().with_page(marks=b"")),
        )


def _act(view: Shown, tool: str, points: Sequence[Sequence[float]], radius: float = DOT) -> None:
    study = state.current_study()  # with the marks of any stroke just before
    if not study.is_picture or study.segments.key != view.segments.key:
        return
    if tool == "select" or not isinstance(view, View):
        view.select(view.selected ^ {view.segment_at(*points[0])})
        return
    sheet = sheet_of(study)
    marks = resample(study.segments.on_page.marks_array(), sheet.shape)
    gesture = Gesture(view.unsteered, sheet, marks, study.segments.spread, points, radius)
    try:
        state.commit(study.with_marks(TOOLS[tool](gesture)))
    except InputError as error:
        tell(str(error), icon="info", duration="long")


def _choose_count(view: View) -> None:
    """The fewer-to-more control. It rests at the number found until it is moved."""

    def store(count: int | None) -> None:
        state.change_settings(n_segments=None if count is None else count + n_others)

    found = view.unsteered
    noun = "segments" if view.things is None else "things"
    n_others = 0 if view.things is None else 1 + (found.scene.void is not None)  # the ground
    method, asked = METHODS[found.settings.method], found.settings.n_segments
    if not method.accepts_n_clusters:
        return
    row = st.container(horizontal=True, vertical_alignment="center", key="image-count-row")
    with row.container():
        count = asked or (view.n_segments if found is view.result else found.n_segments)
        live_slider(
            f"Fewer to more {noun}" + " (before marks)" * (found is not view.result),
            0 if n_others else 1,
            max(_SLIDER_SEGMENTS, count, 2 * _own_count(found)),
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


# What stands beside it


def _beside_of(view: Shown) -> str:
    return state.focus().beside or ("original" if view.things is None else "sizes")


def _choose_beside(view: View) -> None:
    titles = BESIDE | ({"paper": "Our method"} if view.result.settings.method == "paper" else {})
    st.segmented_control(
        "Beside it",
        titles,
        format_func=titles.__getitem__,
        required=True,
        label_visibility="collapsed",
        **_looking("beside", _beside_of(view)),
    )


def _show_beside(view: Shown) -> None:
    beside = _beside_of(view)
    if beside == "sizes":
        _show_sizes(view)
    elif isinstance(view, View) and beside == "paper":
        _show_other_method(view)
    elif isinstance(view, View) and beside == "eigenvectors":
        _show_eigenvectors(view)
    else:
        _show_original(view)


def _show_original(view: Shown) -> None:
    """While segments are selected, it shows what the cut-out keeps."""
    picture, pixels = view.segments.picture, view.preview.pixels
    title, note = "Original, {1:,} × {0:,}".format(*picture.shape), view.study.name
    if sample := IMAGE_SAMPLES.get(state.workspace().current):
        note = sample.credit
    elif picture.n_pages > 1:
        note += f", page {view.segments.page:,}"
    if selected := view.selected:
        pixels = on_chequers(pixels, np.isin(view.labels, list(selected)))
        title, note = "Cut-out", f"{count_of(len(selected), 'segment')} selected."
    show_picture(pixels, key="image-beside", title=title, note=note, labels=view.labels)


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


def _show_other_method(view: View) -> None:
    settings, preview = view.result.settings, view.preview
    method = "refined" if settings.method == "paper" else "paper"
    other = view.segments.segmentation(replace(settings, method=method, n_segments=None))
    labels, note = other.labels_for(preview), "From the same eigenvectors, left to itself."
    if other.similarity != view.result.similarity:
        note = f"With the similarity {IMAGE_SIMILARITIES[other.similarity].title}, left to itself."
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
