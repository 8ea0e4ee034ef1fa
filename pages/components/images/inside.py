"""The rest of the Images page: how the segments were found, a tab for each stage."""

import numpy as np
import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.images import Segmentation, paint
from ltmr_core.present.plots.bic import bic_figure
from ltmr_core.present.plots.images import boundary_image, eigenvector_image, support_image
from ltmr_core.present.plots.palette import NEGATIVE, POSITIVE
from ltmr_core.present.plots.raster import png_address
from pages.components.chart import show_chart
from pages.components.images.result import show_picture
from pages.components.images.stages import View

PER_PAGE = 10
_ROLE_OF_Q = {"paper": "The paper keeps the highest.", "refined": "The refined method uses all."}
_UNUSED = "This method uses none."

_GALLERY_STYLE = """<style>
.ltmr-image-gallery { display: grid; gap: 1rem; grid-template-columns: repeat(auto-fill, minmax(180px, 1fr)); }
.ltmr-image-gallery figure { margin: 0; display: grid; gap: 2px 4px; grid-template-columns: 1fr 1fr; }
.ltmr-image-gallery figure > :nth-child(-n + 2) { grid-column: span 2; }
.ltmr-image-gallery img { width: 100%; max-height: 300px; object-fit: contain; border-radius: 4px; }
.ltmr-image-gallery small { opacity: 0.7; }
</style>"""  # noqa: E501


def show_stages(view: View, style: str) -> None:
    stages = {
        "Eigenvectors": _show_eigenvectors,
        "Boundary map": _show_boundaries,
        "BIC against q": _show_candidates,
    }
    if view.result.merges is not None:
        stages["Before merging"] = _show_pieces
    tabs = st.tabs(list(stages), key="image-stage", on_change="rerun")
    for tab, show in zip(tabs, stages.values(), strict=True):
        if tab.open:
            with tab:
                show(view, style)


def _show_boundaries(view: View, style: str) -> None:
    scene = view.result.scene
    left, right = st.columns(2)
    with left:
        note = "Dark where brightness, colour and texture suggest an outline."
        show_picture(view, boundary_image(scene), key="image-map", title="Boundary map", note=note)
    with right:
        count = len(scene.superpixels)
        show_picture(
            view,
            _painted(view, np.arange(count), "tint"),
            key="image-superpixels",
            title=f"{count:,} superpixels",
            note="Patches that respect the boundaries. They are the graph's nodes.",
        )


def _show_eigenvectors(view: View, style: str) -> None:
    count = view.result.spectrum.n_eigenvectors
    st.caption(
        "Each eigenvector is red where it is positive and blue where it is negative. Below it are "
        "its binary vectors: e⁺ and e⁻ mark where it passes δ times its highest and lowest value."
    )
    first = st.pills(
        "Eigenvectors shown",
        range(0, count, PER_PAGE),
        format_func=lambda first: f"e{first + 1} to e{min(first + PER_PAGE, count)}",
        default=0,
        required=True,
        label_visibility="collapsed",
    )
    cards = [_card(view.result, index) for index in range(first, min(first + PER_PAGE, count))]
    st.html(f'{_GALLERY_STYLE}<div class="ltmr-image-gallery">{"".join(cards)}</div>')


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


def _show_candidates(view: View, style: str) -> None:
    candidates, method = view.result.candidates, view.result.settings.method
    chosen = view.result.q if method == "paper" else None
    q = st.session_state.get("image-q", chosen)
    if q not in candidates:
        q = max(candidates, key=lambda q: candidates[q].bic)
    left, right = st.columns(2)
    with left:
        show_chart(
            bic_figure(candidates, chosen, opened=q),
            key="image-bic",
            title="BIC of each q's latent tree",
            note=f"Click a point to see that segmentation. {_ROLE_OF_Q.get(method, _UNUSED)}",
            height=340,
            on_click=lambda click: st.session_state.update({"image-q": click.ids[0]}),
        )
    with right:
        show_picture(
            view,
            _painted(view, candidates[q].labels, style),
            key="image-candidate",
            title=f"q = {q}: {candidates[q].n_clusters} latent classes",
            note=f"From the binary vectors of the first {q} eigenvectors, with no merging.",
        )


def _show_pieces(view: View, style: str) -> None:
    merges = view.result.merges
    assert merges is not None
    left, right = st.columns(2)
    with left:
        show_picture(
            view,
            _painted(view, merges.start, style),
            key="image-pieces",
            title=f"{merges.n_regions:,} pieces",
            note="The cuts of every q, laid over one another.",
        )
    right.markdown(
        "Eigenvectors change sharply at real outlines, but they also vary slowly across sky and "
        "walls, and so the latent classes cut those up too.\n\n"
        "The refined method mends this. It judges each border by the boundary map along it, by "
        "how many of the models cut there, and by how the two sides differ in colour, texture and "
        "binary vectors. It merges the likeliest pairs, judges the new borders afresh, and stops "
        "when no pair is likely to be one thing."
    )


def _painted(view: View, label_of_superpixel: Ints, style: str) -> Ints:
    preview = view.source.preview
    return paint(preview, view.result.scene.on_pixels(label_of_superpixel, preview), style)
