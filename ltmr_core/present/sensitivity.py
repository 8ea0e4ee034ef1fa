"""How the result depends on its settings: the sweep, its maps, and the paper's Figure 6."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Floats, Ints, digest
from ltmr_core.errors import InputError
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.pipeline import Analysis
from ltmr_core.present.plots.style import ACCENT, INK, Trace, axis, make_figure
from ltmr_core.settings import SIMILARITIES, Settings
from ltmr_core.wording import SCORE_NAMES, count_of, score_text

NEIGHBOUR_COUNTS = (5, 7, 10, 15, 20, 30, 50)
WIDTH_FACTORS = (0.5, 0.7, 0.85, 1.2, 1.5, 2)  # of the current σ or ε
# The ends are those of Figure 6.
DELTAS = (0.01, 0.05, 0.1, 0.2, 0.3, 0.5, 0.8, 0.95)
EIGENVECTOR_COUNTS = (5, 10, 20, 40, 60, 100)
NEARLY_EQUAL_ARI = 0.95
_GRAPH_AXES = {
    "n_neighbors": ("Neighbours", "Neighbours"),
    "sigma": ("Width σ", "σ"),
    "epsilon": ("Radius ε", "ε"),
}

# Light enough for dark text, which then reads the same in both themes.
FEWER, SAME, MORE = "#74a9f0", "#dfe2e8", "#f0906e"
POOR, GOOD = "#e9e4d8", "#35b393"
CELL_TEXT = "#14171f"

Scores = Mapping[Settings, float]


@dataclass(frozen=True)
class Axis:
    name: str  # a field of `Settings`
    title: str
    symbol: str
    values: tuple[float, ...]
    automatic: float | None = None  # the value that stands for None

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
        Axis(name, title, symbol, tuple(sorted({*values, getattr(settings, name)})))
        for name, title, symbol, values in (
            ("delta", "Threshold δ", "δ", DELTAS),
            ("n_eigenvectors", "Eigenvectors K", "K", counts),
        )
        if name in settings.in_use()
    ]
    return [axis for axis in (_graph_axis(analysis), *axes) if axis and len(axis.values) > 1]


def _graph_axis(analysis: Analysis) -> Axis | None:
    """The similarity's own number. Values that give one and the same graph count once."""
    settings, graph = analysis.settings, analysis.graph
    similarity = SIMILARITIES.get(settings.similarity_name)
    name = similarity.parameters[0] if similarity and similarity.parameters else ""
    if name not in _GRAPH_AXES or getattr(graph, name) is None:
        return None
    given, used = getattr(settings, name), getattr(graph, name)
    current = given or (used if name == "n_neighbors" else _rounded(used))
    axis = Axis(name, *_GRAPH_AXES[name], (), automatic=None if given else current)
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
    counts = sweep.on_map(sweep.cluster_counts())
    ratio = np.log2(counts / expected)
    shades = np.sign(ratio) * (0.6 + 0.7 * np.abs(ratio))  # one cluster too many must show
    colours = {"colorscale": [[0, FEWER], [0.5, SAME], [1, MORE]], "zmin": -2, "zmax": 2}
    return _map(sweep, shades, _texts(counts, "{:.0f}".format), "Clusters", colours)


def agreement_map(sweep: Sweep, scores: Scores, score: str) -> go.Figure:
    """Green is good, whichever way the score runs."""
    low, high = _score_range(scores, score)
    ends = (GOOD, POOR) if score == "vi" else (POOR, GOOD)
    colours = {"colorscale": [[0, ends[0]], [1, ends[1]]], "zmin": low, "zmax": high}
    cells = sweep.on_map(scores)
    texts = _texts(cells, "{:.2f}".format if score == "vi" else score_text)
    return _map(sweep, cells, texts, SCORE_NAMES[score], colours)


def score_curve(sweep: Sweep, along: Axis, scores: Scores, score: str) -> go.Figure:
    """The score against one setting, while the others stay as they are."""
    is_current = [value == along.at(sweep.current) for value in along.values]
    counts = _texts(sweep.on_line(along, sweep.cluster_counts())[None], "{:.0f}".format)
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": list(along.values),
        "y": sweep.on_line(along, scores),
        "text": counts[0],
        "line": {"color": ACCENT},
        "marker": {
            "size": [12 if here else 7 for here in is_current],
            "line": {"color": INK, "width": [2 * here for here in is_current]},
            "opacity": 1,
        },
        "hovertemplate": along.symbol + " = %{x}: %{y:.3f}<br>Clusters: %{text}<extra></extra>",
    }
    return make_figure([trace], xaxis=axis(along.title), yaxis=_score_axis(scores, score))


def _map(
    sweep: Sweep, shades: Floats, texts: list[list[str]], name: str, colours: Trace
) -> go.Figure:
    across, up = sweep.plane
    cells = [[f"{_named(across, c)}, {_named(up, c)}" for c in row] for row in sweep.rows]
    trace = colours | {
        "type": "heatmap",
        "z": shades,
        "text": texts,
        "texttemplate": "%{text}",
        "textfont": {"color": CELL_TEXT, "size": 12},
        "customdata": cells,
        "hovertemplate": f"%{{customdata}}<br>{name}: %{{text}}<extra></extra>",
        "hoverongaps": False,
        "showscale": False,
        "xgap": 3,
        "ygap": 3,
    }
    x, y = (each.values.index(each.at(sweep.current)) for each in (across, up))
    return make_figure(
        [trace],
        xaxis=_cell_axis(across),
        yaxis=_cell_axis(up),
        shapes=[_frame(x, y, 0.5, INK), _frame(x, y, 0.45, CELL_TEXT)],
    )


def _frame(x: int, y: int, reach: float, colour: str) -> dict[str, Any]:
    corners = {"x0": x - reach, "x1": x + reach, "y0": y - reach, "y1": y + reach}
    return {"type": "rect", "line": {"color": colour, "width": 2.5}, **corners}


def _named(along: Axis, cell: Settings) -> str:
    return f"{along.symbol} = {along.at(cell):g}"


def _cell_axis(along: Axis) -> dict[str, Any]:
    values = along.values
    ticks = {"tickvals": list(range(len(values))), "ticktext": [f"{v:g}" for v in values]}
    span = [-0.55, len(values) - 0.45]
    return axis(along.title, range=span, showgrid=False, fixedrange=True, **ticks)


def _score_axis(scores: Scores, score: str) -> dict[str, Any]:
    low, high = _score_range(scores, score)
    margin = 0.08 * (high - low)
    return axis(SCORE_NAMES[score], range=[low - margin, high + margin])


def _score_range(scores: Scores, score: str) -> tuple[float, float]:
    """From the worst score to a perfect one, but never so narrow as to make a trifle look large."""
    done = np.array(list(scores.values()))
    return (0, float(done.max(initial=1))) if score == "vi" else (float(done.min(initial=0.7)), 1)


def _texts(values: Floats, write: Callable[[float], str]) -> list[list[str]]:
    return [["" if np.isnan(value) else write(value) for value in row] for row in values]
