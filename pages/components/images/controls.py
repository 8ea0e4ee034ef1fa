"""The sidebar of the Images page: which picture, how its values are read, and the settings."""

from functools import cache, partial
from typing import Any

import numpy as np
import streamlit as st
from PIL import Image

from ltmr_core import InputError
from ltmr_core.images.painting import STYLES
from ltmr_core.images.samples import IMAGE_SAMPLES, load_image_sample
from ltmr_core.images.settings import IMAGE_SIMILARITIES, TASKS
from ltmr_core.images.things.field import Field
from ltmr_core.present.plots.images import jpeg_address
from ltmr_core.readers.options import File
from ltmr_core.settings import METHODS
from ltmr_core.study.study import Study
from pages.components import state
from pages.components.files import close_button, open_file, uploader
from pages.components.images.shown import Shown
from pages.components.link import MAX_PICTURE_EIGENVECTORS, THING_SIZES, update_address
from pages.components.shell import PICTURE_VIEWS, choose_view
from pages.components.sidebar import choose_delta, choose_eigenvectors, choose_study, setting
from pages.components.text import literal
from pages.components.widgets import Tile, bound, choose_one, show_gallery

_TOOLS = {
    "select": "Select",
    "together": "Brush together",
    "apart": "Brush apart",
    "merge": "Merge",
    "split": "Split",
    "erase": "Erase marks",
    "region": "Draw where to count",
}
_SIMILARITIES = {key: one.title for key, one in IMAGE_SIMILARITIES.items() if key != "things"}
AS_BUTTONS: dict[str, Any] = {
    "widget": st.segmented_control,
    "required": True,
    "label_visibility": "collapsed",
}
_STRETCHES = {"auto": "Automatic", "none": "None", "own": "By hand"}


def choose_picture() -> None:
    keys, current = list(IMAGE_SAMPLES), state.workspace().current
    with st.container(key="data-controls"):
        with st.container(
            horizontal=True, vertical_alignment="bottom", gap="xsmall", key="other-data"
        ):
            uploader("sidebar-upload", "Use your own pictures")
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
        segments, n_pages = state.current_study().segments, _count_pages()
        if n_pages > 1 and segments.settings.task != "together":  # even if this one is unreadable
            st.number_input(
                f"Page, of {n_pages:,}", 1, n_pages, **setting("page", segments.segmenting)
            )
        if current not in keys and not state.absent_work():
            close_button()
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


def _count_pages() -> int:
    try:
        return 0 if state.absent_work() else len(state.current_study().segments.pages)
    except InputError:  # the page says what is wrong
        return 0


def choose_task(view: Shown | None) -> None:
    """The row over the pictures. `view` is None if there is no result."""
    if not (n_pages := _count_pages()):
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="small", key="image-task"):
        choose_one(
            "Task",
            {task: task.capitalize() for task in TASKS if task != "together" or n_pages > 1},
            (view.result if view and view.result else state.current_study().segments.settings).task,
            lambda task: state.change_settings(task=task, n_segments=None),
            key="task",
            **AS_BUTTONS,
        )
        if view and view.result:
            if state.current_view() == "segments":
                _choose_tool(view)
                if state.is_presenting():  # with no sidebar
                    _choose_similarity(view, label_visibility="collapsed", width=130)
            st.space("stretch")
            choose_view(PICTURE_VIEWS)


def tool_of(view: Shown) -> str:
    """What a click or a stroke on the result does."""
    if view.task == "subject":
        return "click"
    return state.focus().tool if state.focus().tool in _tools(view) else "select"


def _tools(view: Shown) -> list[str]:
    needs = {"region": "region"}
    return [tool for tool in _TOOLS if tool == "select" or needs.get(tool, "marks") in view.acting]


