"""Drawn fields as people take them: in a dish, on a sheet, with a caption, or packed full."""

import io
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage
from scipy.spatial import KDTree

from benchmarks.fields import RECIPES, Recipe, Specimen, clouds, draw
from ltmr_core.arrays import Bools, Floats, Ints

Random = np.random.Generator


def dish(random: Random, room: tuple[float, float] = (10, 40)) -> Specimen:
    """Colonies on agar, inside a rim that glints, on a table. Some have the table's colour.

    Each colony has `room` of between so many times its width squared.
    """
    side = int(random.choice([360, 500, 800]))
    agar, colony = _one_of(
        random,
        ((215, 195, 135), (110, 40, 60)),
        ((150, 40, 40), (225, 215, 190)),
        ((175, 155, 95), (225, 220, 185)),
        ((45, 45, 50), (200, 200, 180)),
    )
    shape, width = (side, int(side * random.uniform(1, 1.4))), side / random.uniform(35, 80)
    count = int(shape[0] * shape[1] / width**2 / random.uniform(*room))
    recipe = Recipe(shape, count, width, 0.2, 1, 0.05, 0.08, agar, (colony,), shade=0.2, noise=3)
    rows, columns = (
        np.indices(shape) - np.multiply(shape, random.uniform(0.47, 0.53, 2))[:, None, None]
    )
    out = np.hypot(rows, columns / random.uniform(1, 1.1)) / (side * random.uniform(0.36, 0.46))
    table = _one_of(random, (25, 25, 30), (235, 235, 230), (120, 85, 55), agar)
    around = _table(table, shape, random)
    glint = 150 + 80 * np.cos(np.arctan2(rows, columns) * 2 + random.uniform(0, 6))
    is_rim = ((out > 1) & (out < 1.025)) | ((out > 1.05) & (out < 1.065))
    around[is_rim] = glint[is_rim, None]
    return _inside(draw(recipe, _seed(random)), out <= 1, out < 0.96, around, random)


def crowded(random: Random) -> Specimen:
    """A dish with hundreds of colonies, which from afar are only a texture."""
    return dish(random, (3.5, 5))


def sheet(random: Random) -> Specimen:
    """Seeds on a sheet of paper that lies askew on a table."""
    recipe = replace(RECIPES["seeds"], shape=(420, 560), shade=0.2, touching=0.1)
    recipe = replace(recipe, count=int(random.integers(25, 130)), width=random.uniform(9, 16))
    rows, columns = np.indices(recipe.shape)
    turned = (columns - 280 + 1j * (rows - 210)) * np.exp(1j * random.uniform(-0.25, 0.25))
    half = random.uniform(0.6, 0.9) * np.array([280, 200])
    out = np.maximum(np.abs(turned.real) / half[0], np.abs(turned.imag) / half[1])
    table = _one_of(random, (120, 85, 55), (50, 55, 65), (170, 170, 175))
    around = _table(table, recipe.shape, random)
    return _inside(draw(recipe, _seed(random)), out <= 1, out < 0.96, around, random)


def captioned(random: Random) -> Specimen:
    """Nuclei with a scale bar and two captions, or over a microscope's strip of text."""
    is_dark, has_strip = random.random() < 0.7, random.random() < 0.35
    ground, ink = (20 + 40 * has_strip, 170) if is_dark else (215, 90)
    recipe = Recipe((360, 480), ground=(ground,) * 3, inks=((ink,) * 3,), touching=0.1)
    recipe = replace(recipe, count=int(random.integers(12, 50)), width=random.uniform(12, 30))
    size, colour = int(random.integers(11, 26)), (255,) * 3 if is_dark or has_strip else (0,) * 3
    is_clear = np.ones(recipe.shape, dtype=bool)
    is_clear[: size + 18, : 7 * size] = is_clear[320 - size :, 0 if has_strip else 330 :] = False
    field = draw(recipe, _seed(random))
    bare = ground + random.normal(0, recipe.noise, (*recipe.shape, 1))
    pixels, things = _only_where(field, is_clear, bare)
    image = Image.fromarray(pixels.clip(0, 255).astype(np.uint8))
    pen = ImageDraw.Draw(image)
    if has_strip:
        pen.rectangle((0, 324 - size, 480, 360), (0, 0, 0))
        pen.text((8, 335 - size), "15.0 kV  x2,000  WD 10 mm", colour, font_size=min(size, 20))
    else:
        caption = _one_of(random, "DAPI 24 h", "Control", "t = 10 min", "B  siRNA 1")
        pen.text((10, 8), caption, colour, font_size=size)
    pen.text((350, 330 - size), _one_of(random, "50 um", "100 nm", "1 mm"), colour, font_size=size)
    pen.rectangle(
        (345, 338, int(random.integers(400, 465)), int(random.integers(340, 346))), colour
    )
    return Specimen("captioned", np.asarray(image), things)


