"""Recognise a flat drawing, whose regions are known exactly: its patches of one colour."""

import numpy as np

from ltmr_core.arrays import Bools, Ints, renumber
from ltmr_core.images.superpixels import connected_groups

MAX_REGIONS = 4096
ICON_AREA = 64 * 64  # pixels; drawings this small may change colour more often
MAX_INKS = 8  # thin marks in more colours than this are taken for smoothed edges
MAX_FRINGE = 3  # pixels; smoothed edges are no wider than twice this
_SIDES = ((0, 1), (1, 0), (0, -1), (-1, 0))
_CORNERS = ((1, 1), (1, -1), (-1, 1), (-1, -1))


def flat_regions(pixels: Ints, void: Bools | None = None) -> Ints | None:
    """Each pixel's region, or None if the picture is not made of flat colours.

    The pixels of `void` are one region, whatever their colour.
    """
    patches = _flat_patches(pixels, void)
    if patches is None or void is None:
        return patches
    return renumber(np.where(void, 0, patches + 1).ravel()).reshape(patches.shape)


def _flat_patches(pixels: Ints, void: Bools | None) -> Ints | None:
    if not _looks_flat(pixels):
        return None
    from skimage.measure import label

    colours = _packed(pixels)
    if void is not None:
        colours[void] = 1 << 24
    patches = label(colours, background=-1, connectivity=1) - 1
    is_solid = _has_square(patches)
    if not is_solid.all():
        thin = np.nonzero(~is_solid[patches])
        if not (is_solid.any() and _are_blends(pixels, colours, thin)):
            patches = _join_diagonally(patches, colours, thin)
        elif _absorb_fringe(patches, pixels.copy(), is_solid, thin):
            patches = (np.cumsum(is_solid) - 1)[patches]
        else:
            return None
    return None if _is_speckled(patches) else patches


def _are_blends(pixels: Ints, colours: Ints, thin: tuple[Ints, ...]) -> bool:
    """Thin marks are smoothed edges if they have many colours, or most lie between their sides."""
    if len(np.unique(colours[thin])) > MAX_INKS:
        return True
    right, below, left, above = (
        pixels[_beside(thin, step, colours.shape)].astype(int) - pixels[thin] for step in _SIDES
    )
    across = np.array([left * right, above * below])  # negative in a channel that passes through
    lies_between = (across.max(axis=2) <= 0) & (across.min(axis=2) < 0)
    return bool(lies_between.any(axis=0).mean() > 0.5)


def _is_speckled(patches: Ints) -> bool:
    """A photograph that was reduced to a few colours is flat too, but is mostly specks."""
    count = int(patches.max()) + 1
    if count <= 256 or count > MAX_REGIONS:
        return count > MAX_REGIONS
    return bool(np.median(np.bincount(patches.ravel())) < 8)


def _looks_flat(pixels: Ints) -> bool:
    """Judge from some rows and columns: colours change seldom, abruptly and by a clear step."""
    height, width = pixels.shape[:2]
    lines = pixels[:: 1 + height // 32], pixels[:, :: 1 + width // 32].swapaxes(0, 1)
    gaps = np.vstack([np.diff(line.astype(np.int16), axis=1).reshape(-1, 3) for line in lines])
    steps = np.abs(gaps[:, 0]) + np.abs(gaps[:, 1]) + np.abs(gaps[:, 2])
    changes = np.flatnonzero(steps)
    if height * width <= 64 or len(changes) == 0:
        return True
    if len(changes) > (0.35 if height * width > ICON_AREA else 0.6) * len(steps):
        return False
    span = 2 * MAX_FRINGE + 1
    if (changes[span:] - changes[:-span] == span).sum() > len(changes) / 2:
        return False  # most changes come in long runs, as in a photograph on a plain ground
    n_colours = max(len(np.unique(_packed(line))) for line in lines)
    return bool(np.median(steps[changes]) > 6 or n_colours <= 2 * MAX_INKS)


def _packed(pixels: Ints) -> Ints:
    colours = pixels[..., 0].astype(np.int32)
    for channel in (1, 2):
        colours <<= 8
        colours |= pixels[..., channel]
    return colours


def _has_square(patches: Ints) -> Bools:
    """Whether each patch holds a block of 2 × 2 pixels."""
    corner = patches[1:, 1:]
    inside = (corner == patches[:-1, 1:]) & (corner == patches[1:, :-1])
    inside &= corner == patches[:-1, :-1]
    inside[:, 1:] &= ~(inside[:, :-1].copy())  # one block per run is enough
    found = np.zeros(patches.max() + 1, dtype=bool)
    found[corner[inside]] = True
    return found


def _beside(places: tuple[Ints, ...], step: tuple[int, int], shape: tuple[int, ...]) -> tuple:
    return tuple((places[axis] + step[axis]).clip(0, shape[axis] - 1) for axis in (0, 1))


def _join_diagonally(patches: Ints, colours: Ints, thin: tuple[Ints, ...]) -> Ints:
    """A slanting line is one region, although its pixels touch only at their corners."""
    links = []
    for step in _CORNERS:
        other = _beside(thin, step, patches.shape)
        links.append(np.c_[patches[thin], patches[other]][colours[thin] == colours[other]])
    return connected_groups(int(patches.max()) + 1, np.vstack(links))[patches]


def _absorb_fringe(patches: Ints, pixels: Ints, is_solid: Bools, thin: tuple[Ints, ...]) -> bool:
    """Give blended pixels to the solid neighbour nearest in colour. False if some have none."""
    for _ in range(MAX_FRINGE):
        others = [_beside(thin, step, patches.shape) for step in _SIDES + _CORNERS]
        own = pixels[thin].astype(np.int16)
        gaps = np.array(
            [
                np.where(is_solid[patches[other]], np.abs(pixels[other] - own).sum(axis=1), np.inf)
                for other in others
            ]
        )
        reached = np.isfinite(gaps.min(axis=0))
        nearest = tuple(np.array(others)[gaps.argmin(axis=0), :, np.arange(len(own))][reached].T)
        taken = thin[0][reached], thin[1][reached]
        patches[taken], pixels[taken] = patches[nearest], pixels[nearest]
        thin = thin[0][~reached], thin[1][~reached]
        if reached.all():
            return True
    return False
