"""The two courses, and the way from a link to a lesson."""

from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from typing import NamedTuple

from ltmr_core.errors import InputError
from ltmr_core.present.lessons.lesson import Lesson
from ltmr_core.present.lessons.topics import graceful

TITLE = "How eigenvectors find clusters"
INTRODUCTION = """Each lesson makes one claim, checks it live, and hands you the control that breaks
it. You need only know what a matrix is. Allow 45 minutes for each course."""


class Course(NamedTuple):
    title: str
    summary: str
    lessons: list[Lesson]


def _lessons(modules: str) -> list[Lesson]:
    return [import_module(f"{__package__}.topics.{name}").LESSON for name in modules.split()]


COURSES = (
    Course(
        "Spectral clustering",
        "From points to a graph, its cuts and its eigenvectors. The course follows von Luxburg's "
        "“A Tutorial on Spectral Clustering” (2007).",
        _lessons("graph graphs walk laplacian cuts zeros embedding laplacians eigengap"),
    ),
    Course(
        "This paper, and beyond",
        "How many eigenvectors, and how many clusters? The answer of Poon, Liu, Liu and Zhang in "
        "“A Model-Based Approach to Rounding in Spectral Clustering” (2012), and its limits.",
        _lessons("vibrations binarize overlay latent_class tree graceful choosing refined images"),
    ),
)
LESSONS = {lesson.slug: lesson for course in COURSES for lesson in course.lessons}
NUMBERS = {slug: number for number, slug in enumerate(LESSONS, 1)}


def current_link(link: Mapping[str, str]) -> dict[str, str]:
    """The same state, if the link names a lesson that is now part of another.

    >>> current_link({"lesson": "drag", "added": "BI"})
    {'graph': 'points', 'lesson': 'laplacian', 'added': 'BI'}
    """
    match link.get("lesson"):
        case "drag":
            return {"graph": "points", **link, "lesson": "laplacian"}
        case "bridge":
            return {"method": "naive", "weight": "0", **link, "lesson": "graceful"}
        case "graceful" if "level" in link and link.get("disturbance") != "noise":
            with suppress(InputError):  # the lesson complains of a bad level
                level = int(graceful.LEVEL.parse(link["level"]))
                return {"weight": f"{graceful.WEIGHTS[level]:g}", **link}
    return dict(link)
