"""The stages of an image's segmentation as RGB arrays."""

import base64
import io
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy import ndimage

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data.picture import Picture
from ltmr_core.graph import SimilarityGraph
from ltmr_core.images.enlarging import edges, resample
from ltmr_core.images.painting import thin_outlines, tinted, tints
from ltmr_core.images.ratings import directions
from ltmr_core.images.scene import Scene
from ltmr_core.images.settings import Click
from ltmr_core.images.things.field import GROUND
from ltmr_core.images.things.necks import clump_fiedler_vectors
from ltmr_core.present.plots.point_map import png_address
from ltmr_core.present.plots.style import ZERO, diverging_rgb, to_rgb
from ltmr_core.spectrum import Spectrum

Pixels = NDArray[np.uint8]

_RING = (255, 230, 0)


def enlarged(picture: Picture, longest_side: int) -> Picture:
    """Each pixel as a square, so that the picture is at least this large."""
    zoom = -(-longest_side // max(picture.shape))
    return picture if zoom == 1 else Picture(picture.pixels.repeat(zoom, 0).repeat(zoom, 1))


def boundary_image(scene: Scene, shape: tuple[int, int]) -> Pixels:
    """Dark where a boundary is likely."""
    grey = Image.fromarray(np.rint(255 * (1 - scene.superpixels.strength)).astype(np.uint8))
    return np.asarray(grey.resize(shape[::-1], Image.Resampling.BILINEAR).convert("RGB"))


def spectral_colours(scene: Scene, spectrum: Spectrum, picture: Picture) -> Pixels:
    """All the eigenvectors in one picture: their three main directions as red, green and blue."""
    rows, areas = directions(spectrum), scene.superpixels.regions.areas
    rows = rows - areas @ rows / areas.sum()
    # Roots of the areas keep small things from being drowned by the background.
    axes = np.linalg.eigh((rows.T * np.sqrt(areas)) @ rows)[1][:, ::-1]
    axes = axes * np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(len(axes))])
    main = np.pad(rows @ axes, ((0, 0), (0, 2)))[:, :3]
    colours = 25 + 220 * (main - main.min(axis=0)) / np.maximum(np.ptp(main, axis=0), 1e-6)
    return colours.astype(np.uint8)[scene.on_pixels(np.arange(len(rows)), picture)]


def fiedler_image(scene: Scene, graph: SimilarityGraph, picture: Picture) -> Pixels:
    """Each clump of a field in the colours of its own Fiedler vector."""
    colours = diverging_rgb(clump_fiedler_vectors(graph.matrix))
    colours[GROUND] = 245
    return colours[scene.on_pixels(np.arange(len(colours)), picture)]


def subject_image(scene: Scene, strength: Floats, labels: Ints, picture: Picture) -> Pixels:
    """The subject's eigenvector, which runs from 0 to 1, with the outline of `labels`."""
    pixels = diverging_rgb(strength - 0.5)[scene.on_pixels(np.arange(len(strength)), picture)]
    pixels[edges(labels)] = 20
    return pixels


def with_clicks(pixels: Ints, clicks: Iterable[Click], shape: tuple[int, int]) -> Ints:
    """Green dots for clicks inside the subject, and red for the others, on a picture of `shape`."""
    image, zoom = Image.fromarray(pixels), len(pixels) / shape[0]
    for row, column, is_inside in clicks:
        place, colour = (zoom * (column + 0.5), zoom * (row + 0.5)), "#2b5" if is_inside else "#e33"
        ImageDraw.Draw(image).circle(place, max(image.size) / 90, colour, "white", 2)
    return np.asarray(image)


def pieces_image(picture: Picture, pieces: Ints, slots: Ints) -> Ints:
    """The outlines of `pieces`, over the picture in the tints that `slots` gives each pixel."""
    painted = tinted(picture, slots)
    painted[thin_outlines(pieces)] = 255
    return painted


def with_marks(pixels: Ints, segments: Ints) -> Ints:
    """Marks in the full tint of their segment, with a dark rim. `segments` is −1 where unmarked."""
    segments = resample(segments, pixels.shape[:2])
    is_marked, drawn = segments >= 0, pixels.copy()
    drawn[edges(is_marked.view(np.uint8))] = 20
    drawn[is_marked] = tints(int(segments.max()) + 1)[segments[is_marked]]
    return drawn


def eigenvector_image(scene: Scene, vector: Floats) -> Pixels:
    """Red where the eigenvector is positive, and blue where it is negative."""
    return scene.on_grid(diverging_rgb(vector))


def support_image(scene: Scene, support: Bools, colour: str) -> Pixels:
    """One binary vector: `colour` where it is 1."""
    colours = np.array([to_rgb(ZERO), to_rgb(colour)], dtype=np.uint8)
    return scene.on_grid(colours[support.astype(np.intp)])


def highlighted(pixels: Ints, chosen: Bools) -> Ints:
    """Darken all but the chosen pixels, and ring them, so that even a speck is easy to find."""
    if chosen.all():
        return pixels
    lit = np.where(chosen[..., None], pixels, pixels // 3)
    lit[ndimage.binary_dilation(chosen, iterations=1 + max(chosen.shape) // 250) & ~chosen] = _RING
    return lit


def on_chequers(pixels: Ints, shown: Bools) -> Ints:
    """The shown pixels over the chequered ground that stands for transparency."""
    rows, columns = np.ogrid[: shown.shape[0], : shown.shape[1]]
    side = max(1, max(shown.shape) // 48)
    ground = np.where((rows // side + columns // side) % 2, 205, 235).astype(np.uint8)
    return np.where(shown[..., None], pixels, ground[..., None])


def labels_address(labels: Ints) -> str:
    """A PNG for the browser to read labels from: red + 256 × green."""
    return png_address(np.ascontiguousarray(labels, dtype="<u4")[..., None].view(np.uint8)[..., :3])


def jpeg_address(image: Image.Image) -> str:
    file = io.BytesIO()
    image.save(file, "JPEG", quality=92, subsampling=0)
    return "data:image/jpeg;base64," + base64.b64encode(file.getvalue()).decode()
