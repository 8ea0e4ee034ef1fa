"""What the reader understood about a table, and a control to override each guess."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from ltmr_core.io import KINDS, SCALES, SEPARATORS, Table
from pages.components.binding import bound
from pages.components.files import OpenFile, change_reading
from pages.components.text import literal, show_remarks

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 100, 60
_MAX_EXPLAINED = 12
_AUTOMATIC = {"": "Automatic"}
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "shift_jis", "gb18030", "mac_roman")


def show_cells(file: OpenFile) -> None:
    if file.table is None:
        return
    frame = file.table.frame
    preview = frame.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS]
    st.dataframe(preview.set_axis(range(1, len(preview) + 1)), height=215)
    st.caption(
        f"The start of {len(frame):,} rows and {frame.shape[1]:,} columns, as they were written."
    )


def show_choices(file: OpenFile) -> None:
    understood = file.result or file.table
    if file.table is not None and understood is not None:
        phrases = ", ".join(guess.text for guess in understood.guesses)
        st.markdown(f"**{literal(file.name)}**: {literal(phrases or 'a table')}.")
        show_remarks(understood.remarks)
        _choose_columns(file, file.table)
    with st.expander("Change how it is read", expanded=file.result is None):
        _choose_format(file)


def _choose_columns(file: OpenFile, table: Table) -> None:
    result, options = file.result, file.options
    kind = result.kind if result else options.kind or "points"
    names = [column.name for column in table.columns]
    if kind == "edges":
        ends = bound("read-ends", list(options.columns or ()), _use_columns)
        st.multiselect(
            "From, to and weight", names, max_selections=3, placeholder="Automatic", **ends
        )
    if kind != "points":
        return
    used = [c.name for c in (result or table).columns if c.role == "feature"]
    numeric = [c.name for c in table.columns if c.is_numeric or c.name in used]
    features = bound("read-columns", [name for name in used if name in numeric], _use_columns)
    st.multiselect("Feature columns", numeric, **features)
    _explain_left_out(file, table)
    optional = {"": "None"} | {name: name for name in names}
    with st.grid(2, min_column_width=160):
        _select("Name column", "name_column", optional, (result or options).name_column or "")
        _select("True labels", "label_column", optional, (result or options).label_column or "")
        _select("Scaling", "scale", SCALES, options.scale)
        missing = {"skip": "Leave those rows out", "fill": "Fill them in"}
        _select("Missing values", "missing", missing, options.missing or "skip")


def _use_columns(names: list[str]) -> None:
    change_reading(columns=tuple(names) or None)


def _explain_left_out(file: OpenFile, table: Table) -> None:
    columns = file.result.columns if file.result else table.columns
    left_out = [
        f"{column.name} ({column.reason})" for column in columns if column.role != "feature"
    ]
    if left_out:
        more = len(left_out) - _MAX_EXPLAINED
        listed = ", ".join(left_out[:_MAX_EXPLAINED]) + (f" and {more:,} more" if more > 0 else "")
        st.caption(f"Not used as features: {literal(listed)}.")


def _choose_format(file: OpenFile) -> None:
    options = file.options
    with st.grid(2, min_column_width=160):
        _override("It holds", "kind", KINDS, options.kind)
        if file.table is not None and len(file.table.sheets) > 1:
            _override("Sheet", "sheet", {name: name for name in file.table.sheets}, options.sheet)
        _override("First row", "header", {True: "Column names", False: "Data"}, options.header)
        _override("Separator", "separator", SEPARATORS, options.separator)
        _override(
            "Decimal mark", "decimal", {".": "Point: 1.5", ",": "Comma: 1,5"}, options.decimal
        )
        _override("Encoding", "encoding", {name: name for name in _ENCODINGS}, options.encoding)
        skip = bound("read-skip", options.skip_rows, lambda rows: change_reading(skip_rows=rows))
        st.number_input("Lines to skip", 0, value=None, placeholder="Automatic", **skip)


def _select(label: str, option: str, titles: Mapping[Any, str], value: Any) -> None:
    choice = bound(f"read-{option}", value, lambda new: change_reading(**{option: new}))
    st.selectbox(label, titles, format_func=titles.__getitem__, **choice)


def _override(label: str, option: str, titles: Mapping[Any, str], value: Any) -> None:
    """A choice that is the reader's until the visitor makes it."""
    choices = {**_AUTOMATIC, **titles}

    def store(new: Any) -> None:
        change_reading(**{option: None if new == "" else new})

    choice = bound(f"read-{option}", "" if value is None else value, store)
    st.selectbox(label, choices, format_func=choices.__getitem__, **choice)
