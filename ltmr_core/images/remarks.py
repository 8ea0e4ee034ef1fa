"""What found a segmentation, and what it does not show of its picture, in plain words."""

import math

import numpy as np
from scipy import ndimage
from scipy.sparse.csgraph import connected_components

from ltmr_core.arrays import Ints
from ltmr_core.data.picture import Picture
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.images.enlarging import resample
from ltmr_core.images.scene import Scene
from ltmr_core.images.settings import IMAGE_SIMILARITIES, ImageSettings
from ltmr_core.images.things.field import Field
from ltmr_core.images.things.glance import look_at_middle, planes_at, zoom_for
from ltmr_core.limits import MAX_THINGS
from ltmr_core.settings import METHODS
from ltmr_core.wording import count_of

FINE = 0.03  # of the picture's side; a photograph's superpixels are about 0.045 wide
MANY = 60  # cores; a line of print has about as many
PLAIN_CONTRAST = 8  # grey levels
FEWEST_BLOBS, BLOBS_PER_SEGMENT = 15, 6  # few photographs have more of both
FLAT = "The picture is made of flat colours, so each patch of one colour is a segment."
_LINKS = {  # completes "a graph that links …"
    "things": "the places within each clump",
    "contour": "places with no outline between them",
    "objects": "places where a vision model sees one thing",
    "gradient": "places of like colour and texture",
    "colour": "places of like colour",
    "subject": "what a vision model finds alike",
    "together": "what a vision model finds alike in all the pictures",
}
_REMEDY = "Crop the picture, or give the size of its things."

BLOB_LOOK = 96 * 96  # cells
BLOB_SCALE = 3  # cells; it answers most to blobs about a tenth of the picture wide
BLOB_CONTRAST = 35  # the least, in grey levels


def found_by(scene: Scene, settings: ImageSettings, *, is_exact: bool) -> str:
    """One sentence for a visitor."""
    if is_exact:
        return FLAT
    links = _LINKS[scene.similarity]
    if scene.subject is not None:
        guide = "a rough guess"
        if settings.clicks:
            guide += f" and your {count_of(len(settings.clicks), 'click')}"
        return f"One eigenvector lifts it out of a graph that links {links}, steered by {guide}."
    if settings.method != "refined":
        title = METHODS[settings.method].title
        return f"{title} rounded the eigenvectors of a graph that links {links}."
    if scene.field is not None:
        cue = (
            "The walls between them"
            if scene.glance and scene.glance.walls
            else "Their contrast with the ground"
        )
        return f"{cue} found them; eigenvectors and a small trained judge parted those that touch."
    if scene.drawing is not None:
        return "The drawing's patches of one colour were joined or halved until there were so many."
    return (
        f"Eigenvectors cut up a graph that links {links}, "
        f"and the pieces were joined {scene.about.merging}."
    )


def explain(scene: Scene, hierarchy: Hierarchy, count: int, *, is_asked: bool) -> str:
    if scene.field is not None:
        return _explain_field(scene.field, hierarchy, count)
    if hierarchy.n_leaves == count == 1:
        return "The latent class model found nothing to cut."
    pieces = count_of(hierarchy.n_leaves, "piece")
    cut = f"The latent classes of {hierarchy.q} eigenvectors (half of K) make {pieces}."
    if scene.drawing is not None:
        cut = f"The drawing has {hierarchy.n_leaves:,} patches of one colour."
    if count > hierarchy.n_leaves:
        return f"{cut} The largest were halved until there were {count:,}."
    where = scene.about.merging
    if is_asked:
        return f"{cut} They were merged, first {where}, until {count:,} remained."
    return f"{cut} Merged {where}, they leave {count:,}."


def _explain_field(field: Field, hierarchy: Hierarchy, count: int) -> str:
    n_others = 1 + field.has_void
    n_clumps = connected_components(hierarchy.graph.matrix, directed=False)[0] - n_others
    if n_clumps == 0:
        return "Nothing stands out from the ground."
    n_pieces, n_things = hierarchy.n_leaves - n_others, count - n_others
    found = (
        f"The contrast with the ground shows {count_of(n_clumps, 'clump')} of things about "
        f"{field.thing_size:,.0f} pixels wide."
    )
    if n_things < n_clumps:
        return f"{found} The least were given to the ground, until {max(n_things, 0):,} remained."
    if n_pieces == n_things == n_clumps:
        return f"{found} Their Fiedler vectors find no narrow place to cut, so each is one thing."
    cut = f"{found} Their Fiedler vectors cut them into {count_of(n_pieces, 'piece')}."
    if n_things > n_pieces:
        return f"{cut} The largest were halved until there were {n_things:,}."
    if n_things == n_pieces:
        return f"{cut} Each is one thing."
    if count != hierarchy.best + 1:
        return f"{cut} The most doubtful cuts were undone until {n_things:,} remained."
    where = IMAGE_SIMILARITIES["things"].merging
    return f"{cut} Joined {where}, they leave {n_things:,}."


def remarks_on(
    scene: Scene, settings: ImageSettings, n_segments: int, segment_of_superpixel: Ints
) -> tuple[str, ...]:
    if scene.field is not None:
        return _on_its_area(scene, settings) + _on_a_field(scene.field, settings, n_segments)
    remarks: tuple[str, ...] = ()
    if scene.subject is not None and scene.subject.odds.max() < 0:
        return ("Nothing here looks much like a subject. Click on what you want to keep.",)
    if settings.thing_size is not None and settings.task == "auto":
        remarks += ("The size of things was not used: it acts only when they are counted.",)
    if (glance := scene.glance) is None:
        return remarks
    title = scene.about.title
    is_fine = glance.width < FINE * math.sqrt(math.prod(scene.picture.shape))
    is_alone = n_segments == 1 and settings.n_segments is None
    is_like_a_field = glance.is_field or (glance.log_odds > 0 and not glance.has_horizon)
    if is_like_a_field and 2 * n_segments < glance.n_cores <= MAX_THINGS:
        remedy = "Choose the task Count" + " and Refined" * (settings.method != "refined")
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


def _on_its_area(scene: Scene, settings: ImageSettings) -> tuple[str, ...]:
    assert scene.glance is not None
    area, remarks = scene.glance.area, []
    if area.polygons and settings.region is None:
        remarks.append(
            "The things lie on a ground of their own, such as a dish or a sheet, and only those "
            "on it are counted. Give another region to count elsewhere."
        )
    if area.captions:
        remarks.append("What looks like text, a scale bar or a plain border is not counted.")
    return tuple(remarks)


def _on_a_field(field: Field, settings: ImageSettings, n_segments: int) -> tuple[str, ...]:
    remarks = []
    if field.n_taught:
        more = count_of(field.n_taught, "missed spot")
        remarks.append(f"Your marks added {more}: what you marked, and any that look like it.")
    if field.figures.width < 4:
        remarks.append(
            f"At {field.thing_size:,.0f} pixels wide, the things are too fine to resolve well in "
            "this picture: some are missed, and those that touch are not parted."
        )
    elif not field.figures.mask.any():
        remarks.append("No thing of that size was found. Try another size, or Regions.")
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
