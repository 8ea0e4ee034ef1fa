"""`ltmr batch` and `ltmr sweep`: a result for each file in a folder, or for each setting."""

import math
import os
from argparse import Namespace
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import asdict
from functools import partial
from itertools import chain, product
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from ltmr_core.cli.console import teller
from ltmr_core.cli.fitting import agreement_with_labels, input_file, read_options, read_study
from ltmr_core.cli.folders import (
    RECORD_NAME,
    Outcome,
    Record,
    Run,
    content_digest,
    data_files,
    job_key,
)
from ltmr_core.cli.options import given
from ltmr_core.cli.workers import Job, open_workers
from ltmr_core.clustering import Clustering
from ltmr_core.errors import InputError
from ltmr_core.features.describing import describe
from ltmr_core.files import check_output, file_digest
from ltmr_core.images import labels_png, read_image
from ltmr_core.images.segmentation import segment
from ltmr_core.images.settings import IMAGE_SIMILARITIES, ImageSettings
from ltmr_core.limits import MAX_SWEEP_SETTINGS
from ltmr_core.pipeline import Analysis
from ltmr_core.readers.options import IMAGE_SUFFIXES, File, ReadOptions
from ltmr_core.readers.writing import table_bytes
from ltmr_core.settings import SIMILARITIES, Settings
from ltmr_core.study.study import Study, new_study
from ltmr_core.wording import count_of, quoted

SUMMARY_NAME = "summary.csv"
_FACTS = ("output", "clusters", "q", "rows", "unassigned", "ari", "error", "remarks")
_MOST_NAME_BYTES = 255  # on the usual file systems


def batch(arguments: Namespace) -> int:
    options, paths = read_options(arguments), _files(arguments.folder, arguments.output)
    pictures = {title for title in paths if title.lower().endswith(IMAGE_SUFFIXES)}
    for_tables, for_pictures = given(arguments, Settings), given(arguments, ImageSettings)
    # One --similarity serves a mixed folder: it goes to the files that it suits.
    if arguments.similarity in IMAGE_SIMILARITIES.keys() - {"auto"}:
        del for_tables["similarity"]
    elif arguments.similarity in SIMILARITIES:
        del for_pictures["similarity"]
    settings = Settings(**for_tables) if len(pictures) < len(paths) else None
    picture_settings = ImageSettings(**for_pictures) if pictures else None
    names = {t: _name(t, ".segments.png" if t in pictures else ".clusters.csv") for t in paths}

    def jobs(run: Run) -> Iterator[tuple[str, Job]]:
        """A file is read only when its turn comes."""
        for title, path in paths.items():
            try:
                file = File.of(path)
            except InputError as error:
                run.take(title, error)
                continue
            if title in pictures:
                job: partial[Outcome] = partial(segment_file, file, picture_settings)
            else:
                job = partial(cluster_file, file, options, settings, arguments.confidence)
            if run.needs(title, job_key(file.digest, *job.args)):
                yield title, job

    with open_workers(arguments) as workers:
        run = _begin(arguments, names, paths.values())
        for title, outcome in workers.run(jobs(run)):
            run.take(title, outcome)
    return _finish(run, {title: {"file": title} for title in paths})


def _files(folder: Path, output: Path) -> dict[str, Path]:
    if not folder.is_dir():
        raise InputError(f"{quoted(folder, 200)} is no folder. For one file, use `ltmr cluster`.")
    if output.exists() and output.samefile(folder):
        raise InputError("The results would be mixed with the inputs. Choose another folder.")
    if not (paths := data_files(folder, output)):
        raise InputError(f"The folder {quoted(folder, 200)} has no data files. Choose another.")
    return {path.relative_to(folder).as_posix(): path for path in paths}


def cluster_file(file: File, options: ReadOptions, settings: Any, confidence: bool) -> Outcome:
    study = new_study(file, asdict(settings), options)
    remarks = (*describe(study.whole_dataset), *study.remarks)
    return _table_outcome(study, study.result.analysis.clustering, remarks, confidence)


def segment_file(file: File, settings: Any) -> Outcome:
    found = segment(read_image(file.content), settings)
    count = found.n_segments if found.ground is None else len(found.things)
    facts = {"clusters": count, "remarks": " ".join(found.remarks)}
    return Outcome(labels_png(found.labels), facts, count_of(count, "segment"))


