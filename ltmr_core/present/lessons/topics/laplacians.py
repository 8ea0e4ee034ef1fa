"""The three Laplacians on uneven degrees, and the spikes of the unnormalised one."""

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.datasets.shapes import draw, gaussian
from ltmr_core.present.lessons.checks import Check, share_against
from ltmr_core.present.lessons.controls import Slider
from ltmr_core.present.lessons.lab import Lab, Subject, made_up
from ltmr_core.present.lessons.lesson import Chart, Display, Exercise, Lesson, Prediction
from ltmr_core.present.lessons.sketches import Series, eigenvalues, plot
from ltmr_core.present.plots.style import ACCENT, MUTED, POSITIVE, colour_of

N_SHOWN, SPIKE = 6, 0.5
NAMES = {
    "unnormalized": ("Unnormalised", "D − S"),
    "symmetric": ("Symmetric", "I − D^−½ S D^−½"),
    "random-walk": ("Random walk", "I − D⁻¹S"),
}


def four_heaps(sigma: float) -> Subject:
    """Their sizes differ, and so do their points' degrees. Only x tells them apart."""
    drawn = draw([gaussian(x, 0) for x in (2, 4, 6, 8)], 120, 0.25, 0, shares=(8, 2, 4, 1))
    subject = made_up("Four heaps on a line", drawn.points * (1, 0), drawn.labels)
    return subject.using(similarity="gaussian", sigma=sigma, n_eigenvectors=N_SHOWN)


def check_spread(vector: Floats, value: float, least_degree: float) -> Check:
    share = float((vector**2).max())
    finding = f"Its largest entry holds {share_against(share, SPIKE)} of its squared length. Its "
    finding += f"eigenvalue is {value:.1f}, and the smallest degree is {least_degree:.1f}."
    return Check(share <= SPIKE, share, np.flatnonzero(vector**2 > SPIKE), finding)


def show(lab: Lab, sigma: float, vector: int) -> Display:
    subject = four_heaps(sigma)
    x, truth = subject.places[:, 0], subject.truth
    degrees = lab.graph(subject).affinity_matrix().sum(axis=1)
    spectra = {name: lab.spectrum(subject.using(laplacian=name)) for name in NAMES}

    def by_heap(y: Floats) -> list[Series]:
        return [Series(x[truth == r], y[truth == r], colour_of(r), "dots") for r in range(4)]

    columns = []
    for name, (title, matrix) in NAMES.items():
        values, entries = spectra[name].values, spectra[name].vectors[:, vector - 1]
        entries = entries * np.sign(entries[np.abs(entries).argmax()])
        heights = plot(by_heap(entries), levels={-0.5: "−.5", 0: "0", 0.5: ".5", 1: "1"})
        if name == "unnormalized":
            floor = Series([0.6, N_SHOWN + 0.4], [degrees.min()] * 2, POSITIVE, "dashed")
            colours = np.where(values < degrees.min(), ACCENT, POSITIVE)
            stems = eigenvalues(values, colours, floor, follows="vector")
            note = "Dashed: the smallest degree."
        else:
            stems = eigenvalues(values, [MUTED] * N_SHOWN, follows="vector")
            note = "Both normalised ones share them."
        columns.append(
            [
                Chart(name, f"{title}: e{vector}", heights, matrix, 1.3),
                Chart(f"{name}-values", "Its eigenvalues: click one", stems, note),
            ]
        )
    title = "The points lie along a line, and these are their degrees"
    below = [Chart("degrees", title, plot(by_heap(degrees)), share=0.33)]
    plain = spectra["unnormalized"]
    check = check_spread(plain.vectors[:, vector - 1], plain.values[vector - 1], degrees.min())
    return Display(check, columns, subject.using(laplacian="unnormalized"), below=below)


LESSON = Lesson(
    slug="laplacians",
    topic="Laplacians",
    title="Three Laplacians agree, until the unnormalised one turns to spikes",
    text="""A point in a large heap has a high **degree**. The **unnormalised** Laplacian ignores
that, so moving one poorly linked point alone costs it only that point's degree. Once an eigenvalue
nears the smallest degree, such a **spike** is as cheap as any real pattern. The **random-walk** and
**symmetric** Laplacians divide by the degrees, so every spike costs them about 1.""",
    gist="A spike on one point costs D − S only that point's degree. The normalised Laplacians "
    "charge every spike alike.",
    statement="no single point holds half of the unnormalised eigenvector",
    controls=(
        Slider("sigma", "Reach σ", 0.5, 3.0, 0.75, 0.25, help="The heaps are 2 apart."),
        Slider("vector", "Eigenvector", 2, N_SHOWN, 3),
    ),
    show=show,
    prediction=Prediction(
        "Widen σ to 2.5, so that the heaps are well linked. Will the unnormalised e3 survive?",
        {"sigma": 2.5},
        "Its eigenvalue has reached the smallest degree. The other two still show the heaps.",
    ),
    challenge="Widen σ, and watch the eigenvalues reach the dashed line.",
    breaking={"sigma": 2.5},
    exercises=[
        Exercise(
            "At σ = 2.5, how many unnormalised eigenvalues lie below the smallest degree?",
            "2",
            "Only e1 and e2 can be trusted, and four heaps need four.",
        ),
    ],
    formulas=r"""The three are

$$
L = D - S, \qquad L_{sym} = D^{-1/2} L D^{-1/2}, \qquad L_{rw} = D^{-1} L .
$$

If $L_{rw} v = \lambda v$, then $L_{sym} D^{1/2} v = \lambda D^{1/2} v$. So those two share their
eigenvalues, but the symmetric one's vectors shrink where degrees are low, and its rows must be
rescaled before rounding. For a spike $u$, which is 1 at point $i$ and 0 elsewhere,

$$
\frac{u^\top L u}{u^\top u} = d_{ii}, \qquad \frac{u^\top L u}{u^\top D u} = 1 .
$$

So trust only those eigenvectors of $L$ whose eigenvalues lie well below the smallest degree. This
is one reason why the tutorial, the paper and the explorer prefer $L_{rw}$.""",
    source="von Luxburg, Sections 3 and 8.5",
    view="eigenvectors",
    cover="unnormalized",
    cover_setting={"sigma": 1.25},
)
