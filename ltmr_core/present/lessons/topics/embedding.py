"""The rows of the eigenvectors as new coordinates."""

import numpy as np
from scipy.spatial.distance import cdist

from ltmr_core.arrays import Floats, Ints, sum_by_group
from ltmr_core.present.lessons.checks import TOLERANCE, Check, not_ideal, ringed
from ltmr_core.present.lessons.controls import Slider, neighbours_slider
from ltmr_core.present.lessons.lab import Lab, sample
from ltmr_core.present.lessons.lesson import Chart, Display, Exercise, Lesson, Prediction
from ltmr_core.present.lessons.sketches import Links, ends_of, film, value_map
from ltmr_core.present.plots.style import MUTED, slot_rgb


def check_spots(rows: Floats, truth: Ints) -> Check:
    centres = sum_by_group(rows, truth, truth.max() + 1) / np.bincount(truth)[:, None]
    distances = cdist(rows, centres)
    wrong = np.flatnonzero(distances.argmin(axis=1) != truth)
    finding = f"In the first {rows.shape[1]} eigenvectors, "
    if distances[np.arange(len(rows)), truth].max() < TOLERANCE:
        finding += "all the points of a cluster lie on exactly the same spot. "
    else:
        finding += "the clusters are not single spots. "
    finding += ringed(wrong, "is nearer to another's centre", "are nearer to another's centre")
    return Check(len(wrong) == 0, len(wrong), wrong, finding)


def in_unit_box(places: Floats) -> Floats:
    middle = (places.min(axis=0) + places.max(axis=0)) / 2
    return (places - middle) / (np.ptp(places, axis=0).max() or 1)


def show(lab: Lab, flight: int, k: int) -> Display:
    subject = (lab.own or sample("rings", 300)).with_neighbours(k)
    spectrum, truth = lab.spectrum(subject), subject.truth
    check = check_spots(spectrum.vectors[:, : subject.n_clusters], truth)

    # In a graph of one piece e1 is flat, so the picture leaves it out.
    first = int(subject.n_clusters > 2)
    columns, names = [first, first + 1], [f"e{first + 1}", f"e{first + 2}"]
    landing = f"Each point at its values of {names[0]} and {names[1]}"
    flying = film(
        [in_unit_box(subject.places), in_unit_box(spectrum.vectors[:, columns])],
        [slot_rgb(truth)],
        sizes=[np.full(len(truth), size) for size in (0.9, 1.1, 1.5)],
        links=[Links(ends_of(lab.graph(subject)), f"{MUTED}60")],
        rings=[check.culprits],
        titles=["Each point at its own place", *["On the way"] * 24, landing],
        axes=names,
        follows="flight",
        seconds=3,
    )
    sources = [
        Chart(way, f"{name} gives the new {way}", value_map(subject, vector))
        for way, name, vector in zip("xy", names, spectrum.vectors.T[columns], strict=True)
    ]
    note = "Coloured by true cluster."
    note += f" Only two of the {subject.n_clusters} coordinates fit." * (subject.n_clusters > 3)
    if not_ideal(spectrum.component_of_point, truth):
        now = "Here the graph's pieces are not the clusters, so the spots blur or break up."
    else:
        now = "Here each cluster is one piece of the graph, so it lands on a single spot."
    main = Chart("flight", "The flight", flying, note)
    return Display(check, [[main], sources], subject, widths=(2, 1), now=now)


LESSON = Lesson(
    slug="embedding",
    topic="The embedding",
    title="In eigenvector coordinates, clusters collapse to spots",
    text="""Each eigenvector gives every point a number. Use those numbers as new coordinates, and
let the points fly there: this is the **spectral embedding**. Where the eigenvectors are flat on a
cluster, all its points get the same coordinates, whatever its shape. Even k-means can part spots.
What remains is **rounding**: how many eigenvectors, and how many spots?""",
    gist="Each eigenvector gives every point a number. Use two of them as the point's new x and y.",
    statement="every point lands nearest to the centre of its own cluster",
    controls=(Slider("flight", "Flight, in %", 0, 100, 0, is_local=True), neighbours_slider(6)),
    show=show,
    prediction=Prediction(
        "The rings share one centre, so no straight line parts them. Will they land apart?",
        {"flight": 100},
        "Eigenvectors follow the links, and know nothing else of where the points lie.",
    ),
    challenge="Add links until the spots smear into one another.",
    breaking={"flight": 100, "k": 20},
    exercises=[
        Exercise(
            "What is the largest k at which each ring lands on exactly one spot?",
            "11",
            "It is the last k at which the graph's pieces are the rings.",
        ),
    ],
    formulas=r"""Make the first $k$ eigenvectors the columns of a matrix $U$. Point $i$ moves to row
$i$ of it:

$$
x_i \;\mapsto\; y_i = (e_{1i}, e_{2i}, \dots, e_{ki}) .
$$

The textbook method is told $k$, the number of clusters, and runs k-means on the $y_i$. The check
uses all $k$ coordinates, and the picture two of them. The second course finds $k$ as well.""",
    source="von Luxburg, Section 4",
    view="eigenvectors",
    cover="flight",
    cover_setting={"k": 13},
    takes="points or a graph",
)
