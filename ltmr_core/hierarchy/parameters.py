"""The numbers that shape the refined method. A variant is `Parameters(n_leaves=32)`, passed in."""

from collections.abc import Mapping
from dataclasses import dataclass, field

# Of the terms in scoring.py, with "outer" as the unit.
LEVEL_WEIGHTS = {
    "outer": -1.0,
    "inner": 0.793,
    "valley": 1.25,
    "sharpness": 12.1,
    "dimension": 1.44,
    "unevenness": -149.0,
    "count": -1.59,
    "thinness": 0.292,
}

# Of the signs in structure.py, for each kind of data. They give the log of the odds of structure.
TEST_WEIGHTS = {
    "flat points": {"prior": -8.0, "contrast": 3.0, "dip": 3.0, "curve": -9.0},
    "other points": {"prior": -4.57, "dip": 3.05, "valley": 6.44},
    "flat graph": {"prior": -6.0, "contrast": 3.0},
    "other graph": {"prior": -4.08, "modularity": 20.0, "contrast": 3.0},
}


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The weights are fitted by `scripts/fit_levels.py`. The rest were set by trial."""

    # The graph
    most_supernodes: int = 6000  # a larger flat graph is coarsened to this
    degree_power: float = 0.25  # leaves are found and merged on D^-¼ W D^-¼

    # The leaves
    n_leaves: int = 80  # a piece with more than 1/80 of the points is halved
    smallest_leaf: int = 4  # points; a smaller piece joins a neighbour
    most_bisected: int = 800  # nodes; a larger graph is halved in a coarsened copy
    lanczos_steps: int = 16  # for each Fiedler vector
    moves: int = 4  # rounds of modularity moves after each halving
    resolution: float = 2  # their γ; with 1 they would undo the finer cuts
    nearly_finest: float = 0.6  # clusters for each leaf, beyond which the leaves are halved again

    # The borders
    long_walk: tuple[int, int] = (16, 48)  # most steps, in many dimensions and in flat data
    short_walk: tuple[int, int] = (2, 4)  # steps, likewise; it also gives the confidence

    # The score
    level_weights: Mapping[str, float] = field(default_factory=LEVEL_WEIGHTS.copy)
    test_weights: Mapping[str, Mapping[str, float]] = field(default_factory=TEST_WEIGHTS.copy)
