"""How the result depends on the neighbours, and on δ and K as in the paper's Figure 6."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, product
from typing import Any

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.present.wording import count_of
from ltmr_core.settings import SIMILARITIES, Settings

NEIGHBOUR_COUNTS = (5, 7, 10, 15, 20, 30, 50)
# The ends are those of Figure 6.
DELTAS = (0.01, 0.05, 0.1, 0.2, 0.3, 0.5, 0.8, 0.95)
EIGENVECTOR_COUNTS = (5, 10, 20, 40, 60, 100)
NEARLY_EQUAL_ARI = 0.95


@dataclass(frozen=True)
class Axis:
    name: str  # a field of `Settings`
    title: str
    symbol: str
    values: tuple[float, ...]

    def at(self, settings: Settings) -> float:
        return getattr(settings, self.name)

    def move(self, settings: Settings, value: Any) -> Settings:
        return replace(settings, **{self.name: value})


def axes_for(current: Settings, n_nodes: int) -> list[Axis]:
    """Each passes through the current value. The neighbours count where they make the graph."""

    def axis(name: str, title: str, symbol: str, values: Sequence[float]) -> Axis:
        return Axis(name, title, symbol, tuple(sorted({*values, getattr(current, name)})))

    # Up to the first K that takes in every eigenvector the data has.
    counts = EIGENVECTOR_COUNTS[: sum(count < n_nodes for count in EIGENVECTOR_COUNTS) + 1]
    axes = [
        axis("delta", "Threshold δ", "δ", DELTAS),
        axis("n_eigenvectors", "Eigenvectors K", "K", counts),
    ]
    nearest = [count for count in NEIGHBOUR_COUNTS if count < n_nodes]
    if nearest and SIMILARITIES[current.similarity].parameters[:1] == ("n_neighbors",):
        axes.insert(0, axis("n_neighbors", "Neighbours", "Neighbours", nearest))
    return axes


@dataclass(frozen=True, eq=False)
class Sweep:
    """A line along each axis and a map of two, all through the current settings."""

    current: Settings
    axes: Sequence[Axis]
    across: Axis
    up: Axis
    labels: dict[Settings, Ints] = field(default_factory=dict)  # those found so far

    def line(self, axis: Axis) -> list[Settings]:
        return [axis.move(self.current, value) for value in axis.values]

    @property
    def rows(self) -> list[list[Settings]]:
        """The map's cells, from the bottom up."""
        return [
            [self.across.move(row, x) for x in self.across.values] for row in self.line(self.up)
        ]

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
        """Take over what this map, or that of any other two axes, can use."""
        for one, other in combinations(self.axes, 2):
            for x, y in product(one.values, other.values):
                if (cell := other.move(one.move(self.current, x), y)) in earlier:
                    self.labels[cell] = earlier[cell]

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
