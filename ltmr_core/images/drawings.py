"""A flat drawing, whose regions are known exactly: its patches of one colour."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ltmr_core.arrays import (
    Bools,
    Floats,
    Ints,
    first_of_each,
    number_by_size,
    renumber,
    total_by_group,
)
from ltmr_core.clustering import Clustering
from ltmr_core.data.picture import Picture
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.images.boundaries import BoundaryMap
from ltmr_core.images.enlarging import resample
from ltmr_core.images.ratings import level_scores
from ltmr_core.images.scene import Scene
from ltmr_core.images.superpixels import connected_groups, describe_superpixels
from ltmr_core.ltm.binarize import BinaryVectors
from ltmr_core.pipeline import Analysis

FLAT = "The picture is made of flat colours, so each patch of one colour is a segment."
MANY_REGIONS = 300  # a drawing with more gets a hierarchy only if fewer segments are asked for
MAX_REGIONS = 4096
ICON_AREA = 64 * 64  # pixels; drawings this small may change colour more often
MAX_INKS = 8  # thin marks in more colours than this are taken for smoothed edges
MAX_FRINGE = 3  # pixels; smoothed edges are no wider than twice this
_SIDES = ((0, 1), (1, 0), (0, -1), (-1, 0))
_CORNERS = ((1, 1), (1, -1), (-1, 1), (-1, -1))


@dataclass(frozen=True, eq=False)
class Drawing(Scene):
    """Every contour is certain, which is the paper's ideal case."""

    region_of_pixel: Ints  # (height, width)
    region_of_superpixel: Ints

    lets_marks_spread = False

    @property
    def n_regions(self) -> int:
        return int(self.region_of_pixel.max()) + 1

    @property
    def contours(self) -> Floats:
        return np.not_equal(*self.region_of_superpixel[self.superpixels.nearby.T]).astype(float)

    def links(self) -> sparse.csr_array:
        is_by_colour = self.similarity == "colour"
        return super().links() if is_by_colour else self.superpixels.linked(1 - self.contours)

    def leaves(self, bits: BinaryVectors) -> tuple[Ints, int]:
        return renumber(self.region_of_superpixel), 0

    def grow(self, analysis: Analysis) -> Hierarchy:
        """The ratings give an order, but no border is in doubt."""
        tree = super().grow(analysis)
        areas = total_by_group(self.superpixels.regions.areas, tree.leaf_of_node)
        return replace(tree, scores=level_scores(tree.merges, -np.ones(len(tree.merges)), areas))

    def choose(self, analysis: Analysis, n_clusters: int | None) -> Clustering:
        if n_clusters not in (None, self.n_regions):
            reason = "The patches of one colour were joined or halved until there were so many."
            return replace(super().choose(analysis, n_clusters), reason=reason)
        tree = analysis.hierarchy if self.n_regions <= MANY_REGIONS else None
        regions = self.region_of_superpixel
        return Clustering(regions, np.ones(len(regions)), 0, FLAT, hierarchy=tree)

    def superpixel_sheet(self, shape: tuple[int, ...]) -> Ints:
        """A pixel whose cell lies in another region goes to a superpixel of its own region."""
        sheet, regions = super().superpixel_sheet(shape), resample(self.region_of_pixel, shape)
        member = np.full(self.n_regions, -1)
        member[self.region_of_superpixel] = np.arange(len(self.superpixels))
        astray = self.region_of_superpixel[sheet] != regions
        own = member[regions[astray]]
        sheet[astray] = np.where(own < 0, sheet[astray], own)
        return sheet

    def on_pixels(self, labels: Ints, picture: Picture | None = None) -> Ints:
        return labels[self.superpixel_sheet((picture or self.picture).shape)]


def drawing_of(scene: Scene, boundaries: BoundaryMap, regions: Ints) -> Drawing:
    """With the superpixels cut along the regions. One that is thinner than a cell gets a cell."""
    regions = number_by_size(regions.ravel()).astype(np.int16).reshape(regions.shape)
    index, count = scene.superpixels.index, len(scene.superpixels)
    coarse = resample(regions, index.shape).astype(np.intp)
    if len(missed := np.setdiff1d(np.arange(regions.max() + 1), coarse)):
        height, width = len(regions), regions[0].size
        rows, columns = np.divmod(first_of_each(regions.ravel())[missed], width)
        coarse[rows * len(index) // height, columns * index.shape[1] // width] = missed
    codes, index = np.unique(coarse * count + index, return_inverse=True)
    superpixels = describe_superpixels(index, boundaries)
    return Drawing(scene.picture, scene.similarity, superpixels, regions, codes // count)


def flat_regions(pixels: Ints, void: Bools | None = None) -> Ints | None:
    """Each pixel's region, or None if the picture is not made of flat colours.

    The pixels of `void` are one region, whatever their colour.
    """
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
    if _is_speckled(patches):
        return None
    if void is None:
        return patches
    return renumber(np.where(void, 0, patches + 1).ravel()).reshape(patches.shape)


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
