"""Every choice that decides a clustering: what is on offer, described for people, and the checks.

Flags, controls, links and cache keys all follow from here. A similarity's builder, in
graph/build.py, is handed only the settings that its entry names, so no cache key can miss one.
"""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from ltmr_core.errors import InputError
from ltmr_core.limits import MAX_EIGENVECTORS, MIN_EIGENVECTORS

METRICS = ("euclidean", "manhattan", "chebyshev", "cosine", "correlation", "precomputed")
SOLVERS = ("auto", "exact")
LAPLACIANS = {
    "random-walk": "Random walk, I − D⁻¹S",
    "symmetric": "Symmetric, I − D^-½ S D^-½",
    "unnormalized": "Unnormalised, D − S",
}
_OF_BITS = ("laplacian", "n_eigenvectors", "delta")
MAX_SEED = 2**32 - 1
_WHOLE_NUMBERS = {  # what a message calls each, its least and its most, and a value to try
    "n_neighbors": ("The number of neighbours", 1, None, 10),
    "n_eigenvectors": ("The number of eigenvectors K", MIN_EIGENVECTORS, MAX_EIGENVECTORS, 40),
    "random_state": ("The seed", 0, MAX_SEED, 0),
    "n_clusters": ("The number of clusters", 1, None, 2),
}


@dataclass(frozen=True)
class Method:
    title: str
    summary: str
    needs_n_clusters: bool = False
    accepts_n_clusters: bool = True
    assumed_n_clusters: int | None = None  # what it goes by if it needs one and is told none
    reads: tuple[str, ...] = ("laplacian", "n_eigenvectors", "random_state")  # besides the graph's


METHODS = {
    "refined": Method(
        "LTM refined",
        "This project's method: cuts the graph into small pieces, merges them into a hierarchy, "
        "and takes the level whose clusters stand out most.",
        reads=(),
    ),
    "containment": Method(
        "LTM by containment",
        "This project's choice of q: the paper's binary vectors and latent classes, and the q "
        "whose clusters best contain those vectors.",
        reads=(*_OF_BITS, "random_state"),
    ),
    "paper": Method(
        "LTM as published",
        "LTM-Rounding exactly as in the paper: the q whose latent tree has the highest BIC.",
        reads=(*_OF_BITS, "random_state"),
    ),
    "rotation": Method(
        "ROT-Rounding",
        "Zelnik-Manor and Perona: as many clusters as the eigenvectors that can best be rotated "
        "onto the axes.",
    ),
    "eigengap": Method(
        "Largest eigengap",
        "k-means, with k read off the largest relative step from one eigenvalue to the next.",
        accepts_n_clusters=False,
    ),
    "naive2": Method(
        "Naive rounding 2",
        "The paper's first attempt: overlays binary vectors until a later one straddles a cut. "
        "Exact in the ideal case, and fragile outside it.",
        reads=_OF_BITS,
        accepts_n_clusters=False,
    ),
    "kmeans": Method(
        "k-means",
        "The textbook method: told k, it runs k-means on the first k eigenvectors.",
        needs_n_clusters=True,
    ),
    "discretize": Method(
        "Yu and Shi",
        "Told k, it finds the partition that lies closest to a rotation of k eigenvectors.",
        needs_n_clusters=True,
    ),
    "gmm": Method(
        "Gaussian mixture",
        "Told k, it takes the first k eigenvectors, and chooses the number of Gaussians by BIC.",
        needs_n_clusters=True,
    ),
    "sd-crp": Method(
        "SD-CRP",
        "Socher, Maas and Manning: told k, it takes the first k eigenvectors, and samples "
        "partitions that follow the links, with any number of clusters. Untold, it takes 10.",
        needs_n_clusters=True,
        assumed_n_clusters=10,  # as in the paper's Table 2
    ),
    "naive1": Method(
        "Naive rounding 1",
        "Told k, it makes a cluster of each pattern of bits in the first k eigenvectors.",
        reads=_OF_BITS,
        needs_n_clusters=True,
    ),
}


@dataclass(frozen=True)
class Similarity:
    title: str
    summary: str  # follows its name in a sentence
    parameters: tuple[str, ...] = ()  # the settings that it reads; the app shows the first


_NEAREST = ("n_neighbors", "metric", "solver")
SIMILARITIES = {
    "local": Similarity(
        "Local k-NN", "(default) adapts to the density around each point", _NEAREST
    ),
    "knn": Similarity("Plain k-NN", "is the paper's k-NN, and the default of its method", _NEAREST),
    "mutual": Similarity(
        "Mutual k-NN", "links two points only if each is among the other's nearest", _NEAREST
    ),
    "epsilon": Similarity(
        "ε-neighbourhood", "links all points that are at most ε apart", ("epsilon", *_NEAREST)
    ),
    "gaussian": Similarity("Gaussian", "is the paper's exp(-d²/σ²)", ("sigma", *_NEAREST)),
    "precomputed": Similarity("Given", "says that the data is a square matrix of similarities"),
}
POINT_SIMILARITIES = tuple(name for name, each in SIMILARITIES.items() if each.parameters)


