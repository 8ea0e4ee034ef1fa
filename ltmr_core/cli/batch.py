"""`ltmr batch` and `ltmr sweep`: a result for each file in a folder, or for each setting."""

import errno
import math
import os
from argparse import Namespace
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import asdict, dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import pandas as pd

from ltmr_core.cli import FAILED
from ltmr_core.cli.console import say
from ltmr_core.cli.findings import agreement_with_labels
from ltmr_core.cli.folders import RECORD_NAME, Record, content_digest, job_key
from ltmr_core.cli.options import given, read_options
from ltmr_core.cli.sampling import data_files
from ltmr_core.cli.tables import input_file, read_study
from ltmr_core.cli.workers import Job, teller, working
from ltmr_core.clustering import Clustering
from ltmr_core.errors import InputError
from ltmr_core.features.describing import describe
from ltmr_core.files import check_output
from ltmr_core.images import labels_png, read_image
from ltmr_core.images.segmentation import segment
from ltmr_core.images.settings import IMAGE_SIMILARITIES, ImageSettings
from ltmr_core.limits import MAX_SWEEP_SETTINGS
from ltmr_core.pipeline import Analysis
from ltmr_core.readers.options import IMAGE_SUFFIXES, File, ReadOptions
from ltmr_core.readers.unpacking import load_bytes
from ltmr_core.readers.writing import table_bytes
from ltmr_core.settings import SIMILARITIES, Settings
from ltmr_core.study.study import Study, new_study
from ltmr_core.wording import count_of, quoted

_DEFAULTS = asdict(Settings())
SUMMARY_NAME = "summary.csv"
_MOST_NAME_BYTES = 255  # on the usual file systems
_BAD_NAME = (errno.ENAMETOOLONG, errno.EINVAL, errno.EILSEQ, errno.ENOENT, errno.EEXIST)
_FACTS = ("output", "clusters", "q", "rows", "unassigned", "ari", "error", "remarks")


@dataclass(frozen=True, eq=False)
class Item:
    """One result that is wanted."""

    title: str  # for progress and the list of failures
    output: str  # its path within the folder
    source: Path  # the input, which must not be written over
    about: dict[str, Any]  # the first cells of its row in the summary


class Outcome(NamedTuple):
    content: bytes  # of the output file
    facts: dict[str, Any]  # its row in summary.csv


def output_name(title: str, ending: str) -> str:
    """`title + ending`. A name that would be too long is cut, and a digest keeps it distinct."""
    folder, slash, name = title.rpartition("/")
    if len(os.fsencode(name + ending)) > _MOST_NAME_BYTES:
        ending = f"-{content_digest(os.fsencode(name))[:12]}{ending}"
        while len(os.fsencode(name + ending)) > _MOST_NAME_BYTES:
            name = name[:-1]
    return folder + slash + name + ending


class Results:
    def __init__(self, folder: Path, items: list[Item], tell: Callable[[str], None]) -> None:
        self.summary, self._record = folder / SUMMARY_NAME, Record(folder)
        if self.summary.is_file():
            check_output(self.summary, {item.source for item in items})
            if SUMMARY_NAME not in self._record and _is_summary(self.summary):
                self._record.adopt(SUMMARY_NAME)
        self._record.begin([SUMMARY_NAME, *(item.output for item in items)])
        self.items, self._tell = items, tell
        self.n_resumed = 0
        self._facts: dict[Item, dict[str, Any]] = {}

    @property
    def failures(self) -> list[tuple[str, str]]:
        errors = ((item.title, self._facts[item].get("error")) for item in self.items)
        return [(title, error) for title, error in errors if error]

    def resume(self, item: Item, key: str) -> bool:
        """Take over the item's result from an earlier run, if there is one that still holds."""
        facts = self._record.facts_if_done(item.output, key)
        if facts is not None:
            self.n_resumed += 1
            self._finish(item, facts, "already done")
        return facts is not None

    def save(self, item: Item, key: str, result: Outcome) -> None:
        facts = {"output": item.output, **result.facts}
        try:
            self._record.write(item.output, result.content, key, facts)
        except InputError as error:
            return self.fail(item, str(error))
        except OSError as error:
            if error.errno not in _BAD_NAME:  # a full disk would fail every other file too
                raise
            return self.fail(item, f"Cannot write its result: {error.strerror}. Rename the file.")
        noun = "segment" if item.output.endswith(".png") else "cluster"
        self._finish(item, facts, count_of(facts["clusters"], noun))

    def fail(self, item: Item, message: str) -> None:
        self._finish(item, {"error": message}, "failed")

    def write_summary(self) -> None:
        rows = [
            item.about | {name: self._facts[item].get(name) for name in _FACTS}
            for item in self.items
        ]
        cells = [{name: _as_cell(value) for name, value in row.items()} for row in rows]
        self._record.write(SUMMARY_NAME, table_bytes(pd.DataFrame(cells)))

    def _finish(self, item: Item, facts: dict[str, Any], outcome: str) -> None:
        self._facts[item] = facts
        self._tell(f"[{len(self._facts)}/{len(self.items)}] {item.title}: {outcome}")


