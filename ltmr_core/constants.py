"""The numbers that shape the default's answer. Each is marked as fitted to data, or set."""

# The hierarchy's coarse graph and leaves. All set.
MOST_SUPERNODES = 6000  # a larger flat graph is coarsened to this
SMALLEST_COMPONENT = (3, 8)  # points: n/8 within these bounds; a smaller component is a stray
DEGREE_CORRECTION = 0.25  # leaves are found and merged on D^-¼ W D^-¼
LEAVES = 64  # a leaf with more than 1/64 of the points is halved
MOST_LEAVES = 1000  # a piece with less than 1/1000 of the points joins a neighbour
FEWEST_TO_HALVE = 8  # points
FEWEST_IN_A_LEAF = 4  # points
MOST_HALVINGS = 12  # a cut may peel off one small cluster, and leave the rest as large as before
LANCZOS_STEPS = 16  # for each Fiedler vector
MOVES_OF_CLASSES = 8  # rounds of modularity moves, at the most
MOVES_OF_HALVES = 4  # after each halving
MOVES_IN_A_LARGE_GRAPH = 6  # in place of both, once, above MOST_SUPERNODES
SETTLED_SHARE = 0.01  # modularity moves stop once so few of the nodes move
MOVE_INERTIA = 0.03  # of a node's degree; all move at once, and pairs would swap for ever
NEARLY_THE_FINEST = 0.6  # with more clusters for each leaf at the best level, all are halved again
MOST_GROWTHS = 3
SPARSEST_CLUSTER = 0.25  # of the mean degree; a sparser group counts for less than its size
LEAST_LINK = 0.02  # of one point's links, added in the linkage, or outliers would merge last

# The hierarchy's borders. All set.
BORDER_STEPS = 2  # of the walk that settles a border and gives the confidence
FLAT_BORDER_STEPS = 4
BORDER_ROUNDS = 2
LONGEST_WALK = 16  # steps, of the walk that first straightens a border
LONGEST_FLAT_WALK = 48
NODES_PER_STEP = 6  # that walk takes a step for every so many nodes of a mean cluster
LONG_WALK_ROUNDS = 2
LONG_FLAT_WALK_ROUNDS = 4
BORDER_MOVES = 8  # rounds of modularity moves after that walk, unless the data is flat
MOST_REDRAWN = 6000  # nodes; a larger graph that is not flat gets neither, for speed
WALK_LAZINESS = 0.1  # keeps a walk on a lattice from seeing only every other node

# The score of a level. All set.
LEAST_CUT = 0.05  # of one point's links: a cut any thinner is as good as none
LEAST_CONDUCTANCE = 0.003  # in many dimensions, any lower is no better
FAINT_BORDER = 0.01  # of one point's links: a border any fainter shows no valley
THICK = 3.0  # points' links across a typical cut; chance leaves gaps in any thinner shape
SCATTER = 0.5  # of the mean degree; a sparser cluster may be a mere patch of background
SHORT_CURVE = (
    6  # neighbourhoods; the longer a curve is than this, the more gaps chance leaves in it
)
MIN_VALLEY = -0.1  # below this, the borders are denser than the clusters: one cloud was sliced
STRICT_VALLEY = 3.0  # added to the valley's weight, to test such slices once more
CLEAR_CONTRAST = 40  # inner over outer conductance; two clusters with more always beat chance

# The weight of each of its terms, fitted by `scripts/fit_levels.py` with "outer" as the unit.
LEVEL_WEIGHTS = {
    "outer": -1.0,
    "inner": 0.887,
    "valley": 2.0,
    "chance": -1.16,
    "modularity": 1.45,
    "sharpness": 8.72,
    "dimension": 0.813,
    "unevenness": -45.7,
    "count": -1.98,
    "thinness": 0.417,
    "scatter": -3.75,
    "curve": -1.32,
    "length": -0.418,
}
