"""The lessons' pictures, as plain data. The browser draws them, so they follow a hand at once.

A sketch's `kind` names the function in `web` that draws it.
"""

from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ltmr_core.arrays import Bools, Floats, Ints, thin
from ltmr_core.graph import SimilarityGraph
from ltmr_core.present.lessons.checks import TOLERANCE, spilled
from ltmr_core.present.lessons.lab import Subject
from ltmr_core.present.plots.points import links_to_draw
from ltmr_core.present.plots.style import (
    ACCENT,
    MUTED,
    ZERO,
    colour_of,
    diverging_rgb,
    match_slots,
    slot_rgb,
    to_rgb,
)

MOST_LINKS = 3000  # that can be drawn anew sixty times a second
USUAL_SIZE = 64  # of a mark, in a byte
NOBODY: Ints = np.zeros(0, dtype=np.intp)


class Sketch(NamedTuple):
    kind: str
    spec: dict[str, Any]  # plain JSON
    follows: str = ""  # a slider, which it may also move
    thumbnail: Callable[[], str] = str  # makes a `data:` address


# Maps of points


class Links(NamedTuple):
    ends: Ints  # (n_links, 2)
    colour: str = f"{MUTED}80"
    widths: Sequence[float] = (1,)  # by frame


def film(
    places: Sequence[Floats],
    rgb: Sequence[Any],
    *,
    sizes: Sequence[Floats] | None = None,
    links: Sequence[Links] = (),
    rings: Sequence[Ints] = (),
    crosses: Ints = NOBODY,
    walker: Sequence[int] = (),
    titles: Sequence[str] = (),
    axes: Sequence[str] = (),
    follows: str = "",
    seconds: float = 0,
    are_clusters: bool = False,
) -> Sketch:
    """Points that move and change. All but `links`, `crosses` and `axes` have an entry per frame.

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
        "bounds": bounds_of(frames.reshape(-1, 2)),
        "colours": _packed(colours, "u1"),
        "areClusters": are_clusters,
        "sizes": _packed(USUAL_SIZE * factors, "u1"),
        "largest": float(factors.max()),
        "links": [each._asdict() | {"ends": _packed(each.ends, "<u2")} for each in links],
        "rings": [rows.tolist() for rows in rings],
        "crosses": crosses.tolist(),
        **{"walker": list(walker), "titles": list(titles), "axes": list(axes), "seconds": seconds},
    }
    return Sketch("film", spec, follows, lambda: thumbnail_of(frames[-1], colours[-1], links))


def partition_rgb(labels: Ints, truth: Ints) -> Ints:
    """Each group in the colour of the true cluster that it is most like."""
    return slot_rgb(match_slots(labels, truth))[labels]


def partition_map(subject: Subject, labels: Ints, **extras: Any) -> Sketch:
    return film([subject.places], [partition_rgb(labels, subject.truth)], **extras)


def value_map(subject: Subject, vector: Floats) -> Sketch:
    return film([subject.places], [diverging_rgb(vector)])


def spill_map(subject: Subject, support: Bools, labels: Ints) -> Sketch:
    """A support in its clusters' colours, with crosses where it spills out of the main one."""
    rgb = np.where(support[:, None], partition_rgb(labels, subject.truth), to_rgb(ZERO))
    sizes = [np.where(support, 1.1, 0.55)]
    return film([subject.places], [rgb], sizes=sizes, crosses=spilled(support, labels))


def ends_of(graph: SimilarityGraph) -> Ints:
    ends = links_to_draw(graph).ends
    return ends[thin(len(ends), MOST_LINKS)]


def components_map(
    places: Floats, ends: Ints, components: Ints, truth: Ints, only: Bools | None = None
) -> Sketch:
    """Each component's links in its colour. Those between true clusters stand out."""
    slots = match_slots(components, truth)[components]
    if only is not None:
        ends = (np.cumsum(only) - 1)[ends[only[ends].all(axis=1)]]
        places, slots, truth = places[only], slots[only], truth[only]
    joins = truth[ends[:, 0]] != truth[ends[:, 1]]
    inside, across = (part[thin(len(part), MOST_LINKS)] for part in (ends[~joins], ends[joins]))
    home = slots[inside[:, 0]]
    links = [Links(inside[home == slot], f"{colour_of(slot)}90") for slot in np.unique(home)]
    links.append(Links(across, "currentColor", [1.5 if len(across) < 60 else 0.3]))
    return film([places], [slot_rgb(slots)], sizes=[np.full(len(truth), 0.85)], links=links)


# An eigenvector against δ


def profile(
    vector: Floats,
    truth: Ints,
    *,
    name: str = "",
    peak: float = 0,
    delta: float = 0,
    rings: Ints = NOBODY,
    follows: str = "",
) -> Sketch:
    """A vector's values, cluster by cluster, coloured where they pass δ. It may follow δ."""
    spec = {
        "ranks": np.argsort(np.argsort(truth, kind="stable")).tolist(),
        "borders": (np.cumsum(np.bincount(truth))[:-1] - 0.5).tolist(),
        "peak": peak or float(np.abs(vector).max()),
        "delta": delta,
    }
    return Sketch("threshold", spec | _vector(vector, name, rings), follows)


