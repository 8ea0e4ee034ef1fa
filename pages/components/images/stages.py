"""An image's stages, each cached on its own inputs: moving δ repeats only the last."""

from dataclasses import dataclass

from ltmr_core.arrays import Ints
from ltmr_core.images import Segmentation
from ltmr_core.images.scene import image_graph, survey
from ltmr_core.images.segmentation import image_spectrum, round_image
from ltmr_core.images.settings import ImageSettings
from pages.components.cache import cached
from pages.components.images.source import Source


@dataclass(frozen=True, eq=False)
class View:
    source: Source
    result: Segmentation
    labels: Ints  # at the size of the source's preview


def view_of(source: Source, settings: ImageSettings) -> View:
    scene = cached(("image scene", source.key), lambda: survey(source.picture))
    inputs = source.key, settings.similarity
    graph = cached(("image graph", inputs), lambda: image_graph(scene, settings.similarity))
    spectrum = cached(
        ("image spectrum", inputs, settings.n_eigenvectors),
        lambda: image_spectrum(graph, settings.n_eigenvectors),
    )

    def finish() -> tuple[Segmentation, Ints]:
        result = round_image(scene, graph, spectrum, settings)
        return result, result.labels_for(source.preview)

    return View(source, *cached(("image result", source.key, settings), finish))
