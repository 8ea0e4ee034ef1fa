"""Each column's kind and weight, as they were used, and the controls that change them."""

from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from ltmr_core.data import Data
from ltmr_core.features.kinds import suited_treatments
from ltmr_core.features.prepared import Prepared
from ltmr_core.features.steps import vector_names
from ltmr_core.readers.options import TREATMENTS, ReadOptions
from pages.components import state
from pages.components.text import literal
from pages.components.views.reading import MOST_OFFERED, change_reading
from pages.components.widgets import bound, choose_one, quiet_button

_MOST_SHOWN, _MOST_NAMED = 25, 3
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


def show_columns(table: Data, prepared: Prepared | None) -> None:
    options = state.current_study().options
    rows = _rows(table, prepared, options)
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
            _show_row(row, table, options)
    if len(rows) > _MOST_SHOWN:
        st.caption(f"Choose a column above for the other {len(rows) - _MOST_SHOWN:,}.")
    if options.treat or options.weights:
        again = partial(change_reading, treat=(), weights=())
        quiet_button("Back to automatic", again, icon=":material/undo:")


def _rows(table: Data, prepared: Prepared | None, options: ReadOptions) -> list[_Row]:
    """In the table's order. If it could not be prepared, they show what the user chose."""
    used: dict[str, _Row] = {}
    chosen = dict(options.treat)
    for done in prepared.treatments if prepared else ():
        row = _Row(done.names, done.kind, done.text, done.weight)
        used |= dict.fromkeys(done.columns, row)
    holder = {part: name for name, parts in vector_names(table).items() for part in parts}
    rows = {}
    for column in prepared.preparation.columns if prepared else table.columns:
        name = holder.get(column.name, column.name)
        kind = "identifier" if column.reason == "identifiers" else _BY_ROLE.get(column.role, "off")
        unused = _Row((name,), kind, f"left out: {column.reason}", 0)
        if prepared is None:
            unused = _Row((name,), chosen.get(name, "auto"), column.reason, 0)
        row = used.get(column.name, unused)
        rows[row.names[0]] = row
    return list(rows.values())


def _find_one(rows: list[_Row]) -> list[_Row]:
    names = [name for row in rows for name in row.names][:MOST_OFFERED]
    wanted = st.session_state.get("found-column", "")
    wanted = wanted if wanted in names else ""
    titles = {"": "All columns"} | {name: name for name in names}
    store = partial(st.session_state.__setitem__, "found-column")
    choose_one("Column", titles, wanted, store, "read-column", label_visibility="collapsed")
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
    key = table.frame.columns.get_loc(first) if first in table.frame else f"vector-{first}"
    hidden: dict[str, Any] = {"label_visibility": "collapsed"}
    with kind:
        titles, store = {how: TREATMENTS[how] for how in offered}, partial(_set_kind, row.names)
        choose_one(f"Kind of {literal(title)}", titles, shown, store, f"kind-{key}", **hidden)
    given = dict(options.weights).get(first)
    value = float(row.weight if given is None else given)
    if value or given is not None or first in table.numbers or "unrelated" in row.account:
        look = hidden | bound(f"weight-{key}", value, partial(_set_weight, row.names))
        most = max(_TOP_WEIGHT, value)
        weight.slider(f"Weight of {literal(title)}", 0.0, most, step=0.05, format="%g", **look)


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
