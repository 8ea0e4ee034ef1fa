"""One HTML file that needs no network, for a reader who has never heard of an eigenvector."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from ltmr_core.arrays import Ints
from ltmr_core.errors import InputError
from ltmr_core.features.describing import prepared
from ltmr_core.features.prepared import Prepared
from ltmr_core.metrics import agreement, confusion_table
from ltmr_core.present.answer import (
    cluster_rows,
    details,
    edit_text,
    headline,
    settings_used,
    stability_text,
    verdict,
)
from ltmr_core.present.cards import oddest_html, overview_html, profile_css, profile_html, render
from ltmr_core.present.explanations import (
    CRITERIA,
    against_runner_up,
    classes_tree,
    nearest_candidate,
    search_role,
)
from ltmr_core.present.maps import Projection, map_of, with_thumbnails
from ltmr_core.present.outliers import outliers_text
from ltmr_core.present.plots.bars import confusion_figure
from ltmr_core.present.plots.candidates import (
    bic_figure,
    containment_figure,
)
from ltmr_core.present.plots.levels import dendrogram_figure, levels_figure
from ltmr_core.present.plots.point_map import PointMap, eigenvector_thumbnails
from ltmr_core.present.plots.points import cluster_figure, graph_figure
from ltmr_core.present.plots.spectrum import bits_figure, eigenvalue_figure, similarity_figure
from ltmr_core.present.plots.style import colour_of, figure_json
from ltmr_core.present.plots.tags import name_tags
from ltmr_core.present.python_code import python_code, script_holds_data
from ltmr_core.present.tables import score_table
from ltmr_core.study.result import Result
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of, listed, shortened

_MOST_PROFILES, _N_OPEN_PROFILES = 100, 8
_N_ODDEST, _N_COLUMNS_NAMED = 10, 15

MAX_CODE_LENGTH = 200_000


def html_report(
    study: Study,
    *,
    title: str | None = None,
    stages: bool = False,
    columns: Iterable[str] = (),
    projection: Projection | None = None,
    slots: Ints | None = None,
) -> str:
    """It holds values only of the columns that were clustered, and of these further `columns`.

    With `stages`, an appendix shows the method. `slots` are the clusters' palette slots.
    """
    code = python_code(study) if stages and not script_holds_data(study) else ""
    axes = map_of(study, projection).axis_names if projection else ()
    study = _disclosing(study, [columns] if isinstance(columns, str) else list(columns))
    view = map_of(study, projection)
    if projection and view.axis_names != axes:  # one of them was a column that is now hidden
        view = map_of(study)
    slots = np.arange(study.n_clusters) if slots is None else slots
    result, stability, dataset = study.result, study.stability, study.dataset
    colours = [colour_of(slot) for slot in slots]
    profiled = result.profiles[: _MOST_PROFILES if result.n_clusters > 1 else 0]
    return render(
        "report.html",
        title=" ".join(str(title or "").split()) or f"Clusters in {dataset.name}",
        noun=_noun(result),
        verdict=verdict(result, stability),
        summary=_what_was_clustered(result),
        outcome=result.outcome and result.outcome.title,
        finding=result.outcome and result.outcome.finding(result.names),
        stability=stability_text(result, stability),
        map=_map(result, view, slots),
        n_drawn=len(view.drawn) if len(view.drawn) < dataset.n_points else None,
        is_graph=dataset.is_graph,
        has_own_axes=_has_own_axes(result, view),
        clusters=cluster_rows(result, slots, stability),
        n_clusters=result.n_clusters,
        overview=overview_html(result.profiles, result.names, colours),
        profiles=[profile_html(each, colours[n], is_brief=True) for n, each in enumerate(profiled)],
        n_open=_N_OPEN_PROFILES,
        outliers=outliers_text(study),
        oddest=oddest_html(study, _N_ODDEST) if len(study.outlier_rows) else "",
        edits=[edit_text(edit) for edit in result.edits if edit not in result.edited.passed_over],
        preparation=_preparation(dataset),
        appendix=_appendix(study, view, slots, code) if stages else None,
        profile_css=profile_css(),
        plotly=get_plotlyjs(),
    )


def optional_columns(dataset: Prepared) -> list[str]:
    """Those that a report leaves out unless they are added. A graph is its nodes' names."""
    if dataset.sample is not None:
        return []
    own = dataset.name_column if dataset.is_graph else None
    return [c.name for c in dataset.variables if not c.is_used and c.name != own]


def _disclosing(study: Study, added: list[str]) -> Study:
    """The same clusters, described anew as if the data had no other columns."""
    whole = study.whole_dataset
    for name in added:
        if name in whole.hidden:
            raise InputError(
                f"The column {name!r:.80} is excluded, so no report can hold it. To keep it out of "
                "the clustering only, name the columns to cluster instead."
            )
        if all(column.name != name for column in whole.variables):
            choices = listed(optional_columns(whole)) or "none"
            raise InputError(f"There is no column {name!r:.80}. A report can add: {choices}.")
    return replace(study, source=whole.hiding(set(optional_columns(whole)).difference(added)))


