"""Bring labels from the coarse grid to the picture's size, moving their edges onto its own."""

import numpy as np
from scipy import ndimage

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.data.picture import Picture

# The neighbours that vote: a ring at distance 1, and a sparser one at about 3.
_VOTERS = np.array(
    [
        *((0, 1), (1, 0), (0, -1), (-1, 0)),
        *((2, 2), (2, -2), (-2, 2), (-2, -2), (0, 3), (3, 0), (0, -3), (-3, 0)),
    ]
)
N_PASSES = 3  # an edge can move this many pixels at each step
SPECK = 12  # pixels
COLOUR_TOLERANCE = 24.0  # the summed difference in R, G and B at which a vote counts half


def resample(planes: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Bring the last two axes to `shape`, taking each value from the nearest cell."""
    for axis in (-1, -2):
        old, new = planes.shape[axis], shape[axis]
        if old != new:
            planes = planes.take((2 * np.arange(new) + 1) * old // (2 * new), axis=axis)
    return planes


def enlarge(labels: Ints, picture: Picture) -> Ints:
    """Labels (rows, columns) at the picture's height and width. No label is lost.

    They are doubled step by step, and each step settles only the pixels beside an edge, so the
    work grows with the length of the outlines rather than with the area.
    """
    labels = labels.astype(np.min_scalar_type(labels.max()))
    for pixels in reversed(picture.pyramid):
        if pixels.shape[0] >= labels.shape[0] and pixels.shape[1] >= labels.shape[1]:
            labels = np.ascontiguousarray(resample(labels, pixels.shape[:2]))
            _settle_edges(labels, pixels)
    return labels


def without_specks(mask: Ints) -> Ints:
    """Of a mask of 0 and 1. Settling the edges strands single pixels on either side."""
    for side in (1, 0):
        pieces = ndimage.label(mask == side)[0]
        is_speck = np.bincount(pieces.ravel()) <= min(SPECK, mask.size / 1000)
        mask = np.where(is_speck[pieces] & (pieces > 0), 1 - side, mask)
    return mask


def edges(labels: Ints) -> Bools:
    """The pixels beside another label: scikit-image's `find_boundaries`, 25 times as fast."""
    marked = np.zeros(labels.shape, dtype=bool)
    across, down = labels[:, 1:] != labels[:, :-1], labels[1:] != labels[:-1]
    marked[:, 1:] = across
    marked[:, :-1] |= across
    marked[1:] |= down
    marked[:-1] |= down
    return marked


def _settle_edges(labels: Ints, pixels: Ints) -> None:
    """Move the edges a pixel at a time, each pass looking only where the last one moved them."""
    # A sliver would be outvoted everywhere and vanish, so no label gives up over half its area.
    # Counting a sample is quick, and errs on the safe side.
    sample = labels.ravel()[:: 1 + labels.size // 400_000]
    spare = np.bincount(sample, minlength=int(labels.max()) + 1) // 2
    places = np.flatnonzero(edges(labels))
    for _ in range(N_PASSES):
        voters = _voters(places, labels.shape)
        own, votes = labels.take(places), labels.take(voters)
        rival, crosses = _vote(own, votes, _resemblance(pixels, places, voters))
        spare -= np.bincount(own[crosses], minlength=len(spare))
        crosses &= spare[own] >= 0
        labels.put(places[crosses], rival[crosses])
        exposed = np.sort(voters[:4, crosses][votes[:4, crosses] == own[crosses]])
        places = exposed[np.diff(exposed, prepend=-1) > 0]


def _voters(places: Ints, shape: tuple[int, ...]) -> Ints:
    """The flat positions (n_voters, n_places) of each place's voters, kept inside the frame."""
    height, width = shape
    rows, columns = np.divmod(places, width)
    voters = places + (_VOTERS @ (width, 1))[:, None]
    near = (np.minimum(rows, columns) < 3) | (rows >= height - 3) | (columns >= width - 3)
    voters[:, near] = (rows[near] + _VOTERS[:, :1]).clip(0, height - 1) * width
    voters[:, near] += (columns[near] + _VOTERS[:, 1:]).clip(0, width - 1)
    return voters


def _resemblance(pixels: Ints, places: Ints, voters: Ints) -> Floats:
    unlike = np.zeros(voters.shape, dtype=np.int16)
    own, theirs = 3 * places, 3 * voters
    for channel in range(3):
        values = pixels.ravel()[channel:]
        unlike += np.abs(np.subtract(values.take(theirs), values.take(own), dtype=np.int16))
    return 1 / (1 + (unlike * np.float32(1 / COLOUR_TOLERANCE)) ** 2)


def _vote(own: Ints, votes: Ints, weights: Floats) -> tuple[Ints, Bools]:
    """The label across the edge from each place, and whether it has more support."""
    rival = own
    for vote in votes[:4]:
        rival = np.where(vote != own, vote, rival)
    side = (votes == rival).view(np.int8) - (votes == own).view(np.int8)
    return rival, (weights * side).sum(axis=0) > 0
