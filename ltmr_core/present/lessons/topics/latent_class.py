"""Proposition 4, EM step by step, and BIC."""

from dataclasses import replace
from itertools import islice

import numpy as np

from ltmr_core.arrays import Bools, Ints
from ltmr_core.ltm.binarize import BinaryVectors, binarize
from ltmr_core.ltm.class_search import search_classes
from ltmr_core.ltm.latent_class import LatentClassModel, em_steps
from ltmr_core.ltm.naive import naive_rounding1
from ltmr_core.ltm.patterns import Patterns, find_patterns
from ltmr_core.present.lessons.checks import Check, misplaced, ringed, share_against
from ltmr_core.present.lessons.controls import Slider
from ltmr_core.present.lessons.lab import Lab, Subject, sample
from ltmr_core.present.lessons.lesson import Chart, Display, Exercise, Lesson, Prediction
from ltmr_core.present.lessons.sketches import Series, Sketch, film, partition_map, picture, plot
from ltmr_core.present.plots.point_map import png_address
from ltmr_core.present.plots.style import ACCENT, MUTED, POSITIVE, match_slots, slot_rgb, to_rgb

N_STEPS, N_STARTS, ENOUGH = 12, 40, 0.95
SETTLED = 1e-3  # a step that gains less in log-likelihood per point has converged


def spoiled_bits(lab: Lab, subject: Subject, percent: int) -> tuple[BinaryVectors, Bools]:
    """The primary bits, some flipped, and which. Rotating gives each cluster several marks."""
    primary = lab.spectrum(subject).leading(subject.n_clusters)
    rng = np.random.default_rng(0)
    rotation = np.linalg.qr(rng.normal(size=(subject.n_clusters,) * 2))[0]
    bits = binarize(replace(primary, vectors=primary.vectors @ rotation), delta=0.1)
    flipped = rng.random(bits.matrix.shape) < percent / 100
    return replace(bits, matrix=bits.matrix ^ flipped), flipped


def watch_em(patterns: Patterns, n_classes: int) -> list[LatentClassModel]:
    """Each step of the best of several blind runs; of equals, the slowest, which shows most."""
    rng = np.random.default_rng(0)
    shares = rng.dirichlet(np.ones(n_classes), (N_STARTS, len(patterns.counts)))
    runs = (list(islice(em_steps(patterns, each.T), N_STEPS + 1)) for each in shares)
    return max(runs, key=lambda run: (round(run[-1].log_likelihood), -run[2].log_likelihood))


def fit(bits: BinaryVectors) -> tuple[list[LatentClassModel], dict[int, float]]:
    """EM's steps for the k that BIC chooses, and the BIC of each k that the search tried."""
    patterns = find_patterns(bits.matrix)
    [search] = search_classes(patterns, [bits.matrix.shape[1]], n_restarts=N_STARTS)
    return watch_em(patterns, search.best.n_classes), search.bic_by_k


def cause_of_errors(
    models: list[LatentClassModel], step: int, bic_by_k: dict[int, float], n_true: int
) -> str:
    k = models[0].n_classes
    if k < n_true:
        fall = bic_by_k[k] - bic_by_k[k + 1]
        return f"The search stopped at {k} classes of {n_true}, when BIC fell by {fall:,.1f}."
    if models[-1].log_likelihood - models[step].log_likelihood > SETTLED * models[0].n_points:
        return "EM has not finished yet."
    if k > n_true:
        return f"BIC chose {k} classes, and there are {n_true} clusters."
    return "Their wrong bits outvote their right ones."


def check_forgiven(wrong: Ints, flipped: Bools, cause: str) -> Check:
    share = 1 - len(wrong) / len(flipped)
    finding = f"{flipped.any(axis=1).mean():.0%} of the points have a wrong bit, and "
    finding += f"{share_against(share, ENOUGH)} are placed rightly. "
    if len(wrong):
        finding += f"{ringed(wrong, 'is not', 'are not')} {cause}"
    return Check(share >= ENOUGH, share, wrong, finding)


