"""Figure and ground: which pixels belong to things, at a scale that the things set."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data.picture import Picture
from ltmr_core.images.enlarging import resample
from ltmr_core.images.superpixels import ellipses, moments, region_sums
from ltmr_core.images.things.areas import zoom_for
from ltmr_core.images.things.glance import MAX_AREA, Glance, planes_at
from ltmr_core.images.things.ground import (
    contrast_of,
    lengths,
    level_locally,
    strong_level,
    wall_strength,
)

WORKING_WIDTH = 24  # the picture is reduced until the usual thing is this many cells wide
# `scripts/fit_things.py --search` scores these four beside their neighbours.
# With the usual thing's contrast as 1, an outline lies at OUTLINE · (the thing's own)^OWN_SHARE.
OUTLINE = 0.45
OWN_SHARE = 0.6
FAINTEST = 0.2  # the lowest contrast of an outline
SMALLEST = 0.3  # narrower specks, as a share of the usual width, are ground
NO_SPECK = 12  # pixels; nothing as wide is a speck, unless the size of things was given
ABOVE_NOISE = 6  # times the ground's unevenness
ONLY_NOISE = 0.3  # on a ground this uneven, what seemed the usual thing is only its noise

MAX_EXAMPLES = 12  # each costs a pass over the picture
MARK_ABOVE_NOISE = 3.0  # a mark on less contrast, in the ground's unevenness, is on the ground
FAINTEST_MARKED = 0.03  # and so is one on less than this share of the usual thing's
LIKE_IN_AREA = (0.3, 8.0)  # times the example's; a clump may hold several
LIKE_IN_CONTRAST = 0.75
LIKE_IN_HUE = 0.95  # the cosine between a patch's colour and the example's, both less the ground's
MOST_BESIDE = 0.2  # a patch with more of its area right beside known things is only their glow


@dataclass(frozen=True, eq=False)
class Figures:
    """Planes (rows, columns) on the working grid. Contrasts are shares of the usual thing's."""

    thing_size: float  # the usual thing's width, in the picture's pixels
    width: float  # and in cells
    offsets: Floats  # (channels, rows, columns): each cell's colour, less the ground's there
    unevenness: float  # of the ground
    contrast: Floats
    height: Floats  # the contrast of the thing that a cell is in or near
    margin: Floats  # the contrast, less that at which the outline lies
    mask: Bools
    void: Bools  # transparent, or without data; never where transparency is the ground
    seen: Bools  # where things were looked for


def find_figures(picture: Picture, glance: Glance, given_size: float | None) -> Figures:
    """`given_size` is the usual thing's width in the picture's pixels, if a person gave it."""
    size = given_size or glance.width or math.sqrt(math.prod(picture.shape)) / 10
    zoom = min(WORKING_WIDTH / size, zoom_for(picture, MAX_AREA))
    width = max(size * zoom, 2)
    (planes, seen), ground = planes_at(picture, zoom, glance.area), glance.ground
    blur = max(0.6, width / 25)
    if glance.walls:  # cells are whatever lies between the walls, bright or dark
        walls = wall_strength(planes, glance.walls, odd(max(0.4 * width, 5)))
        walls *= ndimage.maximum_filter(at_least(walls > 0.25, width**2 / 2), 3)  # not nuclei
        planes, blur = 100 * (1 - 1.5 * walls[None]).clip(0), 0.5
    offsets: Floats = (planes - ground.surface(seen.shape)) * seen
    offsets = ndimage.gaussian_filter(offsets, (0, blur, blur), truncate=3)
    contrast = contrast_of(offsets, ground.side)
    level = max(strong_level(contrast)[0], 0.5)
    usual = float(np.median(contrast[contrast > level])) if contrast.max() > level else 1.0

    is_bare = seen & (ndimage.maximum_filter(np.abs(contrast), 3) < 0.3 * usual)
    offsets = level_locally(offsets, is_bare, 1.5 * width) * seen / usual
    contrast = contrast_of(offsets, ground.side)
    unevenness = strong_level(contrast[seen] * usual)[1] / usual if seen.any() else 1.0

    body = ndimage.minimum_filter(contrast, odd(0.15 * width))  # so that a speck is no thing's peak
    height = ndimage.uniform_filter(ndimage.maximum_filter(body, odd(width)), odd(width / 3))
    floor = min(max(FAINTEST, ABOVE_NOISE * unevenness), level / usual)
    if unevenness > ONLY_NOISE:
        floor = 1.5 * ABOVE_NOISE * unevenness
    outline = np.maximum(OUTLINE * np.maximum(height, 0) ** OWN_SHARE, floor)
    mask = _without_holes(contrast > outline, contrast / outline, width)
    narrowest = min(SMALLEST * width, np.inf if given_size else max(NO_SPECK * zoom, 3))
    mask = at_least(mask & seen, np.pi / 4 * max(narrowest, 2) ** 2)
    if glance.area.polygons:
        mask = _without_rim(mask, seen, width)
    height, margin = np.maximum(height, outline), contrast - outline
    void = np.zeros(seen.shape, dtype=bool)
    if picture.void is not None and not picture.is_cut_out:
        void = resample(picture.void, seen.shape)
    return Figures(size, width, offsets, unevenness, contrast, height, margin, mask, void, seen)


