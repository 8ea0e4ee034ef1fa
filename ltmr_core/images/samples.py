"""Sample pictures: some drawn here, and photographs that ship with the project's dependencies."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from ltmr_core.data.picture import Picture, as_picture
from ltmr_core.errors import InputError
from ltmr_core.readers.pictures import read_image

HEIGHT, WIDTH = 400, 600


@dataclass(frozen=True)
class ImageSample:
    title: str
    credit: str
    load: Callable[[], Picture]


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
    shade = np.zeros((HEIGHT, WIDTH))
    speckle = np.random.default_rng(1).normal(0, 38, (HEIGHT // 2, WIDTH // 2))
    shade = np.where(np.hypot(x - 165, y - 190) < 120, speckle[y // 2, x // 2], shade)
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
            box = np.s_[
                int(centre.imag) - 20 : int(centre.imag) + 21,
                int(centre.real) - 20 : int(centre.real) + 21,
            ]
            turned = (x[box] + 1j * y[box] - centre) * np.exp(1j * random.uniform(0, np.pi))
            out = np.hypot(turned.real / 1.2, turned.imag) / random.triangular(9, 14, 16)
            shade = random.uniform(0.6, 1) * (1 - 0.3 * out**2) * (8 - 8 * out).clip(0, 1)
            glow[box] = np.where(out < nearest[box], shade, glow[box])
            nearest[box] = np.minimum(nearest[box], out)
    light = 1 - 0.5 * np.hypot(x - 220, y - 160) ** 2 / 450**2
    return _with_grain(light[..., None] * (glow[..., None] * (60, 200, 170) + (25, 40, 70)))


def _with_grain(pixels: np.ndarray) -> Picture:
    grain = np.random.default_rng(0).normal(0, 2, pixels.shape)
    return as_picture(np.rint(pixels + grain).clip(0, 255).astype(np.uint8))


def _photographs() -> dict[str, ImageSample]:
    """Those that the installed versions hold, found without importing their packages."""
    folders = {"scikit-image": ("skimage", "data"), "scikit-learn": ("sklearn", "datasets/images")}
    found = {}
    for key, title, source, file, credit in _PHOTOGRAPHS:
        package, folder = folders[source]
        spec = find_spec(package)
        path = Path(spec.origin if spec and spec.origin else package).parent / folder / file
        if path.is_file():
            found[key] = ImageSample(title, f"{credit}, from {source}.", partial(read_image, path))
    return found


_PHOTOGRAPHS = (
    (
        "astronaut",
        "Astronaut",
        "scikit-image",
        "astronaut.png",
        "Eileen Collins. NASA, public domain",
    ),
    ("coffee", "Coffee", "scikit-image", "coffee.png", "Photograph by Rachel Michetti, CC0"),
    (
        "flower",
        "Flower",
        "scikit-learn",
        "flower.jpg",
        "Photograph by vultilion on Flickr, CC BY 2.0",
    ),
    ("temple", "Temple", "scikit-learn", "china.jpg", "Photograph by danielbuechele, CC BY 2.0"),
    ("cameraman", "Cameraman", "scikit-image", "camera.png", "Photograph by Lav Varshney, CC0"),
    ("coins", "Coins", "scikit-image", "coins.png", "Brooklyn Museum, no known restrictions"),
)
IMAGE_SAMPLES = _photographs() | {
    "cells": ImageSample("Touching cells", "Drawn by this project.", draw_cells),
    "landscape": ImageSample("Shaded landscape", "Drawn by this project.", draw_landscape),
    "textures": ImageSample("Textures of one colour", "Drawn by this project.", draw_textures),
    "shapes": ImageSample("Flat shapes", "Drawn by this project.", draw_shapes),
}


@cache
def load_image_sample(key: str) -> Picture:
    if key not in IMAGE_SAMPLES:
        raise InputError(f"Unknown sample {key!r}. Choose one of: {', '.join(IMAGE_SAMPLES)}.")
    return IMAGE_SAMPLES[key].load()
