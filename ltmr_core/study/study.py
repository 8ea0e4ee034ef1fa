"""A person's work on a table, a graph or a picture. Every action gives a new study."""

import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from numbers import Integral
from os import PathLike
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ltmr_core.arrays import Floats, Ints, digest
from ltmr_core.cache import Cache
from ltmr_core.datasets import SAMPLES
from ltmr_core.errors import InputError
from ltmr_core.features.prepared import Prepared, SampleChoice
from ltmr_core.pipeline import Analysis
from ltmr_core.readers.options import ReadOptions
from ltmr_core.settings import Settings
from ltmr_core.study import examples as teaching
from ltmr_core.study import sources
from ltmr_core.study.edits import NO_CORRECTIONS, Corrections, Edit, tidy_name
from ltmr_core.study.kept import Kept, carried_to
from ltmr_core.study.outliers import Outliers, find_outliers
from ltmr_core.study.project_file import Project, write_project
from ltmr_core.study.result import Result, Split, find_split
from ltmr_core.study.sources import Origin, Source, Stored
from ltmr_core.study.stability import Resampling, Stability, stability_of

if TYPE_CHECKING:
    import pandas as pd

    from ltmr_core.data import Data
    from ltmr_core.study.assigning import Labeller
    from ltmr_core.study.pictures import Segmenting, Segments

