"""From a file to a fitted study, with what was read and found said on the way."""

from argparse import Namespace
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ltmr_core.cache import Cache
from ltmr_core.cli.console import say, showing_stages
from ltmr_core.cli.findings import mention_outliers
from ltmr_core.cli.jobs.tasks import agreement_with_labels
from ltmr_core.cli.options import read_options
from ltmr_core.errors import InputError
from ltmr_core.features.describing import describe
from ltmr_core.files import check_output, start_of
from ltmr_core.present.answer import count_text
from ltmr_core.study.project_file import check_project_path, read_project
from ltmr_core.study.saving import study_of
from ltmr_core.study.sources import File
from ltmr_core.study.study import Study, new_study
from ltmr_core.wording import quoted

_MOST_SIZES_SHOWN = 10


def read_study(file: File, arguments: Namespace, settings: dict[str, Any]) -> Study:
    with showing_stages(quiet=arguments.quiet):
        study = new_study(replace(file, options=read_options(arguments)), settings)
        read = study.as_read
    if not arguments.quiet:
        for line in (*describe(read), *(f"Note: {remark}" for remark in read.remarks)):
            say(line)
    return study


def fit_and_save(study: Study, arguments: Namespace) -> Study:
    if arguments.outliers:
        study = study.without_outliers()
    with showing_stages(quiet=arguments.quiet):
        _ = study.result
    if not arguments.quiet:
        _describe_result(study)
        if not arguments.describe_clusters:
            mention_outliers(study)
    if arguments.save:
        study.save(arguments.save)
    return study


def check_save(arguments: Namespace, inputs: Iterable[Path]) -> None:
    if arguments.save is None:
        return
    check_output(arguments.save, inputs)
    if arguments.output and arguments.save.resolve() == arguments.output.resolve():
        raise InputError("--save and -o name the same file. Give the project a name of its own.")
    check_project_path(arguments.save)
    if start_of(arguments.save) and not arguments.force and _holds_work(arguments.save):
        raise InputError(
            f"The project {quoted(arguments.save, 200)} holds names, edits or choices that would "
            "be lost. Choose another name for --save, or add --force to replace it."
        )


def _holds_work(path: Path) -> bool:
    """Anything that a person did after the fit. A project that does not open may hold some."""
    try:
        study = study_of(read_project(path), Cache())
    except InputError:
        return True
    return bool(study.has_edits or study.level or study.q)


def _describe_result(study: Study) -> None:
    dataset, analysis = study.as_read, study.result.analysis
    clustering = analysis.clustering
    ari = agreement_with_labels(dataset, study.labels[dataset.usable])
    for remark in analysis.remarks:
        say(f"Note: {remark}")
    if "cluster" in dataset.frame.columns:
        say("Note: The file's own column 'cluster' is kept, with 'previous_' before its name.")
    sizes = [f"{size:,}" for size in np.bincount(clustering.labels)[:_MOST_SIZES_SHOWN]]
    sizes += ["..."] * (clustering.n_clusters > _MOST_SIZES_SHOWN)
    say(f"Found {count_text(study.result)} ({' + '.join(sizes)} rows). {clustering.reason}")
    if ari is not None:
        say(f"Agreement with {quoted(dataset.label_column)}: adjusted Rand index {ari:.2f}.")