def sweep(arguments: Namespace) -> int:
    grid = _grid(given(arguments, Settings))
    study = read_study(input_file(arguments.file), arguments, list(grid.values()))
    dataset, read = study.dataset, study.whole_dataset
    used = {t: study.using(asked, is_similarity_named=True).settings for t, asked in grid.items()}
    inputs = read.source.digest, read.key, read.label_column, arguments.confidence
    names = {title: _name(quote(title, safe="=,+"), ".csv") for title in grid}

    def spectra(run: Run) -> Iterator[tuple[list[str], Job]]:
        """One for each group of settings that can share it."""
        groups: dict[Hashable, list[str]] = {}
        for title, each in used.items():
            if run.needs(title, job_key(*inputs, each)):
                shared = each.solver, each.n_eigenvectors, *each.graph_parameters().items()
                groups.setdefault(shared, []).append(title)
        nodes = dataset.names if dataset.is_graph else None
        for titles in groups.values():
            analysis = Analysis(dataset.values, used[titles[0]], key=dataset.key, names=nodes)
            yield titles, partial(_with_spectrum, analysis)

    def roundings(run: Run) -> Iterator[tuple[str, Job]]:
        for titles, analysis in workers.run(spectra(run)):
            for title in titles:
                if isinstance(analysis, InputError):
                    run.take(title, analysis)
                else:
                    yield title, partial(_rounded, analysis.using(used[title]))

    with open_workers(arguments) as workers:
        run = _begin(arguments, names, [Path(arguments.file)])
        for title, found in workers.run(roundings(run)):
            if not isinstance(found, InputError):
                found = _table_outcome(study, found[0], found[1], arguments.confidence)
            run.take(title, found)
    return _finish(run, {title: asdict(settings) for title, settings in grid.items()})


def _grid(lists: dict[str, list[list[Any]]]) -> dict[str, Settings]:
    """Each is titled by what differs from the defaults, so that a wider grid reuses its result."""
    values = {name: list(chain(*found)) for name, found in lists.items()}
    if (size := math.prod(map(len, values.values()))) > MAX_SWEEP_SETTINGS:
        raise InputError(
            f"The grid has {size:,} combinations, and the limit is {MAX_SWEEP_SETTINGS:,}. "
            "Give fewer values."
        )
    grid, usual = {}, asdict(Settings())
    for row in product(*values.values()):
        settings = Settings(**dict(zip(values, row, strict=True)))
        changes = [f"{name}={v}" for name, v in asdict(settings).items() if v != usual[name]]
        grid[",".join(changes) or "default"] = settings
    return grid


def _with_spectrum(analysis: Analysis) -> Analysis:
    """It comes back from the worker with its cache."""
    _ = analysis.spectrum
    return analysis


def _rounded(analysis: Analysis) -> tuple[Clustering, tuple[str, ...]]:
    return analysis.clustering, analysis.remarks


def _table_outcome(
    study: Study, clustering: Clustering, remarks: Iterable[str], confidence: bool
) -> Outcome:
    dataset = study.whole_dataset
    frame = dataset.with_clusters(clustering.labels, clustering.confidence if confidence else None)
    facts = {
        "clusters": clustering.n_clusters,
        "q": int(clustering.q) or None,
        "rows": len(frame),
        "unassigned": int((~dataset.usable).sum()),
        "ari": agreement_with_labels(study, clustering.labels),
        "remarks": " ".join(remarks),
    }
    return Outcome(table_bytes(frame), facts, count_of(clustering.n_clusters, "cluster"))


def _name(title: str, ending: str) -> str:
    """`title + ending`. A name that would be too long is cut, and a digest keeps it distinct."""
    folder, slash, name = title.rpartition("/")
    if len(os.fsencode(name + ending)) > _MOST_NAME_BYTES:
        ending = f"-{content_digest(os.fsencode(name))[:12]}{ending}"
        while len(os.fsencode(name + ending)) > _MOST_NAME_BYTES:
            name = name[:-1]
    return folder + slash + name + ending


def _begin(arguments: Namespace, names: dict[str, str], inputs: Iterable[Path]) -> Run:
    record, summary = Record(arguments.output), arguments.output / SUMMARY_NAME
    if summary.is_file():
        check_output(summary, inputs)
        # Release 0.3 left the summary out of its record, so one of that time goes by its header.
        has_header = summary.read_bytes().partition(b"\n")[0].endswith(",".join(_FACTS).encode())
        if (
            has_header
            and summary.with_name(RECORD_NAME).exists()
            and SUMMARY_NAME not in record.listed
        ):
            record.note(SUMMARY_NAME, "", file_digest(summary), {})
    record.begin([SUMMARY_NAME, *names.values()])
    return Run(record, names, teller(quiet=arguments.quiet))


def _finish(run: Run, about: dict[str, dict[str, Any]]) -> int:
    """Write the summary, in which `about` has the first cells of each row."""
    rows = []
    for title, output in run.outputs.items():
        error = run.failures.get(title)
        facts = {"error": error} if error else run.facts[title] | {"output": output}
        rows.append(about[title] | {name: facts.get(name) for name in _FACTS})
    cells = pd.DataFrame([{name: _as_cell(value) for name, value in row.items()} for row in rows])
    run.record.write(SUMMARY_NAME, table_bytes(cells))
    return run.finish(f"{len(rows):,}", run.record.folder / SUMMARY_NAME)


def _as_cell(value: object) -> str:
    """A file's name need not be valid Unicode."""
    return "" if value is None else str(value).encode(errors="backslashreplace").decode()