def _preparation(dataset: Prepared) -> list[str]:
    """In place of the reader's remarks, which may quote any cell of the file."""
    if dataset.is_generated:
        return []
    read = dataset.preparation
    notes = [f"{listed(names, 6)}: {how}" for how, names in prepared(dataset).items()]
    if read.n_incomplete:
        fate = "filled in" if read.fills_gaps else "not filled in"
        notes.append(f"{count_of(read.n_incomplete, 'row')} had missing values, which were {fate}.")
    return notes


def _noun(result: Result) -> str:
    return "node" if result.dataset.is_graph else "row"


def _what_was_clustered(result: Result) -> str:
    dataset = result.dataset
    n_usable, rows = (dataset.whole or dataset).n_points, count_of(dataset.n_points, _noun(result))
    used = [shortened(column.name, 40) for column in dataset.variables if column.is_used]
    basis = " and ".join(filter(None, (", ".join(used[:-1]), *used[-1:])))
    basis = basis if len(used) <= _N_COLUMNS_NAMED else count_of(len(used), "column")
    basis = "the links between them" if dataset.is_graph else basis
    sentences = [f"The clusters divide {rows}" + f", going by {basis}" * bool(basis) + "."]
    if added := [shortened(name, 40) for name in optional_columns(dataset)]:
        named = ", ".join(added) if len(added) <= _N_COLUMNS_NAMED else f"{len(added):,} columns"
        sentences.append(f"Other columns are shown, but played no part in the clustering: {named}.")
    for count, why in (
        (n_usable - dataset.n_points, "the author set {} aside"),
        (dataset.n_rows - n_usable, "missing values kept {} out"),
    ):
        if count:
            more, is_one = count_of(count, f"more {_noun(result)}"), count == 1
            why = why.format("it" if is_one else "them")
            sentences.append(f"{more} {'is' if is_one else 'are'} in no cluster, because {why}.")
    asked = result.chosen_level or result.analysis.settings.n_clusters
    if asked:
        sentences.append(f"The author asked for {count_of(asked, 'cluster')}.")
    if result.least_size:
        sentences.append(f"Clusters of fewer than {result.least_size:,} joined the nearest.")
    return " ".join(sentences)


def _has_own_axes(result: Result, view: PointMap) -> bool:
    return set(view.axis_names) <= {column.name for column in result.dataset.variables}


def _map(result: Result, view: PointMap, slots: Ints) -> str:
    """Plotly's JSON escapes <, > and /, so no label can end the script that holds it."""
    view = with_thumbnails(replace(view, selected=None), result.dataset)
    if not _has_own_axes(result, view):
        view = replace(view, axis_names=("",) * len(view.axis_names), numbered=False)
    tags = name_tags(view, result.labels, result.short_names, slots)
    figure = cluster_figure(view, result.labels, slots=slots, names=result.names, tags=tags)
    return figure_json(figure)


def _appendix(study: Study, view: PointMap, slots: Ints, code: str) -> dict[str, Any]:
    """The values for appendix.html."""
    result = study.result
    analysis, truth = result.analysis, result.dataset.truth
    return {
        "details": f"{headline(result)} · {details(result)}",
        "reason": analysis.clustering.reason,
        "comparison": f"{search_role(analysis)} {against_runner_up(analysis, analysis.q)}"
        if analysis.settings.method in CRITERIA
        else "The method uses neither criterion for q, and both are drawn for comparison.",
        "remarks": analysis.remarks,
        "scores": None if truth is None else agreement(truth, result.labels),
        "figures": {
            title: (figure_json(figure), figure.layout.height or 460)
            for title, figure in _stage_figures(result, view, slots).items()
        },
        "thumbnails": eigenvector_thumbnails(view, analysis.spectrum.vectors),
        "candidates": score_table(analysis).to_dict("records"),
        "settings": settings_used(analysis),
        "code": code if len(code) <= MAX_CODE_LENGTH else "",
    }


def _stage_figures(result: Result, view: PointMap, slots: Ints) -> dict[str, go.Figure]:
    analysis, labels, truth = result.analysis, result.labels, result.dataset.truth
    used, q = analysis.clustering.q or None, nearest_candidate(analysis.candidates, analysis.q).q
    figures = {
        "The similarity graph": graph_figure(view, analysis.graph, labels, slots=slots),
        "The similarity matrix": similarity_figure(analysis.graph, labels, slots=slots),
    }
    if (hierarchy := result.hierarchy) is not None:
        figures["The dendrogram"] = dendrogram_figure(hierarchy, labels, result.names, slots)
        figures["The levels"] = levels_figure(hierarchy, analysis.clustering.n_clusters)
    figures |= {
        "The eigenvalues": eigenvalue_figure(analysis.spectrum.values, q=used or 0),
        "The binary vectors": bits_figure(analysis.bits, labels, q, slots=slots),
        "The paper's BIC against q": bic_figure(analysis.candidates, used, word="in use"),
        "Containment against q": containment_figure(analysis, used, word="in use"),
        f"The latent tree for q = {q}": classes_tree(analysis, q, labels, slots),
    }
    if truth is not None:
        figures["True classes against clusters"] = confusion_figure(confusion_table(truth, labels))
    return figures
