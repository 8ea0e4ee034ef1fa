"""Lesson 3: the Laplacian of eight nodes, in numbers."""

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.features.prepared import Prepared
from ltmr_core.present.lessons.checks import TOLERANCE, Check, wrong_side
from ltmr_core.present.lessons.controls import Slider, Switches
from ltmr_core.present.lessons.lab import Lab, Subject, as_graph
from ltmr_core.present.lessons.lesson import Chart, Display, Lesson, Prediction
from ltmr_core.present.lessons.sketches import NOBODY, ends_of_pairs, switchboard
from ltmr_core.present.lessons.tables import brief, matrix_figure

NODES = list("ABCDEFGH")
PLACES = np.array(
    [(0, 3.3), (1.6, 3.3), (0, 2.2), (1.6, 2.2), (0, 1.1), (1.6, 1.1), (0, 0), (1.6, 0)]
)
GROUPS = np.repeat([0, 1], 4)
EDGES = ("AB", "AC", "BC", "BD", "CD", "CE", "DE", "DF", "EF", "EG", "FG", "FH", "GH")
START = frozenset(EDGES) - {"CE", "DF"}


def laplacian_of(similarity: Floats) -> Floats:
    """I − D⁻¹S. A node with no edge has no neighbours to differ from, so its row is 0."""
    degrees = similarity.sum(axis=1)
    return np.diag(np.sign(degrees)) - similarity / np.where(degrees, degrees, 1)[:, None]


def check_split(vector: Floats, groups: Ints) -> Check:
    red, wrong = vector > TOLERANCE, wrong_side(vector, groups)
    finding = f"It is above 0 at {', '.join(np.array(NODES)[red])}."
    if len(wrong):
        names = ", ".join(NODES[node] for node in wrong)
        finding += f" That puts {len(wrong)} of the 8 on the wrong side: {names}."
    return Check(len(wrong) == 0, len(wrong), wrong, finding)


def show(lab: Lab, edges: frozenset[str], vector: int) -> Display:
    similarity, ends = np.zeros((8, 8)), ends_of_pairs(edges)
    similarity[ends, ends[:, ::-1]] = 1
    nodes = Subject(Prepared.of("Eight nodes", PLACES, names=np.array(NODES)), GROUPS, PLACES)
    subject = as_graph(nodes, similarity).using(n_eigenvectors=8)
    spectrum = lab.spectrum(subject)
    check = check_split(spectrum.vectors[:, 1], GROUPS)

    shown, rings = spectrum.vectors[:, vector - 1], check.culprits if vector == 2 else NOBODY
    graph = switchboard(PLACES, EDGES, shown, [brief(entry) for entry in shown], rings)
    title = f"e{vector}, with eigenvalue {spectrum.values[vector - 1]:.2f}"
    heads = [f"e{j}<br>{brief(value)}" for j, value in enumerate(spectrum.values, 1)]
    table = matrix_figure(spectrum.vectors, NODES, heads, boxed=vector - 1)
    s, d, laplacian = (
        matrix_figure(matrix, NODES, NODES)
        for matrix in (similarity, np.diag(similarity.sum(axis=1)), laplacian_of(similarity))
    )
    columns = [
        [Chart("graph", title, graph, "Click between two points.")],
        [Chart("s", "S: who is linked", s), Chart("l", "L = I − D⁻¹S: the Laplacian", laplacian)],
        [
            Chart("d", "D: how many links", d),
            Chart("vectors", "Eigenvalues over eigenvectors", table, sets="vector"),
        ],
    ]
    now = "In this graph e1 is flat, and e2 changes sign where few edges hold it back."
    if spectrum.n_components > 1:
        now = (
            f"This graph has {spectrum.n_components} pieces, so e1 and e2 are each flat on one "
            "piece and 0 elsewhere, with eigenvalue 0."
        )
    return Display(check, columns, subject, widths=(0.85, 1, 1), now=now)


LESSON = Lesson(
    slug="laplacian",
    title="The Laplacian's second eigenvector parts two loosely linked groups",
    text="""Here are eight points, with links, or **edges**, that you can switch. Put a number on
each point. Multiplying by the **Laplacian** matrix L replaces each number by itself minus its
neighbours' average. A pattern that L only rescales is an **eigenvector**, and the factor is its
**eigenvalue**. The smaller that is, the smoother the pattern.""",
    gist="L subtracts the neighbours' average from each number. An eigenvector is a pattern "
    "that it only rescales, by its eigenvalue.",
    statement="e2 tells A, B, C, D from E, F, G, H",
    controls=(
        Switches("edges", "Edges", EDGES, START),
        Slider("vector", "Eigenvector", 1, 8, 2),
    ),
    show=show,
    prediction=Prediction(
        "Add both missing edges, CE and DF. Will e2 still part the top four from the rest?",
        {"edges": frozenset(EDGES)},
        "The middle is still the best place for an even cut, but the eigenvalue has grown.",
    ),
    challenge="Switch edges until e2 cuts somewhere else.",
    breaking={"edges": frozenset(EDGES) - {"AC", "BC", "CD"}},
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

A point with no edge has degree 0. It counts as a component of its own, with a row of zeros.""",
    section="Section 2",
    view="eigenvectors",
    cover="graph",
)
