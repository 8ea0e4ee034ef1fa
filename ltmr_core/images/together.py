"""Several pictures in one graph, so that an eigenvector or a segment means the same in each.

The pictures lie side by side in a mosaic, which every later stage takes for one picture.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from numpy.polynomial.legendre import legvander2d
from scipy import sparse
from scipy.special import expit

from ltmr_core.arrays import Floats, Ints, renumber
from ltmr_core.data.picture import Picture
from ltmr_core.images.affinities import unit
from ltmr_core.images.boundaries import WORKING_AREA, BoundaryMap, find_boundaries
from ltmr_core.images.enlarging import enlarge, resample
from ltmr_core.images.ratings import directions
from ltmr_core.images.scene import Scene, finest_classes
from ltmr_core.images.subject import guess_subject, recognise
from ltmr_core.images.superpixels import Superpixels, describe_superpixels, find_superpixels
from ltmr_core.ltm.binarize import BinaryVectors
from ltmr_core.models.vision import PATCH, last_layer, load_vision
from ltmr_core.progress import report
from ltmr_core.spectrum import Spectrum

MAX_PICTURES = 12
N_PATCHES = 600  # of each picture
MOST_SUPERPIXELS = 3600  # of all pictures
MOST_STRETCHED = 3  # a longer picture is squeezed to this shape in the mosaic
SEAM = 2  # pixels of white at each picture's edge

# `benchmarks/together.py --search` scores these beside their neighbours. A scale is the
# 1 − cosine at which a link has fallen to 1/e.
N_MATCHES, N_WITHIN = 8, 30  # the likest superpixels in each other picture, and in its own
LIKE_SCALE = 0.2
MUTUAL_SCALE = 0.2  # of how far a match falls short of the other end's best one
WITHIN_WEIGHT, NEAR_WEIGHT = 0.3, 0.25
ON_SUBJECT = 0.15  # links within a subject count this much, so that eigenvectors find its parts
NEAR_SCALE, BLENDING_SCALE = 0.1, 0.07  # of the boundary between neighbours
SUBJECT_APART = 0.5  # a subject's parts must agree more than the ground's to be joined
N_PLACE_DIRECTIONS = 12

Box = tuple[slice, slice]


@dataclass(frozen=True, eq=False, kw_only=True)
class Mosaic(Picture):
    parts: tuple[Picture, ...]
    boxes: tuple[Box, ...]  # where each lies in the pixels; all edges are even

    def labels_of_parts(self, on_grid: Ints) -> list[Ints]:
        """Labels on the mosaic's grid, as an array for each picture at its own size."""
        return [
            resample(enlarge(on_grid[_halved(box)], part), part.shape).astype(np.int32)
            for box, part in zip(self.boxes, self.parts, strict=True)
        ]


def mosaic_of(sources: Sequence[Any], read: Callable[[Any], Picture]) -> Mosaic:
    """Of all the sources, or of `MAX_PICTURES` evenly spaced ones."""
    count = len(sources)
    taken = np.linspace(0, count - 1, min(count, MAX_PICTURES)).round().astype(int).tolist()
    parts = tuple(read(sources[index]) for index in taken)
    boxes = _lay_out(np.array([part.shape[1] / part.shape[0] for part in parts]))
    pixels = np.full((boxes[-1][0].stop, boxes[-1][1].stop, 3), 255, dtype=np.uint8)
    for part, box in zip(parts, boxes, strict=True):
        inner = np.s_[SEAM:-SEAM, SEAM:-SEAM]
        pixels[box][inner] = part.resized(pixels[box].shape[:2])[inner]
    remarks: tuple[str, ...] = ()
    if count > len(parts):
        numbers = ", ".join(f"{index + 1:,}" for index in taken)
        remarks = (f"Of the {count:,} pictures, {len(parts)} are used: {numbers}.",)
    return Mosaic(pixels, remarks=remarks, n_pages=count, parts=parts, boxes=boxes)