def marks(vector: Floats, name: str, places: Floats, rings: Ints) -> Sketch:
    """Where a vector passes the δ of the slider."""
    spec = {"places": places.round(9).tolist(), "bounds": bounds_of(places)}
    signs = diverging_rgb(np.sign(vector))
    spec |= _vector(vector, name, rings)
    return Sketch("threshold", spec, "delta", lambda: thumbnail_of(places, signs))


def _vector(vector: Floats, name: str, rings: Ints) -> dict[str, Any]:
    exact = np.where(np.abs(vector) > TOLERANCE, vector, 0)  # rounding error has no sign
    return {"values": _brief(exact), "name": name, "rings": rings.tolist()}


# Charts with axes


class Series(NamedTuple):
    x: Any
    y: Any
    colour: str = ACCENT
    style: str = "line"  # or "dashed", "dots" or "stems"
    name: str = ""
    texts: Sequence[str] = ()  # one above each dot
    fills_to: int | None = None  # the index of a series, up to which it is shaded


def plot(
    series: Sequence[Series],
    *,
    axis: str = "",
    ticks: Mapping[Any, str] | None = None,
    levels: Mapping[Any, str] | None = None,
    follows: str = "",
    seconds: float = 0,
) -> Sketch:
    """`ticks` label the places along x, and `levels` the heights. By default both are round.

    If it follows a slider, x is in that slider's units, and a drag along the chart moves it.
    """
    spec = {
        "series": [s._asdict() | {"x": _brief(s.x), "y": _brief(s.y)} for s in series if len(s.x)],
        "ticks": ticks and sorted((float(x), text) for x, text in ticks.items()),
        "levels": levels and sorted((float(y), text) for y, text in levels.items()),
        "axis": axis,
        "seconds": seconds,
    }

    def thumbnail() -> str:
        places = np.vstack([np.c_[each.x, each.y] for each in series])
        rgb = [to_rgb(each.colour) for each in series for _ in each.x]
        return thumbnail_of(places / np.ptp(places, axis=0) * (2, 1), rgb)

    return Sketch("plot", spec, follows, thumbnail)


def eigenvalues(
    values: Floats, colours: Any = None, *extra: Series, first: int = 1, follows: str = ""
) -> Sketch:
    """Dots on stems, with e1 at x = `first`. Without colours, the zeros stand out."""
    x = first + np.arange(len(values))
    colours = np.where(values, MUTED, ACCENT) if colours is None else np.array(colours)
    stems = [Series(x[colours == c], values[colours == c], c, "stems") for c in np.unique(colours)]
    ticks = {place: f"e{number}" for number, place in enumerate(x, 1)}
    return plot([*extra, *stems], ticks=ticks, follows=follows)


PERCENT = {0: "0%", 0.5: "50%", 1: "100%"}


# Pictures


def picture(*layers: str, is_stretched: bool = False) -> Sketch:
    """Images at `data:` addresses, each on top of the one before."""
    return Sketch("picture", {"layers": layers, "isStretched": is_stretched}, "", lambda: layers[0])


def thumbnail_of(places: Floats, rgb: Any, links: Sequence[Links] = ()) -> str:
    """A small map of points, as the `data:` address of an SVG."""
    size = np.array([280, 120])
    zoom = ((size - 14) / np.maximum(np.ptp(places, axis=0), 1e-12)).min()
    middle = (places.min(axis=0) + places.max(axis=0)) / 2
    at = [f"{x:.1f} {y:.1f}" for x, y in (places - middle) * (zoom, -zoom) + size / 2]
    lines = "".join(f"M{at[i]}L{at[j]}" for each in links for i, j in each.ends.tolist())
    paths = [f'<path d="{lines}" stroke="{MUTED}" stroke-width=".7" opacity=".7"/>']
    width = np.clip(65 / len(places) ** 0.5, 2.5, 10)
    for place, colour in zip(at, np.array(rgb, np.uint8), strict=True):
        paths.append(f'<path d="M{place}h0" stroke="#{colour.tobytes().hex()}"/>')
    svg = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 280 120" stroke-linecap="round" '
    svg += f'stroke-width="{width:.1f}">{"".join(paths)}</svg>'
    return f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"


def bounds_of(places: Floats) -> list[float]:
    return [*places.min(axis=0).tolist(), *places.max(axis=0).tolist()]


def _brief(numbers: Any) -> list[float]:
    return [float(f"{number:.6g}") for number in np.asarray(numbers, dtype=float).tolist()]


def _packed(numbers: Any, dtype: str) -> str:
    return b64encode(numbers.round().astype(dtype).tobytes()).decode()
