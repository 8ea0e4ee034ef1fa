"""Where the data comes from: a sample, a file, pasted text or a drawing."""

from functools import partial

import numpy as np
import streamlit as st

from ltmr_core import io
from ltmr_core.datasets import SAMPLES
from ltmr_core.features.prepared import Prepared, SampleChoice
from ltmr_core.limits import MAX_PASTE_BYTES
from ltmr_core.present.maps import principal_components
from ltmr_core.present.plots.point_map import png_address, thumbnail
from ltmr_core.present.plots.points import cluster_figure
from ltmr_core.present.plots.style import slot_rgb
from ltmr_core.study.sources import dataset_of
from pages.components import state
from pages.components.drawing import is_drawing, show_canvas
from pages.components.files import close_button, current_file, open_text, project_uploader, uploader
from pages.components.state import CACHE, cached
from pages.components.views.reading import show_cells, show_choices
from pages.components.views.scene import HEIGHT, Scene, show_map, side_by_side
from pages.components.web import mount
from pages.components.widgets import Tile, bound, show_gallery

_SOURCES = {
    "samples": "Samples",
    "upload": "Upload",
    "paste": "Paste",
    "draw": "Draw",
    "project": "Open project",
}
_MAX_AS_TABLE = 20_000


def show(scene: Scene | None) -> None:
    left, right = side_by_side(400)
    with left:
        source = _choose_source()
        if source == "samples":
            _show_samples()
        elif source == "project":
            project_uploader("project")
            st.caption("A file from “Save project”: data, settings, clusters, names and edits.")
        elif source == "draw":
            show_canvas(
                scene.result.by_row(scene.slots[scene.labels], 0)
                if scene and is_drawing()
                else None
            )
        else:
            _ask_for_table(source)
    file = current_file()
    is_open = source == _own_source()
    with right:
        if scene is not None:
            _show_result(scene, source)
        if file is not None and is_open:
            show_cells(file)
    if file is not None and is_open:
        with left:
            show_choices(file)
            close_button()


def _choose_source() -> str:
    work = state.workspace().current
    chosen_for, source = st.session_state.get("source", ("", ""))
    source = source if chosen_for == work else _own_source()
    choice = bound("source-choice", source, lambda new: st.session_state.update(source=(work, new)))
    st.segmented_control(
        "Source",
        _SOURCES,
        format_func=_SOURCES.__getitem__,
        required=True,
        label_visibility="collapsed",
        width="stretch",
        **choice,
    )
    return source


def _own_source() -> str:
    """Where the current data came from."""
    study = state.current_study()
    if study.is_preparable:
        return "paste" if study.origin == "pasted" and not study.stored else "upload"
    return "upload" if state.absent_work() else "draw" if is_drawing() else "samples"


def _show_samples() -> None:
    keys, work = list(SAMPLES), state.workspace().current
    show_gallery(
        [cached(("tile", key), partial(_tile, key)) for key in keys],
        keys.index(work) if work in SAMPLES else None,
        key="sample-gallery",
        on_choose=lambda index: state.use_sample(keys[index]),
        tile_width=92,
    )


def _tile(key: str) -> Tile:
    sample, dataset = SAMPLES[key], dataset_of(CACHE, SampleChoice(key))
    places = (
        dataset.values
        if dataset.values.shape[1] == 2
        else principal_components(dataset.values, 2)[0]
    )
    picture = thumbnail(places, slot_rgb(np.asarray(dataset.truth_codes)))
    return Tile(sample.title, png_address(picture), sample.description, sample.group)


def _ask_for_table(source: str) -> None:
    if source == "upload":
        uploader("upload")
        file = current_file()
        if file is None or (file.table and file.table.album):
            uploader("folder-upload", "Or a folder of photographs", "directory")
        if file is None:
            st.caption(
                f"{io.FILE_TYPES}. The file goes no further than the machine that runs this app."
            )
        return
    with st.form("paste", border=False):
        hint = "Paste cells from a spreadsheet, or lines such as\nx,y\n1.5,2.0\n1.7,2.2"
        st.text_area(
            "Table", placeholder=hint, height=130, key="pasted", label_visibility="collapsed"
        )
        st.form_submit_button("Cluster it", on_click=lambda: open_text(st.session_state["pasted"]))
    mount("paste_guard", data={"box": ".st-key-pasted", "limit": MAX_PASTE_BYTES})


def _show_result(scene: Scene, source: str) -> None:
    dataset = scene.dataset
    note = SAMPLES[dataset.sample.key].description if dataset.sample else "As it is clustered now."
    height = HEIGHT if source not in ("upload", "paste") else 280
    show_map(
        scene,
        cluster_figure(scene.map, scene.labels, slots=scene.slots, names=scene.legend),
        dataset.name,
        note,
        height=height,
    )
    if source == "samples" and dataset.sample and dataset.n_points <= _MAX_AS_TABLE:
        st.button("Choose its columns and scaling", on_click=_open_as_table, args=(dataset,))


def _open_as_table(dataset: Prepared) -> None:
    open_text(
        io.table_bytes(dataset.frame, ".csv").decode("utf-8-sig"),
        f"{dataset.name}, as a table",
    )
