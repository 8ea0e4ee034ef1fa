"""A table is read, fitted and saved, with a word on each step and on what was found."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.cli.console import say, showing_stages
from ltmr_core.cli.options import given
from ltmr_core.features.describing import describe
from ltmr_core.files import write_page
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.present.answer import cluster_rows, count_text, stability_text, verdict
from ltmr_core.present.outliers import oddest_rows, outliers_text
from ltmr_core.readers.options import File, ReadOptions
from ltmr_core.readers.unpacking import read_stream
from ltmr_core.settings import METHODS, Settings
from ltmr_core.study.labelled_rows import shares
from ltmr_core.study.study import Study, new_study
from ltmr_core.wording import count_of, number_text, quoted

_MOST_SCORED_UNASKED = 10_000
_MOST_SIZES_SHOWN = 10
_N_MENTIONED, _N_LISTED, _MOST_SHARES = 3, 10, 30


def input_file(name: str) -> File:
    return File("Standard input", read_stream(sys.stdin.buffer)) if name == "-" else File.of(name)


def read_options(arguments: Namespace) -> ReadOptions:
    return ReadOptions(**given(arguments, ReadOptions))


def read_study(file: File, arguments: Namespace, grid: Sequence[Settings] = ()) -> Study:
    """`grid` has the settings of a sweep, of which the study takes the first."""
    settings = asdict(grid[0]) if grid else given(arguments, Settings)
    with showing_stages(quiet=arguments.quiet):
        study = new_study(file, settings, read_options(arguments))
        read = study.whole_dataset
    if not arguments.quiet:
        for line in (*describe(read), *(f"Note: {remark}" for remark in read.remarks)):
            say(line)
        used = {name for each in grid or [study.settings] for name in METHODS[each.method].reads}
        for name, flag in (("delta", "--delta"), ("n_eigenvectors", "-K")):
            if getattr(arguments, name) and name not in used:
                say(f"Note: This method does not use {flag}. --method paper and containment do.")
    return study


def fit_and_save(study: Study, arguments: Namespace) -> Study:
    study = study.with_settings(min_cluster_size=arguments.min_cluster_size)
    if arguments.outliers:
        study = study.without_outliers()
    with showing_stages(quiet=arguments.quiet):
        _ = study.result.outcome
    if not arguments.quiet:
        _describe_result(study)
    if arguments.describe_clusters:
        _describe_clusters(study, quiet=arguments.quiet)
    elif not arguments.quiet:
        _mention_outliers(study)
    if arguments.report:  # first, since a column that it names may not be there
        from ltmr_core.present.report import html_report  # Plotly is slow to load

        title, columns = arguments.report_title, arguments.report_columns or ()
        with showing_stages(quiet=arguments.quiet):
            page = html_report(study, title=title, stages=arguments.report_stages, columns=columns)
        write_page(arguments.report, page)
    if arguments.save:
        study.save(arguments.save)
    return study


def _describe_result(study: Study) -> None:
    dataset, analysis = study.whole_dataset, study.result.analysis
    clustering = analysis.clustering
    ari = agreement_with_labels(study, study.labels[dataset.usable])
    for remark in study.result.remarks:
        say(f"Note: {remark}")
    if "cluster" in dataset.frame.columns:
        say("Note: The file's own column 'cluster' is kept, with 'previous_' before its name.")
    sizes = [f"{size:,}" for size in np.bincount(study.result.labels)[:_MOST_SIZES_SHOWN]]
    sizes += ["..."] * (study.n_clusters > _MOST_SIZES_SHOWN)
    say(f"Found {count_text(study.result)} ({' + '.join(sizes)} rows). {clustering.reason}")
    if outcome := study.result.outcome:
        say(outcome.finding(study.result.names))
    if ari is not None:
        say(f"Agreement with {quoted(dataset.label_column)}: adjusted Rand index {ari:.2f}.")


def agreement_with_labels(study: Study, labels: Ints) -> float | None:
    """The adjusted Rand index of the usable rows' labels, over those whose class is known."""
    truth = study.whole_dataset.truth
    if truth is None or not (known := truth != "").any():
        return None
    return round(adjusted_rand_index(truth[known], labels[known]), 4)


def _describe_clusters(study: Study, *, quiet: bool) -> None:
    with showing_stages(quiet=quiet):
        result, stability, _ = study.result, study.stability, study.outliers
        rows = cluster_rows(result, np.arange(result.n_clusters), stability)
    say("")
    say(f"{verdict(result, stability)}. {stability_text(result, stability)}.")
    for row in rows:
        stable = row["stable"] and f"stability {row['stability']} ({row['stable']})"
        facts = filter(None, (f"size {row['size']} ({row['share']})", row["apart"], stable))
        say("")
        say(f"{row['number']:>3}  {row['name']}")
        say(f"     {', '.join(facts)}")
        if (cell := row["outcome"]) and result.outcome:
            interval = cell["interval"] and f" ({cell['interval']})"
            say(f"     {result.outcome.title}: {cell['text']}{interval}")
        say(f"     {row['description']}")
    if result.n_clusters > len(rows):
        say(f"... and {result.n_clusters - len(rows):,} more.")
    say("")
    _list_outliers(study, _N_LISTED)


def describe_shares(study: Study, new_sizes: Ints) -> None:
    rows = count_of(int(new_sizes.sum()), "row")
    some = f"{new_sizes[:-1].sum():,} of " if new_sizes[-1] else ""
    say(f"Assigned {some}{rows}. Each cluster's share, fitted and new:")
    table = shares(study, new_sizes)
    for row in table[:_MOST_SHARES].itertuples():
        say(f"{row.fitted_share:7.1%} -> {row.new_share:6.1%}  {row.name}")
    if len(table) > _MOST_SHARES:
        say(f"... and {len(table) - _MOST_SHARES:,} more.")


def _mention_outliers(study: Study) -> None:
    """Unasked, only where looking for them takes next to no time."""
    is_quick = study.whole_dataset.n_points <= _MOST_SCORED_UNASKED
    if study.sets_outliers_aside or (is_quick and len(study.outlier_rows)):
        _list_outliers(study, _N_MENTIONED)


def _list_outliers(study: Study, most: int) -> None:
    odd = oddest_rows(study, most)
    remedy = " --outliers sets them aside." if odd and not study.sets_outliers_aside else ""
    say(outliers_text(study) + remedy + " The oddest:" * (len(odd) < len(study.outlier_rows)))
    for row in odd:
        say(f"  {row.title}, score {number_text(row.score, 3)}: {row.why}")
