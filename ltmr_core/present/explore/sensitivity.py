"""How the result depends on δ and K, as in the paper's Figure 6."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ltmr_core.arrays import Floats, Ints
from ltmr_core.metrics import agreement
from ltmr_core.present.wording import count_of

# The ends are those of Figure 6.
DELTAS = (0.01, 0.05, 0.1, 0.2, 0.3, 0.5, 0.8, 0.95)
EIGENVECTOR_COUNTS = (5, 10, 20, 40, 60, 100)
NEARLY_EQUAL_ARI = 0.95

Cell = tuple[float, int]  # δ and K


@dataclass(frozen=True, eq=False)
class Sweep:
    """A grid of δ by K that passes through the current setting, and the labels found so far."""

    current: Cell
    n_nodes: int
    labels: dict[Cell, Ints] = field(default_factory=dict)

    @property
    def deltas(self) -> list[float]:
        return sorted({*DELTAS, self.current[0]})

    @property
    def eigenvector_counts(self) -> list[int]:
        """Up to the first that takes in every eigenvector the data has."""
        enough = sum(count < self.n_nodes for count in EIGENVECTOR_COUNTS) + 1
        return sorted({*EIGENVECTOR_COUNTS[:enough], self.current[1]})

    @property
    def cells(self) -> list[Cell]:
        return [(delta, count) for count in self.eigenvector_counts for delta in self.deltas]

    def pending(self) -> list[Cell]:
        """The cells still to do: the current one, Figure 6's two curves, and then the rest."""
        delta, count = self.current
        missing = (cell for cell in self.cells if cell not in self.labels)
        return sorted(missing, key=lambda c: (c[0] != delta and c[1] != count, c != self.current))

    def record(self, cell: Cell, labels: Ints) -> None:
        self.labels[cell] = labels.astype(np.min_scalar_type(int(labels.max())))

    def cluster_counts(self) -> Floats:
        """(n_counts, n_deltas), with NaN in the cells still to do."""
        return self._grid({cell: int(labels.max()) + 1 for cell, labels in self.labels.items()})

    def scores(self, reference: ArrayLike, score: str) -> Floats:
        """Like `cluster_counts`, for a field of `Agreement`."""
        done = self.labels.items()
        return self._grid({cell: getattr(agreement(reference, x), score) for cell, x in done})

    def verdict(self) -> str:
        """One sentence on how much of the grid gives the current result."""
        labels = self.labels[self.current]
        alike = int((self.scores(labels, "ari") >= NEARLY_EQUAL_ARI).sum())
        return (
            f"{alike} of {count_of(len(self.cells) - len(self.pending()), 'setting')} "
            f"{'gives' if alike == 1 else 'give'} nearly the current result, "
            f"{count_of(int(labels.max()) + 1, 'cluster')}."
        )

    def _grid(self, values: dict[Cell, float]) -> Floats:
        flat = np.array([values.get(cell, np.nan) for cell in self.cells], dtype=float)
        return flat.reshape(-1, len(self.deltas))
