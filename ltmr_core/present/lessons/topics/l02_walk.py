"""Lesson 2: a random walk, and the ink that shows its chances."""

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints
from ltmr_core.present.lessons.checks import Check, share_against
from ltmr_core.present.lessons.controls import Slider, neighbours_slider
from ltmr_core.present.lessons.lab import Lab, sample
from ltmr_core.present.lessons.lesson import Chart, Display, Lesson, Prediction
from ltmr_core.present.lessons.sketches import Curve, Links, curves, ends_of, film
from ltmr_core.present.plots.style import ACCENT, POSITIVE, ZERO, to_rgb
from ltmr_core.wording import count_of

N_STEPS, ENOUGH = 50, 0.9


def walk(matrix: sparse.csr_array, start: int) -> tuple[Floats, list[int]]:
    """The chance of being at each node after each step, and the path of one walker."""
    matrix = matrix + sparse.diags_array(1.0 * (matrix.sum(axis=1) == 0))  # no link: it stays
    moves = sparse.csr_array(matrix / matrix.sum(axis=1)[:, None])
    rng, path = np.random.default_rng(1), [start]
    chances = [1.0 * (np.arange(matrix.shape[0]) == start)]
    for _ in range(N_STEPS):
        chances.append(chances[-1] @ moves)
        options = moves[[path[-1]]]
        path.append(int(rng.choice(options.indices, p=options.data / options.data.sum())))
    return np.array(chances), path


def check_stays(ink: Floats, away: Ints, steps: int) -> Check:
    share = 1 - float(ink[away].sum())
    finding = f"After {count_of(steps, 'step')}, {share_against(share, ENOUGH)} of the ink "
    finding += "is in its own cluster."
    return Check(share >= ENOUGH, share, away[ink[away] > 0], finding)


def show(lab: Lab, steps: int, k: int) -> Display:
    subject = (lab.own or sample("moons", 100, noise=0.06)).with_neighbours(k)
    graph, truth = lab.graph(subject), subject.truth
    home, away = np.flatnonzero(truth == 0), np.flatnonzero(truth != 0)
    chances, path = walk(graph.matrix, graph.node_of_point[home[3 * len(home) // 4]])
    ink = (chances / np.bincount(graph.node_of_point))[:, graph.node_of_point]
    check = check_stays(ink[steps], away, steps)

    depth = np.sqrt(np.minimum(ink * len(home) / 4, 1))  # half as deep when spread over its cluster
    rgb = to_rgb(ZERO) + np.minimum(2 * depth, 1)[..., None] * np.subtract(
        to_rgb(ACCENT), to_rgb(ZERO)
    )
    ends = ends_of(graph)
    across = (truth[ends[:, 0]] == 0) != (truth[ends[:, 1]] == 0)
    stayed = ink[:, home].sum(axis=1)
    spreading = film(
        [subject.places],
        list(rgb),
        sizes=list(0.45 + 1.3 * depth),
        links=[
            Links(ends[~across]),
            Links(ends[across], POSITIVE, [1.5 if across.sum() < 50 else 0.4]),
        ],
        walker=graph.point_of_node()[path].tolist(),
        titles=[
            f"Step {step}: {share_against(share, ENOUGH)} of the ink has stayed"
            for step, share in enumerate(stayed)
        ],
        follows="steps",
        seconds=9,
    )
    share = curves(
        [Curve(stayed.tolist(), ACCENT)],
        levels={0: "0%", 0.5: "50%", ENOUGH: f"{ENOUGH:.0%}", 1: "100%"},
        ticks={step: str(step) for step in range(0, N_STEPS + 1, 10)},
        axis="Steps",
        follows="steps",
    )
    note = "One walker, and blue ink for where it might be."
    note += " Red links lead out." * bool(across.any())
    columns = [
        [Chart("walk", "The walk", spreading, note)],
        [Chart("share", "Ink still in its cluster", share, "Drag along the curve.")],
    ]
    is_open = graph.matrix[graph.node_of_point[home]][:, graph.node_of_point[away]].nnz > 0
    now = "Here some links lead out." if is_open else "Here no link leads out, so it is trapped."
    return Display(check, columns, subject, widths=(5, 2), now=now)


LESSON = Lesson(
    slug="walk",
    title="A random walk spreads through its cluster, and seldom leaves",
    text="""Stand on a point, pick one of its links at random, cross it, and repeat. That is a
**random walk**. To see all its possible paths at once, pour ink on the start, and at every step
share each point's ink among its neighbours. A cluster is a place that is easy to wander in and hard
to leave.""",
    gist="At each step, cross one link at random. Ink shared among the neighbours shows all such "
    "walks at once.",
    statement=f"at least {ENOUGH:.0%} of the ink is in the cluster where it started",
    controls=(Slider("steps", "Steps", 0, N_STEPS, 3), neighbours_slider(6)),
    show=show,
    prediction=Prediction(
        "At k = 6, one link joins the two moons. Will 90% of the ink stay home for 50 steps?",
        {"steps": N_STEPS},
        "The one way out is hard to find among so many links.",
    ),
    challenge="Add links until the ink pours out.",
    breaking={"steps": N_STEPS, "k": 14},
    formulas=r"""Divide each row of the similarity matrix $S$ by its sum, $d_{ii}$. The result
$P = D^{-1} S$ holds the chance of each step. With the ink as a row $p_t$,

$$
p_{t+1} = p_t P .
$$

Multiplying a column by $P$ replaces each point's number by its neighbours' average. The next
lesson's Laplacian is $I - P$, and its smoothest patterns are those that the walk erases last.""",
    section="Section 2, the matrix D⁻¹S",
    view="graph",
    cover="walk",
    takes="points or a graph",
)
