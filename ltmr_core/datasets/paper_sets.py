"""Reconstructions of the paper's synthetic sets, which were not published.

They follow its text: the number of clusters, their kind, and the similarity that separates them.
"""

from ltmr_core.datasets.drawing import LabelledPoints, arc, disc, draw, spiral
from ltmr_core.errors import InputError

# The standard deviation of the noise in the eight sets of Table 1, and the σ that goes with them.
NOISE_LEVELS = (0.03, 0.06, 0.09, 0.12, 0.15, 0.18, 0.21, 0.24)
CRESCENT_SIGMA = 0.2


def six_discs(n_points: int = 480, *, noise: float = 0.02, seed: int = 0) -> LabelledPoints:
    """Like Figure 5(a), the easiest ideal set: six compact clusters."""
    places = [(-1.6, 0.8, 0.45), (0, 1, 0.35), (1.5, 0.75, 0.5)]
    places += [(-1.4, -0.85, 0.35), (0.1, -0.7, 0.5), (1.7, -0.95, 0.35)]
    return draw([disc(*place) for place in places], n_points, noise, seed)


def crescents(n_points: int = 500, *, noise: float = 0.03, seed: int = 0) -> LabelledPoints:
    """Like Figure 5(b): five crescents with equal numbers of points."""
    figures = [
        arc(0, -0.7, 2.3, 55, 125, width=0.25),
        arc(0, 0.7, 2.3, 235, 305, width=0.25),
        arc(-1.4, 0, 0.8, 115, 245, width=0.25),
        arc(1.4, 0, 0.8, -65, 65, width=0.25),
        arc(0, 0.4, 0.8, 190, 350, width=0.25),
    ]
    return draw(figures, n_points, noise, seed)


def two_spirals(n_points: int = 500, *, noise: float = 0.005, seed: int = 0) -> LabelledPoints:
    """Like Figure 5(c), the hardest ideal set: two arms wound round each other."""
    return draw([spiral(0.35, 2, 1.25, start) for start in (0, 180)], n_points, noise, seed)


def noisy_crescents(level: int, *, seed: int = 0) -> LabelledPoints:
    """Set 1 to 8 of Table 1 and Figure 7."""
    if level not in range(1, len(NOISE_LEVELS) + 1):
        raise InputError(f"The noise level must be one of 1 to 8, but is {level!r}.")
    return crescents(noise=NOISE_LEVELS[int(level) - 1], seed=seed)
