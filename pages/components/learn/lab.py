"""The lessons' cache, and the way between a lesson and the visitor's own data."""

import streamlit as st

from ltmr_core.errors import InputError
from ltmr_core.explore.projection import Projection, kinds_for, project
from ltmr_core.images.picture import Picture
from ltmr_core.images.reading import read_image
from ltmr_core.lessons.lab import Lab, Subject, own_subject
from ltmr_core.lessons.lesson import Lesson
from pages.components.cache import Cache, cached
from pages.components.learn.place import LEARN_PAGE
from pages.components.state import current_analysis, current_dataset, open_explorer

# Apart from the shared cache, so that a long drag cannot push a visitor's results out of that.
_CACHE = Cache(max_bytes=300_000_000, max_entries=400)
LAB = Lab(_CACHE.get)


def own_lab(lesson: Lesson) -> tuple[Lab, str]:
    """A lab with what the visitor has open on the other pages, and plain text that says what."""
    if lesson.takes == "a picture":
        name, picture = _own_picture()
        return Lab(_CACHE.get, own_picture=picture), f"Showing {name}, from the Images page."
    dataset, analysis = current_dataset(), current_analysis()
    if dataset.is_graph and lesson.takes == "points":
        raise InputError(
            "This lesson makes a graph from points, and your data is a graph already. "
            "Load a table of points on the Explore page."
        )
    projection = Projection(kinds_for(dataset)[0])
    view = _CACHE.get(
        ("places", dataset.key, analysis.settings if dataset.is_graph else None),
        lambda: project(dataset, projection, analysis.graph, analysis.spectrum),
    )
    labelled = dataset.truth is not None
    truth = dataset.truth_codes if labelled else analysis.clustering.labels
    own = own_subject(dataset, analysis.settings, truth, view.coordinates)
    source = "Its labels" if labelled else "It has no labels, so the clusters found there"
    note = (
        f"Showing {own.dataset.name}, from the Explore page. {source} count as the true clusters."
    )
    return Lab(_CACHE.get, own=own), note


def open_elsewhere(subject: Subject | str, lab: Lab) -> None:
    """Go to the Explore page, or for a picture to the Images page."""
    if isinstance(subject, Subject):
        # The lesson may have thinned the visitor's data, which must not replace the whole.
        open_explorer(None if lab.has_own else subject.dataset, subject.settings)
        return
    shown = (
        {"image-source": "Upload"}
        if lab.has_own
        else {"image-source": "Sample", "image-sample": subject}
    )
    st.session_state.update(shown | {"image-similarity": "contour", "image-delta": 0.1})
    st.switch_page(LEARN_PAGE.with_name("images.py"))


def _own_picture() -> tuple[str, Picture]:
    kept = st.session_state.get("image-Upload") or st.session_state.get("image-Camera")
    if kept is None:
        raise InputError("There is no picture of yours yet. Add one on the Images page.")
    digest, name, content = kept
    picture = cached(("image", digest), lambda: read_image(content))
    return name, _CACHE.get(("own picture", digest), lambda: picture.reduced(800))
