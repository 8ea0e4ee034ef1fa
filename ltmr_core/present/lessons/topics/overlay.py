"""Proposition 3, and NAIVE-ROUNDING2 step by step."""

from dataclasses import replace
from itertools import islice

from ltmr_core.arrays import Ints
from ltmr_core.ltm.binarize import binary_vector_name
from ltmr_core.ltm.naive import NaiveSearch, NaiveStep, naive_rounding2, naive_steps
from ltmr_core.present.lessons.checks import Check, cut_off, not_ideal, ringed, spilled, worst_spill
from ltmr_core.present.lessons.controls import Slider
from ltmr_core.present.lessons.lab import Lab, sample
from ltmr_core.present.lessons.lesson import Chart, Display, Exercise, Lesson, Prediction
from ltmr_core.present.lessons.sketches import (
    Series,
    Sketch,
    partition_map,
    plot,
    spill_map,
    value_map,
)
from ltmr_core.wording import count_of

MOST_Q = 12


def check_unions(labels: Ints, truth: Ints) -> Check:
    cut, count = cut_off(labels, truth), int(labels.max()) + 1
    finding = f"The overlay has {count_of(count, 'group')}, for {truth.max() + 1} true clusters. "
    finding += ringed(cut, "is cut off from its cluster", "are cut off from their cluster")
    return Check(len(cut) == 0, count, cut, finding)


def search_so_far(search: NaiveSearch, q: int) -> str:
    """What the method has seen by this q, and where it ends if the slider cannot show that."""
    answer = search.chosen.q
    if search.stopped and q > answer:
        return f"A pass, then a failure: the answer is q = {answer}."
    if not search.stopped:
        return f"No pass (✓) is followed by a failure (✗), so it runs on to q = {answer}."
    if answer >= MOST_Q:
        return f"The first pass (✓) before a failure (✗) comes only at q = {answer}."
    return "From q = 2 on, it stops at the first pass (✓) before a failure (✗)."


def tests_plot(steps: list[NaiveStep]) -> Sketch:
    """How many later vectors straddle each overlay so far. The search leaves out q = 1."""
    counts = [len(step.straddling) for step in steps]
    texts = ["–", *(f"✗{count}" if count else "✓" for count in counts[1:])]
    dots = Series([step.q for step in steps], counts, style="stems", texts=texts)
    ticks = {q: str(q) for q in range(1, MOST_Q + 1)}
    levels = {0: "", 1.25 * max(*counts, 1): ""}
    return plot([dots], ticks=ticks, levels=levels, axis="q", follows="q")


def show(lab: Lab, q: int) -> Display:
    subject = (lab.own or sample("crescents", 500).with_neighbours(10)).using(method="naive2")
    bits, truth = lab.bits(subject), subject.truth
    steps = list(islice(naive_steps(bits), max(1, min(q, bits.n_eigenvectors - 1))))
    q, labels = steps[-1].q, steps[-1].labels
    removed = not_ideal(lab.spectrum(subject).component_of_point, truth)
    if q > subject.n_clusters:
        removed = removed or "q is more than the number of true clusters"
    check = replace(check_unions(labels, truth), removed=removed)

    witness = worst_spill(bits.matrix, labels, 2 * q)
    name, support = binary_vector_name(witness), bits.matrix[:, witness]
    n_out = len(spilled(support, labels))
    story = f"{name} straddles a cut (×)" if n_out else f"{name} fits in one group"
    added = value_map(subject, 1.0 * bits.positive[:, q - 1] - bits.negative[:, q - 1])
    overlay = partition_map(subject, labels, rings=[check.culprits])
    groups, state = count_of(steps[-1].n_clusters, "group"), search_so_far(naive_rounding2(bits), q)
    columns = [
        [Chart("added", f"1. Add e{q}⁺ (red) and e{q}⁻ (blue)", added)],
        [Chart("overlay", f"2. Overlay all so far: {groups}", overlay)],
    ]
    below = [
        Chart("witness", f"3. Test later ones: {story}", spill_map(subject, support, labels)),
        Chart("tests", "4. Count the later vectors that straddle", tests_plot(steps), state),
    ]
    return Display(check, columns, subject, below=below)


LESSON = Lesson(
    slug="overlay",
    topic="The naive method",
    title="Overlaid binary vectors give true clusters, or unions of them",
    text="""Lay the marks of the first **q** eigenvectors over one another, and group the points
whose marks all agree. In the ideal case, primary ones cut no cluster. But when should we stop? Ask
the later eigenvectors. Each lives inside one true cluster, so if its marks straddle two groups, we
have cut too far. This **containment test** completes the paper's **naive method**.""",
    gist="The naive method: group the points whose marks agree, and stop when a later "
    "eigenvector's marks straddle two groups.",
    statement="the overlay cuts no true cluster",
    controls=(
        Slider("q", "Eigenvectors overlaid, q", 1, MOST_Q, 2, help="Step up one at a time."),
    ),
    show=show,
    prediction=Prediction(
        "There are five crescents. What will a sixth eigenvector do to them?",
        {"q": 6},
        "e6 is a vibration of one crescent, and cuts it in three. Later ones straddle the cuts.",
        if_holds="Leave them whole",
        if_fails="Cut one up",
    ),
    challenge="Cut a crescent. Does the test notice?",
    breaking={"q": 6},
    exercises=[
        Exercise(
            "What is the smallest q whose overlay parts all five crescents? Why is it not 5?",
            "4",
            "The last crescent is the group that nothing marks.",
        ),
    ],
    formulas=r"""**NAIVE-ROUNDING1** makes the partition $P_q$: two points share a group when they
agree in all of $e_1^+, e_1^-, \dots, e_q^+, e_q^-$. With $K$ eigenvectors computed (here 40), the
containment test passes when

$$
\text{for all } s \text{ with } q < s \le K, \text{ the supports of } e_s^+ \text{ and } e_s^-
\text{ each lie in one group of } P_q .
$$

**NAIVE-ROUNDING2** tries $q = 2, \dots, \lfloor K/2 \rfloor$, and returns the first $P_q$ that
passes while $P_{q+1}$ fails.""",
    source="Proposition 3 and Figure 3 of the paper",
    cover="overlay",
    cover_setting={"q": 6},
    takes="points or a graph",
)
