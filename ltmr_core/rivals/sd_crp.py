"""SD-CRP: Socher, Maas and Manning, "Spectral Chinese Restaurant Processes" (2011).

Told q, it samples partitions whose prior follows the graph's links and whose clusters are Gaussian
in the first q eigenvectors. docs/paper.md lists the choices that are ours.

A Gibbs sampler for the distance-dependent Chinese restaurant process (Blei and Frazier, 2011).

Each point follows one other point j, with a prior weight s_ij, or itself, with the weight α. Points
that are joined through those choices share a table, and each table's rows are Gaussian.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.special import multigammaln

from ltmr_core.arrays import Bools, Floats, Ints, number_by_size, renumber, sum_by_group
from ltmr_core.clustering import Clustering
from ltmr_core.graph import SimilarityGraph
from ltmr_core.progress import report
from ltmr_core.spectrum import Spectrum

ALPHA = 1e-6  # of the strongest link: the weight of sitting alone
N_SWEEPS, N_BURNT = 12, 4
# A sweep visits the points one by one, and each table keeps a matrix of q × q numbers.
MAX_SEATED, MAX_EIGENVECTORS = 2000, 50


@dataclass(frozen=True)
class TablePrior:
    """Normal-inverse-Wishart, with its mean at 0 and the scale matrix `scale` · I."""

    kappa: float
    nu: float
    scale: float


class Restaurant:
    """The chain's state. `weights` holds s_ij, and α on its diagonal. Everyone starts alone."""

    def __init__(self, rows: Floats, weights: sparse.csr_array, prior: TablePrior) -> None:
        n, q = rows.shape
        # With a leading 1 on each row, one product holds a table's count, sum and scatter.
        self._rows = np.c_[np.ones(n), rows]
        self._base = np.diag(np.r_[prior.kappa, np.full(q, prior.scale)])
        sizes = np.arange(n + 1)
        self._power = (prior.nu + sizes) / 2
        by_size = multigammaln(self._power, q) - sizes * q / 2 * np.log(np.pi)
        by_size += (self._power - q / 2) * np.log(prior.kappa + sizes)
        self._by_size = by_size - by_size[0] + self._power[0] * np.linalg.slogdet(self._base)[1]
        self._weights = weights
        self._choices = np.split(weights.indices, weights.indptr[1:-1])
        self._log_weights = np.split(np.log(weights.data), weights.indptr[1:-1])
        self.follows = list(range(n))
        self.table_of_point = np.arange(n)
        self._followers = [{point} for point in range(n)]
        self._sums = {point: np.outer(row, row) for point, row in enumerate(self._rows)}
        self._unused = [n]

    def log_posterior(self) -> float:
        """Of the present choices, up to a constant."""
        chosen = self._weights[np.arange(len(self.follows)), self.follows]
        return float(np.log(chosen).sum() + self._evidence(list(self._sums.values())).sum())

    def sweep(self, rng: np.random.Generator) -> None:
        """Draw every point's choice anew, given all the others."""
        for point in rng.permutation(len(self.follows)).tolist():
            party, own = self._stand_up(point)
            tables = self.table_of_point[self._choices[point]].tolist()
            gain = self._gains(own, set(tables) - {own}) | {own: 0.0}
            scores = self._log_weights[point] + [gain[table] for table in tables]
            drawn = int((scores + rng.gumbel(size=len(scores))).argmax())
            self.follows[point] = leader = int(self._choices[point][drawn])
            self._followers[leader].add(point)
            if tables[drawn] != own:
                self.table_of_point[party] = tables[drawn]
                self._sums[tables[drawn]] += self._sums.pop(own)
                self._unused.append(own)

    def _stand_up(self, point: int) -> tuple[Ints, int]:
        """Undo a point's choice. Returns it with all who follow it, and the table they now have."""
        self._followers[self.follows[point]].remove(point)
        found = [point]
        for member in found:
            found += self._followers[member]
        party, table = np.array(found), int(self.table_of_point[point])
        if self.follows[point] in found:  # it closed a cycle, so the table stays whole
            return party, table
        self.table_of_point[party] = own = self._unused.pop()
        rows = self._rows[party]
        self._sums[own] = rows.T @ rows
        self._sums[table] -= self._sums[own]
        return party, own

    def _gains(self, own: int, others: set[int]) -> dict[int, float]:
        """How much the log evidence rises if table `own` joins each of the others."""
        alone, theirs = self._sums[own], [self._sums[table] for table in others]
        evidence = self._evidence([alone, *theirs, *(alone + each for each in theirs)]).tolist()
        apart, joined = evidence[1 : len(others) + 1], evidence[len(others) + 1 :]
        return {t: j - a - evidence[0] for t, a, j in zip(others, apart, joined, strict=True)}

    def _evidence(self, sums: list[Floats]) -> Floats:
        """Each table's log probability, with its mean and covariance integrated out."""
        stack = np.array(sums)
        sizes = stack[:, 0, 0].astype(np.intp)
        return self._by_size[sizes] - self._power[sizes] * np.linalg.slogdet(stack + self._base)[1]


