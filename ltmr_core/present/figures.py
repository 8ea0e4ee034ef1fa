"""The app's figures, its report and its summary, for a study in a program."""

from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path

import numpy as np
import plotly.graph_objects as go

from ltmr_core.errors import InputError
from ltmr_core.files import write_page
from ltmr_core.present.answer import cluster_rows, details, verdict
from ltmr_core.present.cards import render
from ltmr_core.present.maps import Projection, kinds_for, map_of, with_thumbnails
from ltmr_core.present.plots.candidates import bic_figure
from ltmr_core.present.plots.levels import levels_figure
from ltmr_core.present.plots.point_map import eigenvector_thumbnails, png_address, thumbnail
from ltmr_core.present.plots.points import cluster_figure
from ltmr_core.present.plots.spectrum import bits_figure, eigenvector_grid
from ltmr_core.present.plots.style import slot_rgb
from ltmr_core.present.plots.tags import name_tags
from ltmr_core.present.report import html_report
from ltmr_core.study.study import Study

_MOST_LISTED = 20


def figure_of(study: Study, what: str) -> go.Figure:
    if what not in _FIGURES:
        raise InputError(f"There is no figure {what!r}. Choose one of: {', '.join(_FIGURES)}.")
    return go.Figure(_FIGURES[what](study).to_dict())  # checked, so that it can be changed as usual


def write_report(
    study: Study, path: str | PathLike[str], *, stages: bool = False, columns: Iterable[str] = ()
) -> None:
    write_page(Path(path), html_report(study, stages=stages, columns=columns))


def _map(study: Study) -> go.Figure:
    result, view, slots = study.result, map_of(study), np.arange(study.n_clusters)
    view = with_thumbnails(view, study.dataset)
    tags = name_tags(view, result.labels, result.short_names, slots)
    return cluster_figure(view, result.labels, slots=slots, names=result.names, tags=tags)


def _eigenvectors(study: Study) -> go.Figure:
    spectrum = study.result.analysis.spectrum
    pictures = eigenvector_thumbnails(map_of(study), spectrum.vectors)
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


def summary_html(study: Study) -> str:
    result, dataset = study.result, study.dataset
    quick = map_of(study, Projection(kinds_for(dataset)[0]))
    places = quick.coordinates
    if not quick.keep_aspect:
        places = places / np.maximum(np.ptp(places, axis=0), 1e-300)
    return render(
        "notebook.html",
        verdict=verdict(result),
        details=details(result),
        picture=png_address(thumbnail(places, slot_rgb(result.labels))),
        rows=cluster_rows(result, np.arange(result.n_clusters))[:_MOST_LISTED],
        n_more=result.n_clusters - _MOST_LISTED,
        notes=(study.reason, *study.remarks),
    )
