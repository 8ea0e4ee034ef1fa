"""Ways to cut a part: its latent classes for several q, merged where vectors straddle them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints, renumber, sum_by_group, total_by_group
from ltmr_core.limits import MIN_EIGENVECTORS
from ltmr_core.rounding.binarize import binarize
from ltmr_core.rounding.patterns import find_patterns
from ltmr_core.rounding.quick_candidates import grow_models
from ltmr_core.rounding.refined.evidence import CORE, Evidence, misfit, thinness
from ltmr_core.rounding.refined.part import Part
from ltmr_core.spectrum import Spectrum

_QS = (2, 3, 5, 8, 13, 34, 89)  # neighbouring q give much the same classes
_FAINT = 0.05
_WELL_ATTACHED = 0.5  # points whose eigenvalue is this high are no strays
_TINY = 1e-14  # eigenvalues below this are rounding errors


@dataclass(frozen=True, eq=False)
class Proposal:
    q: int
    class_of_node: Ints
    cluster_of_class: Ints
    evidence: Evidence

    @property
    def labels(self) -> Ints:
        return self.cluster_of_class[self.class_of_node]


def smallest_cluster(n_points: int) -> int:
    """Fewer points than this are strays, not a cluster."""
    return int(np.clip(n_points // 8, 3, 8))


def propose_cuts(part: Part, delta: float) -> list[Proposal]:
    """Every cut of a part that is worth weighing."""
    smallest = smallest_cluster(part.n_points)
    if len(part.nodes) < 2 * smallest:
        return []
    spectrum = _without_strays(part.spectrum, part.sizes, smallest)
    if spectrum.n_eigenvectors < MIN_EIGENVECTORS:
        return []
    bits = binarize(spectrum, delta=delta).matrix
    supports = np.c_[bits, binarize(spectrum, delta=CORE).matrix] * part.sizes[:, None]
    # Self-loops slow every walk alike, and condensing a graph makes heavy ones.
    pace = max(1 - part.matrix.diagonal().sum() / part.walk.degrees.sum(), 1e-6)
    values = np.maximum(spectrum.values / pace, _TINY)
    is_condensed = part.n_points > len(part.nodes)
    proposals = []
    for q, classes in _latent_classes(part, bits, smallest):
        support, core = np.hsplit(sum_by_group(supports, classes, classes.max() + 1), 2)
        links, sizes = part.walk.links_between(classes), total_by_group(part.sizes, classes)
        for cluster in merge_classes(links, support, most=min(q + 2, len(values) - 2)):
            evidence = _weigh(cluster, links, core, sizes, values, pace, is_condensed)
            proposals.append(Proposal(q, classes, cluster, evidence))
    return proposals


def _without_strays(spectrum: Spectrum, sizes: Floats, smallest: int) -> Spectrum:
    """Leave out the eigenvectors that only single out a few stray points."""
    magnitude = np.abs(spectrum.vectors)
    reach = sizes @ (magnitude > _FAINT * magnitude.max(axis=0))
    keep = (reach >= smallest) | (spectrum.values > _WELL_ATTACHED)
    return replace(spectrum, values=spectrum.values[keep], vectors=spectrum.vectors[:, keep])


def _latent_classes(part: Part, bits: Bools, smallest: int) -> Iterator[tuple[int, Ints]]:
    """The connected pieces of the latent classes, for a spread of q up to ⌊K/2⌋."""
    last_q = bits.shape[1] // 4
    patterns = find_patterns(bits[:, : 2 * last_q])
    for q, primary, model, _ in grow_models(patterns, last_q):
        if q in _QS or q == last_q:
            winner = model.posterior(primary.rows).argmax(axis=1)
            classes = winner[primary.pattern_of_row][patterns.pattern_of_row]
            pieces = part.walk.pieces(part.walk.smooth(classes, rounds=1))
            is_large = np.bincount(pieces, part.sizes) >= smallest
            if is_large.sum() > 1:
                yield q, part.walk.absorb(pieces, is_large)


def _weigh(
    cluster: Ints,
    links: Floats,
    core: Floats,
    sizes: Floats,
    values: Floats,
    pace: float,
    is_condensed: bool,
) -> Evidence:
    """Measure a grouping of classes, from tables with one row per class."""
    k, half = int(cluster.max()) + 1, len(values) // 2
    member = (cluster == np.arange(k)[:, None]).astype(float)
    leaving = (links * (cluster != cluster[:, None])).sum(axis=1)
    leaks = np.maximum(member @ leaving / (member @ links.sum(axis=1)) / pace, _TINY)
    return Evidence(
        n_clusters=k,
        misfit=misfit(member @ core[:, 2 * min(k, half) :]),
        leak=float(leaks.sum() / k),
        worst_leak=float(leaks.max()),
        last_eigenvalue=float(values[k - 1]),
        next_eigenvalue=float(values[k]),
        thinness=thinness(values),
        smallest_size=float((member @ sizes).min()),
        is_condensed=is_condensed,
    )


def merge_classes(links: Floats, support: Floats, *, most: int) -> Iterator[Ints]:
    """Merge classes pair by pair, yielding each grouping into `most` … 2 clusters.

    `links` is the weight between classes, and `support` counts each binary vector's points in
    each class. The pair to merge is the most strongly linked and the most straddled.
    """
    links, support = links.copy(), support + 1e-9
    volume, total = links.sum(axis=1), support.sum(axis=1)
    group = np.arange(len(links))

    def attraction(one: int) -> Floats:
        straddled = np.minimum(support[one], support).sum(axis=1) / np.minimum(total[one], total)
        pull = links[one] * (1 / volume[one] + 1 / volume) * straddled
        pull[one] = 0
        return pull

    pulls = np.array([attraction(one) for one in range(len(links))])
    for k in range(len(links), 1, -1):
        if k <= most:
            yield renumber(group)
        kept, gone = divmod(int(pulls.argmax()), len(pulls))
        if kept == gone:
            return
        for table in (links, links.T, support, volume, total):
            table[kept] += table[gone]
        links[gone] = links[:, gone] = pulls[gone] = pulls[:, gone] = 0
        pulls[kept] = pulls[:, kept] = attraction(kept)
        group[group == gone] = kept


def carve(part: Part, labels: Ints) -> list[Part]:
    """Move a cut to the nearest narrow place, and return one connected part for each cluster."""
    smoothed = part.walk.smooth(labels, rounds=2)
    if smoothed.max() == labels.max():
        labels = smoothed
    pieces = part.walk.pieces(labels)
    label_of_piece = np.empty(pieces.max() + 1, dtype=np.intp)
    label_of_piece[pieces] = labels
    smallest_first = np.argsort(np.bincount(pieces, part.sizes), kind="stable")
    largest = np.empty(labels.max() + 1, dtype=np.intp)
    largest[label_of_piece[smallest_first]] = smallest_first
    labels = part.walk.absorb(pieces, np.isin(np.arange(len(label_of_piece)), largest))
    return [part.within(np.flatnonzero(labels == label)) for label in range(labels.max() + 1)]