def round_by_restaurant(
    graph: SimilarityGraph, spectrum: Spectrum, q: int, seed: int = 0
) -> Clustering:
    """The likeliest state of the chain. Confidence is how often its other states agree."""
    q = min(q, spectrum.n_eigenvectors, MAX_EIGENVECTORS)
    rng, nodes = np.random.default_rng(seed), graph.point_of_node()
    rows = spectrum.vectors[nodes, :q].astype(float)
    rows /= np.sqrt(graph.matrix.sum(axis=1) @ rows**2).clip(1e-12)  # as those of L_sym
    group = _groups(graph.matrix, rng)
    seated = np.flatnonzero(group >= 0)
    group, n_groups = group[seated], int(group.max()) + 1
    member = sparse.csr_array((np.ones(len(seated)), (seated, group)), (len(nodes), n_groups))
    links = sparse.csr_array(member.T @ graph.matrix @ member)
    directions = _unit(sum_by_group(_unit(rows[seated]), group, n_groups))
    tables, agreement = _sample(directions, links, rng)

    # A component too small to be drawn has no link to any table, and so is a cluster.
    labels, confidence = spectrum.component_of_point[nodes] + n_groups + 1, np.ones(len(nodes))
    labels[seated], confidence[seated] = tables[group], agreement[group]
    labels = number_by_size(renumber(labels[graph.node_of_point]))
    reason = (
        f"In q = {q} eigenvectors, the likeliest of {N_SWEEPS - N_BURNT} sampled partitions "
        f"has k = {labels.max() + 1:,}."
    )
    if n_groups < len(nodes):
        reason += f" The points were first gathered into {n_groups:,} small groups."
    return Clustering(labels, confidence[graph.node_of_point], q, reason)


def _unit(rows: Floats) -> Floats:
    return rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(1e-300)


def _groups(matrix: sparse.csr_array, rng: np.random.Generator) -> Ints:
    """Each node alone, or in a large graph with the nearest of some drawn ones: −1 if none."""
    n_nodes = matrix.shape[0]
    if n_nodes <= MAX_SEATED:
        return np.arange(n_nodes)
    drawn = np.sort(rng.choice(n_nodes, MAX_SEATED, replace=False))
    lengths = sparse.csr_array(matrix, copy=True)
    lengths.data = 1 + np.log(lengths.data.max(initial=0) / lengths.data)
    source = dijkstra(lengths, indices=drawn, min_only=True, return_predecessors=True)[2]
    return np.where(source < 0, -1, np.searchsorted(drawn, source))


def _sample(rows: Floats, links: sparse.csr_array, rng: np.random.Generator) -> tuple[Ints, Floats]:
    n, q = rows.shape
    links = links - sparse.diags_array(links.diagonal())
    weights = sparse.csr_array(links / (links.max() or 1) + ALPHA * sparse.eye_array(n))
    weights.eliminate_zeros()
    restaurant = Restaurant(rows, weights, TablePrior(kappa=1, nu=q + 2, scale=1))
    states = []
    for _ in range(N_SWEEPS):
        report("Sampling partitions")
        restaurant.sweep(rng)
        states.append((restaurant.log_posterior(), restaurant.table_of_point.copy()))
    best = max(states[N_BURNT:], key=lambda state: state[0])[1]
    return best, np.mean([_agrees(tables, best) for _, tables in states[N_BURNT:]], axis=0)


def _agrees(tables: Ints, best: Ints) -> Bools:
    """Whether each point sits at a table that is mostly drawn from its cluster in `best`."""
    overlap = sparse.csr_array((np.ones(len(best)), (tables, best)))
    return overlap.argmax(axis=1)[tables] == best
