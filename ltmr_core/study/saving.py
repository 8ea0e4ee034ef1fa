"""A study as a project, and the way back."""

from dataclasses import asdict, replace
from typing import Any, Literal

import numpy as np

from ltmr_core import io
from ltmr_core.arrays import Ints
from ltmr_core.cache import Cache
from ltmr_core.errors import InputError
from ltmr_core.features.prepared import Prepared, SampleChoice
from ltmr_core.limits import MAX_SEGMENTS
from ltmr_core.models.embeddings import Embeddings
from ltmr_core.settings import Settings
from ltmr_core.study.edits import Corrections, Edit, apply_edits
from ltmr_core.study.kept import Kept
from ltmr_core.study.project_file import Project
from ltmr_core.study.sources import File, as_file
from ltmr_core.study.study import Study

_MARKS_OF = "marks-of-page-"


def project_of(study: Study) -> Project:
    if study.is_picture:
        return _picture_project(study)
    result, file = study.result, as_file(study.cache, study.source)
    found = study.kept or study.as_kept()
    embeddings = result.dataset.preparation.embeddings or file.embeddings
    return Project(
        kind="table",
        name=file.name,
        source=file.content,
        labels=study.labels,
        names=result.edited.names,
        options=file.options.to_json(),
        settings=asdict(study.settings),
        edits=result.edits,
        choices={
            "q": result.chosen_q,
            "level": result.chosen_level,
            "is_similarity_named": study.is_similarity_named,
            "sets_outliers_aside": study.sets_outliers_aside,
            "origin": file.origin,
        },
        arrays={
            "found": found.labels.astype(np.int32),
            "confidence": found.confidence.astype(np.float32),
            **(embeddings.as_arrays() if embeddings else {}),
        },
    )


def study_of(project: Project, cache: Cache) -> Study:
    """Read the project's data again. Raises `InputError` if its parts do not fit together."""
    if project.kind == "picture":
        return _picture_study(project, cache)
    options = io.ReadOptions.from_json(project.options)
    embeddings = Embeddings.from_arrays(project.arrays)
    file = File(project.name, project.source, options, _origin(project), embeddings=embeddings)
    is_named = project.choices.get("is_similarity_named") is not False
    study = replace(
        Study(file, cache=cache).using(_settings(project.settings), is_similarity_named=is_named),
        q=_count(project.choices.get("q")),
        level=_count(project.choices.get("level")),
    )
    whole = study.whole_dataset
    _check_rows(project.labels, whole)
    found, edits = _before_edits(project)
    usable = whole.row_numbers - 1
    set_aside = usable[project.labels[usable] < 0]  # what has no cluster, though it could have one
    # The saved labels win, so the choice is kept only if it sets no other row aside.
    if project.choices.get("sets_outliers_aside") and np.isin(study.outlier_rows, set_aside).all():
        study = replace(study, sets_outliers_aside=True)
        set_aside = np.setdiff1d(set_aside, study.outlier_rows)
    study = replace(study, corrections=Corrections(whole.identity, edits, set_aside))
    rows = study.dataset.row_numbers - 1
    confidence = project.arrays.get("confidence", np.empty(0))
    if confidence.shape != found.shape:
        confidence = np.ones(len(found))
    confidence = np.nan_to_num(confidence.astype(float)).clip(0, 1)
    kept = Kept(study.choices_for_any_rows, found.astype(np.intp), confidence, rows, True)
    return replace(study, saved=kept)


def _check_rows(labels: Ints, dataset: Prepared) -> None:
    if labels.shape != (dataset.n_rows,):
        found = f"its table reads as {dataset.n_rows:,} rows"
    elif n_lost := np.count_nonzero(np.delete(labels, dataset.row_numbers - 1) >= 0):
        found = f"{n_lost:,} of them are for rows that cannot be used"
    else:
        return
    raise InputError(
        f"The project has {labels.size:,} labels, but {found}. "
        "`ltmr_core.project.read_project` can still take out both the table and the labels."
    )


def _origin(project: Project) -> Literal["file", "pasted", "memory"]:
    if project.choices.get("origin") == "memory":
        return "memory"
    # Version 1 has `is_pasted`.
    is_pasted = project.choices.get("origin") == "pasted" or project.choices.get("is_pasted")
    return "pasted" if is_pasted else "file"


