"""The stages of an image's segmentation as RGB arrays, and a figure that shows such an array."""

import base64
import io

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray
from PIL import Image

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.images.scene import Scene
from ltmr_core.present.plots.palette import ZERO, diverging_rgb, to_rgb
from ltmr_core.present.plots.raster import png_address
from ltmr_core.present.plots.style import make_figure

Pixels = NDArray[np.uint8]


def boundary_image(scene: Scene) -> Pixels:
    """Dark where a boundary is likely."""
    grey = np.rint(255 * (1 - scene.boundaries.strength)).astype(np.uint8)
    return np.dstack([grey] * 3)


def eigenvector_image(scene: Scene, vector: Floats) -> Pixels:
    """Red where the eigenvector is positive, and blue where it is negative."""
    return scene.on_grid(diverging_rgb(vector))


def support_image(scene: Scene, support: Bools, colour: str) -> Pixels:
    """One binary vector: `colour` where it is 1."""
    colours = np.array([to_rgb(ZERO), to_rgb(colour)], dtype=np.uint8)
    return scene.on_grid(colours[support.astype(np.intp)])


def highlighted(pixels: Ints, chosen: Bools) -> Ints:
    """Darken all but the chosen pixels."""
    return np.where(chosen[..., None], pixels, pixels // 3)


def on_chequers(pixels: Ints, shown: Bools) -> Ints:
    """The shown pixels over the chequered ground that stands for transparency."""
    rows, columns = np.ogrid[: shown.shape[0], : shown.shape[1]]
    side = max(1, max(shown.shape) // 48)
    ground = np.where((rows // side + columns // side) % 2, 205, 235).astype(np.uint8)
    return np.where(shown[..., None], pixels, ground[..., None])


def image_figure(pixels: Ints, *, hint: str = "", lossless: bool = False) -> go.Figure:
    """An RGB array, to scale and without axes. `hint` shows on hover, and lets clicks through."""
    height, width = pixels.shape[:2]
    trace = {
        "type": "image",
        "source": png_address(pixels.astype(np.uint8)) if lossless else _jpeg_address(pixels),
        "zsmooth": "fast" if max(height, width) > 100 else False,
        **({"hovertemplate": f"{hint}<extra></extra>"} if hint else {"hoverinfo": "skip"}),
    }
    hidden = {"visible": False, "constrain": "domain"}
    return make_figure(
        [trace],
        xaxis=hidden | {"range": [-0.5, width - 0.5], "constraintoward": "left"},
        yaxis=hidden | {"range": [height - 0.5, -0.5], "constraintoward": "top"},
        margin={"l": 0, "r": 0, "t": 2, "b": 0},
        uirevision=f"{height}x{width}",
    )


def _jpeg_address(pixels: Ints) -> str:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "JPEG", quality=92, subsampling=0)
    return "data:image/jpeg;base64," + base64.b64encode(file.getvalue()).decode()
