"""A study as a project, and the way back."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.cache import Cache
from ltmr_core.data import Data
from ltmr_core.errors import InputError
from ltmr_core.features.preparation import Preparation
from ltmr_core.limits import MAX_SEGMENTS
from ltmr_core.readers.options import ReadOptions
from ltmr_core.readers.storing import from_record, to_record
from ltmr_core.settings import Settings
from ltmr_core.study.edits import Corrections, Edit, apply_edits, renames
from ltmr_core.study.kept import Kept
from ltmr_core.study.migrations import MARKS_OF_PAGE, misfit, upgraded
from ltmr_core.study.project_file import Project
from ltmr_core.study.sources import Origin, Stored
from ltmr_core.study.study import Study


def project_of(study: Study) -> Project:
    parts = _picture_parts(study) if study.is_picture else _table_parts(study)
    return Project(name=study.name, labels=study.labels, **parts)


def study_of(project: Project, cache: Cache) -> Study:
    """Nothing is clustered yet. Raises `InputError` if the project's parts do not fit together."""
    project = upgraded(project)
    assert project.data is not None
    data = replace(from_record(project.data), name=project.name)
    if (data.kind == "picture") != (project.kind == "picture"):
        raise InputError(f"The project's data is not a {project.kind}. Save it again.")
    return (_picture_study if data.kind == "picture" else _table_study)(project, data, cache)


# Tables and graphs


def _table_parts(study: Study) -> dict[str, Any]:
    result, found, whole = study.result, study.as_kept(), study.whole_dataset
    if not isinstance(study.settings.similarity, str):
        raise InputError("A project cannot hold a function. Cluster the matrix that it gives.")
    return {
        "kind": "table",
        "data": to_record(whole.source),
        "preparation": whole.preparation.to_record(),
        "names": result.edited.names,
        "options": (study.options if study.is_preparable else whole.options).to_json(),
        "settings": asdict(study.settings),
        "edits": result.edits,
        "choices": {
            "q": result.chosen_q,
            "level": result.chosen_level,
            "min_cluster_size": study.min_cluster_size,
            "is_similarity_named": study.is_similarity_named,
            "sets_outliers_aside": study.sets_outliers_aside,
            "origin": study.origin,
        },
        "arrays": {
            "found": found.labels.astype(np.int32),
            "confidence": found.confidence.astype(np.float32),
        },
    }


def _table_study(project: Project, data: Data, cache: Cache) -> Study:
    options, choices = ReadOptions.from_json(project.options), project.choices
    origin: Origin = "file" if choices.get("origin") == "file" else "memory"
    stored = Stored(options, Preparation.from_record(project.preparation), origin)
    study = Study(data, options=options, stored=stored, cache=cache).using(
        _settings(project.settings),
        is_similarity_named=choices.get("is_similarity_named") is not False,
    )
    counts: dict[str, Any] = {n: _count(choices.get(n)) for n in ("q", "level", "min_cluster_size")}
    study = replace(study, **counts)
    whole = study.whole_dataset
    if error := misfit(project.labels, whole):
        raise error
    found, edits = _before_edits(project)
    edits = tuple(replace(edit, under=study.choices_for_any_rows) for edit in edits)
    usable = whole.row_numbers - 1
    set_aside = usable[project.labels[usable] < 0]  # what has no cluster, though it could have one
    # The saved labels win, so the choice is kept only if it sets no other row aside.
    if choices.get("sets_outliers_aside") and np.isin(study.outlier_rows, set_aside).all():
        study = replace(study, sets_outliers_aside=True)
        set_aside = np.setdiff1d(set_aside, study.outlier_rows)
    study = replace(study, corrections=Corrections(whole.identity, edits, set_aside))
    confidence = project.arrays.get("confidence", np.empty(0))
    if confidence.shape != found.shape:
        confidence = np.ones(len(found))
    kept = Kept(
        study.choices_for_any_rows,
        found.astype(np.intp),
        np.nan_to_num(confidence.astype(float)).clip(0, 1),
        study.dataset.row_numbers - 1,
        is_from_project=True,
    )
    return replace(study, saved=kept)


