"""The levels of a hierarchy: their scores, how they nest, and colours that show it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Floats, Ints
from ltmr_core.hierarchy.hierarchy import Hierarchy, Level
from ltmr_core.present.plots import style
from ltmr_core.present.plots.style import ACCENT, MUTED, POSITIVE, axis, colour_of, curve, dots

_TICKS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 70, 100, 150, 200, 300, 500, 1000)
_CURVE_TOP, _CURVE_FOOT, _ICICLE_TOP, _ICICLE_HEIGHT, _HEIGHT = 8, 56, 64, 48, 128


@dataclass(frozen=True)
class Band:
    """A cluster, for as long as it stays whole."""

    first: int  # the coarsest level that has it, as a number of clusters
    last: int
    start: float  # as shares of all the points, which are ordered so that clusters nest
    size: float
    line: int  # when a cluster divides, the larger part continues its line


@dataclass(frozen=True, eq=False)
class Nesting:
    bands: list[Band]
    leaf_of_line: Ints  # line i begins at the level of i + 1 clusters, and ends in this leaf
    parent_of_line: list[int]  # the line that it branches from

    def line_slots(self, anchor: Level, slots: Ints) -> Ints:
        """The `anchor` level has these `slots`. Parts of its clusters get shades of their hues."""
        lines = slots[anchor.cluster_of_leaf[self.leaf_of_line[: anchor.n_clusters]]].tolist()
        taken = set(lines)
        for parent in self.parent_of_line[len(lines) :]:
            lines.append(style.next_shade(lines[parent], taken))
        return np.array(lines)

    def level_slots(self, level: Level, line_slots: Ints) -> Ints:
        count = level.n_clusters
        slots = np.zeros(count, dtype=np.intp)
        slots[level.cluster_of_leaf[self.leaf_of_line[:count]]] = line_slots[:count]
        return slots


def nest(hierarchy: Hierarchy) -> Nesting:
    n_leaves = hierarchy.n_leaves
    counts = np.bincount(hierarchy.leaf_of_point, minlength=n_leaves)
    sizes, leaves, parts = (counts / counts.sum()).tolist(), list(range(n_leaves)), []
    for pair in hierarchy.merges.tolist():
        larger, smaller = sorted(pair, key=lambda group: -sizes[group])
        sizes.append(sizes[larger] + sizes[smaller])
        leaves.append(leaves[larger])
        parts.append((larger, smaller))
    whole = {len(sizes) - 1: (1, 0.0, 0)}  # each group's first level, start and line
    bands, leaf_of_line, parent_of_line = [], [leaves[-1]], [0]
    for count, (larger, smaller) in enumerate(reversed(parts), start=1):
        group = len(sizes) - count
        first, start, line = whole.pop(group)
        bands.append(Band(first, count, start, sizes[group], line))
        whole[larger] = count + 1, start, line
        whole[smaller] = count + 1, start + sizes[larger], count
        leaf_of_line.append(leaves[smaller])
        parent_of_line.append(line)
    bands += [Band(k, n_leaves, start, sizes[g], line) for g, (k, start, line) in whole.items()]
    return Nesting(bands, np.array(leaf_of_line), parent_of_line)


def levels_figure(hierarchy: Hierarchy, shown: int, *, of_picture: bool = False) -> go.Figure:
    """Score against number of clusters, with the best marked. `customdata` is that number."""
    scores, best = dict(enumerate(hierarchy.scores.tolist(), 1)), hierarchy.best + 1
    noun, zero = ("segments", "one segment") if of_picture else ("clusters", "chance")
    hover = f"%{{x}} {noun}: score %{{y:.2f}}<br>%{{text:.1%}} of the link weight is cut"
    traces = [curve(scores, hover, text=hierarchy.cuts), dots([best], [scores[best]], style.CHOSEN)]
    if shown in scores and shown != best:
        traces.append(dots([shown], [scores[shown]], style.RING))
    xaxis = axis(f"Number of {noun}", type="log", tickvals=_ticks(len(scores)), showgrid=False)
    yaxis = axis(f"Score (0 is {zero})", zeroline=True, zerolinecolor=MUTED)
    return style.make_figure(traces, xaxis=xaxis, yaxis=yaxis, showlegend=False)


def dendrogram_figure(
    hierarchy: Hierarchy, labels: Ints, names: Sequence[str], slots: Ints
) -> go.Figure:
    """The merges, from the leaves up. A branch within one of these clusters has its colour."""
    from scipy.cluster.hierarchy import leaves_list

    n_leaves, linkage = hierarchy.n_leaves, hierarchy.linkage
    order = leaves_list(linkage) if n_leaves > 1 else np.zeros(1, int)
    places = [(float(x), 0.0) for x in np.argsort(order)]
    homes = style.commonest(labels, hierarchy.leaf_of_point, n_leaves).tolist()
    paths: dict[int, list[tuple[float, float]]] = {home: [] for home in (-1, *sorted(set(homes)))}
    for (one, other), height in zip(hierarchy.merges.tolist(), linkage[:, 2].tolist(), strict=True):
        middle = (places[one][0] + places[other][0]) / 2
        homes.append(homes[one] if homes[one] == homes[other] else -1)
        for part in (one, other):
            corner, gap = (places[part][0], height), (np.nan, np.nan)
            paths[homes[part]] += [places[part], corner, gap]
            paths[homes[-1]] += [corner, (middle, height), gap]
        places.append((middle, height))
    traces = []
    for home, path in paths.items():
        name = style.wrapped(names[home], 30) if home >= 0 else "Between clusters"
        line = {"color": colour_of(slots[home]) if home >= 0 else MUTED, "width": 1.6}
        x, y = np.reshape(path, (-1, 2)).T.tolist()
        traces.append(dots(x, y, {}, mode="lines", line=line, name=name, hoverinfo="name"))
    counts = _ticks(n_leaves)
    ticks = {"tickvals": np.log(n_leaves / np.array(counts)), "ticktext": list(map(str, counts))}
    return style.make_figure(
        traces,
        xaxis=axis(f"The {n_leaves:,} leaves", showticklabels=False, showgrid=False),
        yaxis=axis("Clusters left after the merge", **ticks),
        legend=style.LEGEND_AT_RIGHT,
    )


def level_edges(n_levels: int) -> Floats:
    """Where each level's column begins and ends, in percent. The coarse levels get more room."""
    edges = np.log(np.arange(n_levels + 1) + 3.0)
    return (100 * (edges - edges[0]) / (edges[-1] - edges[0])).round(2)


