"""A first look at a picture: its ground, how wide its things are, and whether it is a field."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ltmr_core.arrays import Bools, Floats
from ltmr_core.data.picture import Picture
from ltmr_core.images.enlarging import resample
from ltmr_core.images.superpixels import ellipses, moments, region_sums
from ltmr_core.images.things.areas import WHOLE, Area, pixels_at, zoom_for
from ltmr_core.images.things.ground import Ground, contrast_of, fit_ground, strong_level

FIRST_AREA = 140 * 140  # pixels, of the first look and of each window
MAX_AREA = 3000 * 3000  # of the closest look
RESOLVED = 7  # pixels; narrower things get a closer look
ODDS = (2.9, -1.9, 3.1, 6.8, 4.0, -10.4)  # `scripts/fit_glance.py` prints these
LEAST_LOG_ODDS = 1  # photographs are the more common
_RING = np.exp(2j * np.pi * np.arange(16) / 16)


@dataclass(frozen=True, eq=False)
class Glance:
    """What stands out from the ground. Lengths are in the picture's pixels."""

    ground: Ground
    zoom: float
    area: Area = WHOLE  # that was looked at
    width: float = 0  # of the largest disc in the usual thing
    contrast: float = 0  # of the usual thing, in grey levels
    clearness: float = 0  # that contrast, over the ground's own unevenness
    n_cores: int = 0  # places that are deeper inside than all around them
    in_discs: float = 0  # the share of the area that round cores account for, touching or not
    in_lumps: float = 0  # the share that lies in compact patches, none a quarter of the whole
    n_ovals: int = 0  # separate patches with the shape of an ellipse
    ovals: float = 0  # their share of all the patches
    walls: int = 0  # 1 or −1 if the ground is only bright or dark walls between packed cells
    has_horizon: bool = False  # two grounds meet in it

    @property
    def is_crowd(self) -> bool:
        """Whether there are enough things, and clear enough, for their shapes to be evidence."""
        return self.width * self.zoom >= 3 and self.n_cores >= 4 and self.clearness >= 6

    @property
    def evidence(self) -> Floats:
        counts = np.log1p([self.n_cores, self.n_ovals])
        return np.r_[np.log(np.clip(self.clearness, 1, 40)), counts, self.in_discs, self.ovals, 1]

    @property
    def log_odds(self) -> float:
        """Of a field against a photograph, by a logistic regression."""
        return float(self.evidence @ ODDS) if self.is_crowd else -np.inf

    @property
    def is_field(self) -> bool:
        """A few things make a field only if they are compact, and their ground is very plain."""
        if self.walls or self.has_horizon:
            return bool(self.walls)
        is_plain = self.clearness >= (25 if self.n_cores >= 3 else 40)
        are_compact = self.width * self.zoom >= 3 and max(self.in_discs, self.in_lumps) >= 0.6
        return (is_plain and are_compact) or self.log_odds > LEAST_LOG_ODDS

    @property
    def is_clear_field(self) -> bool:
        """Enough to overrule a glance at the whole picture: in any photograph some part passes."""
        are_ovals = self.ovals >= 0.6 and (self.n_ovals >= 12 or self.in_lumps >= 0.6)
        return self.is_field and (are_ovals or self.in_discs >= 0.55)


def glance_at(picture: Picture, area: Area = WHOLE) -> Glance:
    """Look from afar, and then closer for as long as there seem to be small things."""
    zoom, closest = zoom_for(picture, FIRST_AREA), zoom_for(picture, MAX_AREA)
    glance = _look(picture, zoom, area)
    if not glance.is_field and (close := _zoom_on_a_crowd(picture, zoom, area)):
        return _look(picture, min(close, closest), area)
    while glance.width * zoom < RESOLVED and zoom < closest:
        if glance.clearness < (6 if area.polygons else 10) and glance.ovals < 0.4:
            break
        zoom = min(closest, 2 * zoom)
        glance = _look(picture, zoom, area)
    return glance


def planes_at(picture: Picture, zoom: float, area: Area = WHOLE) -> tuple[Floats, Bools]:
    """The colours as (1 or 3, rows, columns), and where they are in the area and no void."""
    pixels = pixels_at(picture, zoom)
    seen = area.mask(pixels.shape[:2])
    if picture.is_cut_out:  # the ground is what is transparent, whatever colours the things have
        assert picture.opacity is not None
        return resample(picture.opacity, seen.shape)[None].astype(np.float32), seen
    if picture.void is not None:  # the backdrop bleeds a little in resizing
        seen &= ~ndimage.maximum_filter(resample(picture.void, seen.shape), 1 if zoom == 1 else 5)
    is_grey = (pixels[..., 1:] == pixels[..., :1]).all()
    planes = np.moveaxis(pixels[..., : 1 if is_grey else 3], 2, 0)
    return planes.astype(np.float32, order="C"), seen


