"""The candidates for q: their scores, and the latent tree as in the paper's Figure 4(b)."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Ints
from ltmr_core.ltm.binarize import binary_vector_name
from ltmr_core.ltm.candidates import Candidate
from ltmr_core.ltm.containment import TERMS
from ltmr_core.pipeline import Analysis
from ltmr_core.present.plots import style
from ltmr_core.present.plots.style import Trace, axis, curve, dots, make_figure

NOTABLE_SPILL = 0.05
_Q_TITLE = "q, the number of eigenvectors used"

# The tree's leaves hang in stacks, side by side. When a tier is full, the next begins under it.
_STACKS_IN_A_TIER, _USUAL_DEPTHS = 8, range(6, 15)
_TWIG, _TRUNK = 0.2, -0.45  # in stacks
_ROW_PIXELS, _ROWS_ABOVE_LEAVES = 17, 3.6

Place = tuple[float, float]


def bic_figure(analysis: Analysis, chosen: int, *, word: str = "chosen") -> go.Figure:
    return _criterion_figure("BIC", ",.0f", analysis.bic, analysis, chosen, word)


def containment_figure(analysis: Analysis, chosen: int, *, word: str = "chosen") -> go.Figure:
    return _criterion_figure("Containment", ".2f", analysis.containment, analysis, chosen, word)


def _criterion_figure(
    name: str, form: str, scores: Mapping[int, float], analysis: Analysis, chosen: int, word: str
) -> go.Figure:
    """A score against q, with the chosen and the highest marked. `customdata` is q."""
    highest, (low, high) = max(scores, key=scores.__getitem__), telling_range(scores, [chosen])
    texts = {q: f"{analysis.candidates[q].n_clusters} classes, {scores[q]:{form}}" for q in scores}
    # A score below the scale has an arrow at the foot, so that it can still be read and clicked.
    below = {q: low + 0.025 * (high - low) for q in scores if scores[q] < low}
    hover = "q = %{x}: %{text}"
    traces = [
        curve(scores, hover, name=name, text=list(texts.values())),
        curve(below, hover, symbol="triangle-down", mode="markers", text=[texts[q] for q in below]),
    ]
    marks = {highest: (f"Highest {name}", f"highest: q = {highest}", style.PEAK)}
    if chosen in scores:
        marks[chosen] = "Chosen", f"<b>{word}: q = {chosen}</b>", style.CHOSEN
    notes = []
    for q, (title, text, marker) in marks.items():
        traces.append(dots([q], [scores[q]], marker, name=title))
        side = "right" if q > (min(scores) + max(scores)) / 2 else "left"
        place = {"x": q, "y": scores[q], "xanchor": side, "yshift": 20 if q == highest else -20}
        notes.append(place | {"text": text, "showarrow": False, "bgcolor": style.PAPER})
    ticks = "," if low > -1e6 else ""
    yaxis = axis(f"{name} (higher is better)", range=[low, high], tickformat=ticks)
    xaxis = _whole_axis(_Q_TITLE, scores)
    return make_figure(traces, xaxis=xaxis, yaxis=yaxis, annotations=notes, showlegend=False)


def telling_range(scores: Mapping[int, float], keep: list[int]) -> list[float]:
    """Leave out the few scores so low that they would flatten the differences at the top."""
    lowest, quartile, top = np.quantile(list(scores.values()), [0, 0.25, 1]).tolist()
    floor = max(lowest, top - 4 * (top - quartile)) if top > quartile else lowest
    floor = min([floor, *(scores[q] for q in keep if q in scores)])
    span = (top - floor) or 1.0
    return [floor - 0.12 * span, top + 0.14 * span]


def containment_terms_figure(terms: Mapping[int, Mapping[str, float]]) -> go.Figure:
    titled = {q: {TERMS[name].title: value for name, value in terms[q].items()} for q in terms}
    return _parts_figure(titled, "+.2f")


def score_parts_figure(candidates: Mapping[int, Candidate]) -> go.Figure:
    """BIC is fit less penalty."""
    parts = {
        q: {"Log-likelihood": candidate.tree.log_likelihood, "Penalty": candidate.tree.penalty}
        for q, candidate in candidates.items()
    }
    return _parts_figure(parts, "+,.0f")


def _parts_figure(parts: Mapping[int, Mapping[str, float]], number_format: str) -> go.Figure:
    """Each part of a score against q, as a change from the first candidate."""
    first, hover, traces = min(parts), f"q = %{{x}}: %{{y:{number_format}}}", []
    for slot, name in enumerate(parts[first]):
        changes = {q: parts[q][name] - parts[first][name] for q in parts}
        traces.append(curve(changes, hover, style.COLOURS[slot], style.SYMBOLS[slot], name=name))
    yaxis = axis(f"Change from q = {first}")
    return make_figure(traces, xaxis=_whole_axis(_Q_TITLE, parts), yaxis=yaxis)


def bic_by_k_figure(bic_by_k: Mapping[int, float], chosen: int) -> go.Figure:
    """The BIC of the latent class models of one q, against their number of classes."""
    traces = [curve(dict(sorted(bic_by_k.items())), "k = %{x}: BIC %{y:,.0f}")]
    if chosen in bic_by_k:
        traces.append(dots([chosen], [bic_by_k[chosen]], style.CHOSEN, name="Chosen"))
    xaxis = _whole_axis("k, the number of classes", bic_by_k)
    return make_figure(traces, xaxis=xaxis, yaxis=axis("BIC", tickformat=","), showlegend=False)


def _whole_axis(title: str, values: Mapping[int, Any]) -> dict[str, Any]:
    low, high = min(values), max(values)
    step = 1 + (high - low) // 12
    return axis(title, showgrid=False, tick0=low, dtick=step, range=[low - 0.7, high + 0.7])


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
    n_primary, tree, count = 2 * candidate.q, candidate.tree, candidate.n_clusters
    colours = [style.colour_of(slot) for slot in (range(count) if slots is None else slots)]
    numbers = np.arange(count) if numbers is None else numbers
    order = np.argsort(numbers)
    secondary = (n_primary + np.flatnonzero(tree.attached_to == r) for r in order)
    hubs, leaves, edges, n_rows = _lay_out_tree([np.arange(n_primary), *secondary])

    def leaf_look(index: int) -> tuple[str, str, str]:
        """Its colour, shape and hover text, from its place among the secondary vectors."""
        if index < 0:
            return style.MUTED, "square", "primary"
        support, spill, home = tree.support[index], tree.spill[index], tree.attached_to[index]
        if not support:
            return style.FAINT, "circle", "marks no point"
        story = f"{support:,.0f} points, {spill:,.0f} outside {word} {numbers[home]}"
        return colours[home], "x" if spill > NOTABLE_SPILL * support else "circle", story

    def marks(places: Sequence[Place], marker: Trace, **options: Any) -> Trace:
        x, rows = np.array(places).T
        return dots(x.tolist(), (1 - rows / n_rows).tolist(), marker, **options)

    fills, symbols, stories = zip(*(leaf_look(c - n_primary) for c in leaves), strict=True)
    path = [place for edge in edges for place in (*edge, (np.nan, np.nan))]
    rims = {"color": [style.MUTED, *(colours[r] for r in order)], "width": 2.5}
    traces = [
        marks(path, {}, mode="lines", line={"color": style.MUTED, "width": 1}),
        marks(
            hubs,
            {"size": 28, "color": style.PAPER, "line": rims, "opacity": 1},
            mode="markers+text",
            text=["Y", *(f"Y<sub>{r}</sub>" for r in range(count))],
            hovertext=[f"Which {word}?", *(f"In {word} {r}?" for r in range(count))],
            hoverinfo="text",
        ),
        marks(
            list(leaves.values()),
            {"size": 10, "color": fills, "symbol": symbols, "line": {"width": 0}, "opacity": 1},
            mode="markers+text",
            text=[binary_vector_name(column) for column in leaves],
            textposition="middle right",
            textfont={"size": 11},
            customdata=list(leaves),
            hovertext=stories,
            hoverinfo="text",
        ),
    ]
    if opened in leaves:
        traces.append(marks([leaves[opened]], style.RING | {"size": 15}))
    return make_figure(
        traces,
        xaxis={"visible": False, "range": [-0.55, max(*hubs, *leaves.values())[0] + 1]},
        yaxis={"visible": False, "range": [0, 1 + 1.2 / n_rows]},
        height=max(360, round(_ROW_PIXELS * n_rows) + 55),
        showlegend=False,
    )


def _lay_out_tree(
    families: Sequence[Ints],
) -> tuple[list[Place], dict[int, Place], list[list[Place]], float]:
    """The latent nodes, the leaves, the edges and the height, in stacks across and rows down.

    The first family's leaves are the root's own. Stacks are as short as leaves one tier.
    """
    sizes = np.array([max(len(family), 1) for family in families])
    fitting = (depth for depth in _USUAL_DEPTHS if sum(-(-sizes // depth)) <= _STACKS_IN_A_TIER)
    depth = next(fitting, max(_USUAL_DEPTHS[0], -(-sizes.max() // _STACKS_IN_A_TIER)))
    widths = -(-sizes // depth)
    root = ((min(widths.sum(), _STACKS_IN_A_TIER) - 1) / 2, 0.0)
    hubs: list[Place] = []
    leaves: dict[int, Place] = {}
    edges: list[list[Place]] = []
    left, top, bottom = 0, 0.5, 0.0
    for family, width in zip(families, widths.tolist(), strict=True):
        if left + width > _STACKS_IN_A_TIER:
            left, top = 0, bottom
        hub = (left + (width - 1) / 2, top + 1.6) if hubs else root
        detour = [(_TRUNK, 0.0), (_TRUNK, top), (hub[0], top)] if top > 0.5 else []
        hubs.append(hub)
        edges.append([root, *detour, hub])
        for x, stack in enumerate(np.array_split(family, width), left):
            rows = (top + _ROWS_ABOVE_LEAVES + np.arange(len(stack))).tolist()
            leaves |= {int(c): (x + _TWIG, row) for c, row in zip(stack, rows, strict=True)}
            edges += [[(x, row), (x + _TWIG, row)] for row in rows]
            edges += [[hub, (x, hub[1] + 1.3), (x, row)] for row in rows[-1:]]
            bottom = max(bottom, top + _ROWS_ABOVE_LEAVES + len(stack))
        left += width
    return hubs, leaves, edges, bottom
