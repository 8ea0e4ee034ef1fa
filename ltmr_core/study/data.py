"""Data to cluster, with all that is known about it."""

import hashlib
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ltmr_core.arrays import Floats, Ints
from ltmr_core.datasets import DEFAULT_SAMPLE, SAMPLES, LabelledPoints, load_sample
from ltmr_core.errors import InputError

if TYPE_CHECKING:
    from ltmr_core.features.dataset import Dataset
    from ltmr_core.readers.options import ReadOptions


@dataclass(frozen=True)
class SampleChoice:
    """The arguments of `load_sample`. None means the sample's own default."""

    key: str = DEFAULT_SAMPLE
    n_points: int | None = None
    noise: float | None = None
    seed: int = 0


@dataclass(frozen=True, eq=False)
class Reading:
    """How a user's table was read."""

    result: "Dataset"
    options: "ReadOptions"


class Column(NamedTuple):
    """One of the user's columns, in their units, with an entry for each point."""

    name: str
    role: str  # "number", "category", "text" or "vector"
    values: NDArray[Any]
    is_used: bool = True  # for the clustering


@dataclass(frozen=True, eq=False)
class ExploredData:
    name: str  # may be a user's text
    data: Any  # points (n_points, n_features), or a square matrix
    feature_names: tuple[str, ...] = ()
    truth: NDArray[Any] | None = None  # (n_points,), numbers or text
    names: NDArray[Any] | None = None  # (n_points,)
    graph_settings: Mapping[str, str] = field(default_factory=dict)  # what a matrix demands
    sample: SampleChoice | None = None
    reading: Reading | None = None  # of all the rows, also those that are set aside
    hidden: frozenset[str] = frozenset()  # the columns that may describe nothing
    # Once rows are set aside: the data with them, and which of its points are left.
    whole: "ExploredData | None" = None
    points_of_whole: Ints | None = None

    def without(self, rows: Ints) -> "ExploredData":
        """The same data, in which these rows of the table, from 0, are no points."""
        kept = np.flatnonzero(~np.isin(self.row_numbers - 1, rows))
        if len(kept) == self.n_points:
            return self
        if not len(kept):
            raise InputError("That would set every row aside. Leave some to cluster.")
        return replace(
            self,
            data=self.data[kept][:, kept] if self.is_graph else self.data[kept],
            truth=None if self.truth is None else self.truth[kept],
            names=None if self.names is None else self.names[kept],
            whole=self,
            points_of_whole=kept,
        )

    def hiding(self, names: Iterable[str]) -> "ExploredData":
        """The same data, in which these columns give no description, name or true label."""
        hidden, read = self.hidden.union(names), self.reading and self.reading.result
        return replace(
            self,
            hidden=hidden,
            names=None if read and read.name_column in hidden else self.names,
            truth=None if (read.label_column if read else "label") in hidden else self.truth,
        )

    def of_points(self, values: Any) -> Any:
        """From an entry for each row that the reader could use to one for each point."""
        return values if self.whole is None else values[self.points_of_whole]

    @property
    def n_points(self) -> int:
        return int(self.data.shape[0])

    @property
    def is_graph(self) -> bool:
        """Whether `data` holds similarities or distances rather than coordinates."""
        return bool(self.graph_settings)

    @property
    def unclipped(self) -> Any:
        """`data` with its wild cells as they came."""
        values = None if self.reading is None else self.reading.result.unclipped
        return self.data if values is None else self.of_points(values)

    @property
    def column_names(self) -> tuple[str, ...]:
        return self.feature_names or tuple(f"x{i + 1}" for i in range(self.data.shape[1]))

    @cached_property
    def row_numbers(self) -> Ints:
        """Each point's row in its table, from 1. Rows with missing values are no points."""
        if self.whole is not None:
            return self.of_points(self.whole.row_numbers)
        if self.reading is None:
            return np.arange(1, self.n_points + 1)
        return np.flatnonzero(self.reading.result.usable) + 1

    @property
    def n_rows(self) -> int:
        if self.whole is not None:
            return self.whole.n_rows
        return self.n_points if self.reading is None else len(self.reading.result.usable)

    @property
    def noun(self) -> str:
        return "node" if self.is_graph else "point"

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        """Those that may describe the clusters."""
        return tuple(column for column in self.all_columns if column.name not in self.hidden)

    @cached_property
    def all_columns(self) -> tuple[Column, ...]:
        if self.whole is not None:
            columns = self.whole.all_columns
            return tuple(c._replace(values=self.of_points(c.values)) for c in columns)
        if self.reading is not None:
            variables = self.reading.result.variables
            return tuple(Column(v.name, v.role, v.values, v.is_used) for v in variables)
        numbers = () if self.is_graph else zip(self.column_names, self.data.T, strict=True)
        truth = [] if self.truth is None else [self.truth.astype(str).astype(object)]
        return (
            *(Column(name, "number", values) for name, values in numbers),
            *(Column("label", "category", values, is_used=False) for values in truth),
        )

    @cached_property
    def identity(self) -> Hashable:
        """The same for as long as the rows are: through other features, scaling or noise."""
        if self.whole is not None:
            return self.whole.identity
        if self.reading is not None:
            return self.reading.result.table.digest, self.is_graph, self.n_rows
        if self.sample is not None:
            return self.sample.key, self.n_points, self.sample.seed
        return self.key

    @cached_property
    def truth_codes(self) -> Ints | None:
        """The true labels as 0, 1, 2, …, which are far quicker to score than text."""
        return None if self.truth is None else np.unique(self.truth, return_inverse=True)[1]

    @cached_property
    def spreads(self) -> Floats:
        """Each column's standard deviation."""
        return np.std(self.data, axis=0)

    def point_name(self, row: int) -> str:
        return f"Row {self.row_numbers[row]:,}" if self.names is None else str(self.names[row])

    @cached_property
    def unclipped_key(self) -> str:
        return self.key if self.unclipped is self.data else digest(self.unclipped)

    @cached_property
    def key(self) -> str:
        """A digest of every number in `data`, for caches."""
        if sparse.issparse(self.data):
            matrix = sparse.csr_array(self.data)
            return digest(matrix.data, matrix.indices, matrix.indptr)
        return digest(self.data)


