"""The lessons' cache, and the way between a lesson and the visitor's own data."""

from functools import cache

import streamlit as st

from ltmr_core.cache import Cache
from ltmr_core.errors import InputError
from ltmr_core.images.settings import ImageSettings
from ltmr_core.present.lessons.catalogue import LESSONS
from ltmr_core.present.lessons.lab import Lab, Subject, own_subject
from ltmr_core.present.lessons.lesson import Lesson
from ltmr_core.present.maps import Projection, kinds_for, map_of
from pages.components import state
from pages.components.learn.place import LEARN_PAGE, place

# Apart from the shared cache, so that a long drag cannot push a visitor's results out of that.
_CACHE = Cache(max_bytes=300_000_000, max_entries=400)
LAB = Lab(_CACHE)
OWN_DATA = "learn-own-data"  # the key of the switch


@cache
def thumbnail(slug: str) -> str:
    return LESSONS[slug].thumbnail(LAB)


def own_lab(lesson: Lesson) -> tuple[Lab, str]:
    """A lab with what the visitor has open on the other pages, and plain text that says what."""
    if lesson.takes == "a picture":
        own_picture = state.own_studies(True)[_own_picture_work()]
        note = f"Showing {own_picture.name}, from the Images page."
        return Lab(_CACHE, own_picture=own_picture.segments.picture.reduced(800)), note
    study = state.workspace().histories[_own_work()].present
    dataset, settings = study.dataset, study.settings
    if dataset.is_graph and lesson.takes == "points":
        raise InputError(
            "This lesson makes a graph from points, and your data is a graph already. "
            "Load a table of points on the Explore page."
        )
    truth, source = dataset.truth_codes, "The clusters in its labels"
    if truth is None:
        truth = study.analysis.clustering.labels
        source = "It has no labels, so the clusters that the explorer finds"
    places = map_of(study, Projection(kinds_for(dataset)[0])).coordinates
    own = own_subject(dataset, settings, truth, places)
    note = f"Showing {own.dataset.name}, from the Explore page. {source} count as the true ones."
    return Lab(_CACHE, own=own), note


def open_elsewhere(subject: Subject | str, lab: Lab, *, view: str) -> None:
    """Go to this view of the Explore page, or for a picture to the Images page."""
    if isinstance(subject, Subject):
        # The lesson may have thinned the visitor's data, which must not replace the whole.
        if lab.has_own:
            state.show_work(_own_work())
        state.open_explorer(None if lab.has_own else subject.dataset, subject.settings, view=view)
        return
    if lab.has_own:
        state.show_work(_own_picture_work())
    else:
        state.use_sample(subject)
    state.change_settings(similarity=place().values["similarity"], delta=ImageSettings.delta)
    st.switch_page(LEARN_PAGE.with_name("images.py"))


def _own_work() -> str:
    """The visitor's own data if they have any, and above all that which is shown."""
    own = [key for key in state.own_studies(False) if key != state.LESSON]
    shown = state.last_shown(False)
    return own[-1] if own and shown not in own else shown


def _own_picture_work() -> str:
    own, shown = state.own_studies(True), state.last_shown(True)
    if not own:
        raise InputError("There is no picture of yours yet. Add one on the Images page.")
    return shown if shown in own else list(own)[-1]
