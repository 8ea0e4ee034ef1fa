"""A person's marks, as the last stage: marked pixels draw their surroundings into one segment."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, ndimage, sparse
from scipy.sparse.linalg import splu

from ltmr_core.arrays import Floats, Ints, sum_by_group, total_by_group
from ltmr_core.errors import InputError
from ltmr_core.images.enlarging import resample
from ltmr_core.images.scene import Scene
from ltmr_core.images.settings import Click

MAX_MARKS = 4096
DOT = 0.007  # the radius of a click's mark, as a share of the picture's longer side
GRAZED = 0.25  # a stroke claims a superpixel that it covers this much, relative to its best one
ON_GROUND = 0.75  # a stroke that lies less on a field's ground only spills over a thing's edge
LEAK = 1e-6  # a walker's chance to stop at each step, so that a walled-off segment meets no mark
BALANCE = 0.4  # votes are divided by a mark's mean share to this power, or a large one takes all


@dataclass(frozen=True, eq=False)
class Marked:
    """The marked pixels, on a sheet that covers the picture, and the segment that each is in."""

    segments: Ints  # (rows, columns); −1 where unmarked
    segment_of_superpixel: Ints  # once the marks are obeyed

    @property
    def n_segments(self) -> int:
        return int(max(self.segments.max(), self.segment_of_superpixel.max())) + 1

    def imposed_on(self, labels: Ints) -> Ints:
        segments = resample(self.segments, labels.shape)
        return np.where(segments >= 0, segments, labels)


def as_marks(marks: Any, shape: tuple[int, int]) -> Ints:
    """Check marks that come from outside."""
    try:
        values = np.asarray(marks)
    except ValueError as error:
        raise InputError("The marks' rows differ in length. Give a rectangular array.") from error
    if values.shape != shape:
        raise InputError(
            f"The marks have shape {values.shape}, but the picture's height and width are {shape}. "
            "Give one whole number for each pixel."
        )
    is_whole = values.dtype.kind in "bui" or (
        values.dtype.kind == "f" and (np.isfinite(values) & (values == np.rint(values))).all()
    )
    if not is_whole or values.min() < 0:
        raise InputError(
            "The marks must be whole numbers: 0 for unmarked, and equal positive values for "
            "pixels of one segment."
        )
    return values


def check_clicks(clicks: Sequence[Click], shape: tuple[int, int]) -> None:
    for row, column, _ in clicks:
        if not (0 <= row < shape[0] and 0 <= column < shape[1]):
            raise InputError(
                f"The click at row {row:,}, column {column:,} is outside the picture, which has "
                f"{shape[0]:,} rows and {shape[1]:,} columns. Give the row first."
            )


def with_clicks(labels: Ints, clicks: Sequence[Click], shape: tuple[int, int]) -> Ints:
    """A click that its superpixel cannot obey gets a dot. `shape` is the picture's full size."""
    from skimage.draw import disk

    for row, column, is_inside in clicks:
        place = row * len(labels) // shape[0], column * labels.shape[1] // shape[1]
        if labels[place] != is_inside:
            labels[disk(place, max(DOT * max(labels.shape), 1), shape=labels.shape)] = is_inside
    return labels


