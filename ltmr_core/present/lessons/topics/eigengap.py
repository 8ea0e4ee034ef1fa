"""Perturbation: how far the eigenvectors turn, against the bound of Davis and Kahan."""

from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.sparse.csgraph import laplacian
from scipy.spatial.distance import cdist

from ltmr_core.arrays import Floats
from ltmr_core.datasets.shapes import disc, draw
from ltmr_core.present.lessons.checks import Check
from ltmr_core.present.lessons.controls import Slider
from ltmr_core.present.lessons.lab import Lab, Subject, as_graph, made_up
from ltmr_core.present.lessons.lesson import Chart, Display, Exercise, Lesson, Prediction
from ltmr_core.present.lessons.sketches import NOBODY, Links, Series, film, plot
from ltmr_core.present.plots.style import ACCENT, MUTED, POSITIVE, slot_rgb

STRENGTHS = np.arange(41) / 20
MOST_TURN = 30  # degrees

_DRAWN = draw([disc(-1.3, -0.75, 0.8), disc(1.3, -0.75, 0.8), disc(0, 1.4, 0.8)], 60, 0.02, 0)
_SAME = _DRAWN.labels[:, None] == _DRAWN.labels
INSIDE = np.triu((cdist(_DRAWN.points, _DRAWN.points) < 0.9) & _SAME, 1)
ACROSS = np.triu((np.random.default_rng(0).random(_SAME.shape) < 0.1) & ~_SAME)


class Turn(NamedTuple):
    values: Floats  # the first eigenvalues
    rows: Floats  # (n_points, 2): e2 and e3
    angle: float  # the largest between the span of e1 to e3 and the ideal one, in degrees
    size: float  # ‖H‖
    room: float  # δ

    @property
    def bound(self) -> float:
        """In degrees. No angle is above 90, so there the bound says nothing."""
        return float(np.degrees(np.arcsin(self.size / self.room))) if self.size < self.room else 90


def linked(strength: float) -> Subject:
    upper = INSIDE + strength * ACROSS
    subject = as_graph(made_up("Three linked discs", _DRAWN.points, _DRAWN.labels), upper + upper.T)
    return subject.using(laplacian="unnormalized", n_eigenvectors=6)


def turn_at(lab: Lab, strength: float) -> Turn:
    before, after = linked(0), linked(strength)
    ideal, spectrum = lab.spectrum(before), lab.spectrum(after)
    first, ideal_first = spectrum.vectors[:, :3], ideal.vectors[:, :3]
    # Any rotation of the three serves, so the picture takes the one nearest to the ideal three.
    aligned = first @ linalg.orthogonal_procrustes(first, ideal_first)[0]
    corners = np.array([(-(3**0.5), -1), (3**0.5, -1), (0, 2)])
    homes = np.abs(ideal_first).argmax(axis=0)
    disturbance = laplacian(after.dataset.values - before.dataset.values)
    return Turn(
        spectrum.values,
        aligned @ corners[before.truth[homes]],
        float(np.degrees(linalg.subspace_angles(first, ideal_first).max())),
        float(np.linalg.norm(disturbance, 2)),
        float(ideal.values[3] - spectrum.values[2]),
    )


def check_turn(turn: Turn) -> Check:
    finding = f"They have turned {turn.angle:.1f}°, and the eigengap is "
    finding += f"{turn.values[3] - turn.values[2]:.2f}. "
    if turn.bound < 90:
        finding += f"Davis–Kahan promises at most {turn.bound:.1f}°, whose sine is the "
        finding += f"perturbation's size, {turn.size:.2f}, over the gap from λ3 to the ideal λ4, "
        finding += f"{turn.room:.2f}."
    else:
        finding += f"Davis–Kahan promises nothing: the perturbation's size, {turn.size:.1f}, is "
        finding += "more than the gap from λ3 to the ideal λ4."
    return Check(turn.angle < MOST_TURN, turn.angle, NOBODY, finding)


