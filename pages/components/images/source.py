"""Which picture: a sample, an uploaded file or the camera's, and how its values are read."""

from dataclasses import replace
from functools import cache
from typing import Any

import streamlit as st
from PIL import Image

from ltmr_core.data.picture import Picture
from ltmr_core.images.samples import IMAGE_SAMPLES, load_image_sample
from ltmr_core.limits import MAX_IMAGE_PIXELS
from ltmr_core.present.plots.images import enlarged, jpeg_address
from ltmr_core.readers.pictures import IMAGE_TYPES
from ltmr_core.study.picture_study import PictureStudy
from ltmr_core.study.sources import File
from pages.components.files import file_uploader, open_elsewhere
from pages.components.images import state
from pages.components.widgets import Tile, bound, choose_one, distinct_titles, show_gallery

PREVIEW_SIDE = 800
SMALLEST_PREVIEW = 480  # smaller pictures are enlarged, so that outlines stay thin beside them
_STRETCHES = {"auto": "Automatic", "none": "None", "own": "By hand"}


def sheet_of(study: PictureStudy) -> Picture:
    """The copy that marks are drawn on."""
    return study.cache.get(("image sheet", study.key), lambda: study.picture.reduced(PREVIEW_SIDE))


def preview_of(study: PictureStudy) -> Picture:
    sheet = sheet_of(study)
    return study.cache.get(("image preview", study.key), lambda: enlarged(sheet, SMALLEST_PREVIEW))


def note_on(study: PictureStudy) -> str:
    if isinstance(study.source, str):
        return IMAGE_SAMPLES[study.source].credit
    return f"{study.name}, page {study.page:,}" if study.picture.n_pages > 1 else study.name


def choose_picture() -> PictureStudy | None:
    """Draw the controls. None while an upload or a shot is awaited."""
    kind, study = state.chosen("source"), state.current_picture()
    kinds = bound("image-source-choice", kind, _use_kind)
    st.segmented_control(
        "Picture", ["Sample", "Upload", "Camera"], required=True, width="stretch", **kinds
    )
    if kind == "Sample":
        _choose_sample()
        return study
    if kind == "Upload":
        help = f"{IMAGE_TYPES}, up to {MAX_IMAGE_PIXELS // 10**6} megapixels."
        file_uploader("Image file or saved project", "image-upload", _received, help=help)
    else:
        # Without a resolution, the shot is only as large as the sidebar's viewfinder.
        st.camera_input("Take a picture", key="camera", resolution="1080p", on_change=_shot)
    if isinstance(study.source, str):
        return None
    _choose_own_picture()
    _choose_page(study)
    _choose_stretch(study)
    return study


def _use_kind(kind: str) -> None:
    """With the last picture of that kind."""
    pictures = state.pictures()
    is_wanted = [key for key in pictures.histories if (key in IMAGE_SAMPLES) == (kind == "Sample")]
    if is_wanted and pictures.current not in is_wanted:
        state.use_pictures(pictures.show(is_wanted[-1]))
    state.choose("source", kind)


def _received(file: File) -> None:
    if not open_elsewhere(file, here="picture"):
        state.open_picture(file)


def _shot() -> None:
    if (shot := st.session_state.get("camera")) is not None:
        state.open_picture(File("camera.jpg", shot.getvalue()))


def _choose_sample() -> None:
    keys, key = list(IMAGE_SAMPLES), state.pictures().current
    show_gallery(
        _tiles(),
        keys.index(key) if key in keys else None,
        key="image-samples",
        on_choose=lambda index: state.use_sample(keys[index]),
        tile_width=36,
    )


@cache
def _tiles() -> list[Tile]:
    tiles = []
    for key, sample in IMAGE_SAMPLES.items():
        image = Image.fromarray(load_image_sample(key).pixels)
        image.thumbnail((120, 120))
        tiles.append(Tile("", jpeg_address(image), sample.title))
    return tiles


def _choose_own_picture() -> None:
    choose_one(
        "Picture shown",
        distinct_titles({key: study.name for key, study in state.own_pictures().items()}),
        state.pictures().current,
        lambda key: state.use_pictures(state.pictures().show(key)),
        key="image-own",
    )


def _choose_page(study: PictureStudy) -> None:
    """It comes before the page is read, so that one that cannot be read can be left again."""
    if (n_pages := replace(study, page=1, stretch="auto").picture.n_pages) > 1:
        turned = bound("image-page-number", study.page, lambda new: state.change_settings(page=new))
        st.number_input(f"Page, of {n_pages:,}", 1, n_pages, **turned)


def _choose_stretch(study: PictureStudy) -> None:
    def store(value: object) -> None:
        state.change_settings(stretch=value)

    black, white = map(float, study.picture.black_and_white)
    kind = study.stretch if isinstance(study.stretch, str) else "own"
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
