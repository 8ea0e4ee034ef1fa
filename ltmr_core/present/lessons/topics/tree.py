"""The latent tree, built in the paper's three steps."""

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.ltm.binarize import BinaryVectors, binary_vector_name
from ltmr_core.ltm.candidates import Candidate
from ltmr_core.present.lessons.checks import Check, spilled, worst_spill
from ltmr_core.present.lessons.controls import Choice, Slider
from ltmr_core.present.lessons.lab import Lab, sample
from ltmr_core.present.lessons.lesson import Chart, Display, Exercise, Lesson, Prediction
from ltmr_core.present.lessons.sketches import Series, Sketch, partition_map, plot, spill_map
from ltmr_core.present.plots.style import MUTED, colour_of, match_slots

STEPS = {"1": "Branch", "2": "Attach", "3": "Score"}
NOTES = {
    "1": "Step 1. Y is the class, from the grey bits. Each branch asks: in this cluster or not?",
    "2": "Step 2. Each later vector hangs under the cluster that holds most of it. × spills.",
    "3": "Step 3. Counting gives each mark's chance. A vector that spills (×) fits badly.",
}


def check_contained(candidate: Candidate, bits: BinaryVectors, best: Candidate) -> Check:
    tree, later = candidate.tree, bits.matrix[:, 2 * candidate.q :].T
    culprits = np.unique(np.concatenate([spilled(each, candidate.labels) for each in later]))
    finding = f"{np.count_nonzero(tree.spill)} of the {len(later)} later vectors spill"
    finding += f", by {tree.misfit:.1%} of all later marks. " if len(culprits) else ". "
    behind = best.bic - candidate.bic
    finding += f"BIC is {behind:,.0f} below the best." if behind else "No q has a higher BIC."
    return Check(len(culprits) == 0, tree.misfit, culprits, finding)


def tree_sketch(candidate: Candidate, truth: Ints, is_attached: bool, witness: int) -> Sketch:
    """The root with its own leaves, and then a branch for each cluster."""
    n_primary, tree = 2 * candidate.q, candidate.tree
    spills = np.r_[np.zeros(n_primary), tree.spill]
    families = [("Y", MUTED, np.arange(n_primary))]
    for cluster, slot in enumerate(match_slots(candidate.labels, truth)):
        hanging = np.flatnonzero((tree.attached_to == cluster) & is_attached)
        families.append((f"Y{cluster + 1}", colour_of(slot), n_primary + hanging))
    branches = [
        [name, colour, [[binary_vector_name(c), spills[c], c == witness] for c in leaves.tolist()]]
        for name, colour, leaves in families
    ]
    return Sketch("tree", {"branches": branches})


def show(lab: Lab, q: int, step: str) -> Display:
    subject = lab.own or sample("smiley", 300).with_neighbours(8).using(n_eigenvectors=20)
    subject = subject.using(method="paper")
    analysis, truth = lab.analysis(subject), subject.truth
    bits, candidates = analysis.bits, analysis.candidates
    candidate = candidates[min(q, max(candidates))]
    q, labels, tree = candidate.q, candidate.labels, candidate.tree
    check = check_contained(candidate, bits, candidates[analysis.clustering.q])

    witness = worst_spill(bits.matrix, labels, 2 * q)
    branches = tree_sketch(candidate, truth, step != "1", witness)
    main = [Chart("tree", f"The tree for q = {q}", branches, NOTES[step], share=1.5)]
    side = [
        Chart("clusters", f"Its {candidate.n_clusters} clusters", partition_map(subject, labels))
    ]
    if step != "1":
        name, index = binary_vector_name(witness), witness - 2 * q
        spill = f"spills most: {tree.spill[index]:.0f} marks (×)"
        title = f"{name} {spill if tree.spill[index] else 'stays inside its cluster'}"
        odds = f"Chance of a mark: {tree.inside[index]:.0%} in, {tree.outside[index]:.0%} out."
        support = spill_map(subject, bits.matrix[:, witness], labels)
        side.append(Chart("witness", title, support, odds if step == "3" else ""))
    if step == "3":
        title = f"The vote: q = {analysis.clustering.q} scores highest"
        scores = Series(list(analysis.bic), list(analysis.bic.values()), name="BIC")
        main.append(Chart("bic", title, plot([scores], axis="q", follows="q")))
    return Display(check, [main, side], subject, widths=(3, 2))


LESSON = Lesson(
    slug="tree",
    topic="The latent tree",
    title="Later eigenvectors vote on q",
    text="""The containment test let one mark veto the clusters. A **latent tree** takes a vote
instead. Give each cluster a branch, attach each later binary vector to the cluster that holds most
of it, and score how well the clusters predict its marks. Marks that **spill** over a cut lower the
score, and so do clusters that are too coarse. The best q wins: this is LTM-Rounding.""",
    gist="Hang each later vector under the cluster that holds most of it, and score the fit. "
    "The best q wins: this is LTM-Rounding.",
    statement="every later binary vector stays inside the cluster that it hangs under",
    controls=(
        Choice("step", "Build the tree, in three steps", STEPS),
        Slider("q", "Eigenvectors used, q", 2, 10, 4),
    ),
    show=show,
    prediction=Prediction(
        "q = 5 cuts the face's outline. Will the later vectors stay inside the parts?",
        {"q": 5, "step": "3"},
        "The outline's other vibrations straddle the new cuts, so the score falls.",
    ),
    challenge="At the last step, raise q and watch the score.",
    breaking={"q": 6, "step": "3"},
    exercises=[
        Exercise(
            "For which q does no later vector spill? Why does only one of them win?",
            "2, 3, 4",
            "A coarse cluster contains its vectors, but predicts their marks less sharply.",
        ),
    ],
    formulas=r"""Start from the latent class model of the first $q$ eigenvectors, with clusters
$C_1, \dots, C_k$.

1. Add a yes-or-no variable for each cluster: $Y_r = 1$ exactly when $Y = r$.
2. Attach each later binary vector $e$, whose support is $D$, to the $Y_r$ with the largest
   $|D \cap C_r|$.
3. Set its probabilities by counting:

$$
P(e = 1 \mid Y_r = 1) = \frac{|D \cap C_r|}{|C_r|}, \qquad
P(e = 1 \mid Y_r = 0) = \frac{|D \setminus C_r|}{n - |C_r|} .
$$

LTM-Rounding does this for $q = 2, \dots, \lfloor K/2 \rfloor$, and keeps the tree with the highest
BIC. The lesson's own data uses $K = 20$, which keeps the tree small enough to read.""",
    source="Section 5 of the paper",
    view="tree",
    cover="clusters",
    cover_setting={"q": 5},
    takes="points or a graph",
)
