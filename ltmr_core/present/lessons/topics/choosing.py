"""Two scores for the same candidates: the paper's BIC, and containment."""

import numpy as np

from ltmr_core.present.lessons.checks import Check, misplaced, share_against
from ltmr_core.present.lessons.controls import Choice, Slider
from ltmr_core.present.lessons.lab import Lab, sample
from ltmr_core.present.lessons.lesson import Chart, Display, Exercise, Lesson, Prediction
from ltmr_core.present.lessons.sketches import Series, partition_map, plot
from ltmr_core.present.plots.style import ACCENT, MUTED, POSITIVE
from ltmr_core.wording import count_of

ENOUGH = 0.95
SCORES = {"containment": "Containment", "bic": "BIC"}
TERMS = {"contained": ("Inside", "#1aa583"), "flat": ("Flat", MUTED), "cut": ("Low cut", "#8f62d6")}


def show(lab: Lab, score: str, n: int, q: int) -> Display:
    subject = lab.own or sample("moons", n)
    subject = subject.using(method="paper" if score == "bic" else "containment")
    analysis, truth = lab.analysis(subject), subject.truth
    candidates, terms = analysis.candidates, analysis.containment_terms
    qs = list(candidates)
    picks = {"bic": analysis.q_by_bic, "containment": analysis.q_by_containment}

    chosen = candidates[picks[score]]
    wrong = misplaced(chosen.labels, truth)
    share = 1 - len(wrong) / len(truth)
    finding = f"{SCORES[score]} takes q = {chosen.q}, with {count_of(chosen.n_clusters, 'cluster')}"
    finding += f", and places {share_against(share, ENOUGH)} of the points rightly."

    def candidate(key: str, name: str, at: int) -> list[Chart]:
        note = f"q = {at}: {count_of(candidates[at].n_clusters, 'cluster')}."
        name = f"▸ {name}" if key == score else name
        return [Chart(key, name, partition_map(subject, candidates[at].labels), note)]

    def parts(key: str, title: str, total: Series, *others: Series) -> Chart:
        """Each curve as the change since the first q, with a dot at the highest total."""
        lines = [each._replace(y=np.subtract(each.y, each.y[0])) for each in (*others, total)]
        peak = Series([picks[key]], [lines[-1].y[qs.index(picks[key])]], POSITIVE, "dots")
        note = f"The change since q = {qs[0]}. Drag along it."
        return Chart(f"{key}-parts", title, plot([*lines, peak], axis="q", follows="q"), note, 1.3)

    trees = [each.tree for each in candidates.values()]
    bic = parts(
        "bic",
        "BIC is the fit less a penalty",
        Series(qs, list(analysis.bic.values()), ACCENT, name="BIC"),
        Series(qs, [tree.log_likelihood for tree in trees], "#1aa583", "dashed", "Fit"),
        Series(qs, [tree.penalty for tree in trees], MUTED, "dashed", "Penalty"),
    )
    containment = parts(
        "containment",
        "Containment adds three terms",
        Series(qs, list(analysis.containment.values()), ACCENT, name="Sum"),
        *(
            Series(qs, [terms[at][term] for at in qs], colour, "dashed", name)
            for term, (name, colour) in TERMS.items()
        ),
    )
    columns = [
        candidate("bic", "BIC's choice", picks["bic"]),
        candidate("yours", "Your q", min(q, qs[-1])),
        candidate("containment", "Containment's choice", picks["containment"]),
    ]
    check = Check(share >= ENOUGH, share, wrong, finding)
    return Display(check, columns, subject, below=[bic, containment])


LESSON = Lesson(
    slug="choosing-q",
    topic="Choosing q",
    title="BIC cuts up two moons, and containment does not",
    text="""Each q gives a candidate, and both scores judge the same ones. A long cluster's
vibrations mark stretches of it. The first cuts spoil the fit, but many short pieces predict those
marks better than the whole. That gain grows with every point, and **BIC**'s penalty hardly does.
This project's **containment** score asks instead what true clusters look like: the bits inside
them, first vectors flat on them, a low Ncut.""",
    gist="Many short pieces predict the bits better, so BIC cuts long clusters up. Containment "
    "asks what true clusters look like.",
    statement=f"the q that this score chooses places {ENOUGH:.0%} of the points rightly",
    controls=(
        Choice("score", "Choose q by", SCORES),
        Slider("n", "Points", 200, 800, 500, 100, needs="the lesson's data"),
        Slider("q", "Your q", 2, 20, 6),
    ),
    show=show,
    prediction=Prediction(
        "More data should help. Will BIC find the two moons in 800 points?",
        {"score": "bic", "n": 800},
        "More points make every small gain in fit count for more, while the penalty hardly grows.",
    ),
    challenge="Let BIC choose.",
    breaking={"score": "bic"},
    exercises=[
        Exercise(
            "With how many points does BIC find the two moons?",
            "200",
            "With so few, no finer candidate fits better. Where the search at a larger q keeps "
            "the two moons, that q ties with q = 2.",
        ),
    ],
    formulas=r"""For a tree with $d$ free parameters, and $n$ points,

$$
\text{BIC} = \log P(\text{bits} \mid \text{tree}) - \frac{d}{2} \log n .
$$

The first part grows as $n$, and the second as $\log n$. BIC is right that the finer tree is the
better model of the bits: it is only not the clustering. For $k$ clusters, containment adds:

1. **Inside.** For each of the first binary vectors, its share in its best cluster, times
   $\log(1/p)$, where that cluster has the share $p$ of the points. Small clusters earn more.
2. **Flat.** $-\log$ of how much the first $k$ eigenvectors vary within the clusters.
3. **Low cut.** $\log((\lambda_1 + \dots + \lambda_k) / \text{Ncut})$, as no Ncut is below that sum.

The first two are the paper's Proposition 1. The weights were fitted to example data, and no term
grows with $n$. It too can cut up clusters that are noisy or thinly sampled.""",
    source="docs/method.md of the explorer; containment is not in the paper",
    view="why-q",
    cover="bic",
    takes="points or a graph",
)
