"""Taking results away: tables, a report, Python and a link."""

from collections.abc import Callable
from functools import partial
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from ltmr_core import io
from ltmr_core.present import tables
from ltmr_core.present.answer import edit_text
from ltmr_core.present.python_code import python_code, script_holds_data
from ltmr_core.present.report import MAX_CODE_LENGTH, html_report, optional_columns
from ltmr_core.present.tables import workbook
from pages.components.link import current_link, write_link
from pages.components.text import literal
from pages.components.views.downloads import ALL_COLUMNS, clustered_file, offer_file
from pages.components.views.scene import Scene, side_by_side

_MAX_EXCEL_ROWS = 1_048_575


def show(scene: Scene) -> None:
    result = scene.result
    code = python_code(scene.study)
    left, right = side_by_side()
    with left:
        _offer_clusters(scene)
        _offer_report(scene)
        _offer_numbers(scene)
        if result.edits:
            _heading("Your edits", "They are in the tables, the report and the project.")
            st.caption("\n".join(f"1. {literal(edit_text(edit))}" for edit in result.edits))
    with right:
        holds = "all your pasted data" if script_holds_data(scene.study) else "none of your cells"
        _heading("Copy as Python", f"It gives the same labels, names and edits, and holds {holds}.")
        if len(code) <= MAX_CODE_LENGTH:
            st.code(code, language="python")
        offer_file(scene, "Script", "clusters.py", lambda: code)
        _heading("Link", "It holds the sample and the settings, but never your own data or edits.")
        query = urlencode(write_link(current_link("clusters")))
        st.code(f"{st.context.url or ''}?{query}", None, wrap_lines=True)


def _offer_clusters(scene: Scene) -> None:
    study = scene.study
    _heading(
        "The clusters",
        f"Every row with {ALL_COLUMNS}, and its cluster. Excel adds sheets that describe them.",
    )
    with st.container(horizontal=True):
        if scene.dataset.n_rows <= _MAX_EXCEL_ROWS:
            offer_file(scene, "Excel", "clusters.xlsx", partial(workbook, study), type="primary")
        offer_file(scene, "CSV", "clusters.csv", partial(clustered_file, study))
        offer_file(scene, "Parquet", "clusters.parquet", partial(clustered_file, study, ".parquet"))


def _offer_report(scene: Scene) -> None:
    optional = optional_columns(scene.dataset)
    held = "the nodes' names" if scene.dataset.is_graph else "the columns that were clustered"
    _heading(
        "Report",
        f"The map, the clusters and their profiles, in one file to send. Of your data it holds "
        f"only {held}{', and any columns that you add here' * bool(optional)}.",
    )
    title = st.text_input(
        "Title of the report",
        key=f"report-title-{scene.dataset.name}",
        placeholder=f"Title: Clusters in {scene.dataset.name}",
        label_visibility="collapsed",
        persist_state="session",
    )
    added = []
    if optional:
        added = st.multiselect(
            "Columns to add to the report",
            optional,
            key=f"report-columns-{hash(tuple(optional))}",
            placeholder="Add columns, such as the rows' names",
            label_visibility="collapsed",
            persist_state="session",
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        button = st.container(width="content")
        stages = st.checkbox("With an appendix on every stage of the method", key="report-stages")
    with button:
        look: dict[str, Any] = {"projection": scene.projection, "slots": scene.slots}
        report = partial(
            html_report, scene.study, title=title, stages=stages, columns=added, **look
        )
        offer_file(scene, "Report", "report.html", report)


def _offer_numbers(scene: Scene) -> None:
    dataset, analysis = scene.dataset, scene.analysis
    _heading(
        "The numbers behind them",
        "As CSV. The vectors have a line for each row, with its name. A chart saves from its top "
        "right, as a picture of what it shows.",
    )
    numbers = {
        "Eigenvalues": partial(tables.eigenvalue_table, analysis),
        "Eigenvectors": partial(tables.eigenvector_table, dataset, analysis),
        "Binary vectors": partial(tables.bits_table, dataset, analysis),
        "Scores": partial(tables.score_table, analysis),
    }
    with st.container(horizontal=True):
        for label, make_table in numbers.items():
            ending = f"{label.lower().replace(' ', '-')}.csv"
            offer_file(scene, label, ending, partial(_as_csv, make_table), type="tertiary")


def _as_csv(make_table: Callable[[], Any]) -> bytes:
    return io.table_bytes(make_table(), ".csv")


def _heading(title: str, note: str) -> None:
    st.html(f'<div class="ltmr-heading"><b>{title}</b><span>{note}</span></div>')
