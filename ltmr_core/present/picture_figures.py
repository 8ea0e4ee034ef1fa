"""The figures of a picture's study, and what a notebook shows of it."""

from html import escape

import numpy as np
import plotly.graph_objects as go

from ltmr_core.errors import InputError
from ltmr_core.images import paint
from ltmr_core.images.enlarging import resample
from ltmr_core.present.plots.candidates import bic_figure
from ltmr_core.present.plots.images import eigenvector_image, segment_levels_figure
from ltmr_core.present.plots.point_map import png_address
from ltmr_core.present.plots.spectrum import bits_figure, eigenvector_grid
from ltmr_core.present.plots.style import make_figure
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of

_FIGURES = ("map", "eigenvectors", "binary-vectors", "bic", "levels")


def figure_of(study: Study, what: str) -> go.Figure:
    if what not in _FIGURES:
        raise InputError(f"There is no figure {what!r}. Choose one of: {', '.join(_FIGURES)}.")
    return go.Figure(_figure(study, what).to_dict())


def summary_html(study: Study) -> str:
    return (
        f"<div><p><b>{count_of(study.n_clusters, 'segment')}</b> in {escape(study.name)}</p>"
        f'<img src="{_overlay(study, 480)}" alt="The segments">'
        f"<p><small>{escape(study.reason)}</small></p></div>"
    )


def _figure(study: Study, what: str) -> go.Figure:
    if what == "map":
        hidden = {"visible": False}
        image = {"type": "image", "source": _overlay(study, 1000), "hoverinfo": "skip"}
        return make_figure([image], xaxis=hidden, yaxis=hidden)
    found = study.segments.result
    if what == "eigenvectors":
        pictures = (eigenvector_image(found.scene, vector) for vector in found.spectrum.vectors.T)
        return eigenvector_grid(list(map(png_address, pictures)), found.spectrum.values)
    if what == "binary-vectors":
        return bits_figure(found.bits, found.analysis.clustering.labels, found.q)
    if what == "bic":
        return bic_figure(found.candidates, found.q, word="used", noun="classes")
    if found.hierarchy is None:
        raise InputError("These segments come from no hierarchy, and so have no levels.")
    return segment_levels_figure(found.hierarchy, study.segments.unsteered.n_segments)


def _overlay(study: Study, longest_side: int) -> str:
    small = study.segments.picture.reduced(longest_side)
    return png_address(np.asarray(paint(small, resample(study.labels, small.shape), "tint")))
