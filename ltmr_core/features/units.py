"""Columns that share a unit, and so keep their geometry: coordinates, pixels, places."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.data import MANY_COLUMNS, Data
from ltmr_core.data.numbers import name_words
from ltmr_core.features.amounts import SKEWED, gain_of_logarithm
from ltmr_core.features.transforms import Transform, spread, winsorized

_VERY_MANY = 100
_AXIS = re.compile(
    r"(?:(?P<before>.+) )?[xyz]|[xyz] (?P<after>.+)|(?P<map>east|north)ing"
    r"|(?P<method>pca?|umap|t ?sne|mds|dim|coord|component|axis) ?\d+"
)
_LENGTH = re.compile(r".*(length|width|height|depth|diameter|radius)( [cm]?m)?")
EARTH_RADIUS = 6371.0  # km
_LATITUDE = re.compile(r"\b(?:lat|latitude|latitud|breitengrad)(?=\d*\b)")
_LONGITUDE = re.compile(r"\b(?:lon|lng|long|longitude|longitud|längengrad)(?=\d*\b)")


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
    axes = set(map(_axes, group.names))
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


_RULES: tuple[tuple[Callable[[Group], bool], str], ...] = (
    (coordinates, "coordinates"),
    (lengths, "lengths of like size"),
    (like_columns, "columns of like size"),
    (principal_components, "principal components"),
)


def shared_units(names: list[str], sample: Floats) -> Iterator[tuple[list[str], str]]:
    """Groups of columns with one unit, and what they are: all columns, or some named alike."""
    if what := _judge(Group(names, sample)):
        yield names, what
        return
    families: dict[object, list[int]] = {}
    for position, name in enumerate(names):
        families.setdefault(_axes(name) or stem(name), []).append(position)
    for key, positions in families.items():
        if len(positions) >= (MANY_COLUMNS if isinstance(key, str) else 2):
            members = [names[position] for position in positions]
            if what := _judge(Group(members, sample[:, positions])):
                yield members, what


def _judge(group: Group) -> str | None:
    return next((what for rule, what in _RULES if len(group.names) > 1 and rule(group)), None)


def _axes(name: str) -> tuple[str | None, ...] | None:
    """What the coordinates of one space have in common."""
    match = _AXIS.fullmatch(" ".join(name_words(name)))
    return match and (match["before"], match["after"], match["map"] and "map", match["method"])


def stem(name: str) -> str:
    return re.sub(r"[-+]?\d+(\.\d+)?", "#", name)


def find_places(table: Data, names: list[str]) -> list[tuple[str, str]]:
    """Pairs of columns named alike but for "latitude" and "longitude", and in range for degrees."""
    latitudes = _named(table, names, _LATITUDE, 90)
    longitudes = _named(table, names, _LONGITUDE, 360)
    pairs = [(name, longitudes[key]) for key, name in latitudes.items() if key in longitudes]
    return [pair for pair in pairs if pair[0] != pair[1]]


@dataclass(frozen=True, eq=False)
class OnSphere(Transform, stored_as="on a sphere"):
    """(n, 2) latitudes and longitudes as (n, 3) positions in km.

    Straight lines between these rank neighbours as great circles do. The axes point east, north
    and up at the middle of the fitted places, so the first two draw a map.
    """

    axes: Floats  # (3, 3): east, north and up

    @classmethod
    def fit(cls, degrees: Floats) -> "OnSphere":
        x, y, z = _unit_vectors(degrees).mean(axis=0)
        turn, tilt = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))
        east = np.array([-np.sin(turn), np.cos(turn), 0])
        up = np.array([np.cos(tilt) * np.cos(turn), np.cos(tilt) * np.sin(turn), np.sin(tilt)])
        return cls(np.array([east, np.cross(up, east), up]))

    def __call__(self, degrees: Floats) -> Floats:
        offsets = EARTH_RADIUS * (_unit_vectors(degrees) - self.axes[2])
        # Not a matrix product, whose rounding depends on the number of rows.
        return (offsets[:, None, :] * self.axes).sum(axis=2)


def _unit_vectors(degrees: Floats) -> Floats:
    latitude, longitude = np.radians(degrees).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def _named(table: Data, names: list[str], word: re.Pattern[str], most: float) -> dict[str, str]:
    found = {}
    for name in names:
        key, n_found = word.subn("", " ".join(name_words(name)))
        # A stray 999 among degrees does not make them something else.
        if n_found and (np.abs(table.numbers[name].values) > most).mean() <= 0.02:
            found[key] = name
    return found
