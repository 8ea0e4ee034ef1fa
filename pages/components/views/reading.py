"""What the reader understood about a table, and a control to override each guess."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import streamlit as st

from ltmr_core import InputError
from ltmr_core.features.prepared import Prepared
from ltmr_core.readers.options import KINDS, SCALES, SEPARATORS, File
from pages.components import state
from pages.components.text import literal, notice
from pages.components.widgets import bound, choose_one

if TYPE_CHECKING:
    from ltmr_core.data import Data, Notes

MOST_OFFERED = 2000  # columns in a menu
_AUTOMATIC = ""
_MISSING = {
    "skip": "Leave those rows out",
    "fill": "Fill them in",
    "auto": "Fill them in if many",
    "stretch": "Stretch short series",
}
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "shift_jis", "gb18030", "mac_roman")
# Each option's label and choices. Those that can be None also offer "Automatic".
_MENUS: dict[str, tuple[str, Mapping[Any, str]]] = {
    "kind": ("It holds", KINDS),
    "transpose": ("The samples are", {False: "Its rows", True: "Its columns"}),
    "header": ("First row", {True: "Column names", False: "Data"}),
    "separator": ("Separator", SEPARATORS),
    "decimal": ("Decimal mark", {".": "Point: 1.5", ",": "Comma: 1,5"}),
    "encoding": ("Encoding", {name: name for name in _ENCODINGS}),
    "directed": ("Direction", {False: "Ignored", True: "Used"}),
    "bipartite": ("The ends are", {False: "One kind of node", True: "Two kinds of node"}),
    "distances": ("The numbers are", {False: "Strengths", True: "Distances"}),
    "scale": ("Scaling", SCALES),
    "missing": ("Missing values", _MISSING),
}
_HOW_BY_COMMAND = re.compile(r"(?<=\.) (?:(?!\. ).)*: --.*")  # a last sentence, with flags
_NEVER_GUESSED = ("transpose", "directed", "scale", "missing")


def change_reading(**changes: Any) -> None:
    """Override some of the reader's guesses, and any settings with them."""
    study = state.current_study()
    if changes.get("scale", "auto") != "auto" and (study.options.treat or study.options.weights):
        # The other scales treat all columns alike, so only the choice of columns carries over.
        changes |= {"treat": (), "weights": (), "columns": None}
        with suppress(InputError):
            columns = study.whole_dataset.preparation.columns
            used = tuple(c.name for c in columns if c.role == "feature" and c.is_numeric)
            changes["columns"] = used or None
    state.commit(study.with_settings(**changes))


def offer_other_readings(understood: "Prepared | Notes", place: str) -> None:
    """Each remark that names another fair reading, beside a button that chooses it."""
    for number, other in enumerate(understood.alternatives):
        key, changes = f"reading-{place}-{number}", state.current_study().options.changes_for(other)
        remark = _HOW_BY_COMMAND.sub("", other.remark)
        box = notice(key, f":material/alt_route: {literal(remark)}", wrap=place == "data")
        box.button(literal(other.label), on_click=change_reading, kwargs=changes, key=key)


def without_offers(remarks: Iterable[str], understood: "Prepared | Notes") -> list[str]:
    offered = {other.remark for other in understood.alternatives}
    return [remark for remark in remarks if remark not in offered]


def choose_sheet(notes: "Notes") -> None:
    """A workbook's sheets, or AnnData's embeddings, X, layers and raw."""
    if len(notes.sheets) > 1:
        read = next((guess for guess in notes.guesses if guess.option == "sheet"), None)
        label = read.text.split()[0].capitalize() if read else "Cluster the"
        chosen = state.current_study().options.sheet or (read.value if read else notes.sheets[0])
        titles = {name: name for name in notes.sheets}
        choose_one(label, titles, chosen, partial(_set, "sheet"), key="read-sheet")


def choose_edges(table: "Data") -> None:
    if not table.lists_edges:
        names = [column.name for column in table.columns]
        ends = bound("read-ends", list(state.current_study().options.columns or ()), _use_columns)
        st.multiselect(
            "From, to and weight", names, max_selections=3, placeholder="Automatic", **ends
        )
    with st.grid(2, min_column_width=160):
        _menus("directed", *(() if table.lists_edges else ("bipartite", "distances")))


def choose_features(table: "Data", prepared: Prepared | None) -> None:
    """Under a scale that treats all columns alike."""
    numeric = [column.name for column in table.columns if column.is_numeric]
    used = prepared.features if prepared else state.current_study().options.columns or ()
    chosen = bound("read-columns", [name for name in used if name in table.numbers], _use_columns)
    st.multiselect("Feature columns", numeric, **chosen)


def choose_roles(table: "Data", prepared: Prepared | None, *, with_scaling: bool) -> None:
    optional = {"": "None"} | {column.name: column.name for column in table.columns[:MOST_OFFERED]}
    with st.grid(2, min_column_width=160):
        for label, option in (("Name column", "name_column"), ("True labels", "label_column")):
            chosen = getattr(prepared or state.current_study().options, option) or ""
            titles = optional | {chosen: chosen or "None"}
            choose_one(label, titles, chosen, partial(_set, option), key=f"read-{option}")
        if with_scaling:
            _menus("scale", "missing")


def choose_format() -> None:
    study = state.current_study()
    with st.grid(2, min_column_width=160):
        _menus("kind")
        if isinstance(study.source, File):  # a project holds only what was read
            _menus("transpose", "header", "separator", "decimal", "encoding")
            store = partial(_set, "skip_rows")
            skip = bound("read-skip", study.options.skip_rows, store, is_optional=True)
            st.number_input("Lines to skip", 0, value=None, placeholder="Automatic", **skip)


def _menus(*options: str) -> None:
    def store(option: str, value: Any) -> None:
        _set(option, None if value == _AUTOMATIC else value)

    for option in options:
        (label, titles), value = _MENUS[option], getattr(state.current_study().options, option)
        titles = titles if option in _NEVER_GUESSED else {_AUTOMATIC: "Automatic", **titles}
        shown = _AUTOMATIC if value is None else value
        choose_one(label, titles, shown, partial(store, option), key=f"read-{option}")


def _set(option: str, value: Any) -> None:
    change_reading(**{option: value})


def _use_columns(names: list[str]) -> None:
    change_reading(columns=tuple(names) or None)
