"""The Laplacian of a graph that is edited by hand. The browser solves it: see web/solved.js."""

from itertools import combinations

import numpy as np
from scipy.spatial.distance import cdist

from ltmr_core.present.lessons.controls import Choice, Move, Moves, Slider, Switches
from ltmr_core.present.lessons.lab import Lab, lettered, linking
from ltmr_core.present.lessons.lesson import Display, Exercise, Lesson, Prediction, solved

# Eight points, with edges of weight 1
PLACES = np.array([(x, y) for y in (3.3, 2.2, 1.1, 0) for x in (0, 1.6)])
EDGES = ("AB", "AC", "BC", "BD", "CD", "CE", "DE", "DF", "EF", "EG", "FG", "FH", "GH")
START = frozenset(EDGES) - {"CE", "DF"}

# Sixteen, under the Gaussian similarity
LETTERS = tuple("ABCDEFGHIJKLMNOP")
PAIRS = tuple(map("".join, combinations(LETTERS, 2)))
_X = [-1.5, -0.85, -1.65, -1.05, -1.55, -0.8, -1.4, -0.8]
_Y = [1.2, 1.05, 0.5, 0.4, -0.25, -0.2, -1, -0.9]
_X += [0.8, 1.45, 0.8, 1.55, 0.95, 1.65, 0.85, 1.5]
_Y += [1.1, 1, 0.35, 0.3, -0.35, -0.45, -1.1, -1.15]
HOMES = np.c_[_X, _Y]
BOUNDS, SIGMA, WEAKEST_LINK = (-1.9, -1.7, 1.9, 1.7), 0.75, 0.1

Pairs = frozenset[str]


def show(
    lab: Lab,
    graph: str,
    edges: Pairs,
    vector: int,
    moved: tuple[Move, ...],
    added: Pairs,
    removed: Pairs,
) -> Display:
    if graph == "numbers":
        subject = lettered("Eight nodes", PLACES, linking(edges, 8), np.repeat([0, 1], 4))
        return solved("matrices", subject, places=PLACES.tolist(), pairs=EDGES)
    places = HOMES.copy()
    for letter, x, y in moved:
        places[LETTERS.index(letter)] = x, y
    similarity = np.exp(-cdist(places, places, "sqeuclidean") / SIGMA**2) - np.eye(16)
    similarity[similarity < WEAKEST_LINK] = 0
    similarity = np.maximum(similarity, linking(added, 16)) * (1 - linking(removed, 16))
    subject = lettered("Two groups", places, similarity, np.repeat([0, 1], 8))
    rule = {"sigma": SIGMA, "weakest": WEAKEST_LINK}
    return solved("playground", subject, places=HOMES.tolist(), bounds=BOUNDS, **rule)


LESSON = Lesson(
    slug="laplacian",
    topic="The Laplacian",
    title="The Laplacian's second eigenvector parts two loosely linked groups",
    text="""Put a number on each point. Multiplying by the **Laplacian** matrix L replaces each
number by itself minus its neighbours' average. A pattern that L only rescales is an
**eigenvector**, and the factor is its **eigenvalue**. The smaller that is, the smoother the
pattern. The second smoothest, e2, is the **Fiedler vector**.""",
    gist="L subtracts the neighbours' average from each number. An eigenvector is a pattern "
    "that it only rescales, by its eigenvalue.",
    statement="the sign of e2 tells the two groups apart",
    controls=(
        Choice("graph", "Graph", {"numbers": "8 points, in numbers", "points": "16 to drag"}),
        Switches("edges", EDGES, START),
        Slider("vector", "Eigenvector", 1, 8, 2, is_local=True),
        Moves("moved", LETTERS, BOUNDS),
        Switches("added", PAIRS),
        Switches("removed", PAIRS),
    ),
    show=show,
    prediction=Prediction(
        "Add both missing edges, CE and DF. Will e2 still part the top four from the rest?",
        {"edges": frozenset(EDGES)},
        "The middle is still the best place for an even cut, but the eigenvalue has grown.",
    ),
    challenge="Switch links, or drag points, until e2 cuts somewhere else.",
    breaking={"edges": frozenset(EDGES) - {"AC", "BC", "CD"}},
    exercises=[
        Exercise(
            "What do the eight eigenvalues add up to? Does switching an edge on change the sum?",
            "8, with or without it",
            "The sum is the trace of L, whose diagonal is 1 at every linked point.",
        ),
        Exercise(
            "Of the sixteen points, drag H to the middle of the bottom edge, and remove any link "
            "that it still has. How many eigenvalues are 0?",
            "3",
            "A point with no link is a component of its own.",
        ),
    ],
    formulas=r"""$D$ is diagonal, and holds each point's **degree** $d_{ii} = \sum_j s_{ij}$. The
random-walk Laplacian, and what it does to a vector $v$, are

$$
L_{rw} = I - D^{-1} S, \qquad (L_{rw} v)_i = v_i - \frac{1}{d_{ii}} \sum_j s_{ij} v_j .
$$

An eigenvector $e$ with eigenvalue $\lambda$ satisfies $L_{rw} e = \lambda e$: try it with one row
of $L$ and one column of the table. The eigenvalue measures how much $e$ changes along edges:

$$
\lambda = \frac{\sum_{i<j} s_{ij} (e_i - e_j)^2}{\sum_i d_{ii} e_i^2} .
$$

A point with no edge has degree 0. It counts as a component of its own, with a row of zeros.
Among the sixteen points the similarity is Gaussian, with $\sigma = 0.75$ in a frame 3.8 wide. Links
weaker than 0.1 are left out, and one that you add has weight 1.""",
    source="von Luxburg, Section 3",
    view="eigenvectors",
    cover="graph",
    cover_setting={"graph": "points", "moved": (("F", -0.1, 0.1),)},
)
