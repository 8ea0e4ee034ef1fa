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
from pages.components.downloads import ALL_COLUMNS, offer_clusters, offer_file
from pages.components.link import current_link, write_link
from pages.components.text import literal, show_heading
from pages.components.views.scene import Scene
from pages.components.widgets import row, side_by_side

_MAX_EXCEL_ROWS = 1_048_575


def show(scene: Scene) -> None:
    study, code = scene.study, python_code(scene.study)
    left, right = side_by_side()
    with left:
        holds = f"Every row with {ALL_COLUMNS}, and its cluster."
        show_heading("The clusters", f"{holds} Excel adds sheets that describe them.")
        with row():
            if scene.dataset.n_rows <= _MAX_EXCEL_ROWS:
                offer_file(
                    "Excel", "clusters.xlsx", partial(tables.workbook, study), type="primary"
                )
            offer_clusters("CSV", ".csv")
            offer_clusters("Parquet", ".parquet")
        _offer_report(scene)
        _offer_numbers(scene)
        if edits := scene.result.edits:
            show_heading("Your edits", "They are in the tables, the report and the project.")
            st.caption("\n".join(f"1. {literal(edit_text(edit))}" for edit in edits))
    with right:
        holds = "all your pasted data" if script_holds_data(study) else "none of your cells"
        show_heading("Copy as Python", f"It gives the same labels and names, and holds {holds}.")
        if len(code) <= MAX_CODE_LENGTH:
            st.code(code, language="python")
        offer_file("Script", "clusters.py", lambda: code)
        show_heading("Link", "It holds the sample and the settings, but never your data or edits.")
        query = urlencode(write_link(current_link("clusters")))
        st.code(f"{st.context.url or ''}?{query}", None, wrap_lines=True)


def _offer_report(scene: Scene) -> None:
    def report() -> str:
        look: dict[str, Any] = {"projection": scene.projection, "slots": scene.slots}
        return html_report(scene.study, title=title, stages=stages, columns=added, **look)

    name, optional, added = scene.dataset.name, optional_columns(scene.dataset), []
    held = "the nodes' names" if scene.dataset.is_graph else "the columns that were clustered"
    show_heading(
        "Report",
        "The map, the clusters and their profiles, in one file to send. Of your data it holds "
        f"only {held}{', and any columns that you add here' * bool(optional)}.",
    )
    kept: dict[str, Any] = {"label_visibility": "collapsed", "persist_state": "session"}
    hint = f"Title: Clusters in {name}"
    title = st.text_input("Title of the report", key=f"report-of-{name}", placeholder=hint, **kept)
    if optional:
        key, hint = f"report-{hash(tuple(optional))}", "Add columns, such as the rows' names"
        added = st.multiselect("Columns to add", optional, key=key, placeholder=hint, **kept)
    stages = st.checkbox("With an appendix on every stage of the method", key="report-stages")
    offer_file("Report", "report.html", report)


def _offer_numbers(scene: Scene) -> None:
    def as_csv(make_table: Callable[[], Any]) -> bytes:
        return io.table_bytes(make_table(), ".csv")

    show_heading(
        "The numbers behind them",
        "As CSV. The vectors have a line for each row, with its name. A chart saves as SVG or PNG "
        "from its top right. The board and its panels do from Save, which also makes a web page.",
    )
    numbers = {
        "Eigenvalues": partial(tables.eigenvalue_table, scene.analysis),
        "Eigenvectors": partial(tables.eigenvector_table, scene.dataset, scene.analysis),
        "Binary vectors": partial(tables.bits_table, scene.dataset, scene.analysis),
        "Scores": partial(tables.score_table, scene.analysis),
    }
    with row():
        for label, make_table in numbers.items():
            ending = f"{label.lower().replace(' ', '-')}.csv"
            offer_file(label, ending, partial(as_csv, make_table), type="tertiary")
