"""How the result depends on its settings: the sweep, its maps, and the paper's Figure 6."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Floats, Ints, digest
from ltmr_core.errors import InputError
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.pipeline import Analysis
from ltmr_core.present.plots.style import INK, RING, Trace, axis, curve, dots, make_figure
from ltmr_core.settings import Settings
from ltmr_core.wording import SCORE_NAMES, count_of, score_text

NEIGHBOUR_COUNTS = (5, 7, 10, 15, 20, 30, 50)
WIDTH_FACTORS = (0.5, 0.7, 0.85, 1.2, 1.5, 2)  # of the current σ or ε
# The ends are those of Figure 6.
DELTAS = (0.01, 0.05, 0.1, 0.2, 0.3, 0.5, 0.8, 0.95)
EIGENVECTOR_COUNTS = (5, 10, 20, 40, 60, 100)
NEARLY_EQUAL_ARI = 0.95
_TITLES = {
    "n_neighbors": "Neighbours",
    "sigma": "Width σ",
    "epsilon": "Radius ε",
    "delta": "Threshold δ",
    "n_eigenvectors": "Eigenvectors K",
}

# Light enough for dark text, which then reads the same in both themes.
FEWER, SAME, MORE = "#74a9f0", "#dfe2e8", "#f0906e"
POOR, GOOD = "#e9e4d8", "#35b393"
CELL_TEXT = "#14171f"

Scores = Mapping[Settings, float]


@dataclass(frozen=True)
class Axis:
    name: str  # a field of `Settings`
    values: tuple[float, ...]
    automatic: float | None = None  # the value that stands for None

    @property
    def title(self) -> str:
        return _TITLES[self.name]

    @property
    def symbol(self) -> str:
        return self.title.split()[-1]

    def at(self, settings: Settings) -> float:
        return getattr(settings, self.name) or self.automatic or 0

    def setting_for(self, value: float) -> dict[str, Any]:
        return {self.name: None if value == self.automatic else value}

    def move(self, settings: Settings, value: float) -> Settings:
        return replace(settings, **self.setting_for(value))


def axes_for(analysis: Analysis) -> list[Axis]:
    """One for each setting that the method responds to, through its current value."""
    settings, n_nodes = analysis.settings, analysis.graph.n_nodes
    # Up to the first K that takes in every eigenvector the data has.
    counts = EIGENVECTOR_COUNTS[: sum(count < n_nodes for count in EIGENVECTOR_COUNTS) + 1]
    axes = [
        Axis(name, tuple(sorted({*values, getattr(settings, name)})))
        for name, values in (("delta", DELTAS), ("n_eigenvectors", counts))
        if name in settings.in_use()
    ]
    return [axis for axis in (_graph_axis(analysis), *axes) if axis and len(axis.values) > 1]


def _graph_axis(analysis: Analysis) -> Axis | None:
    """The similarity's own number. Values that give one and the same graph count once."""
    settings, graph = analysis.settings, analysis.graph
    name = next((name for name in settings.graph_parameters() if name in _TITLES), "")
    if not (used := getattr(graph, name, None)):
        return None
    given = getattr(settings, name)
    current = given or (used if name == "n_neighbors" else _rounded(used))
    axis = Axis(name, (), automatic=None if given else current)
    tried: Sequence[float] = [count for count in NEIGHBOUR_COUNTS if count < graph.n_nodes]
    if name != "n_neighbors":
        tried = [_rounded(factor * current) for factor in WIDTH_FACTORS]
    values: dict[str, float] = {}
    for value in (current, *tried):
        with suppress(InputError):  # such as a width at which there are too many links
            values.setdefault(_graph_digest(analysis.using(axis.move(settings, value))), value)
    return replace(axis, values=tuple(sorted(values.values())))


def _graph_digest(analysis: Analysis) -> str:
    links = analysis.graph.matrix
    return analysis.remember("digest", lambda: digest(links.data, links.indices, links.indptr))


def _rounded(width: float) -> float:
    return float(f"{width:.2g}")


