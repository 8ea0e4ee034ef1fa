"""Lesson 14: the refined method's hierarchy and its best level."""

from collections.abc import Sequence

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.clustering import Clustering
from ltmr_core.datasets.shapes import draw, segment
from ltmr_core.hierarchy.dendrogram import clusters_of_leaves
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.present.lessons.checks import Check, misplaced, share_against
from ltmr_core.present.lessons.controls import Choice, Slider, with_lesson_data
from ltmr_core.present.lessons.figures import TIGHT
from ltmr_core.present.lessons.lab import Lab, Subject, made_up, sample
from ltmr_core.present.lessons.lesson import Chart, Display, Lesson, Prediction
from ltmr_core.present.lessons.sketches import film, partition_rgb
from ltmr_core.present.plots.levels import levels_figure
from ltmr_core.present.plots.style import match_slots, slot_rgb
from ltmr_core.wording import count_of

ENOUGH, MOST_FRAMES = 0.9, 48
SHAPES = {"blobs": "Four blobs", "cross": "Crossing lines"}


def shape_of(shape: str, spread: float) -> Subject:
    if shape == "blobs":
        return sample("blobs", 300, noise=spread).with_neighbours(10)
    drawn = draw([segment((-2, -1), (2, 1)), segment((-2, 1), (2, -1))], 300, 0.04, 0)
    return made_up(SHAPES[shape], drawn.points, drawn.labels).with_neighbours(10)


def check_refined(refined: Ints, truth: Ints) -> Check:
    wrong = misplaced(refined, truth)
    share = 1 - len(wrong) / len(truth)
    finding = (
        f"The best level has {count_of(int(refined.max()) + 1, 'cluster')}, for "
        f"{truth.max() + 1} true ones, and places {share_against(share, ENOUGH)} "
        "of the points rightly."
    )
    return Check(bool(refined.max() == truth.max()) and share >= ENOUGH, share, wrong, finding)


def colours_while_merging(hierarchy: Hierarchy, counts: list[int], truth: Ints) -> Sequence[Ints]:
    """From the leaves up. At each merge, the larger part keeps its colour."""
    slots, frames = truth, []
    for count in reversed(counts):
        labels = clusters_of_leaves(hierarchy.merges, count)[hierarchy.leaf_of_point]
        slots = match_slots(labels, truth if count <= truth.max() + 1 else slots)[labels]
        frames.append(slot_rgb(slots))
    return frames[::-1]


def show(lab: Lab, shape: str, spread: float, merged: int) -> Display:
    subject = (lab.own or shape_of(shape, spread)).using(method="refined")
    published, truth = lab.analysis(subject.using(method="paper")).clustering, subject.truth
    analysis = lab.analysis(subject)
    refined = analysis.clustering
    hierarchy = refined.hierarchy
    assert hierarchy is not None

    spaced = np.geomspace(1, hierarchy.n_leaves, MOST_FRAMES).round().astype(int)
    counts = sorted(set(spaced.tolist()), reverse=True)
    titles = [f"Merged down to {count}" for count in counts]
    titles[0] = f"The {hierarchy.n_leaves} leaves" if len(counts) > 1 else "One leaf"
    colours = colours_while_merging(hierarchy, counts, truth)
    sizes = [np.full(len(truth), 1.3)]
    merging = film(
        [subject.places],
        colours,
        sizes=sizes,
        titles=titles,
        follows="merged",
        seconds=9,
        are_clusters=True,
    )
    shown = counts[int(merged / 100 * (len(counts) - 1) + 0.5)]
    scores = levels_figure(hierarchy, shown).update_layout(margin=TIGHT, yaxis_title_text="Score")
    scores.update_xaxes(tickvals=[2**power for power in range(hierarchy.n_leaves.bit_length())])

    def answer(key: str, name: str, found: Clustering) -> list[Chart]:
        figure = film([subject.places], [partition_rgb(found.labels, truth)], sizes=sizes)
        return [Chart(key, f"{name}: {count_of(found.n_clusters, 'cluster')}", figure)]

    columns = [
        answer("paper", "The paper", published),
        [Chart("merging", titles[0], merging)],
        answer("refined", "Best level", refined),
    ]
    note = "Red is the best level, and the ring is the one in the middle picture. 0 is chance."
    below = Chart("scores", "The score of each level", scores, note, share=0.85)
    check = check_refined(refined.labels, truth)
    return Display(check, columns, subject, below=below)


LESSON = Lesson(
    slug="refined",
    title="The refined method cuts the graph small, merges the pieces, and keeps the best level",
    text="""When clusters touch, the paper's rule tends to chop them up. This project's **refined**
method lets the graph's links decide instead. It halves the graph again and again into small
**leaves**, joins the two most strongly linked until one is left, and scores each **level** of that
**hierarchy**. It uses no latent classes.""",
    gist="Beyond the paper: cut the graph small, join the most strongly linked pieces first, and "
    "score each level. The links decide, not the latent classes.",
    statement=f"the best level has the right count, and places {ENOUGH:.0%} of the points",
    controls=(
        Choice("shape", "Data", SHAPES, shown=with_lesson_data),
        Slider(
            "spread",
            "Spread of each blob",
            0.2,
            0.8,
            0.4,
            0.05,
            shown=lambda lab, values: not lab.has_own and values["shape"] == "blobs",
        ),
        Slider("merged", "Merged, in %", 0, 100, 0),
    ),
    show=show,
    prediction=Prediction(
        "Two straight lines cross in an X. Will the refined method tell one line from the other?",
        {"shape": "cross"},
        "Neither method can. Links know only nearness, and at the crossing both lines are near.",
    ),
    challenge="Spread the blobs until they run together.",
    breaking={"spread": 0.8},
    formulas=r"""A finer partition predicts each of the $n$ points' bits better, so the
log-likelihood gains in proportion to $n$, while BIC's penalty grows only as $\log n$.

The refined method is built from known parts, which work on the graph:

1. **Recursive spectral bisection** halves each large piece along its own Fiedler vector, the
   eigenvector of its second eigenvalue.
2. **Modularity moves**, as in the Louvain method, hand single points to a piece that suits them
   better. What remains are the leaves.
3. The **linkage** of Paris (Bonald and others, 2018) joins the two groups with the highest
   $w(A, B) / (|A| \cdot |B|)$: the link weight between them, over the product of their sizes.
4. A **score**, which is this project's, chooses the level.

The **conductance** of a cut is the link weight across it, over the size of its sides.
For a cluster with the share $p$ of the points, let $\phi_\text{out}$ be that of cutting it out, and
$\phi_\text{in}$ that of cutting it in two. The score's main term is

$$
\sum_{\text{clusters}} p \log\frac{1}{p} \, \log \frac{\phi_\text{in}^{\,a}}{\phi_\text{out}} ,
$$

so a good cluster is easier to cut out than to cut in two. The power $a$ lets a faint border inside
a cluster spoil it only in part. Further terms, which docs/method.md lists, correct it for
the data's shape, and a test then asks whether the best level beats chance. The weights were fitted
to example data.""",
    section="none: this method is not in the paper",
    cover="paper",
    takes="points or a graph",
)
