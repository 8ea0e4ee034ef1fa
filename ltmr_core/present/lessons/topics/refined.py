"""The refined method's hierarchy and its best level."""

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.datasets.shapes import draw, segment
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.present.lessons.checks import Check, misplaced, share_against
from ltmr_core.present.lessons.controls import Choice, Slider
from ltmr_core.present.lessons.lab import Lab, Subject, made_up, sample
from ltmr_core.present.lessons.lesson import Chart, Display, Exercise, Lesson, Prediction
from ltmr_core.present.lessons.sketches import Series, film, partition_map, plot
from ltmr_core.present.plots.style import POSITIVE, match_slots, slot_rgb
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


def colours_while_merging(hierarchy: Hierarchy, counts: list[int], truth: Ints) -> Ints:
    """From the leaves up. At each merge, the larger part keeps its colour."""
    slots, frames = truth, []
    for count in reversed(counts):
        labels = hierarchy.level_at(count).labels
        slots = match_slots(labels, truth if count <= truth.max() + 1 else slots)[labels]
        frames.append(slot_rgb(slots))
    return np.array(frames[::-1])


def show(lab: Lab, shape: str, spread: float, merged: int) -> Display:
    subject = (lab.own or shape_of(shape, spread)).using(method="refined")
    analysis, truth = lab.analysis(subject), subject.truth
    hierarchy, best = analysis.hierarchy, analysis.clustering.n_clusters
    spaced = np.geomspace(1, hierarchy.n_leaves, MOST_FRAMES).round().astype(int)
    counts = sorted({*spaced.tolist(), min(best, hierarchy.n_leaves)}, reverse=True)
    titles = [f"The {count_of(counts[0], 'piece')} at the start"]
    titles += [f"Merged down to {count}" for count in counts[1:]]
    merging = film(
        [subject.places],
        list(colours_while_merging(hierarchy, counts, truth)),
        titles=titles,
        follows="merged",
        seconds=9,
        are_clusters=True,
    )
    along, scores = np.linspace(0, 100, len(counts)), hierarchy.scores[np.array(counts) - 1]
    is_scored, is_best = np.isfinite(scores), np.equal(counts, best)
    curve = plot(
        [
            Series(along[is_scored], scores[is_scored]),
            Series(along[is_best & is_scored], scores[is_best & is_scored], POSITIVE, "dots"),
        ],
        ticks=dict(zip(along, map(str, counts), strict=True)),
        axis="Clusters",
        follows="merged",
    )

    def answer(method: str, name: str) -> list[Chart]:
        found = lab.analysis(subject.using(method=method)).clustering
        title = f"{name}: {count_of(found.n_clusters, 'cluster')}"
        return [Chart(method, title, partition_map(subject, found.labels))]

    middle = [Chart("merging", titles[0], merging)]
    columns = [answer("paper", "The paper"), middle, answer("refined", "Best level")]
    note = "Red is the best level, and 0 is chance. Drag along the curve."
    below = [Chart("scores", "The score of each level", curve, note, share=0.85)]
    return Display(check_refined(analysis.clustering.labels, truth), columns, subject, below=below)


LESSON = Lesson(
    slug="refined",
    topic="The refined method",
    title="Cut the graph small, merge the pieces, and keep the best level",
    text="""When clusters touch, the paper's rule chops them up. This project's **refined** method
has no δ, q or latent classes. It halves the graph again and again along Fiedler vectors, into small
**leaves**. Then it joins the two most strongly linked until one is left, and scores each **level**
of that **hierarchy**. If even the best level fails a test for structure, there is one cluster.""",
    gist="Beyond the paper: halve the graph along Fiedler vectors, join the most strongly linked "
    "pieces first, and score each level.",
    statement=f"the best level has the right count, and places {ENOUGH:.0%} of the points",
    controls=(
        Choice("shape", "Data", SHAPES, needs="the lesson's data"),
        Slider(
            "spread",
            "Spread of each blob",
            0.2,
            0.8,
            0.4,
            0.05,
            when={"shape": "blobs"},
            needs="the lesson's data",
        ),
        Slider("merged", "Merged, in %", 0, 100, 0, is_local=True),
    ),
    show=show,
    prediction=Prediction(
        "Two straight lines cross in an X. Will the refined method tell one line from the other?",
        {"shape": "cross"},
        "Neither method can. Links know only nearness, and at the crossing both lines are near.",
    ),
    challenge="Make the clusters meet: blobs that run together, or lines that cross.",
    breaking={"spread": 0.8},
    exercises=[
        Exercise(
            "With the spread at 0.2, how many clusters does each method find? Why do they agree?",
            "4 and 4",
            "It is the ideal case, where the paper's propositions hold exactly.",
        ),
    ],
    formulas=r"""1. **Recursive spectral bisection** halves each piece by the sign of its own
   Fiedler vector. After each round, single points make Louvain's **modularity moves**.
2. The **linkage** of Paris (Bonald and others, 2018) joins the two groups with the highest
   $w(A, B) / (|A| \cdot |B|)$: the link weight between them, over the product of their sizes.
3. A **score** chooses the level.
4. A **test for structure** asks whether the points thin out between its clusters.
5. Each point near a border goes to the cluster whose random walks are most like its own.

Steps 3 and 4 are this project's, and their weights were fitted to example data. The **conductance**
of a cut is the link weight across it, over the size of its sides. For a cluster with the share $p$
of the points, let $\phi_\text{out}$ be that of cutting it out, and $\phi_\text{in}$ that of cutting
it in two. The core of the score is

$$
\sum_{\text{clusters}} p \log\frac{1}{p} \, (a \log \phi_\text{in} - \log \phi_\text{out}) ,
$$

so a good cluster is easy to cut out, and hard to cut in two. Further terms correct it for the
data's shape.""",
    source="docs/method.md of the explorer; the method is not in the paper",
    cover="paper",
    takes="points or a graph",
)
