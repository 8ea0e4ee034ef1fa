"""The fitted judge: the chance that people would put a border's two sides in one segment."""

import numpy as np
from scipy.special import expit

from ltmr_core.arrays import Floats
from ltmr_core.images import superpixels as column
from ltmr_core.images.groups import Borders


def chance_of_one_thing(features: Floats, weights: dict[str, Floats]) -> Floats:
    """A network with one hidden layer; `scripts/fit_judge.py` fits it."""
    hidden = np.maximum(features @ weights["hidden"] + weights["hidden_bias"], 0)
    return expit(hidden @ weights["output"] + weights["output_bias"])


def border_features(borders: Borders) -> Floats:
    """A row per border: the evidence along it, how its two sides differ, and what each is like."""
    areas, means, outline = borders.areas, borders.means, borders.outlines[..., 0]
    frame = means[..., column.FRAME] * areas
    spread = means[..., column.COLOUR_SQUARED] - (means[..., column.COLOUR] ** 2).sum(axis=2)
    each = np.array(
        [
            np.log(borders.shares),
            np.log((outline + frame) / np.sqrt(areas)),
            borders.outlines[..., 1] / outline,
            frame / (outline + frame),
            np.sqrt(means[..., column.INNER_STRENGTH]),
            np.log(np.maximum(spread, 0) + 0.01),
            np.sqrt(borders.lengths / outline),
        ]
    )
    # Between these columns lie brightness, chroma, texture and appearance.
    starts = [column.COLOUR.start, column.COLOUR.start + 1, column.TEXTURE.start]
    starts += [column.COLOUR_SQUARED, column.APPEARANCE.start]
    differences = np.add.reduceat((means[0] - means[1]) ** 2, starts, axis=1)[:, [0, 1, 2, 4]]
    return np.column_stack(
        [
            np.log(borders.lengths / np.sqrt(borders.picture_area)),
            differences**0.25,
            each.reshape(-1, len(borders.lengths)).T,
            borders.along,
            np.sqrt(np.maximum(1 - borders.agreement, 0)),
        ]
    )
