"""A picture on the page: it highlights the segment under the pointer, and can take strokes."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from PIL import Image

from ltmr_core.arrays import Ints
from ltmr_core.present.plots.images import jpeg_address, labels_address
from pages.components.web import mount


def show_picture(
    pixels: Ints,
    *,
    key: str,
    title: str,
    note: str,
    labels: Ints | None = None,
    noun: str = "Segment",
    tool: str | None = None,
    radius: float = 0.0,
    on_gesture: Callable[..., None] | None = None,
) -> None:
    """`title` and `note` are literal. `on_gesture` gets the tool, its points and any radius."""
    answered = f"{key}-answered"

    def dispatch() -> None:
        gestures: list[dict[str, Any]] = st.session_state[key].get("gestures") or []
        for gesture in map(dict, gestures):
            number = gesture.pop("number")
            if on_gesture and number > st.session_state.get(answered, 0):
                st.session_state[answered] = number
                on_gesture(**gesture)

    data = {
        "image": jpeg_address(Image.fromarray(pixels)),
        "labels": None if labels is None else labels_address(labels),
        "height": pixels.shape[0],
        "width": pixels.shape[1],
        "title": title,
        "note": note,
        "noun": noun,
        "tool": tool,
        "radius": radius,
        "answered": st.session_state.get(answered, 0),
    }
    mount("picture", key=key, data=data, on_gestures_change=dispatch)
