"""The app's figures and its report, for a study in a program."""

from collections.abc import Callable, Iterable
from os import PathLike

import numpy as np
import plotly.graph_objects as go

from ltmr_core.errors import InputError
from ltmr_core.files import write_page
from ltmr_core.present.explore.maps import named_map
from ltmr_core.present.exports.report import html_report
from ltmr_core.present.photographs import with_thumbnails
from ltmr_core.present.plots.bic import bic_figure
from ltmr_core.present.plots.eigen import eigenvector_grid
from ltmr_core.present.plots.levels import levels_figure
from ltmr_core.present.plots.matrices import bits_figure
from ltmr_core.present.plots.points import cluster_figure, name_tags
from ltmr_core.present.plots.raster import eigenvector_thumbnails
from ltmr_core.study.study import Study


def figure_of(study: Study, what: str) -> go.Figure:
    if what not in _FIGURES:
        raise InputError(f"There is no figure {what!r}. Choose one of: {', '.join(_FIGURES)}.")
    return go.Figure(_FIGURES[what](study).to_dict())  # checked, so that it can be changed as usual


def write_report(
    study: Study, path: str | PathLike[str], *, stages: bool = False, columns: Iterable[str] = ()
) -> None:
    write_page(path, html_report(study, stages=stages, columns=columns))


def _map(study: Study) -> go.Figure:
    result, view, slots = study.result, named_map(study), np.arange(study.n_clusters)
    view = with_thumbnails(view, study.dataset)
    tags = name_tags(view, result.labels, result.short_names, slots)
    return cluster_figure(view, result.labels, slots=slots, names=result.names, tags=tags)


def _eigenvectors(study: Study) -> go.Figure:
    spectrum = study.result.analysis.spectrum
    pictures = eigenvector_thumbnails(named_map(study), spectrum.vectors)
    return eigenvector_grid(pictures, spectrum.values)


def _binary_vectors(study: Study) -> go.Figure:
    analysis = study.result.analysis
    return bits_figure(analysis.bits, study.result.labels, analysis.clustering.q)


def _bic(study: Study) -> go.Figure:
    analysis = study.result.analysis
    noun = "classes" if study.settings.method == "refined" else "clusters"
    return bic_figure(analysis.candidates, analysis.clustering.q, noun=noun)


def _levels(study: Study) -> go.Figure:
    if (hierarchy := study.result.hierarchy) is None:
        raise InputError(
            "These clusters come from no hierarchy, and so have no levels. "
            "Cluster with method='refined'."
        )
    return levels_figure(hierarchy, study.result.analysis.clustering.n_clusters)


_FIGURES: dict[str, Callable[[Study], go.Figure]] = {
    "map": _map,
    "eigenvectors": _eigenvectors,
    "binary-vectors": _binary_vectors,
    "bic": _bic,
    "levels": _levels,
}
