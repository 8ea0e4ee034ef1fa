"""Data that is ready to cluster, and the way back from clusters to the user's rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data import (
    MARKED,
    UNASSIGNED,
    WRITTEN_NAMES,
    Alternative,
    Column,
    Data,
    Guess,
    NamedMatrix,
    Notes,
    Treatment,
)
from ltmr_core.features.counts import as_counts
from ltmr_core.features.preparation import Preparation
from ltmr_core.features.variables import Variable, find_variables
from ltmr_core.models.embeddings import Embeddings


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    table: Data
    kind: str
    frame: pd.DataFrame  # a row for each point or node
    values: Any  # (n_usable, n_features), or a square matrix that may be sparse
    usable: Bools  # the rows of `frame` that `values` holds
    unclipped: Any = None  # of points: `values` without winsorizing, for outlier scores
    preparation: Preparation | None = None  # of points: gives `values` for any other rows
    n_incomplete: int = 0  # rows with a missing value, whether left out or filled in
    features: tuple[str, ...] = ()  # the columns of `values`
    columns: tuple[Column, ...] = ()
    treatments: tuple[Treatment, ...] = ()  # how the table's columns became `values`
    bipartite_keys: pd.Index | None = None  # each node's side and name, the same in any file
    name_column: str | None = None
    label_column: str | None = None
    guesses: tuple[Guess, ...] = ()
    remarks: tuple[str, ...] = ()
    alternatives: tuple[Alternative, ...] = ()  # other readings, each named in one of `remarks`
    digest: str = ""  # of the file and of every option that decides `values`

    @property
    def graph_settings(self) -> dict[str, Any]:
        """The settings that tell the estimator what `values` is."""
        if self.kind == "points":
            return {}
        are_distances = self.kind in ("distance", "correlation")
        return {"metric" if are_distances else "similarity": "precomputed"}

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        """The user's own columns, in their own units, with an entry for each point."""
        if self.frame is not self.table.frame:
            return ()
        skipped = () if self.kind == "points" else self.features
        table = self.preparation.recoded(self.table, Notes()) if self.preparation else self.table
        steps = self.preparation.steps if self.preparation else ()
        return find_variables(table, self.columns, steps, self.usable, skipped)

    @cached_property
    def counts(self) -> NamedMatrix | None:
        """The genes or counts of each point, as stored. They describe clusters of components."""
        found = self.table.sparse or self.table.genes
        for treatment in self.treatments:
            if treatment.how == "counts" and treatment.columns:
                found = as_counts(self.table, treatment.columns, Notes())
        if found is None or self.usable.all():
            return found
        return replace(found, matrix=found.matrix[self.usable])

    @property
    def embeddings(self) -> Embeddings | None:
        """What a model made of each row of the table, if one was used."""
        steps = self.preparation.steps if self.preparation else ()
        return getattr(steps[0].encoder, "embeddings", None) if steps else None

    @property
    def names(self) -> NDArray[Any] | None:
        return self._text(self.name_column)

    @property
    def true_labels(self) -> NDArray[Any] | None:
        return self._text(self.label_column)

    def with_clusters(
        self, labels: Ints, confidence: Floats | None = None, *, alternatives: Sequence[Ints] = ()
    ) -> pd.DataFrame:
        """Every row, plus a last column `cluster`, which is -1 where a row was not usable."""
        added: dict[str, NDArray[Any]] = {}
        if confidence is not None:
            added["confidence"] = np.full(len(self.frame), np.nan)
            added["confidence"][self.usable] = np.round(confidence, 4)
        others = {f"alternative_{rank}": other for rank, other in enumerate(alternatives, 1)}
        for name, column in (others | {"cluster": labels}).items():
            added[name] = np.full(len(self.frame), UNASSIGNED)
            added[name][self.usable] = column
        renamed = {name: self._free_name(name) for name in added if name in self.frame.columns}
        cells = self.table.written_frame() if self.frame is self.table.frame else self.frame
        result = cells.rename(columns=renamed).assign(**added)
        written = self.frame.attrs.get(WRITTEN_NAMES, {})
        result.attrs = {WRITTEN_NAMES: {k: v for k, v in written.items() if v not in added}}
        if self.table.notes.has_byte_order_mark:
            result.attrs[MARKED] = True
        return result

    def _free_name(self, name: str) -> str:
        free, number = f"previous_{name}", 1
        while free in self.frame.columns:
            number += 1
            free = f"previous_{name}_{number}"
        return free

    def _text(self, column: str | None) -> NDArray[Any] | None:
        if column is None:
            return None
        is_own_frame = self.frame is not self.table.frame
        text = self.frame[column] if is_own_frame else self.table.text(column)
        return text.to_numpy(dtype=object)[self.usable]
