"""Lesson 1: from points to a graph."""

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.present.explore.why_q import count_of
from ltmr_core.present.lessons.checks import Check, misplaced, ringed
from ltmr_core.present.lessons.controls import Choice, Slider, neighbours_slider
from ltmr_core.present.lessons.figures import components_figure, partition_figure
from ltmr_core.present.lessons.lab import Lab, Subject, as_graph, sample
from ltmr_core.present.lessons.lesson import Chart, Display, Lesson, Prediction

WEAKEST_LINK = 0.01


def check_pieces(components: Ints, truth: Ints) -> Check:
    count, wrong = int(components.max()) + 1, misplaced(components, truth)
    finding = f"{count_of(count, 'piece')} for {truth.max() + 1} true clusters. "
    finding += ringed(wrong, "is in the wrong piece", "are in the wrong piece")
    return Check(len(wrong) == 0, count, wrong, finding)


def kmeans(points: Floats, k: int) -> Ints:
    """The best of 20 runs. SciPy's version, because scikit-learn takes a second to import."""
    from scipy.cluster import vq

    return vq.vq(points, vq.kmeans(points, k, rng=0)[0])[0]


def gaussian_links(lab: Lab, subject: Subject) -> Subject:
    """The Gaussian similarity is never quite 0, so pieces show only without its faintest links."""
    graph = lab.graph(subject)
    matrix = graph.matrix[graph.node_of_point][:, graph.node_of_point]
    matrix.data[matrix.data < WEAKEST_LINK] = 0
    matrix.eliminate_zeros()
    return as_graph(subject, matrix)


def show(lab: Lab, similarity: str, k: int, sigma: float) -> Display:
    subject = lab.own or sample("rings", 300)
    points, truth = subject.dataset.data, subject.truth
    note = "Each piece has its own colour. Red links join true clusters."
    if similarity == "knn":
        linked = subject = subject.with_neighbours(k)
    else:
        width = float(np.ptp(points, axis=0).max()) * sigma / 100
        subject = subject.using(similarity="gaussian", sigma=float(f"{width:.3g}"))
        linked = gaussian_links(lab, subject)
        note = f"σ = {subject.settings.sigma:g}. Links weaker than {WEAKEST_LINK} are left out."
    components = lab.spectrum(linked.using(n_eigenvectors=4)).component_of_point
    check = check_pieces(components, truth)
    graph = components_figure(subject.map(check.culprits), lab.graph(linked), components, truth)
    count = subject.n_clusters
    rival = lab.remember(("raw k-means", subject.dataset.key, count), lambda: kmeans(points, count))
    score = f"Told to find {count} clusters, it misplaces {len(misplaced(rival, truth)):,} points."
    cut = partition_figure(subject.map(), rival, truth)
    columns = [
        [Chart("graph", "The graph", graph, note)],
        [Chart("kmeans", "For comparison: k-means on the raw points", cut, score)],
    ]
    return Display(check, columns, subject)


LESSON = Lesson(
    slug="graph",
    title="Similarity turns points into a graph whose pieces are the clusters",
    text="""You see three rings, but a computer sees only a list of positions. So link each point
to the points near it. The result is a **graph**, and it falls into separate pieces, called
**components**. Links can follow any shape. The k-means method, which gives each point to the
nearest of a few centres, can only cut straight.""",
    statement="each piece of the graph is one true cluster",
    controls=(
        Choice("similarity", "Link by", {"knn": "Nearest neighbours", "gaussian": "Distance"}),
        neighbours_slider(6, shown=lambda lab, values: values["similarity"] == "knn"),
        Slider(
            "sigma",
            "Reach σ, in % of the data's width",
            0.5,
            15.0,
            4.0,
            0.25,
            help="A link fades with distance, and is gone at about twice σ.",
            shown=lambda lab, values: values["similarity"] == "gaussian",
        ),
    ),
    show=show,
    prediction=Prediction(
        "Link each point to only its 2 nearest neighbours. Will each ring hold together?",
        {"k": 2},
        "Small huddles of points choose only one another, so the rings shatter.",
    ),
    challenge="Add links until two rings join.",
    breaking={"k": 12},
    formulas=r"""The **similarity** $s_{ij}$ says how alike points $x_i$ and $x_j$ are. All of them
together form the matrix $S$, and the graph has a link wherever $s_{ij} > 0$. The k-NN similarity is

$$
s_{ij} = \begin{cases} 1 & \text{if either point is among the other's } k \text{ nearest} \\
0 & \text{otherwise,} \end{cases}
$$

and the Gaussian similarity is

$$
s_{ij} = \exp\left(-\lVert x_i - x_j \rVert^2 / \sigma^2\right).
$$

When the components are exactly the true clusters, the paper speaks of the **ideal case**.""",
    section="Section 2",
    view="graph",
    cover="graph",
    takes="points",
)