def similarity_named(name: object) -> Similarity:
    if callable(name):
        return Similarity("Your function", "gives the matrix of similarities between the points")
    if not (isinstance(name, str) and name in SIMILARITIES):
        raise InputError(f"Unknown similarity {name!r}. Choose one of: {', '.join(SIMILARITIES)}.")
    return SIMILARITIES[name]


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of `LTMRounding`, which documents them. Bad values raise `InputError`."""

    method: str = "refined"
    similarity: Any = "auto"  # a name, or a function; "auto" becomes `usual_similarity`
    n_neighbors: int | None = None  # None is automatic; likewise the next two
    sigma: float | None = None
    epsilon: float | None = None
    metric: str = "euclidean"
    laplacian: str = "random-walk"
    n_eigenvectors: int = 40
    delta: float = 0.1
    n_clusters: int | None = None
    solver: str = "auto"
    random_state: int = 0

    def __post_init__(self) -> None:
        _check_choice("method", self.method, tuple(METHODS))
        if isinstance(self.similarity, str) and self.similarity == "auto":
            object.__setattr__(self, "similarity", usual_similarity(self.method))
        similarity_named(self.similarity)
        _check_choice("solver", self.solver, SOLVERS)
        _check_choice("laplacian", self.laplacian, tuple(LAPLACIANS))
        if isinstance(self.n_neighbors, str) and self.n_neighbors in ("auto", "automatic"):
            object.__setattr__(self, "n_neighbors", None)
        for name, (title, least, most, usual) in _WHOLE_NUMBERS.items():
            value = getattr(self, name)
            if value is None and name in ("n_neighbors", "n_clusters"):
                continue
            if not (isinstance(value, Integral) and least <= int(value) <= (most or math.inf)):
                span = f"from {least} to {most}" if most else f"of at least {least}"
                raise InputError(
                    f"{title} ({name}) must be a whole number {span}, but is {value!r}. "
                    f"Try {usual}."
                )
            object.__setattr__(self, name, int(value))  # numpy's small integers overflow in sizes
        if not (isinstance(self.delta, Real) and 0 < float(self.delta) < 1):
            raise InputError(
                f"δ (delta) must lie strictly between 0 and 1, but is {self.delta!r}. Try 0.1."
            )
        for name, reach in (("σ (sigma)", self.sigma), ("ε (epsilon)", self.epsilon)):
            if reach is not None and not (isinstance(reach, Real) and 0 < float(reach) < math.inf):
                raise InputError(
                    f"{name} must be a positive number, but is {reach!r}. "
                    "Leave it out to derive it from the data."
                )
        method = METHODS[self.method]
        if method.needs_n_clusters and not (self.n_clusters or method.assumed_n_clusters):
            raise InputError(
                f"The method {self.method!r} must be told the number of clusters. "
                "Give n_clusters, or use 'refined', which finds it."
            )

    @property
    def similarity_name(self) -> str:
        return "function" if callable(self.similarity) else self.similarity

    def in_use(self) -> tuple[str, ...]:
        """The settings that the clusters respond to, under this method and similarity."""
        method = METHODS[self.method]
        told = ("n_clusters",) * method.accepts_n_clusters
        solver = ("solver",) * bool(method.reads)
        names = dict.fromkeys(("method", *self.graph_parameters(), *method.reads, *told, *solver))
        is_reach_given = any(getattr(self, name) for name in ("sigma", "epsilon") if name in names)
        return tuple(name for name in names if not (is_reach_given and name == "n_neighbors"))

    def graph_parameters(self) -> dict[str, Any]:
        """The similarity and the settings that it reads: all that decides a data set's graph."""
        names = ("similarity", *similarity_named(self.similarity).parameters)
        parameters = {name: getattr(self, name) for name in names}
        if parameters.get("sigma") or parameters.get("epsilon"):
            parameters["n_neighbors"] = None  # which only guides a reach that is not given
        return parameters


def usual_similarity(method: str) -> str:
    """The paper's method runs on the paper's graph, unless another is named."""
    return "knn" if method == "paper" else "local"


def _check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if not (isinstance(value, str) and value in choices):
        raise InputError(f"Unknown {name} {value!r}. Choose one of: {', '.join(choices)}.")
