"""Lesson 5: points to drag and links to switch. The browser solves, and the core checks."""

from itertools import combinations

import numpy as np
from scipy.spatial.distance import cdist

from ltmr_core.arrays import Floats, Ints
from ltmr_core.features.prepared import Prepared
from ltmr_core.present.lessons.checks import Check, wrong_side
from ltmr_core.present.lessons.controls import Move, Moves, Slider, Switches, never
from ltmr_core.present.lessons.lab import Lab, Subject, as_graph
from ltmr_core.present.lessons.lesson import Chart, Display, Lesson, Prediction
from ltmr_core.present.lessons.sketches import Still, ends_of_pairs, playground
from ltmr_core.present.plots.style import slot_rgb
from ltmr_core.spectrum import Spectrum
from ltmr_core.wording import count_of

LETTERS = tuple("ABCDEFGHIJKLMNOP")
PAIRS = tuple(map("".join, combinations(LETTERS, 2)))
_LEFT = [(-1.5, 1.2), (-0.85, 1.05), (-1.65, 0.5), (-1.05, 0.4), (-1.55, -0.25), (-0.8, -0.2)]
_LEFT += [(-1.4, -1.0), (-0.8, -0.9)]
_RIGHT = [(0.8, 1.1), (1.45, 1.0), (0.8, 0.35), (1.55, 0.3), (0.95, -0.35), (1.65, -0.45)]
_RIGHT += [(0.85, -1.1), (1.5, -1.15)]
HOMES, GROUPS = np.array(_LEFT + _RIGHT), np.repeat([0, 1], 8)
BOUNDS = (-1.9, -1.7, 1.9, 1.7)
SIGMA, WEAKEST_LINK, N_SHOWN = 0.75, 0.1, 6


def similarity_of(places: Floats, added: frozenset[str], removed: frozenset[str]) -> Floats:
    similarity = np.exp(-cdist(places, places, "sqeuclidean") / SIGMA**2) - np.eye(len(places))
    similarity[similarity < WEAKEST_LINK] = 0
    for pairs, weight in ((added, 1), (removed, 0)):
        ends = ends_of_pairs(pairs)
        similarity[ends, ends[:, ::-1]] = weight
    return similarity


def check_parted(spectrum: Spectrum, unmoved: Ints) -> Check:
    """A point that has been dragged may go with either group."""
    wrong = unmoved[wrong_side(spectrum.vectors[unmoved, 1], GROUPS[unmoved])]
    second = float(spectrum.values[1])
    finding = f"The graph has {count_of(spectrum.n_components, 'piece')}, and the second "
    finding += f"eigenvalue is {second:.3f}." if second else "eigenvalue is 0."
    if len(wrong):
        finding += f" On the wrong side, ringed: {', '.join(LETTERS[row] for row in wrong)}."
    return Check(len(wrong) == 0, second, wrong, finding)


def show(
    lab: Lab, vector: int, moved: tuple[Move, ...], added: frozenset[str], removed: frozenset[str]
) -> Display:
    places = HOMES.copy()
    for letter, x, y in moved:
        places[LETTERS.index(letter)] = x, y
    similarity = similarity_of(places, added, removed)
    points = Subject(Prepared.of("Two groups", places, names=np.array(LETTERS)), GROUPS, places)
    subject = as_graph(points, similarity).using(n_eigenvectors=N_SHOWN)
    check = check_parted(lab.spectrum(subject), np.flatnonzero((places == HOMES).all(axis=1)))

    still = Still(places, slot_rgb(GROUPS), np.argwhere(np.triu(similarity)))
    rule = {"sigma": SIGMA, "weakest": WEAKEST_LINK}
    sketch = playground(HOMES, still, check.culprits, bounds=BOUNDS, follows="vector", **rule)
    note = "Drag a point. Click between two points, or on one and then the other, to switch a link."
    return Display(check, [[Chart("points", "The graph", sketch, note)]], subject)


LESSON = Lesson(
    slug="drag",
    title="Pull two clusters into touch, and e2 still finds the gap",
    text="""Here a link is thicker, or stronger, the closer its two points are. Drag a point from
one group towards the other. As soon as a link joins the groups, the second eigenvalue lifts off 0:
it measures how strongly they are tied. While it is small, e2 is nearly flat on each group, and
tells them apart. The arrow keys move a point too, and Enter on two points switches their link.""",
    gist="Closer points have stronger links. The second eigenvalue measures how strongly the two "
    "groups are tied.",
    statement="of the points that you have not moved, e2 tells the left from the right",
    controls=(
        Slider("vector", "Eigenvector", 1, N_SHOWN, 2),
        Moves("moved", LETTERS, BOUNDS),
        Switches("added", "Links added", PAIRS, frozenset(), shown=never),
        Switches("removed", "Links removed", PAIRS, frozenset(), shown=never),
    ),
    show=show,
    prediction=Prediction(
        "Put F halfway across, so that the graph is one piece. Will e2 still part left from right?",
        {"moved": (("F", -0.1, 0.1),)},
        "Its few weak links are still the cheapest place to cut.",
    ),
    challenge="Add links across the gap until another cut is cheaper.",
    breaking={"added": frozenset({"BI", "DK", "FM", "HO"})},
    formulas=rf"""The similarity is Gaussian, with $\sigma = {SIGMA}$ in a frame
{BOUNDS[2] - BOUNDS[0]:g} wide, and links weaker than {WEAKEST_LINK} are left out. A link that you
add has weight 1. Of all the patterns whose average, weighted by degree, is 0, the smoothest gives

$$
\lambda_2 = \min_v \frac{{\sum_{{i<j}} s_{{ij}} (v_i - v_j)^2}}{{\sum_i d_{{ii}} v_i^2}} .
$$

A pattern that is flat on each group pays only for the links between them. The eigenvalues are drawn
on a square-root scale, so that a small one can be told from 0.""",
    section="Section 2",
    view="eigenvectors",
    cover="points",
    cover_setting={"moved": (("F", -0.1, 0.1),)},
)
