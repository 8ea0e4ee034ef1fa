"""What all the views draw from, and the map of the points that links them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from ltmr_core.arrays import Floats, Ints
from ltmr_core.features.prepared import Prepared, Variable
from ltmr_core.pipeline import Analysis
from ltmr_core.present import maps
from ltmr_core.present.maps import Projection
from ltmr_core.present.plots import points
from ltmr_core.present.plots.levels import nest
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.present.plots.style import inherit_slots
from ltmr_core.present.plots.tags import name_tags
from ltmr_core.study.outliers import Outliers
from ltmr_core.study.result import Result
from ltmr_core.study.stability import Stability
from ltmr_core.study.study import Study
from ltmr_core.wording import shortened
from pages.components import state
from pages.components.chart import Pick, show_chart
from pages.components.progress import in_background
from pages.components.widgets import bound, choose_one

_MAX_LINKS_ON_MAP = 1_500  # more would hide the clusters; the Graph view has them


class Scene:
    """The current study as it is drawn in this run."""

    def __init__(self, study: Study) -> None:
        self.study, self.focus = study, state.focus()
        self.result: Result = study.result
        self.dataset: Prepared = self.result.dataset
        self.analysis: Analysis = self.result.analysis
        self.labels: Ints = self.result.labels
        self.is_papers = self.analysis.settings.method in ("paper", "containment")
        self.projection = current_projection()
        self.map = current_map(self.projection)
        # The palette slot of each cluster, and of each line of the hierarchy's `Nesting`
        self.slots, self.line_slots = _slots(self.result)
        # None until the background has found them
        self.outliers: Outliers | None = study.cache.peek(study.outliers_key)
        self.stability: Stability | None = study.cache.peek(study.stability_key)

    @property
    def bit(self) -> int:
        """The open binary vector. At first, one from the first secondary eigenvector."""
        column = 2 * self.analysis.q if self.focus.bit is None else self.focus.bit
        return min(column, self.analysis.bits.matrix.shape[1] - 1)

    @property
    def outlier_scores(self) -> Floats | None:
        return None if self.outliers is None else self.dataset.of_points(self.outliers.scores)

    @property
    def links(self) -> points.Links:
        return self.analysis.remember("links", lambda: points.links_to_draw(self.analysis.graph))

    @property
    def cluster_titles(self) -> dict[int, str]:
        """For a menu, in which no two may be the same."""
        names = enumerate(self.result.names)
        return {n: name if name == f"Cluster {n}" else f"{n}: {name}" for n, name in names}

    @property
    def legend(self) -> list[str] | None:
        """Numbers will do, until the visitor names a cluster."""
        return self.result.short_names if self.result.edited.names else None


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


def show_clusters(scene: Scene, note: str, *, only: Sequence[int] = (), **look: Any) -> None:
    """The map with the clusters named on it, in their colours or in those of a column."""
    column = _colour_columns(scene).get(scene.focus.colour_by) if scene.focus.colour_by else None
    title = "The clusters" if column is None else f"Coloured by {shortened(column.name, 50)}"
    title += ", on a t-SNE map" if scene.projection.kind == "map" else ""
    tags = name_tags(scene.map, scene.labels, scene.result.short_names, scene.slots)
    looks: dict[str, Any] = {"slots": scene.slots, "names": scene.result.names, "tags": tags}
    if column is not None:
        figure = points.column_figure(scene.map, column)
        figure.layout.annotations = tags
    elif scene.dataset.is_graph and not only and scene.links.n_in_graph <= _MAX_LINKS_ON_MAP:
        figure = points.graph_figure(scene.map, scene.links, scene.labels, **looks)
    else:
        view = maps.with_thumbnails(scene.map, scene.dataset)
        figure = points.cluster_figure(view, scene.labels, only=only, **looks)
    show_map(scene, figure, title, note, **look)


def _colour_columns(scene: Scene) -> dict[str, Variable]:
    ours = [Variable("The method's confidence", "number", scene.result.confidence)]
    if (scores := scene.outlier_scores) is not None:  # one wild row would leave the rest one colour
        ours.append(Variable("The outlier score, up to 2", "number", np.minimum(scores, 2)))
    return {c.name: c for c in (*scene.dataset.variables, *ours) if c.role != "vector"}


def show_map(
    scene: Scene, figure: go.Figure, title: str, note: str, key: str = "map", height: int = 360
) -> None:
    """A picture of the points, on which a click or a lasso selects them in every view."""
    view = scene.map
    if len(view.drawn) < view.n_points and key == "map":
        note += f" Only {len(view.drawn):,} points are drawn, but all are clustered."

    def lasso(pick: Pick) -> None:
        if pick.outline:
            outline = np.column_stack([pick.outline[axis] for axis in "xy"])
            state.focus().select(maps.rows_inside(view.coordinates, outline))

    show_chart(figure, key, title, note, height, grow=True, on_click=select_picked, on_lasso=lasso)


def select_picked(pick: Pick) -> None:
    rows = np.array([row for row in pick.ids if row is not None], dtype=int)
    state.focus().select(np.unique(rows[(rows >= 0) & (rows < state.current_dataset().n_points)]))


def wanted_projection() -> Projection:
    return state.focus().projection or maps.usual_projection(state.current_dataset())


def current_projection() -> Projection:
    """The one wanted, or a quick one until the t-SNE map is ready."""
    wanted, study = wanted_projection(), state.current_study()
    if wanted.kind == "map" and maps.neighbour_map_of(study.analysis).share_done < 1:
        return Projection(maps.kinds_for(study.dataset)[0])
    return wanted


def current_map(projection: Projection | None = None) -> PointMap:
    """With the selected points marked."""
    view = maps.map_of(state.current_study(), projection or current_projection())
    return replace(view, selected=state.focus().selection)


def finish_map(shown: Projection) -> None:
    """At the end of a page that was drawn by `shown`: go on with the map, then draw it again."""
    if shown != wanted_projection():
        study = state.current_study()
        job = maps.neighbour_map_of(study.analysis)
        in_background(
            ("map", study.analysis.graph_key),
            lambda: maps.map_of(study, Projection("map")),
            lambda: f"Drawing the map: {job.share_done:.0%}",
        )


def choose_axes_and_colour(scene: Scene) -> None:
    menu = st.popover("Axes and colour", icon=":material/palette:", key="axes", on_change="rerun")
    if not menu.open:
        return
    kind, names = wanted_projection().kind, _axis_names(scene)
    axes = [axis for axis in wanted_projection().axes if axis < len(names)]

    def use_kind(new: str) -> None:
        # e1 is constant on a connected graph, so it would show nothing.
        state.focus().projection = Projection(new, (1, 2) if new == "spectral" else (0, 1))

    def use_axis(place: int, axis: int) -> None:
        state.focus().projection = Projection(kind, (*axes[:place], axis, *axes[place + 1 :]))

    def use_depth(is_3d: bool) -> None:
        following = ((max(axes[:2]) + step) % len(names) for step in (1, 2, 3))
        third = next(axis for axis in following if axis not in axes[:2])
        state.focus().projection = Projection(kind, (*axes[:2], *[third] * is_3d))

    with menu:
        kinds = {each: maps.KINDS[each] for each in maps.kinds_for(scene.dataset)}
        choose_one("Draw by", kinds, kind, use_kind, key="axes-kind", widget=st.radio)
        if len(names) > 2:
            st.toggle("3D", **bound("axes-3d", len(axes) == 3, use_depth))
        for place, axis in enumerate(axes):
            use = partial(use_axis, place)
            choose_one("xyz"[place], dict(enumerate(names)), axis, use, key=f"axes-{place}")
        colours = {"": "The clusters"} | {name: name for name in _colour_columns(scene)}
        use_colour = partial(setattr, scene.focus, "colour_by")
        choose_one("Colour by", colours, scene.focus.colour_by, use_colour, key="colour-by")


def _axis_names(scene: Scene) -> list[str]:
    match wanted_projection().kind:
        case "spectral":
            return [f"e{index + 1}" for index in range(scene.analysis.spectrum.n_eigenvectors)]
        case "pca":
            return ["PC 1", "PC 2", "PC 3"]
        case "columns":
            return [column.name for column in maps.axis_columns(scene.dataset)]
    return []
