"""Downloads, and the project that holds a picture with its settings and marks."""

from collections.abc import Callable
from functools import partial

import numpy as np
import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.images import cutout_png, labels_png, overlay_png
from ltmr_core.images.enlarging import resample
from ltmr_core.images.measuring import segments_csv
from ltmr_core.images.painting import tints
from ltmr_core.study.picture_saving import picture_study_of
from ltmr_core.wording import file_stem
from pages.components.files import save_button, take_opened
from pages.components.images import state
from pages.components.images.selection import invert, select, selected_segments
from pages.components.images.stages import Shown
from pages.components.state import CACHE
from pages.components.views.downloads import for_excel


def show_downloads(view: Shown) -> None:
    """The files are made at full size, and only when they are asked for."""
    study, selected = view.study, selected_segments(view)
    picture, style, marks = study.picture, state.chosen("style"), study.on_page.marks_array()
    stem = file_stem(study.name) + f"-page-{study.page}" * (picture.n_pages > 1)

    def offer(label: str, help: str, make: Callable[[Ints], bytes], disabled: bool = False) -> None:
        suffix, kind = ("csv", "text/csv") if label == "Table" else ("png", "image/png")
        st.download_button(
            label,
            lambda: for_excel(f".{suffix}", make(study.labels)),
            f"{stem}-{label.lower()}.{suffix}",
            kind,
            help=help,
            icon=":material/download:",
            on_click="ignore",
            disabled=disabled,
        )

    def marks_png(labels: Ints) -> bytes:
        colours = np.vstack([[0, 0, 0], tints(int(marks.max()))])
        return labels_png(resample(marks, labels.shape), colours)

    with st.container(horizontal=True, vertical_alignment="center"):
        offer(
            "Labels",
            "A PNG whose pixel values are the segments' numbers. A viewer shows their tints.",
            labels_png,
        )
        offer(
            "Overlay",
            "The segments as shown, at full size.",
            partial(overlay_png, picture, style=style),
        )
        offer(
            "Table",
            "The rows of Sizes: area, centre, mean intensity, diameter and roundness."
            + " The ground is left out." * (view.things is not None),
            partial(segments_csv, picture, things=view.things, only_things=True),
        )
        cutout = partial(cutout_png, picture, segments=selected)
        offer("Cut-out", "The selected segments on a transparent ground.", cutout, not selected)
        if marks.any():
            flags = "--marks FILE" + " --no-spread" * (not study.spread)
            offer("Marks", f"Your marks, for `ltmr segment {flags}`.", marks_png)
        save_button(study.name, study.to_project)
        if selected:
            st.button("Invert selection", on_click=invert, args=(view,), type="tertiary")
            st.button("Clear selection", on_click=select, args=(view, set()), type="tertiary")
    st.caption("Overlay, Cut-out and the project hold the picture itself. The others do not.")


def take_opened_picture() -> None:
    """Show the picture or the project that was just opened, if there is one."""
    take_opened(
        "picture",
        state.open_picture,
        partial(picture_study_of, cache=CACHE),
        lambda study: state.use_pictures(state.pictures().open(study)),
    )
