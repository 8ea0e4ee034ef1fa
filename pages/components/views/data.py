"""Where the data comes from: a sample, a file, pasted text or a drawing, and how it was read."""

from codecs import BOM_UTF8
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from ltmr_core import io
from ltmr_core.data import Data
from ltmr_core.datasets import DEFAULT_SAMPLE, SAMPLES
from ltmr_core.features.prepared import Prepared, SampleChoice
from ltmr_core.limits import MAX_PASTE_BYTES
from ltmr_core.present.maps import principal_components
from ltmr_core.present.plots.point_map import png_address, thumbnail
from ltmr_core.present.plots.style import colour_of, slot_rgb
from ltmr_core.study.project_file import SUFFIX
from ltmr_core.study.sources import Pasted, dataset_of
from ltmr_core.wording import count_of
from pages.components import files, state
from pages.components.text import literal, show_remarks, tell
from pages.components.views import reading
from pages.components.views.columns import show_columns
from pages.components.views.scene import Scene, show_clusters
from pages.components.web import mount
from pages.components.widgets import Tile, choose_button, show_gallery, side_by_side

_SOURCES = {
    "samples": "Samples",
    "upload": "Upload",
    "paste": "Paste",
    "draw": "Draw",
    "project": "Open project",
}
_MAX_AS_TABLE, _MAX_DRAWN = 20_000, 5_000
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 100, 60


def show(scene: Scene | None) -> None:
    study, work, origin = state.current_study(), state.workspace().current, _origin()
    chosen_for, source = st.session_state.get("source", ("", ""))
    source = source if chosen_for == work else origin
    has_file = study.is_preparable and source == origin and not state.absent_work()
    table, prepared = _as_far_as_read() if has_file else (None, None)
    left, right = side_by_side(400)
    with left:
        choose_button("Source", _SOURCES, source, state.show_source, "sources", width="stretch")
        if source == "samples":
            _show_samples()
        elif source == "upload":
            _ask_for_file(has_file, is_album=bool(table and table.album))
        elif source == "paste":
            _ask_for_text()
        elif source == "draw":
            _show_canvas(scene)
        else:
            files.file_uploader("Open project", "project", files.receive, type=SUFFIX)
            st.caption("A file from “Save project”: data, settings, clusters, names and edits.")
        if has_file:
            _show_reading(table, prepared)
            files.close_button()
    with right:
        if scene is not None:
            _show_result(scene, source)
        if table is not None:
            _show_cells(table)


def _origin() -> str:
    """Where the current data came from."""
    study = state.current_study()
    if study.is_preparable:
        return "paste" if study.origin == "pasted" and not study.stored else "upload"
    is_drawing = state.workspace().current == state.DRAWING
    return "upload" if state.absent_work() else "draw" if is_drawing else "samples"


def _as_far_as_read() -> tuple[Data | None, Prepared | None]:
    if failure := files.reading_failure():
        return failure.table, None
    prepared = state.current_study().whole_dataset
    return prepared.source, prepared


def _show_samples() -> None:
    groups, work = [sample.group for sample in SAMPLES.values()], state.workspace().current
    keys = sorted(SAMPLES, key=lambda key: groups.index(SAMPLES[key].group))
    show_gallery(
        [state.cached(("tile", key), partial(_tile, key)) for key in keys],
        keys.index(work) if work in SAMPLES else None,
        key="sample-gallery",
        on_choose=lambda index: state.use_sample(keys[index]),
        tile_width=92,
    )


def _tile(key: str) -> Tile:
    sample, dataset = SAMPLES[key], dataset_of(state.CACHE, SampleChoice(key))
    is_flat = dataset.values.shape[1] == 2
    places = dataset.values if is_flat else principal_components(dataset.values, 2)[0]
    picture = thumbnail(places, slot_rgb(np.asarray(dataset.truth_codes)))
    return Tile(sample.title, png_address(picture), sample.description, sample.group)


def _ask_for_file(has_file: bool, *, is_album: bool) -> None:
    files.uploader("upload")
    if is_album or not has_file:
        files.uploader("folder-upload", "Or a folder of photographs", "directory")
    if not has_file:
        st.caption(f"{io.FILE_TYPES}. The file stays on the machine that runs this app.")


