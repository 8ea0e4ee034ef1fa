"""`ltmr cluster` and `ltmr assign`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from ltmr_core.cache import Cache
from ltmr_core.cli.console import Tell, say, showing_stages, teller
from ltmr_core.cli.fitting import describe_shares, fit_and_save, input_file, read_study
from ltmr_core.cli.options import given
from ltmr_core.cli.outputs import check_table_output, write_table
from ltmr_core.cli.parts import assign_parts, cluster_parts, holds_parts
from ltmr_core.errors import InputError
from ltmr_core.features.origin import written_with
from ltmr_core.settings import Settings
from ltmr_core.study.labelled_rows import assigned_cells, cluster_sizes
from ltmr_core.study.outliers import SCORE_COLUMN, for_a_file
from ltmr_core.study.project_file import read_project
from ltmr_core.study.saving import study_of
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of


def cluster(arguments: Namespace) -> int:
    method, n_others = Settings(**given(arguments, Settings)).method, arguments.alternatives or 0
    if n_others < 0:
        raise InputError(f"--alternatives must be 0 or more, but is {n_others}. Try 2.")
    if n_others and method != "refined":
        raise InputError(
            f"The method {method!r} has no hierarchy, and so no alternatives. "
            "Use --method refined, or leave out --alternatives."
        )
    if arguments.sample is not None or holds_parts(Path(arguments.file)):
        return cluster_parts(arguments)
    check_table_output(arguments)
    study = read_study(input_file(arguments.file), arguments)
    if arguments.describe:
        return 0
    study, added = fit_and_save(study, arguments), {}
    if arguments.confidence:
        added["confidence"] = study.result.by_row(np.round(study.result.confidence, 4), np.nan)
    if n_others:
        added |= _alternatives(study, n_others, teller(quiet=arguments.quiet))
    if arguments.outliers:
        added[SCORE_COLUMN] = for_a_file(study.outlier_scores)
    added["cluster"] = study.labels
    write_table(written_with(study.whole_dataset, added), arguments.output)
    return 0


def _alternatives(study: Study, count: int, tell: Tell) -> dict[str, Any]:
    """A column for each of the next best levels."""
    clustering, columns = study.result.analysis.clustering, {}
    ranked = clustering.hierarchy.ranked(count + 1) if clustering.hierarchy else []
    levels = [level for level in ranked if level.n_clusters != clustering.n_clusters][:count]
    for rank, level in enumerate(levels, 1):
        columns[name := f"alternative_{rank}"] = study.result.by_row(level.labels)
        tell(f"{name}: {count_of(level.n_clusters, 'cluster')}, score {level.score:.2f}.")
    if len(levels) < count:
        tell(f"Note: The hierarchy has only {count_of(len(levels), 'other level')}.")
    return columns


def assign(arguments: Namespace) -> int:
    if (project := read_project(arguments.project_file)).kind == "picture":
        raise InputError(
            "This project is of a picture, which has no rows to add to. "
            "Use `ltmr segment` for another picture."
        )
    study = study_of(project, Cache())
    if holds_parts(Path(arguments.file)):
        return assign_parts(arguments, study)
    check_table_output(arguments, arguments.project_file)
    with showing_stages(quiet=arguments.quiet):
        new = study.labeller.assign(input_file(arguments.file))
    if not arguments.quiet:
        for remark in new.remarks:
            say(f"Note: {remark}")
        describe_shares(study, cluster_sizes(new.labels, study.n_clusters))
    write_table(assigned_cells(new, study.result.names), arguments.output)
    return 0
