"""Cuts and their relaxation. The browser follows the reader's pen: see web/solved.js."""

from string import ascii_uppercase

import numpy as np

from ltmr_core.present.lessons.controls import Choice, Switches
from ltmr_core.present.lessons.lab import Lab, Subject, lettered, linking
from ltmr_core.present.lessons.lesson import Display, Exercise, Lesson, Prediction, solved

LETTERS = tuple(ascii_uppercase[:20])
LAPLACIANS = {"ncut": "random-walk", "ratio": "unnormalized"}  # whose e2 relaxes each cost


def two_groups() -> Subject:
    """Three links join the groups, and A hangs by one."""
    x = [0, 1.1, 1.5, 1.6, 2.3, 2.7, 2.8, 3.5, 3.9, 4]
    y = [2.9, 2.1, 3.3, 0.9, 2.2, 3.4, 0.6, 1.8, 3, 0.6]
    x += [5.3, 5.4, 5.7, 6.3, 6.6, 6.9, 7.4, 7.8, 8, 8.7]
    y += [1.9, 3.2, 0.6, 2.5, 1.4, 3.5, 0.4, 2.6, 1.4, 2]
    left = "AB BC BD BE CE CF DE DG EF EG EH FH FI GH GJ HI HJ"
    right = "KL KM KN KO LN LP MO MQ NO NP NR OQ OR OS PR QS RS RT ST"
    links = linking(f"{left} IL HK JM {right}".split(), 20)
    return lettered("Two groups", np.c_[x, y], links, np.repeat([0, 1], 10))


def cockroach() -> Subject:
    """Guattery and Miller's ladder, whose left half has lost its rungs."""
    links = np.eye(20, k=2) + np.diag([row >= 10 and row % 2 == 0 for row in range(19)], k=1)
    column, row = np.divmod(np.arange(20), 2)
    places = np.c_[column, (0.5 - row) * (1.2 + 0.09 * np.maximum(5 - column, 0) ** 2)]
    return lettered("The cockroach", places, links + links.T, np.repeat([0, 1], 10))


def show(lab: Lab, graph: str, cost: str, side: frozenset[str]) -> Display:
    subject = cockroach() if graph == "cockroach" else two_groups()
    subject = subject.using(laplacian=LAPLACIANS[cost], method="paper", n_clusters=2)
    spectrum = lab.spectrum(subject)
    return solved(
        "cuts",
        subject,
        places=subject.places.tolist(),
        similarity=subject.dataset.values.tolist(),
        vector=spectrum.vectors[:, 1].tolist(),
        value=float(spectrum.values[1]),
    )


LESSON = Lesson(
    slug="cuts",
    topic="Cuts",
    title="The second eigenvector finds a cheap, even cut, but not always the best",
    text="""Draw a line across the graph. **MinCut** counts the links that you cut, and is happiest
snipping off one point. **RatioCut** divides by each side's points, and **Ncut** by its degrees, so
both favour even cuts. Trying all cuts soon takes too long. But allow any number on each point, in
place of a side, and the best pattern is e2. That is a **relaxation**.""",
    gist="RatioCut and Ncut favour few links and even sides. Relax the two sides to any numbers, "
    "and the best pattern is e2.",
    statement="your cut is no cheaper than that of e2",
    controls=(
        Choice("graph", "Graph", {"groups": "Two groups", "cockroach": "The cockroach"}),
        Choice("cost", "Compete on", {"ncut": "Ncut", "ratio": "RatioCut"}),
        Switches("side", LETTERS, frozenset("A")),
    ),
    show=show,
    prediction=Prediction(
        "The cockroach has a body and two feelers. Will e2 do as well as cutting both feelers off?",
        {"graph": "cockroach", "side": frozenset(LETTERS[:10])},
        "It slices the body lengthwise: numbers can fade gently along a feeler, but sides cannot.",
    ),
    challenge="Beat e2. On one of the graphs, you can.",
    breaking={"graph": "cockroach", "side": frozenset(LETTERS[:10])},
    exercises=[
        Exercise(
            "What is the lowest Ncut of the two groups?",
            "0.154",
            "It is that of e2. None of the 524,287 cuts is cheaper.",
        ),
        Exercise(
            "What is the lowest RatioCut of the cockroach? It is not that of the upright cut.",
            "0.267",
            "Cut off one feeler: 1 × (1/5 + 1/15). The cut of e2 costs 1.",
        ),
    ],
    formulas=r"""Let $\text{cut}$ be the weight of the links between sides $A$ and $B$, and
$\text{vol}\,A$ the sum of the degrees in $A$. MinCut minimises $\text{cut}$ itself, and

$$
\text{RatioCut} = \frac{\text{cut}}{|A|} + \frac{\text{cut}}{|B|}, \qquad
\text{Ncut} = \frac{\text{cut}}{\text{vol}\,A} + \frac{\text{cut}}{\text{vol}\,B} .
$$

Put $f_i = 1 / \text{vol}\,A$ on $A$, and $-1 / \text{vol}\,B$ on $B$. Then $\sum_i d_{ii} f_i = 0$,
and

$$
\text{Ncut} = \frac{\sum_{i<j} s_{ij} (f_i - f_j)^2}{\sum_i d_{ii} f_i^2} \ge \lambda_2 .
$$

Among all $f$ with that sum 0, e2 of $I - D^{-1} S$ gives the least, $\lambda_2$. With sizes in
place of volumes, the same steps lead from RatioCut to $D - S$. Nothing promises that rounding e2 to
two sides is nearly as good: in a cockroach of $4m$ points it cuts $m$ links where 2 would do
(Guattery and Miller, 1998). Some authors halve all three costs.""",
    source="von Luxburg, Section 5",
    view="eigenvectors",
    cover="graph",
    cover_setting={"graph": "cockroach"},
)
