"""From `Data` to points or a graph that is ready to cluster."""

from dataclasses import replace

import numpy as np

from ltmr_core.data import Data
from ltmr_core.data.building import digest_of, sparse_as_points, with_dense_columns
from ltmr_core.data.roles import final_roles
from ltmr_core.errors import InputError
from ltmr_core.features.dataset import Dataset
from ltmr_core.features.matrices import KIND_NAMES, as_graph, guess_kind
from ltmr_core.features.points import as_points
from ltmr_core.models.embeddings import Embeddings
from ltmr_core.readers.options import ReadOptions
from ltmr_core.readers.reading import Source, read_file

_GUESS_ALL = ReadOptions()


def read_data(source: Source, name: str = "", options: ReadOptions = _GUESS_ALL) -> Dataset:
    """Read a file, given as its path or its bytes, as points or as a graph."""
    return prepare(read_file(source, name, options), options)


@np.errstate(over="ignore", invalid="ignore")
def prepare(
    table: Data, options: ReadOptions = _GUESS_ALL, *, embeddings: Embeddings | None = None
) -> Dataset:
    """Take from a table the points, the graph or the matrix that it holds.

    Texts and pictures that are among `embeddings`, such as a project's, need no model.
    """
    notes = table.notes.continued()
    if options.kind == "points" and table.matrix is not None and not table.lists_edges:
        table = sparse_as_points(table)
    if _needs_dense_columns(table, options):
        table = with_dense_columns(table)
    kind = options.kind or guess_kind(table, options, notes)
    if options.by_meaning and kind != "points":
        raise InputError("Only texts and pictures can be embedded. Leave out --embed and --model.")
    notes.guess("kind", kind, f"read as {'a graph' if table.lists_edges else KIND_NAMES[kind]}")
    if kind == "points" and table.matrix is None:
        dataset = as_points(table, options, notes, embeddings)
    else:
        graph = as_graph(table, kind, options, notes)
        dataset = Dataset(
            table=table,
            kind=graph.kind,
            frame=graph.frame,
            values=graph.values,
            usable=np.ones(len(graph.frame), dtype=bool),
            features=graph.columns,
            columns=final_roles(table, graph.columns),
            name_column=graph.name_column,
            label_column=graph.label_column,
            bipartite_keys=graph.bipartite_keys,
        )
    choices = options.scale, options.missing, options.directed, options.bipartite
    return replace(
        dataset,
        guesses=tuple(notes.guesses),
        remarks=tuple(notes.remarks),
        alternatives=tuple(notes.alternatives),
        digest=digest_of(table.digest, kind, dataset.features, dataset.treatments, *choices),
    )


def _needs_dense_columns(table: Data, options: ReadOptions) -> bool:
    """Only counts are prepared sparse, and then as a whole."""
    if table.sparse is None:
        return False
    named = {*options.exclude, *dict(options.treat), options.label_column, options.name_column}
    is_whole = options.columns is None and named.isdisjoint(table.sparse.names)
    are_counts = options.scale in ("auto", "counts")
    return not (is_whole and are_counts and options.kind in (None, "points"))