def show(lab: Lab, strength: float) -> Display:
    turns: list[Turn] = lab.remember("turns", lambda: [turn_at(lab, at) for at in STRENGTHS])
    subject = linked(strength)
    rgb, follows = [slot_rgb(subject.truth)], "strength"
    across = Links(np.argwhere(ACROSS), f"{POSITIVE}80", (0.9 * STRENGTHS).tolist())
    graph = film([subject.places], rgb, links=[Links(np.argwhere(INSIDE)), across], follows=follows)
    rows = film([turn.rows for turn in turns], rgb, follows=follows, seconds=7)
    values = np.array([turn.values for turn in turns]).T
    lines = [
        Series(STRENGTHS, values[1], MUTED, name="λ2"),
        Series(STRENGTHS, values[2], ACCENT, name="λ3", fills_to=2),
        Series(STRENGTHS, values[3], POSITIVE, name="λ4"),
    ]
    angles = [
        Series(STRENGTHS, [turn.bound for turn in turns], MUTED, "dashed", "Bound"),
        Series(STRENGTHS, [turn.angle for turn in turns], ACCENT, name="Turn"),
    ]
    levels = {degrees: f"{degrees}°" for degrees in (0, MOST_TURN, 60, 90)}
    gap = plot(lines, axis="Strength", follows=follows)
    turning = plot(angles, levels=levels, axis="Strength", follows=follows)
    left = [
        Chart("graph", "The graph", graph, "The red links are the perturbation.", 1.15),
        Chart("gap", "The eigengap closes", gap, "Drag along either chart."),
    ]
    right = [
        Chart("rows", "The embedding", rows, "From e1 to e3. Ideally, three spots.", 1.15),
        Chart("angle", "The eigenvectors turn", turning, "Never past the Davis–Kahan bound."),
    ]
    turn = turns[int(np.abs(STRENGTHS - strength).argmin())]
    return Display(check_turn(turn), [left, right], subject)


LESSON = Lesson(
    slug="eigengap",
    topic="The eigengap",
    title="While the eigengap is wide, the eigenvectors hardly turn",
    text="""Real clusters are the ideal case plus a **perturbation**: some links between them. Two
of the three zeros lift off, and climb towards the next eigenvalue. The room that is left is the
**eigengap**. The theorem of **Davis and Kahan** says that the first eigenvectors can turn no more
than the perturbation's size over such a gap. It is safe, but cautious.""",
    gist="Links between clusters close the eigengap. The eigenvectors turn by at most the "
    "perturbation's size over the gap.",
    statement=f"the first three eigenvectors have turned less than {MOST_TURN}° from the ideal",
    controls=(Slider("strength", "Strength of the links between", 0.0, 2.0, 0.1, 0.05),),
    show=show,
    prediction=Prediction(
        "Make the links between clusters as strong as those inside. Will the turn stay under 30°?",
        {"strength": 1.0},
        "The bound gave up long ago, but these links are few, and the gap is still open.",
    ),
    challenge="Close the gap.",
    breaking={"strength": 1.6},
    exercises=[
        Exercise(
            "What is the greatest strength at which the bound still promises anything?",
            "0.25",
            "It must allow for the worst perturbation of that size, and random links are mild.",
        ),
    ],
    formulas=r"""Here $L = D - S$, which is symmetric. The links between clusters add their own
Laplacian $H$, so that $\tilde L = L + H$. Let $\theta$ be the largest angle between the spaces that
the first $k$ eigenvectors of $L$ and of $\tilde L$ span. Then, if $\delta > 0$,

$$
\sin \theta \le \frac{\lVert H \rVert_2}{\delta}, \qquad
\delta = \lambda_{k+1}(L) - \lambda_k(\tilde L) .
$$

So $\delta$ is the ideal graph's eigengap, less what the zeros have risen; it is not the second
course's threshold. $\lVert H \rVert_2$ is the largest eigenvalue of $H$. The theorem speaks of the
whole space, since single eigenvectors with close eigenvalues may mix freely. It is the reason for
the **eigengap heuristic**: choose the $k$ after which the eigenvalues jump.""",
    source="von Luxburg, Sections 7 and 8.3",
    view="eigenvectors",
    cover="graph",
)
