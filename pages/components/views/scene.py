"""What all the views draw from, and the map of the points that links them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any
from weakref import ref

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from ltmr_core.arrays import Floats, Ints, digest
from ltmr_core.features.prepared import Prepared, Variable
from ltmr_core.ltm.candidates import Candidate
from ltmr_core.pipeline import Analysis
from ltmr_core.present.layouts import NeighbourMap
from ltmr_core.present.maps import (
    Projection,
    kinds_for,
    map_of,
    neighbour_map_of,
    rows_inside,
    usual_projection,
    with_thumbnails,
)
from ltmr_core.present.plots.levels import nest
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.present.plots.points import (
    Links,
    cluster_figure,
    column_figure,
    graph_figure,
    links_to_draw,
)
from ltmr_core.present.plots.style import figure_json, inherit_slots
from ltmr_core.present.plots.tags import name_tags
from ltmr_core.study.outliers import Outliers
from ltmr_core.study.result import Result
from ltmr_core.study.stability import Stability
from ltmr_core.study.study import Study
from ltmr_core.wording import shortened
from pages.components import state
from pages.components.chart import Pick, show_chart
from pages.components.progress import in_background
from pages.components.results import choose_q

HEIGHT = 360
_MAX_LINKS_ON_MAP = 1_500  # more would hide the clusters; the Graph view has them


@dataclass(frozen=True, eq=False)
class Scene:
    study: Study
    projection: Projection
    map: PointMap
    slots: Ints  # the palette slot of each cluster
    line_slots: Ints  # and of each line of the hierarchy's `Nesting`
    focus: state.Focus
    outliers: Outliers | None  # once the background has found them; likewise the next
    stability: Stability | None

    @property
    def result(self) -> Result:
        return self.study.result

    @property
    def dataset(self) -> Prepared:
        return self.result.dataset

    @property
    def analysis(self) -> Analysis:
        return self.result.analysis

    @property
    def labels(self) -> Ints:
        return self.result.labels

    @property
    def is_papers(self) -> bool:
        """Whether the clusters are the latent classes of some q."""
        return self.analysis.settings.method in ("paper", "containment")

    @property
    def q(self) -> int:
        """That which the stages show. Under other methods, looking at one changes no cluster."""
        is_looked_at = not self.is_papers and self.focus.q in self.analysis.candidates
        return self.focus.q if self.focus.q and is_looked_at else self.analysis.q

    @property
    def candidate(self) -> Candidate:
        return self.analysis.candidates[self.q]

    def go_to_q(self, q: int) -> None:
        if self.is_papers or self.result.chosen_q:
            self.focus.q = None
            choose_q(q)
        else:
            self.focus.q = None if q == self.analysis.q else q  # which goes on following δ and K

    @property
    def bit(self) -> int:
        """The open binary vector. At first, one from the first secondary eigenvector."""
        column = 2 * self.q if self.focus.bit is None else self.focus.bit
        return min(column, self.analysis.bits.matrix.shape[1] - 1)

    @property
    def outlier_scores(self) -> Floats | None:
        return None if self.outliers is None else self.dataset.of_points(self.outliers.scores)

    @property
    def links(self) -> Links:
        return self.analysis.remember("links", lambda: links_to_draw(self.analysis.graph))

    @property
    def cluster_titles(self) -> dict[int, str]:
        """For a menu, in which no two may be the same."""
        names = enumerate(self.result.names)
        return {n: name if name == f"Cluster {n}" else f"{n}: {name}" for n, name in names}

    @property
    def legend(self) -> list[str] | None:
        """Numbers will do, until the visitor names a cluster."""
        return self.result.short_names if self.result.edited.names else None


def current_scene() -> Scene:
    study = state.current_study()
    known = study.cache.peek(study.outliers_key), study.cache.peek(study.stability_key)
    projection, slots = current_projection(), _slots(study.result)
    return Scene(study, projection, current_map(projection), *slots, state.focus(), *known)


def _slots(result: Result) -> tuple[Ints, Ints]:
    """The best level's clusters get the hues, and keep them as they divide or are edited."""
    found, tree = result.analysis.clustering, result.hierarchy
    if tree is None:
        slots = lines = state.stable_slots(found.labels, remember=True)
    else:
        anchor = next((level for level in tree.ranked(2) if level.n_clusters > 1), tree.levels[0])
        nesting, level = nest(tree), tree.level_at(min(found.n_clusters, tree.n_leaves))
        lines = nesting.line_slots(anchor, state.stable_slots(anchor.labels, remember=True))
        slots = nesting.level_slots(level, lines)
        if found.labels is not level.labels:
            slots = inherit_slots(found.labels, slots[level.labels])
    if result.edited.reshaped:
        slots = inherit_slots(result.labels, slots[found.labels])
    return slots, lines


