"""Lesson 1: from points to a graph."""

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Floats, Ints
from ltmr_core.present.explanations import count_of
from ltmr_core.present.lessons.checks import Check, cut_off, misplaced
from ltmr_core.present.lessons.controls import Choice, Slider, neighbours_slider
from ltmr_core.present.lessons.figures import components_figure, partition_figure
from ltmr_core.present.lessons.lab import Lab, Subject, as_graph, sample
from ltmr_core.present.lessons.lesson import Chart, Display, Lesson, Prediction
from ltmr_core.present.plots.style import MUTED, make_figure

WEAKEST_LINK = 0.01


def check_pieces(components: Ints, truth: Ints) -> Check:
    count, wrong = int(components.max()) + 1, misplaced(components, truth)
    finding = f"{count_of(count, 'piece')} for {truth.max() + 1} true clusters. "
    if len(wrong):
        finding += f"That leaves {count_of(len(wrong), 'point')} in the wrong piece."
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


def close_up(graph: go.Figure, places: Floats) -> go.Figure:
    """A part of the figure, enlarged. The figure itself gets a frame around that part."""
    reach = np.ptp(places, axis=0).max() / 8
    wanted = places.mean(axis=0) + reach * np.array([2.2, 2.2])
    x, y = places[np.linalg.norm(places - wanted, axis=1).argmin()] + reach / 2
    close = make_figure(
        [trace.to_plotly_json() for trace in graph.data], **graph.to_dict()["layout"]
    )
    close.data[-1].marker.size *= 1.7
    close.update_xaxes(range=[x - reach, x + reach], constrain="domain")
    close.update_yaxes(range=[y - reach, y + reach], constrain="domain")
    frame = {"type": "rect", "x0": x - reach, "x1": x + reach, "y0": y - reach, "y1": y + reach}
    for figure in (graph, close):
        figure.update_layout(shapes=[frame | {"line": {"color": MUTED, "width": 1}}])
    return close


def show(lab: Lab, similarity: str, k: int, sigma: float) -> Display:
    subject = lab.own or sample("rings", 300)
    points, truth = subject.dataset.values, subject.truth
    note = "Coloured by piece."
    if similarity == "knn":
        linked = subject = subject.with_neighbours(k)
    else:
        width = float(np.ptp(points, axis=0).max()) * sigma / 100
        subject = subject.using(similarity="gaussian", sigma=float(f"{width:.3g}"))
        linked = gaussian_links(lab, subject)
        note = f"Links weaker than {WEAKEST_LINK} are left out."
    components = lab.spectrum(linked.using(n_eigenvectors=4)).component_of_point
    check = check_pieces(components, truth)
    graph = components_figure(subject.map(), lab.graph(linked), components, truth)
    if len(cut_off(truth, components)):
        note += " Uncoloured links join true clusters."
    close = close_up(graph, subject.places)
    count = subject.n_clusters
    rival = lab.remember(("raw k-means", subject.dataset.key, count), lambda: kmeans(points, count))
    score = f"Told to find {count}, it misplaces {len(misplaced(rival, truth)):,} points."
    cut = partition_figure(subject.map(), rival, truth)
    columns = [
        [Chart("graph", "The graph", graph, note)],
        [
            Chart("close", "Close up: the square", close),
            Chart("kmeans", "k-means on the raw points", cut, score),
        ],
    ]
    now = f"This graph has {count_of(int(check.number), 'piece')}."
    return Display(check, columns, subject, widths=(5, 3), now=now)


LESSON = Lesson(
    slug="graph",
    title="Similarity turns points into a graph whose pieces are the clusters",
    text="""You see shapes, but a computer sees only a list of positions. So link each point to the
points near it. The result is a **graph**, and its separate pieces are called **components**. Links
can follow any shape. The k-means method, which gives each point to the nearest of a few centres,
can only cut straight.""",
    gist="Link each point to those near it: that is a graph. Links can follow any shape, while "
    "k-means only cuts straight.",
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
