"""The top of the Images page: the original beside the result, and the downloads."""

from collections.abc import Callable
from functools import partial

import numpy as np
import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.images import cutout_png, labels_png, overlay_png, paint
from ltmr_core.images.painting import STYLES
from ltmr_core.methods import METHODS
from ltmr_core.present.plots.images import highlighted, image_figure, on_chequers
from pages.components.chart import Pick, show_chart
from pages.components.headline import show_headline
from pages.components.images.selection import invert, select, selected_segments, toggle
from pages.components.images.stages import View
from pages.components.text import show_remarks

COLUMN_WIDTH, LOWEST, TALLEST = 500, 120, 400


def show_verdict(view: View) -> None:
    result = view.result
    method = METHODS[result.settings.method].title
    show_headline(f"{_count(result.n_segments)}, by {method}", result.reason)
    show_remarks(result.remarks)


def choose_style() -> str:
    return st.segmented_control(
        "Show as",
        STYLES,
        format_func=STYLES.__getitem__,
        default="tint",
        required=True,
        key="image-style",
        persist_state="session",
        label_visibility="collapsed",
    )


def show_original_beside_result(view: View, style: str) -> None:
    """While segments are selected, the original shows what the cut-out keeps."""
    preview, selected = view.source.preview, selected_segments(view)
    original, painted = preview.pixels, paint(preview, view.slots[view.labels], style)
    height, width = view.source.picture.shape
    title, note = f"Original, {width:,} × {height:,}", view.source.note
    if selected:
        kept = np.isin(view.labels, list(selected))
        original, painted = on_chequers(original, kept), highlighted(painted, kept)
        title, note = "Cut-out", f"{_count(len(selected))} selected."
    left, right = st.columns(2)
    with left:
        show_picture(view, original, key="image-original", title=title, note=note)
    with right:
        show_picture(
            view,
            painted,
            key="image-result",
            title="Segments",
            note="Click segments to select them for a cut-out.",
            on_click=partial(toggle, view),
        )


def show_picture(
    view: View,
    pixels: Ints,
    *,
    key: str,
    title: str,
    note: str,
    on_click: Callable[[Pick], None] | None = None,
) -> None:
    figure = image_figure(
        pixels,
        hint="Select or deselect" if on_click else "",
        lossless=view.result.scene.drawing is not None,
    )
    aspect = pixels.shape[0] / pixels.shape[1]
    height = min(max(int(COLUMN_WIDTH * aspect), LOWEST), TALLEST)
    show_chart(
        figure,
        key=key,
        title=title,
        note=note,
        height=height,
        grow=True,
        aspect=aspect,
        on_click=on_click,
    )


def show_downloads(view: View, style: str) -> None:
    """The files are made at full size, and only when they are asked for."""
    result, selected = view.result, selected_segments(view)
    picture = result.picture

    def overlay(labels: Ints) -> bytes:
        return overlay_png(picture, view.slots[labels], style)

    def offer(label: str, help: str, make: Callable[[Ints], bytes], disabled: bool = False) -> None:
        st.download_button(
            label,
            # Not `result.labels`, which would stay in the cache beyond what it has counted.
            lambda: make(result.labels_for(picture)),
            f"{view.source.name}-{label.lower()}.png",
            "image/png",
            help=help,
            icon=":material/download:",
            on_click="ignore",
            disabled=disabled,
        )

    with st.container(horizontal=True):
        offer("Labels", "A greyscale PNG with one pixel value per segment.", labels_png)
        offer("Overlay", "The segments as shown, at full size.", overlay)
        cutout = partial(cutout_png, picture, segments=selected)
        offer("Cut-out", "The selected segments on a transparent ground.", cutout, not selected)
        if selected:
            st.button("Invert selection", on_click=invert, args=(view,), type="tertiary")
            st.button("Clear selection", on_click=select, args=(view, set()), type="tertiary")


def _count(n_segments: int) -> str:
    return f"{n_segments:,} segment{'s' * (n_segments != 1)}"