def _before_edits(project: Project) -> tuple[Ints, tuple[Edit, ...]]:
    """The saved labels and names always win: edits that would not give them again are dropped."""
    found, labels = project.arrays.get("found", project.labels), project.labels
    if found.shape == labels.shape and found.dtype.kind == "i" and 0 <= found.max() < len(found):
        edited = apply_edits(np.where(labels < 0, -1, found), project.edits)
        if np.array_equal(edited.labels, labels) and edited.names == project.names:
            return found, project.edits
    return labels, renames(labels, project.names)


def _settings(values: Any) -> Settings:
    try:
        settings = Settings(**values)
        hash(settings)
    except TypeError:
        raise InputError("The project's settings are damaged. Save it again.") from None
    return settings


def _count(value: object) -> int | None:
    return value if type(value) is int and value > 0 else None


# Pictures


def _picture_parts(study: Study) -> dict[str, Any]:
    """The labels, the settings and `marks` are those of the page shown. Other pages add theirs."""
    shown = study.segments
    others = {n: page for n, page in shown.segmenting.pages.items() if n != shown.segmenting.sheet}
    marks = {f"{MARKS_OF_PAGE}{n}": page for n, page in others.items() if page.marks}
    return {
        "kind": "picture",
        "data": to_record(study.data),
        "options": {"page": shown.segmenting.page, "stretch": shown.segmenting.stretch},
        "settings": asdict(shown.settings),
        "choices": {
            "spread": shown.segmenting.spread,
            "things": None if shown.things is None else shown.things.tolist(),
            "pages": {str(n): dict(page.settings) for n, page in others.items() if page.settings},
        },
        "arrays": {
            name: page.marks_array().astype(np.uint16)
            for name, page in ({"marks": shown.on_page} | marks).items()
        }
        | ({"selection": shown.on_page.selection_array() > 0} if shown.on_page.selection else {}),
    }


def _picture_study(project: Project, data: Data, cache: Cache) -> Study:
    from ltmr_core.study.pictures import PICTURE_SETTING_NAMES, SavedSegments

    if project.settings.keys() - PICTURE_SETTING_NAMES:
        raise InputError("It has settings that this release lacks. Upgrade to open it.")
    study = _with_other_pages(Study(data, cache=cache), project).with_settings(
        **{name: _frozen(value) for name, value in project.settings.items()}
        | {
            "page": project.options.get("page") or 1,
            "stretch": project.options.get("stretch", "auto"),
            "spread": project.choices.get("spread") is True,
        }
    )
    _check_pixels(project.labels, study.segments.picture.shape)
    study = _marked(study, project.arrays.get("marks", np.zeros((1, 1), int)))
    if (area := project.arrays.get("selection")) is not None and area.ndim == 2:
        study = study.with_selection(area)
    listed = project.choices.get("things")
    things = (
        np.array([n for n in listed if type(n) is int], int) if isinstance(listed, list) else None
    )
    return study.with_page(saved=SavedSegments(study.segments.choices, project.labels, things))


def _with_other_pages(study: Study, project: Project) -> Study:
    try:
        for number, settings in project.choices.get("pages", {}).items():
            frozen = {name: _frozen(value) for name, value in settings.items()}
            study = study.with_settings(page=int(number), **frozen)
        for name, marks in project.arrays.items():
            if name.startswith(MARKS_OF_PAGE):
                page = int(name.removeprefix(MARKS_OF_PAGE))
                study = _marked(study.with_settings(page=page), marks)
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError("The marks of its pages are damaged. Save it again.") from error
    return study


def _frozen(value: Any) -> Any:
    """JSON has lists where the settings had tuples."""
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _marked(study: Study, marks: Ints) -> Study:
    if marks.ndim != 2 or not marks.size:
        raise InputError("Its marks are damaged. Save it again.")
    return study.with_marks(marks)


def _check_pixels(labels: Ints, shape: tuple[int, int]) -> None:
    if labels.shape != shape:
        found, wanted = (" × ".join(f"{n:,}" for n in s[::-1]) for s in (labels.shape, shape))
        raise InputError(f"Its labels measure {found}, but its picture {wanted}. Save it again.")
    if labels.min() < 0 or labels.max() >= MAX_SEGMENTS:
        raise InputError(f"Its labels must be from 0 to {MAX_SEGMENTS - 1:,}. Save it again.")
