"""`ltmr cluster` and `ltmr assign` on a folder of parts, which the workers read and write."""

import pickle
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ltmr_core.arrays import digest
from ltmr_core.cli import FAILED
from ltmr_core.cli.console import say, showing_stages
from ltmr_core.cli.findings import describe_clusters, describe_shares
from ltmr_core.cli.folders import Record, content_digest, job_key
from ltmr_core.cli.options import read_options
from ltmr_core.cli.sampling import (
    SAMPLE_NAME,
    Part,
    Sample,
    draw_sample,
    list_parts,
    open_record,
    output_folder,
)
from ltmr_core.cli.tables import check_report, check_save, fit_and_save, read_study
from ltmr_core.cli.workers import Job, Workers, teller, working
from ltmr_core.errors import InputError
from ltmr_core.features.new_rows import read_new_rows
from ltmr_core.files import DRAFTS, file_digest, write_draft, write_whole
from ltmr_core.limits import MAX_ROWS
from ltmr_core.readers.options import File
from ltmr_core.readers.pieces import is_parquet, pieces_of
from ltmr_core.readers.writing import output_format, pieces_of_frames
from ltmr_core.settings import Settings
from ltmr_core.study.assigning import Assignment, RowLabeller
from ltmr_core.study.labelled_rows import (
    added_columns,
    assigned_cells,
    cluster_sizes,
    earlier_names,
)
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of, quoted

USUAL_SAMPLE = 100_000
_MOST_REMARKS = 5
_FEWEST_MEMBERS = 20  # twice a point's neighbours
_MODEL_NAME = ".ltmr-labeller"
_MOST_REMARKS = 3  # from one part


@dataclass
class Tally:
    """What became of a part's rows."""

    sizes: list[int]  # of each cluster, and last of the rows that have none
    n_unlike: int = 0
    remarks: list[str] = field(default_factory=list)

    def add(self, new: Assignment) -> None:
        start = f"Counting from row {sum(self.sizes) + 1:,}: " if any(self.sizes) else ""
        self.remarks += [start + remark for remark in new.reading_remarks]
        del self.remarks[_MOST_REMARKS:]
        self.sizes = (cluster_sizes(new.labels, len(self.sizes) - 1) + self.sizes).tolist()
        self.n_unlike += int(new.is_outlier.sum())


class Draft(NamedTuple):
    path: Path
    sha256: str


class Labelled(NamedTuple):
    tallies: dict[str, Tally]  # by the part's name; likewise the next
    failures: dict[str, str]
    n_resumed: int


def cluster_parts(arguments: Namespace, settings: dict[str, Any]) -> int:
    _check_sampling(arguments)
    output = None if arguments.describe else output_folder(arguments.output)
    parts = list_parts(Path(arguments.file), output)
    check_save(arguments, [part.path for part in parts])
    check_report(arguments, [part.path for part in parts])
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
    n_seen, parts = sample.n_seen, count_of(n_parts, "part")
    if sample.left_out:
        parts = f"only {n_parts - len(sample.left_out):,} of the {parts}"
    whole = f"{count_of(n_seen, 'row')} in {parts}"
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
        say(f"... and {count_of(len(remarks) - _MOST_REMARKS, 'more note')}.")
    sizes = np.sum([tally.sizes for tally in tallies.values()], axis=0)
    if n_rows := int(sizes.sum()):
        describe_shares(study, sizes)
        n_unlike = sum(tally.n_unlike for tally in tallies.values())
        say(
            f"{n_unlike:,} of {count_of(n_rows, 'row')} ({n_unlike / n_rows:.2%}) are unlike the "
            "fitted sample: their outlier_score is above 1. Look among them for a missed cluster."
        )
    n_parts = len(tallies) + len(labelled.failures)
    earlier = f" ({labelled.n_resumed:,} from an earlier run)" if labelled.n_resumed else ""
    say(f"{len(tallies):,} of {count_of(n_parts, 'part')} done{earlier}. See {output}")


def require_rows(study: Study) -> None:
    if study.whole_dataset.is_graph:
        raise InputError(
            "Only a table of points can be labelled part by part, and this is a graph or a matrix. "
            "Give it as one file, or add --kind points if each row is a point."
        )


