"""One HTML file that shows a result and its reasons, and needs no network."""

from dataclasses import asdict
from pathlib import Path

import plotly.graph_objects as go
from jinja2 import Environment
from plotly.offline import get_plotlyjs

from ltmr_core.arrays import Ints
from ltmr_core.methods import METHODS
from ltmr_core.metrics import agreement, confusion_table
from ltmr_core.pipeline import Analysis
from ltmr_core.present.explore.answer import verdict
from ltmr_core.present.explore.explored_data import ExploredData
from ltmr_core.present.explore.why_q import (
    compare_with_runner_up,
    nearest_candidate,
    result_numbers,
    role_of_q,
)
from ltmr_core.present.exports.tables import cluster_table, score_table
from ltmr_core.present.plots.bars import confusion_figure
from ltmr_core.present.plots.bic import bic_figure, score_parts_figure
from ltmr_core.present.plots.eigen import eigenvalue_figure
from ltmr_core.present.plots.graph import graph_figure
from ltmr_core.present.plots.matrices import bits_figure, similarity_figure
from ltmr_core.present.plots.palette import match_slots
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.present.plots.points import cluster_figure
from ltmr_core.present.plots.raster import eigenvector_thumbnails
from ltmr_core.present.plots.refined import refined_figure
from ltmr_core.present.plots.tree import tree_figure

_TEMPLATE = Path(__file__).with_name("report.html")
MAX_CODE_LENGTH = 200_000


def html_report(
    dataset: ExploredData, analysis: Analysis, view: PointMap, slots: Ints, code: str
) -> str:
    """`slots` are the clusters' palette slots, and `code` is the script that reproduces them."""
    clustering = analysis.clustering
    figures = _figures(dataset, analysis, view, slots)
    template = Environment(autoescape=True).from_string(_TEMPLATE.read_text(encoding="utf-8"))
    return template.render(
        verdict=verdict(analysis),
        dataset=dataset,
        method=METHODS[analysis.settings.method],
        reason=clustering.reason,
        comparison=compare_with_runner_up(analysis.candidates, clustering),
        remarks=(*(dataset.reading.result.remarks if dataset.reading else ()), *analysis.remarks),
        n_drawn=len(view.drawn),
        scores=None if dataset.truth is None else agreement(dataset.truth, clustering.labels),
        # Plotly's JSON escapes <, > and /, so no label can end the script that holds it.
        figures={title: figure.to_json(validate=False) for title, figure in figures.items()},
        thumbnails=eigenvector_thumbnails(view, analysis.spectrum.vectors),
        clusters=cluster_table(analysis).to_dict("records"),
        candidates=score_table(analysis.candidates).to_dict("records"),
        settings=asdict(analysis.settings),
        code=code if len(code) <= MAX_CODE_LENGTH else "",
        plotly=get_plotlyjs(),
    )


def _figures(
    dataset: ExploredData, analysis: Analysis, view: PointMap, slots: Ints
) -> dict[str, go.Figure]:
    labels, q = analysis.clustering.labels, analysis.clustering.q
    candidate = nearest_candidate(analysis.candidates, q)
    figures = {
        "The clusters": cluster_figure(view, labels, slots=slots),
        "BIC against q": bic_figure(analysis.candidates, q, word=role_of_q(analysis)),
        "The similarity graph": graph_figure(view, analysis.graph, labels, slots=slots),
        "The similarity matrix": similarity_figure(analysis.graph, labels, slots=slots),
        "The eigenvalues": eigenvalue_figure(analysis.spectrum.values, q=q),
        "The binary vectors": bits_figure(analysis.bits, labels, q, slots=slots),
        f"The latent tree for q = {candidate.q}": tree_figure(
            candidate,
            slots=match_slots(candidate.labels, slots[labels]),
            numbers=result_numbers(candidate, analysis.clustering),
        ),
        "Fit and penalty": score_parts_figure(analysis.candidates),
    }
    if analysis.clustering.decisions:
        figures["The cuts that were weighed"] = refined_figure(analysis.clustering)
    if dataset.truth is not None:
        figures["True classes against clusters"] = confusion_figure(
            confusion_table(dataset.truth, labels)
        )
    return figures
