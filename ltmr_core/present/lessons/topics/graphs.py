"""The four usual similarity graphs, on clusters of unlike density."""

from scipy.spatial import KDTree

from ltmr_core.arrays import Ints
from ltmr_core.datasets.shapes import arc, disc, draw
from ltmr_core.present.lessons.checks import check_pieces, misplaced
from ltmr_core.present.lessons.controls import Choice, Slider
from ltmr_core.present.lessons.lab import FAINT_LINK, Lab, Subject, made_up, without_faint_links
from ltmr_core.present.lessons.lesson import Chart, Display, Exercise, Lesson, Prediction
from ltmr_core.present.lessons.sketches import PERCENT, Series, components_map, ends_of, plot
from ltmr_core.present.plots.style import ACCENT, MUTED, POSITIVE
from ltmr_core.wording import count_of

MOST_K = 20
NAMES = {"mutual": "Mutual", "knn": "k-NN", "epsilon": "ε", "gaussian": "Gaussian"}
COLOURS = {"mutual": ACCENT, "knn": "#8f62d6", "epsilon": POSITIVE, "gaussian": MUTED}
RULES = {
    "epsilon": "All pairs within ε = {reach}.",
    "gaussian": f"σ = {{reach}}, without links under {FAINT_LINK}.",
    "knn": "Either is among the other's {k} nearest.",
    "mutual": "Each is among the other's {k} nearest.",
}


def with_graph(similarity: str, k: int) -> Subject:
    """One slider sets all four graphs: ε and σ are the mean distance to the k-th neighbour."""
    shapes = [arc(-1.3, 0, 0.8, 0, 180), arc(-0.5, 0.35, 0.8, 180, 360), disc(1.55, 0.15, 1)]
    drawn = draw(shapes, 150, 0.035, 1, shares=(2, 2, 1))
    reach = round(float(KDTree(drawn.points).query(drawn.points, [k + 1])[0].mean()), 3)
    subject = made_up("Unlike densities", drawn.points, drawn.labels)
    return subject.using(similarity=similarity, n_neighbors=k, epsilon=reach, sigma=reach)


def pieces(lab: Lab, subject: Subject) -> tuple[Ints, Ints]:
    """The ends of the links, and each point's component."""
    if subject.settings.similarity == "gaussian":
        subject = without_faint_links(lab, subject)
    subject = subject.using(n_eigenvectors=4)
    return ends_of(lab.graph(subject)), lab.spectrum(subject).component_of_point


def show(lab: Lab, similarity: str, k: int) -> Display:
    subject, ks = with_graph(similarity, k), range(1, MOST_K + 1)
    graphs = lab.remember(
        "four graphs",
        lambda: {name: [pieces(lab, with_graph(name, at)) for at in ks] for name in NAMES},
    )
    truth, maps, curves = subject.truth, [], []
    for name, rule in RULES.items():
        ends, components = graphs[name][k - 1]
        title = f"{'▸ ' * (name == similarity)}{NAMES[name]} graph: "
        title += count_of(int(components.max()) + 1, "piece")
        drawn = components_map(subject.places, ends, components, truth)
        maps.append(Chart(name, title, drawn, rule.format(k=k, reach=subject.settings.sigma)))
        wrong = [len(misplaced(each, truth)) / len(truth) for _, each in graphs[name]]
        style = "line" if name == similarity else "dashed"
        curves.append(Series(ks, wrong, COLOURS[name], style, NAMES[name]))
    errors = plot(curves, levels=PERCENT, axis="Neighbours k", follows="k")
    below = [Chart("errors", "Points in the wrong piece: drag along the curves", errors, share=0.5)]
    check = check_pieces(graphs[similarity][k - 1][1], truth)
    return Display(check, [maps[::2], maps[1::2]], subject, below=below)


LESSON = Lesson(
    slug="graphs",
    topic="Graphs",
    title="Where densities differ, mutual neighbours keep the clusters apart",
    text="""Two crowded moons lie beside a sparse cloud. The **ε-graph** and the **Gaussian** graph
use one distance everywhere, which is too short for the cloud or too long for the moons. The
**k-NN** graph adapts, but a lonely point reaches into the crowd for its neighbours. The crowd does
not choose it back, and so the **mutual** k-NN graph drops that link.""",
    gist="One distance cannot suit both crowded and sparse clusters. Neighbours adapt, and mutual "
    "ones do not reach into the crowd.",
    statement="each piece of the chosen graph is one true cluster",
    controls=(
        Choice("similarity", "Check the graph", NAMES),
        Slider("k", "Neighbours k", 1, MOST_K, 7, help="It also sets the distances ε and σ."),
    ),
    show=show,
    prediction=Prediction(
        "Raise k until ε holds most of the sparse cloud together. Will the moons stay apart?",
        {"similarity": "epsilon", "k": 14},
        "The gaps within the cloud are wider than the gap between the moons, so no ε can work.",
    ),
    challenge="Find where even mutual neighbours join two clusters.",
    breaking={"k": 17},
    exercises=[
        Exercise(
            "For which k is the mutual graph right? And the plain k-NN graph?",
            "6 to 16, and only 4",
            "A mutual graph has fewer links, so it needs a larger k, but then lasts far longer.",
        ),
    ],
    formulas=r"""With $d_{ij}$ the distance between two points, and $N_k(i)$ the $k$ nearest to
point $i$, the similarity $s_{ij}$ is

$$
\begin{array}{ll}
\varepsilon\text{-graph} & 1 \text{ if } d_{ij} \le \varepsilon \\
\text{k-NN} & 1 \text{ if } j \in N_k(i) \text{ or } i \in N_k(j) \\
\text{mutual} & 1 \text{ if } j \in N_k(i) \text{ and } i \in N_k(j) \\
\text{Gaussian} & \exp(-d_{ij}^2 / \sigma^2)
\end{array}
$$

and otherwise 0. Counting pieces is a hard test. Eigenvectors forgive a few links between clusters,
but cannot mend a cluster that has fallen apart, so the plain k-NN graph is the usual first try.""",
    source="von Luxburg, Sections 2.2 and 8.1",
    view="graph",
    cover="knn",
)
