"""Time and memory beside a peer: EVoC for embeddings, and else scikit-learn's SpectralClustering.

python -m benchmarks.speed [--cases moons embeddings] [--sizes 10000 100000] [--agreement]

Every fit runs in a fresh process, after a small warm-up fit. SpectralClustering is told the number
of clusters, and its time is that of the faster of its `arpack` and `amg` solvers. EVoC comes with
the extra `benchmarks`.
"""

import argparse
import multiprocessing
import resource
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.cluster import SpectralClustering
from sklearn.datasets import make_blobs, make_moons

from ltmr_core.arrays import Floats, Ints
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.pipeline import Analysis, analyse
from ltmr_core.settings import Settings

PATIENCE = 3  # a peer's solver is given up once it has taken this many times the other's time
LONGEST_SECONDS = 600  # EVoC compiles for minutes the first time
SOLVERS = ("amg", "arpack")


def planted_graph(n: int) -> tuple[sparse.csr_array, Ints]:
    """Five communities. Each node picks six others, one in twenty of them outside its own."""
    rng = np.random.default_rng(0)
    source = np.repeat(np.arange(n), 6)
    community = np.where(rng.random(6 * n) < 0.05, rng.integers(5, size=6 * n), source % 5)
    target = rng.integers(n // 5, size=6 * n) * 5 + community
    links = sparse.csr_array((np.ones(6 * n), (np.int32(source), np.int32(target))), shape=(n, n))
    return links.maximum(links.T), np.arange(n) % 5


def embeddings(n: int) -> tuple[Floats, Ints]:
    """100 topics in 32 dimensions, carried into 384 with more noise, as float32 of unit length."""
    rng = np.random.default_rng(0)
    centres, topic = rng.normal(size=(100, 32)), rng.integers(100, size=n)
    latent = centres[topic] + 0.7 * rng.normal(size=(n, 32))
    basis = np.linalg.qr(rng.normal(size=(384, 32)))[0].T
    rows = np.empty((n, 384), dtype=np.float32)
    for start in range(0, n, 5000):  # in blocks, so that making the data sets no peak of memory
        block = latent[start : start + 5000] @ basis
        block += 0.15 * rng.normal(size=block.shape)
        rows[start : start + 5000] = block / np.linalg.norm(block, axis=1, keepdims=True)
    return rows, topic


CASES: dict[str, Callable[[int], tuple[Any, Ints]]] = {
    "moons": lambda n: make_moons(n, noise=0.06, random_state=0),
    "overlapping": lambda n: make_blobs(n, centers=[(0, 0), (4, 0), (2, 3.5)], random_state=0),
    "50-clusters": lambda n: make_blobs(
        n, centers=7 * np.argwhere(np.ones((10, 5))), random_state=0
    ),
    "50-dimensions": lambda n: make_blobs(n, 50, centers=5, cluster_std=8, random_state=0),
    "graph": planted_graph,
    "embeddings": embeddings,
}


@dataclass(frozen=True)
class Measured:
    seconds: float
    ari: float
    gigabytes: float
    linking: float = 0  # the seconds of those that the graph took
    n_clusters: int = 0


def settings_for(case: str, method: str) -> Settings:
    return Settings(method=method, similarity="precomputed" if case == "graph" else "auto")


def ours(case: str, n: int, method: str) -> Measured:
    settings = settings_for(case, method)
    analyse(CASES[case](300)[0], settings)
    data, truth = CASES[case](n)
    runs = []
    for _ in range(_repeats(n)):
        found, start = Analysis(data, settings), time.perf_counter()
        _, linked = found.graph, time.perf_counter()
        clustering = found.clustering
        runs.append((time.perf_counter() - start, linked - start))
    seconds, linking = np.median(runs, axis=0).tolist()
    ari = adjusted_rand_index(truth, clustering.labels)
    return Measured(seconds, ari, _peak_gigabytes(), linking, clustering.n_clusters)


def peer(case: str, n: int, solver: str) -> Measured:
    warnings.simplefilter("ignore")
    data, truth = CASES[case](n)
    if solver == "EVoC":
        from evoc import EVoC

        model = EVoC()  # a seed would keep it to one core
        model.fit(embeddings(2000)[0])
    else:
        affinity = "precomputed" if case == "graph" else "nearest_neighbors"
        model = SpectralClustering(
            truth.max() + 1, affinity=affinity, eigen_solver=solver, random_state=0
        )
        model.fit(CASES[case](500)[0])
    times, scores = [], []
    for _ in range(_repeats(n)):
        start = time.perf_counter()
        model.fit(data)
        times.append(time.perf_counter() - start)
        scores.append(adjusted_rand_index(truth, model.labels_))
    return Measured(float(np.median(times)), float(np.median(scores)), _peak_gigabytes())


def in_a_new_process(
    task: Callable[..., Measured], *arguments: Any, limit: float
) -> Measured | None:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(task, arguments).get(limit)
        except multiprocessing.TimeoutError:
            return None


def faster_peer(case: str, n: int, solvers: list[str]) -> tuple[str, Measured] | None:
    timed, limit = {}, float(LONGEST_SECONDS)
    for solver in ["EVoC"] if case == "embeddings" else solvers:
        if measured := in_a_new_process(peer, case, n, solver, limit=limit):
            timed[solver] = measured
            limit = min(
                limit, 4 + measured.seconds * (_repeats(n) + 1) * (1 if n > 10_000 else PATIENCE)
            )
    return min(timed.items(), key=lambda item: item[1].seconds, default=None)


def print_row(case: str, n: int, method: str, solvers: list[str]) -> None:
    us = in_a_new_process(ours, case, n, method, limit=LONGEST_SECONDS)
    best = faster_peer(case, n, solvers)
    name = case if method == "refined" else f"{case} ({method})"
    if us is None or best is None:
        late = "ours" if us is None else f"the peer (ours: {us.seconds:.1f} s, ARI {us.ari:.3f})"
        print(f"| {name} | {n:,} | no answer in {LONGEST_SECONDS} s from {late} |", flush=True)
        return
    solver, them = best
    cells = [
        name,
        f"{n:,}",
        f"**{us.seconds / them.seconds:.2f}×**",
        f"{us.linking:.2f} + {us.seconds - us.linking:.2f}",
        f"{them.seconds:.3g} ({solver})",
        f"{us.gigabytes:.2f} / {them.gigabytes:.2f}",
        f"{us.ari:.3f} / {them.ari:.3f}",
        str(us.n_clusters),
    ]
    print(f"| {' | '.join(cells)} |", flush=True)


def print_agreement(cases: list[str], n: int) -> None:
    """The spectra are of the same graph. The ARI is against a run with nothing approximate."""
    print(f"\n| {n:,} points | True links | Eigenvalue error, median / worst | Captured | ARI |")
    print("|---|---|---|---|---|")
    for case in cases:
        settings, data = settings_for(case, "refined"), CASES[case](n)[0]
        quick, exact = analyse(data, settings), analyse(data, replace(settings, solver="exact"))
        links = quick.graph.matrix.multiply(exact.graph.matrix).nnz / exact.graph.matrix.nnz
        true = exact.spectrum if links == 1 else Analysis(quick.graph, exact.settings).spectrum
        later = true.values > 0
        error = np.abs(quick.spectrum.values[later] / true.values[later] - 1)
        errors = f"{np.median(error):.1%} / {error.max():.1%}" if later.any() else "all are 0"
        span = np.linalg.qr(quick.spectrum.vectors)[0]
        captured = np.square(span.T @ true.vectors[:, :20]).sum(axis=0).mean()
        ari = adjusted_rand_index(exact.clustering.labels, quick.clustering.labels)
        print(f"| {case} | {links:.1%} | {errors} | {captured:.1%} | {ari:.3f} |", flush=True)


def _repeats(n: int) -> int:
    return 15 if n <= 1000 else 5 if n <= 10_000 else 1


def _peak_gigabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--sizes", nargs="+", type=int, default=[10_000, 100_000])
    parser.add_argument("--method", choices=["refined", "containment", "paper"], default="refined")
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS, help="the peer's")
    parser.add_argument("--agreement", action="store_true", help="compare with the exact solver")
    options = parser.parse_args()
    if options.agreement:
        for n in options.sizes:
            print_agreement(options.cases, n)
        return
    if "embeddings" in options.cases and not find_spec("evoc"):
        parser.error("The embeddings need their peer: pip install '.[benchmarks]'")
    print(
        "| Data | Points | Fit ÷ peer | Graph + clusters, s | Peer, s | Peak GB, ours / peer "
        "| ARI, ours / peer | Clusters |\n" + "|---" * 8 + "|"
    )
    for case in options.cases:
        for n in options.sizes:
            print_row(case, n, options.method, options.solvers)


if __name__ == "__main__":
    main()
