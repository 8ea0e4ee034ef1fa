"""What the board's maps are painted on: points at their places, or a picture's superpixels.

This is all that the board knows of the difference between the kinds of study.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image

from ltmr_core.arrays import Floats, Ints, thin
from ltmr_core.limits import MAX_EIGENVECTORS
from ltmr_core.pipeline import Analysis
from ltmr_core.present.board.packing import Fields, Part, compact, version_of
from ltmr_core.present.maps import rows_inside
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.present.plots.style import colour_of
from ltmr_core.settings import POINT_SIMILARITIES, SIMILARITIES
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of, shortened

if TYPE_CHECKING:
    from ltmr_core.images import Segmentation

MAX_POINTS = 10_000
FULL_SIDE = 2**16 - 1  # of a map, in the browser's units
_NAME = 40  # characters of a point's name, which may be a whole text
_PICTURE_SIDE = 640  # pixels


@dataclass(frozen=True, eq=False)
class PointGround:
    study: Study
    view: PointMap
    most_drawn: int = MAX_POINTS

    group = "cluster"
    counting = (group, 0)  # what a level counts, and how many of its groups it leaves out
    most_eigenvectors = MAX_EIGENVECTORS

    @property
    def noun(self) -> str:
        return self.study.dataset.noun

    @cached_property
    def subject(self) -> str:
        """The same for as long as the rows are the same things."""
        return version_of(self.study.whole_dataset.identity)

    @property
    def analysis(self) -> Analysis:
        return self.study.result.analysis

    @property
    def labels(self) -> Ints:
        """Of each point, with any edits."""
        return self.study.result.labels

    @property
    def count(self) -> str:
        return count_of(self.study.n_clusters, self.group)

    @property
    def basis(self) -> str:
        """What decided the clusters, if the steps alone did not."""
        result = self.study.result
        if result.edited.reshaped:
            return "With your edits."
        if result.is_as_saved:
            return "As they were kept, and not as found now."
        is_told = result.chosen_level or self.analysis.settings.n_clusters
        return "You chose their number." if is_told else ""

    @property
    def level(self) -> int | None:
        return self.study.result.chosen_level

    @property
    def acting(self) -> set[str]:
        """The settings that can change the answer."""
        fixed = set() if self.similarities else {"similarity"}
        return {"method", *self.analysis.settings.in_use()} - fixed

    @property
    def similarity(self) -> str:
        return self.analysis.settings.similarity_name

    @property
    def similarities(self) -> dict[str, str]:
        """Those to choose from, with their titles."""
        offered = POINT_SIMILARITIES if self.similarity in POINT_SIMILARITIES else ()
        return {name: SIMILARITIES[name].title for name in offered}

    @property
    def graph_words(self) -> list[str]:
        graph, settings = self.analysis.graph, self.analysis.settings
        if self.similarity not in self.similarities:
            return ["Your function" if callable(settings.similarity) else "As given"]
        words = [self.similarities[self.similarity]]
        if graph.sigma is not None:
            words.append(f"σ = {graph.sigma:.3g}")
        elif graph.epsilon is not None:
            words.append(f"ε = {graph.epsilon:.3g}")
        elif graph.n_neighbors is not None:
            words.append(count_of(graph.n_neighbors, "neighbour"))
        return words + [f"{settings.metric} distance"] * (settings.metric != "euclidean")

    @cached_property
    def rows(self) -> Ints:
        """The points that are drawn."""
        return thin(self.view.n_points, self.most_drawn)

    def places(self, points: Ints) -> Ints:
        """x and y from 0 to FULL_SIDE, with y downwards."""
        drawn = self.view.coordinates[self.rows, :2]
        low, span = drawn.min(axis=0), np.ptp(drawn, axis=0)
        shares = np.full((len(points), 2), 0.5)
        np.divide(self.view.coordinates[points, :2] - low, span, out=shares, where=span > 0)
        return _whole(np.column_stack([shares[:, 0], 1 - shares[:, 1]]))

    def picked(self, point: int | None = None, outline: list[list[int]] | None = None) -> Ints:
        """The points of a click on a drawn one, or all within a lasso, drawn or not."""
        if outline:
            places = self.places(np.arange(self.view.n_points))
            return rows_inside(places.astype(float), np.array(outline, float))
        return self.rows[:0] if point is None else self.rows[point : point + 1]

    @cached_property
    def part(self) -> Part:
        view, rows = self.view, self.rows
        drawn = view.coordinates[rows, :2]

        def fields() -> Fields:
            width, height = np.ptp(drawn, axis=0).tolist()
            names = None if view.names is None else view.names[rows]
            axis = {"name": shortened(view.axis_names[0], _NAME)}
            axis |= {"low": drawn[:, 0].min(), "high": drawn[:, 0].max()}
            return {
                "places": self.places(rows),
                "aspect": width / height if view.keep_aspect and width and height else None,
                "axis": axis if view.is_stacked else None,
                "rowNumbers": compact(self.study.dataset.row_numbers[rows]),
                "names": None if names is None else [shortened(str(n), _NAME) for n in names],
            }

        first_names = None if view.names is None else view.names[:20].tolist()
        look = view.keep_aspect, view.axis_names, first_names
        return Part(version_of(self.subject, drawn, look), fields)

    def colours(self, slots: Ints) -> list[str]:
        return [colour_of(slot) for slot in slots]

    def spread(self, labels: Ints) -> Ints:
        """From points to rows, which outlast a change of the rows that are set aside."""
        return self.study.result.by_row(labels)

    def gather(self, spread: Ints) -> Ints:
        return spread[self.study.dataset.row_numbers - 1]


@dataclass(frozen=True, eq=False)
class PictureGround:
    study: Study

    noun = "superpixel"
    group = "segment"
    most_eigenvectors = 120

    @property
    def found(self) -> "Segmentation":
        return self.study.segments.result

    @cached_property
    def subject(self) -> str:
        return version_of(self.study.segments.key, self.found.picture.shape)

    @property
    def analysis(self) -> Analysis:
        return self.found.analysis

    @property
    def labels(self) -> Ints:
        return self.found.segment_of_superpixel

    @property
    def count(self) -> str:
        return self.found.headline

    @property
    def counting(self) -> tuple[str, int]:
        """A field's ground is no thing."""
        found = self.found
        if found.task != "count":
            return self.group, 0
        return "thing", found.n_segments - len(found.things)

    @property
    def basis(self) -> str:
        found = self.found
        if self.study.segments.saved_labels is not None:
            return "As found now, and not as in the project."
        if found.marked is not None:
            return "Steered by your marks."
        if found.is_exact:
            return "The drawing's own patches."
        return "" if found.settings.n_segments is None else "You chose their number."

    @property
    def level(self) -> int | None:
        return (
            None if self.found.settings.n_segments is None else self.analysis.clustering.n_clusters
        )

    @property
    def acting(self) -> set[str]:
        return set(self.found.acting)

    @property
    def similarity(self) -> str:
        return self.found.similarity

    @property
    def similarities(self) -> dict[str, str]:
        """Not one that needs a download, unless it is in use."""
        from ltmr_core.images.settings import IMAGE_SIMILARITIES

        left_out = {"auto", "objects"} - {self.similarity}
        return {n: one.title for n, one in IMAGE_SIMILARITIES.items() if n not in left_out}

    @property
    def graph_words(self) -> list[str]:
        return [f"{self.found.scene.about.title} similarity"]

    @cached_property
    def rows(self) -> Ints:
        return np.arange(len(self.found.scene.superpixels))

    def places(self, points: Ints) -> Ints:
        superpixels = self.found.scene.superpixels
        return _whole(((superpixels.centres[points] + 0.5) / superpixels.index.shape)[:, ::-1])

    @cached_property
    def _owners(self) -> Ints:
        """The superpixel of each pixel of the reduced picture."""
        shape = self.found.picture.shape
        scale = min(1, _PICTURE_SIDE / max(shape))
        height, width = (max(1, round(scale * side)) for side in shape)
        return self.found.scene.superpixel_sheet((height, width))

    @cached_property
    def part(self) -> Part:
        def fields() -> Fields:
            height, width = self._owners.shape
            grey = Image.fromarray(self.found.picture.pixels).convert("L").resize((width, height))
            return {
                "places": self.places(self.rows),
                "aspect": width / height,
                "width": width,
                "greys": np.asarray(grey),
                "owners": compact(self._owners),
            }

        return Part(version_of(self.subject, self.places(self.rows)), fields)

    def colours(self, slots: Ints) -> list[str]:
        from ltmr_core.images.painting import tints

        return [f"#{tint.tobytes().hex()}" for tint in tints(int(slots.max()) + 1)[slots]]

    def spread(self, labels: Ints) -> Ints:
        """From superpixels to pixels, which outlast a change of the superpixels."""
        return labels[self._owners]

    def gather(self, spread: Ints) -> Ints:
        """Each superpixel takes the label of most of its pixels."""
        width = int(spread.max()) + 1
        pairs, counts = np.unique(
            self._owners.astype(np.int64) * width + spread, return_counts=True
        )
        owners, labels = np.divmod(pairs[np.argsort(counts, kind="stable")], width)
        gathered = np.zeros(len(self.rows), np.intp)
        gathered[owners] = labels  # of an owner's several, the last stays
        return gathered


Ground = PointGround | PictureGround


def _whole(shares: Floats) -> Ints:
    return np.rint(shares.clip(0, 1) * FULL_SIDE).astype(np.uint16)
