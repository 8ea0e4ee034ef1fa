"""Proposition 1.2, and why it needs distinct eigenvalues."""

from dataclasses import replace

import numpy as np

from ltmr_core.arrays import Floats, Ints
from ltmr_core.present.lessons.checks import TOLERANCE, Check, not_ideal, ringed
from ltmr_core.present.lessons.controls import Slider
from ltmr_core.present.lessons.lab import Lab, Subject, made_up
from ltmr_core.present.lessons.lesson import Chart, Display, Exercise, Lesson, Prediction
from ltmr_core.present.lessons.sketches import Links, eigenvalues, ends_of, film, profile
from ltmr_core.present.plots.style import colour_of, diverging_rgb
from ltmr_core.spectrum import Spectrum

UPPER, N_MODES = 80, 10
SAME_PITCH = 1e-12


def two_strings(lower: int) -> Subject:
    """The lower string is a copy of the first `lower` points of the upper one."""
    string = np.c_[np.linspace(0, 4, UPPER), np.zeros(UPPER)]
    string += np.random.default_rng(0).normal(0, 0.008, string.shape)
    points = np.vstack([string, string[:lower] - (0, 0.9)])
    return made_up("Two strings", points, np.repeat([0, 1], [UPPER, lower])).with_neighbours(6)


def blended(spectrum: Spectrum, column: int) -> tuple[Floats, Ints]:
    """An even blend of all the eigenvectors that share this one's eigenvalue, and their columns."""
    equal = np.flatnonzero(np.abs(spectrum.values - spectrum.values[column]) < SAME_PITCH)
    signs = np.where(equal < column, -1, 1)
    return spectrum.vectors[:, equal] @ signs / np.sqrt(len(equal)), equal


def home_of(vector: Floats, truth: Ints) -> int:
    return int(np.bincount(truth, vector**2).argmax())


def check_inside(vector: Floats, truth: Ints) -> Check:
    """The share is of the sum of squares, which is 1."""
    away = (np.abs(vector) > TOLERANCE) & (truth != home_of(vector, truth))
    share, culprits = float((vector[away] ** 2).sum()), np.flatnonzero(away)
    finding = f"{100 * share:.3g}% of the vibration lies outside its main cluster. "
    finding += ringed(culprits, "moves too", "move too")
    return Check(not away.any(), share, culprits, finding)


def show(lab: Lab, mode: int, lower: int) -> Display:
    subject = lab.own or two_strings(lower)
    spectrum, truth = lab.spectrum(subject).leading(subject.n_clusters + N_MODES), subject.truth
    column = min(subject.n_clusters + mode, spectrum.n_eigenvectors) - 1
    vector, equal = blended(spectrum, column)
    check = check_inside(vector, truth)

    title = f"e{column + 1}, with eigenvalue {spectrum.values[column]:.3g}"
    removed, now = not_ideal(spectrum.component_of_point, truth), ""
    if removed:
        now = "Here the graph's pieces are not the clusters, and vibrations keep to pieces."
    elif len(equal) > 1:
        title = f"A blend of e{equal[0] + 1} and e{equal[1] + 1}, which share an eigenvalue"
        removed = "the eigenvalues above 0 are not all different"
        now = "But here two pitches are equal, so both at once is a vibration too."

    swing = np.outer(vector / np.abs(vector).max(), (0, np.ptp(subject.places, axis=0).max() / 11))
    pitch = np.sqrt(spectrum.values[column] / (spectrum.values[subject.n_clusters] or 1))
    swinging = film(
        [subject.places - swing, subject.places + swing],
        [diverging_rgb(vector)],
        links=[Links(ends_of(lab.graph(subject)))],
        rings=[check.culprits],
        seconds=float(2.4 / np.sqrt(np.clip(pitch, 1, 9))),
    )
    homes = [colour_of(home_of(each, truth)) for each in spectrum.vectors.T]
    values = eigenvalues(spectrum.values, homes, first=1 - subject.n_clusters, follows="mode")
    main = [
        Chart("map", title, swinging, "Each point swings by its value: red +, blue −.", 1.5),
        Chart("values", "Its values, cluster by cluster", profile(vector, truth)),
    ]
    note = "Coloured by the cluster that moves most."
    columns = [main, [Chart("eigenvalues", "The eigenvalues: click one", values, note)]]
    return Display(replace(check, removed=removed), columns, subject, widths=(3, 2), now=now)


LESSON = Lesson(
    slug="vibrations",
    topic="Vibrations",
    title="Each later eigenvector lives inside one cluster",
    text="""After the zeros come the **secondary** eigenvectors. Think of two guitar strings: pluck
one, and the other stays still, because nothing links them. A secondary eigenvector is a
vibration of one component, and is exactly 0 on the rest. Its eigenvalue is like its pitch: more
wiggles, or a shorter string, make it higher.""",
    gist="After the zeros come vibrations, with the eigenvalue as their pitch. No link carries one "
    "to the other string.",
    statement="this eigenvector is 0 outside one cluster",
    controls=(
        Slider("mode", "Vibration", 1, N_MODES, 1, help="From the lowest pitch up."),
        Slider(
            "lower",
            "Points in the lower string",
            30,
            UPPER,
            55,
            help=f"The upper string has {UPPER}.",
            needs="the lesson's data",
            saved_step=5,
        ),
    ),
    show=show,
    prediction=Prediction(
        "Go up to the 8th vibration. Will it still leave one string at rest?",
        {"mode": 8},
        "It wiggles more, but there is still no link to carry it across.",
    ),
    challenge="Make the strings identical. Equal pitches can sound together.",
    breaking={"lower": UPPER},
    exercises=[
        Exercise(
            "How many of the first ten vibrations belong to the upper string? Why not five?",
            "6",
            "It is longer, so its pitches are lower and closer together.",
        ),
    ],
    formulas=r"""With the points in order of cluster, the Laplacian is made of blocks. An
eigenvector of one block, padded with zeros, is an eigenvector of the whole:

$$
\begin{pmatrix} L_1 & 0 \\ 0 & L_2 \end{pmatrix} \begin{pmatrix} v \\ 0 \end{pmatrix}
= \lambda \begin{pmatrix} v \\ 0 \end{pmatrix} \qquad \text{whenever } L_1 v = \lambda v .
$$

If both blocks have the same eigenvalue, then any blend $a e + b e'$ of their eigenvectors is one
too, and it covers both clusters. That is why the paper assumes that the eigenvalues above 0 are
distinct. The explorer avoids blends by solving each component on its own; this lesson shows the
blend that another solver could return.""",
    source="Proposition 1.2 of the paper",
    view="eigenvectors",
    cover="map",
    cover_setting={"mode": 4},
    takes="points or a graph",
)