def _choose_tool(view: Shown) -> None:
    def offer(label: str, changed: Study) -> None:
        st.button(label, type="tertiary", on_click=state.commit, args=(changed,))

    study, segments, tool = view.study, view.segments, tool_of(view)
    if tool == "click":
        if segments.settings.clicks:
            offer("Remove your clicks", study.with_settings(clicks=()))
        return
    titles = {key: f"Tool: {_TOOLS[key]}" for key in _tools(view)}
    use = partial(setattr, state.focus(), "tool")
    choose_one("Tool", titles, tool, use, key="tool", label_visibility="collapsed", width=230)
    if tool == "region":
        if segments.settings.region:
            offer("Find it automatically", study.with_settings(region=None))
    elif tool != "select":
        with st.popover("Marks", icon=":material/brush:"):
            st.slider("Brush size", 1, 10, **_looking("brush"))
            st.toggle(
                "Let the marks spread",
                help="Two or more marks also take over the unmarked segments, unless those are "
                "firmly walled off. Then one dot in each thing is enough.",
                **setting("spread", segments.segmenting),
            )
            if segments.on_page.marks:
                offer("Remove all marks", study.with_page(marks=b""))


def _looking(name: str) -> dict[str, Any]:
    """The `key` and `on_change` of a widget that shows and sets one field of the focus."""
    focus = state.focus()
    return bound(f"look-{name}", getattr(focus, name), partial(setattr, focus, name))


def choose_settings(view: Shown | None) -> None:
    """Only those that act on this result. They are folded away, but for the board."""
    if not (view and view.result):
        if _count_pages():
            st.button("Reset the settings", on_click=state.reset, width="stretch")
        return
    settings, acting, scene = view.segments.settings, view.acting, view.result.scene
    if isinstance(scene, Field):
        _choose_size(settings.thing_size or round(scene.figures.thing_size))
    is_folded = state.current_view() == "segments"
    with (
        st.expander("More settings", key="more", on_change="rerun") if is_folded else st.container()
    ):
        if not state.is_presenting():
            _choose_similarity(view)
        if "method" in acting:
            titles = {key: method.title for key, method in METHODS.items()}
            chosen = setting("method", settings)
            hint = literal(METHODS[settings.method].summary)
            st.selectbox("Method", titles, format_func=titles.__getitem__, help=hint, **chosen)
        if "delta" in acting:
            choose_delta(settings.delta)
        if "n_eigenvectors" in acting:
            choose_eigenvectors(settings.n_eigenvectors, MAX_PICTURE_EIGENVECTORS)
        if is_folded and view.task != "subject":
            style = _looking("style")
            st.selectbox("Show segments as", STYLES, format_func=STYLES.__getitem__, **style)
        if is_folded and state.workspace().current not in IMAGE_SAMPLES:
            _choose_stretch(view)
        st.caption(f"The graph links {scene.about.links}. {scene.about.learned}")


def _choose_similarity(view: Shown, **look: Any) -> None:
    def use(name: str) -> None:
        state.change_settings(task="regions", similarity=name)

    if view.result and "similarity" in view.acting:
        choose_one("Similarity", _SIMILARITIES, view.result.similarity, use, key="links", **look)


def _choose_size(size: float) -> None:
    def use(new: float | None) -> None:
        state.change_settings(thing_size=new)

    st.number_input(
        "Size of things, in pixels",
        *THING_SIZES,
        value=None,
        step=1.0,
        format="%g",
        help="The usual width of the cells, seeds or grains. Lower it if small ones "
        "are missed, and empty it to have it measured.",
        **bound("set-thing_size", float(np.clip(size, *THING_SIZES)), use, is_optional=True),
    )


def _choose_stretch(view: Shown) -> None:
    def store(value: object) -> None:
        state.change_settings(stretch=value)

    black, white = map(float, view.segments.picture.black_and_white)
    kind = stretch if isinstance(stretch := view.segments.segmenting.stretch, str) else "own"
    chosen = bound(
        "image-stretch-kind", kind, lambda new: store((black, white) if new == "own" else new)
    )
    hint = "Automatic stretches a dim picture between the percentiles 0.1 and 99.9."
    st.selectbox(
        "Contrast stretch", _STRETCHES, format_func=_STRETCHES.__getitem__, help=hint, **chosen
    )
    if kind == "own":
        left, right = st.columns(2)
        look: dict[str, Any] = {"format": "%g", "step": float(f"{(white - black) / 20:.1g}")}
        left.number_input(
            "Black", **look, **bound("image-black", black, lambda x: store((x, white)))
        )
        right.number_input(
            "White", **look, **bound("image-white", white, lambda x: store((black, x)))
        )
