"""Sample pictures: some drawn here, and photographs that ship with the project's dependencies."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from ltmr_core.data.pages import Page
from ltmr_core.data.picture import Picture, as_picture
from ltmr_core.errors import InputError
from ltmr_core.images.together import Mosaic, mosaic_of
from ltmr_core.readers.pictures import read_image

HEIGHT, WIDTH = 400, 600


@dataclass(frozen=True)
class ImageSample:
    title: str
    credit: str
    load: Callable[[], Picture]  # a `Mosaic`, if it is a set of pictures
    task: str = "auto"  # that it opens with


def draw_shapes() -> Picture:
    image = Image.new("RGB", (WIDTH, HEIGHT), "#f4efe4")
    pen = ImageDraw.Draw(image)
    pen.rectangle((50, 60, 270, 250), "#3f74d9")
    pen.ellipse((170, 160, 360, 350), "#f08a24")
    pen.polygon([(450, 40), (560, 230), (340, 200)], "#1aa583")
    pen.rounded_rectangle((410, 280, 560, 350), 30, "#d9437e")
    return as_picture(image)


def draw_landscape() -> Picture:
    """Wide, smoothly shaded areas, which eigenvectors vary across."""
    y, x = np.indices((HEIGHT, WIDTH))
    layers = [  # where, and the colours at the top and the bottom of the picture
        (y >= 0, (70, 130, 210), (255, 240, 220)),
        (np.hypot(x - 450, y - 85) < 46, (255, 240, 150), (255, 150, 20)),
        (y > 110 + 0.55 * np.abs(x - 170) + 7 * np.sin(x / 17), (130, 120, 150), (30, 35, 70)),
        (y > 255 + 22 * np.cos(x / 95), (200, 220, 110), (70, 130, 50)),
        (np.hypot((x - 400) / 4, y - 345) < 36, (220, 240, 255), (50, 120, 180)),
    ]
    pixels = np.zeros((HEIGHT, WIDTH, 3))
    for where, top, bottom in layers:
        pixels[where] = np.linspace(top, bottom, HEIGHT)[y[where]]
    return _with_grain(pixels)


def draw_textures() -> Picture:
    """Three textures of one mean colour, which colour alone cannot tell apart."""
    y, x = np.indices((HEIGHT, WIDTH))
    speckle = np.random.default_rng(1).normal(0, 38, (HEIGHT // 2, WIDTH // 2))
    shade = np.where(np.hypot(x - 165, y - 190) < 120, speckle[y // 2, x // 2], 0)
    stripes = 50 * np.sin(1.1 * x + 0.5 * y)
    shade = np.where((np.abs(x - 450) < 100) & (np.abs(y - 210) < 130), stripes, shade)
    return _with_grain(shade[..., None] + (150, 135, 115))


def draw_cells() -> Picture:
    """Ovals of unequal brightness, many of them touching, under uneven light."""
    random, (y, x) = np.random.default_rng(3), np.indices((HEIGHT, WIDTH), dtype=np.float32)
    nearest, glow = np.ones(y.shape), np.zeros(y.shape)
    centres: list[complex] = []
    while len(centres) < 90:
        centre = complex(*random.uniform(20, (WIDTH - 20, HEIGHT - 20)))
        if all(abs(centre - other) > 22 for other in centres):
            centres.append(centre)
            row, column = int(centre.imag), int(centre.real)
            box = np.s_[row - 20 : row + 21, column - 20 : column + 21]
            turned = (x[box] + 1j * y[box] - centre) * np.exp(1j * random.uniform(0, np.pi))
            out = np.hypot(turned.real / 1.2, turned.imag) / random.triangular(9, 14, 16)
            shade = random.uniform(0.6, 1) * (1 - 0.3 * out**2) * (8 - 8 * out).clip(0, 1)
            glow[box] = np.where(out < nearest[box], shade, glow[box])
            nearest[box] = np.minimum(nearest[box], out)
    light = 1 - 0.5 * np.hypot(x - 220, y - 160) ** 2 / 450**2
    return _with_grain(light[..., None] * (glow[..., None] * (60, 200, 170) + (25, 40, 70)))


def draw_cat(coat: str, ground: str, sky: str, place: tuple[int, int], size: float) -> Picture:
    """A cat in a meadow, with its middle at `place`. A negative size faces left."""
    image = Image.new("RGB", (2 * WIDTH, 2 * HEIGHT), sky)
    pen = ImageDraw.Draw(image)
    pen.rectangle((0, 2 * place[1] - 30, 2 * WIDTH, 2 * HEIGHT), ground)
    for shape, colour, *corners in _CAT:
        points = 2 * (np.reshape(corners, (-1, 2)) * (size, abs(size)) + place)
        if shape == "oval":
            pen.ellipse((*points.min(axis=0), *points.max(axis=0)), colour or coat)
        elif shape == "limb":
            pen.line(points.ravel().tolist(), coat, round(36 * abs(size)), joint="curve")
            pen.circle(points[-1].tolist(), 20 * abs(size), coat)
        else:
            pen.polygon(points.ravel().tolist(), colour or coat)
    return _with_grain(np.asarray(image.reduce(2)))


_CAT = (  # a shape, its colour unless that is the coat's, and its points
    ("limb", "", -85, -15, -120, -35, -132, -70, -122, -98),
    ("limb", "", -72, 10, -86, 60, -84, 104),
    ("limb", "", -48, 10, -50, 60, -42, 106),
    ("limb", "", 38, 10, 38, 60, 34, 106),
    ("limb", "", 62, 10, 70, 60, 76, 104),
    ("oval", "", -96, -42, 86, 42),
    ("corners", "", 56, -72, 58, -122, 90, -92),
    ("corners", "", 136, -72, 134, -122, 102, -92),
    ("corners", "#f0a9b0", 64, -86, 65, -108, 80, -93),
    ("corners", "#f0a9b0", 128, -86, 127, -108, 112, -93),
    ("oval", "", 50, -98, 142, -16),
    ("oval", "#fbf6ea", 78, -54, 114, -26),
    ("oval", "#ffffff", 69, -74, 87, -56),
    ("oval", "#ffffff", 105, -74, 123, -56),
    ("oval", "#15151a", 74, -71, 84, -58),
    ("oval", "#15151a", 108, -71, 118, -58),
    ("corners", "#43262a", 89, -51, 103, -51, 96, -41),
)


def draw_cats() -> Picture:
    cats = [
        draw_cat("#e08a2e", "#7db455", "#bfe0f5", (280, 230), 1.3),
        draw_cat("#4b4b57", "#e3cf94", "#f8e3d0", (360, 220), -1.1),
        draw_cat("#f3efe6", "#4d8a4a", "#6fa3dc", (220, 250), 1.0),
        draw_cat("#8a5632", "#eef3f7", "#a9bdd6", (310, 215), -1.45),
    ]
    return mosaic_of(cats, as_picture)


def _with_grain(pixels: np.ndarray) -> Picture:
    grain = np.random.default_rng(0).normal(0, 2, pixels.shape)
    return as_picture(np.rint(pixels + grain).clip(0, 255).astype(np.uint8))


def _photographs(title: str, credit: str, package: str, *files: str) -> ImageSample | None:
    """One, or a set. None if the installed version of the package lacks one."""
    (source, folder), spec = _PACKAGES[package], find_spec(package)  # without importing it
    paths = [Path((spec and spec.origin) or package).parent / folder / file for file in files]

    def load() -> Picture:
        return mosaic_of(paths, read_image) if paths[1:] else read_image(paths[0])

    sample = ImageSample(
        title, f"{credit}, from {source}.", load, "together" if paths[1:] else "auto"
    )
    return sample if all(path.is_file() for path in paths) else None


_PACKAGES = {"skimage": ("scikit-image", "data"), "sklearn": ("scikit-learn", "datasets/images")}
_PHOTOGRAPHS = {
    "astronaut": ("Astronaut", "Eileen Collins. NASA, public domain", "skimage", "astronaut.png"),
    "coffee": ("Coffee", "Photograph by Rachel Michetti, CC0", "skimage", "coffee.png"),
    "flower": ("Flower", "Photograph by vultilion on Flickr, CC BY 2.0", "sklearn", "flower.jpg"),
    "temple": ("Temple", "Photograph by danielbuechele, CC BY 2.0", "sklearn", "china.jpg"),
    "cameraman": ("Cameraman", "Photograph by Lav Varshney, CC0", "skimage", "camera.png"),
    "coins": ("Coins", "Brooklyn Museum, no known restrictions", "skimage", "coins.png"),
    "portraits": (
        "Three portraits",
        "NASA, public domain; Lav Varshney and Stéfan van der Walt, CC0",
        *("skimage", "astronaut.png", "camera.png", "chelsea.png"),
    ),
}
IMAGE_SAMPLES = {key: one for key, row in _PHOTOGRAPHS.items() if (one := _photographs(*row))} | {
    "set": ImageSample("Four cats", "Drawn by this project.", draw_cats, "together"),
    "cells": ImageSample("Touching cells", "Drawn by this project.", draw_cells),
    "landscape": ImageSample("Shaded landscape", "Drawn by this project.", draw_landscape),
    "textures": ImageSample("Textures of one colour", "Drawn by this project.", draw_textures),
    "shapes": ImageSample("Flat shapes", "Drawn by this project.", draw_shapes),
}


def image_sample(key: str) -> ImageSample:
    if key not in IMAGE_SAMPLES:
        raise InputError(f"Unknown sample {key!r}. Choose one of: {', '.join(IMAGE_SAMPLES)}.")
    return IMAGE_SAMPLES[key]


@cache
def load_image_sample(key: str) -> Picture:
    return image_sample(key).load()


def sample_pages(key: str) -> list[Page]:
    picture = load_image_sample(key)
    parts = picture.parts if isinstance(picture, Mosaic) else [picture]
    return [Page(part.pixels) for part in parts]
