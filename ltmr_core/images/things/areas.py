"""Where to count: inside a dish or a sheet, not in a caption, a scale bar or a strip of text."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image, ImageDraw
from scipy import ndimage
from scipy.spatial import ConvexHull

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data.picture import Picture
from ltmr_core.images.enlarging import resample
from ltmr_core.images.superpixels import ellipses, moments, region_sums

LOOKS = ((70 * 70, 5), (150 * 150, 1))  # cells, and the side of a window that hides the things
OUTLINE_AREA = 300 * 300  # cells of the look that places a ground's outline
SMALLEST_GROUND, LARGEST_GROUND = 0.04, 0.96  # shares of the picture
WIDEST_STRIP = 0.25  # of the picture's height
TALLEST_LETTER = 0.1  # of the picture's longer side
MOST_WRITING = 0.2  # of the picture; what seems to be more writing is the things themselves
MOST_STROKES = 400  # more thin patches than this are the things themselves


@dataclass(frozen=True, eq=False)
class Area:
    """Places are rows and columns as shares of the picture's height and width."""

    polygons: tuple[Floats, ...] = ()  # each (corners, 2); with none, the whole picture
    captions: tuple[Floats, ...] = ()  # boxes left out, each [[top, left], [bottom, right]]
    loops: tuple[Floats, ...] = ()  # drawn polygons, outside which nothing counts

    def mask(self, shape: tuple[int, ...]) -> Bools:
        image = Image.new("1", (shape[1], shape[0]), not self.polygons)
        pen = ImageDraw.Draw(image)
        for corners in self.polygons:
            pen.polygon((corners * shape).clip(-1e6, 1e6)[:, ::-1].ravel().tolist(), 1)
        for box in self.captions:
            pen.rectangle((box * shape)[:, ::-1].ravel().tolist(), 0)
        return np.array(image) & Area(self.loops).mask(shape) if self.loops else np.array(image)

    def in_window(self, start: Floats, size: Floats) -> "Area":
        kinds = self.polygons, self.captions, self.loops
        return Area(*(tuple((each - start) / size for each in kind) for kind in kinds))


WHOLE = Area()


def zoom_for(picture: Picture, area: int) -> float:
    """At which it has no more than about so many pixels."""
    return min(1, (area / (picture.shape[0] * picture.shape[1])) ** 0.5)


def pixels_at(picture: Picture, zoom: float) -> Ints:
    height, width = (max(1, round(side * zoom)) for side in picture.shape)
    return picture.pixels if zoom == 1 else picture.resized((height, width))


# A ground on another ground


@dataclass(frozen=True, eq=False)
class Patch:
    """A wide part of the picture in which the colour changes only slowly."""

    cells: Bools  # on a small grid
    colours: Ints  # (rows, columns, 3), of that whole grid
    hull: Bools  # the convex area that it spans

    @property
    def is_convex(self) -> bool:
        """Things leave holes in a ground, and small bites in its outline."""
        spanned = self.hull.sum()
        if spanned > LARGEST_GROUND * self.hull.size or self.cells.sum() < 0.3 * spanned:
            return False
        outside = ndimage.label(~np.pad(self.cells, 1))[0]
        return bool((outside != outside[0, 0]).sum() > 0.85 * spanned)

    @property
    def is_enclosed(self) -> bool:
        """Whether it holds at most one corner of the picture, as no sky or wall does."""
        return bool(self.hull[[1, 1, -2, -2], [1, -2, 1, -2]].sum() <= 1)

    @property
    def share_of_frame(self) -> float:
        cells = self.cells
        return float(np.r_[cells[0], cells[-1], cells[:, 0], cells[:, -1]].mean())

    @property
    def colour(self) -> Floats:
        return self.colours[self.cells].mean(axis=0)


