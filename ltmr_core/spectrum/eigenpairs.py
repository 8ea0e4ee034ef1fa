"""What the second stage produces."""

from dataclasses import dataclass, replace

from ltmr_core.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The leading eigenpairs of a Laplacian, by default L_rw = I − D⁻¹S.

    The components' indicators come first, largest component first. Every later vector lives in one
    component. Each has unit length, and its entry of largest magnitude is positive.
    """

    values: Floats  # (K,), ascending
    vectors: Floats  # (n_points, K)
    component_of_point: Ints  # (n_points,), numbered from the largest component down
    n_components: int  # may exceed K
    approximate: bool = False
    remarks: tuple[str, ...] = ()
    laplacian: str = "random-walk"

    @property
    def n_eigenvectors(self) -> int:
        return len(self.values)

    def leading(self, count: int) -> "Spectrum":
        """The first `count` eigenpairs, without a copy."""
        return replace(self, values=self.values[:count], vectors=self.vectors[:, :count])
