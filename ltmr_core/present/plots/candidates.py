"""The candidates for q: their scores, and the latent tree as in the paper's Figure 4(b)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Ints
from ltmr_core.ltm.binarize import binary_vector_name
from ltmr_core.ltm.candidates import Candidate
from ltmr_core.present.plots.style import (
    ACCENT,
    FAINT,
    INK,
    MUTED,
    PAPER,
    POSITIVE,
    Trace,
    axis,
    colour_of,
    make_figure,
)

_Q_TITLE = "q, the number of eigenvectors used"

MAX_NAMED_STACKS = 14
MAX_NAMED_DEPTH = 18
NOTABLE_SPILL = 0.05

_ROOT_Y, _CLUSTER_Y, _FORK_Y, _FIRST_LEAF_Y = 1.0, 0.83, 0.73, 0.69
_PRIMARY_FORK_Y = 0.92  # clear of the first cluster's node
_TWIG = 0.2

Place = tuple[float, float]


def bic_figure(
    candidates: Mapping[int, Candidate],
    chosen: int | None = None,
    *,
    opened: int | None = None,
    word: str = "chosen",
    noun: str = "clusters",
) -> go.Figure:
    """BIC against q, with the chosen and the highest marked. `customdata` is q."""
    bic = {q: candidate.bic for q, candidate in candidates.items()}
    sizes = [candidate.n_clusters for candidate in candidates.values()]
    curve = _curve(bic, ACCENT, f"q = %{{x}}: %{{text}} {noun}<br>BIC %{{y:,.0f}}") | {
        "text": sizes
    }
    highest = max(bic, key=bic.__getitem__)
    span = telling_range(bic, [chosen, opened])
    traces, notes = [curve, _off_the_scale(bic, span)], []
    if chosen != highest:
        traces.append(_mark(highest, bic, "Highest BIC", color=MUTED, symbol="diamond", size=13))
        notes.append(_note(highest, bic, f"highest BIC: q = {highest}", above=True))
    if chosen in bic:
        traces.append(_mark(chosen, bic, "Chosen", color=POSITIVE, size=14))
        note = _note(chosen, bic, f"<b>{word}: q = {chosen}</b>", above=chosen == highest)
        notes.append(note | _beside_rising_curve(chosen, highest, bic))
    if opened in bic:
        traces.append(_mark(opened, bic, "Shown", color=INK, symbol="circle-open", size=22))
    return make_figure(
        traces,
        xaxis=_whole_axis(_Q_TITLE, list(bic)),
        yaxis=axis("BIC (higher is better)", range=span, tickformat="," if span[0] > -1e6 else ""),
        annotations=notes,
        showlegend=False,
        hoverdistance=40,
    )


def score_parts_figure(candidates: Mapping[int, Candidate]) -> go.Figure:
    """BIC is fit less penalty: each part against q, as a change from the first candidate."""
    first = next(iter(candidates.values())).tree
    fit = {q: c.tree.log_likelihood - first.log_likelihood for q, c in candidates.items()}
    cost = {q: c.tree.penalty - first.penalty for q, c in candidates.items()}
    hover = "q = %{x}: %{y:+,.0f}"
    return make_figure(
        [
            _curve(fit, ACCENT, hover) | {"name": "Log-likelihood"},
            _curve(cost, POSITIVE, hover, symbol="square") | {"name": "Penalty"},
        ],
        xaxis=_whole_axis(_Q_TITLE, list(candidates)),
        yaxis=axis(f"Change from q = {min(candidates)}"),
    )


def bic_by_k_figure(bic_by_k: Mapping[int, float], chosen: int) -> go.Figure:
    """The BIC of the latent class models of one q, against their number of classes."""
    bic = dict(sorted(bic_by_k.items()))
    traces = [_curve(bic, ACCENT, "k = %{x}: BIC %{y:,.0f}")]
    if chosen in bic:
        traces.append(_mark(chosen, bic, "Chosen", color=POSITIVE, size=13))
    xaxis = _whole_axis("k, the number of classes", list(bic))
    return make_figure(traces, xaxis=xaxis, yaxis=axis("BIC", tickformat=","), showlegend=False)


def _curve(scores: Mapping[int, float], colour: str, hover: str, **marker: Any) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": list(scores),
        "y": list(scores.values()),
        "customdata": list(scores),
        "line": {"color": colour, "width": 2},
        "marker": {"size": 8, "line": {"color": PAPER, "width": 1}, **marker},
        "hovertemplate": f"{hover}<extra></extra>",
    }


def _mark(at: int, scores: Mapping[int, float], name: str, **marker: Any) -> Trace:
    place = {"x": [at], "y": [scores[at]], "hoverinfo": "skip"}
    return {"type": "scatter", "mode": "markers", "name": name, "marker": marker, **place}


def _off_the_scale(bic: Mapping[int, float], span: list[float]) -> Trace:
    """Arrows at the foot of the chart, so that the lowest scores can still be read and clicked."""
    low = {q: span[0] + 0.025 * (span[1] - span[0]) for q in bic if bic[q] < span[0]}
    arrows = _curve(low, ACCENT, "q = %{x}: BIC %{text}", symbol="triangle-down", size=10)
    return arrows | {"mode": "markers", "text": [f"{bic[q]:,.0f}" for q in low]}


def _note(at: int, scores: Mapping[int, float], text: str, *, above: bool) -> dict[str, Any]:
    share = (at - min(scores)) / max(max(scores) - min(scores), 1)
    return {
        "x": at,
        "y": scores[at],
        "text": text,
        "showarrow": False,
        "bgcolor": PAPER,
        "yshift": 22 if above else -22,
        "xanchor": "left" if share < 0.12 else "right" if share > 0.88 else "center",
    }


def _beside_rising_curve(at: int, highest: int, scores: Mapping[int, float]) -> dict[str, Any]:
    """Moves a note down and to the right of its point, where a rising curve leaves space."""
    has_room = at - min(scores) < 0.6 * (max(scores) - min(scores))
    return {"xanchor": "left", "xshift": 8, "yshift": -13} if at < highest and has_room else {}


def _whole_axis(title: str, values: list[int]) -> dict[str, Any]:
    low, high = min(values), max(values)
    step = 1 + (high - low) // 12
    return axis(title, showgrid=False, tick0=low, dtick=step, range=[low - 0.7, high + 0.7])


def telling_range(bic: Mapping[int, float], keep: list[int | None]) -> list[float]:
    """Leave out the few scores so low that they would flatten the differences at the top."""
    scores = np.array(list(bic.values()))
    top, quartile = scores.max(), np.quantile(scores, 0.25)
    floor = max(scores.min(), top - 4 * (top - quartile)) if top > quartile else scores.min()
    floor = min([floor] + [bic[q] for q in keep if q is not None and q in bic])
    span = (top - floor) or 1.0
    return [float(floor - 0.12 * span), float(top + 0.14 * span)]


def tree_figure(
    candidate: Candidate,
    *,
    slots: Ints | None = None,
    numbers: Ints | None = None,
    opened: int | None = None,
    word: str = "cluster",
) -> go.Figure:
    """Y, its primary leaves, and a node per cluster with its own. A leaf's id is its column.

    `slots` and `numbers` give each of the candidate's clusters its colour and its name.
    """
    n_primary, tree = 2 * candidate.q, candidate.tree
    slots = np.arange(candidate.n_clusters) if slots is None else slots
    numbers = np.arange(candidate.n_clusters) if numbers is None else numbers
    order = np.argsort(numbers)
    families = [np.arange(n_primary)]
    families += [n_primary + np.flatnonzero(tree.attached_to == r) for r in order]
    depth = _depth([len(family) for family in families])
    stacks = [np.array_split(family, max(1, -(-len(family) // depth))) for family in families]
    starts = np.cumsum([0] + [len(family) for family in stacks])
    root = (float(starts[-1] - 1) / 2, _ROOT_Y)
    hubs = [(float(x), _CLUSTER_Y) for x in (starts[:-1] + starts[1:] - 1) / 2]

    edges = [[root, hub] for hub in hubs[1:]]
    leaves: dict[int, Place] = {}
    for parent, start, family in zip([root, *hubs[1:]], starts, stacks, strict=False):
        for x, stack in enumerate(family, int(start)):
            levels = [_FIRST_LEAF_Y * (1 - rank / depth) for rank in range(len(stack))]
            leaves |= {int(c): (x + _TWIG, y) for c, y in zip(stack, levels, strict=True)}
            edges += [[(x, y), (x + _TWIG, y)] for y in levels]
            fork = (x, _PRIMARY_FORK_Y if parent is root else _FORK_Y)
            edges += [[parent, fork, (x, y)] for y in levels[-1:]]

    named = starts[-1] <= MAX_NAMED_STACKS and depth <= MAX_NAMED_DEPTH
    colours = [colour_of(slot) for slot in slots.tolist()]
    homes = [f"{word} {number}" for number in numbers]
    traces = [
        _edge_trace(edges),
        _latent_trace(
            [root, *hubs[1:]], [MUTED, *(colours[r] for r in order)], word, named=len(hubs) <= 20
        ),
        _leaf_trace(candidate, leaves, colours, homes, named=bool(named)),
    ]
    if opened in leaves:
        ring = {"symbol": "circle-open", "size": 19, "color": INK, "line": {"width": 2}}
        traces.append(_marks([leaves[opened]], ring, hoverinfo="skip"))
    return make_figure(
        traces,
        xaxis={"visible": False, "range": [-0.4, float(starts[-1]) + 0.1]},
        yaxis={"visible": False, "range": [0, 1.06]},
        showlegend=False,
    )


def _depth(sizes: list[int]) -> int:
    """How many leaves to stack, so that the tree is narrow enough for their names."""
    depth = 6
    while sum(max(1, -(-size // depth)) for size in sizes) > 11 and depth < max(sizes):
        depth += 1
    return min(depth, max(MAX_NAMED_DEPTH, int(sum(sizes) ** 0.5)))


def _marks(places: list[Place], marker: dict[str, Any], **options: Any) -> Trace:
    x, y = zip(*places, strict=True)
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": marker, **options}


def _edge_trace(edges: list[list[Any]]) -> Trace:
    path: list[Any] = [place for edge in edges for place in (*edge, (None, None))]
    return _marks(path, {}, mode="lines", line={"color": MUTED, "width": 1}, hoverinfo="skip")


def _latent_trace(places: list[Place], colours: list[str], word: str, *, named: bool) -> Trace:
    clusters = range(len(places) - 1)
    outline = {"color": colours, "width": 2.5}
    return _marks(
        places,
        {"size": 28 if named else 10, "color": PAPER, "line": outline, "opacity": 1},
        mode="markers+text" if named else "markers",
        text=["Y", *(f"Y<sub>{r}</sub>" for r in clusters)],
        hovertext=[f"Y: which {word}?", *(f"Y<sub>{r}</sub>: in {word} {r}?" for r in clusters)],
        hoverinfo="text",
    )


def _leaf_trace(
    candidate: Candidate,
    leaves: dict[int, Place],
    colours: list[str],
    homes: list[str],
    *,
    named: bool,
) -> Trace:
    looks = [_leaf_look(candidate, column, colours, homes) for column in leaves]
    fills, symbols, stories = zip(*looks, strict=True)
    names = [binary_vector_name(column) for column in leaves]
    return _marks(
        list(leaves.values()),
        {"size": 10, "color": fills, "symbol": symbols, "line": {"width": 0}, "opacity": 1},
        mode="markers+text" if named else "markers",
        text=names,
        textposition="middle right",
        textfont={"size": 11},
        customdata=list(leaves),
        hovertext=[f"{name}: {story}" for name, story in zip(names, stories, strict=True)],
        hoverinfo="text",
    )


def _leaf_look(
    candidate: Candidate, column: int, colours: list[str], homes: list[str]
) -> tuple[str, str, str]:
    """A leaf's colour, shape and hover text."""
    tree, index = candidate.tree, column - 2 * candidate.q
    if index < 0:
        return MUTED, "square", "primary"
    support, spill, home = tree.support[index], tree.spill[index], tree.attached_to[index]
    if not support:
        return FAINT, "circle", "marks no point"
    story = f"{support:,.0f} points, {spill:,.0f} outside {homes[home]}"
    return colours[home], "x" if spill > NOTABLE_SPILL * support else "circle", story
