"""The numbers that shape the refined method. A variant is `Parameters(n_leaves=32)`, passed in."""

from collections.abc import Mapping
from dataclasses import dataclass, field

# Of the terms in scoring.py, with "outer" as the unit.
LEVEL_WEIGHTS = {
    "outer": -1.0,
    "inner": 0.675,
    "gap": 0.955,
    "modularity": 2.66,
    "sharpness": 11.7,
    "dimension": 1.09,
    "unevenness": -83.4,
    "count": -1.12,
}

# Of the signs in structure.py, with "score" as the unit. A sum above 0 means structure.
TEST_WEIGHTS = {
    "points": {
        "score": 1.0,
        "valley": 1.66,
        "dip": 0.452,
        "overlap": 4.06,
        "length": -1.89,
        "size": -0.206,
        "bar": -0.607,
    },
    "graph": {"score": 1.0, "flatness": -0.59, "bar": -0.926},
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
    long_walk: int = 48  # steps at the most, in flat data
    short_walk: tuple[int, int] = (2, 4)  # steps, in many dimensions and in flat data

    # The score
    level_weights: Mapping[str, float] = field(default_factory=LEVEL_WEIGHTS.copy)
    test_weights: Mapping[str, Mapping[str, float]] = field(default_factory=TEST_WEIGHTS.copy)
