"""`ltmr cluster` and `ltmr assign` on a folder of parts, which the workers read and write."""

import pickle
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ltmr_core.arrays import digest
from ltmr_core.cli.console import say, showing_stages, teller
from ltmr_core.cli.fitting import describe_shares, fit_and_save, read_options, read_study
from ltmr_core.cli.folders import Draft, Outcome, Record, Run, content_digest, data_files, job_key
from ltmr_core.cli.outputs import STANDARD_OUTPUT, check_outputs
from ltmr_core.cli.sampling import SAMPLE_NAME, Part, sample_of
from ltmr_core.cli.workers import Workers, open_workers
from ltmr_core.data import Data
from ltmr_core.data.frames import from_table
from ltmr_core.errors import InputError
from ltmr_core.features.new_rows import read_new_rows
from ltmr_core.features.origin import earlier_names
from ltmr_core.files import DRAFTS, draft_for, file_digest, write_whole
from ltmr_core.readers.albums import pictures_among
from ltmr_core.readers.pieces import is_parquet, is_part, pieces_of
from ltmr_core.readers.unpacking import cell_ranger_files
from ltmr_core.readers.writing import output_format, table_pieces
from ltmr_core.study.assigning import Assignment, RowLabeller
from ltmr_core.study.labelled_rows import added_columns, assigned_cells, cluster_sizes
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of, listed, quoted

_MODEL_NAME = ".ltmr-labeller"
_MOST_REMARKS = 3


def cluster_parts(arguments: Namespace) -> int:
    for flag in ("confidence", "alternatives", "transpose"):
        if getattr(arguments, flag):
            raise InputError(f"--{flag} needs all the rows at once. Leave it out for parts.")
    parts = list_parts(Path(arguments.file), arguments.output)
    check_outputs(arguments, [part.path for part in parts])
    record = None if arguments.describe else _open_record(arguments.output, parts)
    with open_workers(arguments) as workers:
        sample, left_out = sample_of(parts, arguments, read_options(arguments), workers, record)
        study = read_study(sample, arguments)
        if record is None:
            return 0
        study = fit_and_save(_of_rows(study), arguments)
        return _label(arguments, study, parts, left_out, record, workers)


def assign_parts(arguments: Namespace, study: Study) -> int:
    study, parts = _of_rows(study), list_parts(Path(arguments.file), arguments.output)
    record = _open_record(arguments.output, parts)
    with open_workers(arguments) as workers:
        return _label(arguments, study, parts, {}, record, workers)


def holds_parts(path: Path) -> bool:
    """Not so an album, whatever tables lie beside its pictures, nor Cell Ranger's three files."""
    files = _part_files(path, None) if path.is_dir() else []
    names = [file.name for file in files]
    return any(map(is_part, files)) and not (pictures_among(names) or cell_ranger_files(names))


def list_parts(source: Path, output: Path | None) -> list[Part]:
    """The files below a folder, in order, or else the one file that is named."""
    if not source.exists():
        raise InputError(f"There is no folder or file {quoted(source, 200)}. Check its name.")
    folder = source if source.is_dir() else source.parent
    if output is not None and output.exists() and output.samefile(folder):
        raise InputError("The labelled parts would replace the inputs. Choose another folder.")
    files = _part_files(source, output) if source.is_dir() else [source]
    parts = [Part(path.relative_to(folder).as_posix(), path.absolute()) for path in files]
    others = [part.name for part in parts if not is_part(part.path)]
    if len(others) == len(parts):
        raise InputError(
            f"{quoted(source, 200)} has no parts. Give a folder of .parquet, .csv or .tsv files."
        )
    if others:
        raise InputError(
            f"A part must be Parquet, CSV or TSV, but the folder also holds {listed(others, 4)}. "
            "Convert what has rows of the table, and move the rest away."
        )
    return parts


def _part_files(folder: Path, output: Path | None) -> list[Path]:
    """Without Spark's `_SUCCESS` and `_temporary`. To Spark too, `_year=2025` is data."""
    return [
        path
        for path in data_files(folder, output)
        if not any(name[0] == "_" and "=" not in name for name in path.relative_to(folder).parts)
    ]


def _open_record(output: Path, parts: list[Part]) -> Record:
    """The folder is read as one table, so it may hold the results of these parts alone."""
    if output in STANDARD_OUTPUT or output.is_file():
        raise InputError("Each part gets a labelled copy. Give a folder for them, with -o.")
    if output.name.lower().endswith((".csv", ".tsv", ".xlsx", ".json", ".gz")):
        raise InputError(f"Here -o names a folder, but {quoted(output, 200)} looks like a file.")
    record, outputs = Record(output), [SAMPLE_NAME, *(part.name for part in parts)]
    if others := sorted(name for name in record.listed - set(outputs) if (output / name).exists()):
        raise InputError(
            f"{quoted(output, 200)} holds the results of other parts ({listed(others, 3)}), and "
            "the two tables would be mixed. Choose another folder, or delete those files."
        )
    record.begin(outputs)
    return record


def _of_rows(study: Study) -> Study:
    if study.whole_dataset.is_graph:
        raise InputError(
            "Only a table of points can be labelled part by part, and this is a graph or a matrix. "
            "Give it as one file, or add --kind points if each row is a point."
        )
    return study


