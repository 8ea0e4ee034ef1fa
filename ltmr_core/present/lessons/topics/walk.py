"""A random walk, and the ink that shows its chances."""

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Floats, Ints
from ltmr_core.present.lessons.checks import Check, share_against
from ltmr_core.present.lessons.controls import Slider, neighbours_slider
from ltmr_core.present.lessons.lab import Lab, Subject, sample
from ltmr_core.present.lessons.lesson import Chart, Display, Exercise, Lesson, Prediction
from ltmr_core.present.lessons.sketches import PERCENT, Links, Series, ends_of, film, plot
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


def spreading(lab: Lab, subject: Subject) -> tuple[Floats, list[list[Chart]]]:
    """The ink on each point after each step, and its charts."""
    graph, is_home = lab.graph(subject), subject.truth == 0
    home = np.flatnonzero(is_home)
    chances, path = walk(graph.matrix, graph.node_of_point[home[3 * len(home) // 4]])
    ink = (chances / np.bincount(graph.node_of_point))[:, graph.node_of_point]
    stayed = ink[:, home].sum(axis=1)

    depth = np.sqrt(np.minimum(ink * len(home) / 4, 1))  # half as deep when spread over its cluster
    blue, grey = np.array(to_rgb(ACCENT)), np.array(to_rgb(ZERO))
    ends = ends_of(graph)
    across = is_home[ends[:, 0]] != is_home[ends[:, 1]]
    ways_out = Links(ends[across], POSITIVE, [1.5 if across.sum() < 50 else 0.4])
    frames = film(
        [subject.places],
        list(grey + np.minimum(2 * depth, 1)[..., None] * (blue - grey)),
        sizes=list(0.45 + 1.3 * depth),
        links=[Links(ends[~across]), ways_out],
        walker=graph.point_of_node()[path].tolist(),
        titles=[
            f"Step {step}: {share_against(share, ENOUGH)} of the ink has stayed"
            for step, share in enumerate(stayed)
        ],
        follows="steps",
        seconds=9,
    )
    levels = PERCENT | {ENOUGH: f"{ENOUGH:.0%}"}
    share = plot([Series(range(N_STEPS + 1), stayed)], levels=levels, axis="Steps", follows="steps")
    note = "One walker, and blue ink for where it might be."
    note += " Red links lead out." * bool(across.any())
    return ink, [
        [Chart("walk", "The walk", frames, note)],
        [Chart("share", "Ink still in its cluster", share, "Drag along the curve.")],
    ]


def show(lab: Lab, steps: int, k: int) -> Display:
    subject = (lab.own or sample("moons", 100, noise=0.06)).with_neighbours(k)
    ink, columns = lab.remember(("walk", *lab.key_of(subject)), lambda: spreading(lab, subject))
    graph, is_away = lab.graph(subject), subject.truth != 0
    home, away = (np.unique(graph.node_of_point[side]) for side in (~is_away, is_away))
    n_out = graph.matrix[home][:, away].nnz
    ways = {0: "no link leads out, so it is trapped", 1: "one link leads out"}
    now = f"Here {ways.get(n_out, f'{n_out:,} links lead out')}."
    check = check_stays(ink[steps], np.flatnonzero(is_away), steps)
    return Display(check, columns, subject, widths=(5, 2), now=now)


LESSON = Lesson(
    slug="walk",
    topic="Random walks",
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
    exercises=[
        Exercise(
            "What is the smallest k at which more than a tenth of the ink has left after 50 steps?",
            "9",
            "Every link across is another way out.",
        ),
    ],
    formulas=r"""Divide each row of the similarity matrix $S$ by its sum, $d_{ii}$. The result
$P = D^{-1} S$ holds the chance of each step. With the ink as a row $p_t$,

$$
p_{t+1} = p_t P .
$$

Multiplying a column by $P$ replaces each point's number by its neighbours' average. The next
lesson's Laplacian is $I - P$, and its smoothest patterns are those that the walk erases last.""",
    source="von Luxburg, Section 6",
    view="graph",
    cover="walk",
    takes="points or a graph",
)
