"""The rows in a table that sorts and searches, linked both ways with the map."""

from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from ltmr_core import InputError
from ltmr_core.arrays import Ints, digest
from ltmr_core.models.loading import ModelNeeded
from ltmr_core.present.rows import meaning_encoder, rows_table, search_by_meaning, search_rows
from ltmr_core.profiles.pictures import photographs_of
from ltmr_core.wording import count_of
from pages.components.progress import model_button
from pages.components.state import open_profile
from pages.components.text import literal, show_error
from pages.components.views.scene import Scene, show_clusters
from pages.components.widgets import quiet_button, row

_MAX_LISTED = 50_000
_MAX_PICTURED = 500


def show(scene: Scene) -> None:
    focus, by_meaning = scene.focus, meaning_encoder(scene.dataset)
    with st.container(key="rows-layout"):
        table, beside = st.container(gap="xsmall"), st.container()
    with table:
        query = st.text_input(
            "Search",
            key=f"search-{scene.dataset.key}",
            placeholder="Search by words or by meaning" if by_meaning else "Search every cell",
            icon=":material/search:",
            label_visibility="collapsed",
            on_change=focus.select,
            args=(None,),
            persist_state="session",
        ).strip()
        is_search = bool(query) and focus.listed is None
        rows = np.arange(scene.dataset.n_points) if focus.listed is None else focus.listed
        rows, leading = _search(scene, query) if is_search else (rows, {})
        _say_what_is_listed(scene, rows, is_search)
        _list(scene, rows[:_MAX_LISTED], {name: c[:_MAX_LISTED] for name, c in leading.items()})
    with beside:
        if is_search and focus.selection is None and len(rows):
            scene.map = replace(scene.map, selected=rows)
        show_clusters(scene, "Drag around points to list them.", height=420)


def _search(scene: Scene, query: str) -> tuple[Ints, dict[str, Any]]:
    """The points found, and columns that say how."""
    rows = search_rows(scene.result, query)
    if not meaning_encoder(scene.dataset):
        return rows, {}
    try:
        found, likeness = search_by_meaning(scene.dataset, query, rows)
    except ModelNeeded as needed:
        if model_button("Search by meaning too", needed.model):
            st.rerun()
        return rows, {}
    except InputError as error:
        show_error(f"Only the words were searched. {error}")
        return rows, {}
    how = np.where(np.arange(len(found)) < len(rows), "words", "meaning")
    return found, {"Found by": how, "Likeness": likeness.astype(float).round(2)}


def _say_what_is_listed(scene: Scene, rows: Ints, is_search: bool) -> None:
    count = count_of(len(rows), "row")
    with row("listed"):
        if not is_search:
            count += f", of which the first {_MAX_LISTED:,} are listed" * (len(rows) > _MAX_LISTED)
            st.caption(f"{count}. Click a heading to sort, or tick rows to see them on the map.")
        elif not len(rows):
            st.caption("No row has those words.")
        else:
            sizes = np.bincount(scene.labels[rows])
            home = int(sizes.argmax())
            count += f", {sizes[home]:,} of them" * bool(sizes[home] < len(rows))
            where = literal(scene.cluster_titles[home])
            st.markdown(f"Found {count} in **{where}**", width="content")
            quiet_button("Open its profile", open_profile, home)
            quiet_button("Select them", scene.focus.select, rows)


def _list(scene: Scene, rows: Ints, leading: dict[str, Any]) -> None:
    """Ticks narrow the selection but not the list. A new key takes them away when it is cleared."""
    focus = scene.focus
    if focus.selection is None and st.session_state.pop("rows-ticked", False):
        st.session_state["n_tables"] = st.session_state.get("n_tables", 0) + 1
    key = f"rows-{digest(rows)[:12]}-{st.session_state.get('n_tables', 0)}"

    def ticked() -> None:
        listed, places = focus.listed, st.session_state[key].selection.rows
        focus.select(np.sort(rows[places]) if places else listed)
        focus.listed, st.session_state["rows-ticked"] = listed, bool(places)

    columns = {}
    if len(rows) <= _MAX_PICTURED and (photographs := photographs_of(scene.dataset)):
        leading = {"Picture": [photographs.address(point) for point in rows.tolist()]}
        columns["Picture"] = st.column_config.ImageColumn(width=70)
    table = rows_table(scene.result, rows, scene.outlier_scores, **leading)
    st.dataframe(
        table, height=390, key=key, on_select=ticked, placeholder="", column_config=columns
    )