def bits_picture(bits: BinaryVectors, flipped: Bools) -> Sketch:
    shades = (MUTED, 30), (ACCENT, 255), (POSITIVE, 80), (POSITIVE, 255)
    rgba = np.array([(*to_rgb(colour), opacity) for colour, opacity in shades], np.uint8)
    return picture(png_address(rgba[(bits.matrix + 2 * flipped).T]), is_stretched=True)


def show(lab: Lab, flips: int, step: int) -> Display:
    subject = sample("six-discs", 240).with_neighbours(10).using(method="paper")
    (bits, flipped), truth = spoiled_bits(lab, subject, flips), subject.truth
    models, bic_by_k = lab.remember(("EM", flips), lambda: fit(bits))
    posteriors = [model.posterior(bits.matrix) for model in models]
    wrong = [misplaced(posterior.argmax(axis=1), truth) for posterior in posteriors]
    cause = cause_of_errors(models, step, bic_by_k, subject.n_clusters)
    check = check_forgiven(wrong[step], flipped, cause)

    k, fits = models[0].n_classes, [model.log_likelihood for model in models]
    last = posteriors[-1].argmax(axis=1)
    palette = slot_rgb(match_slots(np.r_[last, range(k)], np.r_[truth, range(k)]))
    classes = film(
        [subject.places],
        [posterior @ palette for posterior in posteriors],
        titles=[f"EM step {at}: {len(rows)} misplaced" for at, rows in enumerate(wrong)],
        rings=wrong,
        follows="step",
        seconds=8,
    )
    climb = plot([Series(range(N_STEPS + 1), fits)], axis="EM step", follows="step")
    overlay = naive_rounding1(bits, subject.n_clusters)
    scores = [Series([*bic_by_k], [*bic_by_k.values()]), Series([k], [bic_by_k[k]], style="dots")]
    ticks = {count: str(count) for count in bic_by_k}
    legend = "Blue: 1. Flipped to 1: red. To 0: pink."
    side = [
        Chart("bits", "The bits: a column for each point", bits_picture(bits, flipped), legend),
        Chart(
            "overlay", f"The overlay: {overlay.max() + 1} groups", partition_map(subject, overlay)
        ),
        Chart("bic", f"BIC first falls after {k} classes", plot(scores, ticks=ticks)),
    ]
    main = [
        Chart("classes", "The classes", classes, "A mixed colour is a point in doubt.", 1.8),
        Chart("fit", "The fit (log-likelihood) only ever rises", climb),
    ]
    return Display(check, [side, main], subject, widths=(2, 3))


LESSON = Lesson(
    slug="latent-class",
    topic="Latent classes",
    title="A latent class model forgives wrong bits",
    text="""Real clusters touch, and their marks, or **bits**, go astray. So flip some at random.
The overlay makes a new group for every slip. A **latent class model** asks only that a class's
points *usually* agree. **EM** fits it by turns: share the points among the classes, then update
each class's typical bits. The score **BIC** picks the number of classes: it rewards fit, and
charges for each class.""",
    gist="Each class has typical marks, or bits. EM takes turns: share out the points, update the "
    "classes. The score BIC picks how many.",
    statement=f"the model puts at least {ENOUGH:.0%} of the points in their true cluster",
    controls=(
        Slider("flips", "Bits flipped, in %", 0, 40, 3, saved_step=2),
        Slider("step", "EM step", 0, N_STEPS, N_STEPS),
    ),
    show=show,
    prediction=Prediction(
        "Flip 8% of the bits, so that most points have a wrong one. Will 95% be placed rightly?",
        {"flips": 8},
        "A point's other bits outvote its wrong ones.",
    ),
    challenge="Flip more, until the wrong bits win the vote.",
    breaking={"flips": 16},
    exercises=[
        Exercise(
            "How many free parameters has the model that BIC chooses?",
            "77",
            "Six classes have 5 free shares, and 12 bit probabilities each.",
        ),
    ],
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
so that each cluster has several marks. EM starts here from a random sharing of the
points, and the best of 40 runs is shown. The explorer starts it from better guesses, and flips no
bits.""",
    source="Proposition 4 of the paper",
    cover="classes",
    cover_setting={"flips": 18},
)
