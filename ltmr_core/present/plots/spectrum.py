"""The eigenvalues, eigenvectors, similarities and binary vectors, point by point."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ltmr_core.arrays import Bools, Floats, Ints, sum_by_group, thin
from ltmr_core.graph import SimilarityGraph
from ltmr_core.ltm.binarize import BinaryVectors, binary_vector_name
from ltmr_core.present.plots.point_map import MAX_AS_SVG, MAX_DRAWN
from ltmr_core.present.plots.style import (
    ACCENT,
    FAINT,
    INK,
    MUTED,
    NEGATIVE,
    PAPER,
    POSITIVE,
    ZERO,
    Trace,
    axis,
    colour_of,
    make_figure,
)

MAX_NAMED_GROUPS = 30

MAX_CELLS = 250
MAX_COLUMNS = 600
_MAX_STRIPES = 100
_PRIMARY, _SECONDARY, _SPILL = ACCENT, "#a9aeb8", "#e0502f"


def eigenvalue_figure(values: Floats, *, q: int = 0, opened: int | None = None) -> go.Figure:
    """The first `q` are coloured, and column `opened` is ringed. `customdata` is the column."""
    columns = np.arange(len(values))
    trace = {
        "type": "scatter",
        "mode": "markers",
        "x": columns + 1,
        "y": values,
        "customdata": columns,
        "marker": {
            "size": [12 if column == opened else 7 for column in columns],
            "color": [ACCENT if column < q else ZERO for column in columns],
            "line": {"color": INK, "width": [2 * int(column == opened) for column in columns]},
            "opacity": 1,
        },
        "hovertemplate": "e%{x}: eigenvalue %{y:.4g}<extra></extra>",
    }
    return make_figure(
        [trace],
        xaxis=axis("Eigenvector", showgrid=False),
        yaxis=axis("Eigenvalue", exponentformat="e"),
    )


def profile_figure(
    values: Floats,
    labels: Ints | None = None,
    *,
    delta: float | None = None,
    selected: Ints | None = None,
) -> go.Figure:
    """The second form of the paper's Figure 1: value against point, grouped by `labels` if given.

    With `delta`, the two thresholds are drawn, and the points beyond them are coloured.
    """
    order = np.arange(len(values)) if labels is None else np.argsort(labels, kind="stable")
    place = np.argsort(order)
    rows = thin(len(values), MAX_DRAWN // 2)
    high, low = (delta or 0) * values.max(initial=0), (delta or 0) * values.min(initial=0)

    def marks(rows: Ints, **marker: object) -> Trace:
        return {
            "type": "scatter" if len(values) <= MAX_AS_SVG else "scattergl",
            "mode": "markers",
            "x": place[rows],
            "y": values[rows].astype(np.float32),
            "customdata": rows,
            "marker": {"size": 4, **marker},
            "hovertemplate": "Value %{y:.3g}<extra></extra>",
        }

    above, below = values[rows] > high, values[rows] < low
    parts = ((~above & ~below, ZERO), (above, POSITIVE), (below, NEGATIVE))
    traces = [marks(rows[where], color=colour) for where, colour in parts]
    if selected is not None:
        ringed = selected[thin(len(selected), MAX_DRAWN // 4)]
        size = 14 if len(ringed) == 1 else 7
        rings = marks(ringed, color=INK, symbol="circle-open", size=size) | {"name": "Selected"}
        traces.insert(len(traces) if len(ringed) == 1 else 0, rings)
    thresholds = [line for line in ((high, POSITIVE), (low, NEGATIVE)) if line[0] != 0]
    shapes = [_threshold(*line) for line in thresholds]
    xaxis, dividers = (axis("Point"), []) if labels is None else group_axis(labels)
    return make_figure(
        traces,
        xaxis=xaxis | {"showgrid": False},
        yaxis=axis("Value", showgrid=False, zeroline=True, zerolinecolor=FAINT),
        shapes=shapes + dividers,
        annotations=[_beyond_threshold(*line) for line in thresholds],
        margin={"r": 34},
        showlegend=False,
        dragmode="lasso",
    )


def group_axis(
    labels: Ints, word: str = "cluster"
) -> tuple[dict[str, object], list[dict[str, object]]]:
    """An x axis for points ordered by cluster, and the lines that part the clusters."""
    sizes = np.bincount(labels)[:MAX_NAMED_GROUPS]
    ends = np.cumsum(sizes) - 0.5
    ticks = {"tickvals": ends - sizes / 2, "ticktext": [str(r) for r in range(len(sizes))]}
    line = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": MUTED, "width": 1}}
    dividers = [line | {"x0": end, "x1": end, "opacity": 0.5} for end in ends[:-1].tolist()]
    return axis(f"Points, grouped by {word}", **ticks), dividers


def _threshold(level: float, colour: str) -> dict[str, object]:
    across = {"xref": "paper", "x0": 0, "x1": 1, "y0": float(level), "y1": float(level)}
    return {"type": "line", "line": {"color": colour, "width": 1.5, "dash": "dash"}, **across}


def _beyond_threshold(level: float, colour: str) -> dict[str, object]:
    """Names the binary vector that starts at a threshold, in the margin."""
    text, anchor = ("↑ e⁺", "bottom") if level > 0 else ("↓ e⁻", "top")
    place = {"xref": "paper", "x": 1, "xanchor": "left", "y": float(level), "yanchor": anchor}
    return {"text": text, "font": {"color": colour}, "showarrow": False, **place}


def eigenvector_grid(pictures: list[str], captions: list[str]) -> go.Figure:
    """A picture of each eigenvector, given as its address, over its caption."""
    n_columns = min(len(pictures), 5)
    n_rows = -(-len(pictures) // n_columns)
    cells = [divmod(index, n_columns) for index in range(len(pictures))]
    on_axes = {"xref": "x", "yref": "y"}
    images = [
        {"source": source, "x": column + 0.5, "y": row, "sizex": 0.95, "sizey": 0.78}
        | on_axes
        | {"xanchor": "center"}
        for source, (row, column) in zip(pictures, cells, strict=True)
    ]
    texts = {
        "type": "scatter",
        "mode": "text",
        "x": [column + 0.5 for _, column in cells],
        "y": [row + 0.87 for row, _ in cells],
        "text": captions,
        "hoverinfo": "skip",
    }
    layout = {
        "images": images,
        "xaxis": {"visible": False, "range": [0, n_columns]},
        "yaxis": {"visible": False, "range": [n_rows, 0]},
        "height": (130 if n_rows > 1 else 300) * n_rows + 20,
    }
    return make_figure([texts], **layout)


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
    in_cell = sparse.csr_array((np.ones(len(cell)), (np.arange(len(cell)), cell)))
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
    ticks, _ = group_axis(node_labels)
    frame = {"showgrid": False, "showline": True, "mirror": True, "constrain": "domain"}
    span = [-0.5, graph.n_nodes - 0.5]
    marks = [] if selected is None else [_ticks(place[graph.node_of_point[selected]], None)]
    return make_figure(
        [heatmap, *marks],
        xaxis=ticks | frame | {"range": span},
        yaxis=ticks | frame | axis("", range=span[::-1], scaleanchor="x"),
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
    colours = (PAPER, _PRIMARY, _SECONDARY, _SPILL)
    heatmap = {
        "type": "heatmap",
        "z": _kinds_of_bit(bits.matrix[rows], labels[rows], q).T.copy(),
        "y": names,
        "colorscale": [[index / 3, colour] for index, colour in enumerate(colours)],
        "zmin": 0,
        "zmax": 3,
        "showscale": False,
        "hovertemplate": "%{y}<extra></extra>",
    }
    words = ("Primary", "Secondary", f"Spills out of its {word}")
    keys = [_legend_key(*pair) for pair in zip(words, colours[1:], strict=True)]
    ticks, dividers = group_axis(labels[rows], word)
    if selected is not None:
        keys.append(_ticks(np.flatnonzero(np.isin(rows, selected)), names[-1]))
    across = {"xref": "paper", "x0": 0, "x1": 1}
    line = {"color": MUTED, "width": 1, "dash": "dot"}
    shapes = [{"type": "line", **across, "y0": 2 * q - 0.5, "y1": 2 * q - 0.5, "line": line}]
    if opened is not None:
        box = {"y0": opened - 0.8, "y1": opened + 0.8, "fillcolor": "#f0a924", "opacity": 0.4}
        shapes.append({"type": "rect", "line": {"width": 0}, **across, **box})
    strip = {"type": "rect", "yref": "paper", "y0": -0.018, "y1": -0.003, "line": {"width": 0}}
    shapes += [
        strip | {"x0": start, "x1": end, "fillcolor": colour}
        for start, end, colour in _stretches(labels[rows], slots)
    ]
    return make_figure(
        [heatmap, *keys],
        xaxis=ticks | {"showgrid": False, "ticklabelstandoff": 8, "range": [-0.5, len(rows) - 0.5]},
        yaxis={"range": [len(names) - 0.5, -0.5], "showgrid": False, "nticks": 14},
        shapes=shapes + dividers,
        showlegend=True,
    )


def _kinds_of_bit(matrix: Bools, labels: Ints, q: int) -> Ints:
    """0 where off; 1 for a primary bit; 2 for a secondary one, or 3 outside its main cluster."""
    home = sum_by_group(matrix.astype(float), labels, int(labels.max()) + 1).argmax(axis=0)
    kinds = 2 + (labels[:, None] != home)
    kinds[:, : 2 * q] = 1
    return (kinds * matrix).astype(np.uint8)


def _stretches(labels: Ints, slots: Ints | None) -> list[tuple[float, float, str]]:
    """Where each cluster starts and ends among the ordered points, and its colour."""
    edges = (np.r_[0, np.cumsum(np.bincount(labels)[:_MAX_STRIPES])] - 0.5).tolist()
    return [
        (edges[r], edges[r + 1], colour_of(r if slots is None else slots[r]))
        for r in range(len(edges) - 1)
    ]


def _ticks(places: Ints, level: Any) -> Trace:
    """Rings for the selected points: at one level, or else on the diagonal."""
    places = places[thin(len(places), MAX_COLUMNS)]
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "Selected",
        "x": places,
        "y": places if level is None else [level] * len(places),
        "marker": {"symbol": "circle-open", "size": 8, "color": _SPILL if level is None else INK},
        "hoverinfo": "skip",
    }


def _legend_key(name: str, colour: str) -> Trace:
    marker = {"symbol": "square", "size": 10, "color": colour}
    nowhere = {"x": [None], "y": [None]}
    return {"type": "scatter", "mode": "markers", "name": name, "marker": marker, **nowhere}
