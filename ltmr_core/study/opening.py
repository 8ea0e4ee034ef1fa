"""The two ways to a study: from data, and from a project file."""

from dataclasses import replace
from os import PathLike
from typing import Any

from ltmr_core.cache import Cache
from ltmr_core.datasets import LabelledPoints
from ltmr_core.errors import InputError
from ltmr_core.io.kinds.edges import why_edges
from ltmr_core.project import read_project
from ltmr_core.settings import Settings
from ltmr_core.study.data import labelled_dataset
from ltmr_core.study.in_memory import file_of
from ltmr_core.study.saving import study_of
from ltmr_core.study.sources import File, Source, is_picture
from ltmr_core.study.study import READING_NAMES, SETTING_NAMES, Study
from ltmr_core.study.ways_out import check_names


def cluster(data: Any, **settings: Any) -> Any:
    """Find the clusters that the app would show for this data. Returns a `Study`.

    Parameters
    ----------
    data
        A DataFrame, which may have categories and gaps; an array; a sparse matrix; a NetworkX
        graph; a list of texts; or the path, or the bytes, of any file that the app reads.
        A folder of photographs gives a row for each. `embed=True` compares texts by meaning.
        A picture's path, or a Pillow image, gives a `PictureStudy`.
    **settings
        The options of `LTMRounding`, and those of `ltmr_core.io.ReadOptions`.

    Examples
    --------
    >>> from ltmr_core.datasets import load_sample
    >>> study = cluster(load_sample("moons", 300)).rename(0, "Upper")
    >>> study.n_clusters, study.at_level(3).n_clusters
    (2, 3)
    """
    source = labelled_dataset("Sample", data) if isinstance(data, LabelledPoints) else file_of(data)
    if isinstance(source, File) and is_picture(source):
        from ltmr_core.study.picture_study import PictureStudy

        picture = PictureStudy(source).with_settings(**settings)
        _ = picture.result
        return picture
    check_names(settings, SETTING_NAMES | READING_NAMES)
    reading = {name: settings.pop(name) for name in READING_NAMES & set(settings)}
    study = new_study(Study(source).with_settings(**reading).source, settings)
    _ = study.result  # so that bad input is refused here
    return study


def open_study(path: bytes | str | PathLike[str]) -> Any:
    """The `Study` or `PictureStudy` in a project file, with the labels that were saved."""
    if (project := read_project(path)).kind == "picture":
        from ltmr_core.study.picture_saving import picture_study_of

        return picture_study_of(project, Cache())
    return study_of(project, Cache())


def new_study(source: Source, given: dict[str, Any]) -> Study:
    """`given` are fields of `Settings`. Nothing is clustered yet."""
    settings, cache = Settings(**given), Cache()
    if isinstance(source, File):
        source = _as_settings_demand(source, settings, cache)
    is_named = given.get("similarity", "auto") != "auto"
    return Study(source, cache=cache).using(settings, is_similarity_named=is_named)


def _as_settings_demand(file: File, settings: Settings, cache: Cache) -> File:
    """A "precomputed" setting says that the file is a matrix, unless it lists edges."""
    kind = file.options.kind
    if kind is None and settings.metric == "precomputed":
        kind = "distance"
    elif kind is None and settings.similarity == "precomputed":
        table = file.table(cache)
        kind = (
            "edges" if len(table.columns) < len(table.frame) and why_edges(table) else "similarity"
        )
    if kind in ("distance", "correlation") and settings.similarity == "precomputed":
        raise InputError("Distances are not similarities. Use local, knn or gaussian on them.")
    return replace(file, options=replace(file.options, kind=kind))
