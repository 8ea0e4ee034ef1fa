"""Proposition 2."""

from dataclasses import replace

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.ltm.binarize import BinaryVectors
from ltmr_core.present.lessons.checks import Check, cut_off, not_ideal, ringed, spilled
from ltmr_core.present.lessons.controls import Slider, neighbours_slider
from ltmr_core.present.lessons.lab import Lab, sample
from ltmr_core.present.lessons.lesson import Chart, Display, Exercise, Lesson, Prediction
from ltmr_core.present.lessons.sketches import marks, profile


def broken_off(bits: BinaryVectors, column: int, truth: Ints) -> Ints:
    """The points whose marks differ from most of their cluster's."""
    return cut_off(bits.positive[:, column] + 2 * bits.negative[:, column], truth)


def strays(bits: BinaryVectors, column: int, truth: Ints) -> Ints:
    """The marks of either sign that lie outside that sign's main cluster."""
    return np.union1d(*(spilled(sign[:, column], truth) for sign in (bits.positive, bits.negative)))


def check_marks(bits: BinaryVectors, primary: int, secondary: int, truth: Ints) -> Check:
    broken, astray = broken_off(bits, primary, truth), strays(bits, secondary, truth)
    n_marked = int(bits.positive[:, secondary].sum() + bits.negative[:, secondary].sum())
    culprits = np.union1d(broken, astray)
    finding = (
        f"e{primary + 1} breaks {len(broken):,} points off their clusters. Of the {n_marked:,} "
        f"marks of e{secondary + 1}, {len(astray):,} stray into another cluster. "
    ) + ringed(culprits, "is at fault", "are at fault")
    return Check(len(culprits) == 0, len(culprits), culprits, finding)


def show(lab: Lab, delta: float, k: int) -> Display:
    subject = (lab.own or sample("stripes", 240)).with_neighbours(k).using(delta=delta)
    spectrum, bits, truth = lab.spectrum(subject), lab.bits(subject), subject.truth
    removed = not_ideal(spectrum.component_of_point, truth)
    secondary = min(subject.n_clusters, bits.n_eigenvectors - 1)
    primary = secondary - 1
    profiles, maps = [], []
    for kind, column, faults in (
        ("primary", primary, broken_off),
        ("secondary", secondary, strays),
    ):
        name, vector = f"e{column + 1}", spectrum.vectors[:, column]
        lines = profile(vector, truth, name=name, follows="delta")
        title = f"{name} would be {kind} in the ideal case" if removed else f"{name} is {kind}"
        note = "Its values, cluster by cluster. Drag a δ line."
        profiles.append(Chart(f"{kind}-values", title, lines, note))
        marked = marks(vector, name, subject.places, faults(bits, column, truth))
        maps.append(Chart(f"{kind}-marks", f"{name}⁺ in red, and {name}⁻ in blue", marked))
    check = replace(check_marks(bits, primary, secondary, truth), removed=removed)
    return Display(check, [profiles, maps], subject)


LESSON = Lesson(
    slug="binarize",
    topic="Binary vectors",
    title="Marked yes or no, eigenvectors still respect the clusters",
    text="""Clusters need a yes or a no, but an eigenvector holds all sorts of numbers. So draw two
lines, at a share δ of its highest and of its lowest value. Mark the points above the upper line
with 1 and all others with 0: that is the **binary vector** e⁺. The points below the lower line
give e⁻. The marked points are a binary vector's **support**.""",
    gist="Mark the points that pass a share δ of the highest value (e⁺), or of the lowest (e⁻). "
    "Primary means flat; secondary, a vibration.",
    statement="primary marks cover whole clusters, and secondary marks stay inside one",
    controls=(
        Slider("delta", "Threshold δ", 0.01, 0.99, 0.1, 0.01, saved_step=0.05),
        neighbours_slider(8),
    ),
    show=show,
    prediction=Prediction(
        "Raise δ all the way to 0.9. Will the marks still respect the clusters?",
        {"delta": 0.9},
        "A flat level passes a line whole or not at all, and fewer marks cannot leave a cluster.",
    ),
    challenge="Raise k until the stripes join, and then try δ again.",
    breaking={"k": 14},
    exercises=[
        Exercise(
            "How many points does e5 mark at δ = 0.1, and how many at δ = 0.9?",
            "58 and 23",
            "All of them lie in one stripe.",
        ),
    ],
    formulas=r"""For eigenvector $e_i$, with the value $e_{ij}$ at point $j$, and $0 < \delta < 1$:

$$
e_{ij}^+ = 1 \iff e_{ij} > 0 \ \text{ and } \ e_{ij} > \delta \max_j e_{ij}
$$

$$
e_{ij}^- = 1 \iff e_{ij} < 0 \ \text{ and } \ e_{ij} < \delta \min_j e_{ij}
$$

In the ideal case, the support of a primary binary vector is a true cluster or a union of them, and
that of a secondary one lies inside one true cluster. The lesson shows the last eigenvector that
should be primary, and the first that should be secondary.""",
    source="Proposition 2 of the paper",
    view="bits",
    cover="secondary-marks",
    takes="points or a graph",
)
