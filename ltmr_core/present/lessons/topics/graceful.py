"""The paper's main claim: the naive method and the model, on the same disturbed bits."""

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from ltmr_core.arrays import Ints
from ltmr_core.datasets import CRESCENT_SIGMA
from ltmr_core.datasets.shapes import NOISE_LEVELS, arc, draw
from ltmr_core.ltm.naive import naive_rounding1, naive_rounding2
from ltmr_core.present.lessons.checks import Check, misplaced, share_against, spilled, worst_spill
from ltmr_core.present.lessons.controls import Choice, Slider
from ltmr_core.present.lessons.lab import Lab, Subject, as_graph, made_up, sample
from ltmr_core.present.lessons.lesson import Chart, Display, Exercise, Lesson, Prediction
from ltmr_core.present.lessons.sketches import PERCENT, Links, Series, partition_map, plot, profile
from ltmr_core.present.plots.style import ACCENT, MUTED, POSITIVE
from ltmr_core.wording import count_of

WEIGHTS = (0, 0.01, 0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 1)  # the old `level` of a link chose one
CHARTED = sorted({*WEIGHTS, 0.02, 0.15, 0.25, 0.4, 0.6, 0.7, 0.8, 0.9})
NOISES = ("ideal", *(f"{noise:g}" for noise in NOISE_LEVELS))
LEVEL = Slider("level", "Noise", 0, 8, 2, readings=NOISES, when={"disturbance": "noise"})
TOLERATED = 0.05
NAMES = {"ltm": "LTM-Rounding", "naive": "Naive", "told": "Naive, told q"}
LOOKS = ("naive", POSITIVE, "line"), ("told", MUTED, "dashed"), ("ltm", ACCENT, "line")

_ARCS = draw([arc(-1.2, 0, 1, 0, 200), arc(1.2, 0, 0.8, 180, 380)], 100, 0.02, 0, shares=(3, 2))
_GAPS = np.where(_ARCS.labels[:, None] == _ARCS.labels, np.inf, cdist(_ARCS.points, _ARCS.points))
BRIDGE = np.array(np.unravel_index(_GAPS.argmin(), _GAPS.shape))  # the arcs' nearest points


def disturbed(lab: Lab, disturbance: str, amount: float) -> Subject:
    """0 is the ideal case. The noisy levels are the eight sets of the paper's Table 1."""
    if disturbance == "bridge":
        subject = made_up("Two arcs and a bridge", _ARCS.points, _ARCS.labels).with_neighbours(4)
        matrix = lab.graph(subject).affinity_matrix().toarray()
        matrix[BRIDGE, BRIDGE[::-1]] = amount
        return as_graph(subject, sparse.csr_array(matrix))
    crescents = sample("crescents", 500, noise=NOISE_LEVELS[max(int(amount) - 1, 0)])
    if amount == 0:
        return crescents.with_neighbours(10)
    return crescents.using(similarity="gaussian", sigma=CRESCENT_SIGMA)


def outcome(lab: Lab, disturbance: str, amount: float, K: str) -> tuple[Subject, dict[str, Ints]]:
    """The data, and each method's clusters."""

    def cluster() -> tuple[Subject, dict[str, Ints]]:
        subject = disturbed(lab, disturbance, amount).using(method="paper", n_eigenvectors=int(K))
        analysis = lab.analysis(subject)
        return subject, {
            "ltm": analysis.clustering.labels,
            "naive": naive_rounding2(analysis.bits).chosen.labels,
            "told": naive_rounding1(analysis.bits, subject.n_clusters),
        }

    return lab.remember(("disturbed", disturbance, amount, K), cluster)


def error_of(labels: Ints, truth: Ints) -> float:
    return len(misplaced(labels, truth)) / len(truth)


def summary(method: str, labels: Ints, truth: Ints) -> str:
    wrong = share_against(error_of(labels, truth), TOLERATED)
    return f"{NAMES[method]}: {count_of(int(labels.max()) + 1, 'cluster')}, {wrong} wrong"


def leak_chart(lab: Lab, subject: Subject) -> Chart:
    """The vibration whose marks stray furthest out of their true cluster."""
    bits, truth = lab.bits(subject), subject.truth
    worst = worst_spill(bits.matrix, truth, 2 * subject.n_clusters)
    leaked = spilled(bits.matrix[:, worst], truth)
    column = worst // 2 if len(leaked) else subject.n_clusters
    heights = profile(lab.spectrum(subject).vectors[:, column], truth, delta=0.1, rings=leaked)
    note = f"{count_of(len(leaked), 'mark')} of one sign in another cluster."
    return Chart("leak", f"The vibration e{column + 1}, cluster by cluster", heights, note, 1.1)


