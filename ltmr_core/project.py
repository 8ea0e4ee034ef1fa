"""Read and write a project file without clustering anything."""

from dataclasses import replace
from io import BytesIO
from os import PathLike
from pathlib import PurePath

import numpy as np
from scipy import sparse

from ltmr_core.data import Data
from ltmr_core.readers.storing import from_record
from ltmr_core.readers.writing import table_bytes
from ltmr_core.study import project_file
from ltmr_core.study.project_file import Project

__all__ = ["Project", "read_project", "write_project"]

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")


class _OfStoredData(bytes):
    """A `source` that was made from the project's data, and so says nothing new."""


def read_project(source: bytes | str | PathLike[str]) -> Project:
    """The project in `source`, a path or bytes. Raises `InputError` for an unusable one."""
    project = project_file.read_project(source)
    if project.data is None:
        return project
    content = _as_file(from_record(project.data), PurePath(project.name).suffix.lower())
    return replace(project, source=_OfStoredData(content))


def write_project(project: Project, path: str | PathLike[str]) -> None:
    """Write the file whole, or else leave any earlier one as it was.

    Parameters
    ----------
    project
        If it was given a `source`, that is its data.
    path
        It replaces only a project.
    """
    if project.source and not isinstance(project.source, _OfStoredData):
        project = replace(project, data=None, preparation=None)
    project_file.write_project(project, path)


def _as_file(data: Data, suffix: str) -> bytes:
    stream = BytesIO()
    if data.album:
        return data.album.archive
    if data.pages:
        _write_pages(data, stream, is_tiff=suffix in (".tif", ".tiff"))
    elif data.sparse or data.matrix is not None:
        sparse.save_npz(stream, data.sparse.matrix if data.sparse else data.matrix)
    elif suffix == ".npy":
        np.save(stream, data.stack(list(data.numbers)))
    else:
        frame = data.written_frame()
        return table_bytes(frame, suffix if suffix in _TABLE_SUFFIXES else ".parquet")
    return stream.getvalue()


def _write_pages(data: Data, stream: BytesIO, *, is_tiff: bool) -> None:
    import tifffile

    from ltmr_core.images.painting import png_bytes

    if len(data.pages) == 1 and not is_tiff:
        stream.write(png_bytes(data.picture().pixels))
        return
    with tifffile.TiffWriter(stream) as tiff:
        for page in data.pages:
            tiff.write(page.values)
