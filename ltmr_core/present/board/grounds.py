"""What the board's maps are painted on: points at their places, or a picture's superpixels."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image

from ltmr_core.arrays import Floats, Ints, thin
from ltmr_core.features.prepared import Prepared
from ltmr_core.present.board.parts import Fields, Part, version_of
from ltmr_core.present.plots.point_map import PointMap

if TYPE_CHECKING:
    from ltmr_core.data.picture import Picture
    from ltmr_core.images.scene import Scene

MAX_POINTS = 10_000
_NAME = 60  # characters of a point's name, which may be a whole text
_PICTURE_SIDE = 640  # pixels


@dataclass(frozen=True, eq=False)
class Ground:
    part: Part
    n_points: int
    rows: Ints  # the points that are drawn
    places: Callable[[Ints], Ints]  # of any points: x and y from 0 to 65,535, with y downwards
    subject: str  # the same for as long as the points are the same things
    noun: str  # for a point
    group: str  # for a cluster


def point_ground(dataset: Prepared, view: PointMap) -> Ground:
    rows = thin(view.n_points, MAX_POINTS)
    drawn, subject = view.coordinates[rows, :2], version_of(dataset.identity)

    def places(points: Ints) -> Ints:
        low, span = drawn.min(axis=0), np.ptp(drawn, axis=0)
        shares = np.full((len(points), 2), 0.5)
        np.divide(view.coordinates[points, :2] - low, span, out=shares, where=span > 0)
        return _whole(np.column_stack([shares[:, 0], 1 - shares[:, 1]]))

    def fields() -> Fields:
        width, height = np.ptp(drawn, axis=0).tolist()
        return {
            "places": places(rows),
            "aspect": width / height if view.keep_aspect and width and height else None,
            "rowNumbers": dataset.row_numbers[rows].astype(np.uint32),
            "names": None if view.names is None else [str(n)[:_NAME] for n in view.names[rows]],
        }

    first_names = None if view.names is None else view.names[:20].tolist()
    part = Part(version_of(subject, drawn, view.keep_aspect, first_names), fields)
    return Ground(part, view.n_points, rows, places, subject, dataset.noun, "cluster")


def picture_ground(key: Hashable, scene: "Scene", picture: "Picture") -> Ground:
    """`picture` is the scene's, or a reduced copy. `key` tells this scene from any other."""
    superpixels, version = scene.superpixels, version_of(key)
    rows = np.arange(len(superpixels))

    def places(points: Ints) -> Ints:
        return _whole(((superpixels.centres[points] + 0.5) / superpixels.index.shape)[:, ::-1])

    def fields() -> Fields:
        scale = min(1, _PICTURE_SIDE / max(picture.shape))
        height, width = (max(1, round(scale * side)) for side in picture.shape)
        grey = Image.fromarray(picture.pixels).convert("L").resize((width, height))
        return {
            "places": places(rows),
            "aspect": width / height,
            "width": width,
            "greys": np.asarray(grey),
            "owners": scene.superpixel_sheet((height, width)).astype(np.min_scalar_type(len(rows))),
        }

    return Ground(Part(version, fields), len(rows), rows, places, version, "superpixel", "segment")


def _whole(shares: Floats) -> Ints:
    return np.rint(shares.clip(0, 1) * (2**16 - 1)).astype(np.uint16)
