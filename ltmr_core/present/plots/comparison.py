"""The rounding methods' scores as noise grows: the paper's Table 1 as a chart."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from ltmr_core.present.plots.palette import colour_of, symbol_of
from ltmr_core.present.plots.style import axis, make_figure
from ltmr_core.settings import Method


def noise_figure(noises: Sequence[float], scores: Mapping[Method, Sequence[float]]) -> go.Figure:
    """A line of Rand indices for each method, dotted for those that were told k."""
    traces = []
    for slot, (method, values) in enumerate(scores.items()):
        told = method.needs_n_clusters
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "name": method.title,
                "x": list(noises),
                "y": list(values),
                "line": {"color": colour_of(slot), "dash": "dot" if told else "solid"},
                "marker": {"symbol": symbol_of(slot), "size": 7},
                "hovertemplate": "%{y:.3f}",
            }
        )
    return make_figure(
        traces,
        xaxis=axis("Noise", showgrid=False),
        yaxis=axis("Rand index"),
        hovermode="x unified",
        legend={"orientation": "v", "x": 1.02, "y": 1, "yanchor": "top"},
    )
