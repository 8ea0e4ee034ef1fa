"""`ltmr cluster`."""

from argparse import Namespace
from pathlib import Path

import numpy as np

from ltmr_core.cli.console import say
from ltmr_core.cli.findings import describe_clusters
from ltmr_core.cli.fitting import check_save, fit_and_save, read_study
from ltmr_core.cli.jobs.parts import holds_parts
from ltmr_core.cli.options import given
from ltmr_core.cli.parts import cluster_parts
from ltmr_core.cli.tables import Output, input_file
from ltmr_core.clustering import Clustering
from ltmr_core.errors import InputError
from ltmr_core.hierarchy.hierarchy import Level
from ltmr_core.settings import Settings
from ltmr_core.study.labelled_rows import inserted
from ltmr_core.study.outliers import SCORE_COLUMN, for_a_file
from ltmr_core.wording import counted


def run(arguments: Namespace) -> int:
    settings = given(arguments, Settings)
    _check_alternatives(arguments.alternatives, Settings(**settings))
    if arguments.sample is not None or holds_parts(Path(arguments.file)):
        return cluster_parts(arguments, settings)
    output = Output(arguments.output, arguments.file, force=arguments.force)
    check_save(arguments, output.inputs)
    study = read_study(input_file(arguments.file), arguments, settings)
    if arguments.describe:
        return 0
    study = fit_and_save(study, arguments)
    result, read = study.result, study.as_read
    clustering = result.analysis.clustering
    others = _next_best(clustering, arguments.alternatives)
    if not arguments.quiet:
        _describe_alternatives(others, arguments.alternatives)
    labels = study.labels[read.usable]
    alternatives = [result.by_row(other.labels)[read.usable] for other in others]
    confidence = (
        result.by_row(clustering.confidence, np.nan)[read.usable] if arguments.confidence else None
    )
    table = read.with_clusters(labels, confidence, alternatives=alternatives)
    if arguments.outliers:
        table = inserted(table, {SCORE_COLUMN: for_a_file(study.outlier_scores)}, before_last=1)
    output.write(table)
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
        say(f"alternative_{rank}: {counted(level.n_clusters, 'cluster')}, score {level.score:.2f}.")
    if len(levels) < asked:
        say(f"Note: The hierarchy has only {counted(len(levels), 'other level')}.")
