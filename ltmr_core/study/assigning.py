"""Put new rows into a study's clusters. Nothing is fitted again."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data import Data, Notes
from ltmr_core.errors import InputError
from ltmr_core.features.edge_weights import without_negatives
from ltmr_core.features.matrices import correlation_distances
from ltmr_core.features.new_rows import read_new_rows
from ltmr_core.features.preparation import Preparation, prepare, prepare_new
from ltmr_core.features.prepared import Prepared
from ltmr_core.graph.assign import Assigner
from ltmr_core.graph.tallies import membership
from ltmr_core.readers.options import File, ReadOptions, is_picture
from ltmr_core.readers.reading import album_of, as_data
from ltmr_core.study.outliers import OUTLYING, SCORE_COLUMN, NodeScorer, Scorer
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of


@dataclass(frozen=True, eq=False)
class Assignment:
    source: Data
    frame: pd.DataFrame  # a row for each new row or node, as written
    labels: Ints  # -1 where there is no cluster to give
    reading_remarks: tuple[str, ...]
    columns: dict[str, NDArray[Any]]  # more about each row
    outlier_remarks: tuple[str, ...]

    @property
    def remarks(self) -> tuple[str, ...]:
        return self.reading_remarks + self.outlier_remarks

    @property
    def is_outlier(self) -> Bools:
        return self.columns[SCORE_COLUMN] > OUTLYING


@dataclass(frozen=True, eq=False)
class Screening:
    """Flags the new rows that are unlike all the fitted ones."""

    scorer: Scorer
    sets_aside: bool

    def of(
        self, new: Data | Prepared, labels: Ints, scores: Floats, remarks: tuple[str, ...]
    ) -> Assignment:
        is_odd, flagged = scores > OUTLYING, []
        if count := int(is_odd.sum()):
            outcome = "set aside (-1)" if self.sets_aside else "still given the nearest cluster"
            flagged.append(
                f"Unlike the fitted rows, with an {SCORE_COLUMN} above {OUTLYING:g}: "
                f"{count:,} of {count_of(len(labels), 'row')}. Such rows are {outcome}."
            )
        labels = np.where(is_odd & self.sets_aside, -1, labels)
        table = new if isinstance(new, Data) else new.source
        return Assignment(table, new.frame, labels, remarks, {SCORE_COLUMN: scores}, tuple(flagged))


# All that assigning needs of a study. It pickles, so that workers can be handed it.
Labeller: TypeAlias = "RowLabeller | NodeLabeller | MatrixLabeller"


def labeller_of(study: Study) -> Labeller:
    fitted, result = study.whole_dataset, study.result
    labels = study.labels[fitted.usable]  # with -1 for the rows set aside
    screening = Screening(study.outliers.scorer, study.sets_outliers_aside)
    if fitted.kind == "edges":
        is_bipartite = fitted.origin.bipartite_keys is not None
        options = replace(fitted.options, kind="edges", bipartite=is_bipartite)
        nodes = pd.DataFrame({"label": labels, "score": study.outliers.scores}, _node_names(fitted))
        return NodeLabeller(options, fitted.features, nodes, screening)
    voters = Assigner.of(result.analysis.graph, result.labels, result.dataset.values)
    if fitted.is_graph:
        clustered = np.flatnonzero(labels >= 0)
        return MatrixLabeller(voters, fitted.names, clustered, len(labels), fitted.kind, screening)
    known = KnownRows.of(fitted.unclipped, fitted.names, labels)
    return RowLabeller(fitted.preparation, voters, known, screening)


@dataclass(frozen=True, eq=False)
class KnownRows:
    """The fitted rows, so that each gets its own label back, whatever its neighbours would vote."""

    by_values: pd.Series  # labels, under fingerprints
    by_values_and_name: pd.Series | None  # for equal rows that an edit has parted

    @classmethod
    def of(cls, values: Floats, names: NDArray[Any] | None, labels: Ints) -> "KnownRows":
        def first_of_each(prints: NDArray[np.uint64]) -> pd.Series:
            known = pd.Series(labels, prints)
            return known[~known.index.duplicated()]

        prints = _fingerprints(values)
        by_values = first_of_each(prints)
        is_enough = names is None or np.array_equal(by_values[prints], labels)
        return cls(by_values, None if is_enough else first_of_each(prints + _hashes(names)))

    def labels_of(self, values: Floats, names: NDArray[Any] | None) -> Floats:
        """NaN for a row that was not fitted."""
        prints = _fingerprints(values)
        labels = self.by_values.reindex(prints).to_numpy(float, copy=True)
        if names is None or self.by_values_and_name is None:
            return labels
        named = self.by_values_and_name.reindex(prints + _hashes(names)).to_numpy(float)
        return np.where(np.isnan(named), labels, named)


@dataclass(frozen=True, eq=False)
class RowLabeller:
    """A row is prepared as the fitted ones were, and its nearest fitted rows vote."""

    preparation: Preparation
    voters: Assigner
    known: KnownRows
    screening: Screening

    def assign(self, source: File | Data) -> Assignment:
        if isinstance(source, Data) and source.pages:
            from ltmr_core.images.painting import png_bytes

            source = File("picture.png", png_bytes(source.picture().pixels))
        if isinstance(source, File):
            file = album_of([source]) if is_picture(source) else source
            return self.assign_table(read_new_rows(file.content, file.name, self.preparation))
        schema = self.preparation.schema
        if schema.parsing.transpose:  # as the fitted table was, unless it is in rows already
            with suppress(InputError):
                return self.assign_table(as_data(source, schema.parsing))
        return self.assign_table(source)

    def assign_table(self, table: Data) -> Assignment:
        rows = prepare_new(table, self.preparation)
        found = self.known.labels_of(rows.unclipped, rows.names)
        if (is_new := np.isnan(found)).any():
            found[is_new] = self.voters.assign(self.voters.checked(rows.values[is_new]))
        labels, scores = np.full(len(rows.usable), -1), np.full(len(rows.usable), np.nan)
        labels[rows.usable] = found
        scores[rows.usable] = self.screening.scorer.score(rows.unclipped)
        return self.screening.of(table, labels, scores, rows.remarks)


@dataclass(frozen=True, eq=False)
class NodeLabeller:
    """A known node keeps its cluster. A new one takes that to which its edges weigh most."""

    options: ReadOptions
    columns: tuple[str, ...]  # of an edge list: from, to and any weight
    known: pd.DataFrame  # each node's label and score, under its name
    screening: Screening

    def _read(self, source: File | Data) -> Prepared:
        """As the fitted file; but it may be laid out otherwise, or be in another format."""
        meaning = ("kind", "directed", "bipartite", "distances")
        plain = ReadOptions(**{name: getattr(self.options, name) for name in meaning})
        for options in (self.options, plain):
            with suppress(InputError):
                named = replace(options, columns=self.columns or None)
                return prepare(as_data(source, named), named)
        return prepare(as_data(source), plain)

    def assign(self, source: File | Data) -> Assignment:
        new = self._read(source)
        found = self.known.reindex(_node_names(new))
        labels = found["label"].fillna(-1).to_numpy(int, copy=True)
        is_open = found["label"].isna().to_numpy(copy=True)
        links = sparse.csr_array(new.values)
        while len(rows := np.flatnonzero(is_open & (links @ (labels >= 0) > 0))):
            voters = np.flatnonzero(labels >= 0)
            ballots = membership(labels[voters])
            labels[rows], is_open[rows] = (links[rows][:, voters] @ ballots).argmax(axis=1), False
        remarks = (
            f"No path leads from {count_of(int(is_open.sum()), 'new node')} to a node of the study,"
            " so they have no cluster (-1). Nodes are matched by name.",
        )
        scores = self._scores(new, links, labels >= 0)
        return self.screening.of(new, labels, scores, remarks * bool(is_open.any()))

    def _scores(self, new: Prepared, links: sparse.csr_array, is_placed: Bools) -> Floats:
        """A new node's comes from its links to all that have a cluster, but for fragments."""
        scorer, place = self.screening.scorer, self.known.index.get_indexer(_node_names(new))
        assert isinstance(scorer, NodeScorer)
        is_anchor = np.where(place >= 0, scorer.is_anchor[place], is_placed)
        scores = replace(scorer, is_anchor=is_anchor).score(links)
        return np.where(place >= 0, self.known["score"].to_numpy()[place], scores)