def smooth_patches(picture: Picture, area: Area, n_cells: int, window: int) -> list[Patch]:
    """The largest first."""
    colours = pixels_at(picture, zoom_for(picture, n_cells))
    if min(colours.shape[:2]) < 16:
        return []
    if window > 1:
        colours = _commonest(picture, colours.shape[:2], window)
    smooth = ndimage.uniform_filter(colours.astype(np.float32), (2, 2, 0))
    change = np.hypot(*np.gradient(smooth, axis=(0, 1))).max(axis=2)
    is_calm = change < np.clip(3 * np.quantile(change, 0.4) + 1, 2, 10)
    if picture.void is not None:
        is_calm &= ~resample(picture.void, change.shape)
    pieces = ndimage.label(is_calm & area.mask(change.shape))[0]
    sizes = np.bincount(pieces.ravel(), minlength=2)[1:]
    wide = [n for n in np.argsort(-sizes)[:12] if sizes[n] > SMALLEST_GROUND * pieces.size / 2]
    found = ((pieces == n + 1, _hull(pieces == n + 1)) for n in wide)
    patches = (Patch(cells, colours, Area((hull,)).mask(cells.shape)) for cells, hull in found)
    return [patch for patch in patches if patch.hull.mean() > SMALLEST_GROUND]