def label_parts(
    study: Study,
    parts: list[Part],
    left_out: Mapping[str, str],
    record: Record,
    workers: Workers,
    tell: Callable[[str], None],
) -> Labelled:
    """`left_out` has the parts that could not be sampled, with the reasons. They fail."""
    output = record.folder.absolute()
    names = study.result.names
    choices = study.options, study.settings, study.sets_outliers_aside
    fitted = job_key(study.data.digest, choices, digest(study.labels), names)
    tallies: dict[str, Tally] = {}
    failures: dict[str, str] = {}
    waiting = []

    def note(part: Part, outcome: str) -> None:
        tell(f"Labelling [{len(tallies) + len(failures)}/{len(parts)}] {part.name}: {outcome}")

    def succeeded(part: Part, key: str, found: tuple[Tally, Draft | None]) -> None:
        tally, draft = found
        try:
            if draft:
                record.place(part.name, *draft, key, asdict(tally))
        except InputError as error:
            return failed(part, str(error))
        tallies[part.name] = tally
        note(part, count_of(sum(tallies[part.name].sizes), "row"))

    def failed(part: Part, message: str) -> None:
        failures[part.name] = message
        note(part, "failed")

    for part in parts:
        if facts := record.facts_if_done(part.name, key := job_key(fitted, part.stamp)):
            tallies[part.name] = Tally(**facts)
            note(part, "already done")
            continue
        record.discard(part.name)  # or a failure would leave it among the results of this run
        if part.name in left_out:
            failed(part, left_out[part.name])
        else:
            waiting.append((part, partial(succeeded, part, key), partial(failed, part)))
    n_resumed = len(tallies)
    with _handed_out((study.labeller, names), output) as model:
        workers.run(
            Job(label_part, (part.path, output / part.name, model), *callbacks)
            for part, *callbacks in waiting
        )
    return Labelled(tallies, failures, n_resumed)


def label_part(source: Path, target: Path, model: tuple[Path, str]) -> tuple[Tally, Draft | None]:
    """Runs on a worker. An empty part has no result."""
    labeller, names = _taken_in(*model)
    tally = Tally([0] * (len(names) + 1))

    def labelled() -> Iterator[pd.DataFrame | pa.Table]:
        for piece in pieces_of(source, lambda rows: read_new_rows(rows, "", labeller.preparation)):
            tally.add(new := labeller.assign_table(piece.table))
            stored = piece.stored
            yield assigned_cells(new, names) if stored is None else _widened(stored, new, names)

    tables = labelled()
    if (first := next(tables, None)) is None:
        return tally, None

    def write(file: BinaryIO) -> None:
        if is_parquet(source):
            with pq.ParquetWriter(file, first.schema) as writer:
                for table in chain([first], tables):
                    writer.write_table(table)
        else:
            file.writelines(pieces_of_frames(chain([first], tables), output_format(target)))

    target.parent.mkdir(parents=True, exist_ok=True)
    draft = write_draft(target, write)
    return tally, Draft(draft, file_digest(draft))


def _widened(stored: pa.Table, new: Assignment, names: Sequence[str]) -> pa.Table:
    """The part's own columns keep their types, so that all the results have one schema."""
    added = added_columns(new, names)
    renamed = earlier_names(stored.column_names, added)
    table = stored.rename_columns(renamed) if renamed else stored
    for name, values in added.items():
        table = table.append_column(name, pa.array(values, from_pandas=True))
    return table


@contextmanager
def _handed_out(model: object, output: Path) -> Iterator[tuple[Path, str]]:
    """Through the folder, once: sent with every job, it would outweigh small parts."""
    path, content = output / _MODEL_NAME, pickle.dumps(model)
    write_whole(path, content)
    try:
        yield path, content_digest(content)
    finally:
        path.unlink(missing_ok=True)
        for draft in output.rglob(DRAFTS):  # of workers that were killed
            draft.unlink(missing_ok=True)


@lru_cache(maxsize=1)
def _taken_in(path: Path, sha256: str) -> tuple[RowLabeller, list[str]]:
    """The digest comes with the job, so nothing but this run's own pickle is ever loaded."""
    content = path.read_bytes() if path.is_file() else b""
    if content_digest(content) != sha256:
        raise InputError(
            f"The worker does not see this run's files in {quoted(path.parent, 200)}. Mount both "
            "folders at the same paths on every machine, and use the folder for one run at a time."
        )
    return pickle.loads(content)
