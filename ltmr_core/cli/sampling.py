"""A uniform sample of all the parts of a table, in one pass.

Each row draws a random key, and the rows with the smallest keys are the sample (bottom-k sampling:
Cohen and Kaplan, 2007). A part hands back only rows whose keys are still small enough. The keys go
by the seed and the part's name, so the sample does not depend on the workers or their order.
"""

import math
import os
from argparse import Namespace
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ltmr_core.arrays import Floats
from ltmr_core.cli.console import Tell, teller
from ltmr_core.cli.folders import Record, job_key
from ltmr_core.cli.workers import Job, Workers
from ltmr_core.data import TEXT, Data
from ltmr_core.errors import InputError
from ltmr_core.limits import MAX_ROWS
from ltmr_core.readers.options import File, ReadOptions
from ltmr_core.readers.pieces import is_parquet, pieces_of
from ltmr_core.readers.reading import read_file
from ltmr_core.wording import count_of, listed

SAMPLE_NAME = ".ltmr-sample"
USUAL_SAMPLE = 100_000
_FEWEST_MEMBERS = 20  # twice a point's neighbours

Failures = dict[str, InputError]  # by the part's name


class Part(NamedTuple):
    name: str  # its path within the folder, and that of its result
    path: Path

    @property
    def stamp(self) -> tuple[int, int]:
        """Its size and time of change: a digest would need a pass over all the data."""
        if not self.path.exists():  # a broken link fails later, alone
            return 0, 0
        return self.path.stat().st_size, self.path.stat().st_mtime_ns


class Layout(NamedTuple):
    """That of the first part. The others must have its columns, and the sample is written in it."""

    part: str
    names: list[str]
    options: ReadOptions
    separator: str

    def check(self, names: Sequence[str]) -> None:
        wanted = set(map(str.casefold, self.options.columns or (*names, *self.names)))
        wanted -= set(map(str.casefold, self.options.exclude))
        for own, others, verb in ((self.names, names, "lacks"), (names, self.names, "adds")):
            if odd := [name for name in own if name not in others and name.casefold() in wanted]:
                raise InputError(
                    f"Beside {self.part}, it {verb} {listed(odd, 5)}. Give all parts the same "
                    "columns, or name those that differ with --exclude."
                )


class Drawn(NamedTuple):
    rows: pa.Table = pa.table({})
    keys: Floats = np.empty(0)  # ascending
    n_seen: int = 0

    def joined(self, other: "Drawn", size: int) -> "Drawn":
        keys = np.r_[self.keys, other.keys]
        order = np.argsort(keys)[:size]
        tables = [each.rows for each in (self, other) if each.n_seen]
        return Drawn(_joined(tables).take(order), keys[order], self.n_seen + other.n_seen)


def sample_of(
    parts: list[Part],
    arguments: Namespace,
    options: ReadOptions,
    workers: Workers,
    record: Record | None,
) -> tuple[File, Failures]:
    """It is kept with the results, so that a resumed run need not read every part again."""
    size = USUAL_SAMPLE if arguments.sample is None else arguments.sample
    if not 1 <= size <= MAX_ROWS:
        raise InputError(f"--sample must be from 1 to {MAX_ROWS:,}, but is {size:,}. Try 100000.")
    seed, tell = arguments.random_state or 0, teller(quiet=arguments.quiet)
    choices = size, options.parsing(), options.columns, options.exclude, seed
    key = job_key([(part.name, part.stamp) for part in parts], *choices)
    failures: Failures = {}
    if record and (facts := record.facts_if_done(SAMPLE_NAME, key)):
        content, n_seen = (record.folder / SAMPLE_NAME).read_bytes(), facts["rows"]
    else:
        content, n_seen, failures = draw_sample(parts, size, options, seed, workers, tell)
        if record and not failures:
            record.write(SAMPLE_NAME, content, key, {"rows": n_seen})
    some = f"only {len(parts) - len(failures):,} of the " * bool(failures)
    whole = f"{count_of(n_seen, 'row')} in {some}{count_of(len(parts), 'part')}"
    if n_seen <= size:
        tell(f"Fitting on {'the' if failures else 'all'} {whole}.")
    else:
        rarest = math.ceil(_FEWEST_MEMBERS * n_seen / size)
        tell(
            f"Fitting on a uniform sample of {size:,} of the {whole}. A cluster too rare for the "
            f"sample is missed: one of {rarest:,} rows has only about {_FEWEST_MEMBERS} in it."
        )
    stem = Path(arguments.file).resolve().name.partition(".")[0]
    suffix = ".parquet" if content.startswith(b"PAR1") else ".csv"
    return File(f"{stem}-sample{suffix}", content), failures


