"""The numbers that shape the refined method. A variant is `Parameters(n_leaves=32)`, passed in."""

from collections.abc import Mapping
from dataclasses import dataclass, field

# Of the terms in scoring.py, with "outer" as the unit.
LEVEL_WEIGHTS = {
    "outer": -1.0,
    "inner": 0.801,
    "valley": 2.07,
    "modularity": 1.65,
    "sharpness": 9.55,
    "dimension": 1.13,
    "unevenness": -98.0,
    "count": -2.18,
    "thinness": 0.419,
}

# Of the signs in structure.py, for each kind of data. They give the log of the odds of structure.
TEST_WEIGHTS = {
    "flat points": {
        "prior": -9.58,
        "contrast": 2.69,
        "dip": 0.265,
        "tube dip": 2.31,
        "overlap": 24.7,
        "sparseness": 5.01,
        "curve": -7.09,
        "column": 2.28,
    },
    "other points": {
        "prior": -13.3,
        "valley": 11.0,
        "inner": 11.2,
        "dip": 2.49,
        "tube dip": 0.989,
        "overlap": 16.8,
        "smallness": 28.6,
    },
    "flat graph": {"prior": -2.89, "contrast": 2.76, "modularity": 3.32, "smallness": -85.4},
    "other graph": {
        "prior": 17.5,
        "contrast": 17.1,
        "modularity": 11.1,
        "sharpness": 78.3,
        "smallness": -90.7,
    },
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
    most_bisected: int = 800  # nodes; a larger flat graph is halved in a coarsened copy
    most_tidied: int = 2000  # nodes; any other larger graph gets its moves only at the end
    lanczos_steps: int = 16  # for each Fiedler vector
    moves: int = 4  # rounds of modularity moves after each halving
    nearly_finest: float = 0.6  # clusters for each leaf, beyond which the leaves are halved again

    # The borders
    long_walk: tuple[int, int] = (16, 48)  # most steps, in many dimensions and in flat data
    short_walk: tuple[int, int] = (2, 4)  # steps, likewise; it also gives the confidence

    # The score
    level_weights: Mapping[str, float] = field(default_factory=LEVEL_WEIGHTS.copy)
    test_weights: Mapping[str, Mapping[str, float]] = field(default_factory=TEST_WEIGHTS.copy)
