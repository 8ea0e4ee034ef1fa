"""The segments' measurements beside the picture: a histogram of sizes, and a row for each."""

import streamlit as st

from ltmr_core.present.plots.bars import size_bins, sizes_figure
from ltmr_core.wording import count_of
from pages.components.chart import show_chart
from pages.components.images.selection import select, selected_segments
from pages.components.images.stages import Shown

_KEY = "image-table"
_FIRST = ["diameter", "roundness", "area", "mean_intensity"]
_FORMATS = {"diameter": "%.1f", "roundness": "%.2f", "area": "%d", "centre": "%.0f", "mean": "%.5g"}


def show_table(view: Shown) -> None:
    """Of a field, only the things are listed. Its rows and the picture share one selection."""
    table, noun = view.study.clusters, "segment"
    if view.things is not None:
        table, noun = table[table.index.isin(view.things)], "thing"
    if table.empty:
        st.caption("There is nothing but the ground to measure.")
        return
    diameters, selected = table["diameter"].to_numpy(), selected_segments(view)
    is_selected, (edges, bin_of_row) = table.index.isin(selected), size_bins(diameters)
    show_chart(
        sizes_figure(edges, bin_of_row, is_selected),
        key="image-sizes",
        title=f"{count_of(len(table), noun)}, with a median diameter of "
        f"{table['diameter'].median():,.1f} pixels",
        note="Click a bar or a row to light it up in the picture.",
        height=130,
        on_click=lambda bar: select(view, set(table.index[bin_of_row == bar.ids[0]])),
    )

    def picked() -> None:
        choice = st.session_state[_KEY]["selection"]
        rows = [row for row, _ in choice.get("cells", [])] or choice["rows"]
        select(view, {table.index[row] for row in rows if row < len(table)})

    st.session_state[_KEY] = {"selection": {"rows": is_selected.nonzero()[0].tolist(), "cells": []}}
    st.dataframe(
        table,
        key=_KEY,
        height=230,
        row_height=28,
        hide_index=False,
        column_order=[*_FIRST, *table.columns.drop(_FIRST)],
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