def _without_holes(mask: Bools, nearness: Floats, width: float) -> Bools:
    """Fill a thing's dull spots and the middle of a ring, but not the gap where three things meet.

    `nearness` is each cell's contrast as a share of the outline's.
    """
    holes, count = ndimage.label(~mask)
    areas = np.bincount(holes.ravel())
    is_dull = (np.bincount(holes.ravel(), nearness.ravel()) > 0.6 * areas) & (areas < width**2)
    patches, around = ndimage.label(mask)[0], np.zeros(count + 1, dtype=np.intp)
    is_below = mask[:-1] & ~mask[1:]
    around[holes[1:][is_below][::-1]] = patches[:-1][is_below][::-1]  # the patch above its top
    ring = np.bincount(patches.ravel())[around]
    is_middle = (around > 0) & (areas > ring / 4) & (areas < 4 * ring)
    is_middle[np.r_[holes[0], holes[-1], holes[:, 0], holes[:, -1]]] = False
    return mask | (is_dull | is_middle)[holes]


def _without_rim(mask: Bools, seen: Bools, width: float) -> Bools:
    """Slivers along the area's outline are the rim of a dish or the edge of a sheet."""
    patches, count = ndimage.label(mask)
    if not count:
        return mask
    is_beside = ~ndimage.minimum_filter(seen, odd(max(5, width / 2)), mode="nearest")
    sums = region_sums(patches[mask] - 1, [*moments(*np.nonzero(mask)), is_beside[mask]])
    beside = sums[:, -1] / sums[:, 0]
    is_rim = (beside > 0.7) | ((beside > 0.2) & (ellipses(sums)[1] > 5))
    return mask & ~np.r_[False, is_rim][patches]


def at_least(mask: Bools, area: float) -> Bools:
    """The mask without its patches that are smaller than `area`."""
    patches = ndimage.label(mask)[0]
    return mask & (np.bincount(patches.ravel()) >= area)[patches]


def odd(length: float) -> int:
    return 2 * int(length / 2) + 1


# Marks on things that were missed show what else to look for


def taught(figures: Figures, marks: Ints) -> tuple[Figures, int]:
    """The figures with the marked things and their like, and how many patches were added.

    `marks` is a sheet of any size that covers the picture.
    """
    shape, rim = figures.mask.shape, odd(max(3, figures.width / 4))
    places = (
        np.array(np.nonzero(marks)) * np.array(shape)[:, None] // np.array(marks.shape)[:, None]
    )
    is_marked = np.zeros(shape, dtype=bool)
    is_marked[tuple(places)] = True
    strokes = ndimage.label(is_marked, np.ones((3, 3)))[0]
    examples = [
        cells
        for cells in ndimage.value_indices(strokes, ignore_value=0).values()
        if figures.mask[cells].mean() < 0.25
    ]
    if not examples:
        return figures, 0
    blur = max(0.7, figures.width / 16)
    offsets = ndimage.gaussian_filter(figures.offsets * ~figures.mask, (0, blur, blur))
    is_free = ~ndimage.maximum_filter(figures.mask | ~figures.seen, rim)  # nor a known thing's glow
    is_beside = ~ndimage.minimum_filter(is_free, 3)
    least = max(MARK_ABOVE_NOISE * figures.unevenness, FAINTEST_MARKED)
    colours = [_colour_under(offsets[:, *cells][:, is_free[cells]]) for cells in examples]
    stand_out = [each for each in zip(examples, colours, strict=True) if lengths(each[1]) > least]
    added = np.zeros(shape, dtype=bool)
    for cells, colour in stand_out[:MAX_EXAMPLES]:
        likeness = np.tensordot(colour / (colour @ colour), offsets, 1)
        patches = ndimage.label(ndimage.binary_opening(is_free & (likeness > 0.5)))[0]
        in_hue = likeness * lengths(colour) / np.maximum(lengths(offsets), 1e-9)
        new = _like(patches, cells, likeness, in_hue, is_beside, figures.width)[patches]
        new &= ~figures.mask
        added |= new
        height = float(lengths(colour))
        figures = replace(
            figures,
            contrast=np.where(new, likeness * height, figures.contrast),
            height=np.where(new, height, figures.height),
            margin=np.where(new, (likeness - 0.5) * height, figures.margin),
            mask=figures.mask | new,
        )
    return figures, ndimage.label(added)[1]


def _colour_under(offsets: Floats) -> Floats:
    """The mean of a mark's stronger half, since a dot may be wider than its thing."""
    if not offsets.size:
        return np.zeros(len(offsets))
    distance = lengths(offsets)
    return offsets[:, distance >= np.median(distance)].mean(axis=1)


def _like(
    patches: Ints,
    cells: tuple[Ints, ...],
    likeness: Floats,
    in_hue: Floats,
    is_beside: Bools,
    width: float,
) -> Bools:
    """For each patch, whether it has about the area, contrast, hue and shape of that at `cells`."""
    under, places = np.bincount(patches[cells], minlength=2)[1:], np.nonzero(patches)
    is_like = np.zeros(patches.max() + 1, dtype=bool)
    if not under.any():
        return is_like
    planes = [*moments(*places), likeness[places], in_hue[places], is_beside[places]]
    sums = region_sums(patches[places] - 1, planes)
    areas, own = sums[:, 0], under.argmax()
    if areas[own] > (5 * width) ** 2:
        return is_like
    (strength, hue, beside), (fill, elongation) = sums[:, -3:].T / areas, ellipses(sums)
    is_like[1:] = (
        (areas >= LIKE_IN_AREA[0] * areas[own])
        & (areas <= LIKE_IN_AREA[1] * areas[own])
        & (strength >= LIKE_IN_CONTRAST * strength[own])
        & (hue >= LIKE_IN_HUE * hue[own])
        & (beside <= MOST_BESIDE)
        & (fill > 0.8)
        & (elongation < 2 * elongation[own])
    )
    is_like[own + 1] = True
    return is_like
