"""The parts of one table, and a uniform sample of them all in one pass.

Each row draws a random key, and the rows with the smallest keys are the sample (bottom-k sampling:
Cohen and Kaplan, 2007). A part hands back only rows whose keys are still small enough. The keys go
by the seed and the part's name, so the sample does not depend on the workers or their order.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ltmr_core.arrays import Floats
from ltmr_core.cli.folders import Record, data_files
from ltmr_core.cli.workers import Job, Workers
from ltmr_core.data import TEXT
from ltmr_core.errors import InputError
from ltmr_core.readers.albums import pictures_among
from ltmr_core.readers.options import ReadOptions
from ltmr_core.readers.pieces import Piece, is_parquet, is_part, parquet_bytes, pieces_of
from ltmr_core.readers.reading import read_file
from ltmr_core.readers.unpacking import cell_ranger_files
from ltmr_core.wording import count_of, listed, quoted

SAMPLE_NAME = ".ltmr-sample"


class Part(NamedTuple):
    name: str  # its path within the folder, and that of its result
    path: Path
    stamp: tuple[int, int]  # size and time of change: a digest would need a pass over all the data


def holds_parts(path: Path) -> bool:
    """A folder with pictures is an album, whatever tables lie beside them.

    Cell Ranger's three files are one matrix.
    """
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
    parts = [Part(p.relative_to(folder).as_posix(), p.absolute(), _stamp(p)) for p in files]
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


def output_folder(output: Path | None) -> Path:
    if output is None or output == Path("-") or output.is_file():
        raise InputError("Each part gets a labelled copy. Give a folder for them, with -o.")
    if output.name.lower().endswith((".csv", ".tsv", ".xlsx", ".json", ".gz")):
        raise InputError(f"Here -o names a folder, but {quoted(output, 200)} looks like a file.")
    return output


def open_record(output: Path, parts: list[Part]) -> Record:
    """The folder is read as one table, so it may hold the results of these parts alone."""
    record, outputs = Record(output), [SAMPLE_NAME, *(part.name for part in parts)]
    if others := sorted(record.own.difference(outputs)):
        raise InputError(
            f"{quoted(output, 200)} holds the results of other parts ({listed(others, 3)}), and "
            "the two tables would be mixed. Choose another folder, or delete those files."
        )
    record.begin(outputs)
    return record


def _part_files(folder: Path, output: Path | None) -> list[Path]:
    """Without Spark's `_SUCCESS` and `_temporary`. To Spark too, `_year=2025` is data."""
    return [
        path
        for path in data_files(folder, output)
        if not any(name[0] == "_" and "=" not in name for name in path.relative_to(folder).parts)
    ]


def _stamp(path: Path) -> tuple[int, int]:
    """A broken link fails later, alone."""
    return (path.stat().st_size, path.stat().st_mtime_ns) if path.exists() else (0, 0)


@dataclass(frozen=True)
class Layout:
    """That of the first part. The others must have its columns, and the sample is written in it."""

    part: str
    names: tuple[str, ...]
    options: ReadOptions
    separator: str
    wanted: frozenset[str] | None  # --columns, in lower case; likewise --exclude
    unwanted: frozenset[str]

    def check(self, names: Sequence[str]) -> None:
        for own, others, verb in ((self.names, names, "lacks"), (names, self.names, "adds")):
            if odd := [name for name in own if name not in others and self._counts(name)]:
                raise InputError(
                    f"Beside {self.part}, it {verb} {listed(odd, 5)}. Give all parts the same "
                    "columns, or name those that differ with --exclude."
                )

    def _counts(self, column: str) -> bool:
        name = column.casefold()
        return name not in self.unwanted and (self.wanted is None or name in self.wanted)


class Drawn(NamedTuple):
    rows: pa.Table
    keys: Floats  # ascending
    n_seen: int


class Sample(NamedTuple):
    content: bytes  # a file that reads with the parts' own options
    n_seen: int
    left_out: dict[str, str]  # why a part could not be sampled, by its name