def _commonest(picture: Picture, shape: tuple[int, ...], window: int) -> np.ndarray:
    """Around each cell, the middle of the narrowest range that holds 40% of a channel's values.

    They are single pixels, since a reduced copy would blur a crowd of things into its ground.
    """
    planes = resample(np.moveaxis(picture.pixels, 2, 0), (2 * shape[0], 2 * shape[1]))
    padded = np.pad(planes, [(0, 0), *[(window - 1, window - 1)] * 2], "edge").astype(np.float32)
    windows = sliding_window_view(padded, (2 * window, 2 * window), (1, 2))[:, ::2, ::2]
    ordered, n = np.sort(windows.reshape(3, *shape, -1)), int(0.4 * (2 * window) ** 2)
    start = (ordered[..., n:] - ordered[..., :-n]).argmin(axis=3, keepdims=True)
    return np.moveaxis(np.take_along_axis(ordered, start + n // 2, 3)[..., 0], 0, 2)


def outlined(picture: Picture, patch: Patch) -> Floats:
    """The corners of a patch's hull, once it has grown up to its edge at a closer look."""
    pixels = pixels_at(picture, zoom_for(picture, OUTLINE_AREA))
    shape, zoom = pixels.shape[:2], len(pixels) / len(patch.cells)
    nearest = ndimage.distance_transform_edt(~patch.cells, None, False, return_indices=True)
    own = resample(np.moveaxis(patch.colours[tuple(nearest)], 2, 0), shape).astype(np.float32)
    offsets = ndimage.gaussian_filter(np.moveaxis(pixels, 2, 0) - own, (0, 0.7, 0.7))
    unlike, inside = np.abs(offsets).max(axis=0), resample(patch.cells, shape)
    is_near = ndimage.maximum_filter(Area((_hull(patch.cells),)).mask(shape), int(8 * zoom))
    pieces = ndimage.label(is_near & (unlike < 5 * np.median(unlike[inside]) + 4))[0]
    grown = pieces == 1 + np.bincount(pieces[inside], minlength=2)[1:].argmax()
    grown = ndimage.minimum_filter(grown | ndimage.minimum_filter(inside, int(2 * zoom + 1)), 3)
    return _hull(grown if grown.any() else inside)


def _hull(cells: Bools) -> Floats:
    rows = np.flatnonzero(cells.any(axis=1))
    first, last = cells[rows].argmax(axis=1), cells.shape[1] - cells[rows, ::-1].argmax(axis=1)
    points = np.vstack([np.c_[rows + down, ends] for down in (0, 1) for ends in (first, last)])
    return points[ConvexHull(points).vertices] / cells.shape


# Writing


def without_strips(picture: Picture) -> Area:
    """Less any level band of black, white or one flat colour with text, at the top or bottom."""
    pixels = picture.pixels[:, :: 1 + picture.shape[1] // 200].max(axis=2).astype(np.int16)
    most, boxes = int(WIDEST_STRIP * len(pixels)), []
    for is_bottom, rows in enumerate((pixels, pixels[::-1]) if most > 8 else ()):
        shade = np.median(rows[:4])
        plain = (np.abs(rows[: most + 4] - shade) <= 3).mean(axis=1)
        is_past = ndimage.maximum_filter1d(plain, 8, origin=-4)[:most] < 0.35  # and the next seven
        height = int(is_past.argmax())
        if height < 6 or np.median(plain[:height]) < 0.5:
            continue
        has_text = (np.abs(rows[: height - 2] - shade) > 80).mean() > 0.005
        is_abrupt = plain[max(height - 4, 0) : height].max() > 0.8
        if is_abrupt and (has_text or not 8 < shade < 247):
            share = (height + 2) / len(pixels)
            boxes.append(np.array([[1 - share, 0], [1, 1]] if is_bottom else [[0, 0], [share, 1]]))
    return Area(captions=tuple(boxes))


def without_writing(area: Area, strength: Floats, level: float, width: float) -> Area:
    """Less any scale bars and lines of text.

    `strength` is each cell's contrast with the ground, `level` that of the usual thing, and
    `width` that thing's in cells.
    """
    is_ink = strength > 0.5 * np.maximum(ndimage.maximum_filter(strength, 5), level)
    patches, count = ndimage.label(is_ink, np.ones((3, 3)))
    if not count:
        return area
    owner = patches[is_ink] - 1
    spans = np.array([[(s.start, s.stop) for s in box] for box in ndimage.find_objects(patches)])
    (top, bottom), (left, right) = spans.transpose(1, 2, 0)
    height, length = bottom - top, right - left
    sums = region_sums(owner, moments(*np.nonzero(is_ink)))
    thickness, peak = np.zeros((2, count))
    np.maximum.at(thickness, owner, 2 * ndimage.distance_transform_edt(is_ink)[is_ink] - 1)
    np.maximum.at(peak, owner, strength[is_ink])
    # Print is thinner than the things, or else the strongest ink in the picture.
    is_printed = (thickness < 0.4 * width) | ((peak > 0.9 * peak.max()) & (peak > 1.3 * level))
    is_long, filled = (length > 4.5 * height) & (length > 1.5 * width), sums[:, 0] / height / length
    is_bar = is_long & (filled > np.where(is_printed, 0.9, 0.98))
    is_bar |= _longest_run(patches, spans, is_long & is_printed) > 0.95
    is_stroke = (
        (ellipses(sums)[0] < 0.75) & (thickness < 0.45 * height) & (height >= 5) & is_printed
    )
    margins = np.minimum(spans[..., 0], strength.shape - spans[..., 1])
    is_in_corner = (margins > 1).all(axis=1) & (margins < 1.5 * height[:, None]).all(axis=1)
    is_panel_letter = (
        is_in_corner & (thickness < 0.25 * np.minimum(height, width)) & (peak > 0.9 * peak.max())
    )
    is_stroke &= height < TALLEST_LETTER * max(strength.shape)
    # A stroke is a letter if it has company. Then the dots and stems of its line are text too.
    is_text = np.zeros(count, dtype=bool)
    strokes = np.flatnonzero(is_stroke)
    for one in strokes if len(strokes) <= MOST_STROKES else ():
        size = height[one]
        gaps = np.maximum(left - right[one], left[one] - right)
        is_in_line = (top >= top[one] - 0.6 * size) & (bottom <= bottom[one] + 0.5 * size)
        is_aligned = np.abs(bottom - bottom[one]) <= max(1, 0.08 * size)
        n_beside = (is_stroke & is_in_line & is_aligned & (gaps < size)).sum()
        is_word = length[one] > 1.5 * size and thickness[one] < 0.25 * min(width, size + 2)
        is_at_bar = (
            is_bar & (gaps < size) & (np.maximum(top - bottom[one], top[one] - bottom) < size)
        )
        if n_beside >= 2 or is_word or is_at_bar.any() or is_panel_letter[one]:
            is_thin = (thickness <= 1.5 * thickness[one] + 1) & (
                is_printed | (peak > 0.9 * peak[one])
            )
            is_text |= is_in_line & is_thin & (gaps < 3 * size)
    boxes = (spans[is_bar | is_text].swapaxes(1, 2) + np.c_[[-2, 1]]) / strength.shape
    if not 0 < np.diff(boxes, axis=1).prod(axis=2).sum() < MOST_WRITING:
        return area
    return replace(area, captions=(*area.captions, *boxes))


def _longest_run(patches: Ints, spans: Ints, chosen: Bools) -> Floats:
    """For the chosen patches, how much of their length they fill in their straightest row or two,
    if that is most of them: a scale bar with ticks, and no grain of rice."""
    runs = np.zeros(len(spans))
    for n in np.flatnonzero(chosen):
        filled = (patches[slice(*spans[n, 0]), slice(*spans[n, 1])] == n + 1).mean(axis=1)
        runs[n] = filled.max() * ((filled > 0.95) | (filled < 0.3)).all()
    return runs
