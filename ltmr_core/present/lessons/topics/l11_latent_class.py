"""Lesson 8: Proposition 4, EM step by step, and BIC."""

from dataclasses import replace
from itertools import islice

import numpy as np
import plotly.graph_objects as go

from ltmr_core.arrays import Bools, Ints
from ltmr_core.present.lessons.checks import Check, misplaced, ringed
from ltmr_core.present.lessons.controls import Slider
from ltmr_core.present.lessons.figures import TIGHT, partition_figure
from ltmr_core.present.lessons.lab import Lab, Subject, sample
from ltmr_core.present.lessons.lesson import Chart, Display, Lesson, Prediction
from ltmr_core.present.plots.bic import bic_by_k_figure
from ltmr_core.present.plots.palette import ACCENT, POSITIVE
from ltmr_core.present.plots.style import PAPER, make_figure
from ltmr_core.rounding.binarize import BinaryVectors, binarize, binary_vector_name
from ltmr_core.rounding.class_search import random_start, search_classes
from ltmr_core.rounding.latent_class import LatentClassModel, em_steps
from ltmr_core.rounding.naive import naive_rounding1
from ltmr_core.rounding.patterns import find_patterns

N_STEPS, N_STARTS, ENOUGH = 12, 8, 0.95


def spoiled_bits(lab: Lab, subject: Subject, percent: int) -> tuple[BinaryVectors, Bools]:
    """The primary bits, some flipped, and which. Rotating gives each cluster several marks."""
    primary = lab.spectrum(subject).leading(subject.n_clusters)
    rng = np.random.default_rng(0)
    rotation = np.linalg.qr(rng.normal(size=(subject.n_clusters,) * 2))[0]
    bits = binarize(replace(primary, vectors=primary.vectors @ rotation), delta=0.1)
    flipped = rng.random(bits.matrix.shape) < percent / 100
    return replace(bits, matrix=bits.matrix ^ flipped), flipped


def fit(bits: BinaryVectors) -> tuple[list[LatentClassModel], dict[int, float]]:
    """Each step of the best of several EM runs, for the k that BIC chooses; and the BIC by k."""
    patterns, rng = find_patterns(bits.matrix), np.random.default_rng(0)
    best, bic_by_k = search_classes(patterns, rng)
    starts = (random_start(patterns, best.n_classes, rng) for _ in range(N_STARTS))
    runs = ([model for model, _ in islice(em_steps(patterns, *s), N_STEPS + 1)] for s in starts)
    return max(runs, key=lambda run: round(run[-1].log_likelihood)), bic_by_k


def check_forgiven(labels: Ints, flipped: Bools, truth: Ints) -> Check:
    wrong = misplaced(labels, truth)
    share = 1 - len(wrong) / len(truth)
    finding = f"{flipped.any(axis=1).mean():.0%} of the points have a wrong bit, and {share:.1%} "
    finding += "are placed rightly. " + ringed(wrong, "is not", "are not")
    return Check(share >= ENOUGH, share, wrong, finding)


def bits_picture(bits: BinaryVectors, flipped: Bools) -> go.Figure:
    colours = (PAPER, ACCENT, "#f3c9bd", POSITIVE)
    cells = {
        "type": "heatmap",
        "z": (bits.matrix + 2 * flipped).T.astype(np.uint8),
        "y": [binary_vector_name(column) for column in range(flipped.shape[1])],
        "colorscale": [[level / 3, colour] for level, colour in enumerate(colours)],
        **{"zmin": 0, "zmax": 3, "showscale": False, "ygap": 1, "hoverinfo": "skip"},
    }
    rows = {"autorange": "reversed", "showgrid": False}
    return make_figure([cells], xaxis={"visible": False}, yaxis=rows, margin=TIGHT)


def show(lab: Lab, flips: int, step: int) -> Display:
    subject = sample("six-discs", 240).with_neighbours(10).using(method="paper")
    (bits, flipped), truth = spoiled_bits(lab, subject, flips), subject.truth
    models, bic_by_k = lab.remember(("lesson EM", flips), lambda: fit(bits))
    model = models[step]
    labels = model.posterior(bits.matrix).argmax(axis=1)
    check = check_forgiven(labels, flipped, truth)

    overlay = naive_rounding1(bits, subject.n_clusters)
    classes = partition_figure(subject.map(check.culprits), labels, truth)
    naive = partition_figure(subject.map(), overlay, truth)
    legend = "Blue is 1. Red was flipped to 1, and pink to 0."
    fitness = f"Its fit (log-likelihood) is −{-model.log_likelihood:,.0f}. Nearer 0 is better."
    scores = bic_by_k_figure(bic_by_k, model.n_classes).update_layout(margin=TIGHT)
    columns = [
        [
            Chart("bits", "The bits: a column for each point", bits_picture(bits, flipped), legend),
            Chart("overlay", f"The naive overlay makes {overlay.max() + 1} groups", naive),
        ],
        [
            Chart("classes", f"The model's classes after step {step}", classes, fitness),
            Chart("bic", f"BIC chooses {model.n_classes} classes", scores),
        ],
    ]
    return Display(check, columns, subject)


LESSON = Lesson(
    slug="latent-class",
    title="A latent class model forgives wrong bits",
    text="""Call each 0 or 1 a **bit**, and flip some at random. The overlay makes a new group for
every slip. A **latent class model** asks only that a class's points *usually* agree. **EM** fits
it by turns: share the points among the classes, then update each class's typical bits. The score
**BIC** picks the number of classes: it rewards fit, and charges for each class.""",
    statement=f"the model puts at least {ENOUGH:.0%} of the points in their true cluster",
    controls=(
        Slider("flips", "Bits flipped, in %", 0, 40, 3),
        Slider("step", "EM step", 0, N_STEPS, N_STEPS, help="Go back to 0, and step forward."),
    ),
    show=show,
    prediction=Prediction(
        "Flip 8% of the bits, so that most points have a wrong one. Will 95% be placed rightly?",
        {"flips": 8},
        "A point's other bits outvote its wrong ones.",
    ),
    challenge="Flip more, until the wrong bits win the vote.",
    breaking={"flips": 25},
    formulas=r"""A hidden class $Y$ has $k$ states. Given the class, a point's bits
$b_1, \dots, b_{2q}$ are independent:

$$
P(b_1, \dots, b_{2q}) = \sum_{r=1}^{k} P(Y = r) \prod_{s=1}^{2q} P(b_s \mid Y = r) .
$$

The E step computes $P(Y = r \mid b)$ for each point. The M step sets each probability to the
matching share of the points, weighted by those. No step lowers the likelihood. With $d$ free
parameters and $n$ points,

$$
\mathrm{BIC} = \log P(\text{data} \mid \text{model}) - \frac{d}{2} \log n ,
$$

and $k$ rises from 2 until BIC falls. With no bit flipped, the best model gives the same partition
as the overlay: that is Proposition 4. The bits here come from the six primary eigenvectors, rotated
as in lesson 3 so that each cluster has several marks. The explorer flips no bits.""",
    section="Section 4, Proposition 4",
    cover="classes",
    cover_setting={"flips": 18},
)
