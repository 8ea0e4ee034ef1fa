"""The numbers that shape the refined method. A variant is `Parameters(n_leaves=32)`, passed in."""

from collections.abc import Mapping
from dataclasses import dataclass, field

# Of the terms in scoring.py, with "outer" as the unit.
LEVEL_WEIGHTS = {
    "outer": -1.0,
    "inner": 0.807,
    "valley": 1.84,
    "modularity": 1.8,
    "sharpness": 10.0,
    "dimension": 1.16,
    "unevenness": -102.0,
    "count": -2.18,
    "thinness": 0.483,
    "scatter": -1.21,
}

# Of the signs in structure.py, for each kind of data. They give the log of the odds of structure.
TEST_WEIGHTS = {
    "flat points": {
        "prior": -7.57,
        "contrast": 2.34,
        "dip": 0.528,
        "tube dip": 1.56,
        "overlap": 20.2,
        "sparseness": 2.98,
        "curve": -6.02,
        "column": 2.98,
    },
    "other points": {
        "prior": -13.6,
        "valley": 11.5,
        "inner": 11.2,
        "dip": 2.54,
        "tube dip": 1.01,
        "overlap": 16.6,
        "smallness": 32.6,
    },
    "flat graph": {"prior": -2.39, "contrast": 2.28, "modularity": 2.94, "smallness": -27.3},
    "other graph": {
        "prior": 9.79,
        "contrast": 13.2,
        "modularity": 17.7,
        "sharpness": 70.5,
        "smallness": -62.4,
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
    most_bisected: int = 1500  # nodes; a larger flat graph is halved in a coarsened copy
    most_tidied: int = 2000  # nodes; any other larger graph gets its moves only at the end
    lanczos_steps: int = 16  # for each Fiedler vector
    moves: int = 4  # rounds of modularity moves after each halving; half as many in flat data
    nearly_finest: float = 0.6  # clusters for each leaf, beyond which the leaves are halved again

    # The borders
    long_walk: tuple[int, int] = (16, 48)  # most steps, in many dimensions and in flat data
    short_walk: tuple[int, int] = (2, 4)  # steps, likewise; it also gives the confidence

    # The score
    level_weights: Mapping[str, float] = field(default_factory=LEVEL_WEIGHTS.copy)
    test_weights: Mapping[str, Mapping[str, float]] = field(default_factory=TEST_WEIGHTS.copy)
