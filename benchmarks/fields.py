"""Fields of things with known outlines: real micrographs of nuclei, drawn ones, and their F1."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

from benchmarks.bsds import overlaps
from ltmr_core.arrays import Floats, Ints

Colour = tuple[int, int, int]


@dataclass(frozen=True, eq=False)
class Specimen:
    name: str
    pixels: Ints
    things: Ints  # a number for each thing, and 0 for the ground


def nuclei(data: Path) -> Iterator[Specimen]:
    """From the 2018 Data Science Bowl (Caicedo et al., 2019)."""
    paths = sorted((data / "nuclei").glob("*.labels.png"))
    if not paths:
        raise SystemExit(f"No micrographs in {data / 'nuclei'}. Check --data.")
    for path in paths:
        name = path.name.removesuffix(".labels.png")
        pixels = np.asarray(Image.open(path.with_name(f"{name}.png")))
        yield Specimen(name, pixels, np.asarray(Image.open(path)))


def f1(labels: Ints, things: Ints) -> float:
    """A thing is found if a segment overlaps it by over half their union. One segment is ground."""
    table = overlaps(labels, things)
    ours, theirs = table.sum(axis=1), table.sum(axis=0)
    found = (2 * table > ours[:, None] + theirs - table)[:, 1:].sum()
    return float(2 * found / max(np.count_nonzero(theirs[1:]) + np.count_nonzero(ours) - 1, 1))


@dataclass(frozen=True)
class Recipe:
    """How to draw a field of ellipses."""

    shape: tuple[int, int] = (300, 400)
    count: int = 50
    width: float = 20  # in pixels
    variety: float = 0.12  # the spread of the widths' logarithms
    length: float = 1.2  # in widths
    overlap: float = 0.1  # how far things may run into each other, as a share of their reach
    touching: float = 0.3  # the share that is laid against an earlier thing
    ground: Colour = (20, 20, 20)
    inks: tuple[Colour, ...] = ((200, 200, 200),)
    fading: float = 0.3  # the faintest thing has this much less contrast
    dome: float = 0.2  # and a thing's rim this much less than its middle
    mottle: float = 0.05
    shade: float = 0.0  # the darkest part of the picture has this much less light
    grain: float = 0.0  # of the ground, in grey levels
    blur: float = 0.8
    noise: float = 4.0


_PAPER, _BROWNS = (235, 232, 225), ((110, 70, 40), (70, 45, 30), (150, 110, 60))
_SWEETS = ((220, 40, 40), (40, 160, 60), (250, 220, 40), (40, 70, 200), (245, 245, 245), (30,) * 3)
RECIPES = {
    "cells": Recipe(fading=0.6, mottle=0.15, blur=1.2),
    "specks": Recipe(count=250, width=7, touching=0.1, noise=8),
    "sparse": Recipe(count=6, width=14, touching=0, noise=10, shade=0.4, ground=(60, 60, 60)),
    "seeds": Recipe(ground=_PAPER, inks=_BROWNS, length=1.8, width=15, overlap=0.03, shade=0.4),
    "rice": Recipe(ground=(70, 70, 70), length=3.5, width=9, count=70, overlap=0.02, shade=0.5),
    "coins": Recipe(
        count=14, width=50, length=1, variety=0.2, overlap=0.02, dome=0, mottle=0.2, grain=6,
        ground=(60, 70, 90), inks=((200, 170, 90), (190, 190, 195), (180, 110, 70)),
    ),
    "sweets": Recipe(ground=(140, 130, 120), inks=_SWEETS, width=28, length=1, fading=0.1),
    "colonies": Recipe(ground=(150, 120, 60), variety=0.4, length=1, width=14, shade=0.5),
    "crowded": Recipe(count=190, length=1, touching=0.9, overlap=0.06, variety=0.05),
    "pairs": Recipe(count=24, width=32, length=1, touching=0.6, overlap=0.22, fading=0.05, dome=0),
    "dividing": Recipe(count=20, width=28, length=1, touching=0.5, overlap=0.32, fading=0, dome=0),
    "heaps": Recipe(count=45, width=26, length=1, touching=0.8, overlap=0.15, fading=0, dome=0),
    "stained": Recipe(
        ground=(230, 180, 210), inks=((90, 50, 140),), count=90, width=13, length=1.5,
        mottle=0.2, grain=12,
    ),
}  # fmt: skip
LARGE = replace(RECIPES["cells"], shape=(2048, 2048), count=900, width=24, shade=0.4)


def drawn(seed: int) -> Iterator[Specimen]:
    """A field by each recipe."""
    for index, (name, recipe) in enumerate(RECIPES.items()):
        yield draw(recipe, 100 * seed + index, name)


def draw(recipe: Recipe, seed: int = 0, name: str = "") -> Specimen:
    random = np.random.default_rng(seed)
    things, depth = _lay_out(recipe, random)
    count, ground = things.max() + 1, np.array(recipe.ground, dtype=np.float32)
    inks = np.array(recipe.inks)[random.integers(len(recipe.inks), size=count)] - ground
    strength = random.uniform(1 - recipe.fading, 1, count)[things] * (things > 0)
    strength *= 1 - recipe.dome * depth**2 + recipe.mottle * clouds(things.shape, 1.5, random)
    pixels = ground + strength[..., None] * inks[things]
    pixels += (recipe.grain * clouds(things.shape, 3, random) * (things == 0))[..., None]
    rows, columns = np.ogrid[0 : 1 : things.shape[0] * 1j, 0 : 1 : things.shape[1] * 1j]
    lamp = random.uniform(0.1, 0.9, 2)
    light = np.exp(-((rows - lamp[0]) ** 2 + (columns - lamp[1]) ** 2) / 0.25)
    pixels *= (1 - recipe.shade * (1 - light))[..., None]
    pixels = ndimage.gaussian_filter(pixels, (recipe.blur, recipe.blur, 0))
    pixels += random.normal(0, recipe.noise, things.shape)[..., None]
    return Specimen(name, pixels.clip(0, 255).astype(np.uint8), things)


def _lay_out(recipe: Recipe, random: np.random.Generator) -> tuple[Ints, Floats]:
    """Each pixel's thing, and how far out in it the pixel lies, from 0 to 1."""
    things, depth = np.zeros(recipe.shape, dtype=np.int32), np.ones(recipe.shape)
    centres: list[Floats] = []
    while len(centres) < recipe.count:
        radius = recipe.width / 2 * np.exp(recipe.variety * random.normal())
        reach, (turn, bearing) = int(radius * recipe.length) + 2, random.uniform(0, 2 * np.pi, 2)
        down, across = np.ogrid[-reach : reach + 1, -reach : reach + 1]
        turned = (across + 1j * down) * np.exp(1j * turn)
        own = np.hypot(turned.real / recipe.length, turned.imag) / radius
        start: Floats = random.uniform(0, recipe.shape)
        steps = 1
        if centres and random.random() < recipe.touching:
            start, steps = centres[random.integers(len(centres))], 3 * reach
        for step in range(steps):  # slide away from the earlier thing until there is room
            centre = start + step * np.array([np.sin(bearing), np.cos(bearing)])
            if not ((centre >= reach) & (centre < np.array(recipe.shape) - reach)).all():
                break
            box = tuple(slice(int(at) - reach, int(at) + reach + 1) for at in centre)
            if not things[box][own < 1 - 2 * recipe.overlap].any():
                centres.append(centre)
                is_nearer = own < depth[box]
                things[box][is_nearer], depth[box][is_nearer] = len(centres), own[is_nearer]
                break
    return things, depth


def clouds(shape: tuple[int, ...], size: float, random: np.random.Generator) -> Floats:
    noise = ndimage.gaussian_filter(random.standard_normal(shape, dtype=np.float32), size)
    return noise / noise.std()
