"""How it works, on the Images page: the board, and the stages that its panels open."""

import numpy as np
import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.images import Segmentation, paint
from ltmr_core.images.settings import SCENE_SIMILARITIES
from ltmr_core.present.explanations import search_summary
from ltmr_core.present.plots.candidates import bic_figure
from ltmr_core.present.plots.images import (
    boundary_image,
    eigenvector_image,
    pieces_image,
    segment_levels_figure,
    support_image,
)
from ltmr_core.present.plots.point_map import png_address
from ltmr_core.present.plots.style import NEGATIVE, POSITIVE
from ltmr_core.wording import count_of
from pages.components import state
from pages.components.board import show_board
from pages.components.chart import show_chart
from pages.components.images.shown import View, show_picture
from pages.components.shell import PICTURE_VIEWS, show_way_on

PER_PAGE = 10


def show_inside(view: View) -> None:
    focus, choices = state.focus(), (view.segments.choices,)
    if focus.points != choices:  # a q that was clicked holds only for the settings of that moment
        focus.points, focus.q = choices, None
    if view.is_as_saved:
        st.caption("These stages are computed now. They did not produce the saved segments.")
    if (stage := state.current_view()) == "board":
        show_board()
        return
    show_way_on(PICTURE_VIEWS.stages)
    shows = _show_boundaries, _show_eigenvectors, _show_candidates, _show_levels
    dict(zip(PICTURE_VIEWS.stages, shows, strict=True))[stage](view)


def _show_boundaries(view: View) -> None:
    scene = view.result.scene
    left, right = st.columns(2)
    with left:
        note = "Dark where a trained network expects a person to draw an outline."
        if scene.similarity == "gradient":
            note = "Dark where brightness, colour or texture changes."
        pixels = boundary_image(scene, view.preview.shape)
        show_picture(pixels, key="image-map", title="Boundary map", note=note)
    with right:
        note = "Patches that respect the boundaries. They are the graph's nodes."
        _show_pieces(view, np.arange(len(scene.superpixels)), "superpixel", note)


def _show_eigenvectors(view: View) -> None:
    count = view.result.spectrum.n_eigenvectors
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
    cards = [_card(view.result, index) for index in range(first, min(first + PER_PAGE, count))]
    st.html(f'<div class="ltmr-image-gallery">{"".join(cards)}</div>')


def _card(result: Segmentation, index: int) -> str:
    scene, name = result.scene, f"e{index + 1}"
    images = {
        name: eigenvector_image(scene, result.spectrum.vectors[:, index]),
        f"{name}⁺": support_image(scene, result.bits.positive[:, index], POSITIVE),
        f"{name}⁻": support_image(scene, result.bits.negative[:, index], NEGATIVE),
    }
    tags = "".join(f'<img alt="{alt}" src="{png_address(rgb)}">' for alt, rgb in images.items())
    value = f"<small>λ = {result.spectrum.values[index]:.2g}</small>"
    below = f"<small>{name}⁺</small><small>{name}⁻</small>"
    return f"<figure><figcaption><b>{name}</b> {value}</figcaption>{tags}{below}</figure>"


def _show_candidates(view: View) -> None:
    result, preview, paper = view.result, view.preview, view.unsteered.analysis.paper
    candidates, looking = paper.candidates, state.focus()
    is_used = result.settings.method in ("paper", "containment")
    q = looking.q if looking.q in candidates else result.analysis.q if is_used else paper.q
    role = "" if result.settings.method == "paper" else " The segments in use do not rest on it."
    left, right = st.columns(2)
    with left:
        show_chart(
            bic_figure(candidates, paper.q, opened=q),
            key="image-bic",
            title="BIC of each q's latent tree",
            note=f"{search_summary(paper)}{role} Click a q to see its classes.",
            height=340,
            on_click=lambda click: setattr(looking, "q", click.ids[0]),
        )
    with right:
        labels = result.scene.on_pixels(candidates[q].labels, preview)
        show_picture(
            paint(preview, view.slots_of(labels)[labels], state.focus().style),
            key="image-candidate",
            title=f"q = {q}: {count_of(candidates[q].n_clusters, 'latent class')}",
            note=f"From the binary vectors of the first {q} eigenvectors, with no merging.",
            labels=labels,
            noun="Class",
        )


def _show_levels(view: View) -> None:
    found = view.unsteered
    if found.hierarchy is None:
        st.info("These segments were found in one step, so there are no levels to choose from.")
        return
    merging = SCENE_SIMILARITIES[found.scene.similarity].merging
    left, right = st.columns(2)
    with left:
        show_chart(
            segment_levels_figure(found.hierarchy, found.n_segments),
            key="image-levels",
            title="The score of each level",
            note=f"Pieces merge first {merging}. Each firm border that a level keeps raises its "
            "score, and each weak one lowers it. Click a level to use it.",
            height=340,
            on_click=lambda click: state.change_settings(n_segments=click.ids[0]),
        )
    with right:
        note = "The hierarchy's leaves, in the tints of the segments that they end in."
        _show_pieces(view, found.hierarchy.leaf_of_point, "piece", note)


def _show_pieces(view: View, piece_of_superpixel: Ints, noun: str, note: str) -> None:
    preview = view.preview
    pieces = view.result.scene.on_pixels(piece_of_superpixel, preview)
    show_picture(
        pieces_image(preview, pieces, view.labels),
        key=f"image-{noun}s",
        title=count_of(int(piece_of_superpixel.max()) + 1, noun),
        note=note,
        labels=pieces,
        noun=noun.capitalize(),
    )
