"""What every rounding method produces."""

from dataclasses import dataclass

from ltmr_core.arrays import Floats, Ints
from ltmr_core.hierarchy.hierarchy import Hierarchy


@dataclass(frozen=True, eq=False)
class Clustering:
    labels: Ints  # (n_points,), 0 … n_clusters − 1 from the largest cluster down
    confidence: Floats  # (n_points,), from 0 to 1
    q: int  # the number of eigenvectors used, which may be 0
    reason: str  # why this answer, in a sentence or two of plain text
    remarks: tuple[str, ...] = ()
    hierarchy: Hierarchy | None = None  # of the refined method; `labels` is one of its levels

    @property
    def n_clusters(self) -> int:
        return int(self.labels.max()) + 1
