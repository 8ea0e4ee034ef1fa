"""An image's stages, each cached on its own inputs: moving δ repeats only the last."""

from dataclasses import dataclass

import numpy as np
import streamlit as st

from ltmr_core.arrays import Ints
from ltmr_core.images import Segmentation
from ltmr_core.images.image_settings import ImageSettings
from ltmr_core.images.scene import image_graph, survey
from ltmr_core.images.segmentation import image_spectrum, round_image
from ltmr_core.present.plots.palette import match_slots
from pages.components.cache import cached
from pages.components.images.source import Source


@dataclass(frozen=True, eq=False)
class View:
    source: Source
    result: Segmentation
    labels: Ints  # at the size of the source's preview
    slots: Ints  # each segment's tint


def view_of(source: Source, settings: ImageSettings) -> View:
    inputs = source.key, settings.similarity
    scene = cached(("image scene", inputs), lambda: survey(source.picture, settings.similarity))
    graph = cached(("image graph", inputs), lambda: image_graph(scene))
    spectrum = cached(
        ("image spectrum", inputs, settings.n_eigenvectors),
        lambda: image_spectrum(graph, settings.n_eigenvectors),
    )

    def finish() -> tuple[Segmentation, Ints]:
        result = round_image(scene, graph, spectrum, settings)
        return result, result.labels_for(source.preview)

    result, labels = cached(("image result", source.key, settings), finish)
    return View(source, result, labels, _steady_slots(source, result))


def _steady_slots(source: Source, result: Segmentation) -> Ints:
    """Segments keep their tints from one setting to the next, so that only real changes show."""
    shown_for, earlier = st.session_state.get("image-slots", (None, None))
    slots: Ints = np.arange(result.n_segments)
    if shown_for == source.key and not result.is_exact:
        slots = match_slots(result.segment_of_superpixel, earlier)
    st.session_state["image-slots"] = source.key, slots[result.segment_of_superpixel]
    return slots.astype(np.int16)