def _label(
    arguments: Namespace,
    study: Study,
    parts: list[Part],
    left_out: dict[str, InputError],  # the parts that could not be sampled
    record: Record,
    workers: Workers,
) -> int:
    with showing_stages(quiet=arguments.quiet):
        model = study.labeller, study.result.names
    choices = study.options, study.settings, study.sets_outliers_aside
    fitted = job_key(study.data.digest, choices, digest(study.labels), study.result.names)
    run = Run(record, {part.name: part.name for part in parts}, teller(quiet=arguments.quiet))
    waiting = [part for part in parts if run.needs(part.name, job_key(fitted, part.stamp))]
    for part in waiting:
        record.discard(part.name)  # or a failure would leave it among the results of this run
    for name, error in left_out.items():
        run.take(name, error)
    with _handed_out(model, output := record.folder.absolute()) as sha256:
        readable = (part for part in waiting if part.name not in left_out)
        jobs = ((part.name, partial(label_part, part, output, sha256)) for part in readable)
        for name, outcome in workers.run(jobs):
            run.take(name, outcome)
    if not arguments.quiet:
        _describe(study, dict(sorted(run.facts.items())))
    return run.finish(count_of(len(parts), "part"), record.folder)


def _describe(study: Study, facts: dict[str, Any]) -> None:
    remarks = [f"{name}: {remark}" for name, each in facts.items() for remark in each["remarks"]]
    for remark in remarks[:_MOST_REMARKS]:
        say(f"Note: {remark}")
    if len(remarks) > _MOST_REMARKS:
        say(f"... and {count_of(len(remarks) - _MOST_REMARKS, 'more note')}.")
    sizes = np.sum([each["sizes"] for each in facts.values()], axis=0)
    if n_rows := int(sizes.sum()):
        describe_shares(study, sizes)
        n_unlike = sum(each["n_unlike"] for each in facts.values())
        say(
            f"{n_unlike:,} of {count_of(n_rows, 'row')} ({n_unlike / n_rows:.2%}) are unlike the "
            "fitted sample: their outlier_score is above 1. Look among them for a missed cluster."
        )


def label_part(part: Part, output: Path, sha256: str) -> Outcome:
    """Runs on a worker. An empty part has no result."""
    labeller, names = _taken_in(output, sha256)
    sizes, n_unlike = np.zeros(len(names) + 1, int), []  # last, of the rows that have no cluster
    remarks: list[str] = []

    def labelled() -> Iterator[Any]:
        read = partial(read_new_rows, name="", preparation=labeller.preparation)
        for piece in pieces_of(part.path, read):
            is_text = isinstance(piece, Data)
            new = labeller.assign_table(piece if is_text else from_table(piece))
            start = f"Counting from row {sizes.sum() + 1:,}: " if sizes.any() else ""
            remarks.extend(start + remark for remark in new.reading_remarks)
            sizes[:] += cluster_sizes(new.labels, len(names))
            n_unlike.append(int(new.is_outlier.sum()))
            yield assigned_cells(new, names) if is_text else _widened(piece, new, names)

    tables, target, draft = labelled(), output / part.name, None
    if (first := next(tables, None)) is not None:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft_for(target) as file:
            if is_parquet(part.path):
                with pq.ParquetWriter(file, first.schema) as writer:
                    for table in chain([first], tables):
                        writer.write_table(table)
            else:
                file.writelines(table_pieces(chain([first], tables), output_format(target)))
        draft = Draft(Path(file.name), file_digest(Path(file.name)))
    facts = {"sizes": sizes.tolist(), "n_unlike": sum(n_unlike), "remarks": remarks[:_MOST_REMARKS]}
    return Outcome(draft, facts, count_of(int(sizes.sum()), "row"))


def _widened(stored: pa.Table, new: Assignment, names: Sequence[str]) -> pa.Table:
    """The part's own columns keep their types, so that all the results have one schema."""
    added = added_columns(new, names)
    renamed = earlier_names(stored.column_names, added)
    table = stored.rename_columns(renamed) if renamed else stored
    for name, values in added.items():
        table = table.append_column(name, pa.array(values, from_pandas=True))
    return table


@contextmanager
def _handed_out(model: object, output: Path) -> Iterator[str]:
    """Through the folder, once: sent with every job, it would outweigh small parts."""
    write_whole(output / _MODEL_NAME, content := pickle.dumps(model))
    try:
        yield content_digest(content)
    finally:
        for path in (output / _MODEL_NAME, *output.rglob(DRAFTS)):  # killed workers leave drafts
            path.unlink(missing_ok=True)


@lru_cache(maxsize=1)
def _taken_in(output: Path, sha256: str) -> tuple[RowLabeller, list[str]]:
    """The digest comes with the job, so nothing but this run's own pickle is ever loaded."""
    content = path.read_bytes() if (path := output / _MODEL_NAME).is_file() else b""
    if content_digest(content) != sha256:
        raise InputError(
            f"The worker does not see this run's files in {quoted(output, 200)}. Mount both "
            "folders at the same paths on every machine, and use the folder for one run at a time."
        )
    return pickle.loads(content)
