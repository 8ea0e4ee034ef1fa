"""`study.plot`, and what a notebook shows of a study: of rows, or of a picture's superpixels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Ints
from ltmr_core.errors import InputError
from ltmr_core.features.prepared import Variable
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.pipeline import Analysis
from ltmr_core.present.answer import cluster_rows, details, headline
from ltmr_core.present.cards import render
from ltmr_core.present.explanations import classes_tree
from ltmr_core.present.maps import Projection, kinds_for, map_of, with_thumbnails
from ltmr_core.present.plots.candidates import criteria_figure
from ltmr_core.present.plots.levels import dendrogram_figure, levels_figure
from ltmr_core.present.plots.point_map import (
    PointMap,
    eigenvector_thumbnails,
    png_address,
    thumbnail,
)
from ltmr_core.present.plots.points import (
    cluster_figure,
    column_figure,
    graph_figure,
    value_figure,
)
from ltmr_core.present.plots.spectrum import bits_figure, eigenvalue_figure, eigenvector_grid
from ltmr_core.present.plots.style import LEGEND_AT_RIGHT, make_figure, panels, slot_rgb
from ltmr_core.present.plots.tags import name_tags
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of, listed

_MOST_LISTED = _MOST_IN_LEGEND = 20
_MOST_PANELS = 12  # more eigenvectors are drawn as small bitmaps
_MOST_AS_SHAPES = 5_000  # more points go through WebGL, and are a bitmap in an SVG or a PDF


def figure_of(
    study: Study,
    what: str,
    *,
    vectors: int | Sequence[int] | None = None,
    q: int | None = None,
    color: str | None = None,
) -> go.Figure:
    if what not in _FIGURES:
        raise InputError(f"There is no figure {what!r}. Choose one of: {', '.join(_FIGURES)}.")
    draw, *takes = _FIGURES[what]
    for option, value in {"vectors": vectors, "q": q, "color": color}.items():
        if value is not None and option not in takes:
            others = ", ".join(name for name, entry in _FIGURES.items() if option in entry)
            raise InputError(f"The figure {what!r} takes no {option}. Those that do: {others}.")
    if q is not None and color is not None:
        raise InputError("Colour the points by the classes of a q or by a column, not by both.")
    figure = draw(_Drawing(study, vectors, q, color))
    traces = [trace.to_plotly_json() for trace in figure.data]
    if study.is_picture or study.dataset.n_points <= _MOST_AS_SHAPES:
        for trace in traces:
            trace["type"] = trace["type"].removesuffix("gl")
    return go.Figure(traces, figure.layout.to_plotly_json())  # checked, so it can be changed


@dataclass(frozen=True, eq=False)
class _Drawing:
    """A study and the options of `plot`, with a method for each figure."""

    study: Study
    vectors: int | Sequence[int] | None
    q: int | None
    color: str | None

    @cached_property
    def analysis(self) -> Analysis:
        study = self.study
        analysis = (study.segments.result if study.is_picture else study.result).analysis
        if self.q is not None and self.q not in (offered := analysis.candidates):
            raise InputError(f"q must be from {min(offered)} to {max(offered)}, but is {self.q!r}.")
        return analysis

    @cached_property
    def labels(self) -> Ints:
        """Of the points: the clusters, or the classes of the q that was asked for."""
        if self.q is not None:
            return self.analysis.candidates[self.q].labels
        study = self.study
        return (
            study.segments.result.segment_of_superpixel if study.is_picture else study.result.labels
        )

    @property
    def names(self) -> list[str]:
        if self.q is None and not self.study.is_picture:
            return self.study.result.names
        word = "Segment" if self.q is None else "Class"
        return [f"{word} {number}" for number in range(self.labels.max() + 1)]

    @cached_property
    def view(self) -> PointMap:
        if not self.study.is_picture:
            return map_of(self.study)
        rows, columns = self.study.segments.result.scene.superpixels.centres.T
        return PointMap(np.column_stack([columns, -rows]), numbered=False)

    @property
    def hierarchy(self) -> Hierarchy:
        if (hierarchy := self.analysis.clustering.hierarchy) is None:
            raise InputError(
                "These clusters come from no hierarchy, and so have no levels. "
                "Cluster with method='refined'."
            )
        return hierarchy

    def map(self) -> go.Figure:
        if self.color is not None:
            return column_figure(self.view, self._column(self.color))
        if self.study.is_picture:
            found = self.study.segments.result
            pixels = self.study.labels if self.q is None else found.scene.on_pixels(self.labels)
            image = {"type": "image", "source": _overlay(self.study, pixels, 1000)}
            hidden = {"visible": False}
            return make_figure([image | {"hoverinfo": "skip"}], xaxis=hidden, yaxis=hidden)
        view, names = with_thumbnails(self.view, self.study.dataset), self.names
        short = self.study.result.short_names if self.q is None else names
        tags = name_tags(view, self.labels, short, np.arange(len(names)))
        figure = cluster_figure(view, self.labels, names=names, tags=tags)
        if len(tags) < len(names) <= _MOST_IN_LEGEND:  # on paper, nobody can hover over the rest
            figure.update_layout(showlegend=True, legend=LEGEND_AT_RIGHT)
            figure.layout.annotations = ()
        return figure

    def graph(self) -> go.Figure:
        figure = graph_figure(self.view, self.analysis.graph, self.labels, names=self.names)
        return figure.update_layout(legend=LEGEND_AT_RIGHT)

    def eigenvalues(self) -> go.Figure:
        return eigenvalue_figure(
            self.analysis.spectrum.values, q=self.q or self.analysis.clustering.q
        )

    def eigenvectors(self) -> go.Figure:
        spectrum, columns = self.analysis.spectrum, self._eigenvector_columns()
        titles = [f"e{column + 1}, λ = {spectrum.values[column]:.2g}" for column in columns]
        vectors = spectrum.vectors[:, columns]
        if self.study.is_picture:
            from ltmr_core.present.plots.images import eigenvector_image

            scene = self.study.segments.result.scene
            pictures = [png_address(eigenvector_image(scene, vector)) for vector in vectors.T]
            return eigenvector_grid(pictures, titles)
        # A browser allows only so many WebGL charts.
        if len(columns) > (_MOST_PANELS if self.view.n_points <= _MOST_AS_SHAPES else 4):
            return eigenvector_grid(eigenvector_thumbnails(self.view, vectors), titles)
        view = replace(self.view, numbered=False, small=len(columns) > 1)
        n_columns = 2 if len(columns) == 4 else min(len(columns), 3)
        figures = [value_figure(view, vector, scale=False) for vector in vectors.T]
        height = (400 if len(columns) == 1 else 240) * -(-len(columns) // n_columns) + 40
        return panels(figures, n_columns, titles).update_layout(height=height)

    def binary_vectors(self) -> go.Figure:
        return bits_figure(self.analysis.bits, self.labels, self.q or self.analysis.q)

    def bic(self) -> go.Figure:
        return criteria_figure(self.analysis, self.q)

    def tree(self) -> go.Figure:
        return classes_tree(self.analysis, self.q or self.analysis.q, self.labels)

    def dendrogram(self) -> go.Figure:
        return dendrogram_figure(self.hierarchy, self.labels, self.names)

    def levels(self) -> go.Figure:
        if self.study.is_picture:
            from ltmr_core.present.plots.images import segment_levels_figure

            return segment_levels_figure(self.hierarchy, self.analysis.clustering.n_clusters)
        return levels_figure(self.hierarchy, self.analysis.clustering.n_clusters)

    def _eigenvector_columns(self) -> Ints:
        count = self.analysis.spectrum.n_eigenvectors
        numbers = np.arange(1, count + 1) if self.vectors is None else np.ravel(self.vectors)
        if numbers.dtype.kind not in "iu" or not (
            len(numbers) and 1 <= min(numbers) <= max(numbers) <= count
        ):
            raise InputError(
                f"Give the eigenvectors' numbers, from 1 to {count}, such as vectors=[2, 3]. "
                "For later ones, raise n_eigenvectors."
            )
        return numbers - 1

    def _column(self, name: str) -> Variable:
        if self.study.is_picture:
            raise InputError("A picture has no columns to colour by.")
        study = self.study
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


# How each is drawn, and the options that it takes.
_FIGURES: dict[str, tuple[Callable[[_Drawing], go.Figure], *tuple[str, ...]]] = {
    "map": (_Drawing.map, "q", "color"),
    "graph": (_Drawing.graph, "q"),
    "eigenvalues": (_Drawing.eigenvalues, "q"),
    "eigenvectors": (_Drawing.eigenvectors, "vectors"),
    "binary-vectors": (_Drawing.binary_vectors, "q"),
    "bic": (_Drawing.bic, "q"),
    "tree": (_Drawing.tree, "q"),
    "dendrogram": (_Drawing.dendrogram,),
    "levels": (_Drawing.levels,),
}


def summary_html(study: Study) -> str:
    if study.is_picture:
        return (
            f"<div><p><b>{count_of(study.n_clusters, 'segment')}</b> in {escape(study.name)}</p>"
            f'<img src="{_overlay(study, study.labels, 480)}" alt="The segments">'
            f"<p><small>{escape(study.reason)}</small></p></div>"
        )
    result = study.result
    quick = map_of(study, Projection(kinds_for(study.dataset)[0]))
    places = quick.coordinates
    if not quick.keep_aspect:
        places = places / np.maximum(np.ptp(places, axis=0), 1e-300)
    return render(
        "notebook.html",
        verdict=headline(result),
        details=details(result),
        picture=png_address(thumbnail(places, slot_rgb(result.labels))),
        rows=cluster_rows(result, np.arange(result.n_clusters))[:_MOST_LISTED],
        n_more=result.n_clusters - _MOST_LISTED,
        notes=(study.reason, *study.remarks),
    )


def _overlay(study: Study, labels: Ints, longest_side: int) -> str:
    from ltmr_core.images import paint
    from ltmr_core.images.enlarging import resample

    small = study.segments.picture.reduced(longest_side)
    return png_address(np.asarray(paint(small, resample(labels, small.shape), "tint")))
