"""The report's optional appendix: every stage of the method, for a reader who knows it."""

from dataclasses import asdict
from typing import Any

import plotly.graph_objects as go

from ltmr_core.arrays import Ints
from ltmr_core.metrics import agreement, confusion_table
from ltmr_core.present.explore.answer import (
    details,
)
from ltmr_core.present.explore.why_q import (
    compare_with_runner_up,
    home_clusters,
    nearest_candidate,
    result_numbers,
)
from ltmr_core.present.exports.tables import score_table
from ltmr_core.present.plots.bars import confusion_figure
from ltmr_core.present.plots.bic import bic_figure, score_parts_figure
from ltmr_core.present.plots.eigen import eigenvalue_figure
from ltmr_core.present.plots.graph import graph_figure
from ltmr_core.present.plots.levels import levels_figure
from ltmr_core.present.plots.matrices import bits_figure, similarity_figure
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.present.plots.raster import eigenvector_thumbnails
from ltmr_core.present.plots.style import figure_json
from ltmr_core.present.plots.tree import tree_figure
from ltmr_core.study.result import Result
from ltmr_core.study.study import Study

MAX_CODE_LENGTH = 200_000


def appendix_of(study: Study, view: PointMap, slots: Ints, code: str) -> dict[str, Any]:
    """The values for appendix.html."""
    result = study.result
    analysis, truth = result.analysis, result.dataset.truth
    return {
        "details": details(result),
        "reason": analysis.clustering.reason,
        "comparison": compare_with_runner_up(analysis.candidates, analysis.clustering),
        "remarks": analysis.remarks,
        "scores": None if truth is None else agreement(truth, result.labels),
        "figures": {title: figure_json(f) for title, f in _figures(result, view, slots).items()},
        "thumbnails": eigenvector_thumbnails(view, analysis.spectrum.vectors),
        "candidates": score_table(analysis.candidates).to_dict("records"),
        "settings": asdict(analysis.settings),
        "code": code if len(code) <= MAX_CODE_LENGTH else "",
    }


def _figures(result: Result, view: PointMap, slots: Ints) -> dict[str, go.Figure]:
    analysis, labels, truth = result.analysis, result.labels, result.dataset.truth
    q = analysis.clustering.q
    candidate = nearest_candidate(analysis.candidates, q)
    numbers = result_numbers(candidate, labels)
    figures = {
        "BIC against q": bic_figure(analysis.candidates, q),
        "The similarity graph": graph_figure(view, analysis.graph, labels, slots=slots),
        "The similarity matrix": similarity_figure(analysis.graph, labels, slots=slots),
        "The eigenvalues": eigenvalue_figure(analysis.spectrum.values, q=q),
        "The binary vectors": bits_figure(analysis.bits, labels, q, slots=slots),
        f"The latent tree for q = {candidate.q}": tree_figure(
            candidate,
            slots=slots[home_clusters(candidate, labels)],
            numbers=numbers,
            word="class" if numbers is None else "cluster",
        ),
        "Fit and penalty": score_parts_figure(analysis.candidates),
    }
    if result.hierarchy is not None:
        figures["The levels"] = levels_figure(result.hierarchy, analysis.clustering.n_clusters)
    if truth is not None:
        figures["True classes against clusters"] = confusion_figure(confusion_table(truth, labels))
    return figures
