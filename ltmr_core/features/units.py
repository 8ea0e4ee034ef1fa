"""Columns that share a unit, and so keep their geometry: coordinates, lengths, pixels."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.data import MANY_COLUMNS
from ltmr_core.data.numbers import name_words
from ltmr_core.features.transforms import SKEWED, gain_of_logarithm, spread, winsorized

_VERY_MANY = 100
_AXIS = re.compile(
    r"(?:(?P<before>.+) )?[xyz]|[xyz] (?P<after>.+)|(?P<map>east|north)ing"
    r"|(?P<method>pca?|umap|t ?sne|mds|dim|coord|component|axis) ?\d+"
)
_LENGTH = re.compile(r".*(length|width|height|depth|diameter|radius)( [cm]?m)?")


@dataclass(frozen=True, eq=False)
class Group:
    """Columns that may share a unit, with some of their rows."""

    names: list[str]
    sample: Floats  # (n_rows, n_columns), without gaps

    @cached_property
    def _varying(self) -> Floats:
        tame = winsorized(self.sample)
        return tame[:, tame.min(axis=0) < tame.max(axis=0)]

    def spreads_within(self, factor: float) -> bool:
        """Among many columns some hardly vary, like a picture's corners. Those do not count."""
        if not self._varying.size:
            return True
        if len(self.names) < MANY_COLUMNS:
            spreads = spread(self._varying)
            return bool(spreads.max() <= factor * spreads.min())
        extents = np.ptp(self._varying, axis=0)
        is_picture = self.share_a_ceiling or len(self.names) >= _VERY_MANY
        return bool(extents.max() <= factor * np.quantile(extents, 0.2 if is_picture else 0.03))

    @cached_property
    def is_series(self) -> bool:
        return len(set(map(stem, self.names))) == 1

    @cached_property
    def share_a_ceiling(self) -> bool:
        """As pixels and ratings do."""
        return bool((self.sample.max(axis=0) >= 0.95 * self.sample.max()).mean() >= 0.3)

    @cached_property
    def is_skewed(self) -> bool:
        if self.share_a_ceiling and len(self.names) >= MANY_COLUMNS:
            return False
        some = self.sample.T[:: max(1, len(self.names) // 50)]
        return self.sample.min() >= 0 and np.median(list(map(gain_of_logarithm, some))) > 3 * SKEWED


def coordinates(group: Group) -> bool:
    axes = set(map(axes_of, group.names))
    return len(axes) == 1 and None not in axes and group.spreads_within(100)


def principal_components(group: Group) -> bool:
    """Centred, uncorrelated, and in order of spread."""
    if not group.is_series or len(group.names) < 3 or len(group.sample) < 20:
        return False
    first = group.sample[:, :5]
    spreads = spread(first)
    if not spreads.all() or (np.diff(spreads) > 0.05 * spreads[1:]).any():
        return False
    if spread(group.sample).max() > 1.05 * spreads[0]:
        return False
    scores = first / spreads
    return bool(np.abs(scores.T @ scores / len(scores) - np.eye(len(spreads))).max() < 0.1)


def lengths(group: Group) -> bool:
    named = all(_LENGTH.fullmatch(" ".join(name_words(name))) for name in group.names)
    return named and group.spreads_within(5) and not group.is_skewed


def like_columns(group: Group) -> bool:
    """Numbered or nameless columns, or very many, of which none dwarfs the others."""
    is_uniform = group.is_series or len(group.names) >= _VERY_MANY
    factor = 30 if len(group.names) <= 3 else 10  # a long strip of points is still a place
    return is_uniform and group.spreads_within(factor) and not group.is_skewed


_RULES = coordinates, lengths, like_columns, principal_components


def shared_units(names: list[str], sample: Floats) -> Iterator[list[int]]:
    """The positions of each group of columns with one unit: all of them, or some named alike."""

    def are_alike(members: list[str], values: Floats) -> bool:
        group = Group(members, values.astype(float))
        return len(members) > 1 and any(rule(group) for rule in _RULES)

    if are_alike(names, sample):
        yield list(range(len(names)))
        return
    families: dict[object, list[int]] = {}
    for position, name in enumerate(names):
        families.setdefault(axes_of(name) or stem(name), []).append(position)
    for key, positions in families.items():
        is_enough = len(positions) >= (MANY_COLUMNS if isinstance(key, str) else 2)
        if is_enough and are_alike([names[index] for index in positions], sample[:, positions]):
            yield positions


def axes_of(name: str) -> tuple[str | None, ...] | None:
    """What the coordinates of one space have in common."""
    match = _AXIS.fullmatch(" ".join(name_words(name)))
    return match and (match["before"], match["after"], match["map"] and "map", match["method"])


def stem(name: str) -> str:
    return re.sub(r"[-+]?\d+(\.\d+)?", "#", name)
