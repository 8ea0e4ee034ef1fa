"""Strokes and clicks as marks. Each tool takes the marks so far, and gives new ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from ltmr_core.arrays import Bools, Ints
from ltmr_core.data.picture import Picture
from ltmr_core.errors import InputError
from ltmr_core.images.enlarging import resample
from ltmr_core.images.marks import DOT, ON_GROUND, random_walker
from ltmr_core.images.segmentation import Segmentation, steer
from ltmr_core.images.things.field import Field

CRUMB = 0.2  # a part narrower than this share of the usual thing is no thing
_REST = 0.65  # the share of a segment, farthest from a stroke, that stands for the rest of it
_SHORT_WALK = 0.01  # a walker's chance to stop at each step, which keeps it near its start


def pixel_at(shape: tuple[int, ...], x: float, y: float) -> tuple[int, int]:
    """The row and the column of a place given as shares of the width and height."""
    row, column = np.clip(np.multiply(shape, (y, x)), 0, np.subtract(shape, 1)).astype(int)
    return int(row), int(column)


@dataclass(frozen=True, eq=False)
class Gesture:
    """What the hand did, on a copy of the picture that has the size of the marks."""

    found: Segmentation  # before any marks
    sheet: Picture
    marks: Ints
    spread: bool
    points: Sequence[Sequence[float]]  # x and y, from 0 to 1
    radius: float = DOT

    @cached_property
    def steered(self) -> Segmentation:
        return steer(self.found, self.marks, spread=self.spread)

    @cached_property
    def labels(self) -> Ints:
        """The segments that the person saw."""
        return self.steered.labels_for(self.sheet)

    @cached_property
    def places(self) -> list[tuple[int, int]]:
        return [pixel_at(self.sheet.shape, *point) for point in self.points]

    def brushed(self, places: Sequence[tuple[int, int]]) -> Bools:
        radius = int(self.radius * max(self.sheet.shape))
        image = Image.new("1", self.sheet.shape[::-1])
        pen, points = ImageDraw.Draw(image), [place[::-1] for place in places]
        pen.line([*points, points[-1]], 1, 2 * radius + 1)
        for point in points:
            pen.circle(point, radius, 1)
        return np.array(image)

    def dot(self, place: tuple[int, int]) -> Bools:
        """A click's mark, kept inside the segment that was clicked."""
        return self.brushed([place]) & (self.labels == self.labels[place])

    def mark_of(self, segment: int) -> int:
        return int(self.marks[self.labels == segment].max())


def together(gesture: Gesture) -> Ints:
    """What the stroke crosses joins the first marked segment on its way, or makes a new one."""
    marks, stroke = gesture.marks.copy(), gesture.brushed(gesture.places)
    crossed = dict.fromkeys(int(gesture.labels[place]) for place in gesture.places)
    if (ground := gesture.steered.ground) is not None:
        path = gesture.labels[replace(gesture, radius=0).brushed(gesture.places)]
        n_things = len(set(path.tolist()) - {ground})
        if (path == ground).mean() <= (ON_GROUND if n_things > 1 else 0.5):  # it only spills over
            stroke &= gesture.labels != ground
            crossed.pop(ground, None)
    value = next(filter(None, map(gesture.mark_of, crossed)), int(marks.max()) + 1)
    joined = marks[stroke | np.isin(gesture.labels, list(crossed))]
    marks[stroke | (np.isin(marks, joined) & (marks > 0))] = value
    return marks


def apart(gesture: Gesture) -> Ints:
    """The stroke gets a segment of its own, apart from the rest of those that it lies in."""
    return _set_apart(gesture, gesture.brushed(gesture.places), may_draw=True)


def merge(gesture: Gesture) -> Ints:
    """The two segments that were clicked become one."""
    marks, ends = gesture.marks.copy(), (gesture.places[0], gesture.places[-1])
    earlier = [gesture.mark_of(gesture.labels[place]) for place in ends]
    value = max(earlier) or int(marks.max()) + 1
    for place, mark in zip(ends, earlier, strict=True):
        marks[marks == mark if mark else gesture.dot(place)] = value
    return marks