def _before_edits(project: Project) -> tuple[Ints, tuple[Edit, ...]]:
    """The saved labels and names always win: edits that would not give them again are dropped."""
    found, labels = project.arrays.get("found", project.labels), project.labels
    if found.shape == labels.shape and found.dtype.kind == "i" and 0 <= found.max() < len(found):
        edited = apply_edits(np.where(labels < 0, -1, found), project.edits)
        if np.array_equal(edited.labels, labels) and edited.names == project.names:
            return found, project.edits
    named = ((np.flatnonzero(labels == n), project.names.get(n)) for n in set(project.names))
    return labels, tuple(
        Edit("rename", (rows,), name) for rows, name in named if name and len(rows)
    )


def _settings(values: Any) -> Settings:
    try:
        settings = Settings(**values)
        hash(settings)
    except TypeError:
        raise InputError("The project's settings are damaged. Save it again.") from None
    return settings


def _count(value: object) -> int | None:
    return value if type(value) is int and value > 0 else None


def _picture_project(study: Study) -> Project:
    """The labels, `marks` and the count are those of the page shown. Other pages add theirs."""
    from ltmr_core.images.painting import png_bytes

    source, shown = study.segments.source, study.segments
    others = {n: page for n, page in shown.segmenting.pages.items() if n != shown.page}
    marks = {"marks": shown.on_page} | {f"{_MARKS_OF}{n}": p for n, p in others.items() if p.marks}
    counts = {str(number): page.n_segments for number, page in others.items() if page.n_segments}
    is_sample = isinstance(source, SampleChoice)
    return Project(
        kind="picture",
        name=study.name,
        source=png_bytes(shown.picture.pixels) if is_sample else source.content,
        labels=study.labels,
        options={"page": shown.page, "stretch": shown.stretch},
        settings=asdict(shown.settings),
        choices={"spread": shown.spread, "counts": counts},
        arrays={name: page.marks_array().astype(np.uint16) for name, page in marks.items()},
    )


def _picture_study(project: Project, cache: Cache) -> Study:
    """Nothing is segmented."""
    from ltmr_core.images.settings import ImageSettings
    from ltmr_core.readers.tiffs import page_of_plane
    from ltmr_core.study.pictures import SavedSegments, Segmenting

    try:
        settings = asdict(ImageSettings(**project.settings))
    except TypeError as error:
        raise InputError("It has settings that this release lacks. Upgrade to open it.") from error
    study = _with_other_pages(
        Study(File(project.name, project.source), segmenting=Segmenting(), cache=cache), project
    )
    page = project.options.get("page") or 1
    if "thing_size" not in project.settings and isinstance(page, int):
        page = page_of_plane(project.source, page)  # version 1 counted each channel as a page
    study = study.with_settings(
        page=page,
        stretch=project.options.get("stretch", "auto"),
        spread=project.choices.get("spread") is True,
        **settings,
    )
    _check_labels(project.labels, study.segments.picture.shape)
    study = _marked(study, project.arrays.get("marks", np.zeros((1, 1), int)))
    return study.with_page(saved=SavedSegments(study.segments.choices, project.labels))


def _with_other_pages(study: Study, project: Project) -> Study:
    try:
        for number, count in project.choices.get("counts", {}).items():
            study = study.with_settings(page=int(number)).at_level(count)
        for name, marks in project.arrays.items():
            if name.startswith(_MARKS_OF):
                study = _marked(study.with_settings(page=int(name.removeprefix(_MARKS_OF))), marks)
    except (AttributeError, ValueError) as error:
        raise InputError("The marks of its pages are damaged. Save it again.") from error
    return study


def _marked(study: Study, marks: Ints) -> Study:
    if marks.ndim != 2 or not marks.size:
        raise InputError("Its marks are damaged. Save it again.")
    return study.with_marks(marks)


def _check_labels(labels: Ints, shape: tuple[int, int]) -> None:
    if labels.shape != shape:
        found, wanted = (" × ".join(f"{n:,}" for n in s[::-1]) for s in (labels.shape, shape))
        raise InputError(f"Its labels measure {found}, but its picture {wanted}. Save it again.")
    if labels.min() < 0 or labels.max() >= MAX_SEGMENTS:
        raise InputError(f"Its labels must be from 0 to {MAX_SEGMENTS - 1:,}. Save it again.")
