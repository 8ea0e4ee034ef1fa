"""One result for each file in a folder."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ltmr_core.cli.jobs.parts import data_files
from ltmr_core.cli.jobs.record import content_digest, job_key
from ltmr_core.cli.jobs.results import Item, Results, output_name
from ltmr_core.cli.jobs.tasks import cluster_file, segment_file
from ltmr_core.cli.jobs.workers import Job
from ltmr_core.errors import InputError
from ltmr_core.images.settings import ImageSettings
from ltmr_core.readers.options import IMAGE_SUFFIXES, ReadOptions
from ltmr_core.readers.unpacking import load_bytes
from ltmr_core.settings import Settings
from ltmr_core.wording import quoted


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
