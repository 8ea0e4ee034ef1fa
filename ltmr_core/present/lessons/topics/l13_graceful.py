"""Lesson 13: the paper's main claim. Three methods on the same bits, as the ideal case is left."""

from dataclasses import dataclass

from ltmr_core.arrays import Ints
from ltmr_core.datasets import CRESCENT_SIGMA
from ltmr_core.datasets.shapes import NOISE_LEVELS
from ltmr_core.ltm.naive import naive_rounding1, naive_rounding2
from ltmr_core.present.lessons.checks import Check, misplaced, share_against
from ltmr_core.present.lessons.controls import Choice, Slider, Values
from ltmr_core.present.lessons.lab import Lab, Subject, sample
from ltmr_core.present.lessons.lesson import Chart, Display, Lesson, Prediction
from ltmr_core.present.lessons.sketches import Curve, Links, curves, film, partition_rgb
from ltmr_core.present.lessons.topics.l10_bridge import EIGENVECTORS, bridged
from ltmr_core.present.plots.style import ACCENT, MUTED, POSITIVE
from ltmr_core.wording import count_of

WEIGHTS = (0, 0.01, 0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 1)
TOLERATED = 0.05
NAMES = {"told": "Naive, told q", "naive": "Naive", "ltm": "LTM-Rounding"}


@dataclass(frozen=True, eq=False)
class Outcome:
    subject: Subject
    labels: dict[str, Ints]  # by method

    def error(self, method: str) -> float:
        return len(misplaced(self.labels[method], self.subject.truth)) / len(self.subject.truth)

    def summary(self, method: str) -> str:
        found = count_of(int(self.labels[method].max()) + 1, "cluster")
        return f"{NAMES[method]}: {found}, {share_against(self.error(method), TOLERATED)} wrong"


def disturbed(lab: Lab, disturbance: str, level: int) -> Subject:
    """Level 0 is the ideal case. The noisy levels are the eight sets of the paper's Table 1."""
    if disturbance == "bridge":
        return bridged(lab, WEIGHTS[level])[0]
    crescents = sample("crescents", 500, noise=NOISE_LEVELS[max(level - 1, 0)])
    if level == 0:
        return crescents.with_neighbours(10)
    return crescents.using(similarity="gaussian", sigma=CRESCENT_SIGMA)


def amounts(disturbance: str) -> list[str]:
    """Of each level, as both the axis and the slider give it."""
    disturbed_by = WEIGHTS[1:] if disturbance == "bridge" else NOISE_LEVELS
    return ["ideal", *(f"{amount:g}" for amount in disturbed_by)]


def readings(values: Values) -> list[str]:
    return amounts(values["disturbance"])


def outcome_of(lab: Lab, subject: Subject, n_eigenvectors: int) -> Outcome:
    subject = subject.using(method="paper", n_eigenvectors=n_eigenvectors)
    analysis = lab.analysis(subject)
    labels = {
        "told": naive_rounding1(analysis.bits, subject.n_clusters),
        "naive": naive_rounding2(analysis.bits).chosen.labels,
        "ltm": analysis.clustering.labels,
    }
    return Outcome(subject, labels)


def check_survives(outcome: Outcome) -> Check:
    wrong, error = misplaced(outcome.labels["ltm"], outcome.subject.truth), outcome.error("ltm")
    finding = f"There are {outcome.subject.n_clusters} true clusters. "
    finding += f"{outcome.summary('ltm')}. {outcome.summary('naive')}."
    return Check(error <= TOLERATED, error, wrong, finding)


def show(lab: Lab, disturbance: str, level: int, K: str) -> Display:
    levels = range(len(WEIGHTS))
    outcomes: list[Outcome] = lab.remember(
        ("lesson disturbance", disturbance, K),
        lambda: [outcome_of(lab, disturbed(lab, disturbance, at), int(K)) for at in levels],
    )
    if disturbance == "bridge":
        links = [Links(bridged(lab, 0)[1][None], None, [7 * weight**0.5 for weight in WEIGHTS])]
        axis = "Weight of the bridge"
    else:
        links, axis = [], "Noise"

    def result(method: str) -> Chart:
        frames = film(
            [each.subject.places for each in outcomes],
            [partition_rgb(each.labels[method], each.subject.truth) for each in outcomes],
            links=links,
            titles=[each.summary(method) for each in outcomes],
            follows="level",
            are_clusters=True,
        )
        return Chart(method, outcomes[level].summary(method), frames)

    lines = [
        Curve([each.error(method) for each in outcomes], colour, NAMES[method], method == "told")
        for method, colour in (("naive", POSITIVE), ("told", MUTED), ("ltm", ACCENT))
    ]
    errors = curves(
        lines,
        levels={0: "0%", 0.5: "50%", 1: "100%"},
        ticks=dict(enumerate(amounts(disturbance))),
        axis=axis,
        follows="level",
        seconds=7,
    )
    note = f"Dashed: “{NAMES['told']}” is given the hard part, how many eigenvectors to use."
    below = Chart("errors", "Points in the wrong cluster", errors, note, share=1.1)
    columns = [[result("naive")], [result("ltm")]]
    here, now = outcomes[level], ""
    if here.error("told") < here.error("ltm") - TOLERATED:
        now = "Here even the naive method beats it, if it is told q."
    return Display(check_survives(here), columns, here.subject, below=below, now=now)


LESSON = Lesson(
    slug="graceful",
    title="Disturb the ideal case: the naive method collapses, and the model holds on",
    text="""This is the paper's main claim. Both methods get the very same bits, and in the ideal
case both are exact. Now turn up a disturbance. The naive method lets one stray mark veto the right
answer, so it fails early, and by a lot. LTM-Rounding only lowers that answer's score a little, so
it lasts far longer. Disturbed enough, it too cuts the clusters up.""",
    gist="The paper's main claim. Both get the same bits: one lets a stray mark veto the answer, "
    "the other takes a vote.",
    statement=f"LTM-Rounding misplaces at most {TOLERATED:.0%} of the points",
    controls=(
        Choice("disturbance", "Disturb it with", {"bridge": "A bridge", "noise": "Noise"}),
        Slider("level", "Disturbance", 0, len(WEIGHTS) - 1, 2, readings=readings),
        EIGENVECTORS,
    ),
    show=show,
    prediction=Prediction(
        "A bridge of 0.03 shatters the naive method. Will LTM-Rounding survive one of 0.2?",
        {"level": 5},
        "The marks that leak are outvoted by the many that do not.",
    ),
    challenge="Turn it up until the model gives way too.",
    breaking={"level": 8},
    formulas=r"""The methods are NAIVE-ROUNDING2, NAIVE-ROUNDING1 with $q$ set to the true number of
clusters, and LTM-ROUNDING, all with the paper's $\delta = 0.1$. A smaller $K$ leaves fewer
eigenvectors to outvote a leak. Each true cluster is paired with one cluster found, and

$$
\text{error} = \frac{\text{points outside the partner of their true cluster}}{n} .
$$

The noisy data is our reconstruction of the paper's eight sets. As there, the ideal case links 10
neighbours, and the others have the Gaussian similarity with $\sigma = 0.2$, whose faint links
already join the crescents at the lowest noise.""",
    section="Section 6.2 and Table 1",
    view="why-q",
    cover="naive",
)
