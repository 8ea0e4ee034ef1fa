"""Random labelled point sets of many kinds, as a second benchmark that needs no outside data."""

from collections.abc import Callable
from itertools import product

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from sklearn.datasets import make_circles, make_moons

from benchmarks.data import PointSet
from ltmr_core.arrays import Floats, Ints

Parts = list[Floats]


def generated_sets(seed: int, per_kind: int = 6) -> list[PointSet]:
    """`per_kind` sets of each kind; every third has 5 % of background noise."""
    rng = np.random.default_rng(seed)
    sets = []
    for kind, make in _KINDS.items():
        for index in range(per_kind):
            parts = make(rng, int(rng.choice([300, 600, 1200, 2400])))
            points = np.vstack(parts)
            labels = np.repeat(np.arange(len(parts)) + 1, [len(part) for part in parts])
            if index % 3 == 2:
                shape = (len(points) // 20, points.shape[1])
                noise = rng.uniform(points.min(axis=0), points.max(axis=0), shape)
                points, labels = (
                    np.vstack([points, noise]),
                    np.r_[labels, np.zeros(len(noise), int)],
                )
            sets.append(PointSet("generated", f"{kind}{index}", points, [labels]))
    return sets


def buried_sets(seed: int) -> list[PointSet]:
    """Shapes of the plane in more columns: beside faint or strong noise, or wound through 20."""
    rng, sets = np.random.default_rng(seed), []
    for data in generated_sets(seed, per_kind=2):
        if data.points.shape[1] > 2:
            continue
        plane = (data.points - data.points.mean(axis=0)) / data.points.std()
        forms = {
            "faint": np.c_[plane, rng.normal(scale=0.03, size=(len(plane), 4))],
            "wound": np.sin(plane @ rng.normal(scale=0.6, size=(2, 20)) + rng.uniform(0, 6, 20)),
        }
        if not data.name.startswith(("spirals", "arcs")):  # strong noise would drown these
            forms["noisy"] = np.c_[plane, rng.normal(scale=0.11, size=(len(plane), 10))]
        sets += [PointSet("buried", data.name + k, x, data.references) for k, x in forms.items()]
    return sets


def structureless_sets(seed: int) -> list[PointSet]:
    """Single Gaussians of several shapes, and uniform cubes. The right answer is one cluster."""
    rng = np.random.default_rng(seed)
    sets = []
    for n in (100, 300, 1000, 3000):
        clouds = {"stretched": rng.normal(size=(n, 2)) * [4, 1]}
        for d in (1, 2, 3, 5, 10, 50):
            clouds |= {f"gaussian{d}d": rng.normal(size=(n, d)), f"uniform{d}d": rng.random((n, d))}
        for d in (5, 20):
            clouds[f"stretched{d}d"] = rng.normal(size=(n, d)) * np.geomspace(1, 0.1, d)
            clouds[f"cigar{d}d"] = rng.normal(size=(n, d)) * np.r_[4, np.ones(d - 1)]
            clouds[f"correlated{d}d"] = rng.normal(size=(n, d)) @ rng.normal(size=(d, d))
        sets += [PointSet("none", f"{k}_{n}", x, [np.ones(n, int)]) for k, x in clouds.items()]
    return sets


def boxes(seed: int) -> list[PointSet]:
    """Uniform rectangles and boxes, up to thirty times as long as wide, and a few other fills."""
    rng, sets = np.random.default_rng(seed), []
    for n in (100, 200, 500, 1000, 3000, 50):
        clouds = {}
        for d, length in (*product((2,), (1.5, 2, 3, 5, 10, 30)), *product((3, 6), (3, 10))):
            clouds[f"box{length}_{d}d"] = rng.random((n, d)) * np.r_[length, np.ones(d - 1)]
        turn, radius = rng.uniform(0, 2 * np.pi, n), np.sqrt(rng.random((n, 1)))
        clouds["disc"] = radius * np.c_[np.cos(turn), np.sin(turn)]
        clouds["skewed"] = rng.exponential(size=(n, rng.choice([2, 4, 8])))
        clouds["heavy"] = rng.standard_t(3, size=(n, rng.choice([2, 4, 8])))
        sets += [PointSet("none", f"{k}_{n}", x, [np.ones(n, int)]) for k, x in clouds.items()]
    return sets


def wide_sets(seed: int) -> list[PointSet]:
    """One cloud in more columns than it has rows."""
    rng, sets = np.random.default_rng(seed), []
    for n, d in product((30, 60, 150), (200, 1000)):
        noise = rng.normal(size=(n, d))
        clouds = {"gaussian": noise, "uniform": rng.random((n, d)), "skewed": np.exp(noise / 2)}
        clouds["factors"] = noise + rng.normal(size=(n, 5)) @ rng.normal(size=(5, d)) / 3
        sets += [PointSet("none", f"{k}{d}d_{n}", x, [np.ones(n, int)]) for k, x in clouds.items()]
    return sets


def one_factor_sets(seed: int) -> list[PointSet]:
    """Columns that all share one normal factor, which makes one long cloud."""
    rng, sets = np.random.default_rng(seed), []
    for d, n, strength in product((4, 10, 20, 40), (300, 1000), (1, 2, 3)):
        points = strength * rng.normal(size=(n, 1)) + rng.normal(size=(n, d))
        sets.append(PointSet("none", f"factor{strength}_{d}d_{n}", points, [np.ones(n, int)]))
    return sets


def curves(seed: int) -> list[PointSet]:
    """One long, thin shape each, with even or random steps and ever more noise: one cluster."""
    rng, sets = np.random.default_rng(seed), []
    for n in (200, 1000, 6000):
        for noise in (0, 0.002, 0.02):
            for name, shape in _CURVES.items():
                along = np.arange(n) / n if name == "ring" else rng.random(n)
                points = np.column_stack(shape(along))
                points += rng.normal(scale=noise, size=points.shape)
                sets.append(PointSet("curves", f"{name}{noise}_{n}", points, [np.ones(n, int)]))
    return sets


def random_graphs(seed: int) -> dict[str, sparse.csr_array]:
    """Erdős–Rényi graphs of several sizes and mean degrees, which are one cluster too."""
    rng = np.random.default_rng(seed)
    return {
        f"random{degree}_{n}": planted_graph(rng, n, 1, degree, 0)[0]
        for n in (60, 200, 1000)
        for degree in (4, 8, 20)
    }


def planted_graph(
    rng: np.random.Generator, n: int, k: int, inside: float, anywhere: float
) -> tuple[sparse.csr_array, Ints]:
    """The largest component of k communities, given each node's mean links inside and anywhere."""
    group = np.arange(n) % k
    chances = np.where(np.arange(k)[:, None] == group, inside * k / n, anywhere / n)
    ends = [np.flatnonzero(rng.random(n) < chances[own]) for own in group]
    starts = np.cumsum([0, *map(len, ends)], dtype=np.int32)
    drawn = np.ones(starts[-1]), np.concatenate(ends, dtype=np.int32), starts
    upper = sparse.triu(sparse.csr_array(drawn, shape=(n, n)), 1, format="csr")
    matrix = upper + upper.T
    component = connected_components(matrix)[1]
    kept = component == np.bincount(component).argmax()
    return matrix[kept][:, kept], group[kept] + 1


def _gaussians(rng: np.random.Generator, n: int, d: int, *, stretch: float, apart: float) -> Parts:
    """Blobs of unequal size and spread, `apart` standard deviations or more from each other."""
    k = int(rng.integers(2, 9))
    spreads = rng.uniform(0.5, 1.5, k)
    centres = np.zeros((1, d))
    while len(centres) < k:
        needed = apart * (spreads[: len(centres)] + spreads[len(centres)]) / 2
        anchor, direction = rng.integers(len(centres)), rng.normal(size=d)
        step = direction / np.linalg.norm(direction) * needed[anchor] * rng.uniform(1, 1.4)
        if (np.linalg.norm(centres - centres[anchor] - step, axis=1) >= needed).all():
            centres = np.vstack([centres, centres[anchor] + step])
    sizes = 25 + rng.multinomial(n, rng.dirichlet(np.full(k, 2)))
    return [
        centre
        + (rng.normal(size=(size, d)) * spread * np.geomspace(1, 1 / stretch, d))
        @ np.linalg.qr(rng.normal(size=(d, d)))[0]
        for centre, spread, size in zip(centres, spreads, sizes, strict=True)
    ]


def _moons(rng: np.random.Generator, n: int) -> Parts:
    points, labels = make_moons(n, noise=rng.uniform(0.04, 0.12), random_state=rng.integers(999))
    return [points[labels == 0], points[labels == 1]]


def _rings(rng: np.random.Generator, n: int) -> Parts:
    noise, seed = rng.uniform(0.03, 0.09), rng.integers(999)
    points, labels = make_circles(n, noise=noise, factor=0.45, random_state=seed)
    return [points[labels == 0], points[labels == 1]]


def _spirals(rng: np.random.Generator, n: int) -> Parts:
    k, noise = int(rng.integers(2, 4)), rng.uniform(0.02, 0.2)
    arms = []
    for arm in range(k):
        radius = np.sqrt(rng.uniform(4, 90, n // k + 100))
        angle = radius + 2 * np.pi * arm / k
        curve = radius[:, None] * np.c_[np.cos(angle), np.sin(angle)]
        arms.append(curve + rng.normal(scale=noise, size=curve.shape))
    return arms


def _bars(rng: np.random.Generator, n: int) -> Parts:
    k, length = int(rng.integers(2, 6)), rng.uniform(2, 8)
    gap = rng.uniform(2, 3.5) * np.sqrt(k * length / n)
    return [rng.random((n // k, 2)) * [length, 1] + [0, bar * (1 + gap)] for bar in range(k)]


def _arcs(rng: np.random.Generator, n: int) -> Parts:
    """Thin concentric curves, where chance leaves gaps that look like borders."""
    k, noise = int(rng.integers(2, 6)), rng.uniform(0, 0.08)
    arcs = []
    for radius in np.arange(k) + 1.0:
        size = 50 + int(n * radius / (k * (k + 1) / 2))
        angle = rng.uniform(0, 2 * np.pi) + rng.uniform(0, rng.uniform(2, 2 * np.pi), size)
        curve = radius * np.c_[np.cos(angle), np.sin(angle)]
        arcs.append(curve + rng.normal(scale=noise, size=curve.shape))
    return arcs


_CURVES: dict[str, Callable[[Floats], Parts]] = {
    "ring": lambda t: [np.cos(2 * np.pi * t), np.sin(2 * np.pi * t)],
    "circle": lambda t: [np.cos(2 * np.pi * t), np.sin(2 * np.pi * t)],
    "line": lambda t: [3 * t, 2 * t],
    "wave": lambda t: [4 * t, np.sin(9 * t) / 2],
    "helix": lambda t: [np.cos(9 * t), np.sin(9 * t), 3 * t],
}

_KINDS: dict[str, Callable[[np.random.Generator, int], Parts]] = {
    "blobs": lambda rng, n: _gaussians(rng, n, 2, stretch=1, apart=4.5),
    "ellipses": lambda rng, n: _gaussians(rng, n, 2, stretch=3, apart=4),
    "blobs5d": lambda rng, n: _gaussians(rng, n, 5, stretch=2, apart=4),
    "blobs30d": lambda rng, n: _gaussians(rng, n, 30, stretch=3, apart=5),
    "moons": _moons,
    "rings": _rings,
    "spirals": _spirals,
    "bars": _bars,
    "arcs": _arcs,
}
