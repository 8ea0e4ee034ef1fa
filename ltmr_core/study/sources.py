"""What a study starts from, and the two steps from there: to `Data`, and to prepared numbers."""

from dataclasses import dataclass, replace
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from ltmr_core.cache import Cache
from ltmr_core.datasets import SAMPLES, LabelledPoints
from ltmr_core.errors import InputError
from ltmr_core.features.prepared import Prepared, SampleChoice, labelled_dataset, sample_dataset
from ltmr_core.progress import report
from ltmr_core.readers.options import File, ReadOptions, is_picture

if TYPE_CHECKING:  # a sample, as on the app's first screen, needs neither pandas nor the readers
    from ltmr_core.data import Data
    from ltmr_core.features.preparation import Preparation

# A file can be parsed again under other options. Samples and `Prepared` are clustered as they are.
Source: TypeAlias = "File | Data | SampleChoice | Prepared"
Origin = Literal["file", "pasted", "memory"]

_STAND_IN_NAMES = ("Your data", "Your pictures", "Standard input")


class Pasted(File):
    """Text that was typed or pasted, so that there is no file for a script to name."""


@dataclass(frozen=True, eq=False)
class Stored:
    """What a project holds beside its data. Under the same options, nothing is fitted again."""

    options: ReadOptions
    preparation: "Preparation"
    origin: Origin


def source_of(given: Any) -> Source:
    """From anything that `cluster` takes."""
    if isinstance(given, LabelledPoints):
        return labelled_dataset("Sample", given)
    return file_or_data(given)


def file_or_data(given: Any) -> "File | Data":
    from ltmr_core.readers.reading import as_data

    if isinstance(given, str | PathLike):
        return File.of(given)
    if isinstance(given, bytes):
        return File(_STAND_IN_NAMES[0], given)
    return given if isinstance(given, File) else as_data(given)


def origin_of(source: Source) -> Origin:
    is_drawn = isinstance(source, Prepared) and source.is_generated and not source.is_graph
    if is_drawn or isinstance(source, Pasted):
        return "pasted"
    return "file" if isinstance(source, File) and source.name not in _STAND_IN_NAMES else "memory"


def is_picture_source(source: Source) -> bool:
    if isinstance(source, SampleChoice):
        return source.key not in SAMPLES
    if isinstance(source, File):
        return is_picture(source)
    return source.kind == "picture"


def data_of(cache: Cache, source: "File | Data", options: ReadOptions) -> "Data":
    from ltmr_core.readers.reading import as_data

    if not (isinstance(source, File) or options.transpose):
        return source

    def read() -> "Data":
        report("Reading the data")
        return as_data(source, options.parsing())

    return cache.get(("data", source.name, source.digest, options.parsing()), read)


def dataset_of(
    cache: Cache, source: Source, options: ReadOptions | None = None, stored: Stored | None = None
) -> Prepared:
    if isinstance(source, Prepared):
        return source
    if isinstance(source, SampleChoice):
        return cache.get(("sample", source), lambda: sample_dataset(source))
    from ltmr_core.features.preparation import prepare, restore

    wanted = options or ReadOptions()

    def prepared() -> Prepared:
        data = data_of(cache, source, wanted)
        if stored and stored.options == wanted:
            return restore(data, stored.preparation)
        return prepare(data, wanted, embeddings=stored.preparation.embeddings if stored else None)

    # `stored` is part of the key, so that what one project holds serves only that project.
    return cache.get(("dataset", source.name, source.digest, wanted, stored), prepared)


def other_options(options: ReadOptions, stored: Stored | None, /, **changes: Any) -> ReadOptions:
    """Choices among the columns go when the columns themselves change."""
    new = replace(options, **changes)
    if stored and replace(new, transpose=stored.options.transpose and new.transpose).parsing() != (
        stored.options.parsing()
    ):
        raise InputError(
            "A project holds the table as it was read, and not its file. "
            "Open that file to read it in another way."
        )
    if (new.parsing(), new.kind) == (options.parsing(), options.kind):
        return new
    chosen = ("columns", "name_column", "label_column", "outcome", "treat", "weights")
    return replace(new, **{name: getattr(ReadOptions, name) for name in chosen} | changes)
