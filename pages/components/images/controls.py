"""The settings of the Images page."""

from dataclasses import replace

import streamlit as st

from ltmr_core.images import Segmentation
from ltmr_core.images.image_settings import IMAGE_SIMILARITIES, ImageSettings
from ltmr_core.limits import MIN_EIGENVECTORS
from ltmr_core.methods import METHODS
from pages.components.images.source import Source
from pages.components.slider import delta_slider, live_slider

MOST_EIGENVECTORS = 100
MOST_SEGMENTS = 60
FIRST_GUESS = 6  # segments, for the methods that must be told

_REFINED = (
    "This project's extension of the paper: lays the cuts of every q over one another, then "
    "merges the pieces across weak boundaries."
)
_SIMILARITY_HELP = (
    "**Intervening contour**: two places are alike if no boundary lies between them.\n\n"
    "**Colour and position**: they are alike if they are near and of one colour."
)


def choose_image_settings() -> ImageSettings:
    method = st.selectbox(
        "Method",
        METHODS,
        format_func=lambda key: METHODS[key].title,
        key="image-method",
        persist_state="session",
    )
    st.caption(_REFINED if method == "refined" else METHODS[method].summary)
    similarity = st.selectbox(
        "Similarity",
        IMAGE_SIMILARITIES,
        format_func=IMAGE_SIMILARITIES.__getitem__,
        help=_SIMILARITY_HELP,
        key="image-similarity",
        persist_state="session",
    )
    delta = delta_slider(ImageSettings.delta, key="image-delta")
    n_eigenvectors = live_slider(
        "Eigenvectors K",
        MIN_EIGENVECTORS,
        MOST_EIGENVECTORS,
        ImageSettings.n_eigenvectors,
        1,
        key="image-eigenvectors",
        help="More eigenvectors can find smaller things.",
    )
    return ImageSettings(
        method=method,
        similarity=similarity,
        delta=delta,
        n_eigenvectors=n_eigenvectors,
        n_segments=FIRST_GUESS if METHODS[method].needs_n_clusters else None,
    )


def with_chosen_count(settings: ImageSettings, source: Source) -> ImageSettings:
    """Apply the number of segments that the visitor chose for this picture, if any."""
    chosen_for, count = st.session_state.get("image-count", (None, None))
    if chosen_for == source.key and METHODS[settings.method].accepts_n_clusters:
        return replace(settings, n_segments=count)
    return settings


def choose_count(source: Source, result: Segmentation) -> None:
    """The fewer-to-more control. It rests at the number found until it is moved."""
    method, asked = METHODS[result.settings.method], result.settings.n_segments
    if not method.accepts_n_clusters:
        st.caption("This method chooses the number of segments itself.")
        return
    slider, button = st.columns([3, 1], vertical_alignment="center")
    with slider:
        count = asked or result.n_segments
        live_slider(
            "Fewer to more segments",
            1,
            max(MOST_SEGMENTS, count),
            count,
            1,
            key="image-segments",
            on_change=lambda count: st.session_state.update({"image-count": (source.key, count)}),
        )
    button.button(
        "Automatic",
        help="Let the method choose the number of segments.",
        disabled=asked is None or method.needs_n_clusters,
        on_click=lambda: st.session_state.pop("image-count", None),
        width="stretch",
    )
