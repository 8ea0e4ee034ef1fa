"""What found a segmentation, and what it does not show of its picture, in plain words."""

import math

import numpy as np
from scipy import ndimage
from scipy.sparse.csgraph import connected_components

from ltmr_core.arrays import Ints
from ltmr_core.images.enlarging import resample
from ltmr_core.images.picture import Picture
from ltmr_core.images.scene import Scene
from ltmr_core.images.settings import IMAGE_SIMILARITIES, ImageSettings
from ltmr_core.images.things.field import Field
from ltmr_core.images.things.glance import look_at_middle, planes_at, zoom_for
from ltmr_core.io.wording import counted
from ltmr_core.limits import MAX_THINGS

FINE = 0.03  # of the picture's side; a photograph's superpixels are about 0.045 wide
MANY = 60  # cores; a line of print has about as many
PLAIN_CONTRAST = 8  # grey levels
FEWEST_BLOBS, BLOBS_PER_SEGMENT = 15, 6  # few photographs have more of both
_REMEDY = "Crop the picture, or give the size of its things."

AREA = 96 * 96  # cells of the look
SCALE = 3  # cells; it answers most to blobs about a tenth of the picture wide
CLEAR = 35  # about a blob's contrast, in grey levels


def remarks_on(
    scene: Scene, settings: ImageSettings, n_segments: int, segment_of_superpixel: Ints
) -> tuple[str, ...]:
    if scene.field is not None:
        return _on_a_field(scene.field, settings, n_segments)
    remarks: tuple[str, ...] = ()
    if settings.thing_size is not None:
        remarks += ("The size of things was not used: only the similarity Things has one.",)
    if (glance := scene.glance) is None:
        return remarks
    title = IMAGE_SIMILARITIES[scene.similarity].title
    is_fine = glance.width < FINE * math.sqrt(math.prod(scene.picture.shape))
    is_alone = n_segments == 1 and settings.n_segments is None
    is_like_a_field = glance.is_field or glance.log_odds > 0
    if is_like_a_field and 2 * n_segments < glance.n_cores <= MAX_THINGS:
        remedy = "Choose the similarity Things" + " and Refined" * (settings.method != "refined")
        return (
            *remarks,
            f"This looks like a field of things, of which {title} misses many. {remedy}.",
        )
    if is_fine and glance.n_cores >= MANY and glance.clearness >= 9:
        return (
            *remarks,
            f"The picture holds detail that is too fine to resolve, such as print: it is about "
            f"{glance.width:,.0f} pixels wide, and the segments pass over it. {_REMEDY}",
        )
    if is_alone and max(glance.contrast, look_at_middle(scene.picture).contrast) >= PLAIN_CONTRAST:
        return (
            *remarks,
            "The picture is not plain, but its detail is too fine or too faint to resolve. "
            f"{_REMEDY} Or ask for more segments.",
        )
    if settings.n_segments is None:
        n_blobs = count_ignored_blobs(scene.picture, scene.on_grid(segment_of_superpixel))
        if n_blobs >= max(FEWEST_BLOBS, BLOBS_PER_SEGMENT * n_segments):
            return (
                *remarks,
                "The segments pass over many light or dark blobs. If those are packed cells or "
                "other things, this is no count of them. Ask for more segments, or mark each one.",
            )
    return remarks


def _on_a_field(field: Field, settings: ImageSettings, n_segments: int) -> tuple[str, ...]:
    remarks = []
    if field.n_taught:
        more = counted(field.n_taught, "missed spot")
        remarks.append(f"Your marks added {more}: what you marked, and any that look like it.")
    if field.figures.width < 4:
        remarks.append(
            f"At {field.thing_size:,.0f} pixels wide, the things are too fine to resolve well in "
            "this picture: some are missed, and those that touch are not parted."
        )
    elif not field.figures.mask.any():
        remarks.append("No thing of that size was found. Try another size, or Contour.")
    if settings.method != "refined" and settings.n_segments is None:
        n_components = connected_components(field.links(), directed=False)[0]
        if n_segments < n_components:
            remarks.append(
                f"The graph has {n_components:,} separate parts, and this method lumps some of "
                "them: it needs an eigenvector, and many points, for each. Refined does not."
            )
    return tuple(remarks)


def count_ignored_blobs(picture: Picture, labels: Ints) -> int:
    """Peaks of the Hessian's determinant with no border near. `labels` is a sheet of any size."""
    planes, seen = planes_at(picture, zoom_for(picture, AREA))
    yy, xx, xy = (
        ndimage.gaussian_filter(planes.mean(axis=0), SCALE, order)
        for order in ((2, 0), (0, 2), (1, 1))
    )
    contrast = 4 * SCALE**2 * np.sqrt(np.maximum(xx * yy - xy**2, 0))
    labels, window = resample(labels, seen.shape), 2 * SCALE + 1
    is_peak = contrast == ndimage.maximum_filter(contrast, 2 * window - 1)
    is_inside = ndimage.maximum_filter(labels, window) == ndimage.minimum_filter(labels, window)
    return ndimage.label(is_peak & is_inside & seen & (contrast > CLEAR))[1]
