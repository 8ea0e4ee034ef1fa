"""`ltmr cluster` and `ltmr assign` on a folder of parts."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from ltmr_core.cli import FAILED
from ltmr_core.cli.console import say, showing_stages
from ltmr_core.cli.findings import describe_clusters, describe_shares
from ltmr_core.cli.fitting import check_save, fit_and_save, read_study
from ltmr_core.cli.jobs.labelling import Labelled, label_parts, require_rows
from ltmr_core.cli.jobs.parts import SAMPLE_NAME, Part, list_parts, open_record, output_folder
from ltmr_core.cli.jobs.record import Record, job_key
from ltmr_core.cli.jobs.sampling import Sample, draw_sample
from ltmr_core.cli.jobs.workers import Workers
from ltmr_core.cli.options import read_options
from ltmr_core.cli.running import teller, working
from ltmr_core.errors import InputError
from ltmr_core.limits import MAX_ROWS
from ltmr_core.readers.pieces import is_parquet
from ltmr_core.settings import Settings
from ltmr_core.study.sources import File
from ltmr_core.study.study import Study
from ltmr_core.wording import counted

USUAL_SAMPLE = 100_000
_MOST_REMARKS = 5
_FEWEST_MEMBERS = 20  # twice a point's neighbours


def cluster_parts(arguments: Namespace, settings: dict[str, Any]) -> int:
    _check_sampling(arguments)
    output = None if arguments.describe else output_folder(arguments.output)
    parts = list_parts(Path(arguments.file), output)
    check_save(arguments, [part.path for part in parts])
    record = open_record(output, parts) if output else None
    with working(arguments) as workers:
        seed = Settings(**settings).random_state
        sample, left_out = _sample(arguments, parts, seed, workers, record)
        study = read_study(sample, arguments, settings)
        if record is None:
            return 0
        require_rows(study)
        study = fit_and_save(study, arguments)
        if arguments.describe_clusters:
            describe_clusters(study, quiet=arguments.quiet)
        return _label(arguments, study, parts, left_out, record, workers)


def assign_parts(arguments: Namespace, study: Study) -> int:
    require_rows(study)
    output = output_folder(arguments.output)
    parts = list_parts(Path(arguments.file), output)
    record = open_record(output, parts)
    with working(arguments) as workers:
        return _label(arguments, study, parts, {}, record, workers)


def _sample(
    arguments: Namespace, parts: list[Part], seed: int, workers: Workers, record: Record | None
) -> tuple[File, dict[str, str]]:
    """It is kept with the results, so that a resumed run need not read every part again."""
    size, options = arguments.sample or USUAL_SAMPLE, read_options(arguments)
    choices = size, options.parsing(), options.columns, options.exclude, seed
    key, tell = job_key([(part.name, part.stamp) for part in parts], *choices), teller(arguments)
    if record and (facts := record.facts_if_done(SAMPLE_NAME, key)):
        sample = Sample((record.folder / SAMPLE_NAME).read_bytes(), facts["rows"], {})
    else:
        sample = draw_sample(parts, size, options, seed, workers, tell)
        if record and not sample.left_out:
            record.write(SAMPLE_NAME, sample.content, key, {"rows": sample.n_seen})
    tell(_about_sample(size, sample, len(parts)))
    suffix = ".parquet" if all(is_parquet(part.path) for part in parts) else ".csv"
    name = Path(arguments.file).resolve().name.partition(".")[0]
    return File(f"{name}-sample{suffix}", sample.content), sample.left_out


def _label(
    arguments: Namespace,
    study: Study,
    parts: list[Part],
    left_out: dict[str, str],
    record: Record,
    workers: Workers,
) -> int:
    with showing_stages(quiet=arguments.quiet):
        _ = study.labeller
    labelled = label_parts(study, parts, left_out, record, workers, teller(arguments))
    if not arguments.quiet:
        _describe(study, labelled, record.folder)
    for name, message in labelled.failures.items():
        say(f"Failed: {name}: {message}")
    return FAILED if labelled.failures else 0


def _check_sampling(arguments: Namespace) -> None:
    if arguments.sample is not None and not 1 <= arguments.sample <= MAX_ROWS:
        raise InputError(
            f"--sample must be from 1 to {MAX_ROWS:,}, but is {arguments.sample:,}. "
            f"Try {USUAL_SAMPLE}."
        )
    for flag in ("confidence", "alternatives", "transpose"):
        if getattr(arguments, flag):
            raise InputError(f"--{flag} needs all the rows at once. Leave it out for parts.")


def _about_sample(size: int, sample: Sample, n_parts: int) -> str:
    n_seen, parts = sample.n_seen, counted(n_parts, "part")
    if sample.left_out:
        parts = f"only {n_parts - len(sample.left_out):,} of the {parts}"
    whole = f"{counted(n_seen, 'row')} in {parts}"
    if n_seen <= size:
        return f"Fitting on {'the' if sample.left_out else 'all'} {whole}."
    rarest = -(-_FEWEST_MEMBERS * n_seen // size)
    return (
        f"Fitting on a uniform sample of {size:,} of the {whole}. A cluster too rare for the "
        f"sample is missed: one of {rarest:,} rows has only about {_FEWEST_MEMBERS} in it."
    )


def _describe(study: Study, labelled: Labelled, output: Path) -> None:
    tallies = dict(sorted(labelled.tallies.items()))
    remarks = [f"{name}: {remark}" for name, tally in tallies.items() for remark in tally.remarks]
    for remark in remarks[:_MOST_REMARKS]:
        say(f"Note: {remark}")
    if len(remarks) > _MOST_REMARKS:
        say(f"... and {counted(len(remarks) - _MOST_REMARKS, 'more note')}.")
    sizes = np.sum([tally.sizes for tally in tallies.values()], axis=0)
    if n_rows := int(sizes.sum()):
        describe_shares(study, sizes)
        n_unlike = sum(tally.n_unlike for tally in tallies.values())
        say(
            f"{n_unlike:,} of {counted(n_rows, 'row')} ({n_unlike / n_rows:.2%}) are unlike the "
            "fitted sample: their outlier_score is above 1. Look among them for a missed cluster."
        )
    n_parts = len(tallies) + len(labelled.failures)
    earlier = f" ({labelled.n_resumed:,} from an earlier run)" if labelled.n_resumed else ""
    say(f"{len(tallies):,} of {counted(n_parts, 'part')} done{earlier}. See {output}")
