"""Whatever a program holds, as a file that the reader takes."""

from collections.abc import Mapping
from io import BytesIO
from os import PathLike
from os.path import abspath, isfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from PIL import Image
from scipy import sparse

from ltmr_core.errors import InputError
from ltmr_core.readers.albums import pictures_among
from ltmr_core.readers.unpacking import load_bytes
from ltmr_core.study.sources import File, array_bytes


def file_of(data: Any) -> File:
    """A path, a file's bytes, a table, texts, an array, a sparse matrix or a NetworkX graph.

    A folder of pictures becomes a zip.
    """
    if isinstance(data, File):
        return data
    if isinstance(data, str | PathLike):
        return File(Path(abspath(data)).name, load_bytes(Path(data)))  # "." has a name too
    if isinstance(data, bytes):
        return File("Your data", data, origin="memory")
    if isinstance(data, Image.Image):
        data.save(stream := BytesIO(), "TIFF" if data.mode in ("I", "F", "CMYK") else "PNG")
        return File("picture.png", stream.getvalue(), origin="memory")
    if sparse.issparse(data):
        return File("Your matrix", array_bytes(data), origin="memory")
    if hasattr(data, "adjacency") and hasattr(data, "nodes"):
        return _graph_file(data)
    if isinstance(data, list | tuple) and data and all(map(_is_picture_or_its_path, data[:20])):
        raise InputError("These are pictures. Give the path of their folder, or of a zip of them.")
    table = _as_table(data)
    if isinstance(table, np.ndarray):
        return File("Your array", array_bytes(table), origin="memory")
    return File("Your table", _parquet(table), origin="memory", frame=table.copy(deep=False))


def _is_picture_or_its_path(item: object) -> bool:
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


def _parquet(frame: pd.DataFrame) -> bytes:
    """The index is left out: it names the rows, and is no feature."""
    import pyarrow.parquet as pq

    if not frame.size:
        raise InputError("The table is empty. Give one with a row for each point.")
    names = pd.Index([str(name) for name in frame.columns])
    if names.has_duplicates:
        raise InputError(f"Two columns are called {names[names.duplicated()][0]!r}. Rename one.")
    columns = [_arrow(column) for _, column in frame.items()]
    stream = BytesIO()
    pq.write_table(pa.table(columns, names=list(names)), stream, compression="snappy")
    return stream.getvalue()


def _arrow(column: pd.Series) -> pa.Array:
    """Cells of mixed or unusual types become text, as they would in a CSV file."""
    if isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    try:
        return pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        return pa.array(column.astype("str"), from_pandas=True)


def _graph_file(graph: Any) -> File:
    """As GraphML, with the edges' weights and those attributes of the nodes that it can hold."""
    import networkx as nx

    names = {node: str(node) for node in graph}
    if len(set(names.values())) < len(names):
        raise InputError("Two nodes have names that read the same, such as 1 and '1'. Rename one.")
    plain = graph.__class__()
    for node, attributes in graph.nodes(data=True):
        simple = {str(k): v for k, v in attributes.items() if isinstance(v, str | int | float)}
        plain.add_nodes_from([(names[node], simple)])
    edges = graph.edges(data="weight", default=1)
    plain.add_weighted_edges_from((names[a], names[b], float(weight)) for a, b, weight in edges)
    stream = BytesIO()
    nx.write_graphml_xml(plain, stream, prettyprint=False)
    nodes = pd.DataFrame(
        [attributes for _, attributes in graph.nodes(data=True)], range(len(names))
    )
    nodes = nodes.drop(columns="node", errors="ignore")
    nodes.insert(0, "node", pd.Series(list(graph)))
    return File("Your graph", stream.getvalue(), origin="memory", frame=nodes)
