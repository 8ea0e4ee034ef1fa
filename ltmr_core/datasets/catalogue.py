"""The samples of the app's gallery. Their keys appear in links, so they never change."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from inspect import signature
from typing import Any

from ltmr_core.datasets import shapes
from ltmr_core.datasets.shapes import LabelledPoints
from ltmr_core.errors import InputError

PAPER, CLASSIC, MEASURED = "From the paper", "Classic shapes", "Real measurements"


@dataclass(frozen=True)
class Sample:
    key: str
    title: str
    description: str
    group: str
    generate: Callable[..., LabelledPoints]
    max_noise: float | None = None  # the noise control runs from 0 to here; None for fixed data
    suggested: Mapping[str, Any] = field(default_factory=dict)  # `Settings` fields

    @property
    def adjustable(self) -> bool:
        """Whether the number of points, the noise and the seed have any effect."""
        return self.max_noise is not None

    @property
    def default_noise(self) -> float | None:
        return float(self._default("noise")) if self.adjustable else None

    @property
    def default_n_points(self) -> int | None:
        return int(self._default("n_points")) if self.adjustable else None

    def load(
        self, n_points: int | None = None, *, noise: float | None = None, seed: int = 0
    ) -> LabelledPoints:
        if not self.adjustable:
            return self.generate()
        return self.generate(
            self.default_n_points if n_points is None else n_points,
            noise=self.default_noise if noise is None else noise,
            seed=seed,
        )

    def _default(self, parameter: str) -> Any:
        return signature(self.generate).parameters[parameter].default


_GALLERY = (
    Sample(
        "planet",
        "Planet and moons",
        "A large disc, a ring and two crescents. Raise δ, and the paper's method cuts up the disc.",
        CLASSIC,
        shapes.planet,
        max_noise=0.2,
    ),
    Sample(
        "crescents",
        "Five crescents",
        "Like the paper's Figure 5(b). Add noise to leave the ideal case.",
        PAPER,
        shapes.crescents,
        max_noise=0.3,
    ),
    Sample(
        "noisy-crescents",
        "Noisy crescents",
        "Like set 5 of the paper's Table 1, with its Gaussian similarity.",
        PAPER,
        partial(shapes.crescents, noise=shapes.NOISE_LEVELS[4]),
        max_noise=0.3,
        suggested={"similarity": "gaussian", "sigma": shapes.CRESCENT_SIGMA},
    ),
    Sample(
        "six-discs",
        "Six discs",
        "Like the paper's Figure 5(a), the easiest of its ideal cases.",
        PAPER,
        shapes.six_discs,
        max_noise=0.4,
    ),
    Sample(
        "two-spirals",
        "Two spirals",
        "Like the paper's Figure 5(c), which it links by 3 neighbours.",
        PAPER,
        shapes.two_spirals,
        max_noise=0.2,
        suggested={"similarity": "knn", "n_neighbors": 3},
    ),
    Sample("moons", "Two moons", "No straight line parts them.", CLASSIC, shapes.moons, 0.3),
    Sample("rings", "Three rings", "Three clusters with one centre.", CLASSIC, shapes.rings, 0.25),
    Sample("spirals", "Three spirals", "Long, thin and entwined.", CLASSIC, shapes.spirals, 0.2),
    Sample("blobs", "Four blobs", "Gaussians that meet as they grow.", CLASSIC, shapes.blobs, 0.8),
    Sample(
        "uneven-blobs",
        "Uneven blobs",
        "Four clusters of very different sizes and densities.",
        CLASSIC,
        shapes.uneven_blobs,
        max_noise=0.4,
    ),
    Sample("stripes", "Stripes", "Longer than they are far apart.", CLASSIC, shapes.stripes, 0.3),
    Sample("smiley", "Smiley", "Three clusters inside a fourth.", CLASSIC, shapes.smiley, 0.3),
    Sample(
        "blob-grid",
        "Fifty blobs",
        "More clusters than the default number of eigenvectors.",
        CLASSIC,
        shapes.blob_grid,
        max_noise=0.15,
    ),
    Sample(
        "uniform",
        "No clusters",
        "A uniform square. The right answer is one cluster.",
        CLASSIC,
        shapes.uniform_square,
        max_noise=0.5,
    ),
    Sample(
        "iris",
        "Iris",
        "Four measurements of 150 flowers. Two of the three species overlap.",
        MEASURED,
        shapes.iris,
    ),
    Sample(
        "digits",
        "Digits",
        "1,797 handwritten digits, each of 8 × 8 pixels.",
        MEASURED,
        shapes.digits,
    ),
)
SAMPLES = {sample.key: sample for sample in _GALLERY}
DEFAULT_SAMPLE = "crescents"
OPENING_SAMPLE = "planet"  # the two methods agree on it, until δ is moved


def load_sample(
    key: str = DEFAULT_SAMPLE,
    n_points: int | None = None,
    *,
    noise: float | None = None,
    seed: int = 0,
) -> LabelledPoints:
    """The points and true labels of the sample `key`, drawn from `seed`.

    Where `n_points` or `noise` is left out, it takes the sample's default.

    >>> load_sample("moons", 200).points.shape
    (200, 2)
    """
    if key not in SAMPLES:
        raise InputError(f"Unknown sample {key!r}. Choose one of: {', '.join(SAMPLES)}.")
    return SAMPLES[key].load(n_points, noise=noise, seed=seed)
