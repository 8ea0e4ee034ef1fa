"""The board of a picture: the paper's pipeline on its superpixels, beside the other segments."""

from dataclasses import replace

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.images import Segmentation
from ltmr_core.images.painting import tints
from ltmr_core.images.settings import IMAGE_SIMILARITIES
from ltmr_core.present.board.board import Beside, Board
from ltmr_core.present.board.grounds import picture_ground
from ltmr_core.present.board.wording import segments_basis, settings_named
from ltmr_core.settings import METHODS
from pages.components import state
from pages.components.board import Looking, show_board
from pages.components.images.shown import View
from pages.components.link import MAX_PICTURE_EIGENVECTORS

_STAGE_OF_PANEL = {
    "graph": "graph",
    "eigenvectors": "eigenvectors",
    "bits": "eigenvectors",
    "bic": "bic",
    "paper": "bic",
    "beside": "levels",
}


def show_picture_board(view: View) -> None:
    found = view.result
    scene, settings = found.scene, found.settings
    is_papers = settings.method == "paper"
    key = view.segments.key, scene.similarity, settings.thing_size, len(scene.superpixels)
    board = Board(
        picture_ground(key, scene, view.preview),
        found.graph,
        key,
        f"{IMAGE_SIMILARITIES[scene.similarity].title} similarity",
        found.spectrum,
        view.unsteered.analysis.paper,
        _beside(view, _refined(view) if is_papers else found),
        MAX_PICTURE_EIGENVECTORS,
    )

    def open_panel(panel: str, looking: Looking) -> None:
        if panel == "beside" and is_papers:  # the levels are those of the method in use
            state.change_settings(method="refined")
        state.focus().bit, state.focus().q = looking.bit, looking.q
        state.open_view(_STAGE_OF_PANEL[panel])

    show_board(
        board,
        key="image-board",
        sliders=("delta", "eigenvectors"),
        on_open=open_panel,
        on_larger_k=lambda count: state.change_settings(n_eigenvectors=count),
        settings=settings_named(found.analysis.settings),
        inUse=None if view.is_as_saved else "paper" if is_papers else "beside",
        presents=False,  # the page has a Present of its own
    )


def _refined(view: View) -> Segmentation:
    """With the same number asked for, if any: that can decide the superpixels."""
    found = view.result
    same_graph = replace(found.settings, method="refined", similarity=found.similarity)
    return view.segments.segmentation(same_graph)


def _beside(view: View, found: Segmentation) -> Beside:
    method, labels = found.settings.method, found.segment_of_superpixel
    slots: Ints = np.arange(found.n_segments)
    if found is not view.result or view.is_as_saved:
        slots = view.slots_of(found.labels_for(view.preview))
    slots = np.resize(slots, found.n_segments)  # a speck may be missing from the preview
    colours = [f"#{tint.tobytes().hex()}" for tint in tints(int(slots.max()) + 1)[slots]]
    title = "Refined segments" if method == "refined" else METHODS[method].title
    return Beside(title, labels, colours, segments_basis(found))
