"""`ltmr cluster` and `ltmr assign`."""

from argparse import Namespace
from pathlib import Path

import numpy as np

from ltmr_core.cache import Cache
from ltmr_core.cli.console import say, showing_stages
from ltmr_core.cli.findings import describe_clusters, describe_shares
from ltmr_core.cli.options import given
from ltmr_core.cli.parts import assign_parts, cluster_parts
from ltmr_core.cli.sampling import holds_parts
from ltmr_core.cli.tables import (
    Output,
    check_report,
    check_save,
    fit_and_save,
    input_file,
    read_study,
)
from ltmr_core.clustering import Clustering
from ltmr_core.errors import InputError
from ltmr_core.hierarchy.hierarchy import Level
from ltmr_core.settings import Settings
from ltmr_core.study.labelled_rows import assigned_cells, cluster_sizes, written_with
from ltmr_core.study.outliers import SCORE_COLUMN, for_a_file
from ltmr_core.study.project_file import read_project
from ltmr_core.study.saving import study_of
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of


def cluster(arguments: Namespace) -> int:
    settings = given(arguments, Settings)
    _check_alternatives(arguments.alternatives, Settings(**settings))
    if arguments.sample is not None or holds_parts(Path(arguments.file)):
        return cluster_parts(arguments, settings)
    output = Output(arguments.output, arguments.file, force=arguments.force)
    check_save(arguments, output.inputs)
    check_report(arguments, output.inputs)
    study = read_study(input_file(arguments.file), arguments, settings)
    if arguments.describe:
        return 0
    study = fit_and_save(study, arguments)
    result = study.result
    clustering = result.analysis.clustering
    others = _next_best(clustering, arguments.alternatives)
    if not arguments.quiet:
        _describe_alternatives(others, arguments.alternatives)
    added = {}
    if arguments.confidence:
        added["confidence"] = result.by_row(np.round(result.confidence, 4), np.nan)
    for rank, other in enumerate(others, 1):
        added[f"alternative_{rank}"] = result.by_row(other.labels)
    if arguments.outliers:
        added[SCORE_COLUMN] = for_a_file(study.outlier_scores)
    output.write(written_with(study.whole_dataset, added | {"cluster": study.labels}))
    if arguments.describe_clusters:
        describe_clusters(study, quiet=arguments.quiet)
    return 0


def _check_alternatives(count: int, settings: Settings) -> None:
    if count < 0:
        raise InputError(f"--alternatives must be 0 or more, but is {count}. Try 2.")
    if count and settings.method != "refined":
        raise InputError(
            f"The method {settings.method!r} has no hierarchy, and so no alternatives. "
            "Use --method refined, or leave out --alternatives."
        )


def _next_best(clustering: Clustering, count: int) -> list[Level]:
    ranked = clustering.hierarchy.ranked(count + 1) if clustering.hierarchy else []
    return [level for level in ranked if level.n_clusters != clustering.n_clusters][:count]


def _describe_alternatives(levels: list[Level], asked: int) -> None:
    for rank, level in enumerate(levels, 1):
        say(
            f"alternative_{rank}: {count_of(level.n_clusters, 'cluster')}, score {level.score:.2f}."
        )
    if len(levels) < asked:
        say(f"Note: The hierarchy has only {count_of(len(levels), 'other level')}.")


def assign(arguments: Namespace) -> int:
    if holds_parts(Path(arguments.file)):
        return assign_parts(arguments, _open_study(arguments))
    output = Output(arguments.output, arguments.file, arguments.project_file, force=arguments.force)
    with showing_stages(quiet=arguments.quiet):
        study = _open_study(arguments)
        new = study.labeller.assign(input_file(arguments.file))
    if not arguments.quiet:
        for remark in new.remarks:
            say(f"Note: {remark}")
        describe_shares(study, cluster_sizes(new.labels, study.n_clusters))
    output.write(assigned_cells(new, study.result.names))
    return 0


def _open_study(arguments: Namespace) -> Study:
    if (project := read_project(arguments.project_file)).kind == "picture":
        raise InputError(
            "This project is of a picture, which has no rows to add to. "
            "Use `ltmr segment` for another picture."
        )
    return study_of(project, Cache())
