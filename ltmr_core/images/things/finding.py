"""Find the field in a picture as people take it: on a table, with a caption, or packed full."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ltmr_core.data.picture import Picture
from ltmr_core.images.settings import Polygon
from ltmr_core.images.superpixels import ellipses, moments, region_sums
from ltmr_core.images.things import areas
from ltmr_core.images.things.areas import Area, Patch, zoom_for
from ltmr_core.images.things.glance import Glance, glance_at, middle_of, planes_at
from ltmr_core.images.things.ground import Ground, lengths, wall_strength

FEWEST_INSIDE = 3  # separate things that make a dish or a sheet the ground
CROWD = 12  # separate things that make any patch the ground, and are counted even under a horizon
FILLS_A_LOOP, ALL_OF_A_LOOP = 0.4, 0.98  # the shares of it between which a ground is a dish
LIKE_GROUNDS = 25  # grey levels between the wells of one plate
WRITING_AREA = 1100 * 1100  # cells of the look for text
THIN = 0.02  # of the picture's side: the width of print
WALLS_AREA, WIDEST_WALL = 200 * 200, 9  # cells of the look for walls
LEAST_SKEW = 0.3
WEB = 0.4  # if less of what stands out is compact, the rest may be walls
BRICK = 1.9  # cells that are mostly longer than this many widths are taken for masonry
FEWEST_PACKED, LEAST_PACKED = 12, 0.7  # compact cells, and their share of all between the walls


def find_field(picture: Picture, region: Polygon | None = None, *, is_told: bool = False) -> Glance:
    """The most telling glance. `is_told` says that things are to be counted, field or not."""
    if region is not None:
        glance = _in_a_loop(picture, Area((np.array(region) / picture.shape,)))
    elif picture.is_cut_out:
        return glance_at(picture)
    else:
        glance = _on_its_ground(picture, areas.without_strips(picture), is_told)
    # Where packed cells show their nuclei, those pass for a field, but most of it is a web.
    may_be_web = not glance.is_clear_field or max(glance.in_discs, glance.in_lumps) < WEB
    if may_be_web and (packed := _between_walls(picture, glance.area, is_told)):
        return packed
    return _without_writing(picture, glance, is_told)


def _in_a_loop(picture: Picture, drawn: Area) -> Glance:
    """A hand draws loosely. If a dish or a sheet fills much of the loop, its table is left out."""
    for look in areas.LOOKS:
        for grounds in _possible_grounds(areas.smooth_patches(picture, drawn, *look))[:1]:
            inside = drawn.mask(grounds[0].cells.shape)
            if sum(patch.hull.sum() for patch in grounds) > FILLS_A_LOOP * inside.sum():
                polygons = tuple(areas.outlined(picture, patch) for patch in grounds)
                ground = Area(polygons, loops=drawn.polygons)
                if ground.mask(inside.shape).sum() < ALL_OF_A_LOOP * inside.sum():
                    return glance_at(picture, ground)
    return glance_at(picture, drawn)


def _on_its_ground(picture: Picture, area: Area, is_told: bool) -> Glance:
    """At the whole area, or inside a dish or a sheet if that shows a field."""
    whole = glance_at(picture, area)
    for look in areas.LOOKS:
        patches = areas.smooth_patches(picture, area, *look)
        for grounds in _possible_grounds(patches)[:2]:
            if inner := _glance_inside(picture, grounds, whole, is_told):
                return inner
        if look == areas.LOOKS[0] and whole.n_ovals < CROWD and _has_horizon(patches):
            whole = replace(whole, has_horizon=True)
        if not any(patch.cells.mean() > 0.3 for patch in patches):
            break  # the closer look is for a thin rim within one wide patch
    return whole


def _glance_inside(
    picture: Picture, grounds: list[Patch], whole: Glance, is_told: bool
) -> Glance | None:
    """None unless it is better than the glance at the `whole`."""
    share = sum(patch.hull.mean() for patch in grounds)
    is_dish = all(patch.is_enclosed for patch in grounds) and 0.1 < share < 0.88
    if not (is_dish or is_told or share > 0.3):
        return None
    polygons = tuple(areas.outlined(picture, patch) for patch in grounds)
    inner = glance_at(picture, replace(whole.area, polygons=polygons))
    is_no_clearer = whole.is_clear_field and inner.clearness < 1.5 * whole.clearness
    if is_no_clearer and (not is_dish or inner.n_ovals < 0.7 * whole.n_ovals):
        return None
    has_enough = inner.n_ovals >= (FEWEST_INSIDE if is_dish or is_told else CROWD)
    is_plain_dish = is_dish and share > 0.25 and inner.clearness >= 15  # perhaps with a glare
    is_field = inner.is_field if is_told or is_plain_dish else inner.is_clear_field
    return inner if is_field and has_enough and inner.clearness >= (6 if is_dish else 12) else None


def _possible_grounds(patches: list[Patch]) -> list[list[Patch]]:
    """The convex patches, with those of one colour and size together, as the wells of a plate."""
    groups: list[list[Patch]] = []
    for patch in (patch for patch in patches if patch.is_convex):
        for group in groups:
            is_like = np.abs(group[0].colour - patch.colour).max() < LIKE_GROUNDS
            if is_like and patch.is_enclosed and patch.hull.sum() > group[0].hull.sum() / 2:
                group.append(patch)
                break
        else:
            groups.append([patch])
    return groups


def _has_horizon(patches: list[Patch]) -> bool:
    """Whether two grounds share the picture's edge, as sky and land do."""
    colours = [p.colour for p in patches if p.share_of_frame > 0.2 and p.cells.mean() > 0.05]
    return len(colours) > 1 and np.ptp(colours, axis=0).max() > LIKE_GROUNDS


