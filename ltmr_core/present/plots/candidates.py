"""The candidates for q: their scores, and the latent tree as in the paper's Figure 4(b)."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Ints
from ltmr_core.ltm.binarize import binary_vector_name
from ltmr_core.ltm.candidates import Candidate
from ltmr_core.ltm.containment import TERMS
from ltmr_core.pipeline import Analysis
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
    panels,
)

_Q_TITLE = "q, the number of eigenvectors used"

NOTABLE_SPILL = 0.05

# The tree's leaves hang in stacks, side by side. When a tier is full, the next begins under it.
_STACKS_IN_A_TIER, _USUAL_DEPTH = 8, 14
_TWIG, _TRUNK = 0.2, -0.45  # in stacks
_ROW_PIXELS, _ROWS_ABOVE_LEAVES = 17, 3.6

Place = tuple[float, float]


def bic_figure(
    candidates: Mapping[int, Candidate],
    chosen: int | None = None,
    *,
    opened: int | None = None,
    word: str = "chosen",
) -> go.Figure:
    """BIC against q, with the chosen and the highest marked. `customdata` is q."""
    bic = {q: candidate.bic for q, candidate in candidates.items()}
    return _criterion_figure("BIC", ",.0f", bic, candidates, chosen, opened, word)


def containment_figure(
    analysis: Analysis, chosen: int | None = None, *, word: str = "chosen"
) -> go.Figure:
    """Likewise."""
    scores, candidates = analysis.containment, analysis.candidates
    return _criterion_figure("containment", ".2f", scores, candidates, chosen, None, word)


def criteria_figure(analysis: Analysis, shown: int | None = None) -> go.Figure:
    """The paper's BIC beside containment. The q that gave the clusters is marked, or `shown`."""
    word = "shown" if shown else "in use"
    q = shown or analysis.clustering.q or None
    both = bic_figure(analysis.candidates, q, word=word), containment_figure(analysis, q, word=word)
    return panels(both, 2)


def _criterion_figure(
    name: str,
    number_format: str,
    scores: Mapping[int, float],
    candidates: Mapping[int, Candidate],
    chosen: int | None,
    opened: int | None,
    word: str,
) -> go.Figure:
    title, hover = name[0].upper() + name[1:], "q = %{x}: %{text} classes<br>"
    curve = _curve(scores, ACCENT, f"{hover}{title} %{{y:{number_format}}}")
    curve |= {"name": title, "text": [candidates[q].n_clusters for q in scores]}
    highest = max(scores, key=scores.__getitem__)
    span = telling_range(scores, [chosen, opened])
    # Arrows at the foot of the chart, so that the lowest scores can still be read and clicked.
    low = {q: span[0] + 0.025 * (span[1] - span[0]) for q in scores if scores[q] < span[0]}
    arrows = _curve(low, ACCENT, f"q = %{{x}}: {title} %{{text}}", symbol="triangle-down", size=10)
    arrows |= {"mode": "markers", "text": [format(scores[q], number_format) for q in low]}
    traces, notes = [curve, arrows], []
    if chosen != highest:
        look = {"color": MUTED, "symbol": "diamond", "size": 13}
        traces.append(_mark(highest, scores, f"Highest {name}", **look))
        notes.append(_note(highest, scores, f"highest: q = {highest}", above=True))
    if chosen and chosen in scores:
        traces.append(_mark(chosen, scores, "Chosen", color=POSITIVE, size=14))
        note = _note(chosen, scores, f"<b>{word}: q = {chosen}</b>", above=chosen == highest)
        notes.append(note | _beside_rising_curve(chosen, highest, scores))
    if opened and opened in scores:
        traces.append(_mark(opened, scores, "Shown", color=INK, symbol="circle-open", size=22))
    ticks = "," if span[0] > -1e6 else ""
    return make_figure(
        traces,
        xaxis=_whole_axis(_Q_TITLE, list(scores)),
        yaxis=axis(f"{title} (higher is better)", range=span, tickformat=ticks),
        annotations=notes,
        showlegend=False,
        hoverdistance=40,
    )


def containment_terms_figure(terms: Mapping[int, Mapping[str, float]]) -> go.Figure:
    """Each term of containment against q, as a change from the first candidate."""
    first, looks = terms[min(terms)], [(ACCENT, "circle"), (POSITIVE, "square"), (MUTED, "diamond")]
    curves = [
        _curve(
            {q: each[name] - first[name] for q, each in terms.items()},
            colour,
            "q = %{x}: %{y:+.2f}",
            symbol=symbol,
        )
        | {"name": TERMS[name].title}
        for name, (colour, symbol) in zip(first, looks, strict=False)
    ]
    change = axis(f"Change from q = {min(terms)}")
    return make_figure(curves, xaxis=_whole_axis(_Q_TITLE, list(terms)), yaxis=change)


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