def show(lab: Lab, disturbance: str, weight: float, level: int, method: str, K: str) -> Display:
    is_bridge = disturbance == "bridge"
    subject, found = outcome(lab, disturbance, weight if is_bridge else level, K)
    truth = subject.truth
    error, said = error_of(found[method], truth), {m: summary(m, found[m], truth) for m in NAMES}
    finding = f"There are {subject.n_clusters} true clusters. {said['ltm']}. {said['naive']}."
    check = Check(error <= TOLERATED, error, misplaced(found[method], truth), finding)

    links = [Links(BRIDGE[None], "currentColor", [7 * weight**0.5])] * is_bridge
    columns = [
        [Chart(name, said[name], partition_map(subject, found[name], links=links))]
        for name in ("naive", "ltm")
    ]
    amounts = sorted({*CHARTED, weight}) if is_bridge else range(len(NOISES))
    sweep = [outcome(lab, disturbance, amount, K)[1] for amount in amounts]
    lines = [
        Series(amounts, [error_of(each[m], truth) for each in sweep], colour, style, NAMES[m])
        for m, colour, style in LOOKS
    ]
    errors = plot(
        lines,
        levels=PERCENT,
        ticks=None if is_bridge else dict(enumerate(NOISES)),
        axis="Weight of the bridge" if is_bridge else "Noise",
        follows="weight" if is_bridge else "level",
        seconds=9,
    )
    below = [Chart("errors", "Points in the wrong cluster", errors, "Drag along the curves.", 1.1)]
    now = ""
    if error_of(found["told"], truth) < error_of(found["ltm"], truth) - TOLERATED:
        now = "Here even the naive method beats it, if it is told q."
    subject = subject.using(method="naive2" if method == "naive" else "paper")
    return Display(check, columns, subject, below=[*below, leak_chart(lab, subject)], now=now)


LESSON = Lesson(
    slug="graceful",
    topic="Leaving the ideal case",
    title="One weak bridge breaks the naive method, and the model holds on",
    text="""Both methods get the same bits, and in the ideal case both are exact. Once clusters
touch, vibrations leak across. The naive method lets one leaked mark veto the right answer.
LTM-Rounding takes a vote, and lasts far longer. That much of the paper reproduces. **Its published
lead over rival methods did not**: under heavy noise, spectral k-means, told k, does better.""",
    gist="Both get the same bits: one lets a leaked mark veto the answer, the other takes a vote. "
    "The paper's lead over its rivals did not reproduce.",
    statement=f"the chosen method misplaces at most {TOLERATED:.0%} of the points",
    controls=(
        Choice("disturbance", "Disturb with", {"bridge": "A bridge", "noise": "Noise"}),
        Slider(
            "weight", "Weight of the bridge", 0.0, 1.0, 0.03, 0.01, when={"disturbance": "bridge"}
        ),
        LEVEL,
        Choice("method", "Check", {"ltm": "LTM-Rounding", "naive": "Naive"}),
        Choice("K", "Eigenvectors, K", {"40": "40, as published", "12": "12"}),
    ),
    show=show,
    prediction=Prediction(
        "A bridge of 0.03 shatters the naive method. Will LTM-Rounding survive one of 0.2?",
        {"weight": 0.2},
        "The marks that leak are outvoted by the many that do not.",
    ),
    challenge="Disturb it more, until the model gives way too.",
    breaking={"weight": 1.0},
    exercises=[
        Exercise(
            "What is the weakest bridge that breaks the naive method?",
            "0.03",
            "A leak then passes the threshold δ for the first time.",
        ),
        Exercise(
            "Which K does better with a bridge of 0.2? And which with the most noise?",
            "40 and 12",
            "More eigenvectors outvote a leak, but they also offer BIC finer cuts to prefer.",
        ),
    ],
    formulas=r"""The methods are NAIVE-ROUNDING2, NAIVE-ROUNDING1 with $q$ set to the true number of
clusters, and LTM-ROUNDING, all with the paper's $\delta = 0.1$. Each true cluster is paired with
one cluster found, and the points outside its partner count as wrong. A bridge of small weight $w$,
where all other links have weight 1, lifts the second eigenvalue to at most its Ncut,

$$
\frac{w}{\text{vol}\,A} + \frac{w}{\text{vol}\,B} .
$$

The noisy data is our reconstruction of the paper's eight sets. As there, the ideal case links 10
neighbours, and the others have the Gaussian similarity with $\sigma = 0.2$. In the paper's Table 1,
LTM-Rounding leads its rivals on them. On ours it is about level with ROT-Rounding, and on the
noisiest it is behind k-means and a Gaussian mixture, which are told $k$.""",
    source="Sections 4 and 6.2 of the paper; docs/paper.md of the explorer has our measurements",
    view="why-q",
    cover="naive",
)
