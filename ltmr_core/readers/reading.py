"""The one way in: a file, or whatever a program holds, as `Data`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from os.path import isfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from PIL import Image
from scipy import sparse

from ltmr_core.data import Data, Notes, building
from ltmr_core.data.building import digest_of, transposed, understood
from ltmr_core.data.frames import from_frame
from ltmr_core.errors import InputError
from ltmr_core.readers.albums import pack, pictures_among
from ltmr_core.readers.detecting import read_cells
from ltmr_core.readers.options import File, ReadOptions, is_picture
from ltmr_core.readers.pictures import FilePages
from ltmr_core.readers.unpacking import load_bytes

Source = bytes | str | PathLike[str]

_GUESS_ALL = ReadOptions()


def album_of(files: Sequence[File]) -> File:
    """Several pictures as one table, with a row for each."""
    files = sorted(files, key=lambda file: file.name)
    content = pack(
        [file.name for file in files], lambda i: files[i].content if is_picture(files[i]) else b""
    )
    return File("Your pictures", content)


def as_data(source: Any, options: ReadOptions = _GUESS_ALL) -> Data:
    """A path, bytes or `File`; a table, array, list of texts, NetworkX graph or Pillow image."""
    if isinstance(source, str | PathLike):
        source = File.of(source)
    if isinstance(source, bytes):
        return read_file(source, "", options)
    if isinstance(source, File):
        if is_picture(source):
            return read_pictures([source])
        return read_file(source.content, source.name, options)
    data = source if isinstance(source, Data) else _from_memory(source)
    if not options.transpose or _is_turned(data.notes):
        return data
    notes = data.notes.continued()
    turned = understood(transposed(data, None, notes), notes)
    return replace(turned, name=data.name, digest=digest_of(data.digest, "transposed"))


def read_file(source: Source, name: str = "", options: ReadOptions = _GUESS_ALL) -> Data:
    """A table or a graph. The content decides the format."""
    if not isinstance(source, bytes):
        path = Path(source)
        source, name = load_bytes(path), name or path.name
    data = read_cells(source, name, options)
    if options.transpose and not _is_turned(notes := data.notes):
        data = replace(transposed(data, options.decimal, notes), notes=notes)
    digest = digest_of(File(name, source).digest, name, options.parsing().changed())
    return replace(understood(data, data.notes, options.decimal), name=name, digest=digest)


def read_pictures(files: Sequence[File]) -> Data:
    """All pages of one file, or the first page of each of several."""
    each = [FilePages(file.content) for file in files]
    pages = each[0] if len(each) == 1 and len(each[0]) else tuple(found[0] for found in each)
    name = files[0].name if len(files) == 1 else f"{len(files)} pictures"
    return Data(None, [], pages=pages, name=name, digest=digest_of([f.digest for f in files]))


def _is_turned(notes: Notes) -> bool:
    return any(guess.option == "transpose" for guess in notes.guesses)


def _from_memory(source: Any) -> Data:
    if isinstance(source, Image.Image):
        return replace(building.from_pictures([source]), name="Your picture")
    if sparse.issparse(source):
        return replace(building.from_points(source), name="Your matrix")
    if hasattr(source, "adjacency") and hasattr(source, "nodes"):
        return replace(building.from_graph(source), name="Your graph")
    if isinstance(source, list | tuple) and source and all(map(_is_picture_or_path, source[:20])):
        raise InputError("These are pictures. Give the path of their folder, or of a zip of them.")
    table = _as_table(source)
    if isinstance(table, np.ndarray):
        return replace(building.from_points(table), name="Your array")
    return replace(from_frame(table), name="Your table")


def _is_picture_or_path(item: object) -> bool:
    """Or else a list of paths would be clustered as texts."""
    if isinstance(item, str | PathLike):
        return isfile(item) and bool(pictures_among([str(item)]))
    return isinstance(item, Image.Image)


def _as_table(data: Any) -> pd.DataFrame | np.ndarray:
    """An array if it holds nothing but numbers and has no names."""
    if hasattr(data, "to_pandas"):  # Arrow and Polars
        data = data.to_pandas()
    if isinstance(data, pd.DataFrame):
        return data
    try:
        if isinstance(data, Mapping):
            return pd.DataFrame(data)
        if isinstance(data, pd.Series):
            name = "value" if data.dtype.kind in "biuf" else "text"
            return data.to_frame(name if data.name is None else data.name)
        if isinstance(data, list | tuple) and all(isinstance(item, str) for item in data[:1]):
            return pd.DataFrame({"text": data})
        array = np.asarray(data)
        if array.ndim and array.dtype.kind in "biuf":
            return array
        is_texts = array.ndim == 1 and any(isinstance(item, str) for item in array)
        return pd.DataFrame({"text": array} if is_texts else data).infer_objects()
    except (TypeError, ValueError):
        raise InputError(
            f"This {type(data).__name__} is not a table. Give a DataFrame, an array whose rows are "
            "equally long, a sparse matrix, a NetworkX graph, a list of texts, or a file's path."
        ) from None
