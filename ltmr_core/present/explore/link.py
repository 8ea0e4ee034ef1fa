"""A sample, settings and view as the parameters of an address. Their names never change."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ltmr_core.datasets import SAMPLES
from ltmr_core.errors import InputError
from ltmr_core.limits import MAX_EIGENVECTORS
from ltmr_core.settings import MAX_SEED, POINT_SIMILARITIES, Settings, usual_similarity
from ltmr_core.study.data import SampleChoice

VIEWS = (
    "clusters",  # that of a link that names none
    "board",
    "profile",
    "rows",
    "graph",
    "eigenvectors",
    "bits",
    "tree",
    "why-q",
    "why-point",
    "data",
    "assign",
    "export",
)
METRICS = ("euclidean", "manhattan", "chebyshev", "cosine", "correlation")
MIN_SAMPLE_POINTS, MAX_SAMPLE_POINTS = 50, 1_000_000
MAX_NEIGHBOURS = 200
MAX_CLUSTERS = 1_000

_MAX_LENGTH = 30  # of a value: a remark may repeat it

Parser = Callable[[str], Any]


@dataclass(frozen=True)
class Link:
    sample: SampleChoice | None = field(default_factory=SampleChoice)  # None for a user's own data
    settings: Settings = field(default_factory=Settings)
    view: str = VIEWS[0]
    q: int | None = None  # a candidate that the user made the result
    vector: int | None = None  # the open eigenvector, from 1
    level: int | None = None  # a number of clusters that the user took from the hierarchy
    is_similarity_named: bool = False  # if not, each method takes its own


def write_link(link: Link) -> dict[str, str]:
    """Only what differs from the defaults. A user's own data never goes into an address."""
    values = changed_settings(link.settings)
    is_suggested = link.sample is not None and SAMPLES[link.sample.key].suggested
    if link.is_similarity_named or is_suggested:
        values["similarity"] = link.settings.similarity if link.is_similarity_named else "auto"
    if link.sample is not None:
        sample = link.sample
        size = {"n_points": sample.n_points, "noise": sample.noise}
        values = {"sample": sample.key, **size, "sample_seed": sample.seed or None, **values}
    for name in ("view", "q", "level", "vector"):
        if getattr(link, name) != getattr(Link, name):
            values[name] = getattr(link, name)
    return {
        name: str(value) for name, value in values.items() if value not in (None, "precomputed")
    }


def read_link(parameters: Mapping[str, str]) -> tuple[Link, list[str]]:
    """The link, and a remark for each parameter that was unusable and left at its default."""
    remarks: list[str] = []

    def take(name: str, parse: Parser, default: Any = None) -> Any:
        try:
            return parse(parameters[name][:_MAX_LENGTH]) if name in parameters else default
        except InputError as error:
            remarks.append(f"The link's {name} was left at its default. {error}")
            return default

    sample = _read_sample(take)
    # A link that names no similarity gets the one that its sample suggests.
    suggested = {} if "similarity" in parameters else SAMPLES[sample.key].suggested
    similarity = take(
        "similarity", _one_of(("auto", *POINT_SIMILARITIES)), suggested.get("similarity", "auto")
    )
    settings = Settings(**suggested)
    for name, parse in _SETTING_PARSERS.items():
        settings = take(name, _changing(settings, name, parse), settings)
    link = Link(
        sample,
        replace(settings, similarity=similarity),
        view=take("view", _one_of(VIEWS), Link.view),
        q=take("q", _number(int, 2, MAX_EIGENVECTORS // 2)),
        vector=take("vector", _number(int, 1, settings.n_eigenvectors)),
        level=take("level", _number(int, 1, MAX_CLUSTERS)),
        is_similarity_named=similarity != "auto",
    )
    return link, remarks


def changed_settings(settings: Settings) -> dict[str, Any]:
    """The fields that differ from their defaults. The similarity's depends on the method."""
    usual = asdict(Settings(similarity=usual_similarity(settings.method)))
    return {name: value for name, value in asdict(settings).items() if value != usual[name]}


def _read_sample(take: Callable[..., Any]) -> SampleChoice:
    sample = SAMPLES[take("sample", _one_of(SAMPLES), SampleChoice.key)]
    if sample.max_noise is None:
        return SampleChoice(sample.key)
    return SampleChoice(
        sample.key,
        take("n_points", _number(int, MIN_SAMPLE_POINTS, MAX_SAMPLE_POINTS)),
        take("noise", _number(float, 0, sample.max_noise)),
        take("sample_seed", _number(int, 0, MAX_SEED), 0),
    )


def _changing(settings: Settings, name: str, parse: Parser) -> Parser:
    return lambda text: replace(settings, **{name: parse(text)})


def _one_of(choices: Collection[str]) -> Parser:
    def parse(text: str) -> str:
        if text not in choices:
            raise InputError(f"It must be one of: {', '.join(choices)}.")
        return text

    return parse


def _number(kind: Parser, low: float = -math.inf, high: float = math.inf) -> Parser:
    def parse(text: str) -> Any:
        try:
            number = kind(text)
        except ValueError:
            raise InputError(f"It must be a {'whole ' if kind is int else ''}number.") from None
        if not low <= number <= high:
            raise InputError(f"It must lie between {low:,} and {high:,}.")
        return number

    return parse


# `Settings` checks each value too. n_clusters precedes method, as some methods demand it.
_SETTING_PARSERS: dict[str, Parser] = {
    "n_clusters": _number(int, 1, MAX_CLUSTERS),
    "method": str,
    "n_neighbors": _number(int, 1, MAX_NEIGHBOURS),
    "sigma": _number(float),
    "metric": _one_of(METRICS),
    "n_eigenvectors": _number(int),
    "delta": _number(float),
    "solver": str,
    "random_state": _number(int),
}