def side_by_side(least_width: int = 330) -> tuple[Any, Any]:
    """Two cells, which stack on a narrow screen."""
    grid = st.grid(2, min_column_width=least_width, gap="medium")
    return grid.container(gap="xsmall"), grid.container(gap="xsmall")


def colour_columns(scene: Scene) -> dict[str, Variable]:
    ours = [Variable("The method's confidence", "number", scene.result.confidence)]
    if (scores := scene.outlier_scores) is not None:  # one wild row would leave the rest one colour
        ours.append(Variable("The outlier score, up to 2", "number", np.minimum(scores, 2)))
    return {c.name: c for c in (*scene.dataset.variables, *ours) if c.role != "vector"}


def show_clusters(
    scene: Scene, note: str, *, height: int = HEIGHT, only: Sequence[int] = ()
) -> None:
    """The map with the clusters named on it, in their colours or in those of a column."""
    column = colour_columns(scene).get(scene.focus.colour_by) if scene.focus.colour_by else None
    title = "The clusters" if column is None else f"Coloured by {shortened(column.name, 50)}"
    title += ", on a t-SNE map" if scene.projection.kind == "map" else ""
    # Most moves of δ leave this figure as it was.
    settings, selected = scene.analysis.settings, scene.map.selected
    marks = digest(scene.labels, scene.slots, *([] if selected is None else [selected]))
    places = (
        scene.analysis.graph_key,
        settings.n_eigenvectors,
        settings.laplacian,
        scene.projection,
    )
    key = (ref(scene.dataset), places, marks, scene.result.names, only)
    last_key, figure = st.session_state.get("map_figure", (None, ""))
    if column is not None or key != last_key:
        figure = figure_json(_clusters_figure(scene, column, only))
        st.session_state["map_figure"] = (key if column is None else None, figure)
    show_map(scene, figure, title, note, height=height)


def _clusters_figure(scene: Scene, column: Variable | None, only: Sequence[int]) -> go.Figure:
    tags = name_tags(scene.map, scene.labels, scene.result.short_names, scene.slots)
    looks: dict[str, Any] = {"slots": scene.slots, "names": scene.result.names, "tags": tags}
    if column is not None:
        figure = column_figure(scene.map, column)
        figure.layout.annotations = tags
        return figure
    if scene.dataset.is_graph and not only and scene.links.n_in_graph <= _MAX_LINKS_ON_MAP:
        return graph_figure(scene.map, scene.links, scene.labels, **looks)
    view = with_thumbnails(scene.map, scene.dataset)
    return cluster_figure(view, scene.labels, only=only, **looks)


def show_map(
    scene: Scene,
    figure: go.Figure | str,
    title: str,
    note: str,
    *,
    key: str = "map",
    height: int = HEIGHT,
) -> None:
    """A picture of the points, on which a click or a lasso selects them in every view."""
    view = scene.map
    if len(view.drawn) < view.n_points and key == "map":
        note += f" Only {len(view.drawn):,} points are drawn, but all are clustered."

    def lasso(pick: Pick) -> None:
        if pick.outline:
            outline = np.column_stack([pick.outline[axis] for axis in "xy"])
            state.focus().select(rows_inside(view.coordinates, outline))

    show_chart(
        figure,
        key=key,
        title=title,
        note=note,
        height=height,
        grow=True,
        on_click=select_picked,
        on_lasso=lasso,
    )


def select_picked(pick: Pick) -> None:
    rows = np.array([row for row in pick.ids if row is not None], dtype=int)
    state.focus().select(np.unique(rows[(rows >= 0) & (rows < state.current_dataset().n_points)]))


def open_bit(column: int | None) -> None:
    if column is not None:
        state.focus().bit = column


def wanted_projection() -> Projection:
    return state.focus().projection or usual_projection(state.current_dataset())


def current_projection() -> Projection:
    """The one wanted, or a quick one until the map is ready."""
    wanted = wanted_projection()
    if wanted.kind == "map" and _neighbour_map().share_done < 1:
        return Projection(kinds_for(state.current_dataset())[0])
    return wanted


def current_map(projection: Projection | None = None) -> PointMap:
    """With the selected points marked."""
    view = map_of(state.current_study(), projection or current_projection())
    return replace(view, selected=state.focus().selection)


def finish_map(shown: Projection) -> None:
    """At the end of a page that was drawn by `shown`: go on with the map, then draw it again."""
    if shown != wanted_projection():
        study, job = state.current_study(), _neighbour_map()
        in_background(
            ("map", study.analysis.graph_key),
            lambda: map_of(study, Projection("map")),
            lambda: f"Drawing the map: {job.share_done:.0%}",
        )


def _neighbour_map() -> NeighbourMap:
    return neighbour_map_of(state.current_study().analysis)