def packed(random: Random) -> Specimen:
    """Cells that fill the picture, between bright or dark walls of uneven strength.

    In half of the pictures their nuclei show too.
    """
    shape, width = _one_of(random, (288, 384), (512, 512), (600, 900)), random.uniform(18, 55)
    lattice = np.mgrid[: shape[0] + width : width, : shape[1] + width : width].reshape(2, -1).T
    centres = lattice + random.uniform(-0.4, 0.4, lattice.shape) * width
    gaps, nearest = KDTree(centres).query(np.indices(shape).reshape(2, -1).T, 2)
    walls = np.exp(-((np.diff(gaps).reshape(shape) / random.uniform(2, 2 + width / 12)) ** 2))
    things = nearest[:, 0].reshape(shape) + 1
    shade = (
        walls * (1 + 0.15 * clouds(shape, 12, random))
        + random.uniform(0, 0.12, len(centres) + 1)[things]
    )
    shade += (
        0.35 * (random.random() < 0.5) * np.exp(-((6 * gaps[:, 0] / width) ** 4)).reshape(shape)
    )
    pixels = 35 + 140 * shade + random.normal(0, random.uniform(3, 10), shape)
    pixels = pixels if random.random() < 0.7 else 255 - pixels
    return Specimen("packed", pixels.clip(0, 255).astype(np.uint8), things)


def sky(random: Random) -> Specimen:
    """A few balloons in a graded sky, over land. Both are segments too."""
    rows, columns = np.indices((300, 420))
    horizon = random.uniform(170, 250) + random.uniform(-0.08, 0.08) * (columns - 210)
    things = 1 + (rows > horizon)
    for n, place in enumerate(np.linspace(50, 370, random.integers(2, 6))):
        things[
            np.hypot(rows - random.uniform(40, 120), columns - place) < random.uniform(18, 28)
        ] = n + 3
    pixels = np.linspace(random.uniform((20, 50, 150), (80, 120, 220)), (250, 220, 200), 300)[rows]
    pixels[things == 2] = _one_of(random, (40, 90, 35), (170, 140, 60), (60, 50, 45))
    pixels[things > 2] = _one_of(random, (215, 50, 30), (250, 210, 30))
    return Specimen("sky", _as_jpeg(pixels + random.normal(0, 2, pixels.shape)), things)


KINDS: dict[str, Callable[[Random], Specimen]] = {
    kind.__name__: kind for kind in (dish, crowded, sheet, captioned, packed, sky)
}


def _inside(
    field: Specimen, is_ground: Bools, is_clear: Bools, around: Floats, random: Random
) -> Specimen:
    is_bare = ~ndimage.binary_dilation(field.things > 0, iterations=3)
    sums, weights = (
        ndimage.gaussian_filter(each.astype(np.float32), (8, 8, 0))
        for each in (field.pixels * is_bare[..., None], is_bare[..., None])
    )
    pixels, things = _only_where(
        field, is_clear, sums / weights + random.normal(0, 3, weights.shape)
    )
    pixels = ndimage.gaussian_filter(np.where(is_ground[..., None], pixels, around), (0.6, 0.6, 0))
    return Specimen(field.name, _as_jpeg(pixels), things)


def _only_where(field: Specimen, is_clear: Bools, bare: Floats) -> tuple[Floats, Ints]:
    """The field without the things that reach outside `is_clear`."""
    is_gone = np.isin(field.things, field.things[~is_clear]) & (field.things > 0)
    things = np.where(is_gone, 0, field.things)
    is_wiped = ndimage.binary_dilation(is_gone, iterations=3) & (things == 0)
    return np.where(is_wiped[..., None], bare, field.pixels), things


def _table(colour: tuple, shape: tuple[int, ...], random: Random) -> Floats:
    grain = ndimage.gaussian_filter(random.normal(size=shape), (1, 15))
    return np.add(colour, (random.uniform(0, 8) * grain / grain.std())[..., None])


def _as_jpeg(pixels: Floats) -> Ints:
    file = io.BytesIO()
    Image.fromarray(pixels.clip(0, 255).astype(np.uint8)).save(file, "JPEG", quality=88)
    return np.asarray(Image.open(file))


def _one_of(random: Random, *choices: Any) -> Any:
    return choices[random.integers(len(choices))]


def _seed(random: Random) -> int:
    return int(random.integers(10**6))