def _ask_for_text() -> None:
    def take() -> None:
        files.open_file(Pasted("Pasted table", st.session_state["pasted"].encode(errors="replace")))

    with st.form("paste", border=False):
        hint = "Paste cells from a spreadsheet, or lines such as\nx,y\n1.5,2.0\n1.7,2.2"
        st.text_area(
            "Table", placeholder=hint, height=130, key="pasted", label_visibility="collapsed"
        )
        st.form_submit_button("Cluster it", on_click=take)
    mount("paste_guard", data={"box": ".st-key-pasted", "limit": MAX_PASTE_BYTES})


def _show_canvas(scene: Scene | None) -> None:
    """The points take their clusters' colours after every stroke."""
    drawing, slots = state.own_studies().get(state.DRAWING), []
    if scene and scene.study is drawing:
        slots = scene.result.by_row(scene.slots[scene.labels], 0).tolist()
    data = {
        "points": drawing.whole_dataset.values.tolist() if drawing else [],
        "colours": [colour_of(slot) for slot in slots],
        "most": _MAX_DRAWN,
        "answered": st.session_state.get("drawn_at", 0),
    }
    mount("canvas", key="canvas", data=data, on_drawn_change=_take_drawing)


def _take_drawing() -> None:
    if not (event := st.session_state["canvas"].get("drawn")):
        return
    st.session_state["drawn_at"] = event["at"]
    points = np.array(event["points"][:_MAX_DRAWN], dtype=float).reshape(-1, 2)
    drawn, workspace = Prepared.of("Your drawing", points, ("x", "y")), state.workspace()
    if len(points) and workspace.current == state.DRAWING:
        state.commit(replace(workspace.study, source=drawn))
    elif len(points):
        state.open_source(drawn, state.DRAWING)
    elif history := workspace.histories.get(state.DRAWING):
        if state.has_edits(state.DRAWING):
            state.use_workspace(workspace.open(history.present, past=history.past))
            tell("The drawing that you edited is kept under “Data shown”.")
        state.use_sample(DEFAULT_SAMPLE)
        state.close_work(state.DRAWING)
    state.show_source("draw")


def _show_reading(table: Data | None, prepared: Prepared | None) -> None:
    study = state.current_study()
    if table is not None:
        understood = prepared or table.notes
        guesses = (prepared.origin if prepared else table.notes).guesses
        phrases = ", ".join(guess.text for guess in guesses)
        st.markdown(f"**{literal(study.name)}**: {literal(phrases or 'a table')}.")
        show_remarks(reading.without_offers(understood.remarks, understood))
        if table.album:  # there is nothing to choose
            return
        reading.offer_other_readings(understood, "data")
        reading.choose_sheet(table.notes)
        kind = prepared.kind if prepared else study.options.kind or "points"
        if kind == "edges":
            reading.choose_edges(table)
        elif kind == "points" and not table.sparse:
            choose = show_columns if study.options.scale == "auto" else reading.choose_features
            choose(table, prepared)
        if kind == "points" or table.lists_edges:
            reading.choose_roles(table, prepared, with_scaling=kind == "points")
    if prepared is None:
        st.session_state["how-it-is-read"] = True
    # With a key, it stays open when a choice changes what stands above it.
    with st.expander("Change how it is read", key="how-it-is-read", on_change="rerun"):
        reading.choose_format()


def _show_result(scene: Scene, source: str) -> None:
    def open_as_table() -> None:
        content = io.table_bytes(dataset.frame, ".csv").removeprefix(BOM_UTF8)
        files.open_file(Pasted(f"{dataset.name}, as a table", content))

    dataset = scene.dataset
    note = SAMPLES[dataset.sample.key].description if dataset.sample else "As it is clustered now."
    show_clusters(scene, note, height=280 if scene.study.is_preparable else 360)
    if source == "samples" and dataset.sample and dataset.n_points <= _MAX_AS_TABLE:
        st.button("Choose its columns and scaling", on_click=open_as_table)


def _show_cells(table: Data) -> None:
    preview, beside = table.frame.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS], ""
    st.dataframe(preview.set_axis(range(1, len(preview) + 1)), height=215)
    if found := table.sparse:
        size = count_of(len(found.names), found.noun)
        beside = f" Beside them lie {size} with {found.matrix.nnz:,} entries that are not 0."
    size = f"{len(table.frame):,} rows and {count_of(table.frame.shape[1], 'column')}"
    st.caption(f"The start of {size}, as they were written.{beside}")
