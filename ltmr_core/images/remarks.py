"""What a segmentation does not show of its picture, in plain words."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import ndimage
from scipy.sparse.csgraph import connected_components

from ltmr_core.arrays import Ints
from ltmr_core.data.picture import Picture
from ltmr_core.images.enlarging import resample
from ltmr_core.images.scene import Scene
from ltmr_core.images.settings import ImageSettings
from ltmr_core.images.subject import Subject
from ltmr_core.images.things.areas import zoom_for
from ltmr_core.images.things.field import Field
from ltmr_core.images.things.glance import look_at_middle, planes_at
from ltmr_core.limits import MAX_THINGS
from ltmr_core.wording import count_of

FINE = 0.03  # of the picture's side; a photograph's superpixels are about 0.045 wide
MANY = 60  # cores; a line of print has about as many
PLAIN_CONTRAST = 8  # grey levels
FEWEST_BLOBS, BLOBS_PER_SEGMENT = 15, 6  # few photographs have more of both
_REMEDY = "Crop the picture, or give the size of its things."

BLOB_LOOK = 96 * 96  # cells
BLOB_SCALE = 3  # cells; it answers most to blobs about a tenth of the picture wide
BLOB_CONTRAST = 35  # the least, in grey levels


def remarks_on(scene: Scene, settings: ImageSettings, segments: Ints) -> Iterator[str]:
    """`segments` is each superpixel's, before any marks."""
    n_segments = int(segments.max()) + 1
    if isinstance(scene, Field):
        yield from _on_a_field(scene, settings, n_segments)
    elif isinstance(scene, Subject) and scene.odds.max() < 0:
        yield "Nothing here looks much like a subject. Click on what you want to keep."
    elif settings.thing_size is not None and settings.task == "auto":
        yield "The size of things was not used: it acts only when they are counted."
    if scene.task == "regions" and (missed := _on_what_is_missed(scene, settings, segments)):
        yield missed


def _on_what_is_missed(scene: Scene, settings: ImageSettings, segments: Ints) -> str:
    if (glance := scene.glance) is None:
        return ""
    picture, n_segments = scene.picture, int(segments.max()) + 1
    is_like_a_field = glance.is_field or (glance.log_odds > 0 and not glance.has_horizon)
    if is_like_a_field and 2 * n_segments < glance.n_cores <= MAX_THINGS:
        return (
            f"This looks like a field of things, of which {scene.about.title} misses many. "
            f"Choose the task Count{' and Refined' * (settings.method != 'refined')}."
        )
    is_fine = glance.width < FINE * math.sqrt(math.prod(picture.shape))
    if is_fine and glance.n_cores >= MANY and glance.clearness >= 9:
        return (
            f"The picture holds detail that is too fine to resolve, such as print: it is about "
            f"{glance.width:,.0f} pixels wide, and the segments pass over it. {_REMEDY}"
        )
    if settings.n_segments is not None:
        return ""
    if n_segments == 1 and max(glance.contrast, look_at_middle(picture).contrast) >= PLAIN_CONTRAST:
        return (
            "The picture is not plain, but its detail is too fine or too faint to resolve. "
            f"{_REMEDY} Or ask for more segments."
        )
    n_blobs = count_ignored_blobs(picture, scene.on_grid(segments))
    if n_blobs >= max(FEWEST_BLOBS, BLOBS_PER_SEGMENT * n_segments):
        return (
            "The segments pass over many light or dark blobs. If those are packed cells or "
            "other things, this is no count of them. Try the task Count, or mark each one."
        )
    return ""


def _on_a_field(field: Field, settings: ImageSettings, n_segments: int) -> Iterator[str]:
    assert field.glance is not None
    if field.glance.area.polygons and settings.region is None:
        yield (
            "The things lie on a ground of their own, such as a dish or a sheet, and only those "
            "on it are counted. To count elsewhere, draw or give that region."
        )
    if field.glance.area.captions:
        yield "What looks like text, a scale bar or a plain border is not counted."
    if field.n_taught:
        more = count_of(field.n_taught, "missed spot")
        yield f"Your marks added {more}: what you marked, and any that look like it."
    if field.figures.width < 4:
        yield (
            f"At {field.figures.thing_size:,.0f} pixels wide, the things are too fine to resolve "
            "well in this picture: some are missed, and those that touch are not parted."
        )
    elif not field.figures.mask.any():
        yield "No thing of that size was found. Try another size, or Regions."
    if settings.method != "refined" and settings.n_segments is None:
        n_components = connected_components(field.links(), directed=False)[0]
        if n_segments < n_components:
            yield (
                f"The graph has {n_components:,} separate parts, and this method lumps some of "
                "them: it needs an eigenvector, and many points, for each. Refined does not."
            )


def count_ignored_blobs(picture: Picture, labels: Ints) -> int:
    """Peaks of the Hessian's determinant with no border near. `labels` is a sheet of any size."""
    planes, seen = planes_at(picture, zoom_for(picture, BLOB_LOOK))
    yy, xx, xy = (
        ndimage.gaussian_filter(planes.mean(axis=0), BLOB_SCALE, order)
        for order in ((2, 0), (0, 2), (1, 1))
    )
    contrast = 4 * BLOB_SCALE**2 * np.sqrt(np.maximum(xx * yy - xy**2, 0))
    labels, window = resample(labels, seen.shape), 2 * BLOB_SCALE + 1
    is_peak = contrast == ndimage.maximum_filter(contrast, 2 * window - 1)
    is_inside = ndimage.maximum_filter(labels, window) == ndimage.minimum_filter(labels, window)
    return ndimage.label(is_peak & is_inside & seen & (contrast > BLOB_CONTRAST))[1]