def _lay_out(aspects: Floats) -> tuple[Box, ...]:
    """Rows of one width, broken where the smallest picture is largest in a square panel."""

    def smallest_area(rows: list[Floats]) -> float:
        width = min(1, 1 / sum(1 / row.sum() for row in rows))
        return min(row.min() * (width / row.sum()) ** 2 for row in rows)

    aspects, gaps = aspects.clip(1 / MOST_STRETCHED, MOST_STRETCHED), range(1, len(aspects))
    breaks = (each for count in range(4) for each in combinations(gaps, count))
    rows = max((np.split(aspects, each) for each in breaks), key=smallest_area)
    width = (WORKING_AREA * len(aspects) / sum(1 / row.sum() for row in rows)) ** 0.5
    boxes, top = [], 0
    for row in rows:
        bottom = top + 2 * round(width / row.sum() / 2)
        ends = (2 * np.rint(np.r_[0, row.cumsum()] / row.sum() * round(width / 2))).astype(int)
        boxes += [np.s_[top:bottom, left:right] for left, right in pairwise(ends.tolist())]
        top = bottom
    return tuple(boxes)


def _halved(box: Box) -> Box:
    return np.s_[box[0].start // 2 : box[0].stop // 2, box[1].start // 2 : box[1].stop // 2]


@dataclass(frozen=True, eq=False)
class Tile:
    """One picture of a mosaic, on its part of the grid."""

    boundaries: BoundaryMap
    superpixels: Superpixels
    features: tuple[Floats, Floats]  # each superpixel's token and key
    is_subject: Floats  # the chance of it


def survey_tiles(mosaic: Mosaic) -> list[Tile]:
    tiles: list[Tile] = []
    for part, box in zip(mosaic.parts, mosaic.boxes, strict=True):
        report("Looking at each picture", len(tiles) / len(mosaic.parts))
        height, width = mosaic.pixels[box].shape[:2]
        picture, grid = Picture(part.resized((height, width))), (height // 2, width // 2)
        boundaries = BoundaryMap(*(resample(each, grid) for each in find_boundaries(picture)))
        superpixels = find_superpixels(boundaries, at_most=MOST_SUPERPIXELS // len(mosaic.parts))
        seen = recognise(picture, superpixels.index, N_PATCHES)
        chance = expit(guess_subject(seen, superpixels))
        tiles.append(Tile(boundaries, superpixels, (seen.tokens, seen.keys), chance))
    return tiles


@dataclass(frozen=True, eq=False)
class Together(Scene):
    shared_links: sparse.csr_array
    is_subject: Floats  # each superpixel's chance of it

    task = "together"

    def links(self) -> sparse.csr_array:
        return self.shared_links

    def leaves(self, bits: BinaryVectors) -> tuple[Ints, int]:
        """Whole latent classes, so that they span the pictures."""
        classes, q = finest_classes(bits, 1)
        return renumber(classes), q

    def directions(self, spectrum: Spectrum) -> Floats:
        """This graph is so well knit that its constant vector would drown the others."""
        return directions(spectrum, first=1) * (1 - SUBJECT_APART * self.is_subject[:, None])


def together_of(mosaic: Mosaic, tiles: Sequence[Tile]) -> Together:
    """The tiles on one grid. A superpixel is linked to its neighbours, and to its like in each."""

    def pasted(planes: Sequence[np.ndarray]) -> np.ndarray:
        height, width = mosaic.shape
        whole = np.empty((*planes[0].shape[:-2], height // 2, width // 2), planes[0].dtype)
        for box, plane in zip(mosaic.boxes, planes, strict=True):
            whole[..., *_halved(box)] = plane
        return whole

    report("Linking similar superpixels")
    boundaries = BoundaryMap(*map(pasted, zip(*(tile.boundaries for tile in tiles), strict=True)))
    starts = np.cumsum([0, *(len(tile.superpixels) for tile in tiles[:-1])])
    index = pasted([t.superpixels.index + n for t, n in zip(tiles, starts, strict=True)])
    is_subject = np.concatenate([tile.is_subject for tile in tiles])
    looks = np.split(_looks(tiles, is_subject), starts[1:])
    blocks = [
        [
            _within(tile, own @ own.T) if own is other else _across(own @ other.T, len(tiles) - 1)
            for other in looks
        ]
        for tile, own in zip(tiles, looks, strict=True)
    ]
    links = sparse.block_array(blocks, format="csr")
    superpixels = describe_superpixels(index, boundaries)
    return Together(mosaic, "together", superpixels, links + links.T, is_subject)


def _within(tile: Tile, cosines: Floats) -> sparse.csr_array:
    contours, unlike = tile.superpixels.contours, 1 - cosines[*tile.superpixels.nearby.T]
    near = NEAR_WEIGHT * np.exp(-contours / NEAR_SCALE - unlike / (1.5 * LIKE_SCALE)) + 1e-5
    np.fill_diagonal(cosines, -np.inf)
    like = _strongest(np.exp((cosines - 1) / LIKE_SCALE), cosines, N_WITHIN)
    links = WITHIN_WEIGHT * like + tile.superpixels.linked(near / 2)
    return sparse.csr_array(links * (1 - (1 - ON_SUBJECT) * tile.is_subject)[:, None])


def _across(cosines: Floats, n_others: int) -> sparse.csr_array:
    weights = np.exp((cosines - 1) / LIKE_SCALE + (cosines - cosines.max(axis=0)) / MUTUAL_SCALE)
    return _strongest(weights, cosines, N_MATCHES) / n_others**0.5


def _strongest(weights: Floats, cosines: Floats, count: int) -> sparse.csr_array:
    """In each row, the weights at the `count` highest cosines, over `count`."""
    least = np.sort(cosines)[:, -min(count, cosines.shape[1]), None]
    return sparse.csr_array(weights * (cosines >= least) / count)


def _looks(tiles: Sequence[Tile], is_subject: Floats) -> Floats:
    """Unit vectors that say what each superpixel shows, and little of where it is.

    A patch at an outline shows both sides, so each is blended with its neighbours on its own side;
    the ground more widely, or it would form a halo round the subject.
    """
    grids = [tile.superpixels for tile in tiles]
    blend = sparse.block_diag([one.linked(np.exp(-one.contours / BLENDING_SCALE)) for one in grids])
    blend += sparse.eye_array(len(is_subject))
    blend = (blend / blend.sum(axis=1)[:, None]).tocsr()
    is_ground, parts = 1 - is_subject[:, None], []
    for kind, places in enumerate(_place_directions()):
        features = blend @ np.vstack([tile.features[kind] for tile in tiles])
        features += is_ground * (blend @ (blend @ (blend @ features)) - features)
        features -= features @ places.T @ places
        parts.append(unit(features - features.mean(axis=0)))
    return unit(np.hstack(parts)).astype(np.float32)


@cache
def _place_directions() -> list[Floats]:
    """The directions in which tokens and keys vary smoothly across a picture of noise.

    They encode position, and would match the top left of one picture with that of another.
    """
    side = 18
    noise = np.random.default_rng(0).integers(64, 192, (side * PATCH, side * PATCH, 3), np.uint8)
    layer = last_layer(noise, load_vision())
    rows, columns = np.indices((side, side)).reshape(2, -1) * 2 / (side - 1) - 1
    smooth = legvander2d(rows, columns, (4, 4))
    basis = np.linalg.qr(smooth)[0][:, 1:]  # without the constant
    return [
        np.linalg.svd(basis.T @ features, full_matrices=False)[2][:N_PLACE_DIRECTIONS]
        for features in (layer.tokens, layer.keys)
    ]
