"""A picture's study as a project, and the way back."""

from dataclasses import asdict, replace

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.cache import Cache
from ltmr_core.errors import InputError
from ltmr_core.images.painting import png_bytes
from ltmr_core.images.settings import ImageSettings
from ltmr_core.limits import MAX_SEGMENTS
from ltmr_core.readers.tiffs import page_of_plane
from ltmr_core.study.picture_study import PictureStudy, SavedSegments
from ltmr_core.study.project_file import Project
from ltmr_core.study.sources import File

_MARKS_OF = "marks-of-page-"


def picture_project(study: PictureStudy) -> Project:
    """The labels, `marks` and the count are those of the page shown. Other pages add theirs."""
    source = study.source
    others = {number: page for number, page in study.pages.items() if number != study.page}
    marks = {"marks": study.on_page} | {f"{_MARKS_OF}{n}": p for n, p in others.items() if p.marks}
    counts = {str(number): page.n_segments for number, page in others.items() if page.n_segments}
    return Project(
        kind="picture",
        name=study.name,
        source=png_bytes(study.picture.pixels) if isinstance(source, str) else source.content,
        labels=study.labels,
        options={"page": study.page, "stretch": study.stretch},
        settings=asdict(study.settings),
        choices={"spread": study.spread, "counts": counts},
        arrays={name: page.marks_array().astype(np.uint16) for name, page in marks.items()},
    )


def picture_study_of(project: Project, cache: Cache) -> PictureStudy:
    """Raises `InputError` if the project's parts do not fit together. Nothing is segmented."""
    try:
        settings = asdict(ImageSettings(**project.settings))
    except TypeError as error:
        raise InputError("It has settings that this release lacks. Upgrade to open it.") from error
    study = _with_other_pages(
        PictureStudy(File(project.name, project.source), cache=cache), project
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
    _check_labels(project.labels, study.picture.shape)
    study = _marked(study, project.arrays.get("marks", np.zeros((1, 1), int)))
    return study.with_page(saved=SavedSegments(study.choices, project.labels))


def _with_other_pages(study: PictureStudy, project: Project) -> PictureStudy:
    try:
        for number, count in project.choices.get("counts", {}).items():
            study = replace(study, page=int(number)).at_level(count)
        for name, marks in project.arrays.items():
            if name.startswith(_MARKS_OF):
                study = _marked(replace(study, page=int(name.removeprefix(_MARKS_OF))), marks)
    except (AttributeError, ValueError) as error:
        raise InputError("The marks of its pages are damaged. Save it again.") from error
    return study


def _marked(study: PictureStudy, marks: Ints) -> PictureStudy:
    if marks.ndim != 2 or not marks.size:
        raise InputError("Its marks are damaged. Save it again.")
    return study.with_marks(marks)


def _check_labels(labels: Ints, shape: tuple[int, int]) -> None:
    if labels.shape != shape:
        found, wanted = (" × ".join(f"{n:,}" for n in s[::-1]) for s in (labels.shape, shape))
        raise InputError(f"Its labels measure {found}, but its picture {wanted}. Save it again.")
    if labels.min() < 0 or labels.max() >= MAX_SEGMENTS:
        raise InputError(f"Its labels must be from 0 to {MAX_SEGMENTS - 1:,}. Save it again.")
