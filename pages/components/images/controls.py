"""The sidebar of the Images page: which picture, how its values are read, and the settings."""

from functools import cache, partial
from typing import Any

import numpy as np
import streamlit as st
from PIL import Image

from ltmr_core import InputError
from ltmr_core.images.painting import STYLES
from ltmr_core.images.samples import IMAGE_SAMPLES, load_image_sample
from ltmr_core.images.settings import IMAGE_SIMILARITIES
from ltmr_core.present.plots.images import jpeg_address
from ltmr_core.readers.options import File
from ltmr_core.settings import METHODS
from pages.components import state
from pages.components.files import close_button, open_file, uploader
from pages.components.images.shown import Shown, View
from pages.components.link import MAX_PICTURE_EIGENVECTORS, THING_SIZES, update_address
from pages.components.sidebar import choose_delta, choose_eigenvectors, choose_study, setting
from pages.components.text import literal
from pages.components.widgets import Tile, bound, show_gallery

_STRETCHES = {"auto": "Automatic", "none": "None", "own": "By hand"}


def choose_picture() -> None:
    keys, current = list(IMAGE_SAMPLES), state.workspace().current
    with st.container(key="data-controls"):
        with st.container(
            horizontal=True, vertical_alignment="bottom", gap="xsmall", key="other-data"
        ):
            uploader("sidebar-upload", "Use your own picture", several=False)
            _offer_camera()
        if state.own_studies():
            choose_study("Picture shown", {})
        show_gallery(
            _tiles(),
            keys.index(current) if current in keys and not state.absent_work() else None,
            key="image-samples",
            on_choose=lambda index: state.use_sample(keys[index]),
            tile_width=48,
        )
        if current not in keys:
            _choose_page()
    update_address()


def _offer_camera() -> None:
    def take() -> None:
        if (shot := st.session_state.get("camera")) is not None:
            open_file(File("camera.jpg", shot.getvalue()))

    menu = st.popover("Camera", width="stretch", key="camera-menu", on_change="rerun")
    if menu.open:  # or the browser would ask for the camera at once
        # Without a resolution, the shot is only as large as the viewfinder.
        menu.camera_input("Take a picture", key="camera", resolution="1080p", on_change=take)


@cache
def _tiles() -> list[Tile]:
    tiles = []
    for key, sample in IMAGE_SAMPLES.items():
        image = Image.fromarray(load_image_sample(key).pixels)
        image.thumbnail((120, 120))
        tiles.append(Tile("", jpeg_address(image), sample.title))
    return tiles


def _choose_page() -> None:
    """It comes before the page is read, so that one that cannot be read can be left again."""
    study = state.current_study()
    try:
        n_pages = study.with_settings(page=1, stretch="auto").segments.picture.n_pages
    except InputError:  # the page says what is wrong
        return
    if n_pages > 1:
        st.number_input(f"Page, of {n_pages:,}", 1, n_pages, **setting("page", study.segments))


def choose_settings(view: Shown | None) -> None:
    """`view` is None if there is no result."""
    settings = state.current_study().segments.settings
    if not state.is_presenting():
        choose_similarity()
    _explain_similarity(view)
    st.selectbox(
        "Method",
        METHODS,
        format_func=lambda key: METHODS[key].title,
        help=literal(METHODS[settings.method].summary),
        **setting("method", settings),
    )
    choose_delta(settings.delta)
    choose_eigenvectors(settings.n_eigenvectors, MAX_PICTURE_EIGENVECTORS)
    if view is None:
        return
    style = bound("image-style", state.focus().style, partial(setattr, state.focus(), "style"))
    st.selectbox("Show segments as", STYLES, format_func=STYLES.__getitem__, **style)
    if state.workspace().current not in IMAGE_SAMPLES:
        _choose_stretch(view)
        close_button()


def choose_similarity(**look: Any) -> None:
    st.selectbox(
        "Similarity",
        IMAGE_SIMILARITIES,
        format_func=lambda key: IMAGE_SIMILARITIES[key].title,
        **look,
        **setting("similarity", state.current_study().segments.settings),
    )


def _explain_similarity(view: Shown | None) -> None:
    """The one in use and its size of things, which are known only once the picture is seen."""
    settings = state.current_study().segments.settings
    found = view.result if isinstance(view, View) else None
    name, field = (found.similarity, found.scene.field) if found else (settings.similarity, None)
    similarity = IMAGE_SIMILARITIES[name]
    choice = f"Automatic chose **{similarity.title}**. " * (name != settings.similarity)
    unused = " δ and K change no segment." * bool(field and settings.method == "refined")
    st.caption(f"{choice}{similarity.summary} {similarity.learned}{unused}")
    if settings.similarity in ("auto", "things") or settings.thing_size:
        size = settings.thing_size or (field and round(field.thing_size))
        st.number_input(
            "Size of things",
            *THING_SIZES,
            value=None,
            step=1.0,
            format="%g",
            placeholder="In pixels, for cells or seeds",
            help="The usual width of the cells, seeds or grains, in pixels. Lower it if small ones "
            "are missed, and empty it to have it measured.",
            **bound(
                "set-thing_size",
                size and float(np.clip(size, *THING_SIZES)),
                lambda new: state.change_settings(thing_size=new),
                is_optional=True,
            ),
        )


def _choose_stretch(view: Shown) -> None:
    def store(value: object) -> None:
        state.change_settings(stretch=value)

    black, white = map(float, view.segments.picture.black_and_white)
    kind = stretch if isinstance(stretch := view.segments.stretch, str) else "own"
    st.selectbox(
        "Contrast stretch",
        _STRETCHES,
        format_func=_STRETCHES.__getitem__,
        help="Automatic stretches a dim picture between the percentiles 0.1 and 99.9.",
        **bound(
            "image-stretch-kind", kind, lambda new: store((black, white) if new == "own" else new)
        ),
    )
    if kind == "own":
        left, right = st.columns(2)
        look: dict[str, Any] = {"format": "%g", "step": float(f"{(white - black) / 20:.1g}")}
        left.number_input(
            "Black", **look, **bound("image-black", black, lambda new: store((new, white)))
        )
        right.number_input(
            "White", **look, **bound("image-white", white, lambda new: store((black, new)))
        )
