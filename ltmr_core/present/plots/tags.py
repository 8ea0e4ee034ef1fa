"""What is laid over a map: the clusters' names, and thumbnails of some points."""

import textwrap
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ltmr_core.arrays import Floats, Ints, members_of, thin
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.present.plots.style import PAPER, Trace, colour_of, plain

_MOST_TAGS = 60
_TAG: Trace = {
    "axref": "x",
    "ayref": "y",
    "arrowhead": 0,
    "arrowwidth": 1.5,
    "bgcolor": PAPER,
    "opacity": 0.9,
    "borderpad": 0,
    "font": {"size": 12},
}

# In cells of 7 pixels, which is about the width of a letter.
_CHART = (70, 42)  # the smallest in which a map is named: beside the levels, on a laptop
_MARGIN, _LINE_HEIGHT, _LETTERS_IN_A_LINE = 3, 2.3, 24
_LONGEST_LEADER = 12
_MOST_TAKEN = 0.2  # of the chart, by all the labels
_MOST_COVERED = 0.05  # of a label's cells may hold points
_COST_OF_COVERING = 2.0  # one such cell, against a leader that is one cell longer

Place = tuple[float, float]

_ACROSS = np.array([13, 8.5])  # thumbnails that would fill the width and height of a usual chart
_SPACING = 1.25  # thumbnails apart, which leaves points to see and to click
_MOST_TRIED = 2_000
_ON_AXES = {"xref": "x", "yref": "y", "layer": "above"}
_CENTRED = {"xanchor": "center", "yanchor": "middle", "sizing": "fill"}


def name_tags(view: PointMap, labels: Ints, names: Sequence[str], slots: Ints) -> list[Trace]:
    """A label for each cluster, in an empty spot near it. If few fit, the largest get them."""
    rows = view.drawn[thin(len(view.drawn), 4_000)]
    places = view.coordinates[rows]
    if view.is_3d or not np.isfinite(places).all():
        return []
    groups = members_of(labels[rows])
    largest = sorted(range(len(groups)), key=lambda c: -len(groups[c]))[:_MOST_TAGS]
    room, tags = _Room(places, keep_aspect=view.keep_aspect), []
    for cluster in largest:
        lines = textwrap.wrap(names[cluster], _LETTERS_IN_A_LINE) or [""]
        if len(groups[cluster]) and (found := room.take(groups[cluster], lines)):
            (x, y), (text_x, text_y) = found
            place = {"x": x, "y": y, "ax": text_x, "ay": text_y}
            look = {"text": "<br>".join(map(plain, lines)), "arrowcolor": colour_of(slots[cluster])}
            tags.append(_TAG | place | look)
    return tags


class _Room:
    """A grid over the chart, which knows where the points and the labels are."""

    def __init__(self, places: Floats, *, keep_aspect: bool) -> None:
        self._places, size = places, np.array(_CHART)
        self._low, spans = places.min(axis=0), np.ptp(places, axis=0)
        spans = np.where(spans > 0, spans, spans.max() or 1)
        scales = (size - 2 * _MARGIN) / spans
        self._scales = np.full(2, scales.min()) if keep_aspect else scales
        self._corner = (size - spans * self._scales) / 2
        self._cells = (places - self._low) * self._scales + self._corner
        self._used = np.zeros(_CHART)  # 1 under a point, and infinite under a label
        self._used[tuple(self._cells.astype(int).T)] = 1

    def take(self, members: Ints, lines: list[str]) -> tuple[Place, Place] | None:
        """The member that a label points to, and the label's middle; None if no room is near."""
        shape = np.array([max(map(len, lines)) + 2, round(_LINE_HEIGHT * len(lines) + 0.7)])
        if np.isinf(self._used).sum() + shape.prod() > _MOST_TAKEN * self._used.size:
            return None
        covered = sliding_window_view(self._used, shape[0], axis=0).sum(axis=-1)
        covered = sliding_window_view(covered, shape[1], axis=1).sum(axis=-1)
        corners = np.argwhere(covered <= _MOST_COVERED * shape.prod())
        core = self._core(members)
        gaps = np.abs(corners[:, None] + shape / 2 - self._cells[core]) - shape / 2
        leaders = np.hypot(*np.maximum(gaps, 0).transpose(2, 0, 1))  # (n_corners, n_core)
        if not leaders.size or leaders.min() > _LONGEST_LEADER:
            return None
        off_centre = np.hypot(*(corners + shape / 2 - self._cells[core].mean(axis=0)).T)
        costs = np.abs(leaders.min(axis=1) - 1.5) + 0.15 * off_centre
        best = np.argmin(costs + _COST_OF_COVERING * covered[tuple(corners.T)])
        (x, y), (width, height) = corners[best], shape
        self._used[x : x + width, y : y + height] = np.inf
        middle = (corners[best] + shape / 2 - self._corner) / self._scales + self._low
        return tuple(self._places[core[leaders[best].argmin()]].tolist()), tuple(middle.tolist())

    def _core(self, members: Ints) -> Ints:
        """A few of the members, without the strays that lie in other clusters."""
        cells = self._cells[members]
        distances = np.abs(cells - np.median(cells, axis=0)).sum(axis=1)
        near = np.argsort(distances, kind="stable")[: max(1, int(0.85 * len(members)))]
        return members[near[:: max(1, len(near) // 16)]]


def thumbnail_layout(
    view: PointMap, labels: Ints, slots: Ints | None, only: Sequence[int] = ()
) -> dict[str, list[Trace]]:
    """As many as fit without overlapping. The middle of each cluster gets one first."""
    if view.picture_of is None or view.is_3d or not np.isfinite(view.coordinates).all():
        return {}
    rows = thin(view.n_points, _MOST_TRIED)
    places, groups = view.coordinates[rows], labels[rows]
    size = np.maximum(np.ptp(places, axis=0), 1e-300) / _ACROSS
    size[:] = size.max() if view.keep_aspect else size
    centres = {group: np.median(places[groups == group], axis=0) for group in np.unique(groups)}
    offsets = np.abs((places - [centres[group] for group in groups]) / size).sum(axis=1)
    is_free = np.isin(groups, only) if only else np.ones(len(rows), dtype=bool)
    images, frames = [], []
    for index in np.argsort(offsets, kind="stable"):
        if not is_free[index]:
            continue
        place, group = places[index], groups[index]
        is_free &= (np.abs(places - place) > _SPACING * size).any(axis=1)
        box = dict(zip(("x", "y", "sizex", "sizey"), [*place, *size], strict=True))
        images.append({"source": view.picture_of(int(rows[index]))} | box | _CENTRED | _ON_AXES)
        corners = [*(place - size / 2), *(place + size / 2)]
        line = {"color": colour_of(group if slots is None else slots[group]), "width": 2.5}
        frame = dict(zip(("x0", "y0", "x1", "y1"), corners, strict=True))
        frames.append({"type": "rect", "line": line} | frame | _ON_AXES)
    return {"images": images, "shapes": frames}