@dataclass(frozen=True, eq=False)
class Sweep:
    """A line along each axis, and a map of any two, all through the current settings."""

    current: Settings
    axes: Sequence[Axis]
    plane: Sequence[Axis] = ()  # the map's axes, across and up
    labels: dict[Settings, Ints] = field(default_factory=dict)  # those found so far

    def line(self, axis: Axis) -> list[Settings]:
        return [axis.move(self.current, value) for value in axis.values]

    @property
    def rows(self) -> list[list[Settings]]:
        """The map's cells, from the bottom up."""
        if not self.plane:
            return []
        across, up = self.plane
        return [[across.move(row, x) for x in across.values] for row in self.line(up)]

    @property
    def cells(self) -> list[Settings]:
        """The current one, the lines, and then the rest of the map."""
        parts = ([self.current], *map(self.line, self.axes), *self.rows)
        return list(dict.fromkeys(cell for part in parts for cell in part))

    def pending(self) -> list[Settings]:
        return [cell for cell in self.cells if cell not in self.labels]

    def record(self, cell: Settings, labels: Ints) -> None:
        self.labels[cell] = labels.astype(np.min_scalar_type(int(labels.max())))

    def reuse(self, earlier: Mapping[Settings, Ints]) -> None:
        """Take over the results that differ from the current settings only along the axes."""
        swept = {axis.name: getattr(self.current, axis.name) for axis in self.axes}
        for cell, labels in earlier.items():
            if replace(cell, **swept) == self.current:
                self.labels[cell] = labels

    def cluster_counts(self) -> dict[Settings, float]:
        return {cell: int(labels.max()) + 1 for cell, labels in self.labels.items()}

    def on_map(self, values: Mapping[Settings, float]) -> Floats:
        """(n_up, n_across), with NaN in the cells still to do."""
        return np.array([[values.get(cell, np.nan) for cell in row] for row in self.rows], float)

    def on_line(self, axis: Axis, values: Mapping[Settings, float]) -> Floats:
        return np.array([values.get(cell, np.nan) for cell in self.line(axis)], float)

    def counts_along(self, axis: Axis) -> str:
        counts = self.on_line(axis, self.cluster_counts())
        fewest, most = int(np.nanmin(counts)), int(np.nanmax(counts))
        clusters = count_of(most, "cluster")
        return f"Always {clusters}" if fewest == most else f"From {fewest:,} to {clusters}"

    def verdict(self) -> str:
        """How much of the finished sweep gives the current result."""
        alike = sum(self._likeness(cell) >= NEARLY_EQUAL_ARI for cell in self.cells)
        return (
            f"{alike} of {count_of(len(self.cells), 'setting')} "
            f"{'gives' if alike == 1 else 'give'} nearly the current result, "
            f"{count_of(int(self.labels[self.current].max()) + 1, 'cluster')}."
        )

    def what_matters(self) -> str:
        """The axis whose line lies furthest from the current result, on average."""
        lines = {axis: [self._likeness(cell) for cell in self.line(axis)] for axis in self.axes}
        moving = [axis for axis, line in lines.items() if min(line) < NEARLY_EQUAL_ARI]
        if not moving:
            return "No setting changes it much by itself"
        most = min(moving, key=lambda axis: float(np.mean(lines[axis])))
        name = "the number of neighbours" if most.name == "n_neighbors" else most.symbol
        return f"It depends most on {name}"

    def _likeness(self, cell: Settings) -> float:
        return adjusted_rand_index(self.labels[self.current], self.labels[cell])


def cluster_count_map(sweep: Sweep, expected: int) -> go.Figure:
    """Blue for fewer clusters than `expected` and orange for more, fully so at a factor of 4."""
    counts = sweep.cluster_counts()
    ratio = np.log2(sweep.on_map(counts) / expected)
    shades = np.sign(ratio) * (0.6 + 0.7 * np.abs(ratio))  # one cluster too many must show
    colours = {"z": shades, "colorscale": [[0, FEWER], [0.5, SAME], [1, MORE]]}
    return _map(sweep, {cell: str(n) for cell, n in counts.items()}, colours, -2, 2)


def agreement_map(sweep: Sweep, scores: Scores, score: str) -> go.Figure:
    """Green is good, whichever way the score runs."""
    ends = (GOOD, POOR) if score == "vi" else (POOR, GOOD)
    colours = {"z": sweep.on_map(scores), "colorscale": list(enumerate(ends))}
    texts = {cell: f"{x:.2f}" if score == "vi" else score_text(x) for cell, x in scores.items()}
    return _map(sweep, texts, colours, *_score_range(scores, score))


def score_curve(sweep: Sweep, along: Axis, scores: Scores, score: str) -> go.Figure:
    """The score against one setting, while the others stay as they are."""
    line, here = dict(zip(along.values, sweep.on_line(along, scores), strict=True)), sweep.current
    hover = along.symbol + " = %{x}: %{y:.3f}<br>Clusters: %{text}"
    traces = [
        curve(line, hover, text=sweep.on_line(along, sweep.cluster_counts())),
        dots([along.at(here)], [scores[here]], RING | {"size": 14}),
    ]
    low, high = _score_range(scores, score)
    yaxis = axis(SCORE_NAMES[score], range=[low - 0.08 * (high - low), high + 0.08 * (high - low)])
    return make_figure(traces, xaxis=axis(along.title), yaxis=yaxis, showlegend=False)


def _map(
    sweep: Sweep, texts: Mapping[Settings, str], colours: Trace, low: float, high: float
) -> go.Figure:
    """The cell of the current settings is framed, in both a light and a dark line."""
    trace = colours | {
        "type": "heatmap",
        "text": [[texts.get(cell, "") for cell in row] for row in sweep.rows],
        "texttemplate": "%{text}",
        "textfont": {"color": CELL_TEXT, "size": 12},
        "hovertemplate": "%{x}, %{y}: %{text}<extra></extra>",
        "hoverongaps": False,
        "showscale": False,
    }
    trace |= {"zmin": low, "zmax": high, "xgap": 3, "ygap": 3}
    x, y = (each.values.index(each.at(sweep.current)) for each in sweep.plane)
    frames = [
        {"type": "rect", "line": {"color": colour, "width": 2.5}}
        | {"x0": x - reach, "x1": x + reach, "y0": y - reach, "y1": y + reach}
        for reach, colour in ((0.5, INK), (0.45, CELL_TEXT))
    ]
    across, up = map(_cell_axis, sweep.plane)
    return make_figure([trace], xaxis=across, yaxis=up, shapes=frames)


def _cell_axis(along: Axis) -> dict[str, Any]:
    texts = [f"{value:g}" for value in along.values]
    ticks = {"tickvals": list(range(len(texts))), "ticktext": texts, "showgrid": False}
    return axis(along.title, range=[-0.55, len(texts) - 0.45], fixedrange=True, **ticks)


def _score_range(scores: Scores, score: str) -> tuple[float, float]:
    """From the worst score to a perfect one, but never so narrow as to make a trifle look large."""
    done = np.array(list(scores.values()))
    return (0, float(done.max(initial=1))) if score == "vi" else (float(done.min(initial=0.7)), 1)
