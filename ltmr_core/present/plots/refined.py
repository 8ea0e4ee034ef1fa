"""Why the refined method cut where it did, and nowhere else."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from ltmr_core.present.plots.palette import ACCENT, MUTED
from ltmr_core.present.plots.style import INK, axis, make_figure
from ltmr_core.rounding.clustering import Clustering

Decision = Any

_MOST_ROWS = 10
_LONGEST_BAR = 12.0


def refined_figure(clustering: Clustering) -> go.Figure:
    """One bar for each part examined: the score of its cut, against the score that it needed."""
    decisions = _most_telling(clustering.decisions)
    rows = list(range(len(decisions)))
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "x": [max(-_LONGEST_BAR, min(_LONGEST_BAR, d.evidence.score)) for _, d in chosen],
            "y": [row for row, _ in chosen],
            "text": [f"{d.evidence.score:.1f}" for _, d in chosen],
            "textposition": "auto",
            "textangle": 0,
            "constraintext": "none",
            "cliponaxis": False,
            "hovertext": [_details(d) for _, d in chosen],
            "hoverinfo": "text",
            "width": 0.6,
            "marker": {"color": colour},
        }
        for name, colour, is_cut in (("Cut", ACCENT, True), ("Left whole", MUTED, False))
        if (chosen := [(row, d) for row, d in enumerate(decisions) if d.is_cut == is_cut])
    ]
    needed = {
        "type": "scatter",
        "mode": "markers",
        "name": "Score needed",
        "x": [decision.bar for decision in decisions],
        "y": rows,
        "marker": {"symbol": "line-ns", "size": 20, "line": {"color": INK, "width": 2}},
        "hovertemplate": "needs %{x:.1f}<extra></extra>",
    }
    hidden = len(clustering.decisions) - len(decisions)
    return make_figure(
        [*traces, needed],
        xaxis=axis(
            "Evidence for the best cut" + (f" ({hidden} more parts not shown)" if hidden else "")
        ),
        yaxis={
            "tickvals": rows,
            "ticktext": [f"{d.size:,} points into {d.evidence.n_clusters}" for d in decisions],
            "range": [max(len(rows), 3) - 0.5, -0.5],
            "showgrid": False,
        },
        barmode="overlay",
        showlegend=True,
    )


def _most_telling(decisions: Sequence[Decision]) -> list[Decision]:
    """The first cuts, then the refusals that came closest."""
    cuts = [decision for decision in decisions if decision.is_cut]
    refused = [decision for decision in decisions if not decision.is_cut]
    refused.sort(key=lambda decision: decision.bar - decision.evidence.score)
    return (cuts[: max(_MOST_ROWS // 2, _MOST_ROWS - len(refused))] + refused)[:_MOST_ROWS]


def _details(decision: Decision) -> str:
    terms = [f"{value:+.1f} {name}" for name, value in decision.evidence.terms.items()]
    if decision.is_cut and decision.evidence.score < decision.bar:
        terms.append("Cut all the same: k was given, or clusters show inside it")
    return "<br>".join([f"<b>From the part's first {decision.q} eigenvectors</b>", *terms])
