"""Two results for the same rows or pixels: how far they agree, and which clusters became which."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Bools, Ints
from ltmr_core.errors import InputError
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.present.plots.style import MUTED, colour_of, make_figure, match_slots, plain, to_rgb
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of, score_text

_MOST_DRAWN = 30  # clusters on each side; the smaller ones are drawn as one


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """From one study to another. A row that has no cluster in either one counts for nothing."""

    before: Ints  # the labels of rows, or of pixels
    after: Ints
    names: tuple[list[str], list[str]]  # of the clusters on each side
    noun: str

    @cached_property
    def ari(self) -> float:
        """The adjusted Rand index: 1 for the same clusters, and about 0 by chance."""
        return adjusted_rand_index(self.before[self._in_both], self.after[self._in_both])

    @cached_property
    def moved(self) -> Bools:
        """A mask of the rows, or pixels, that are not in the partner of their old cluster.

        Clusters are paired one to one, beginning with the two that share most.
        """
        moved, both = np.zeros(self.before.shape, bool), self._in_both
        moved[both] = self._partners[self.after[both]] != self.before[both]
        return moved

    def plot(self) -> go.Figure:
        """A flow chart, with this study's clusters on the left and the other's on the right."""
        left, left_names = _nodes(self.before.ravel(), self.names[0])
        right, right_names = _nodes(self.after.ravel(), self.names[1])
        pairs, counts = np.unique(left * len(right_names) + right, return_counts=True)
        sources, targets = np.divmod(pairs, len(right_names))
        paired = set(np.unique(self.after[self._in_both & ~self.moved]).tolist())
        slots = [*left_names, *(self._partners[c] if c in paired else -1 for c in right_names)]
        colours = [colour_of(slot) if slot >= 0 else MUTED for slot in slots]
        hover = f"%{{value:,}} {self.noun}s<extra></extra>"
        flows = {
            "type": "sankey",
            "node": {
                "label": [plain(name) for name in (*left_names.values(), *right_names.values())],
                "color": colours,
                "line": {"width": 0},
                "pad": 14,
                "hovertemplate": f"%{{label}}: {hover}",
            },
            "link": {
                "source": sources.tolist(),
                "target": (targets + len(left_names)).tolist(),
                "value": counts.tolist(),
                "color": ["rgba({},{},{},0.35)".format(*to_rgb(colours[at])) for at in sources],
                "hovertemplate": f"%{{source.label}} → %{{target.label}}: {hover}",
            },
        }
        height = max(400, 26 * max(len(left_names), len(right_names)) + 80)
        title = {"text": self._summary, "font": {"size": 14}}
        figure = make_figure([flows], title=title, height=height, margin={"t": 44, "b": 20})
        return go.Figure(figure.to_dict())

    def __repr__(self) -> str:
        return f"<Comparison: {self._summary}>"

    @property
    def _summary(self) -> str:
        counts = f"{len(self.names[0]):,} → {count_of(len(self.names[1]), 'cluster')}"
        moved = f"{self.moved.sum():,} of {count_of(int(self._in_both.sum()), self.noun)} moved"
        return f"{counts}, ARI {score_text(self.ari)}, {moved}"

    @cached_property
    def _in_both(self) -> Bools:
        return (self.before >= 0) & (self.after >= 0)

    @cached_property
    def _partners(self) -> Ints:
        """For each new cluster, its old one; or else a number that none of its members had."""
        return match_slots(self.after[self._in_both], self.before[self._in_both])


def compare(study: Study, other: Study) -> Comparison:
    if not isinstance(other, Study):
        raise InputError("Compare a study with another, such as study.with_settings(delta=0.3).")
    before, after = study.labels, other.labels
    if before.shape != after.shape:
        sizes = " and ".join(" × ".join(f"{n:,}" for n in each.shape) for each in (before, after))
        raise InputError(
            f"These studies have {sizes} labels. Compare two of the same rows, or of one picture."
        )
    if not study.is_picture:
        after = after[_same_rows(study, other)]
    if not ((before >= 0) & (after >= 0)).any():
        raise InputError("No row has a cluster in both studies. Bring back the rows set aside.")
    noun = "pixel" if study.is_picture else "node" if study.dataset.is_graph else "row"
    return Comparison(before, after, (_names(study), _names(other)), noun)


def _same_rows(study: Study, other: Study) -> Ints | slice:
    """Where the other has each row, if its index or its nodes are the same in another order."""
    if study.dataset.is_generated or other.dataset.is_generated:
        return slice(None)
    own, others = (
        one.frame.set_index(one.name_column).index
        if one.is_graph and one.name_column in one.frame
        else one.source.index
        for one in (study.whole_dataset, other.whole_dataset)
    )
    are_keys = len(own) == len(others) == len(study.labels) and own.is_unique and others.is_unique
    return others.get_indexer(own) if are_keys and own.isin(others).all() else slice(None)


def _names(study: Study) -> list[str]:
    if study.is_picture:
        return [f"Segment {number}" for number in range(int(study.labels.max()) + 1)]
    return study.result.names


def _nodes(labels: Ints, names: list[str]) -> tuple[Ints, dict[int, str]]:
    """Each row's node in the chart, and the nodes' names by cluster; −1 is none, −2 the rest."""
    sizes = np.bincount(labels[labels >= 0], minlength=len(names))
    small = np.argsort(-sizes, kind="stable")[_MOST_DRAWN:]
    clusters, nodes = np.unique(np.where(np.isin(labels, small), -2, labels), return_inverse=True)
    titles = [*names, f"{len(small):,} smaller ones", "No cluster"]
    return nodes, {cluster: titles[cluster] for cluster in clusters.tolist()}
