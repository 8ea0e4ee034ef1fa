"""What all the views draw from, and the map of the points that links them."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.pipeline import Analysis
from ltmr_core.present.explore.explored_data import ExploredData
from ltmr_core.present.explore.projection import rows_inside
from ltmr_core.present.explore.why_q import nearest_candidate
from ltmr_core.present.plots.graph import Links, links_to_draw
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.rounding.candidates import Candidate
from pages.components import state
from pages.components.binding import bound
from pages.components.cache import cached
from pages.components.chart import Pick, show_chart
from pages.components.stages import graph_key

HEIGHT = 380

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Scene:
    dataset: ExploredData
    analysis: Analysis
    map: PointMap
    slots: Ints  # the palette slot of each cluster
    focus: state.Focus

    @property
    def labels(self) -> Ints:
        return self.analysis.clustering.labels

    @property
    def q(self) -> int:
        return self.analysis.clustering.q

    @property
    def opened(self) -> Candidate | None:
        """The candidate that the visitor clicked on, if any."""
        return self.analysis.candidates.get(self.focus.opened_q or 0)

    @property
    def candidate(self) -> Candidate:
        """The candidate to explain: the one clicked on, or else the result's."""
        return self.opened or nearest_candidate(self.analysis.candidates, self.q)

    @property
    def bit(self) -> int:
        """The open binary vector. At first, one from the first secondary eigenvector."""
        column = 2 * self.q if self.focus.bit is None else self.focus.bit
        return min(column, self.analysis.bits.matrix.shape[1] - 1)

    @property
    def links(self) -> Links:
        key = ("links", graph_key(self.dataset, self.analysis.settings))
        return cached(key, lambda: links_to_draw(self.analysis.graph))

    def cached(self, name: Hashable, compute: Callable[[], Value]) -> Value:
        """For what depends on the result, and holds none of the visitor's text."""
        return cached(
            (name, self.dataset.key, self.analysis.settings, self.focus.chosen_q), compute
        )


def current_scene() -> Scene:
    analysis = state.current_analysis()
    slots = state.stable_slots(analysis.clustering.labels, remember=True)
    return Scene(state.current_dataset(), analysis, state.current_map(), slots, state.focus())


def side_by_side(least_width: int = 330) -> tuple[Any, Any]:
    """Two cells, which stack on a narrow screen."""
    grid = st.grid(2, min_column_width=least_width, gap="medium")
    return grid.container(gap="xsmall"), grid.container(gap="xsmall")


def show_map(
    scene: Scene,
    figure: go.Figure,
    title: str,
    note: str,
    *,
    key: str = "map",
    height: int = HEIGHT,
    on_click: Callable[[Pick], None] | None = None,
) -> None:
    """A picture of the points, on which a click or a lasso selects them in every view."""
    view = scene.map
    if len(view.drawn) < view.n_points and key == "map":
        note += f" Only {len(view.drawn):,} points are drawn, but all are clustered."

    def lasso(pick: Pick) -> None:
        outline = np.column_stack([pick.outline[axis] for axis in "xy"]) if pick.outline else None
        if outline is not None:
            _select(rows_inside(view.coordinates, outline))

    show_chart(
        figure,
        key=key,
        title=title,
        note=note,
        height=height,
        grow=True,
        on_click=on_click or select_picked,
        on_lasso=lasso,
    )


def select_picked(pick: Pick) -> None:
    rows = np.array([row for row in pick.ids if row is not None], dtype=int)
    _select(np.unique(rows[(rows >= 0) & (rows < state.current_dataset().n_points)]))


def open_q(pick: Pick) -> None:
    """A second click on the same q closes it."""
    q = pick.ids[0]
    state.focus().opened_q = None if q == state.focus().opened_q else q


def open_bit(column: int | None) -> None:
    if column is not None:
        state.focus().bit = column


def choose_q(scene: Scene) -> None:
    """The same choice as a click on the BIC curve."""
    candidates = scene.analysis.candidates
    choice = bound("q-choice", scene.candidate.q, lambda q: setattr(scene.focus, "opened_q", q))
    st.selectbox("Candidate", candidates, format_func="q = {}".format, width=130, **choice)


def _select(rows: Ints) -> None:
    state.focus().selection = rows if len(rows) else None
