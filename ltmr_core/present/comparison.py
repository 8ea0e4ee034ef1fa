"""Rounding methods on one spectrum, as in the paper's Table 1, beside two that use none."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from itertools import combinations
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from ltmr_core.arrays import thin
from ltmr_core.clustering import Clustering
from ltmr_core.metrics import Agreement, adjusted_rand_index, agreement
from ltmr_core.pipeline import Analysis
from ltmr_core.present.plots import style
from ltmr_core.present.plots.style import axis, colour_of, curve, symbol_of
from ltmr_core.rivals.on_data import NOISE, hdbscan_on_data, kmeans_on_data
from ltmr_core.settings import METHODS, Method, Settings
from ltmr_core.wording import count_of, score_text

ALIKE_ARI = 0.9
_MAX_COMPARED = 20_000
NAIVE = ("naive2", "naive1")
ON_DATA = {
    "hdbscan": Method(
        "HDBSCAN",
        "Finds the crowded regions of the data itself. The points between them are noise, in grey.",
    ),
    "kmeans-on-data": Method(
        "k-means on the data",
        "Told k, it runs k-means on the prepared columns, with no graph and no eigenvectors.",
        needs_n_clusters=True,
    ),
}
COMPARED = METHODS | {"kmeans": replace(METHODS["kmeans"], title="Spectral k-means")} | ON_DATA
TOLD_K = tuple(key for key, method in COMPARED.items() if method.needs_n_clusters)


@dataclass(frozen=True, eq=False)
class Trial:
    method: str  # a key of COMPARED
    clustering: Clustering
    seconds: float  # without the graph and the spectrum, which are shared

    @property
    def title(self) -> str:
        return COMPARED[self.method].title

    @property
    def is_told(self) -> bool:
        return self.method in TOLD_K

    @property
    def noise_share(self) -> float:
        return float(np.mean(self.clustering.labels == NOISE))

    def against(self, reference: ArrayLike) -> Agreement:
        return agreement(reference, self.clustering.labels)


def settings_for(method: str, settings: Settings, k: int, *, own_graph: bool = False) -> Settings:
    """`settings` with this method, which is told `k` only if it cannot do without."""
    similarity = "auto" if own_graph else settings.similarity
    told = k if method in TOLD_K else None
    return replace(settings, method=method, n_clusters=told, similarity=similarity)


def run_trial(analysis: Analysis, method: str, k: int) -> Trial:
    """One of `COMPARED`, on the data and the settings of `analysis`. It is told `k` if it must."""
    metric, seed = analysis.settings.metric, analysis.settings.random_state
    if method == "hdbscan":
        return _timed(method, lambda: hdbscan_on_data(analysis.data, metric))
    if method == "kmeans-on-data":
        return _timed(method, lambda: kmeans_on_data(analysis.data, metric, k, random_state=seed))
    # Outside the cache, or a method whose answer is in it would seem to take no time.
    alone = Analysis(analysis.graph, settings_for(method, analysis.settings, k))
    alone.remember("spectrum", lambda: analysis.spectrum, "laplacian", "n_eigenvectors")
    return _timed(method, lambda: alone.clustering)


def _timed(method: str, run: Callable[[], Clustering]) -> Trial:
    if method in ("eigengap", "kmeans", "gmm", *ON_DATA):
        import_module("sklearn.mixture")  # takes a second, for which no method is to blame
    started = time.perf_counter()
    clustering = run()
    return Trial(method, clustering, time.perf_counter() - started)


def comparison_rows(trials: Iterable[Trial], reference: ArrayLike) -> list[dict[str, Any]]:
    """One row of a table for each trial, scored against the `reference` labels."""
    return [
        {
            "Method": trial.title,
            "Told k": trial.is_told,
            "Clusters": trial.clustering.n_clusters,
            "q": trial.clustering.q or None,
            "RI": (scores := trial.against(reference)).ri,
            "ARI": scores.ari,
            "VI": scores.vi,
            "Seconds": trial.seconds,
            "Why": " ".join((trial.clustering.reason, *trial.clustering.remarks)),
        }
        for trial in trials
    ]


def agreeing_groups(trials: Sequence[Trial]) -> list[list[Trial]]:
    """Groups in which every two have the same number of clusters, and nearly the same ones.

    The largest such group is taken first, then the largest of the rest, down to single methods.
    Methods that were told k are in none: they would only echo the number that they were given.
    """
    left, groups = [trial for trial in trials if not trial.is_told], []
    alike = {pair for pair in combinations(left, 2) if _agree(*pair)}
    while left:
        subsets = (each for size in range(len(left), 0, -1) for each in combinations(left, size))
        groups.append(list(next(each for each in subsets if alike >= set(combinations(each, 2)))))
        left = [trial for trial in left if trial not in groups[-1]]
    return groups


def _agree(one: Trial, other: Trial) -> bool:
    first, second = one.clustering, other.clustering
    rows = thin(len(first.labels), _MAX_COMPARED)
    return (
        first.n_clusters == second.n_clusters
        and adjusted_rand_index(first.labels[rows], second.labels[rows]) >= ALIKE_ARI
    )


def agreement_verdict(groups: Sequence[Sequence[Trial]]) -> str:
    """On the largest of `agreeing_groups`, or on all that are as large."""
    total, most = sum(map(len, groups)), len(groups[0])
    who = f"{total} methods that find k"
    if most == 1:
        return f"No two of the {who} agree"
    if most == total:
        return f"All {who} agree on {_clusters_of(groups[0])}"
    if len(groups[1]) == most:
        return f"The {who} are divided: at most {most} agree"
    return f"{most} of {who} agree on {_clusters_of(groups[0])}"


def who_agrees(trials: Sequence[Trial], groups: Sequence[Sequence[Trial]]) -> list[tuple[str, str]]:
    """An answer and its methods, for each group; then those that stand alone, and those told k."""
    lines: list[tuple[str, str]] = []
    for group in (group for group in groups if len(group) > 1):
        answer = _clusters_of(group)
        if any(answer == earlier for earlier, _ in lines):
            answer = f"Another {answer}"
        lines.append((answer, ", ".join(trial.title for trial in group)))
    if alone := [f"{t.title} ({t.clustering.n_clusters:,})" for t, *others in groups if not others]:
        lines.append(("Each on its own", ", ".join(alone)))
    told: dict[str, list[str]] = {}  # under the first method that found the same clusters unaided
    for trial in (trial for trial in trials if trial.is_told):
        alike = (other.title for group in groups for other in group if _agree(trial, other))
        told.setdefault(next(alike, "none above"), []).append(trial.title)
    likenesses = " ".join(f"Like {whom}: {', '.join(who)}." for whom, who in told.items())
    return lines + [("Told k, not counted", likenesses)] * bool(told)


def _clusters_of(group: Sequence[Trial]) -> str:
    return count_of(group[0].clustering.n_clusters, "cluster")


def comparison_verdict(trials: Iterable[Trial], truth: ArrayLike | None) -> str:
    """One sentence on how the methods that were not told k fared."""
    unaided = [trial for trial in trials if not trial.is_told]
    who = f"{len(unaided)} methods that find k themselves"
    if truth is None:
        counts = [trial.clustering.n_clusters for trial in unaided]
        if min(counts) == max(counts):
            return f"All {who} give {count_of(counts[0], 'cluster')}."
        return f"The {who} give from {min(counts):,} to {max(counts):,} clusters."
    scores = [trial.against(truth).ari for trial in unaided]
    best = [t.title for t, score in zip(unaided, scores, strict=True) if score == max(scores)]
    top = score_text(max(scores))
    if len(best) == 1:
        return f"Without being told k, {best[0]} does best, with ARI {top}."
    share = "All" if len(best) == len(unaided) else f"{len(best)} of the"
    feat = "recover the true clusters" if max(scores) == 1 else f"tie at ARI {top}"
    return f"{share} {who} {feat}."


def noise_figure(noises: Sequence[float], scores: Mapping[Method, Sequence[float]]) -> go.Figure:
    """A line of Rand indices for each method, dotted for those that were told k."""
    traces = []
    for slot, (method, values) in enumerate(scores.items()):
        points, hover = dict(zip(noises, values, strict=True)), f"{method.title}: %{{y:.3f}}"
        traces.append(curve(points, hover, colour_of(slot), symbol_of(slot), name=method.title))
        traces[-1]["line"]["dash"] = "dot" if method.needs_n_clusters else "solid"
    axes = {"xaxis": axis("Noise", showgrid=False), "yaxis": axis("Rand index")}
    return style.make_figure(traces, hovermode="x unified", legend=style.LEGEND_AT_RIGHT, **axes)
