"""One HTML file that needs no network, for a reader who has never heard of an eigenvector."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from plotly.offline import get_plotlyjs

from ltmr_core.arrays import Ints
from ltmr_core.errors import InputError
from ltmr_core.features.describing import prepared
from ltmr_core.features.prepared import Prepared
from ltmr_core.metrics import agreement, confusion_table
from ltmr_core.present import answer
from ltmr_core.present.cards import oddest_html, overview_html, profile_css, profile_html, render
from ltmr_core.present.explanations import CRITERIA, against_runner_up, search_role
from ltmr_core.present.figures import Figures
from ltmr_core.present.maps import Projection, map_of
from ltmr_core.present.outliers import outliers_text
from ltmr_core.present.plots.bars import confusion_figure
from ltmr_core.present.plots.point_map import eigenvector_thumbnails
from ltmr_core.present.plots.spectrum import similarity_figure
from ltmr_core.present.plots.style import colour_of, figure_json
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
    result, stability, dataset = study.result, study.stability, study.dataset
    has_own_axes = set(view.axis_names) <= {column.name for column in dataset.variables}
    if not has_own_axes:
        view = replace(view, axis_names=("",) * len(view.axis_names), numbered=False)
    figures = Figures(study, slots=slots)
    figures.view, colours = view, [colour_of(slot) for slot in figures.slots]
    profiled = result.profiles[: _MOST_PROFILES if result.n_clusters > 1 else 0]
    noun = "node" if dataset.is_graph else "row"
    return render(
        "report.html",
        title=" ".join(str(title or "").split()) or f"Clusters in {dataset.name}",
        noun=noun,
        verdict=answer.verdict(result, stability),
        summary=_what_was_clustered(result, noun),
        outcome=result.outcome and result.outcome.title,
        finding=result.outcome and result.outcome.finding(result.names),
        stability=answer.stability_text(result, stability),
        map=figure_json(figures.map()),  # which escapes < and /, so no label can end its script
        n_drawn=len(view.drawn) if len(view.drawn) < dataset.n_points else None,
        is_graph=dataset.is_graph,
        has_own_axes=has_own_axes,
        clusters=answer.cluster_rows(result, figures.slots, stability),
        n_clusters=result.n_clusters,
        overview=overview_html(result.profiles, result.names, colours),
        profiles=[profile_html(each, colours[n], is_brief=True) for n, each in enumerate(profiled)],
        n_open=_N_OPEN_PROFILES,
        outliers=outliers_text(study),
        oddest=oddest_html(study, _N_ODDEST) if len(study.outlier_rows) else "",
        edits=[answer.edit_text(e) for e in result.edits if e not in result.edited.passed_over],
        preparation=_preparation(dataset),
        appendix=_appendix(figures, code) if stages else None,
        profile_css=profile_css(),
        plotly=get_plotlyjs(),
    )


def optional_columns(dataset: Prepared) -> list[str]:
    """Those that a report leaves out unless they are added. A graph is its nodes' names."""
    if dataset.sample is not None:
        return []
    if dataset.album:  # the pictures were clustered, and not their paths
        return [column.name for column in dataset.variables]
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


def _what_was_clustered(result: Result, noun: str) -> str:
    dataset = result.dataset
    n_usable, rows = (dataset.whole or dataset).n_points, count_of(dataset.n_points, noun)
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
            more, is_one = count_of(count, f"more {noun}"), count == 1
            why = why.format("it" if is_one else "them")
            sentences.append(f"{more} {'is' if is_one else 'are'} in no cluster, because {why}.")
    if asked := result.chosen_level or result.analysis.settings.n_clusters:
        sentences.append(f"The author asked for {count_of(asked, 'cluster')}.")
    if result.least_size:
        sentences.append(f"Clusters of fewer than {result.least_size:,} joined the nearest.")
    return " ".join(sentences)


def _appendix(figures: Figures, code: str) -> dict[str, Any]:
    """The values for appendix.html."""
    result, labels = figures.study.result, figures.labels
    analysis, truth = result.analysis, result.dataset.truth
    charts = {
        "The similarity graph": figures.graph(),
        "The similarity matrix": similarity_figure(analysis.graph, labels, slots=figures.slots),
    }
    if result.hierarchy is not None:
        charts |= {"The dendrogram": figures.dendrogram(), "The levels": figures.levels()}
    charts |= {
        "The eigenvalues": figures.eigenvalues(),
        "The binary vectors": figures.binary_vectors(),
        "The paper's BIC and containment against q": figures.bic(),
        "The latent tree": figures.tree(),
    }
    if truth is not None:
        charts["True classes against clusters"] = confusion_figure(confusion_table(truth, labels))
    choice = "The method uses neither criterion for q, and both are drawn for comparison."
    if analysis.settings.method in CRITERIA:
        choice = f"{search_role(analysis)} {against_runner_up(analysis, analysis.q)}"
    return {
        "details": f"{answer.headline(result)} · {answer.details(result)}",
        "reason": f"{analysis.clustering.reason} {choice}",
        "remarks": analysis.remarks,
        "scores": None if truth is None else agreement(truth, labels),
        "figures": {t: (figure_json(one), one.layout.height or 460) for t, one in charts.items()},
        "thumbnails": eigenvector_thumbnails(figures.view, analysis.spectrum.vectors),
        "candidates": score_table(analysis).to_dict("records"),
        "settings": answer.settings_used(analysis),
        "code": code if len(code) <= MAX_CODE_LENGTH else "",
    }
