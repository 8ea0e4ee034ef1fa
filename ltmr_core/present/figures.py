"""The figures of a study's stages, of rows or of a picture's superpixels, and its summary."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from html import escape

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Ints
from ltmr_core.errors import InputError
from ltmr_core.features.prepared import Variable
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.present.answer import cluster_rows, details, headline
from ltmr_core.present.cards import render
from ltmr_core.present.explanations import home_clusters, result_numbers
from ltmr_core.present.maps import Projection, kinds_for, map_of, with_thumbnails
from ltmr_core.present.plots import candidates, levels, point_map, points, spectrum
from ltmr_core.present.plots.point_map import PointMap, png_address
from ltmr_core.present.plots.style import LEGEND_AT_RIGHT, make_figure, panels, slot_rgb
from ltmr_core.present.plots.tags import name_tags
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of, listed

_MOST_LISTED = _MOST_IN_LEGEND = 20
_MOST_PANELS, _MOST_WEBGL_PANELS = 12, 4  # more eigenvectors are drawn as small bitmaps
_MOST_AS_SHAPES = 5_000  # more points go through WebGL, and are a bitmap in an SVG or a PDF
# Each is a method of `Figures`, and takes these options.
_OPTIONS = {
    "map": ("q", "color"),
    **dict.fromkeys(("graph", "eigenvalues", "binary-vectors", "bic", "tree"), ("q",)),
    "eigenvectors": ("vectors",),
    **dict.fromkeys(("dendrogram", "levels"), ()),
}


def figure_of(study: Study, what: str, q: int | None = None, **options: object) -> go.Figure:
    """`Study.plot` describes the parameters."""
    if what not in _OPTIONS:
        raise InputError(f"There is no figure {what!r}. Choose one of: {', '.join(_OPTIONS)}.")
    given = {name: value for name, value in options.items() if value is not None}
    for option in {*given, *["q"] * (q is not None)}.difference(_OPTIONS[what]):
        others = ", ".join(name for name in _OPTIONS if option in _OPTIONS[name])
        raise InputError(f"The figure {what!r} takes no {option}. Those that do: {others}.")
    if q is not None and given:
        raise InputError("Colour the points by the classes of a q or by a column, not by both.")
    figure = getattr(Figures(study, q), what.replace("-", "_"))(**given)
    traces = [trace.to_plotly_json() for trace in figure.data]
    if study.is_picture or study.dataset.n_points <= _MOST_AS_SHAPES:
        traces = [trace | {"type": trace["type"].removesuffix("gl")} for trace in traces]
    return go.Figure(traces, figure.layout.to_plotly_json())  # checked, so it can be changed


class Figures:
    """Of the clusters, in the colours of these palette `slots`; or of the classes of a `q`."""

    def __init__(self, study: Study, q: int | None = None, slots: Ints | None = None) -> None:
        self.study, self.q = study, q
        if study.is_picture:
            found = study.segments.result
            self.analysis, self.labels, names = found.analysis, found.segment_of_superpixel, None
        else:
            result = study.result
            self.analysis, self.labels, names = result.analysis, result.labels, result.names
        if q is not None:
            if q not in (offered := self.analysis.candidates):
                raise InputError(f"q must be from {min(offered)} to {max(offered)}, but is {q!r}.")
            self.labels, names = offered[q].labels, None
        numbers = np.arange(self.labels.max() + 1)
        self.names = names or [f"{'Segment' if q is None else 'Class'} {n}" for n in numbers]
        self.slots = numbers if slots is None else slots

    @cached_property
    def view(self) -> PointMap:
        if not self.study.is_picture:
            return map_of(self.study)
        rows, columns = self.study.segments.result.scene.superpixels.centres.T
        return PointMap(np.column_stack([columns, -rows]), numbered=False)

    def map(self, color: str | None = None) -> go.Figure:
        study, labels, names = self.study, self.labels, self.names
        if color is not None:
            return points.column_figure(self.view, self._column(color))
        if study.is_picture:
            pixels = study.segments.result.scene.on_pixels(labels) if self.q else study.labels
            image = {"type": "image", "source": _overlay(study, pixels, 1000), "hoverinfo": "skip"}
            return make_figure([image], xaxis={"visible": False}, yaxis={"visible": False})
        view = with_thumbnails(self.view, study.dataset)
        tags = name_tags(view, labels, names if self.q else study.result.short_names, self.slots)
        figure = points.cluster_figure(view, labels, slots=self.slots, names=names, tags=tags)
        if len(tags) < len(names) <= _MOST_IN_LEGEND:  # on paper, nobody can hover over the rest
            figure.update_layout(showlegend=True, legend=LEGEND_AT_RIGHT)
            figure.layout.annotations = ()
        return figure

    def graph(self) -> go.Figure:
        drawn = self.view, self.analysis.graph, self.labels
        figure = points.graph_figure(*drawn, slots=self.slots, names=self.names)
        return figure.update_layout(legend=LEGEND_AT_RIGHT)

    def eigenvalues(self) -> go.Figure:
        q = self.q or self.analysis.clustering.q
        return spectrum.eigenvalue_figure(self.analysis.spectrum.values, q=q)

    def eigenvectors(self, vectors: int | Sequence[int] | None = None) -> go.Figure:
        found = self.analysis.spectrum
        every = np.arange(1, found.n_eigenvectors + 1)
        numbers = every if vectors is None else np.ravel(vectors)
        if numbers.dtype.kind not in "iu" or not np.isin(numbers, every).all():
            raise InputError(
                f"Give the eigenvectors' numbers, from 1 to {len(every)}, such as vectors=[2, 3]. "
                "For later ones, raise n_eigenvectors."
            )
        titles = [f"e{number}, λ = {found.values[number - 1]:.2g}" for number in numbers]
        chosen, count = found.vectors[:, numbers - 1], len(numbers)
        if self.study.is_picture:
            from ltmr_core.present.plots.images import eigenvector_image

            scene = self.study.segments.result.scene
            pictures = [png_address(eigenvector_image(scene, vector)) for vector in chosen.T]
            return spectrum.eigenvector_grid(pictures, titles)
        if count > (_MOST_PANELS if len(chosen) <= _MOST_AS_SHAPES else _MOST_WEBGL_PANELS):
            pictures = point_map.eigenvector_thumbnails(self.view, chosen)
            return spectrum.eigenvector_grid(pictures, titles)
        view = replace(self.view, numbered=False, small=count > 1)
        n_columns = 2 if count == 4 else min(count, 3)
        figures = [points.value_figure(view, vector) for vector in chosen.T]
        height = (400 if count == 1 else 240) * -(-count // n_columns) + 40
        return panels(figures, n_columns, titles).update_layout(height=height)

    def binary_vectors(self) -> go.Figure:
        q = self.q or self.analysis.q
        return spectrum.bits_figure(self.analysis.bits, self.labels, q, slots=self.slots)

    def bic(self) -> go.Figure:
        """Beside containment. The q that was asked for is marked, or else that of the clusters."""
        q, word = (self.q, "shown") if self.q else (self.analysis.clustering.q, "in use")
        draws = candidates.bic_figure, candidates.containment_figure
        return panels([draw(self.analysis, q, word=word) for draw in draws], 2)

    def tree(self) -> go.Figure:
        """A class has the colour of the cluster that holds most of it."""
        offered = self.analysis.candidates  # a rival's q may lie outside them
        candidate = offered[np.clip(self.q or self.analysis.q, min(offered), max(offered))]
        numbers = result_numbers(candidate, self.labels)
        slots = self.slots[home_clusters(candidate, self.labels)]
        word = "class" if numbers is None else "cluster"
        return candidates.tree_figure(candidate, slots=slots, numbers=numbers, word=word)

    def dendrogram(self) -> go.Figure:
        return levels.dendrogram_figure(self._hierarchy(), self.labels, self.names, self.slots)

    def levels(self) -> go.Figure:
        shown = self.analysis.clustering.n_clusters
        return levels.levels_figure(self._hierarchy(), shown, of_picture=self.study.is_picture)

    def _hierarchy(self) -> Hierarchy:
        if (hierarchy := self.analysis.clustering.hierarchy) is None:
            raise InputError(
                "These clusters come from no hierarchy, and so have no levels. "
                "Cluster with method='refined'."
            )
        return hierarchy

    def _column(self, name: str) -> Variable:
        if (study := self.study).is_picture:
            raise InputError("A picture has no columns to colour by.")
        columns = {c.name: c for c in study.dataset.variables if c.role != "vector"}
        if name in columns:
            return columns[name]
        if name == "confidence":
            return Variable(name, "number", study.result.confidence)
        if name == "outlier_score":
            return Variable(name, "number", study.dataset.of_points(study.outliers.scores))
        why = "is excluded, so it colours nothing" if name in study.dataset.hidden else "is unknown"
        choices = listed(["confidence", "outlier_score", *columns], 20)
        raise InputError(f"The column {name!r:.80} {why}. Choose from: {choices}.")


def summary_html(study: Study) -> str:
    """What a notebook shows of a study."""
    if study.is_picture:
        return (
            f"<div><p><b>{count_of(study.n_clusters, 'segment')}</b> in {escape(study.name)}</p>"
            f'<img src="{_overlay(study, study.labels, 480)}" alt="The segments">'
            f"<p><small>{escape(study.reason)}</small></p></div>"
        )
    result, quick = study.result, map_of(study, Projection(kinds_for(study.dataset)[0]))
    return render(
        "notebook.html",
        verdict=headline(result),
        details=details(result),
        picture=png_address(point_map.thumbnail(quick.flat, slot_rgb(result.labels))),
        rows=cluster_rows(result, np.arange(result.n_clusters))[:_MOST_LISTED],
        n_more=result.n_clusters - _MOST_LISTED,
        notes=(study.reason, *study.remarks),
    )


def _overlay(study: Study, labels: Ints, longest_side: int) -> str:
    from ltmr_core.images import paint
    from ltmr_core.images.enlarging import resample

    small = study.segments.picture.reduced(longest_side)
    return png_address(np.asarray(paint(small, resample(labels, small.shape), "tint")))
