"""Pictures that the browser draws itself, so that they follow a hand or a clock at once.

Each function here prepares the data of one module in pages/components/web/sketches.
"""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ltmr_core.arrays import Floats, Ints, thin
from ltmr_core.graph import SimilarityGraph
from ltmr_core.present.plots.points import links_to_draw
from ltmr_core.present.plots.style import COLOURS, MUTED, diverging_rgb, match_slots, slot_rgb

MOST_LINKS = 3000  # that can be drawn anew sixty times a second
USUAL_SIZE = 64  # of a mark, in a byte
NOBODY: Ints = np.zeros(0, dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Still:
    """What a thumbnail needs."""

    places: Floats
    rgb: Ints
    ends: Ints | None = None


@dataclass(frozen=True, eq=False)
class Sketch:
    kind: str  # the module that draws it
    spec: dict[str, Any]  # plain JSON
    follows: str = ""  # a slider, which it may also move
    edits: tuple[str, ...] = ()  # other controls that it changes
    still: Still | None = None


@dataclass(frozen=True, eq=False)
class Links:
    ends: Ints  # (n_links, 2)
    colour: str | None = f"{MUTED}80"  # None for the colour of text
    widths: Sequence[float] = (1,)  # by frame


@dataclass(frozen=True)
class Curve:
    values: Sequence[float]  # evenly spread from one end of the slider to the other
    colour: str
    name: str = ""
    dashed: bool = False


def ends_of(graph: SimilarityGraph) -> Ints:
    ends = links_to_draw(graph).ends
    return ends[thin(len(ends), MOST_LINKS)]


def partition_rgb(labels: Ints, truth: Ints) -> Ints:
    """Each group in the colour of the true cluster that it is most like."""
    return slot_rgb(match_slots(labels, truth))[labels]


def film(
    places: Sequence[Floats],
    rgb: Sequence[Any],
    *,
    sizes: Sequence[Floats] | None = None,
    links: Sequence[Links] = (),
    rings: Sequence[Ints] = (),
    walker: Sequence[int] = (),
    titles: Sequence[str] = (),
    axes: Sequence[str] = (),
    follows: str = "",
    seconds: float = 0,
    are_clusters: bool = False,
) -> Sketch:
    """Every sequence but `links` and `axes` has an entry for each of its frames.

    The frames are spread over the slider that the film follows, and blended in between. Without a
    slider it swings from the last frame to the first and back. With `seconds` it has a Play button.
    Colours that `are_clusters` are not blended, since a blend would pass for another cluster.
    """
    frames, colours = np.array(places, dtype=float), np.array(rgb, dtype=float)
    frames -= frames.min(axis=(0, 1))
    frames = (frames * 65535 / (frames.max() or 1)).round()
    factors = np.ones(frames.shape[1]) if sizes is None else np.array(sizes)
    spec = {
        "count": frames.shape[1],
        "places": _packed(frames, "<u2"),
        "bounds": _bounds(frames.reshape(-1, 2)),
        "colours": _packed(colours, "u1"),
        "areClusters": are_clusters,
        "sizes": _packed(USUAL_SIZE * factors, "u1"),
        "largest": float(factors.max()),
        "links": [asdict(each) | {"ends": each.ends.tolist()} for each in links],
        "rings": [rows.tolist() for rows in rings],
        **{"walker": list(walker), "titles": list(titles), "axes": list(axes), "seconds": seconds},
    }
    still = Still(frames[-1], colours[-1].astype(int), links[0].ends if links else None)
    return Sketch("film", spec, follows, still=still)


def curves(
    lines: Sequence[Curve],
    *,
    levels: dict[float, str],
    ticks: dict[int, str],
    axis: str,
    follows: str,
    seconds: float = 0,
) -> Sketch:
    """`levels` label the heights, and span the chart. `ticks` label some of the values' indices."""
    spec = {
        "curves": [asdict(line) | {"values": [*map(float, line.values)]} for line in lines],
        "levels": sorted(levels.items()),
        "ticks": list(ticks.items()),
        "axis": axis,
        "seconds": seconds,
    }
    return Sketch("curves", spec, follows)


def thresholds(vector: Floats, name: str, truth: Ints, *, follows: str) -> Sketch:
    """A vector's values, cluster by cluster, between δ lines that can be dragged."""
    spec = {
        "ranks": np.argsort(np.argsort(truth, kind="stable")).tolist(),
        "borders": (np.cumsum(np.bincount(truth))[:-1] - 0.5).tolist(),
    }
    return Sketch("threshold", spec | _vector(vector, NOBODY) | {"name": name}, follows)


def marks(vector: Floats, name: str, places: Floats, rings: Ints, *, follows: str) -> Sketch:
    """Where a vector passes δ."""
    spec = _map(places) | _vector(vector, rings) | {"name": name}
    return Sketch("threshold", spec, follows, still=Still(places, diverging_rgb(np.sign(vector))))


def switchboard(
    places: Floats, pairs: Sequence[str], vector: Floats, texts: Sequence[str], rings: Ints
) -> Sketch:
    """Points A, B, … with a number each. It edits the control `edges`, which holds some `pairs`."""
    spec = _map(places) | _vector(vector, rings) | {"pairs": list(pairs), "texts": list(texts)}
    still = Still(places, diverging_rgb(vector), ends_of_pairs(pairs))
    return Sketch("switchboard", spec, edits=("edges",), still=still)


def playground(
    homes: Floats,
    still: Still,
    rings: Ints,
    *,
    bounds: Sequence[float],
    sigma: float,
    weakest: float,
    follows: str,
) -> Sketch:
    """Points A, B, … under the Gaussian similarity. It edits `moved`, `added` and `removed`."""
    spec = {"places": homes.tolist(), "bounds": list(bounds), "sigma": sigma, "weakest": weakest}
    pale = [f"color-mix(in srgb, {colour} 78%, white)" for colour in COLOURS]  # under dark letters
    spec |= {"colours": pale, "rings": rings.tolist()}
    return Sketch("playground", spec, follows, ("moved", "added", "removed"), still)


def ends_of_pairs(pairs: Sequence[str] | frozenset[str]) -> Ints:
    """
    >>> ends_of_pairs(["AB", "CE"]).tolist()
    [[0, 1], [2, 4]]
    """
    rows = [ord(letter) - ord("A") for pair in pairs for letter in pair]
    return np.array(rows, dtype=np.intp).reshape(-1, 2)


def _map(places: Floats) -> dict[str, Any]:
    return {"places": places.tolist(), "bounds": _bounds(places)}


def _vector(vector: Floats, rings: Ints) -> dict[str, Any]:
    return {"values": vector.tolist(), "rings": rings.tolist()}


def _bounds(places: Floats) -> list[float]:
    return [*places.min(axis=0).tolist(), *places.max(axis=0).tolist()]


def _packed(numbers: Floats, dtype: str) -> str:
    return b64encode(numbers.round().astype(dtype).tobytes()).decode()
