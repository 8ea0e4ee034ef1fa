"""The eigenvalues, eigenvectors, similarities and binary vectors, point by point."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ltmr_core.arrays import Floats, Ints, sum_by_group, thin
from ltmr_core.graph import SimilarityGraph
from ltmr_core.graph.tallies import membership
from ltmr_core.ltm.binarize import BinaryVectors, binary_vector_name
from ltmr_core.present.plots import style
from ltmr_core.present.plots.point_map import MAX_AS_SVG, MAX_DRAWN
from ltmr_core.present.plots.style import INK, MUTED, PAPER, Trace, axis, dots, make_figure

MAX_NAMED_GROUPS = 30
MAX_CELLS = 250
MAX_COLUMNS = 600
_MAX_STRIPES = 100
_PRIMARY, _SECONDARY, _SPILL = style.ACCENT, "#a9aeb8", style.POSITIVE
_SELECTED = {"symbol": "circle-open", "size": 8, "color": INK}


def eigenvalue_figure(values: Floats, *, q: int = 0, opened: int | None = None) -> go.Figure:
    """The first `q` are coloured, and column `opened` is ringed. `customdata` is the column."""
    columns, hover = np.arange(len(values)), "e%{x}: eigenvalue %{y:.4g}<extra></extra>"
    marker = {"size": 7, "color": [style.ACCENT if c < q else style.ZERO for c in columns]}
    traces = [dots(columns + 1, values, marker, customdata=columns, hovertemplate=hover)]
    if opened is not None:
        traces.append(dots([opened + 1], [values[opened]], style.RING | {"size": 13}))
    xaxis, yaxis = axis("Eigenvector", showgrid=False), axis("Eigenvalue", exponentformat="e")
    return make_figure(traces, xaxis=xaxis, yaxis=yaxis, showlegend=False)


def profile_figure(
    values: Floats, labels: Ints, *, delta: float, selected: Ints | None = None
) -> go.Figure:
    """The second form of the paper's Figure 1: value against point, grouped by `labels`.

    The two thresholds are drawn, and the points beyond them are coloured.
    """
    place, rows = np.argsort(np.argsort(labels, kind="stable")), thin(len(values), MAX_DRAWN // 2)
    high, low = delta * values.max(initial=0), delta * values.min(initial=0)
    look = {"type": "scatter" if len(values) <= MAX_AS_SVG else "scattergl"}
    look["hovertemplate"] = "Value %{y:.3g}<extra></extra>"

    def marks(rows: Ints, marker: Trace) -> Trace:
        return dots(place[rows], values[rows].astype(np.float32), marker, customdata=rows, **look)

    side = (values[rows] > high) + 2 * (values[rows] < low)
    colours = style.ZERO, style.POSITIVE, style.NEGATIVE
    traces = [marks(rows[side == n], {"size": 4, "color": c}) for n, c in enumerate(colours)]
    if selected is not None:
        ringed, is_one = selected[thin(len(selected), MAX_DRAWN // 4)], len(selected) == 1
        ring = {"color": INK, "symbol": "circle-open", "size": 14 if is_one else 7}
        traces.insert(len(traces) * is_one, marks(ringed, ring) | {"name": "Selected"})
    xaxis, shapes = _group_axis(labels)
    notes: list[Trace] = []
    sides = (high, colours[1], "↑ e⁺", "bottom"), (low, colours[2], "↓ e⁻", "top")
    for level, colour, text, anchor in (side for side in sides if side[0]):
        shapes.insert(len(notes), _rule(level, colour, "dash"))
        margin = {"xref": "paper", "x": 1, "xanchor": "left", "y": level, "yanchor": anchor}
        notes.append(margin | {"text": text, "font": {"color": colour}, "showarrow": False})
    yaxis = axis("Value", showgrid=False, zeroline=True, zerolinecolor=style.FAINT)
    layout = {"shapes": shapes, "annotations": notes, "margin": {"r": 34}, "dragmode": "lasso"}
    return make_figure(traces, xaxis=xaxis, yaxis=yaxis, showlegend=False, **layout)


def _group_axis(labels: Ints, word: str = "cluster") -> tuple[dict[str, Any], list[Trace]]:
    """An x axis for points ordered by cluster, and the lines that part the clusters."""
    sizes = np.bincount(labels)[:MAX_NAMED_GROUPS]
    ends = np.cumsum(sizes) - 0.5
    ticks = {"tickvals": ends - sizes / 2, "ticktext": [str(r) for r in range(len(sizes))]}
    line = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": MUTED, "width": 1}}
    dividers = [line | {"x0": end, "x1": end, "opacity": 0.5} for end in ends[:-1].tolist()]
    return axis(f"Points, grouped by {word}", showgrid=False, **ticks), dividers


def _rule(level: float, colour: str, dash: str) -> Trace:
    across = {"xref": "paper", "x0": 0, "x1": 1, "y0": level, "y1": level}
    return {"type": "line", "line": {"color": colour, "width": 1.5, "dash": dash}, **across}


def eigenvector_grid(pictures: list[str], captions: list[str]) -> go.Figure:
    """A picture of each eigenvector, given as its address, over its caption."""
    rows, columns = np.divmod(np.arange(len(pictures)), 5)
    box = {"xref": "x", "yref": "y", "xanchor": "center", "sizex": 0.95, "sizey": 0.78}
    places = zip(pictures, (columns + 0.5).tolist(), rows.tolist(), strict=True)
    return make_figure(
        [dots(columns + 0.5, rows + 0.87, {}, mode="text", text=captions)],
        images=[box | {"source": source, "x": x, "y": y} for source, x, y in places],
        xaxis={"visible": False, "range": [0, columns.max() + 1]},
        yaxis={"visible": False, "range": [rows[-1] + 1, 0]},
        height=130 * rows[-1] + 150 if rows[-1] else 320,
    )


def similarity_figure(
    graph: SimilarityGraph, labels: Ints, *, slots: Ints | None = None, selected: Ints | None = None
) -> go.Figure:
    """Clusters show as blocks on the diagonal. In a large matrix, a cell is a block's average."""
    points = graph.point_of_node()
    node_labels = labels[points]
    along_links = reverse_cuthill_mckee(graph.matrix, symmetric_mode=True)
    place = np.argsort(along_links[np.argsort(node_labels[along_links], kind="stable")])
    n_cells = min(graph.n_nodes, MAX_CELLS)
    cell = place * n_cells // graph.n_nodes
    in_cell = membership(cell)
    sums = (in_cell.T @ (graph.matrix @ in_cell)).toarray()
    means = sums / np.outer(np.bincount(cell), np.bincount(cell))
    step = graph.n_nodes / n_cells
    heatmap = {
        "type": "heatmap",
        # The root keeps weak links visible: they are the ones that a clustering cuts.
        "z": np.ceil(255 * (means / (means.max() or 1)) ** 0.35).astype(np.uint8),
        **{"x0": (step - 1) / 2, "dx": step, "y0": (step - 1) / 2, "dy": step},
        "colorscale": [[0, PAPER], [1, INK]],
        "zmin": 0,
        "zmax": 255,
        "showscale": False,
        "hoverinfo": "skip",
    }
    frame = _group_axis(node_labels)[0] | {"showline": True, "mirror": True, "constrain": "domain"}
    span, marks = [-0.5, graph.n_nodes - 0.5], []
    if selected is not None:
        ringed = place[graph.node_of_point[selected[thin(len(selected), MAX_COLUMNS)]]]
        marks.append(dots(ringed, ringed, _SELECTED | {"color": _SPILL}, name="Selected"))
    return make_figure(
        [heatmap, *marks],
        xaxis=frame | {"range": span},
        yaxis=frame | axis("", range=span[::-1], scaleanchor="x"),
        shapes=[
            {"type": "rect", "x0": a, "x1": b, "y0": a, "y1": b, "line": {"color": c, "width": 2}}
            for a, b, c in _stretches(node_labels, slots)
        ],
        showlegend=False,
    )


