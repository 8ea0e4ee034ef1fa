"""Which picture: a sample, an uploaded file or the camera's."""

import hashlib
from dataclasses import dataclass
from pathlib import PurePath

import streamlit as st
from streamlit.typing import UploadedFile

from ltmr_core.images.picture import Picture
from ltmr_core.images.reading import IMAGE_TYPES, read_image
from ltmr_core.images.samples import IMAGE_SAMPLES, load_image_sample
from ltmr_core.limits import MAX_IMAGE_PIXELS
from pages.components.cache import cached

PREVIEW_SIDE = 800


@dataclass(frozen=True, eq=False)
class Source:
    key: str  # stands for the content in cache keys
    name: str  # the start of downloads' names
    note: str
    picture: Picture

    @property
    def preview(self) -> Picture:
        return cached(("image preview", self.key), lambda: self.picture.reduced(PREVIEW_SIDE))


def choose_picture() -> Source | None:
    """Draw the controls. None while an upload or a shot is awaited."""
    kind = st.segmented_control(
        "Picture",
        ["Sample", "Upload", "Camera"],
        default="Sample",
        required=True,
        key="image-source",
        persist_state="session",
        width="stretch",
    )
    if kind == "Upload":
        help = f"{IMAGE_TYPES}, up to {MAX_IMAGE_PIXELS // 10**6} megapixels."
        st.file_uploader("Image file", key=kind, help=help, on_change=_keep, args=(kind,))
    elif kind == "Camera":
        # Without a resolution, the shot is only as large as the sidebar's viewfinder.
        st.camera_input(
            "Take a picture", key=kind, resolution="1080p", on_change=_keep, args=(kind,)
        )
    else:
        return _choose_sample()
    kept = st.session_state.get(f"image-{kind}")
    if kept is None:
        return None
    digest, name, content = kept
    picture = cached(("image", digest), lambda: read_image(content))
    return Source(digest, PurePath(name).stem or "image", name, picture)


def _choose_sample() -> Source:
    key = st.selectbox(
        "Sample picture",
        IMAGE_SAMPLES,
        format_func=lambda key: IMAGE_SAMPLES[key].title,
        key="image-sample",
        persist_state="session",
        label_visibility="collapsed",
    )
    return Source(key, key, IMAGE_SAMPLES[key].credit, load_image_sample(key))


def _keep(kind: str) -> None:
    """The widgets forget their file when the visitor leaves the page, so the session holds it."""
    file: UploadedFile | None = st.session_state[kind]
    if file is None:
        st.session_state.pop(f"image-{kind}", None)
        return
    content = file.getvalue()
    name = "camera.jpg" if kind == "Camera" else file.name
    st.session_state[f"image-{kind}"] = hashlib.sha256(content).hexdigest(), name, content