def _without_writing(picture: Picture, glance: Glance, is_told: bool) -> Glance:
    side = max(picture.shape)
    is_only_print = not glance.is_field and glance.width < THIN * side  # which hides dim things
    may_be_field = glance.clearness >= 10 and (glance.n_ovals >= 3 or is_only_print)
    if not (glance.width and (is_told or glance.is_field or may_be_field)):
        return glance
    zoom = zoom_for(picture, WRITING_AREA)
    planes, seen = planes_at(picture, zoom, glance.area)
    strength = lengths(planes - glance.ground.surface(seen.shape)) * seen
    width = 2.5 * glance.width if is_only_print else glance.width
    area = areas.without_writing(glance.area, strength, glance.contrast, width * zoom)
    if area is glance.area:
        return glance
    again = replace(glance_at(picture, area), has_horizon=glance.has_horizon)
    is_field = again.is_field if glance.is_field else again.is_clear_field
    is_print = not glance.is_field and again.n_cores < len(area.captions) / 10
    return again if is_told or (is_field and not is_print) else glance


def _between_walls(picture: Picture, area: Area, is_told: bool) -> Glance | None:
    """Cells that fill the picture between thin walls: seen from afar, or else in the middle."""
    zoom = zoom_for(picture, WALLS_AREA)
    views = [(picture, area, zoom)]
    if zoom < 0.4:
        closer = min(1, 3 * zoom)
        views.append((*middle_of(picture, area, WALLS_AREA**0.5 / closer), closer))
    for view, part, zoom in views:
        planes, seen = planes_at(view, zoom, part)
        grey = planes.mean(axis=0)
        detail = (grey - ndimage.uniform_filter(grey, WIDEST_WALL))[seen]
        third_moment = float(detail @ detail**2)  # thin lines skew it their way
        if third_moment**2 * len(detail) <= LEAST_SKEW**2 * float(detail @ detail) ** 3:
            continue
        side = 1 if third_moment > 0 else -1
        is_open = seen & (wall_strength(planes, side, WIDEST_WALL) < 0.4)
        if width := _width_of_packed_cells(is_open, int(seen.sum()), is_told):
            return Glance(Ground(np.zeros((1, 1, 1)), 1), zoom, area, width / zoom, walls=side)
    return None


def _width_of_packed_cells(is_open: np.ndarray, n_seen: int, is_told: bool) -> float:
    """0 unless the open places are many compact cells of about one size."""
    cells, count = ndimage.label(is_open)
    if count < FEWEST_PACKED or is_open.sum() < 0.5 * n_seen:
        return 0
    sums = region_sums(cells[is_open] - 1, moments(*np.nonzero(is_open)))
    sizes, ordered = sums[:, 0], np.sort(sums[:, 0])
    usual = ordered[np.searchsorted(ordered.cumsum(), ordered.sum() / 2)]
    fill, elongation = ellipses(sums)
    is_cell = (fill > 0.8) & (elongation < 5) & (sizes > usual / 6) & (sizes < 5 * usual)
    is_packed = is_cell.sum() >= FEWEST_PACKED and sizes[is_cell].sum() > LEAST_PACKED * sizes.sum()
    if not is_packed or usual < 20 or (np.median(elongation[is_cell]) > BRICK and not is_told):
        return 0
    return float(usual**0.5)