@dataclass(frozen=True, eq=False)
class MatrixLabeller:
    """A new row holds its similarity, distance or correlation to each fitted point."""

    voters: Assigner
    names: NDArray[Any] | None  # of the fitted points
    clustered: Ints  # those that are not set aside
    n_fitted: int
    kind: str
    screening: Screening

    def assign(self, source: File | Data) -> Assignment:
        table = as_data(source)
        values: Any = table.matrix
        if values is None:
            is_named = self.names is not None and set(self.names) <= set(table.numbers)
            values = table.stack(list(self.names if is_named else table.numbers))  # type: ignore[arg-type]
        if values.shape[1] != self.n_fitted:
            raise InputError(
                f"The study is of a matrix, so each new row needs a number for each of its "
                f"{self.n_fitted:,} points, but has {values.shape[1]:,}. Give those columns."
            )
        notes = Notes()
        if self.kind == "similarity":
            values = without_negatives(values, "similarities", notes)
        elif self.kind == "correlation":
            values = correlation_distances(values.toarray() if sparse.issparse(values) else values)
        rows = self.voters.checked(values[:, self.clustered])
        scores = self.screening.scorer.score(values)
        return self.screening.of(table, self.voters.assign(rows), scores, tuple(notes.remarks))


def _node_names(graph: Prepared) -> pd.Index:
    """The names in its edges, which unlike a label or a title are unique."""
    if graph.origin.bipartite_keys is not None:
        return graph.origin.bipartite_keys
    return pd.Index(graph.frame["node"].astype("str") if "node" in graph.frame else graph.names)


def _fingerprints(values: Any) -> NDArray[np.uint64]:
    """Equal for rows that agree to a float32's digits, since a matrix product's last ones vary."""
    prints = np.zeros(values.shape[0], np.uint64)
    factors = 2 * np.random.default_rng(0).integers(2**62, None, values.shape[1], np.uint64) + 1
    for start in range(0, len(prints), n_rows := max(1, 1_000_000 // values.shape[1])):
        block = values[start : start + n_rows]
        with np.errstate(over="ignore"):
            block = (block.toarray() if sparse.issparse(block) else block).astype(np.float32) + 0
        prints[start : start + n_rows] = _hashes(block.ravel()).reshape(block.shape) @ factors
    return prints


def _hashes(items: Any) -> NDArray[np.uint64]:
    return pd.util.hash_array(items, categorize=False)