def draw_sample(
    parts: list[Part],
    size: int,
    options: ReadOptions,
    seed: int,
    workers: Workers,
    tell: Callable[[str], None],
) -> Sample:
    layout = _first_layout(parts, options)
    drawn: list[Drawn] = []
    failures: dict[str, str] = {}
    outcomes: list[str] = []

    def note(part: Part, outcome: str) -> None:
        outcomes.append(outcome)
        tell(f"Sampling [{len(outcomes)}/{len(parts)}] {part.name}: {outcome}")

    def succeeded(part: Part, found: Drawn | None) -> None:
        if found is not None:
            drawn[:] = [_smallest([*drawn, found], size)]
        note(part, count_of(found.n_seen if found else 0, "row"))

    def failed(part: Part, message: str) -> None:
        failures[part.name] = message
        note(part, f"left out. {message}")

    def jobs() -> Iterator[Job]:
        for part in parts:
            bound = drawn[0].keys[-1] if drawn and len(drawn[0].keys) == size else 1.0
            arguments = (part, layout, size, seed, bound)
            yield Job(sample_part, arguments, partial(succeeded, part), partial(failed, part))

    workers.run(jobs())
    if not drawn:
        raise InputError(f"No part could be sampled. {min(failures.values())}")
    rows = drawn[0].rows
    further = sorted(set(rows.column_names).difference(layout.names))
    rows = rows.select([*(name for name in layout.names if name in rows.column_names), *further])
    content = parquet_bytes(rows) if all(is_parquet(p.path) for p in parts) else _text(rows, layout)
    return Sample(content, drawn[0].n_seen, failures)


def sample_part(part: Part, layout: Layout, size: int, seed: int, bound: float) -> Drawn | None:
    """Runs on a worker. None for an empty part."""
    rng = np.random.default_rng([seed, *os.fsencode(part.name)])
    drawn: list[Drawn] = []
    for piece in pieces_of(part.path, partial(read_file, options=layout.options)):
        rows = _rows(piece)
        layout.check(rows.column_names)
        keys = rng.random(len(rows))
        kept = np.flatnonzero(keys < bound)
        found = Drawn(rows.take(kept), keys[kept], len(rows))
        drawn = [_smallest([*drawn, found], size)]
    return drawn[0] if drawn else None


def _first_layout(parts: list[Part], options: ReadOptions) -> Layout:
    errors = []
    wanted = None if options.columns is None else frozenset(map(str.casefold, options.columns))
    unwanted = frozenset(map(str.casefold, options.exclude))
    for part in parts:
        try:
            for piece in pieces_of(part.path, partial(read_file, options=options.parsing())):
                table, names = piece.table, tuple(_rows(piece).column_names)
                pinned = replace(options.parsing(), header=table.headers is not None)
                return Layout(
                    part.name, names, pinned, table.notes.separator or ",", wanted, unwanted
                )
        except InputError as error:
            errors.append(f"{part.name}: {error}")
    raise InputError(errors[0] if errors else "The parts have no rows. Choose another folder.")


def _rows(piece: Piece) -> pa.Table:
    if piece.stored is not None:
        return piece.stored
    frame = piece.table.frame
    return pa.table({name: pa.array(cells).cast(TEXT) for name, cells in frame.items()})


def _smallest(drawn: list[Drawn], size: int) -> Drawn:
    keys = np.concatenate([each.keys for each in drawn])
    order = np.argsort(keys)[:size]
    rows = _joined([each.rows for each in drawn]).take(order)
    return Drawn(rows, keys[order], sum(each.n_seen for each in drawn))


def _joined(tables: list[pa.Table]) -> pa.Table:
    """A column that is of unlike types in two parts becomes text, as it would be in a CSV file."""
    versions: dict[str, list[pa.Schema]] = {}
    for field in (field for table in tables for field in table.schema):
        versions.setdefault(field.name, []).append(pa.schema([field]))
    fields = {}
    for name, schemas in versions.items():
        try:
            fields[name] = pa.unify_schemas(schemas, promote_options="permissive").field(0)
        except pa.ArrowException:
            fields[name] = pa.field(name, TEXT)
    try:
        alike = (
            table.cast(pa.schema(map(fields.get, table.column_names)), safe=False)
            for table in tables
        )
        joined = pa.concat_tables(alike, promote_options="default")
        return joined.replace_schema_metadata(tables[0].schema.metadata)
    except pa.ArrowException:
        raise InputError(
            "A column holds lists in some parts and single values in others. Make them alike."
        ) from None


def _text(rows: pa.Table, layout: Layout) -> bytes:
    options = layout.options
    text = rows.to_pandas(ignore_metadata=True).to_csv(
        sep=layout.separator,
        header=bool(options.header),
        index=False,
        lineterminator="\n",
    )
    return ("\n" * (options.skip_rows or 0) + text).encode(options.encoding or "utf-8")
