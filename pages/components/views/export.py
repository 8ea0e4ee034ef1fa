"""Taking results away: tables, a report, Python and a link."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from ltmr_core import io
from ltmr_core.present.exports import tables
from ltmr_core.present.exports.python_code import python_code
from ltmr_core.present.exports.report import MAX_CODE_LENGTH, html_report
from pages.components.link import current_query
from pages.components.views.header import clustered_file
from pages.components.views.scene import Scene, side_by_side

_MAX_EXCEL_ROWS = 1_048_575


def show(scene: Scene) -> None:
    code = python_code(scene.dataset, scene.analysis.settings, scene.focus.chosen_q)
    left, right = side_by_side()
    with left:
        _offer_tables(scene)
        _heading(
            "Report and figures", "Any chart saves as PNG or SVG from the buttons at its top right."
        )
        report = partial(html_report, scene.dataset, scene.analysis, scene.map, scene.slots, code)
        _offer("Report, as one HTML file", "report.html", report, type="primary")
    with right:
        _heading("Copy as Python", "This script gives the same labels.")
        if len(code) <= MAX_CODE_LENGTH:
            st.code(code, language="python")
        _offer("Script", "clusters.py", lambda: code)
        own = "" if scene.dataset.sample else " Your own data is not in it."
        _heading("Link", f"It brings back the sample, the settings and any q that you chose.{own}")
        st.code(f"{st.context.url or ''}?{current_query(view='clusters')}", None, wrap_lines=True)


def _offer_tables(scene: Scene) -> None:
    dataset, analysis = scene.dataset, scene.analysis
    _heading("The clusters", "Every row of the data, with a confidence and a cluster column.")
    with st.container(horizontal=True):
        _offer("CSV", "clusters.csv", partial(clustered_file, scene))
        if dataset.row_numbers[-1] <= _MAX_EXCEL_ROWS:
            _offer("Excel", "clusters.xlsx", partial(clustered_file, scene, ".xlsx"))
        _offer("Parquet", "clusters.parquet", partial(clustered_file, scene, ".parquet"))
    _heading("The numbers behind them", "As CSV, for all the points.")
    numbers = {
        "Eigenvalues": partial(tables.eigenvalue_table, analysis.spectrum),
        "Eigenvectors": partial(tables.eigenvector_table, dataset, analysis.spectrum),
        "Binary vectors": partial(tables.bits_table, dataset, analysis.bits),
        "Scores": partial(tables.score_table, analysis.candidates),
    }
    with st.container(horizontal=True):
        for label, make_table in numbers.items():
            _offer(label, f"{label.lower().replace(' ', '_')}.csv", partial(_as_csv, make_table))


def _as_csv(make_table: Callable[[], Any]) -> bytes:
    return io.table_bytes(make_table(), ".csv")


def _offer(label: str, file_name: str, make: Callable[[], str | bytes], **look: Any) -> None:
    """The file is made only when it is asked for."""
    st.download_button(
        label, make, file_name, icon=":material/download:", on_click="ignore", **look
    )


def _heading(title: str, note: str) -> None:
    st.html(f'<div class="ltmr-heading"><b>{title}</b><span>{note}</span></div>')
