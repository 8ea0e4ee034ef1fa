"""Merge neighbouring regions, likeliest first, judging each border afresh as its regions grow."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ltmr_core.arrays import Floats, Ints
from ltmr_core.images import superpixels as column
from ltmr_core.images.boundaries import load_weights
from ltmr_core.images.regions import Regions, connected_groups, join_cheapest
from ltmr_core.progress import report

CAUTION = 0.5
SPECK_CELLS = 8  # smaller regions are rarer than the judge could learn from, and always merge

Judge = Callable[[Regions], Floats]  # the chance, for each border, that its two sides are one thing


@dataclass(frozen=True, eq=False)
class MergeOrder:
    """The merges that take the starting regions down to one."""

    start: Ints  # (n_superpixels,), the starting region of each
    pairs: Ints  # (n_merges, 2), a starting region from either side
    chances: Floats  # (n_merges,), that the two sides were one thing

    @property
    def n_regions(self) -> int:
        return int(self.start.max()) + 1

    def n_segments_at(self, least_chance: float) -> int:
        """How many regions are left when merging stops at the first doubtful merge."""
        return self.n_regions - int((np.minimum.accumulate(self.chances) >= least_chance).sum())

    def labels(self, n_segments: int) -> Ints:
        """Each superpixel's segment, once merging has left `n_segments`."""
        done = self.pairs[: max(self.n_regions - n_segments, 0)]
        return connected_groups(self.n_regions, done)[self.start]


def order_merges(superpixels: Regions, start: Ints, judge: Judge) -> MergeOrder:
    pairs = [np.empty((0, 2), dtype=np.intp)]
    chances: list[Floats] = [np.empty(0)]
    member = np.arange(start.max() + 1)  # one starting region in each present region
    for regions, chance, chosen, group in merge_rounds(superpixels.joined(start), judge):
        pairs.append(member[regions.pairs[chosen]])
        chances.append(chance[chosen])
        member = member[np.unique(group, return_index=True)[1]]
    return MergeOrder(start, np.vstack(pairs), np.concatenate(chances))


def merge_rounds(regions: Regions, judge: Judge) -> Iterator[tuple[Regions, Floats, Ints, Ints]]:
    """Each round's regions, their borders' chances, the borders removed, and the new numbering."""
    while len(regions.pairs):
        report("Merging across weak boundaries")
        chance = judge(regions)
        # Merges that are nearly as safe as the safest share its round, which saves most rounds.
        n_safe = int((chance >= chance.max() - 0.05).sum())
        chosen, group = join_cheapest(regions, -chance, n_safe)
        yield regions, chance, chosen, group
        regions = regions.joined(group)


def fitted_judge(regions: Regions, weights: dict[str, Floats] | None = None) -> Floats:
    """The fitted chance, lowered where both sides are large: a mistake there loses an object."""
    chance = chance_of_one_thing(border_features(regions), weights or load_weights("merging"))
    smaller = regions.areas[regions.pairs].min(axis=1)
    cautious = chance - CAUTION * np.sqrt(smaller / regions.areas.sum())
    return np.where(smaller < SPECK_CELLS, 0.9 + 0.1 * chance, cautious)


def chance_of_one_thing(features: Floats, weights: dict[str, Floats]) -> Floats:
    """A network with one hidden layer; `scripts/fit_merging.py` fits it."""
    hidden = np.maximum(features @ weights["hidden"] + weights["hidden_bias"], 0)
    return expit(hidden @ weights["output"] + weights["output_bias"])


def border_features(regions: Regions) -> Floats:
    """A row per border: the evidence along it, how its two sides differ, and what each is like."""
    areas, means, lengths = regions.areas, regions.means, regions.lengths
    scale = areas.sum() ** 0.5
    first, second = regions.pairs.T
    swap = areas[first] > areas[second]
    small, large = np.where(swap, second, first), np.where(swap, first, second)

    ends = regions.pairs.ravel()
    outline = np.bincount(ends, lengths.repeat(2), len(regions))
    outline_strength = np.bincount(ends, regions.border_totals[:, 1].repeat(2), len(regions))
    frame = means[:, column.FRAME] * areas
    spread = means[:, column.COLOUR_SQUARED] - (means[:, column.COLOUR] ** 2).sum(axis=1)
    each = np.column_stack(
        [
            np.log(areas / scale**2),
            np.log((outline + frame) / np.sqrt(areas)),
            outline_strength / outline,
            frame / (outline + frame),
            np.sqrt(means[:, column.INNER_STRENGTH]),
            np.log(np.maximum(spread, 0) + 0.01),
        ]
    )
    gaps = (means[small] - means[large]) ** 2
    # Between these columns lie brightness, chroma, texture, appearance and the binary vectors.
    starts = [column.COLOUR.start, column.COLOUR.start + 1, column.TEXTURE.start]
    starts += [column.APPEARANCE.start, column.COLOUR_SQUARED, column.COLOUR_SQUARED + 1]
    differences = np.add.reduceat(gaps, starts, axis=1)[:, [0, 1, 2, 3, 5]]
    return np.column_stack(
        [
            np.log(lengths / scale),
            np.sqrt(lengths / outline[small]),
            np.sqrt(lengths / outline[large]),
            differences**0.25,
            each[small],
            each[large],
            regions.border_means,
        ]
    )
