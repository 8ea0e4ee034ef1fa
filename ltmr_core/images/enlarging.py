"""Bring labels from the coarse grid to the picture's size, moving their edges onto its own."""

import numpy as np

from ltmr_core.arrays import Bools, Ints
from ltmr_core.images.boundaries import resample
from ltmr_core.images.picture import Picture

# The neighbours that vote: a ring at distance 1, and a sparser one at about 3.
_VOTERS = np.array(
    [
        *((0, 1), (1, 0), (0, -1), (-1, 0)),
        *((2, 2), (2, -2), (-2, 2), (-2, -2), (0, 3), (3, 0), (0, -3), (-3, 0)),
    ]
)
N_PASSES = 3  # an edge can move this many pixels at each step
COLOUR_TOLERANCE = 24.0  # the summed difference in R, G and B at which a vote counts half


def enlarge(labels: Ints, picture: Picture) -> Ints:
    """Labels (rows, columns) at the picture's height and width. No label is lost.

    They are doubled step by step, and each step settles only the pixels beside an edge, so the
    work grows with the length of the outlines rather than with the area.
    """
    labels = labels.astype(np.min_scalar_type(labels.max()))
    for pixels in reversed(picture.pyramid):
        if pixels.shape[0] >= labels.shape[0] and pixels.shape[1] >= labels.shape[1]:
            labels = np.ascontiguousarray(resample(labels, pixels.shape[:2]))
            places = np.flatnonzero(edges(labels))
            for _ in range(N_PASSES):
                places = _settle(labels, pixels, places)
    return labels


def edges(labels: Ints) -> Bools:
    """Mark the pixels that have a neighbour with another label."""
    marked = np.zeros(labels.shape, dtype=bool)
    across, down = labels[:, 1:] != labels[:, :-1], labels[1:] != labels[:-1]
    marked[:, 1:] = across
    marked[:, :-1] |= across
    marked[1:] |= down
    marked[:-1] |= down
    return marked


def _settle(labels: Ints, pixels: Ints, places: Ints) -> Ints:
    """Let pixels cross an edge if the neighbours that resemble them are on its other side.

    Returns the flat positions that this has newly brought to the edge.
    """
    height, width = labels.shape
    rows, columns = np.divmod(places, width)
    voters = (rows + _VOTERS[:, :1]).clip(0, height - 1) * width
    voters += (columns + _VOTERS[:, 1:]).clip(0, width - 1)
    own, votes = labels.take(places), labels.take(voters)
    rival = own
    for vote in votes[:4]:
        rival = np.where(vote != own, vote, rival)
    colours = pixels.reshape(-1, 3)
    gap = np.abs(colours.take(voters, axis=0).astype(np.int16) - colours.take(places, axis=0))
    unlike = (gap[..., 0] + gap[..., 1] + gap[..., 2]) / np.float32(COLOUR_TOLERANCE)
    weights = 1 / (1 + unlike**2)
    crosses = (weights * (votes == rival)).sum(axis=0) > (weights * (votes == own)).sum(axis=0)
    # A sliver would be outvoted everywhere and vanish. Counting a sample understates every area.
    losses = np.bincount(own, crosses)
    sample = labels.ravel()[:: 1 + labels.size // 500_000]
    crosses &= 2 * losses[own] <= np.bincount(sample, minlength=len(losses))[own]
    labels.put(places[crosses], rival[crosses])
    return np.unique(voters[:4, crosses][votes[:4, crosses] == own[crosses]])