def levels_svg(hierarchy: Hierarchy, line_slots: list[int]) -> str:
    """The curve over an icicle of the same levels. It fills any width, and holds only numbers."""
    edges = level_edges(hierarchy.n_leaves).tolist()
    x = [round((left + right) / 2, 2) for left, right in pairwise(edges)]
    scores = np.r_[0, np.nan_to_num(hierarchy.scores, neginf=0)]
    scores = np.maximum(scores, -max(scores.max(), np.median(np.abs(scores))))
    heights = _CURVE_TOP + (_CURVE_FOOT - _CURVE_TOP) * (scores.max() - scores) / (
        np.ptp(scores) or 1
    )
    chance, *y = heights.round(1).tolist()
    path = " ".join(f"{across},{down}" for across, down in zip(x, y, strict=True))
    bands = [
        f'<rect x="{edges[band.first - 1]}%" y="{_ICICLE_TOP + band.start * _ICICLE_HEIGHT:.1f}" '
        f'width="{edges[band.last] - edges[band.first - 1]:.2f}%" '
        f'height="{band.size * _ICICLE_HEIGHT:.2f}" fill="{colour_of(line_slots[band.line])}"/>'
        for band in nest(hierarchy).bands
    ]
    dots = [f'<circle cx="{a}%" cy="{b}" r="2.5"/>' for a, b in zip(x[:30], y, strict=False)]
    ticks = [f'<text x="{x[k - 1]}%" y="{_HEIGHT - 2}">{k}</text>' for k in _ticks(len(x))]
    return (
        f'<svg width="100%" height="{_HEIGHT}" aria-hidden="true">'
        f'<line x2="100%" y1="{chance}" y2="{chance}" stroke="{MUTED}" stroke-dasharray="3 4"/>'
        f'<svg viewBox="0 0 100 {_HEIGHT}" preserveAspectRatio="none"><polyline points="{path}" '
        f'fill="none" stroke="{ACCENT}" stroke-width="2" vector-effect="non-scaling-stroke"/></svg>'
        f'<g fill="{ACCENT}">{"".join(dots)}</g><g class="blocks">{"".join(bands)}</g>'
        f'<circle cx="{x[hierarchy.best]}%" cy="{y[hierarchy.best]}" r="6" fill="{POSITIVE}"/>'
        f'<g fill="{MUTED}" font-size="12"><g text-anchor="middle">{"".join(ticks)}</g>'
        f'<text x="4" y="{chance + (13 if chance < 20 else -5)}">chance</text>'
        "</g></svg>"
    )


def _ticks(n_levels: int) -> list[int]:
    crowded = (4, 6, 8, 12, 25, 40) if n_levels > 60 else ()
    return [tick for tick in _TICKS if tick <= n_levels and tick not in crowded]
