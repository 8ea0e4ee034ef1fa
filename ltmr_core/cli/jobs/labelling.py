"""Label every part. The workers read and write the parts themselves, and send back only counts."""

import pickle
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path
from typing import BinaryIO, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ltmr_core.cli.jobs.parts import Part
from ltmr_core.cli.jobs.record import Record, content_digest, job_key
from ltmr_core.cli.jobs.workers import Job, Workers
from ltmr_core.errors import InputError
from ltmr_core.features.new_rows import read_new_rows
from ltmr_core.files import DRAFTS, file_digest, write_draft, write_whole
from ltmr_core.readers.pieces import is_parquet, pieces_of
from ltmr_core.readers.writing import output_format, pieces_of_frames
from ltmr_core.study.assigning import Assignment, RowLabeller
from ltmr_core.study.data import digest
from ltmr_core.study.labelled_rows import (
    added_columns,
    assigned_cells,
    cluster_sizes,
    earlier_names,
)
from ltmr_core.study.sources import as_file
from ltmr_core.study.study import Study
from ltmr_core.wording import counted, quoted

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
    names, file = study.result.names, as_file(study.cache, study.source)
    choices = file.options, study.settings, study.sets_outliers_aside
    fitted = job_key(file.digest, choices, digest(study.labels), names)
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
        note(part, counted(sum(tallies[part.name].sizes), "row"))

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
