"""What the reader understood about a table, and a control to override each guess."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import streamlit as st

from ltmr_core.data import Alternative, Data, Notes
from ltmr_core.readers.options import KINDS, SCALES, SEPARATORS, File, ReadOptions
from ltmr_core.wording import count_of
from pages.components import state
from pages.components.files import OpenFile, change_reading, current_file
from pages.components.text import literal, show_remarks
from pages.components.views.columns import show_columns
from pages.components.widgets import bound, choose_one

if TYPE_CHECKING:
    from ltmr_core.features.prepared import Prepared

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 100, 60
_MOST_OFFERED = 2000
_AUTOMATIC = {"": "Automatic"}
_MISSING = {
    "skip": "Leave those rows out",
    "fill": "Fill them in",
    "auto": "Fill them in if many",
    "stretch": "Stretch short series",
}
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "shift_jis", "gb18030", "mac_roman")


def show_cells(file: OpenFile) -> None:
    if file.table is None:
        return
    frame = file.table.frame
    preview = frame.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS]
    st.dataframe(preview.set_axis(range(1, len(preview) + 1)), height=215)
    beside = ""
    if found := file.table.sparse:
        size = count_of(len(found.names), found.noun)
        beside = f" Beside them lie {size} with {found.matrix.nnz:,} entries that are not 0."
    columns = count_of(frame.shape[1], "column")
    st.caption(f"The start of {len(frame):,} rows and {columns}, as they were written.{beside}")


def show_choices(file: OpenFile) -> None:
    if file.table is not None:
        understood = file.result or file.table.notes
        guesses = (file.result.origin if file.result else file.table.notes).guesses
        phrases = ", ".join(guess.text for guess in guesses)
        st.markdown(f"**{literal(file.name)}**: {literal(phrases or 'a table')}.")
        show_remarks(without_offers(understood.remarks, understood))
        if file.table.album:  # there is nothing to choose
            return
        offer_other_readings(understood, "data")
        _choose_sheet(file.table, file.options)
        _choose_columns(file, file.table)
    if file.result is None:
        st.session_state["how-it-is-read"] = True
    # With a key, it stays open when a choice changes what stands above it.
    with st.expander("Change how it is read", key="how-it-is-read", on_change="rerun"):
        _choose_format(file)


def offer_other_readings(understood: "Prepared | Notes", place: str) -> None:
    """Each remark that names another fair reading, beside a button that chooses it."""

    def choose(other: Alternative) -> None:
        if file := current_file():
            state.commit(state.current_study().with_settings(**file.options.changes_for(other)))

    for number, other in enumerate(understood.alternatives):
        key = f"reading-{place}-{number}"
        with st.container(
            horizontal=True, wrap=place == "data", vertical_alignment="center", key=f"notice-{key}"
        ):
            st.markdown(f":material/alt_route: {literal(other.remark)}", width="stretch")
            st.button(literal(other.label), on_click=choose, args=(other,), key=key)


def without_offers(remarks: Iterable[str], understood: "Prepared | Notes | None") -> list[str]:
    offered = {other.remark for other in understood.alternatives} if understood else ()
    return [remark for remark in remarks if remark not in offered]


def _choose_sheet(table: Data, options: ReadOptions) -> None:
    """A workbook's sheets, or AnnData's embeddings, X, layers and raw."""
    if len(table.notes.sheets) > 1:
        read = next((guess for guess in table.notes.guesses if guess.option == "sheet"), None)
        label = read.text.split()[0].capitalize() if read else "Cluster the"
        chosen = options.sheet or (read.value if read else table.notes.sheets[0])
        titles = {name: name for name in table.notes.sheets}
        choose_one(label, titles, chosen, partial(_set, "sheet"), key="read-sheet")


def _choose_columns(file: OpenFile, table: Data) -> None:
    result, options = file.result, file.options
    kind = result.kind if result else options.kind or "points"
    names = [column.name for column in table.columns]
    optional = {"": "None"} | {name: name for name in names[:_MOST_OFFERED]}
    if kind == "edges" and not table.lists_edges:
        ends = bound("read-ends", list(options.columns or ()), _use_columns)
        st.multiselect(
            "From, to and weight", names, max_selections=3, placeholder="Automatic", **ends
        )
    if kind == "edges":
        with st.grid(2, min_column_width=160):
            _select("Direction", "directed", {False: "Ignored", True: "Used"}, options.directed)
            if not table.lists_edges:
                ends_are = {False: "One kind of node", True: "Two kinds of node"}
                _override("The ends are", "bipartite", ends_are, options.bipartite)
                numbers_are = {False: "Strengths", True: "Distances"}
                _override("The numbers are", "distances", numbers_are, options.distances)
    if kind != "points" and not table.lists_edges:
        return
    if kind == "points" and not table.sparse:
        (show_columns if options.scale == "auto" else _choose_features)(file, table)
    with st.grid(2, min_column_width=160):
        for label, option in (("Name column", "name_column"), ("True labels", "label_column")):
            chosen = getattr(result or options, option) or ""
            titles = optional | {chosen: chosen or "None"}
            choose_one(label, titles, chosen, partial(_set, option), key=f"read-{option}")
        if kind == "points":
            _select("Scaling", "scale", SCALES, options.scale)
            _select("Missing values", "missing", _MISSING, options.missing)


def _choose_features(file: OpenFile, table: Data) -> None:
    """Under a scale that treats all columns alike."""
    numeric = [column.name for column in table.columns if column.is_numeric]
    used = file.result.features if file.result else file.options.columns or ()
    chosen = bound("read-columns", [name for name in used if name in table.numbers], _use_columns)
    st.multiselect("Feature columns", numeric, **chosen)


def _use_columns(names: list[str]) -> None:
    change_reading(columns=tuple(names) or None)


def _choose_format(file: OpenFile) -> None:
    options = file.options
    with st.grid(2, min_column_width=160):
        _override("It holds", "kind", KINDS, options.kind)
        if not isinstance(state.current_study().source, File):  # a project holds only what was read
            return
        layouts = {False: "Its rows", True: "Its columns"}
        _select("The samples are", "transpose", layouts, options.transpose)
        _override("First row", "header", {True: "Column names", False: "Data"}, options.header)
        _override("Separator", "separator", SEPARATORS, options.separator)
        _override(
            "Decimal mark", "decimal", {".": "Point: 1.5", ",": "Comma: 1,5"}, options.decimal
        )
        _override("Encoding", "encoding", {name: name for name in _ENCODINGS}, options.encoding)
        skip = bound(
            "read-skip",
            options.skip_rows,
            lambda rows: change_reading(skip_rows=rows),
            is_optional=True,
        )
        st.number_input("Lines to skip", 0, value=None, placeholder="Automatic", **skip)


def _set(option: str, value: Any) -> None:
    change_reading(**{option: value})


def _select(label: str, option: str, titles: Mapping[Any, str], value: Any) -> None:
    choice = bound(f"read-{option}", value, partial(_set, option))
    st.selectbox(label, titles, format_func=titles.__getitem__, **choice)


def _override(label: str, option: str, titles: Mapping[Any, str], value: Any) -> None:
    """A choice that is the reader's until the visitor makes it."""
    choices = {**_AUTOMATIC, **titles}

    def store(new: Any) -> None:
        change_reading(**{option: None if new == "" else new})

    choice = bound(f"read-{option}", "" if value is None else value, store)
    st.selectbox(label, choices, format_func=choices.__getitem__, **choice)