def bits_figure(
    bits: BinaryVectors,
    labels: Ints,
    q: int,
    *,
    slots: Ints | None = None,
    opened: int | None = None,
    selected: Ints | None = None,
    word: str = "cluster",
) -> go.Figure:
    """A row for each binary vector, with the first 2q marked as primary. A cell's y is its name."""
    rows = thin(len(labels), MAX_COLUMNS)
    rows = rows[np.lexsort([*bits.matrix[rows].T[::-1], labels[rows]])]
    names = [binary_vector_name(column) for column in range(bits.matrix.shape[1])]
    colours, matrix, labels = (PAPER, _PRIMARY, _SECONDARY, _SPILL), bits.matrix[rows], labels[rows]
    home = sum_by_group(matrix.astype(float), labels, int(labels.max()) + 1).argmax(axis=0)
    kinds = np.where(np.arange(len(names)) < 2 * q, 1, 2 + (labels[:, None] != home))  # of colours
    heatmap = {
        "type": "heatmap",
        "z": (kinds * matrix).astype(np.uint8).T.copy(),
        "y": names,
        "colorscale": [[index / 3, colour] for index, colour in enumerate(colours)],
        "zmin": 0,
        "zmax": 3,
        "showscale": False,
        "hovertemplate": "%{y}<extra></extra>",
    }
    words = ("Primary", "Secondary", f"Spills out of its {word}")
    keys = [
        dots([None], [None], {"symbol": "square", "size": 10, "color": colour}, name=name)
        for name, colour in zip(words, colours[1:], strict=True)
    ]
    if selected is not None:
        ringed = np.flatnonzero(np.isin(rows, selected))
        keys.append(dots(ringed, names[-1:] * len(ringed), _SELECTED, name="Selected"))
    (ticks, dividers), shapes = _group_axis(labels, word), [_rule(2 * q - 0.5, MUTED, "dot")]
    if opened is not None:
        box = {"type": "rect", "y1": opened + 0.8, "fillcolor": "#f0a924", "opacity": 0.4}
        shapes.append(_rule(opened - 0.8, "#f0a924", "solid") | box)
    strip = {"type": "rect", "yref": "paper", "y0": -0.018, "y1": -0.003, "line": {"width": 0}}
    shapes += [
        strip | {"x0": start, "x1": end, "fillcolor": colour}
        for start, end, colour in _stretches(labels, slots)
    ]
    return make_figure(
        [heatmap, *keys],
        xaxis=ticks | {"ticklabelstandoff": 8, "range": [-0.5, len(rows) - 0.5]},
        yaxis={"range": [len(names) - 0.5, -0.5], "showgrid": False, "nticks": 14},
        shapes=shapes + dividers,
        showlegend=True,
    )


def _stretches(labels: Ints, slots: Ints | None) -> list[tuple[float, float, str]]:
    """Where each cluster starts and ends among the ordered points, and its colour."""
    edges = (np.r_[0, np.cumsum(np.bincount(labels)[:_MAX_STRIPES])] - 0.5).tolist()
    return [
        (edges[r], edges[r + 1], style.colour_of(r if slots is None else slots[r]))
        for r in range(len(edges) - 1)
    ]