def parts_of(vector: Column) -> list[Column]:
    return [
        Column(f"{vector.name} [{number}]", "number", values, vector.is_used)
        for number, values in enumerate(vector.values.T, start=1)
    ]


def digest(*arrays: NDArray[Any]) -> str:
    """Tells numeric arrays apart by shape, type and whole content."""
    hasher = hashlib.sha256()
    for array in arrays:
        hasher.update(f"{array.shape}{array.dtype}".encode())
        hasher.update(np.ascontiguousarray(array).data)
    return hasher.hexdigest()


def sample_dataset(choice: SampleChoice) -> ExploredData:
    sample = load_sample(choice.key, choice.n_points, noise=choice.noise, seed=choice.seed)
    return replace(labelled_dataset(SAMPLES[choice.key].title, sample), sample=choice)


def labelled_dataset(name: str, sample: LabelledPoints) -> ExploredData:
    classes = sample.class_names
    truth = sample.labels if classes is None else np.asarray(classes)[sample.labels]
    return ExploredData(name, sample.points, tuple(sample.feature_names), truth)


def table_dataset(name: str, reading: Reading) -> ExploredData:
    table = reading.result
    return ExploredData(
        name,
        table.values,
        tuple(table.features),
        table.true_labels,
        table.names,
        table.graph_settings,
        reading=reading,
    ).hiding(_excluded(reading))


def _excluded(reading: Reading) -> set[str]:
    """What the user left out by name, unless they also chose it to name or label the rows."""
    from ltmr_core.features.selection import asked_treatments
    from ltmr_core.features.vectors import vector_names

    read, options = reading.result, reading.options
    if read.frame is not read.table.frame or not (options.exclude or options.treat):
        return set()
    off = {name for name, how in asked_treatments(read.table, options).items() if how == "off"}
    off |= {name for name, parts in vector_names(read.table).items() if off.intersection(parts)}
    chosen = {read.table.find(name) for name in (options.name_column, options.label_column) if name}
    return off - chosen
