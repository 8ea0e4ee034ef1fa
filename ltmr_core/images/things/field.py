"""A field as a graph: a dozen superpixels in each thing, linked by the width of what joins them.

The ground is one node with no links, so every separate clump is a component of its own.
"""

from dataclasses import dataclass

import numpy as np
from PIL import Image
from scipy import ndimage, sparse

from ltmr_core.arrays import Bools, Floats, Ints, renumber
from ltmr_core.data.picture import Picture
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.images.enlarging import edges, enlarge, resample
from ltmr_core.images.painting import thin_outlines
from ltmr_core.images.scene import Scene, hierarchy_of
from ltmr_core.images.superpixels import (
    POSITION,
    Regions,
    Superpixels,
    moments,
    region_sums,
    symmetric_matrix,
    touching_cells,
)
from ltmr_core.images.things.figures import Figures
from ltmr_core.images.things.glance import Glance
from ltmr_core.images.things.necks import DEEPEST, LINK, cut_at_necks, join_pieces
from ltmr_core.pipeline import Analysis
from ltmr_core.progress import report

GROUND = 0  # its superpixel
SPACING = 0.25  # of the superpixels, in widths of the usual thing
MAX_SUPERPIXELS = 60_000  # beyond about this many, they are spaced more widely


@dataclass(frozen=True, eq=False)
class Field(Scene):
    """No border with the ground is listed among its regions."""

    figures: Figures
    n_taught: int  # clumps that were found by their likeness to marked ones

    task, ground, lets_marks_spread = "count", GROUND, False
    # There are more clumps than eigenvectors, so each has a Fiedler vector of its own.
    reads = ()  # type: ignore[assignment]

    def links(self) -> sparse.csr_array:
        regions = self.superpixels.regions
        return symmetric_matrix(len(regions), regions.pairs, regions.border_totals[:, LINK])

    def grow(self, analysis: Analysis) -> Hierarchy:
        leaves = cut_at_necks(analysis.graph.matrix)
        pieces = self.superpixels.regions.joined(leaves)
        merges, ratings = join_pieces(pieces, self.figures.width, has_void=self.void is not None)
        scores = np.r_[0, np.cumsum(-ratings[::-1])]  # every thing counts alike, large or small
        return hierarchy_of(analysis, leaves, merges, scores, 0)

    def superpixel_sheet(self, shape: tuple[int, ...]) -> Ints:
        return self._with_void(self._smooth_sheet(shape), np.arange(len(self.superpixels)))

    def on_pixels(self, labels: Ints, picture: Picture | None = None) -> Ints:
        """Where a cell is many pixels wide, the outlines are moved onto the picture's own."""
        picture, n_rows = picture or self.picture, len(self.superpixels.index)
        if self.picture.void is not None and self.picture.is_cut_out:
            return labels[self._within(~resample(self.picture.void, picture.shape))]
        if self.glance and self.glance.walls:
            return self._with_void(self._up_to_the_walls(labels, picture), labels)
        if picture.shape[0] < 1.5 * n_rows:
            return labels[self.superpixel_sheet(picture.shape)]
        start = [level for level in picture.pyramid if len(level) >= n_rows][-1]
        coarse = labels[self._smooth_sheet(start.shape[:2])]
        return self._with_void(enlarge(coarse, picture), labels)

    def _up_to_the_walls(self, labels: Ints, picture: Picture) -> Ints:
        """Packed cells meet in the middle of their walls, where a line of ground remains."""
        from skimage.segmentation import expand_labels

        grown = expand_labels(self.superpixels.index * self.figures.mask, self.figures.width / 4)
        sheet = resample(labels[grown * self.figures.seen], picture.shape)
        return np.where(thin_outlines(sheet), labels[GROUND], sheet)

    def _smooth_sheet(self, shape: tuple[int, ...]) -> Ints:
        """Each pixel's superpixel, with outlines finer than the cells. A void is left as ground."""
        mask = self.figures.mask
        if shape[0] <= mask.shape[0] or shape[1] <= mask.shape[1]:
            return resample(self.superpixels.index * mask, shape)
        margin = 128 + 250 * self.figures.margin
        margin = np.where(mask, margin.clip(140, 255), margin.clip(0, 116)).astype(np.uint8)
        smooth = Image.fromarray(margin).resize((shape[1], shape[0]), Image.Resampling.BILINEAR)
        return self._within(np.asarray(smooth) >= 128)

    def _within(self, outlines: Bools) -> Ints:
        """Each pixel's superpixel, where a mask of any size says exactly which are not ground."""
        index = self.superpixels.index * self.figures.mask
        nearest = np.where(self.figures.mask, index, ndimage.maximum_filter(index, 3))
        return resample(nearest, outlines.shape) * outlines


def field_of(picture: Picture, glance: Glance | None, figures: Figures, n_taught: int = 0) -> Field:
    """The ground is the first superpixel, and any void the last."""
    report("Making superpixels")
    mask, width = figures.mask, figures.width
    depth = np.ones(mask.shape) if mask.all() else ndimage.distance_transform_edt(mask)
    depth = ndimage.gaussian_filter(depth.astype(np.float32), 0.7) / (width / 2)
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
    dips = (1 - fullness).clip(0, 1) * mask  # shown as the boundary map, with the outlines
    strength = np.maximum(dips, edges(mask.view(np.uint8)) & mask)
    superpixels = Superpixels(index, regions, regions.means[:, POSITION], strength)
    void = len(regions) - 1 if figures.void.any() else None
    return Field(picture, "things", superpixels, figures, n_taught, void=void, glance=glance)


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
