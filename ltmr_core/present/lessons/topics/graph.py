"""From points to a graph."""

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints
from ltmr_core.present.lessons.checks import check_pieces, cut_off, misplaced
from ltmr_core.present.lessons.controls import Choice, Slider, neighbours_slider
from ltmr_core.present.lessons.lab import FAINT_LINK, Lab, sample, without_faint_links
from ltmr_core.present.lessons.lesson import Chart, Display, Exercise, Lesson, Prediction
from ltmr_core.present.lessons.sketches import components_map, partition_map
from ltmr_core.present.plots.points import links_to_draw
from ltmr_core.wording import count_of


def kmeans(points: Floats, k: int) -> Ints:
    """The best of 20 runs. SciPy's version, because scikit-learn takes a second to import."""
    from scipy.cluster import vq

    return vq.vq(points, vq.kmeans(points, k, rng=0)[0])[0]


def near_corner(places: Floats) -> Bools:
    """The sixth of the points that lies nearest to the top right, so that single links show."""
    corner = places.min(axis=0) + 0.8 * np.ptp(places, axis=0)
    distances = np.abs(places - corner).max(axis=1)
    return distances <= np.quantile(distances, 1 / 6)


def show(lab: Lab, similarity: str, k: int, sigma: float) -> Display:
    subject = lab.own or sample("rings", 300)
    points, truth, count = subject.dataset.values, subject.truth, subject.n_clusters
    note = "Coloured by piece."
    if similarity == "knn":
        linked = subject = subject.with_neighbours(k)
    else:
        width = float(np.ptp(points, axis=0).max()) * sigma / 100
        subject = subject.using(similarity="gaussian", sigma=float(f"{width:.3g}"))
        linked = without_faint_links(lab, subject)
        note = f"Links weaker than {FAINT_LINK} are left out."
    components = lab.spectrum(linked.using(n_eigenvectors=4)).component_of_point
    check = check_pieces(components, truth)
    if len(cut_off(truth, components)):
        note += " Uncoloured links join true clusters."

    graph = subject.places, links_to_draw(lab.graph(linked)).ends, components, truth
    rival = lab.remember(("raw k-means", subject.dataset.key, count), lambda: kmeans(points, count))
    score = f"Told to find {count}, it misplaces {len(misplaced(rival, truth)):,} points."
    close_up = components_map(*graph, only=near_corner(subject.places))
    beside = [
        Chart("close", "The top right, close up", close_up),
        Chart("kmeans", "k-means on the raw points", partition_map(subject, rival), score),
    ]
    main = Chart("graph", "The graph", components_map(*graph), note)
    now = f"This graph has {count_of(int(check.number), 'piece')}."
    return Display(check, [[main], beside], subject, widths=(5, 3), now=now)


LESSON = Lesson(
    slug="graph",
    topic="Points to a graph",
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
        neighbours_slider(6, similarity="knn"),
        Slider(
            "sigma",
            "Reach σ, in % of the data's width",
            0.5,
            15.0,
            4.0,
            0.25,
            help="A link fades with distance, and is gone at about twice σ.",
            when={"similarity": "gaussian"},
            saved_step=1,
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
    exercises=[
        Exercise(
            "For which numbers of neighbours k are the graph's pieces exactly the three rings?",
            "4 to 11",
            "With fewer a ring breaks, and with more two rings join.",
        ),
    ],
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
    source="Section 2 of the paper",
    view="graph",
    cover="graph",
    takes="points",
)
