"""Live lessons on the eigenvectors, with an overview and a glossary."""

from ltmr_core.present.lessons.catalogue import LESSONS
from pages.components.learn.glossary import show_glossary
from pages.components.learn.lesson import show_lesson
from pages.components.learn.overview import show_overview
from pages.components.learn.place import GLOSSARY_SLUG, arrive
from pages.components.router import ensure_routed

ensure_routed()
slug = arrive()
if slug in LESSONS:
    show_lesson(LESSONS[slug])
elif slug == GLOSSARY_SLUG:
    show_glossary()
else:
    show_overview(link_is_broken=bool(slug))
