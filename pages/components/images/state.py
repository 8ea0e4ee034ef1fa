"""What the visitor has chosen on the Images page. It outlasts a reload, and links can set it."""

from collections.abc import Callable, Container
from functools import partial
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from ltmr_core.images.image_settings import IMAGE_SIMILARITIES, ImageSettings
from ltmr_core.images.painting import STYLES
from ltmr_core.images.samples import IMAGE_SAMPLES
from ltmr_core.limits import MIN_EIGENVECTORS
from ltmr_core.methods import METHODS
from pages.components.binding import bound
from pages.components.keeping import MARK, keep_through_reload
from pages.components.web import mount

MOST_EIGENVECTORS = 100
MOST_SEGMENTS = 300
BESIDE = {"original": "Original", "eigenvectors": "Eigenvectors", "paper": "Paper's method"}

DEFAULTS: dict[str, Any] = {
    "source": "Sample",
    "sample": next(iter(IMAGE_SAMPLES)),
    "method": ImageSettings.method,
    "similarity": ImageSettings.similarity,
    "delta": ImageSettings.delta,
    "eigenvectors": ImageSettings.n_eigenvectors,
    "style": "tint",
    "beside": "original",
    "tool": "select",
    "brush": 2,
    "spread": False,
    "present": False,
}
# These have an entry for each picture, so that looking at another loses nothing.
_BY_PICTURE = ("count", "marks", "selection", "page", "stretch", "stored")
keep_through_reload(*(f"image-{name}" for name in (*DEFAULTS, *_BY_PICTURE, "Upload", "Camera")))


def chosen(name: str) -> Any:
    return st.session_state.get(f"image-{name}", DEFAULTS[name])


def choose(name: str, value: Any) -> None:
    st.session_state[f"image-{name}"] = value


def showing(name: str) -> dict[str, Any]:
    """The `key` and `on_change` of a widget that shows and sets one choice."""
    return bound(f"image-{name}-choice", chosen(name), partial(choose, name))


def chosen_for(picture: str, name: str, default: Any = None) -> Any:
    return st.session_state.get(f"image-{name}", {}).get(picture, default)


def choose_for(picture: str, name: str, value: Any) -> None:
    st.session_state[f"image-{name}"] = st.session_state.get(f"image-{name}", {}) | {picture: value}


def _one_of(options: Container[Any], kind: type = str) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        if kind(text) not in options:
            raise ValueError(text)
        return kind(text)

    return read


def _read_delta(text: str) -> float:
    if not 0.01 <= float(text) <= 0.99:
        raise ValueError(text)
    return float(text)


# A link's parameter: the choice that it sets, and how it is read.
_LINK: dict[str, tuple[str, Callable[[str], Any]]] = {
    "picture": ("sample", _one_of(IMAGE_SAMPLES)),
    "method": ("method", _one_of(METHODS)),
    "similarity": ("similarity", _one_of(IMAGE_SIMILARITIES)),
    "delta": ("delta", _read_delta),
    "K": ("eigenvectors", _one_of(range(MIN_EIGENVECTORS, MOST_EIGENVECTORS + 1), int)),
    "style": ("style", _one_of(STYLES)),
    "beside": ("beside", _one_of(BESIDE)),
    "present": ("present", _one_of((0, 1), int)),
    "segments": ("count", _one_of(range(1, MOST_SEGMENTS + 1), int)),
}


def follow_link() -> list[str]:
    """Take the choices from an address that this page did not write. Returns complaints."""
    given = {name: st.query_params[name] for name in _LINK if name in st.query_params}
    seen = st.session_state.setdefault("image-links", set())
    if not given or urlencode(given) in seen:
        return []
    seen.add(urlencode(given))
    choose("source", "Sample")
    complaints = []
    for parameter, (name, read) in _LINK.items():
        value = DEFAULTS.get(name)
        try:
            value = read(given[parameter]) if parameter in given else value
        except ValueError:
            complaints.append(f"The link's {parameter} is not one on offer, and was left out.")
        if name == "count":
            choose_for(chosen("sample"), name, value)
        else:
            choose(name, value)
    return complaints


def update_address(*, is_own_work: bool) -> None:
    """A link holds a sample and its settings. Own pictures and marks stay with this tab."""
    link = {}
    for parameter, (name, _) in _LINK.items():
        value = chosen_for(chosen("sample"), name) if name == "count" else chosen(name)
        if value != DEFAULTS.get(name):
            link[parameter] = 1 if value is True else value
    query = f"{MARK}=1" if is_own_work else urlencode(link)
    st.session_state.setdefault("image-links", set()).add(query)
    mount("address", key="address", data={"query": query})