def draw_sample(
    parts: list[Part], size: int, options: ReadOptions, seed: int, workers: Workers, tell: Tell
) -> tuple[bytes, int, Failures]:
    """A file that reads with the parts' own options, the rows seen, and the parts left out."""
    layout, drawn, failures = _first_layout(parts, options), Drawn(), {}

    def jobs() -> Iterator[tuple[str, Job]]:
        for part in parts:
            bound = drawn.keys[-1] if len(drawn.keys) == size else 1.0
            yield part.name, partial(_sample_part, part, layout, size, seed, bound)

    for count, (name, found) in enumerate(workers.run(jobs()), 1):
        if isinstance(found, InputError):
            failures[name], text = found, f"left out. {found}"
        else:
            drawn = drawn.joined(found, size) if found.n_seen else drawn
            text = count_of(found.n_seen, "row")
        tell(f"Sampling [{count}/{len(parts)}] {name}: {text}")
    if not drawn.n_seen:
        raise InputError(f"No part could be sampled. {failures[min(failures)]}")
    names = drawn.rows.column_names
    further = sorted(set(names).difference(layout.names))
    rows = drawn.rows.select([*(name for name in layout.names if name in names), *further])
    if all(is_parquet(part.path) for part in parts):
        pq.write_table(rows, stream := BytesIO())
        return stream.getvalue(), drawn.n_seen, failures
    text = "\n" * (options.skip_rows or 0) + rows.to_pandas(ignore_metadata=True).to_csv(
        sep=layout.separator, header=layout.options.header, index=False, lineterminator="\n"
    )
    return text.encode(options.encoding or "utf-8"), drawn.n_seen, failures


def _sample_part(part: Part, layout: Layout, size: int, seed: int, bound: float) -> Drawn:
    """Runs on a worker."""
    rng, drawn = np.random.default_rng([seed, *os.fsencode(part.name)]), Drawn()
    for rows in map(_rows, pieces_of(part.path, partial(read_file, options=layout.options))):
        layout.check(rows.column_names)
        keys = rng.random(len(rows))
        kept = np.flatnonzero(keys < bound)
        drawn = drawn.joined(Drawn(rows.take(kept), keys[kept], len(rows)), size)
    return drawn


def _first_layout(parts: list[Part], options: ReadOptions) -> Layout:
    errors = []
    for part in parts:
        try:
            for piece in pieces_of(part.path, partial(read_file, options=options)):
                is_text = isinstance(piece, Data)
                pinned = replace(options, header=not is_text or piece.headers is not None)
                separator = (is_text and piece.notes.separator) or ","
                return Layout(part.name, _rows(piece).column_names, pinned, separator)
        except InputError as error:
            errors.append(f"{part.name}: {error}")
    raise InputError(errors[0] if errors else "The parts have no rows. Choose another folder.")


def _rows(piece: Data | pa.Table) -> pa.Table:
    if not isinstance(piece, Data):
        return piece
    return pa.table({name: pa.array(cells).cast(TEXT) for name, cells in piece.frame.items()})


def _joined(tables: list[pa.Table]) -> pa.Table:
    """A column that is of unlike types in two parts becomes text, as it would be in a CSV file."""
    fields: dict[str, pa.Field] = {}
    for field in (field for table in tables for field in table.schema):
        versions = [pa.schema([fields.get(field.name, field)]), pa.schema([field])]
        try:
            fields[field.name] = pa.unify_schemas(versions, promote_options="permissive").field(0)
        except pa.ArrowException:
            fields[field.name] = pa.field(field.name, TEXT)
    try:
        alike = (t.cast(pa.schema(map(fields.get, t.column_names)), safe=False) for t in tables)
        joined = pa.concat_tables(alike, promote_options="default")
        return joined.replace_schema_metadata(tables[0].schema.metadata)
    except pa.ArrowException:
        raise InputError(
            "A column holds lists in some parts and single values in others. Make them alike."
        ) from None