SETTING_NAMES = frozenset(setting.name for setting in fields(Settings))
READING_NAMES = frozenset(option.name for option in fields(ReadOptions))
ALL_NAMES = SETTING_NAMES | READING_NAMES | {"min_cluster_size"}


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Data, how it is prepared, the settings and the edits. The stages are worked out when asked.

    The answer is in `result` for rows and in `segments` for a picture. `api.Study` adds figures.
    """

    source: Source
    own_settings: Settings = field(default_factory=Settings)  # without what a matrix demands
    is_similarity_named: bool = False  # if not, each method runs on its own usual graph
    options: ReadOptions = field(default_factory=ReadOptions)  # how it is read and prepared
    stored: Stored | None = None  # the preparation, if this was opened from a project
    q: int | None = None  # if the user chose it; likewise the number of clusters
    level: int | None = None
    min_cluster_size: int | None = None
    corrections: Corrections = NO_CORRECTIONS
    sets_outliers_aside: bool = False  # those of the features in use, and of any assigned rows
    saved: Kept | None = None
    segmenting: "Segmenting | None" = None  # of a picture; tables never load its modules
    cache: Cache = field(default_factory=Cache)

    def __post_init__(self) -> None:
        if self.segmenting is None and sources.is_picture_source(self.source):
            from ltmr_core.study.pictures import Segmenting

            object.__setattr__(self, "segmenting", Segmenting())

    @property
    def name(self) -> str:
        """Known even if the data cannot be read."""
        if not isinstance(source := self.source, SampleChoice):
            return source.name
        return f"{source.key}.png" if self.is_picture else SAMPLES[source.key].title

    @property
    def is_picture(self) -> bool:
        return self.segmenting is not None

    @property
    def is_preparable(self) -> bool:
        """Whether `options` apply. A sample, a drawing and a picture are taken as they are."""
        return not (self.is_picture or isinstance(self.source, SampleChoice | Prepared))

    @property
    def origin(self) -> Origin:
        return self.stored.origin if self.stored else sources.origin_of(self.source)

    @property
    def has_edits(self) -> bool:
        """Whether it holds names, edits, rows set aside or marks, which no setting gives back."""
        return self.segmenting.has_edits if self.segmenting else bool(self.corrections)

    # The stages

    @property
    def data(self) -> "Data":
        """What was read. It is known even if it cannot be prepared."""
        if not isinstance(self.source, SampleChoice | Prepared):
            return sources.data_of(self.cache, self.source, self.options)
        if self.is_picture:
            from ltmr_core.data.building import from_pictures

            return from_pictures([page.values for page in self.segments.pages])
        return self.whole_dataset.source

    @cached_property
    def whole_dataset(self) -> Prepared:
        """With the rows that are set aside."""
        if self.is_picture:
            raise InputError(
                "This study is of a picture, which has pixels and no rows. "
                "Use `labels`, `clusters`, `plot` or `with_marks`."
            )
        return sources.dataset_of(self.cache, self.source, self.options, self.stored)

    @cached_property
    def dataset(self) -> Prepared:
        whole, rows = self.whole_dataset, self.valid_corrections.set_aside
        if self.sets_outliers_aside:
            rows = np.union1d(rows, self.outlier_rows)
        if not len(rows):
            return whole
        return self.cache.get(("without", whole, digest(rows)), lambda: whole.without(rows))

    @property
    def valid_corrections(self) -> Corrections:
        """None while the source is read as other rows than they were made on."""
        is_valid = self.corrections and self.corrections.identity == self.whole_dataset.identity
        return self.corrections if is_valid else NO_CORRECTIONS

    @cached_property
    def settings(self) -> Settings:
        demanded: dict[str, Any] = {} if self.is_picture else {**self.whole_dataset.graph_settings}
        return replace(self.own_settings, **demanded) if demanded else self.own_settings

    @property
    def choices(self) -> tuple[object, ...]:
        return self.dataset.key, *self.choices_for_any_rows

    @property
    def choices_for_any_rows(self) -> tuple[object, ...]:
        """All that decides the clusters before the edits, but for the rows that are set aside."""
        whole = self.whole_dataset
        return whole.key, whole.identity, self.settings, self.q, self.level, self.min_cluster_size

    @property
    def kept(self) -> Kept | None:
        """`saved`, while it stands. Without names or edits, other rows are clustered anew."""
        saved, rows = self.saved, self.dataset.row_numbers - 1
        if saved is None or saved.choices != self.choices_for_any_rows:
            return None
        if self.valid_corrections.edits:
            return saved if (saved.labels[rows] >= 0).all() else None
        return saved if np.array_equal(saved.rows, rows) else None

    @cached_property
    def analysis(self) -> Analysis:
        """The pipeline on these rows, with no q or level held. It computes only what is read."""
        rows = self.dataset
        return Analysis(
            rows.values, self.settings, cache=self.cache, key=rows.key, names=rows.names
        )

    @cached_property
    def result(self) -> Result:
        found, choices = self.analysis, self.choices_for_any_rows
        q = self.q if self.q and self.q in found.candidates else None  # if this data still has it
        found, level = found.at_q(q), self.level
        if found.clustering.hierarchy is None or (level or 0) > found.graph.n_nodes:
            level = None
        found = found.at_level(level) if level else found
        result = Result(self.dataset, found, (), q, level, None, self.cache, self.min_cluster_size)
        result = kept.standing_in(result) if (kept := self.kept) else result
        edits = (teaching.with_followers(e, result, choices) for e in self.valid_corrections.edits)
        return replace(result, edits=tuple(edits))

    @cached_property
    def segments(self) -> "Segments":
        from ltmr_core.study.pictures import Segments

        segmenting, source = self._segmenting, self.source
        assert not isinstance(source, Prepared)
        return Segments(source, self.own_settings, segmenting, self.cache)

    @property
    def _segmenting(self) -> "Segmenting":
        if self.segmenting is None:
            raise InputError("This study is of rows, and not of a picture. Use `move` or `merge`.")
        return self.segmenting

    # The answer

    @property
    def labels(self) -> Ints:
        """Each row's cluster from 0, or -1 if it is set aside or unusable. Or each pixel's."""
        return self.segments.labels if self.is_picture else self.result.by_row(self.result.labels)

    @property
    def n_clusters(self) -> int:
        return (self.segments if self.is_picture else self.result).n_clusters

    @property
    def reason(self) -> str:
        return (self.segments if self.is_picture else self.result).reason

    @property
    def remarks(self) -> tuple[str, ...]:
        """Those of the reader and of every stage, each once."""
        if self.is_picture:
            return self.segments.remarks
        return tuple(dict.fromkeys((*self.dataset.remarks, *self.result.remarks)))

    # How far to trust it. The app asks in the background, and looks under the keys meanwhile.

    @property
    def outliers_key(self) -> Hashable:
        whole = self.whole_dataset
        return "outliers", whole.unclipped_key, whole.is_graph, self.settings.metric

    @property
    def outliers(self) -> Outliers:
        """Among all the points, so that setting some aside makes no new ones."""
        whole = self.whole_dataset
        return self.cache.get(
            self.outliers_key, lambda: find_outliers(whole.unclipped, self.settings)
        )

    @property
    def outlier_scores(self) -> Floats:
        """Each row's. Above 1 it is an outlier, and it is NaN for a row that could not be used."""
        scores = np.full(self.whole_dataset.n_rows, np.nan)
        scores[self.whole_dataset.row_numbers - 1] = self.outliers.scores
        return scores

    @property
    def outlier_rows(self) -> Ints:
        """The oddest first."""
        return self.whole_dataset.row_numbers[self.outliers.points] - 1

    @property
    def resampling(self) -> Resampling:
        dataset, settings, q = self.dataset, self.settings, self.result.chosen_q
        key = ("resampling", dataset.key, settings, q)
        return self.cache.get(key, lambda: Resampling(dataset.values, settings, q, dataset.names))

    @property
    def stability_key(self) -> Hashable:
        result = self.result
        labels = digest(result.labels, result.analysis.clustering.labels)
        return "stability", self.choices, labels, result.edited.reshaped

    @property
    def stability(self) -> Stability:
        return self.cache.get(
            self.stability_key, lambda: stability_of(self.result, self.resampling.finish())
        )

    # Other choices

    def with_settings(self, **changes: Any) -> Self:
        """With `changes` to any of the settings of `cluster`. Edits find their clusters again."""
        if self.is_picture:
            return self._with_picture_settings(changes)
        check_names(changes, ALL_NAMES)
        if "min_cluster_size" in changes:
            least = _least_size(changes.pop("min_cluster_size"))
            return replace(self, min_cluster_size=least).with_settings(**changes)
        reading = {name: changes.pop(name) for name in READING_NAMES & set(changes)}
        study, old = self._reread(reading) if reading else self, self.own_settings
        similarity = changes.pop(
            "similarity", old.similarity if self.is_similarity_named else "auto"
        )
        new = replace(study.own_settings, similarity=similarity, **changes)
        return replace(
            study.using(new, is_similarity_named=similarity != "auto"),
            q=study.q if new.method == old.method else None,
            level=study.level if new.n_clusters == old.n_clusters else None,
        )

    def _with_picture_settings(self, changes: dict[str, Any]) -> Self:
        from ltmr_core.study.pictures import PICTURE_SETTING_NAMES, SHARED_SETTINGS, with_shared

        check_names(changes, PICTURE_SETTING_NAMES)
        shared = {name: changes.pop(name) for name in SHARED_SETTINGS if name in changes}
        settings = with_shared(self.own_settings, shared)
        return replace(self, own_settings=settings, segmenting=self._segmenting.changed(**changes))

    def using(self, settings: Settings, *, is_similarity_named: bool) -> Self:
        """What a matrix demands is not kept, so that it does not outlast the matrix."""
        if settings.metric == "precomputed":
            settings = replace(settings, metric=Settings.metric)
        if settings.similarity == "precomputed":
            settings, is_similarity_named = replace(settings, similarity="auto"), False
        return replace(self, own_settings=settings, is_similarity_named=is_similarity_named)

    def _reread(self, changes: dict[str, Any]) -> Self:
        if not self.is_preparable:
            raise InputError(
                f"A sample is clustered as it is, so {min(changes)} does not apply. "
                "Give its points as an array."
            )
        old, new = self.options, sources.other_options(self.options, self.stored, **changes)
        if (new.parsing(), new.kind) == (old.parsing(), old.kind):
            return replace(self, options=new)
        return replace(self, options=new, q=None, level=None)

    def at_level(self, n_clusters: int | None) -> Self:
        """With `n_clusters` from the same hierarchy, or with None the method's own choice."""
        if self.is_picture:
            return self.with_settings(n_segments=n_clusters)
        if n_clusters is None:
            return replace(self, level=None)
        if self.own_settings.method != "refined":
            raise InputError(
                f"The method {self.own_settings.method!r} has no hierarchy. "
                "Use method='refined', or give n_clusters."
            )
        count = Settings(n_clusters=n_clusters).n_clusters
        study = replace(self.with_settings(n_clusters=None), level=count)
        if study.result.chosen_level is None:
            raise InputError(
                f"There are only {study.result.analysis.graph.n_nodes:,} distinct "
                f"{study.dataset.noun}s, so there is no level of {count:,} clusters. Ask for fewer."
            )
        return study

    def at_q(self, q: int | None) -> Self:
        """With the classes of `q` eigenvectors, or with None the method's own choice."""
        study = replace(self, q=q)
        if study.result.chosen_q != q:
            offered = study.result.analysis.candidates
            raise InputError(f"q must be from {min(offered)} to {max(offered)}, but is {q!r}.")
        return study

    # Edits

    def rename(self, cluster: int | str, name: str) -> Self:
        """Give `cluster`, a number or a name, this `name`. An empty one takes yours away."""
        number = self._number(cluster)
        if " ".join(str(name).split()) == self.result.edited.names.get(number, ""):
            return self
        return self._edited(Edit("rename", (self.result.rows_of(number),), str(name)))

    def merge(self, *clusters: int | str) -> Self:
        """Make one of two or more `clusters`, each given by its number or its name."""
        numbers = dict.fromkeys(map(self._number, clusters))
        if len(numbers) < 2:
            raise InputError("Give two or more different clusters to merge, such as merge(0, 2).")
        return self._edited(Edit("merge", tuple(map(self.result.rows_of, numbers))))

    def split(self, cluster: int | str, *, alone: bool = False) -> Self:
        """Divide `cluster` along the hierarchy, or with `alone` by clustering just its members."""
        parts = self.find_split(self._number(cluster), alone=alone).parts
        return self._edited(Edit("split", tuple(self.dataset.row_numbers[p] - 1 for p in parts)))

    def find_split(self, cluster: int, *, alone: bool) -> Split:
        return find_split(self.cache, self.result, cluster, alone=alone)

    def move(self, rows: Any, to: int | str | None = None) -> Self:
        """Put rows into another cluster.

        Parameters
        ----------
        rows
            Their positions from 0, or a mask. A pandas mask or Index goes by the data's index.
        to
            The cluster's number or name, or None for a new one.
        """
        moved = self._rows(rows)
        if not len(moved) or (self.labels[moved] < 0).any():
            raise InputError("Give one or more rows to move, and none that is set aside.")
        target = () if to is None else (self.result.rows_of(self._number(to)),)
        return self._edited(Edit("move", (moved, *target)))

    def with_examples(self, examples: Mapping[str, Any]) -> Self:
        """Put a few rows into named groups, and let the rest follow. Examples keep their group.

        With two groups or more, every row follows one, and the groups replace the clusters. With a
        single group, only the rows around its examples follow.

        Parameters
        ----------
        examples
            Each group's name, and its rows as for `move`. They are added to any earlier examples.
        """
        if not isinstance(examples, Mapping):
            raise InputError('Give each group\'s rows under its name, as in {"Regulars": [3, 17]}.')
        given = {tidy_name(str(name)): self._rows(rows) for name, rows in examples.items()}
        is_aside = self.labels < 0
        if len(given) < len(examples) or "" in given:
            raise InputError("Give each group of examples a name of its own.")
        if not all(len(rows) and not is_aside[rows].any() for rows in given.values()):
            raise InputError("Give each group one or more rows, and none that is set aside.")
        if not (known := teaching.known_examples(self.result, given)):
            raise InputError('There are no examples yet. Give some, as in {"Regulars": [3, 17]}.')
        edit = Edit("examples", (*known.values(), *known.values()), names=tuple(known))
        edit = teaching.with_followers(edit, self.result, self.choices_for_any_rows)
        return self._edited(edit) if len(known) == 1 else self._corrected(edits=(edit,))

    def let_others_follow(self) -> Self:
        """After `move`: the rows around the moved ones go too. Among examples, they are more."""
        edits = self.result.edits
        if not edits or edits[-1].kind != "move":
            raise InputError(
                "No rows have just been moved, so there are none to follow. Move some."
            )
        if self.result.is_taught:
            return self.with_examples({})
        return self._edited(teaching.following_last_move(self.result))

    def rows_to_ask(self, count: int = 10) -> Ints:
        """The positions of the `count` rows that would teach most as examples, the best first."""
        return teaching.rows_to_ask(self.result, count)

    def set_aside(self, rows: Any) -> Self:
        """Give these `rows`, chosen as for `move`, the label -1 too.

        Once there are names or edits the clusters stay. Until then the rest is clustered anew.
        """
        aside = np.union1d(self.valid_corrections.set_aside, self._rows(rows))
        return self.with_rows_aside(aside, outliers=self.sets_outliers_aside)

    def without_outliers(self) -> Self:
        """Set the outliers aside, among assigned rows too."""
        return self.with_rows_aside(self.valid_corrections.set_aside, outliers=True)

    def with_all_rows(self) -> Self:
        """Bring back the rows that were set aside. Likewise, names or edits keep the clusters."""
        return self.with_rows_aside(NO_CORRECTIONS.set_aside, outliers=False)

    def with_rows_aside(self, rows: Ints, *, outliers: bool) -> Self:
        """With just these rows aside, and the outliers or not."""
        study = replace(self._corrected(set_aside=rows), sets_outliers_aside=outliers)
        in_use = study.dataset.row_numbers - 1  # refuses to leave nothing
        if not self.valid_corrections.edits:
            return study
        kept, edits = carried_to(in_use, self.as_kept(), self.result)
        return replace(study._corrected(edits=edits), saved=kept)

    def as_kept(self) -> Kept:
        return self.kept or Kept.of(self.result, self.choices_for_any_rows)

    def with_marks(self, marks: Any) -> Self:
        """Of a picture: `marks` are whole numbers on a sheet over it, as for `segment_image`."""
        marked = self._segmenting.with_marks(marks)
        return self if marked is self.segmenting else replace(self, segmenting=marked)

    def with_selection(self, area: Any) -> Self:
        """`area` is a mask that covers the picture, at any size. It changes no segment."""
        from ltmr_core.images.painting import mask_png

        return self.with_page(selection=mask_png(area > 0) if area.any() else b"")

    def with_page(self, **changes: Any) -> Self:
        """With other fields of the `Page` shown."""
        return replace(self, segmenting=self._segmenting.with_page(**changes))

    def _edited(self, edit: Edit) -> Self:
        return self._corrected(edits=(*self.valid_corrections.edits, edit))

    def _corrected(self, **changes: Any) -> Self:
        identity = self.whole_dataset.identity
        return replace(
            self, corrections=replace(self.valid_corrections, identity=identity, **changes)
        )

    def _number(self, cluster: object) -> int:
        names = self.result.names
        if isinstance(cluster, str) and names.count(cluster) == 1:
            return names.index(cluster)
        if isinstance(cluster, int | np.integer) and 0 <= cluster < len(names):
            return int(cluster)
        raise InputError(
            f"No single cluster is {cluster!r:.80}. Give a number from 0 to {len(names) - 1}, "
            "or a name from `clusters`."
        )

    def _rows(self, rows: Any) -> Ints:
        from ltmr_core.study.labelled_rows import index_of, positions_of

        is_own_index = self.origin != "memory" or self.whole_dataset.source.is_given
        return positions_of(rows, index_of(self.whole_dataset), is_own_index=is_own_index)

    # Ways out. They are built on the study, and slow to load, so each is imported when it is used.

    @property
    def rows(self) -> "pd.DataFrame":
        """The input, with each row's cluster and outlier score."""
        from ltmr_core.study.labelled_rows import rows_of_study

        return rows_of_study(self)

    def assign(self, new_rows: Any) -> "pd.DataFrame":
        """`new_rows`, in any form that `cluster` takes, with the cluster that each belongs in.

        Remarks, as on unseen categories and gaps, are warnings, and are in `attrs["remarks"]`.
        """
        from ltmr_core.study.labelled_rows import assigned_rows

        assignment = self.labeller.assign(sources.file_or_data(new_rows))
        for remark in assignment.remarks:
            warnings.warn(remark, stacklevel=2)
        return assigned_rows(assignment, self.result.names)

    @cached_property
    def labeller(self) -> "Labeller":
        from ltmr_core.study.assigning import labeller_of

        return labeller_of(self)

    def to_project(self) -> Project:
        from ltmr_core.study.saving import project_of

        return project_of(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a project to `path`, whole or not at all. It replaces only a project."""
        write_project(self.to_project(), path)

    def __repr__(self) -> str:
        if self.is_picture:
            return f"<Study of {self.name!r}: {self.n_clusters:,} segments>"
        return (
            f"<Study of {self.name!r}: {self.dataset.n_rows:,} rows, {self.n_clusters:,} clusters>"
        )


def new_study(source: Source, given: dict[str, Any], options: ReadOptions | None = None) -> Study:
    """`given` are settings and reading options. Nothing is clustered yet."""
    study = Study(source, options=options or ReadOptions())
    if study.is_picture:
        return study.with_settings(**given)
    check_names(given, ALL_NAMES)
    study = study.with_settings(**{name: given[name] for name in set(given) - SETTING_NAMES})
    settings = Settings(**{name: given[name] for name in SETTING_NAMES & set(given)})
    if study.is_preparable:
        study = replace(study, options=replace(study.options, kind=_kind_for(study, settings)))
    return study.using(settings, is_similarity_named=given.get("similarity", "auto") != "auto")


def _kind_for(study: Study, settings: Settings) -> str | None:
    """A "precomputed" setting says that the data is a matrix, unless it lists edges."""
    kind = study.options.kind
    if kind is None and settings.metric == "precomputed":
        kind = "distance"
    elif kind is None and settings.similarity == "precomputed":
        from ltmr_core.features.edge_lists import why_edges

        table = study.data
        is_long = len(table.columns) < len(table.frame)
        kind = "edges" if is_long and why_edges(table) else "similarity"
    if kind in ("distance", "correlation") and settings.similarity == "precomputed":
        raise InputError("Distances are not similarities. Use local, knn or gaussian on them.")
    return kind


def _least_size(size: object) -> int | None:
    if size is not None and not (isinstance(size, Integral) and int(size) >= 1):
        raise InputError(
            "The least size of a cluster (min_cluster_size) must be a whole number of rows, "
            f"at least 1, but is {size!r}. Try 20."
        )
    return None if size is None else int(size)


def check_names(given: Iterable[str], known: frozenset[str]) -> None:
    if unknown := set(given) - known:
        choices = ", ".join(sorted(known))
        raise InputError(f"There is no setting {min(unknown)!r}. Choose from: {choices}.")
