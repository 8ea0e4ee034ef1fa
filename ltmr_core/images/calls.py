"""The public calls for pictures. Each checks its arguments, and hands them to `segment`."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from os import PathLike
from typing import Any

from ltmr_core.arrays import Bools, Ints
from ltmr_core.cache import Cache
from ltmr_core.data.picture import Picture, as_picture
from ltmr_core.data.tones import Stretch
from ltmr_core.errors import InputError
from ltmr_core.images.marks import as_marks
from ltmr_core.images.segmentation import Segmentation, segment, steer
from ltmr_core.images.settings import ImageSettings
from ltmr_core.images.together import MAX_PICTURES, mosaic_of
from ltmr_core.readers.pictures import read_image


def segment_image(
    image: Any,
    method: str = ImageSettings.method,
    *,
    task: str = ImageSettings.task,
    similarity: str = ImageSettings.similarity,
    n_eigenvectors: int = ImageSettings.n_eigenvectors,
    delta: float = ImageSettings.delta,
    n_segments: int | None = None,
    random_state: int = ImageSettings.random_state,
    thing_size: float | None = None,
    region: Any = None,
    marks: Any = None,
    spread: bool = True,
    stretch: Stretch = "auto",
) -> Segmentation:
    """Divide an image into segments. The result's `labels` has the image's height and width.

    Parameters
    ----------
    image
        A Pillow image, what `read_image` returns, or an array (height, width) or (height, width,
        channels) of uint8, uint16 or float. A second or fourth channel is opacity.
    method
        "refined" keeps uniform regions whole; "paper" is LTM-Rounding as published, and
        "containment" that with another choice of q. The rival
        roundings of `ltmr_core.settings.METHODS` work too.
    task
        "count" finds the cells, seeds or coins on a ground, and "regions" divides any picture along
        its outlines. "auto" chooses between them. "subject" is what `cut_out` does.
    similarity
        How regions are found; "auto" is "contour". "things" is the task "count".
        "contour" links places with no outline between them, as a small fitted network sees it.
        "objects" adds a vision model, and so downloads facebook/dinov2-small (88 MB) from Hugging
        Face unless it is here already. "gradient" uses no fitted weights. "colour" links places
        alike in colour.
    n_eigenvectors, delta
        The paper's K and δ.
    n_segments
        The number of segments, or None to have it found.
    random_state
        The seed of the methods that draw random numbers; "refined" draws none.
    thing_size
        The usual width of the things in pixels, or None to have it measured. With "auto", giving
        it also chooses "count".
    region
        The corners (row, column) of the area to count in, or None to have it found. With "auto",
        giving it also chooses "count".
    marks
        Whole numbers (height, width): 0 for unmarked, and equal positive values for pixels of one
        segment. Pixels with different values end in different segments. In a field, a mark on a
        thing that was missed also finds those like it.
    spread
        Whether two or more marks also take over unmarked segments that are not firmly walled off.
    stretch
        For arrays and Pillow images: "auto" stretches a dim picture between percentiles, "none"
        does not, and a pair gives the values that are black and white.

    >>> import numpy as np
    >>> flag = np.zeros((60, 90, 3), dtype=np.uint8)
    >>> flag[:, 60:] = 200, 30, 30
    >>> segment_image(flag).labels[0, [0, 59, 60, 89]].tolist()
    [0, 0, 1, 1]
    """
    settings = ImageSettings(
        method=method,
        similarity=similarity,
        n_eigenvectors=n_eigenvectors,
        delta=delta,
        n_segments=n_segments,
        random_state=random_state,
        thing_size=thing_size,
        task=task,
        region=region,
    )
    picture = as_picture(image, stretch)
    if marks is None:
        return segment(picture, settings)
    marks = as_marks(marks, picture.shape)
    return steer(segment(picture, settings), marks, spread=spread)


def cut_out(picture: Any, clicks: Any = (), *, threshold: float = ImageSettings.threshold) -> Bools:
    """The main subject of a photograph, as a mask of its height and width.

    It runs facebook/dinov2-small, and so downloads it (88 MB) from Hugging Face unless it is here
    already. What the model saw in the last picture is kept, so other clicks on it are quick.

    Parameters
    ----------
    picture
        A path, or an image as for `segment_image`.
    clicks
        Corrections (row, column, is_inside): True on a part that was missed, False on an extra one.
    threshold
        From 0 to 1, where the eigenvector is cut. A lower one keeps more.
    """
    settings = ImageSettings(task="subject", clicks=clicks, threshold=threshold)
    picture = _picture(picture)
    digest = hashlib.sha256(picture.pixels.tobytes())
    digest.update(b"" if picture.opacity is None else picture.opacity.tobytes())
    cache = _cache_of(picture.shape, digest.digest())
    return segment(picture, settings, cache=cache).labels_for(picture) == 1


@lru_cache(maxsize=1)
def _cache_of(shape: tuple[int, int], digest: bytes) -> Cache:
    return Cache(max_entries=20)


@dataclass(frozen=True, eq=False)
class SharedSegmentation:
    labels: list[Ints]  # for each picture, at its own size; a number means the same in all
    mosaic: Segmentation  # of the pictures side by side, with the graph and its spectrum

    @property
    def n_segments(self) -> int:
        return self.mosaic.n_segments


def segment_together(
    pictures: Any,
    method: str = ImageSettings.method,
    *,
    n_eigenvectors: int = ImageSettings.n_eigenvectors,
    delta: float = ImageSettings.delta,
    n_segments: int | None = None,
    random_state: int = ImageSettings.random_state,
) -> SharedSegmentation:
    """Segment pictures by one graph, so that the same part has the same label in all of them.

    It runs facebook/dinov2-small, as `cut_out` does.

    Parameters
    ----------
    pictures
        Up to 12 paths or images, as for `segment_image`, of any sizes. Or the path of one GIF or
        stack, of whose frames at most 12 evenly spaced ones are taken.
    method, n_eigenvectors, delta, n_segments, random_state
        As for `segment_image`. They act on all the pictures together.
    """
    settings = ImageSettings(
        task="together",
        method=method,
        n_eigenvectors=n_eigenvectors,
        delta=delta,
        n_segments=n_segments,
        random_state=random_state,
    )
    if isinstance(pictures, str | bytes | PathLike):
        pages = range(1, read_image(pictures).n_pages + 1)
        mosaic = mosaic_of(pages, lambda page: read_image(pictures, page=page))
    else:
        given = list(pictures) if isinstance(pictures, Iterable) else []
        if not 1 <= len(given) <= MAX_PICTURES:
            raise InputError(
                f"Give a list of 1 to {MAX_PICTURES} pictures, or the path of a GIF or stack."
            )
        mosaic = mosaic_of(given, _picture)
    found = segment(mosaic, settings)
    return SharedSegmentation(found.labels_of_parts, found)


def _picture(given: Any) -> Picture:
    return read_image(given) if isinstance(given, str | bytes | PathLike) else as_picture(given)