def follow_marks(scene: Scene, segments: Ints, marks: Ints, *, spread: bool) -> Marked:
    """Each superpixel's segment once the marks are obeyed, largest first, and the marked pixels.

    A segment with one mark joins that mark, and one with several is divided among them. With
    `spread`, the marks compete for the whole picture, but for segments that are firmly walled off.
    """
    rows, columns = np.nonzero(marks)
    values, mark = np.unique(marks[rows, columns], return_inverse=True)
    if len(values) > MAX_MARKS:
        raise InputError(
            f"The marks have {len(values):,} different values, and the limit is {MAX_MARKS:,}. "
            "Give the pixels of one segment the same value."
        )
    seeds = _seeds(scene, marks.shape, (rows, columns), mark)
    is_seed, areas = seeds >= 0, scene.superpixels.regions.areas
    n_segments = int(segments.max()) + 1
    holds = np.zeros((n_segments, len(values)), dtype=bool)
    holds[segments[is_seed], seeds[is_seed]] = True

    def segment_means(quantities: Floats) -> Floats:
        sums = sum_by_group(quantities * areas[:, None], segments, n_segments)
        return (sums / np.bincount(segments, areas)[:, None])[segments]

    arrivals = random_walker(scene.walk, seeds, len(values), LEAK * areas / areas.mean())
    votes = _shares(_shares(arrivals) / (_shares(arrivals).mean(axis=0) + 1e-9) ** BALANCE)
    votes += segment_means(votes)
    joins = np.isin(segments, segments[is_seed])
    if spread and len(values) > 1 and scene.lets_marks_spread:
        joins |= segment_means(arrivals).sum(axis=1) > 0.5
    else:
        votes[~holds[segments]] = -1
    chosen = np.where(is_seed, seeds, np.where(joins, votes.argmax(axis=1), len(values) + segments))

    sizes = total_by_group(areas, chosen, len(values))
    sizes[: len(values)] += 0.5  # a mark keeps a segment even if it has won no superpixel
    number = np.argsort(np.argsort(-sizes, kind="stable"))
    sheet = np.full(marks.shape, -1, dtype=np.int32)
    sheet[rows, columns] = number[mark]
    return Marked(sheet, number[chosen])


def random_walker(links: sparse.csr_array, seeds: Ints, n_marks: int, leaks: Floats) -> Floats:
    """(n, n_marks): the chance that a walk from each node meets that mark first (Grady, 2006)."""
    arrivals = (seeds[:, None] == np.arange(n_marks)).astype(float)
    free = np.flatnonzero(seeds < 0)
    if len(free):
        rows = links[free]
        laplacian = sparse.diags_array(rows.sum(axis=1) + leaks[free]) - rows[:, free]
        if laplacian.nnz > len(free) ** 2 / 8:
            arrivals[free] = linalg.cho_solve(
                linalg.cho_factor(laplacian.toarray()), rows @ arrivals
            )
        else:
            arrivals[free] = splu(laplacian.tocsc()).solve(rows @ arrivals)
    return np.maximum(arrivals, 0)


def _seeds(scene: Scene, shape: tuple[int, ...], places: tuple[Ints, Ints], mark: Ints) -> Ints:
    """The mark that claims each superpixel, or −1."""
    n_superpixels, grid = len(scene.superpixels), scene.superpixels.index.shape
    owners = scene.superpixel_sheet(shape)
    owner = owners[places].astype(np.intp)
    cells = tuple(places[axis] * min(grid[axis], shape[axis]) // shape[axis] for axis in (0, 1))
    touched = np.zeros(grid, dtype=bool)
    touched[cells] = True
    strokes = ndimage.label(touched, np.ones((3, 3)))[0][cells].astype(np.intp)
    stroke = np.unique(strokes * MAX_MARKS + mark, return_inverse=True)[1]
    on_ground = owner == scene.ground
    is_bare = (np.bincount(stroke, on_ground) > ON_GROUND * np.bincount(stroke))[stroke]
    seeds = np.full(n_superpixels, -1)
    if is_bare.any():  # the ground goes to its lowest mark, and any other keeps its own pixels
        seeds[scene.ground] = mark[is_bare].min()
    stroke, owner, mark = stroke[~on_ground], owner[~on_ground], mark[~on_ground]
    codes, first, counts = np.unique(
        stroke * n_superpixels + owner, return_index=True, return_counts=True
    )
    stroke, owner = np.divmod(codes, n_superpixels)
    most = np.zeros(stroke.max(initial=0) + 1)
    np.maximum.at(most, stroke, counts)
    covered = counts / np.bincount(owners.ravel())[owner]
    claim = np.maximum(counts / most[stroke], covered)
    order = np.lexsort((counts, claim))
    order = order[claim[order] >= GRAZED]
    seeds[owner[order]] = mark[first[order]]  # the strongest claim is written last
    return seeds


def _shares(weights: Floats) -> Floats:
    return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
