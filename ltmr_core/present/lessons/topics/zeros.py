"""Proposition 1.1, and the freedom to rotate the primary eigenvectors."""

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.datasets.shapes import arc, disc, draw
from ltmr_core.present.lessons.checks import TOLERANCE, Check, ringed
from ltmr_core.present.lessons.controls import Slider, neighbours_slider
from ltmr_core.present.lessons.lab import Lab, made_up
from ltmr_core.present.lessons.lesson import Chart, Display, Exercise, Lesson, Prediction
from ltmr_core.present.lessons.sketches import (
    components_map,
    eigenvalues,
    ends_of,
    profile,
    value_map,
)
from ltmr_core.wording import count_of


def rotate(vectors: Floats, degrees: float) -> Floats:
    """Turn each column and the next by the same angle, which mixes them all."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turned = vectors.copy()
    for column in range(vectors.shape[1] - 1):
        turned[:, column : column + 2] @= np.array([[cos, -sin], [sin, cos]])
    return turned


def check_flat(n_zeros: int, n_components: int, vectors: Floats, truth: Ints) -> Check:
    """`vectors` has a column for each true cluster."""
    count = vectors.shape[1]
    levels = np.array([np.median(vectors[truth == r], axis=0) for r in range(count)])
    uneven = np.flatnonzero(np.abs(vectors - levels[truth]).max(axis=1) > TOLERANCE)
    holds = n_zeros == count and not len(uneven)
    counts = f"{count_of(n_components, 'component')}, and {count_of(n_zeros, 'zero')}"
    if holds:
        return Check(True, n_zeros, uneven, f"{counts}. Each vector is flat on every cluster.")
    finding = f"The theorem still holds: {counts}. But components are not always clusters, and "
    finding += f"here there are {count} of those. "
    finding += ringed(uneven, "is off its cluster's level", "are off their cluster's level")
    return Check(False, n_zeros, uneven, finding)


def show(lab: Lab, k: int, angle: int) -> Display:
    shapes = [disc(-1.75, 0, 0.6), arc(0, 0, 0.6), disc(1.6, 0, 0.4)]
    drawn = draw(shapes, 150, 0.03, 0, shares=(6, 5, 4))
    subject = (lab.own or made_up("Three shapes", drawn.points, drawn.labels)).with_neighbours(k)
    spectrum, truth = lab.spectrum(subject), subject.truth
    n_components = spectrum.n_components
    # Of more components than eigenvectors computed, each of the rest has its zero too.
    n_zeros = np.count_nonzero(spectrum.values == 0) + max(n_components - len(spectrum.values), 0)
    vectors = rotate(spectrum.vectors[:, : subject.n_clusters], angle)
    check = check_flat(int(n_zeros), n_components, vectors, truth)

    ends = ends_of(lab.graph(subject))
    graph = components_map(subject.places, ends, spectrum.component_of_point, truth)
    values = eigenvalues(spectrum.values[: subject.n_clusters + 5])
    overview = [
        Chart("graph", "The graph", graph, "Coloured by component."),
        Chart("eigenvalues", "The smallest eigenvalues", values, "Those that are 0 are blue."),
    ]
    peak = float(np.linalg.norm(vectors, axis=1).max())
    maps, profiles = [], []
    for place, column in enumerate(range(vectors.shape[1])[-3:]):
        vector, name = vectors[:, column], f"e{column + 1}{', rotated' if angle else ''}"
        maps.append(Chart(f"map-{place}", f"{name}: red +, blue −", value_map(subject, vector)))
        heights = profile(vector, truth, peak=peak, rings=check.culprits)
        profiles.append(Chart(f"values-{place}", f"e{column + 1}, cluster by cluster", heights))
    now = "Here those are the clusters." if check.holds else "Here those are not the true clusters."
    return Display(check, [overview, maps, profiles], subject, now=now)


LESSON = Lesson(
    slug="zeros",
    topic="Eigenvalue 0",
    title="Eigenvalue 0 appears once for each component, so it can count the clusters",
    text="""Put 1 on one component and 0 everywhere else. Every point then equals the average of
its neighbours, so the Laplacian gives 0 times that pattern: it is an eigenvector with eigenvalue 0.
There is one for each component. These **primary** eigenvectors are flat on each component, so
their levels tell the components apart.""",
    gist="A pattern that is flat on each piece, or component, equals its neighbours' average "
    "everywhere, so L turns it into 0.",
    statement="there is one 0 for each cluster, with eigenvectors that are flat on every cluster",
    controls=(
        neighbours_slider(8),
        Slider("angle", "Rotation of the eigenvectors, in degrees", 0, 180, 0, saved_step=30),
    ),
    show=show,
    prediction=Prediction(
        "Blend e1, e2 and e3 by a rotation of 40°. Are the blends still flat, with eigenvalue 0?",
        {"angle": 40},
        "A sum of flat patterns is flat. Any rotation serves: each cluster keeps its own levels.",
    ),
    challenge="Raise k until clusters join, and watch a 0 lift off.",
    breaking={"k": 28},
    exercises=[
        Exercise(
            "What is the smallest k at which eigenvalue 0 appears only once?",
            "16",
            "The three shapes have then become one component.",
        ),
    ],
    formulas=r"""Let $\mathbf 1_C$ be 1 on component $C$ and 0 elsewhere. No link leaves $C$, so

$$
L_{rw} \mathbf 1_C = \mathbf 1_C - D^{-1} S \, \mathbf 1_C = 0 .
$$

These vectors span all the eigenvectors of eigenvalue 0. Scale them to length 1, and make them the
columns of $U_c$. A solver may equally well return

$$
U = U_c R \qquad \text{for any rotation } R .
$$

Two points have the same row in $U$ exactly when they share a component, whatever $R$ is.""",
    source="Proposition 1.1 of the paper",
    view="eigenvectors",
    cover="map-1",
    cover_setting={"angle": 50},
    takes="points or a graph",
)
