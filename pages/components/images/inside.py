"""How it works, on the Images page: the board, and the stages that its panels open."""

import numpy as np
import streamlit as st

from ltmr_core.images import Segmentation
from ltmr_core.images.scene import Scene
from ltmr_core.present.plots.images import (
    boundary_image,
    eigenvector_image,
    pieces_image,
    support_image,
)
from ltmr_core.present.plots.point_map import png_address
from ltmr_core.present.plots.style import NEGATIVE, POSITIVE
from ltmr_core.wording import count_of
from pages.components import state
from pages.components.board import show_board
from pages.components.images.shown import Shown, show_picture
from pages.components.shell import show_way_on

STAGES = {"graph": "Boundaries and superpixels", "eigenvectors": "Eigenvectors and binary vectors"}
PER_PAGE = 10


def show_inside(view: Shown, result: Segmentation) -> None:
    focus, choices = state.focus(), (view.segments.choices,)
    if focus.points != choices:  # a q that was clicked holds only for the settings of that moment
        focus.points, focus.q = choices, None
    if not view.found:
        st.caption("These stages are computed now. They did not produce the saved segments.")
    if (stage := state.current_view()) not in STAGES:
        show_board()
        return
    show_way_on(STAGES)
    if stage == "graph":
        _show_superpixels(view, result.scene)
    else:
        _show_eigenvectors(result)


def _show_superpixels(view: Shown, scene: Scene) -> None:
    (left, right), preview, count = st.columns(2), view.preview, len(scene.superpixels)
    with left:
        note = "Dark where an outline was found."
        show_picture(boundary_image(scene, preview.shape), "image-map", "Boundary map", note)
    with right:
        pieces = scene.on_pixels(np.arange(count), preview)
        pixels, title = pieces_image(preview, pieces, view.labels), count_of(count, "superpixel")
        note = "Patches that respect the boundaries. They are the graph's nodes."
        show_picture(pixels, "image-superpixels", title, note, pieces, noun="Superpixel")


def _show_eigenvectors(result: Segmentation) -> None:
    count = result.spectrum.n_eigenvectors
    st.caption(
        "Each eigenvector is red where it is positive and blue where it is negative. Below it are "
        "its binary vectors: e⁺ and e⁻ mark where it passes δ times its highest and lowest value."
    )
    first = st.pills(
        "Eigenvectors shown",
        range(0, count, PER_PAGE),
        format_func=lambda first: f"e{first + 1} to e{min(first + PER_PAGE, count)}",
        default=min((state.focus().bit or 0) // 2, count - 1) // PER_PAGE * PER_PAGE,
        required=True,
        label_visibility="collapsed",
    )
    cards = [_card(result, index) for index in range(first, min(first + PER_PAGE, count))]
    st.html(f'<div class="ltmr-image-gallery">{"".join(cards)}</div>')


def _card(result: Segmentation, index: int) -> str:
    scene, bits, name = result.scene, result.analysis.bits, f"e{index + 1}"
    images = {
        name: eigenvector_image(scene, result.spectrum.vectors[:, index]),
        f"{name}⁺": support_image(scene, bits.positive[:, index], POSITIVE),
        f"{name}⁻": support_image(scene, bits.negative[:, index], NEGATIVE),
    }
    tags = "".join(f'<img alt="{alt}" src="{png_address(rgb)}">' for alt, rgb in images.items())
    value = f"<small>λ = {result.spectrum.values[index]:.2g}</small>"
    below = f"<small>{name}⁺</small><small>{name}⁻</small>"
    return f"<figure><figcaption><b>{name}</b> {value}</figcaption>{tags}{below}</figure>"
