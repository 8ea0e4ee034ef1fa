"""What a study starts from: a file, a sample, or points as they are."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from io import BytesIO
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from scipy import sparse

from ltmr_core import io
from ltmr_core.cache import Cache
from ltmr_core.datasets import SAMPLES, LabelledPoints
from ltmr_core.features.prepared import Prepared, SampleChoice, labelled_dataset, sample_dataset
from ltmr_core.models.embeddings import Embeddings
from ltmr_core.progress import report
from ltmr_core.readers.albums import pack

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class File:
    """Named bytes, and how to read them. Data from memory is written to bytes too, so that it is
    prepared, saved and reopened as a file is."""

    name: str
    content: bytes = field(repr=False, compare=False)
    options: io.ReadOptions = field(default_factory=io.ReadOptions)
    origin: Literal["file", "pasted", "memory"] = "file"
    frame: "pd.DataFrame | None" = field(default=None, repr=False, compare=False)  # as handed in
    digest: str = field(default="", repr=False)  # stands for `content` in comparisons
    embeddings: Embeddings | None = field(default=None, repr=False, compare=False)  # a project's

    def __post_init__(self) -> None:
        if not self.digest:
            object.__setattr__(self, "digest", hashlib.sha256(self.content).hexdigest())

    @property
    def name_to_read(self) -> str:
        """Only a real file's name says anything about its format."""
        return self.name if self.origin == "file" else ""

    def table(self, cache: Cache) -> "io.Data":
        name, options = self.name_to_read, self.options.parsing()

        def read() -> "io.Data":
            report("Reading the table")
            return io.read_file(self.content, name, options)

        return cache.get(("table", self.digest, name, options), read)

    def reread(self, **changes: Any) -> "File":
        """With other options. Choices among the columns go when the columns themselves change."""
        options = replace(self.options, **changes)
        if (options.parsing(), options.kind) != (self.options.parsing(), self.options.kind):
            unset: dict[str, Any] = dict.fromkeys(("columns", "name_column", "label_column"))
            unset["treat"] = ()
            options = replace(options, **unset | changes)
        is_same_table = options.parsing() == self.options.parsing()
        return replace(self, options=options, frame=self.frame if is_same_table else None)


Source = File | SampleChoice | Prepared


def is_picture(file: File) -> bool:
    """By its name. The Images page then goes by the content, and says if it is none."""
    from ltmr_core.readers.options import IMAGE_SUFFIXES

    is_zip = file.content.startswith(b"PK\3\4")  # as a folder becomes, whatever its name
    return PurePath(file.name).suffix.lower() in IMAGE_SUFFIXES and not is_zip


def source_of(data: Any) -> Source:
    """From anything that `cluster` takes."""
    from ltmr_core.study.in_memory import file_of

    return labelled_dataset("Sample", data) if isinstance(data, LabelledPoints) else file_of(data)


def is_picture_source(source: Source) -> bool:
    if isinstance(source, SampleChoice):
        return source.key not in SAMPLES
    return isinstance(source, File) and is_picture(source)


def album_of(files: Sequence[File]) -> File:
    """Several pictures as one source, with a row for each."""
    files = sorted(files, key=lambda file: file.name)
    content = pack(
        [file.name for file in files], lambda i: files[i].content if is_picture(files[i]) else b""
    )
    return File("Your pictures", content, origin="memory")


def dataset_of(cache: Cache, source: Source) -> Prepared:
    if isinstance(source, Prepared):
        return source
    if isinstance(source, SampleChoice):
        return cache.get(("sample", source), lambda: sample_dataset(source))

    def prepare() -> Prepared:
        prepared = io.prepare(source.table(cache), source.options, embeddings=source.embeddings)
        return replace(prepared, name=source.name)

    kept = source.embeddings and source.embeddings.digest  # a project's serve only that project
    return cache.get(
        ("dataset", source.name, source.origin, source.digest, source.options, kept), prepare
    )


def as_file(cache: Cache, source: Source) -> File:
    """A sample or a drawing becomes a table, so that no later generator can change it."""
    if isinstance(source, File):
        return source
    dataset = dataset_of(cache, source)
    if dataset.is_graph:
        kind = "distance" if "metric" in dataset.graph_settings else "similarity"
        return File(dataset.name, array_bytes(dataset.values), io.ReadOptions(kind=kind), "memory")
    options = io.ReadOptions(
        kind="points",
        scale="none",
        header=True,
        columns=dataset.features,
        label_column="" if dataset.truth is None else "label",
    )
    return File(dataset.name, io.table_bytes(dataset.frame, ".csv"), options, "pasted")


def array_bytes(array: Any) -> bytes:
    """As NumPy's .npy, or SciPy's sparse .npz."""
    stream = BytesIO()
    if sparse.issparse(array):
        sparse.save_npz(stream, sparse.csr_array(array), compressed=False)
    else:
        np.save(stream, array, allow_pickle=False)
    return stream.getvalue()
