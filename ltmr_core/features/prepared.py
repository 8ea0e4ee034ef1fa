"""The numbers that a preparation gives for some rows, with all that is known about those rows."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ltmr_core.arrays import Bools, Floats, Ints, digest
from ltmr_core.datasets import DEFAULT_SAMPLE, SAMPLES, LabelledPoints, load_sample
from ltmr_core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from ltmr_core.data import Album, Alternative, Data, NamedMatrix, Treatment
    from ltmr_core.features.origin import Origin
    from ltmr_core.features.preparation import Preparation
    from ltmr_core.readers.options import ReadOptions


@dataclass(frozen=True)
class SampleChoice:
    """The arguments of `load_sample`. None means the sample's own default."""

    key: str = DEFAULT_SAMPLE
    n_points: int | None = None
    noise: float | None = None
    seed: int = 0


class Variable(NamedTuple):
    """One of the user's columns, in their units, with an entry for each point."""

    name: str
    role: str  # "number", "category", "text" or "vector"
    values: NDArray[Any]  # floats with NaN for a gap, or text with ""; a vector has a row of floats
    is_used: bool = True  # whether the clusters were found from it
    content_of: Callable[[Any], list[str]] = list  # texts without what was no part of that


def parts_of(vector: Variable) -> list[Variable]:
    return [
        Variable(f"{vector.name} [{number}]", "number", values, vector.is_used)
        for number, values in enumerate(vector.values.T, start=1)
    ]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Prepared:
    """Data that is ready to cluster. A point is a row, or a graph's node, that takes part."""

    name: str  # may be a user's text
    kind: str  # points, or one of the kinds of graph
    read: "Origin | None" = None  # None for a sample or a drawing
    usable: Bools  # the rows of `frame` that are points
    values: Any  # (n_points, n_features), or a square matrix that may be sparse
    unclipped: Any  # `values` with its wild cells as they came, for outlier scores
    features: tuple[str, ...] = ()  # the columns of `values`, or those that a graph came from
    names: NDArray[Any] | None = None  # (n_points,)
    truth: NDArray[Any] | None = None  # (n_points,), numbers or text
    name_column: str | None = None
    label_column: str | None = None
    remarks: tuple[str, ...] = ()
    hidden: frozenset[str] = frozenset()  # the columns that may describe nothing
    sample: SampleChoice | None = None
    whole: "Prepared | None" = None  # once rows are set aside: the same with them

    @classmethod
    def of(
        cls,
        name: str,
        values: Any,
        features: Sequence[str] = (),
        truth: NDArray[Any] | None = None,
        names: NDArray[Any] | None = None,
        graph_settings: Mapping[str, str] | None = None,
    ) -> "Prepared":
        """Points, or with `graph_settings` a square matrix, that need no preparing."""
        kind = "points"
        if graph_settings:
            kind = "distance" if "metric" in graph_settings else "similarity"
        n_columns = 0 if sparse.issparse(values) else values.shape[1]
        return cls(
            name=name,
            kind=kind,
            usable=np.ones(values.shape[0], dtype=bool),
            values=values,
            unclipped=values,
            features=tuple(features) or tuple(f"x{index + 1}" for index in range(n_columns)),
            names=names,
            truth=truth,
            label_column=None if truth is None else "label",
        )

    # Where it came from

    @property
    def is_generated(self) -> bool:
        """A sample or a drawing, whose numbers are taken as they are."""
        return self.read is None

    @cached_property
    def origin(self) -> "Origin":
        """A sample gets one when asked: it takes pandas, which the first screen does without."""
        from ltmr_core.features.preparation import as_given

        return self.whole.origin if self.whole else self.read or as_given(self)

    @property
    def source(self) -> "Data":
        return self.origin.source

    @property
    def preparation(self) -> "Preparation":
        return self.origin.preparation

    @property
    def frame(self) -> "pd.DataFrame":
        return self.origin.frame

    @property
    def is_graph(self) -> bool:
        """Whether `values` holds similarities or distances rather than coordinates."""
        return self.kind != "points"

    @property
    def noun(self) -> str:
        return "node" if self.is_graph else "point"

    @property
    def graph_settings(self) -> dict[str, Any]:
        """The settings that tell the estimator what `values` is."""
        are_distances = self.kind in ("distance", "correlation")
        return {"metric" if are_distances else "similarity": "precomputed"} if self.is_graph else {}

    @property
    def options(self) -> "ReadOptions":
        return self.preparation.options

    @property
    def treatments(self) -> "tuple[Treatment, ...]":
        return self.preparation.treatments if self.read else ()

    @property
    def alternatives(self) -> "tuple[Alternative, ...]":
        """Other fair readings, each named in one of `remarks`."""
        return (
            (*self.source.notes.alternatives, *self.preparation.alternatives) if self.read else ()
        )

    @property
    def album(self) -> "Album | None":
        return self.source.album if self.read else None

    # The points

    @property
    def n_points(self) -> int:
        return int(self.values.shape[0])

    @property
    def n_rows(self) -> int:
        return len(self.usable)

    @cached_property
    def row_numbers(self) -> Ints:
        """Each point's row, from 1."""
        return np.flatnonzero(self.usable) + 1

    def point_name(self, point: int) -> str:
        return f"Row {self.row_numbers[point]:,}" if self.names is None else str(self.names[point])

    @cached_property
    def truth_codes(self) -> Ints | None:
        """The true labels as 0, 1, 2, …, which are far quicker to score than text."""
        return None if self.truth is None else np.unique(self.truth, return_inverse=True)[1]

    @cached_property
    def spreads(self) -> Floats:
        """Each feature's standard deviation."""
        return np.std(self.values, axis=0)

    def without(self, rows: Ints) -> "Prepared":
        """The same data, in which these rows, from 0, are no points."""
        usable = self.usable & ~np.isin(np.arange(self.n_rows), rows)
        kept = np.flatnonzero(usable[self.usable])
        if len(kept) == self.n_points:
            return self
        if not len(kept):
            raise InputError("That would set every row aside. Leave some to cluster.")
        values = self.values[kept][:, kept] if self.is_graph else self.values[kept]
        return replace(
            self,
            usable=usable,
            values=values,
            unclipped=values if self.unclipped is self.values else self.unclipped[kept],
            truth=None if self.truth is None else self.truth[kept],
            names=None if self.names is None else self.names[kept],
            whole=self.whole or self,
        )

    def of_points(self, values: Any) -> Any:
        """From an entry for each point of `whole` to one for each point that is left."""
        return values if self.whole is None else values[self.usable[self.whole.usable]]

    # What describes them

    def hiding(self, names: Iterable[str]) -> "Prepared":
        """The same data, in which these columns give no description, name or true label."""
        hidden = self.hidden.union(names)
        return replace(
            self,
            hidden=hidden,
            names=None if self.name_column in hidden else self.names,
            truth=None if self.label_column in hidden else self.truth,
        )

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        """The user's own columns that may describe the clusters."""
        return tuple(found for found in self.all_variables if found.name not in self.hidden)

    @cached_property
    def all_variables(self) -> tuple[Variable, ...]:
        if self.whole is not None:
            whole = self.whole.all_variables
            return tuple(found._replace(values=self.of_points(found.values)) for found in whole)
        if self.read is not None:
            return tuple(self.read.variables(self.usable, self.features if self.is_graph else ()))
        numbers = () if self.is_graph else zip(self.features, self.values.T, strict=True)
        truth = [] if self.truth is None else [self.truth.astype(str).astype(object)]
        return (
            *(Variable(name, "number", values) for name, values in numbers),
            *(Variable("label", "category", values, is_used=False) for values in truth),
        )

    @cached_property
    def counts(self) -> "NamedMatrix | None":
        """The genes or counts of each point, as stored. They describe clusters of components."""
        return self.read.counts(self.usable) if self.read else None

    def with_clusters(
        self, labels: Ints, confidence: Floats | None = None, *, alternatives: Sequence[Ints] = ()
    ) -> "pd.DataFrame":
        """Every row, plus a last column `cluster`, which is -1 where a row was not usable.

        Parameters
        ----------
        labels, confidence
            An entry for each row of `values`.
        alternatives
            Other labels, which become the columns `alternative_1`, `alternative_2`, …
        """
        from ltmr_core.data import UNASSIGNED
        from ltmr_core.features.origin import written_with

        def by_row(values: Any, rest: float = UNASSIGNED) -> NDArray[Any]:
            column = np.full(self.n_rows, rest)
            column[self.usable] = values
            return column

        added = {}
        if confidence is not None:
            added["confidence"] = by_row(np.round(confidence, 4), np.nan)
        added |= {f"alternative_{n}": by_row(other) for n, other in enumerate(alternatives, 1)}
        return written_with(self, added | {"cluster": by_row(labels)})

    # Keys

    @cached_property
    def identity(self) -> Hashable:
        """The same for as long as the rows are: through other features, scaling or noise."""
        if self.sample is not None:
            return self.sample.key, self.n_rows, self.sample.seed
        content = self.source.digest if self.read else (self.whole or self).key
        return content, self.is_graph, self.n_rows

    @cached_property
    def key(self) -> str:
        """A digest of all that the methods see: `values`, and the names of a graph's nodes."""
        matrix = sparse.csr_array(self.values) if sparse.issparse(self.values) else None
        arrays = [self.values] if matrix is None else [matrix.data, matrix.indices, matrix.indptr]
        if self.is_graph and self.names is not None:
            arrays.append(np.frombuffer(ascii(self.names.tolist()).encode(), np.uint8))
        return digest(*arrays)

    @cached_property
    def unclipped_key(self) -> str:
        return self.key if self.unclipped is self.values else digest(self.unclipped)


def sample_dataset(choice: SampleChoice) -> Prepared:
    sample = load_sample(choice.key, choice.n_points, noise=choice.noise, seed=choice.seed)
    return replace(labelled_dataset(SAMPLES[choice.key].title, sample), sample=choice)


def labelled_dataset(name: str, sample: LabelledPoints) -> Prepared:
    classes = sample.class_names
    truth = sample.labels if classes is None else np.asarray(classes)[sample.labels]
    return Prepared.of(name, sample.points, sample.feature_names, truth)
