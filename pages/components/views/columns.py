"""Each column's kind and weight, as they were used, and the controls that change them."""

from functools import partial
from typing import NamedTuple

import streamlit as st

from ltmr_core.data import Data
from ltmr_core.features.kinds import suited_treatments
from ltmr_core.features.steps import vector_names
from ltmr_core.readers.options import TREATMENTS, ReadOptions
from pages.components import state
from pages.components.files import OpenFile, change_reading
from pages.components.text import literal
from pages.components.widgets import bound, choose_one

_MOST_SHOWN, _MOST_NAMED, _MOST_OFFERED = 25, 3, 2000
_TOP_WEIGHT = 3.0
_WIDTHS = 5, 3, 4
_BY_ROLE = {"id": "identifier", "index": "identifier"}
_WEIGHT_HELP = (
    "A column counts for what it tells. Noise counts for little, and columns that say the same "
    "share one weight. Drag to decide yourself; 0 leaves the column out."
)


class _Row(NamedTuple):
    """A column, or several that were prepared together."""

    names: tuple[str, ...]
    kind: str
    account: str
    weight: float


def show_columns(file: OpenFile, table: Data) -> None:
    rows = _rows(file, table)
    with st.container(key="column-kinds", gap="xsmall"):
        heads = st.columns(_WIDTHS, vertical_alignment="bottom")
        with heads[0]:
            if len(rows) > _MOST_SHOWN or any(len(row.names) > 1 for row in rows):
                rows = _find_one(rows)
            else:
                st.caption("Column")
        heads[1].caption("Kind")
        heads[2].caption("Weight", help=_WEIGHT_HELP)
        for row in rows[:_MOST_SHOWN]:
            _show_row(row, table, file.options)
    if len(rows) > _MOST_SHOWN:
        st.caption(f"Choose a column above for the other {len(rows) - _MOST_SHOWN:,}.")
    if file.options.treat or file.options.weights:
        again = partial(change_reading, treat=(), weights=())
        st.button("Back to automatic", icon=":material/undo:", type="tertiary", on_click=again)


def _rows(file: OpenFile, table: Data) -> list[_Row]:
    """In the table's order. If it could not be prepared, they show what the user chose."""
    used: dict[str, _Row] = {}
    chosen = dict(file.options.treat)
    for done in file.result.treatments if file.result else ():
        row = _Row(done.names, done.kind, done.text, done.weight)
        used |= dict.fromkeys(done.columns, row)
    holder = {part: name for name, parts in vector_names(table).items() for part in parts}
    rows = {}
    for column in file.result.preparation.columns if file.result else table.columns:
        name = holder.get(column.name, column.name)
        kind = "identifier" if column.reason == "identifiers" else _BY_ROLE.get(column.role, "off")
        unused = _Row((name,), kind, f"left out: {column.reason}", 0)
        if file.result is None:
            unused = _Row((name,), chosen.get(name, "auto"), column.reason, 0)
        row = used.get(column.name, unused)
        rows[row.names[0]] = row
    return list(rows.values())


def _find_one(rows: list[_Row]) -> list[_Row]:
    names = [name for row in rows for name in row.names][:_MOST_OFFERED]
    wanted = st.session_state.get("found-column", "")
    wanted = wanted if wanted in names else ""
    choose_one(
        "Column",
        {"": "All columns"} | {name: name for name in names},
        wanted,
        lambda name: st.session_state.update({"found-column": name}),
        key="read-column",
        label_visibility="collapsed",
    )
    return [row._replace(names=(wanted,)) for row in rows if wanted in row.names] or rows


def _show_row(row: _Row, table: Data, options: ReadOptions) -> None:
    first, n_more = row.names[0], len(row.names) - _MOST_NAMED
    title = ", ".join(name[:60] for name in row.names[:_MOST_NAMED])
    title += f" and {n_more:,} more" * (n_more > 0)
    named, kind, weight = st.columns(_WIDTHS, vertical_alignment="center")
    named.markdown(f"**{literal(title)}**  \n:gray[:small[{literal(row.account)}]]")
    shown = dict(options.treat).get(first, "auto")
    shown = row.kind if shown == "auto" else shown
    offered = dict.fromkeys((*suited_treatments(table, first), shown, "off"))
    with kind:
        choose_one(
            f"Kind of {literal(title)}",
            {how: TREATMENTS[how] for how in offered},
            shown,
            partial(_set_kind, row.names),
            key=f"kind-{_key(table, first)}",
            label_visibility="collapsed",
        )
    value = float(dict(options.weights).get(first, row.weight))
    if (
        value
        or first in table.numbers
        or "unrelated" in row.account
        or first in dict(options.weights)
    ):
        weight.slider(
            f"Weight of {literal(title)}",
            0.0,
            max(_TOP_WEIGHT, value),
            step=0.05,
            format="%g",
            label_visibility="collapsed",
            **bound(f"weight-{_key(table, first)}", value, partial(_set_weight, row.names)),
        )


def _key(table: Data, name: str) -> str:
    return str(table.frame.columns.get_loc(name)) if name in table.frame else f"vector-{name}"


def _set_kind(names: tuple[str, ...], how: str) -> None:
    options = state.current_study().options
    weights = {name: weight for name, weight in options.weights if weight or name not in names}
    change_reading(treat=dict(options.treat) | dict.fromkeys(names, how), weights=weights)


def _set_weight(names: tuple[str, ...], weight: float) -> None:
    """Dragging a column that is left out brings it in."""
    options = state.current_study().options
    is_out = ("off", "identifier")
    change_reading(
        treat={name: how for name, how in options.treat if name not in names or how not in is_out},
        exclude=tuple(name for name in options.exclude if name not in names),
        weights=dict(options.weights) | dict.fromkeys(names, weight),
    )