def _is_summary(path: Path) -> bool:
    """Release 0.3 left the summary out of its record, so one of that time goes by its header."""
    with path.open("rb") as file:
        is_ours = file.readline(1000).endswith(f",{','.join(_FACTS)}\n".encode())
    return is_ours and path.with_name(RECORD_NAME).exists()


def _as_cell(value: object) -> str:
    """A file's name need not be valid Unicode."""
    return "" if value is None else str(value).encode(errors="backslashreplace").decode()


def run_jobs(
    arguments: Namespace, items: list[Item], plan: Callable[[Results], Iterable[Job]]
) -> int:
    tell = teller(arguments)
    with working(arguments) as workers:
        results = Results(arguments.output, items, tell)
        workers.run(plan(results))
    results.write_summary()
    failures = results.failures
    earlier = f" ({results.n_resumed:,} from an earlier run)" if results.n_resumed else ""
    tell(f"{len(items) - len(failures):,} of {len(items):,} done{earlier}. See {results.summary}")
    for title, message in failures:
        say(f"Failed: {title}: {message}")
    return FAILED if failures else 0


def table_outcome(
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
    return Outcome(table_bytes(frame), facts)


def batch(arguments: Namespace) -> int:
    options = read_options(arguments)
    items = list_files(arguments.folder, arguments.output)
    for_tables, for_images = given(arguments, Settings), given(arguments, ImageSettings)
    # One --similarity serves a mixed folder: it goes to the files that it suits.
    if arguments.similarity in IMAGE_SIMILARITIES.keys() - {"auto"}:
        del for_tables["similarity"]
    elif arguments.similarity in SIMILARITIES:
        del for_images["similarity"]
    are_images = [is_image(item.source) for item in items]
    settings = None if all(are_images) else Settings(**for_tables)
    image_settings = ImageSettings(**for_images) if any(are_images) else None
    return run_jobs(
        arguments,
        items,
        lambda results: batch_jobs(
            results, options, settings, image_settings, arguments.confidence
        ),
    )


def is_image(path: Path) -> bool:
    return path.suffix.lower() in IMAGE_SUFFIXES


def list_files(folder: Path, output: Path) -> list[Item]:
    """The data files below a folder, in order, without hidden files and earlier results."""
    if not folder.is_dir():
        raise InputError(
            f"{quoted(folder, 200)} is not a folder. For one file, use `ltmr cluster`."
        )
    if output.exists() and output.samefile(folder):
        raise InputError("The results would be mixed with the inputs. Choose another folder.")
    items = []
    for path in data_files(folder, output):
        title = path.relative_to(folder).as_posix()
        ending = ".segments.png" if is_image(path) else ".clusters.csv"
        items.append(Item(title, output_name(title, ending), path, {"file": title}))
    if not items:
        raise InputError(f"The folder {quoted(folder, 200)} has no data files. Choose another.")
    return items


def batch_jobs(
    results: Results,
    options: ReadOptions,
    settings: Settings | None,
    image_settings: ImageSettings | None,
    confidence: bool,
) -> Iterator[Job]:
    """A job for each file that is not done yet. A file is read only when its turn comes."""
    for item in results.items:
        try:
            data = load_bytes(item.source)
        except InputError as error:
            results.fail(item, str(error))
            continue
        picture = is_image(item.source)
        how = (image_settings,) if picture else (item.source.name, options, settings, confidence)
        key = job_key(content_digest(data), *how)
        if not results.resume(item, key):
            saved, failed = partial(results.save, item, key), partial(results.fail, item)
            yield Job(segment_file if picture else cluster_file, (data, *how), saved, failed)


def cluster_file(
    content: bytes, name: str, options: ReadOptions, settings: Settings, confidence: bool
) -> Outcome:
    study = new_study(File(name, content), asdict(settings), options)
    remarks = (*describe(study.whole_dataset), *study.remarks)
    return table_outcome(study, study.result.analysis.clustering, remarks, confidence)


def segment_file(content: bytes, settings: ImageSettings) -> Outcome:
    found = segment(read_image(content), settings)
    count = found.n_segments if found.ground is None else len(found.things)
    facts = {"clusters": count, "remarks": " ".join(found.remarks)}
    return Outcome(labels_png(found.labels), facts)


def sweep(arguments: Namespace) -> int:
    grid = expand_grid(given(arguments, Settings))
    study = read_study(input_file(arguments.file), arguments, asdict(grid[0]))
    return run_jobs(
        arguments,
        name_results(grid, Path(arguments.file)),
        lambda results: sweep_jobs(results, study, grid, arguments.confidence),
    )


def expand_grid(values: dict[str, list[Any]]) -> list[Settings]:
    size = math.prod(map(len, values.values()))
    if size > MAX_SWEEP_SETTINGS:
        raise InputError(
            f"The grid has {size:,} combinations, and the limit is {MAX_SWEEP_SETTINGS:,}. "
            "Give fewer values."
        )
    grid = (Settings(**dict(zip(values, row, strict=True))) for row in product(*values.values()))
    return list(dict.fromkeys(grid))


def name_results(grid: list[Settings], source: Path) -> list[Item]:
    """Each is named by what differs from the defaults, so that a wider grid reuses it."""
    items = []
    for settings in grid:
        about = asdict(settings)
        changes = [f"{name}={value}" for name, value in about.items() if value != _DEFAULTS[name]]
        title = ",".join(changes) or "default"
        items.append(Item(title, output_name(quote(title, safe="=,+"), ".csv"), source, about))
    return items


def sweep_jobs(
    results: Results, study: Study, grid: list[Settings], confidence: bool
) -> Iterator[Job]:
    """A job for each spectrum that is still needed. Each leads to a job for each rounding."""
    dataset = study.dataset
    names = dataset.names if dataset.is_graph else None
    groups: dict[Hashable, list[tuple[Item, str, Settings]]] = {}
    for item, asked in zip(results.items, grid, strict=True):
        settings = study.using(asked, is_similarity_named=True).settings
        read = study.whole_dataset
        key = job_key(read.source.digest, read.key, read.label_column, settings, confidence)
        if not results.resume(item, key):
            shared = settings.solver, settings.n_eigenvectors, *settings.graph_parameters().items()
            groups.setdefault(shared, []).append((item, key, settings))

    def save(item: Item, key: str, found: tuple[Clustering, tuple[str, ...]]) -> None:
        results.save(item, key, table_outcome(study, *found, confidence))

    def roundings(group: Hashable, analysis: Analysis) -> Iterator[Job]:
        for item, key, settings in groups[group]:
            saved, failed = partial(save, item, key), partial(results.fail, item)
            yield Job(_rounded, (analysis.using(settings),), saved, failed)

    def fail_all(group: Hashable, message: str) -> None:
        for item, _, _ in groups[group]:
            results.fail(item, message)

    for group, [(_, _, first), *_] in groups.items():
        analysis = Analysis(dataset.values, first, key=dataset.key, names=names)
        yield Job(_with_spectrum, (analysis,), partial(roundings, group), partial(fail_all, group))


def _with_spectrum(analysis: Analysis) -> Analysis:
    """It comes back from the worker with its cache."""
    _ = analysis.spectrum
    return analysis


def _rounded(analysis: Analysis) -> tuple[Clustering, tuple[str, ...]]:
    return analysis.clustering, analysis.remarks
