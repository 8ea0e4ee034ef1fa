"""Lesson 10: one link between two clusters, and what it does to the naive method."""

import numpy as np
import plotly.graph_objects as go
from scipy import sparse

from ltmr_core.arrays import Ints
from ltmr_core.datasets.shapes import arc, draw
from ltmr_core.ltm.naive import naive_rounding2
from ltmr_core.present.explanations import count_of
from ltmr_core.present.lessons.checks import Check, misplaced, spilled, worst_spill
from ltmr_core.present.lessons.controls import Choice, Slider
from ltmr_core.present.lessons.figures import eigenvalues_figure, values_figure
from ltmr_core.present.lessons.lab import Lab, Subject, as_graph, made_up
from ltmr_core.present.lessons.lesson import Chart, Display, Lesson, Prediction
from ltmr_core.present.plots.points import cluster_traces, link_trace
from ltmr_core.present.plots.style import INK, match_slots

N_SHOWN = 6
# Lesson 13 has the same bridge and this same control, so that the two agree.
EIGENVECTORS = Choice("K", "Eigenvectors computed, K", {"40": "40, as in the paper", "12": "12"})


def bridged(lab: Lab, weight: float) -> tuple[Subject, Ints]:
    """Two arcs whose nearest points are linked with this weight, and those two points."""
    drawn = draw([arc(-1.2, 0, 1, 0, 200), arc(1.2, 0, 0.8, 180, 380)], 100, 0.02, 0, shares=(3, 2))
    subject = made_up("Two arcs and a bridge", drawn.points, drawn.labels).with_neighbours(4)
    gaps = np.linalg.norm(drawn.points[:, None] - drawn.points, axis=2)
    gaps[drawn.labels[:, None] == drawn.labels] = np.inf
    ends = np.array(np.unravel_index(gaps.argmin(), gaps.shape))
    matrix = lab.graph(subject).affinity_matrix().toarray()
    matrix[ends, ends[::-1]] = weight
    return as_graph(subject, sparse.csr_array(matrix)), ends


def check_naive(labels: Ints, truth: Ints) -> Check:
    wrong, count = misplaced(labels, truth), int(labels.max()) + 1
    finding = f"It finds {count_of(count, 'cluster')}, and there are {truth.max() + 1}. "
    if len(wrong):
        finding += f"That misplaces {len(wrong)} of the {len(truth)} points."
    return Check(len(wrong) == 0, count, wrong, finding)


def show(lab: Lab, weight: float, K: str) -> Display:
    subject, ends = bridged(lab, weight)
    subject = subject.using(method="naive2", n_eigenvectors=int(K))
    spectrum, bits, truth = lab.spectrum(subject), lab.bits(subject), subject.truth
    labels = naive_rounding2(bits).chosen.labels
    check = check_naive(labels, truth)

    def result(found: Ints) -> go.Figure:
        view = subject.map()
        bridge = link_trace(view, ends[None], INK, 1 + 6 * weight**0.5)
        marks = cluster_traces(view, found, slots=match_slots(found, truth))
        return view.figure([bridge | {"opacity": int(weight > 0)}, *marks])

    model = lab.analysis(subject.using(method="paper")).clustering
    second, third = spectrum.values[1:3]
    gap = (
        f"The third is {third / second:,.1f} times the second." if weight else "Two are exactly 0."
    )
    values = eigenvalues_figure(spectrum.values[:N_SHOWN])
    worst = worst_spill(bits.matrix, truth, 4)
    leaked = spilled(bits.matrix[:, worst], truth)
    column = worst // 2 if len(leaked) else 2
    vector = values_figure(spectrum.vectors[:, column], truth, delta=bits.delta, ringed=leaked)
    leak = f"Marks that leak into the other arc: {len(leaked)}."
    coming = f"Coming up, LTM-Rounding: {count_of(model.n_clusters, 'cluster')}"
    columns = [
        [
            Chart("result", f"The naive method: {labels.max() + 1} clusters", result(labels)),
            Chart("leak", f"The vibration e{column + 1}, arc by arc", vector, leak),
        ],
        [
            Chart("model", coming, result(model.labels)),
            Chart("eigenvalues", "The smallest eigenvalues", values, gap),
        ],
    ]
    if not weight:
        now = "At weight 0 there is no bridge yet."
    elif len(leaked):
        now = "Here marks have leaked, so the method does not know where to stop."
    else:
        now = "Here the leaks are still too faint to pass δ."
    return Display(check, columns, subject, now=now)


LESSON = Lesson(
    slug="bridge",
    title="The naive method is exact until one weak bridge breaks it",
    text="""Real clusters touch. So join these two arcs by a single link, where all the others have
weight 1. Any such bridge lifts the second eigenvalue off 0, and starts to close the **eigengap**
after it. Vibrations leak across it, and a single leaked mark is enough to fail the containment
test.""",
    gist="Join the arcs by one weak link. Vibrations leak across it, and one leaked mark makes the "
    "right answer fail its test.",
    statement="the naive method finds the true clusters",
    controls=(Slider("weight", "Weight of the bridge", 0.0, 1.0, 0.0, 0.01), EIGENVECTORS),
    show=show,
    prediction=Prediction(
        "Add a bridge a tenth as strong as any other link. Will the method still find two arcs?",
        {"weight": 0.1},
        "The right answer fails the test because of the leaks, and every later overlay is worse.",
    ),
    challenge="Find the weakest bridge that breaks it.",
    breaking={"weight": 0.03},
    formulas=r"""Let $\operatorname{vol} A$ be the sum of the degrees in cluster $A$. A bridge
of small weight $w$ between $A$ and $B$ lifts the second eigenvalue to at most

$$
w \left( \frac{1}{\operatorname{vol} A} + \frac{1}{\operatorname{vol} B} \right).
$$

The graph is no longer the ideal case, so Propositions 1 to 3 hold only roughly. A secondary
eigenvector leaks most when the other cluster has an eigenvalue close to its own. The containment
test asks for exactness, and so the paper turns to models that allow for errors. In those, the later
eigenvectors vote, so what they survive depends on $K$: try a weight of 0.2 with each.""",
    section="Section 4, first paragraph",
    cover="result",
    cover_setting={"weight": 0.5},
)