def look_at_middle(picture: Picture, zoom: float = 1, area: Area = WHOLE) -> Glance:
    """Through a window that takes no longer than the first look."""
    window, part = middle_of(picture, area, FIRST_AREA**0.5 / zoom)
    return _look(window, zoom, part)


def middle_of(picture: Picture, area: Area, side: float) -> tuple[Picture, Area]:
    """A window of so many pixels a side, in the middle of the area's first polygon."""
    middle = area.polygons[0].mean(axis=0).clip(0, 0.999) if area.polygons else np.full(2, 0.5)
    centre, half = (middle * picture.shape).astype(int), int(side / 2)
    (top, left), (bottom, right) = np.maximum(centre - half, 0), centre + half
    window = Picture(picture.pixels[top:bottom, left:right])
    start, size = np.divide([(top, left), window.shape], picture.shape)
    return window, area.in_window(start, size)


def _zoom_on_a_crowd(picture: Picture, zoom: float, area: Area) -> float | None:
    """From afar, thousands of things are only a texture. A window in the middle resolves them."""
    n_steps = int(np.ceil(np.log(1 / zoom) / np.log(3))) if 3 * zoom <= 1 else 0
    for closer in np.geomspace(zoom, 1, n_steps + 1)[1:].tolist():
        window = look_at_middle(picture, closer, area)
        if window.is_field and window.n_cores >= 8 and window.width * closer >= RESOLVED / 2:
            return min(1, 1.5 * RESOLVED / window.width)
    return None


def _look(picture: Picture, zoom: float, area: Area) -> Glance:
    planes, seen = planes_at(picture, zoom, area)
    ground = fit_ground(planes, seen)
    offsets = (planes - ground.surface(seen.shape)) * seen
    contrast = contrast_of(ndimage.gaussian_filter(offsets, (0, 0.7, 0.7), radius=2), ground.side)
    glance = Glance(ground, zoom, area)
    if not seen.any():
        return glance
    level, unevenness = strong_level(contrast[seen])
    stands_out = contrast > max(level, min(6 * unevenness, contrast.max() / 2), 0.5)
    if not stands_out.any() or stands_out.all():
        return glance
    usual = float(np.median(contrast[stands_out]))
    return _with_shapes(replace(glance, contrast=usual, clearness=usual / unevenness), stands_out)


def _with_shapes(glance: Glance, mask: Bools) -> Glance:
    depth = ndimage.distance_transform_edt(mask)
    places, radii = _cores(depth, 2)
    is_inside = _from_frame(places, mask.shape) > 0
    radii = np.sort(radii[is_inside] if is_inside.sum() >= 12 else radii)  # uncut by the frame
    radius = float(radii[np.searchsorted(np.cumsum(radii**2), radii @ radii / 2)])

    places, radii = _cores(depth, max(1, int(0.7 * radius)))
    ring = places[0] + 1j * places[1] + radii * _RING[:, None]
    around = ndimage.map_coordinates(depth, [ring.real, ring.imag], order=1).max(axis=0)
    is_core = radii > radius / 2
    is_round = is_core & (around < 0.8 * radii)  # along a stroke, the depth does not fall
    is_round &= _from_frame(places, mask.shape) > radii / 2

    patches = ndimage.label(mask)[0][mask] - 1
    sums = region_sums(patches, moments(*np.nonzero(mask)))
    fill, elongation = ellipses(sums)
    counts = sums[:, 0] > max(0.8 * radius**2, 9)
    is_lump = (fill > 0.8) & (elongation < 3) & (sums[:, 0] < len(patches) / 4) & (radius >= 3)
    n_ovals = int((counts & (fill > 0.93) & (elongation < 6)).sum())
    return replace(
        glance,
        width=2 * radius / glance.zoom,
        n_cores=int(is_core.sum()),
        in_discs=float(np.pi * radii[is_round] @ radii[is_round] / len(patches)),
        in_lumps=float(sums[is_lump, 0].sum() / len(patches)),
        n_ovals=n_ovals,
        ovals=n_ovals / max(int(counts.sum()), 1),
    )


def _from_frame(places: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return np.minimum(places, np.array(shape)[:, None] - 1 - places).min(axis=0)


def _cores(depth: Floats, reach: int) -> tuple[np.ndarray, Floats]:
    """The places (2, n) that are deepest within `reach`, one of each plateau, and their depths."""
    is_peak = (depth > 0) & (depth == ndimage.maximum_filter(depth, 2 * reach + 1))
    first = np.unique(ndimage.label(is_peak, np.ones((3, 3)))[0][is_peak], return_index=True)[1]
    return np.array(np.nonzero(is_peak))[:, first], depth[is_peak][first]
