"""Every lesson, found by looking in `topics`."""

import importlib
import pkgutil

from ltmr_core.present.lessons import topics
from ltmr_core.present.lessons.lesson import Lesson


def _find_lessons() -> dict[str, Lesson]:
    names = sorted(module.name for module in pkgutil.iter_modules(topics.__path__))
    lessons = [importlib.import_module(f"{topics.__name__}.{name}").LESSON for name in names]
    return {lesson.slug: lesson for lesson in lessons}


LESSONS = _find_lessons()


def number_of(lesson: Lesson) -> int:
    return list(LESSONS).index(lesson.slug) + 1