def split(gesture: Gesture) -> Ints:
    """The part under the click leaves its segment. If marks joined it there, they go with it."""
    place, unsteered = gesture.places[0], gesture.found.labels_for(gesture.sheet)
    holding = (gesture.labels == gesture.labels[place]) & (gesture.marks > 0)
    here = holding & (unsteered == unsteered[place])
    return _set_apart(gesture, gesture.dot(place) | (here & (holding & ~here).any()))


def erase(gesture: Gesture) -> Ints:
    """Every stroke that the eraser touches goes whole."""
    strokes = ndimage.label(gesture.marks, np.ones((3, 3)))[0]
    return np.where(np.isin(strokes, strokes[gesture.brushed(gesture.places)]), 0, gesture.marks)


TOOLS: dict[str, Callable[[Gesture], Ints]] = {
    tool.__name__: tool for tool in (together, apart, merge, split, erase)
}


def _set_apart(gesture: Gesture, stroke: Bools, *, may_draw: bool = False) -> Ints:
    """Refused if it would only make a crumb. With `may_draw`, the bare stroke can be a segment."""
    marks = _with_stroke_and_rests(gesture, stroke)
    own, after = marks[stroke].max(), replace(gesture, marks=marks)
    is_new = marks > gesture.marks.max()
    is_crumb = _crumbs(after, after.labels[stroke] if may_draw else [])[after.labels] & is_new
    if not is_crumb.any():
        return marks
    after = replace(gesture, marks=np.where(is_crumb, gesture.marks, marks))
    if own in marks[is_crumb] or after.steered.n_segments <= gesture.steered.n_segments:
        raise InputError(
            "Not done: that would only make a crumb. To draw a thing, brush it with Apart."
        )
    return after.marks


def _crumbs(gesture: Gesture, drawn: Ints | list[int]) -> Bools:
    """For each segment, whether it is tiny for a thing, or only a mark that was not `drawn`."""
    found = gesture.steered
    is_crumb = ~np.isin(range(found.n_segments), np.r_[found.segment_of_superpixel, drawn])
    if isinstance(found.scene, Field):
        width = (
            CRUMB * found.scene.figures.thing_size * len(gesture.labels) / found.picture.shape[0]
        )
        areas = np.bincount(gesture.labels.ravel(), minlength=found.n_segments)
        is_crumb |= areas < np.pi / 4 * width**2
    return is_crumb


def _with_stroke_and_rests(gesture: Gesture, stroke: Bools) -> Ints:
    """A segment with no other mark gets a dot for its rest, or the stroke would take it all."""
    marks, labels = gesture.marks.copy(), gesture.labels
    scene, ground = gesture.steered.scene, gesture.steered.ground
    is_on_ground = ground is not None and ground in labels[stroke] and not gesture.mark_of(ground)
    if isinstance(scene, Field) and is_on_ground:
        # The ground goes to its lowest mark, so its dot comes first, where nothing stands out.
        figures = scene.figures
        is_bare = resample(np.abs(figures.contrast) < 3 * figures.unevenness, marks.shape)
        marks[_deepest_dot((labels == ground) & is_bare & ~stroke)] = marks.max() + 1
    marks[stroke] = marks.max() + 1
    owners = scene.superpixel_sheet(marks.shape)
    seeds = np.where(np.bincount(owners[stroke], minlength=len(scene.superpixels)), 0, -1)
    nearness = random_walker(scene.walk, seeds, 1, np.full(len(seeds), _SHORT_WALK))[owners, 0]
    for segment in np.unique(labels[stroke]):
        rest = (labels == segment) & (nearness < 1)
        if rest.any() and not marks[(labels == segment) & ~stroke].any():
            far = rest & (nearness <= np.quantile(nearness[rest], _REST))
            marks[_deepest_dot(far)] = marks.max() + 1
    return marks


def _deepest_dot(region: Bools) -> Bools:
    depth = ndimage.distance_transform_cdt(np.pad(region, 1))[1:-1, 1:-1]
    row, column = np.divmod(depth.argmax(), depth.shape[1])
    reach = np.hypot(*np.ogrid[-row : len(region) - row, -column : region.shape[1] - column])
    return region & (reach <= DOT * max(region.shape))
