"""Lesson 10: the paper's choice beside the refined one, and where both fail."""

from ltmr_core.arrays import Ints
from ltmr_core.datasets.drawing import draw, segment
from ltmr_core.present.explore.why_q import count_of
from ltmr_core.present.lessons.checks import Check, misplaced, ringed
from ltmr_core.present.lessons.controls import Choice, Slider, with_lesson_data
from ltmr_core.present.lessons.figures import TIGHT, partition_figure, scores_figure
from ltmr_core.present.lessons.lab import Lab, Subject, made_up, sample
from ltmr_core.present.lessons.lesson import Chart, Display, Lesson, Prediction
from ltmr_core.present.plots.refined import refined_figure

ENOUGH = 0.9
SHAPES = {"blobs": "Four blobs", "cross": "Crossing lines"}


def shape_of(shape: str, spread: float) -> Subject:
    if shape == "blobs":
        return sample("blobs", 300, noise=spread).with_neighbours(10)
    drawn = draw([segment((-2, -1), (2, 1)), segment((-2, 1), (2, -1))], 300, 0.04, 0)
    return made_up(SHAPES[shape], drawn.points, drawn.labels).with_neighbours(10)


def check_refined(refined: Ints, paper: Ints, truth: Ints) -> Check:
    wrong = misplaced(refined, truth)
    share, paper_share = (1 - len(misplaced(each, truth)) / len(truth) for each in (refined, paper))
    finding = (
        f"{truth.max() + 1} true clusters. The paper's rule finds {paper.max() + 1}, with "
        f"{paper_share:.0%} placed rightly; refined finds {refined.max() + 1}, with {share:.0%}. "
    ) + ringed(wrong, "is its error", "are its errors")
    return Check(bool(refined.max() == truth.max()) and share >= ENOUGH, share, wrong, finding)


def show(lab: Lab, shape: str, spread: float) -> Display:
    subject = (lab.own or shape_of(shape, spread)).using(method="refined")
    paper, truth = lab.analysis(subject.using(method="paper")), subject.truth
    published, refined = paper.clustering, lab.analysis(subject).clustering
    check = check_refined(refined.labels, published.labels, truth)

    before = partition_figure(subject.map(), published.labels, truth)
    after = partition_figure(subject.map(check.culprits), refined.labels, truth)
    left = [
        Chart("paper", f"The paper's rule: {count_of(published.n_clusters, 'cluster')}", before),
        Chart("bic", f"Why: q = {published.q} has the highest score", scores_figure(paper)),
    ]
    right = [Chart("refined", f"Refined: {count_of(refined.n_clusters, 'cluster')}", after)]
    if refined.decisions:
        evidence = refined_figure(refined).update_layout(margin=TIGHT, showlegend=False)
        title = "Why: it cuts (blue) where the evidence passes the line"
        right.append(Chart("evidence", title, evidence))
    return Display(check, [left, right], subject)


LESSON = Lesson(
    slug="refined",
    title="The paper's rule cuts too finely, and the refined method knows when to stop",
    text="""When clusters touch, smaller pieces predict the marks ever better. So BIC keeps rising
with q, and the paper's rule chops the clusters up. This project's **refined** method also starts
from latent classes, but asks each cut for evidence: an eigengap, few links across it, and few
later vectors that straddle it. Then it looks inside each part. It does not cure everything.""",
    statement=f"refined finds how many clusters there are, and places {ENOUGH:.0%} of the points",
    controls=(
        Choice("shape", "Data", SHAPES, shown=with_lesson_data),
        Slider(
            "spread",
            "Spread of each blob",
            0.2,
            0.8,
            0.4,
            0.05,
            help="At 0.2 they are apart: the ideal case.",
            shown=lambda lab, values: not lab.has_own and values["shape"] == "blobs",
        ),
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

The refined method is not in the paper. It merges latent classes that are strongly linked and
straddled, and scores the resulting cut into $k$ parts. With $\phi$ the share of a part's link
weight that leaves it, averaged over the parts, the score has the form

$$
\underbrace{\log \frac{\lambda_{k+1}}{\lambda_k}}_{\text{eigengap}}
+ \underbrace{\log \frac{\lambda_k}{\phi^2} + c \log \frac{\lambda_k}{\phi}}_{\text{narrow necks}}
- \text{spill} - \text{chance} .
$$

The last term is what data with no clusters would score by luck. A cut earns its place by
clearing a bar, so the answer can be one cluster. Point at a bar in the chart to see its terms.""",
    section="Sections 5 and 6.2",
    cover="paper",
    takes="points or a graph",
)
