"""Latitude and longitude, as places on a sphere."""

import re
from dataclasses import dataclass

import numpy as np

from ltmr_core.arrays import Floats
from ltmr_core.data import Data
from ltmr_core.data.numbers import name_words

EARTH_RADIUS = 6371.0  # km
_LATITUDE = re.compile(r"\b(?:lat|latitude|latitud|breitengrad)(?=\d*\b)")
_LONGITUDE = re.compile(r"\b(?:lon|lng|long|longitude|longitud|längengrad)(?=\d*\b)")


def find_places(table: Data, names: list[str]) -> list[tuple[str, str]]:
    """Pairs of columns named alike but for "latitude" and "longitude", and in range for degrees."""
    latitudes = _named(table, names, _LATITUDE, 90)
    longitudes = _named(table, names, _LONGITUDE, 360)
    pairs = [(name, longitudes[key]) for key, name in latitudes.items() if key in longitudes]
    return [pair for pair in pairs if pair[0] != pair[1]]


@dataclass(frozen=True, eq=False)
class OnSphere:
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
