"""Features in the making: each step of a preparation beside its values for the fitted rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.data import Treatment
from ltmr_core.features.amounts import Winsorize, spread
from ltmr_core.features.gaps import Rows
from ltmr_core.features.preparation import Encoder, Step, Transform


@dataclass(frozen=True, eq=False)
class Part:
    step: Step
    values: Floats  # of the fitted rows
    worth: float | None = None  # as many columns beside others; None if it needs no more scaling
    spacing: float = 0  # between neighbouring values, if it has few

    @classmethod
    def of(
        cls,
        treatment: Treatment,
        names: Sequence[str],
        encoder: Encoder,
        values: Floats,
        *,
        worth: float | None = None,
        spacing: float = 0,
    ) -> "Part":
        """`values` is what `encoder` gives for the fitted rows."""
        return cls(Step(treatment, names, encoder), values, worth, spacing)

    @property
    def column(self) -> str:
        """The first of its columns. A sparse matrix has none."""
        return next(iter(self.step.treatment.columns), "")

    def then(self, transform: Transform, addition: str = "") -> "Part":
        """The fit changes values only through here, so the step repeats exactly what it did."""
        step = self.step.then(transform, addition)
        return replace(self, step=step, values=transform(self.values))

    def beside_others(self) -> "Part":
        """Scaled as a whole, which keeps its geometry, to a total variance of `worth`."""
        if self.worth is None:
            return self
        part = self.then(Winsorize.fit(self.values))
        spreads = spread(part.values)
        if not spreads.any():
            return part.then(np.zeros_like)
        size = spreads.max() * np.sqrt(((spreads / spreads.max()) ** 2).sum() / self.worth)
        centre = (part.values / size).mean(axis=0)
        return part.then(partial(_divided_and_shifted, size, centre), ", scaled together")


@dataclass(frozen=True, eq=False)
class Features:
    parts: list[Part]
    rows: Rows
    left_out: dict[str, str]  # columns that a rule set aside, with its reason


def _divided_and_shifted(size: float, centre: Floats, values: Floats) -> Floats:
    return values / size - centre