def _note(at: int, scores: Mapping[int, float], text: str, *, above: bool) -> dict[str, Any]:
    share = (at - min(scores)) / max(max(scores) - min(scores), 1)
    return {
        "x": at,
        "y": scores[at],
        "text": text,
        "showarrow": False,
        "bgcolor": PAPER,
        "yshift": 22 if above else -22,
        "xanchor": "left" if share < 0.2 else "right" if share > 0.8 else "center",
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
    hubs, leaves, edges, n_rows = _lay_out_tree(families)

    def scaled(places: Iterable[Place]) -> list[Place]:
        return [(x, 1 - row / n_rows) for x, row in places]

    colours = [colour_of(slot) for slot in slots.tolist()]
    homes = [f"{word} {number}" for number in numbers]
    leaves = dict(zip(leaves, scaled(leaves.values()), strict=True))
    traces = [
        _edge_trace(list(map(scaled, edges))),
        _latent_trace(scaled(hubs), [MUTED, *(colours[r] for r in order)], word),
        _leaf_trace(candidate, leaves, colours, homes),
    ]
    if opened in leaves:
        ring = {"symbol": "circle-open", "size": 19, "color": INK, "line": {"width": 2}}
        traces.append(_marks([leaves[opened]], ring, hoverinfo="skip"))
    return make_figure(
        traces,
        xaxis={
            "visible": False,
            "range": [-0.55, max(x for x, _ in (*hubs, *leaves.values())) + 1],
        },
        yaxis={"visible": False, "range": [0, 1 + 1.2 / n_rows]},
        height=max(360, round(_ROW_PIXELS * n_rows) + 55),
        showlegend=False,
    )


def _lay_out_tree(
    families: Sequence[Ints],
) -> tuple[list[Place], dict[int, Place], list[list[Place]], float]:
    """The latent nodes, the leaves, the edges and the height, in stacks across and rows down.

    The first family's leaves are the root's own.
    """
    tiers: list[list[tuple[int, list[Ints]]]] = [[]]  # each family's first stack, and its stacks
    depth, used = _depth([len(family) for family in families]), 0
    for family in families:
        stacks = np.array_split(family, max(1, -(-len(family) // depth)))
        if used + len(stacks) > _STACKS_IN_A_TIER:
            tiers, used = [*tiers, []], 0
        tiers[-1].append((used, stacks))
        used += len(stacks)
    root = ((sum(len(stacks) for _, stacks in tiers[0]) - 1) / 2, 0.0)
    hubs: list[Place] = []
    leaves: dict[int, Place] = {}
    edges: list[list[Place]] = []
    top = 0.5
    for tier in tiers:
        for start, stacks in tier:
            hub = (start + (len(stacks) - 1) / 2, top + 1.6) if hubs else root
            if hubs:
                way = [] if tier is tiers[0] else [(_TRUNK, 0), (_TRUNK, top), (hub[0], top)]
                edges.append([root, *way, hub])
            for x, stack in enumerate(stacks, start):
                rows = (top + _ROWS_ABOVE_LEAVES + np.arange(len(stack))).tolist()
                leaves |= {int(c): (x + _TWIG, row) for c, row in zip(stack, rows, strict=True)}
                edges += [[(x, row), (x + _TWIG, row)] for row in rows]
                edges += [[hub, (x, hub[1] + 1.3), (x, row)] for row in rows[-1:]]
            hubs.append(hub)
        top += _ROWS_ABOVE_LEAVES + max(len(stacks[0]) for _, stacks in tier)
    return hubs, leaves, edges, top


def _depth(sizes: list[int]) -> int:
    """How many leaves to stack: as few as leave the tree one tier, but not very many."""
    for depth in range(6, _USUAL_DEPTH + 1):
        if sum(max(1, -(-size // depth)) for size in sizes) <= _STACKS_IN_A_TIER:
            return depth
    return max(6, -(-max(sizes) // _STACKS_IN_A_TIER))


def _marks(places: list[Place], marker: dict[str, Any], **options: Any) -> Trace:
    x, y = zip(*places, strict=True)
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": marker, **options}


def _edge_trace(edges: list[list[Any]]) -> Trace:
    path: list[Any] = [place for edge in edges for place in (*edge, (None, None))]
    return _marks(path, {}, mode="lines", line={"color": MUTED, "width": 1}, hoverinfo="skip")


def _latent_trace(places: list[Place], colours: list[str], word: str) -> Trace:
    clusters = range(len(places) - 1)
    outline = {"color": colours, "width": 2.5}
    return _marks(
        places,
        {"size": 28, "color": PAPER, "line": outline, "opacity": 1},
        mode="markers+text",
        text=["Y", *(f"Y<sub>{r}</sub>" for r in clusters)],
        hovertext=[f"Y: which {word}?", *(f"Y<sub>{r}</sub>: in {word} {r}?" for r in clusters)],
        hoverinfo="text",
    )


def _leaf_trace(
    candidate: Candidate,
    leaves: dict[int, Place],
    colours: list[str],
    homes: list[str],
) -> Trace:
    looks = [_leaf_look(candidate, column, colours, homes) for column in leaves]
    fills, symbols, stories = zip(*looks, strict=True)
    names = [binary_vector_name(column) for column in leaves]
    return _marks(
        list(leaves.values()),
        {"size": 10, "color": fills, "symbol": symbols, "line": {"width": 0}, "opacity": 1},
        mode="markers+text",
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
