"""A field as a graph: a dozen superpixels in each thing, linked by the width of what joins them.

The ground is one node with no links, so every separate clump is a component of its own.
"""

from dataclasses import dataclass

import numpy as np
from PIL import Image
from scipy import ndimage, sparse

from ltmr_core.arrays import Bools, Floats, Ints, renumber
from ltmr_core.data.picture import Picture
from ltmr_core.images.affinities import symmetric_matrix
from ltmr_core.images.boundaries import BoundaryMap
from ltmr_core.images.enlarging import edges, enlarge, resample
from ltmr_core.images.superpixels import (
    POSITION,
    Regions,
    Superpixels,
    moments,
    region_sums,
    touching_cells,
)
from ltmr_core.images.things.figures import Figures

GROUND = 0  # its superpixel
SPACING = 0.25  # of the superpixels, in widths of the usual thing
MAX_SUPERPIXELS = 60_000  # beyond about this many, they are spaced more widely
DEEPEST = 6  # the mean of the depth to this power stands in for its maximum, and adds up

# The columns of `Regions.totals`, after the six of `moments`; and of `Regions.border_totals`.
CONTRAST, CONTRAST_SQUARED, DEPTH = 6, 7, 8
BORDER_CONTRAST, BORDER_DEPTH, LINK = 1, 2, 3


@dataclass(frozen=True, eq=False)
class Field:
    figures: Figures
    superpixels: Superpixels  # no border with the ground is listed
    thing_size: float  # the usual width, in the picture's pixels
    n_taught: int = 0  # clumps that were found by their likeness to marked ones

    @property
    def has_void(self) -> bool:
        return bool(self.figures.void.any())

    @property
    def region(self) -> Bools | None:
        """Where things were looked for, on the working grid; None if that was everywhere."""
        region = self.figures.seen | self.figures.void
        return None if region.all() else region

    def links(self) -> sparse.csr_array:
        regions = self.superpixels.regions
        return symmetric_matrix(len(regions), regions.pairs, regions.border_totals[:, LINK])

    def boundaries(self) -> BoundaryMap:
        """For showing: the outlines in full, and inside them how far the contrast dips."""
        figures = self.figures
        dip = (1 - figures.contrast / figures.height).clip(0, 1) * figures.mask
        strength = np.maximum(dip, edges(figures.mask.view(np.uint8)) & figures.mask)
        return BoundaryMap(strength, figures.contrast[None], figures.offsets)

    def on_pixels(self, labels: Ints, picture: Picture) -> Ints:
        """Where a cell is many pixels wide, the outlines are then moved onto the picture's own."""
        grid = self.superpixels.index.shape
        if picture.shape[0] < 1.5 * grid[0]:
            return labels[self.sheet(picture.shape)]
        start = [level for level in picture.pyramid if len(level) >= grid[0]][-1]
        return enlarge(labels[self.sheet(start.shape[:2])], picture)

    def sheet(self, shape: tuple[int, ...]) -> Ints:
        """Each pixel's superpixel at any size. A void is left as ground."""
        index, mask = self.superpixels.index * self.figures.mask, self.figures.mask
        if shape[0] <= index.shape[0] or shape[1] <= index.shape[1]:
            return resample(index, shape)
        margin = (128 + 250 * self.figures.margin).clip(
            np.where(mask, 140, 0), np.where(mask, 255, 116)
        )
        smooth = Image.fromarray(margin.astype(np.uint8)).resize(
            (shape[1], shape[0]), Image.Resampling.BILINEAR
        )
        return self.within(np.asarray(smooth) >= 128)

    def within(self, outlines: Bools) -> Ints:
        """Each pixel's superpixel, where a mask of any size says exactly which are not ground."""
        index = self.superpixels.index * self.figures.mask
        nearest = np.where(self.figures.mask, index, ndimage.maximum_filter(index, 3))
        return resample(nearest, outlines.shape) * outlines


def field_of(figures: Figures, thing_size: float, n_taught: int = 0) -> Field:
    """The ground is the first superpixel, and any void the last."""
    mask, width = figures.mask, figures.width
    depth = ndimage.gaussian_filter(_depth(mask), 0.7) / (width / 2)
    fullness = figures.contrast / figures.height
    index = _flood(depth + fullness, mask, width)
    cells = touching_cells(index)
    cells = cells[mask.ravel()[cells].all(axis=1)]
    index[figures.void] = index.max() + 1
    index = renumber(np.r_[GROUND, index.ravel()])[1:].reshape(mask.shape).astype(np.int32)

    flat, contrast = index.ravel(), figures.contrast.ravel()
    quantities = moments(*np.indices(mask.shape).reshape(2, -1))
    quantities += [contrast, contrast**2, depth.ravel() ** DEEPEST]
    totals = region_sums(flat, quantities)
    totals[GROUND, 0] = max(totals[GROUND, 0], 1)
    thickness = depth.ravel()[cells].mean(axis=1)
    # A link is weak near an outline, as all of a neck is, and across a dark seam.
    link = thickness**2 * fullness.ravel()[cells].min(axis=1).clip(0.05, 1.2) ** 3
    along = [np.ones(len(cells)), contrast[cells].min(axis=1), thickness**DEEPEST, link + 1e-6]
    regions = Regions(totals, flat[cells], np.column_stack(along)).joined(np.arange(len(totals)))
    superpixels = Superpixels(index, regions, regions.means[:, POSITION])
    return Field(figures, superpixels, thing_size, n_taught)


def _depth(mask: Bools) -> Floats:
    if mask.all():
        return np.ones(mask.shape, dtype=np.float32)
    return ndimage.distance_transform_edt(mask).astype(np.float32)


def _flood(relief: Floats, mask: Bools, width: float) -> Ints:
    """A compact watershed from the peaks and a lattice, so that borders follow the valleys."""
    from skimage.segmentation import watershed

    relief = np.where(mask, relief, relief.min() - 1)
    is_seed = relief == ndimage.maximum_filter(relief, 3)
    step = max(2, round(SPACING * width), int((mask.sum() / MAX_SUPERPIXELS) ** 0.5))
    is_seed[step // 2 :: step, step // 2 :: step] = True
    seeds = ndimage.label(is_seed & mask)[0]
    index = watershed(-relief, seeds, mask=mask, compactness=1 / width)
    unreached = ndimage.label(mask & (index == 0))[0]  # a speck, corner to corner with a peak
    return np.where(unreached > 0, unreached + index.max(), index)
