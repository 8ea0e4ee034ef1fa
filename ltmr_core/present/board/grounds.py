"""What the board's maps are painted on: points at their places, or a picture's superpixels.

This is all that the board knows of the difference between the kinds of study.
"""

from functools import cached_property

import numpy as np
from PIL import Image

from ltmr_core.arrays import Floats, Ints, thin
from ltmr_core.limits import MAX_EIGENVECTORS
from ltmr_core.present.board.packing import Fields, Part, compact, version_of
from ltmr_core.present.maps import rows_inside
from ltmr_core.present.plots.point_map import PointMap
from ltmr_core.present.plots.style import colour_of, commonest
from ltmr_core.settings import POINT_SIMILARITIES, SIMILARITIES
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of, shortened

MAX_POINTS = 10_000
FULL_SIDE = 2**16 - 1  # of a map, in the browser's units
_NAME = 40  # characters of a point's name, which may be a whole text
_PICTURE_SIDE = 640  # pixels


class PointGround:
    """The rows of a table, or the nodes of a graph. `PictureGround` has the same attributes."""

    group = unit = "cluster"  # the second is what a level counts
    n_uncounted = 0  # of a level's groups
    most_eigenvectors = MAX_EIGENVECTORS

    def __init__(self, study: Study, view: PointMap, most_drawn: int = MAX_POINTS) -> None:
        result, settings = study.result, study.settings
        self.study, self.view, self.noun = study, view, study.dataset.noun
        self.subject = version_of(study.whole_dataset.identity)  # stays while the rows do
        self.rows = thin(view.n_points, most_drawn)  # the points that are drawn
        self.analysis, self.labels = result.analysis, result.labels
        self.count = count_of(result.n_clusters, self.group)
        self.level = result.chosen_level
        self.similarity = settings.similarity_name
        offered = POINT_SIMILARITIES if self.similarity in POINT_SIMILARITIES else ()
        self.similarities = {name: SIMILARITIES[name].title for name in offered}
        # The settings that can change the answer
        self.acting = set(settings.in_use()) - (set() if offered else {"similarity"})

    @property
    def basis(self) -> str:
        """What decided the clusters, if the steps alone did not."""
        if self.study.result.edited.reshaped:
            return "With your edits."
        if self.study.result.is_as_saved:
            return "As they were kept, and not as found now."
        return "You chose their number." if self.level or self.study.settings.n_clusters else ""

    @property
    def graph_words(self) -> list[str]:
        graph, settings = self.analysis.graph, self.analysis.settings
        if not self.similarities:
            return ["Your function" if callable(settings.similarity) else "As given"]
        if reach := graph.sigma or graph.epsilon:
            size = f"{'σ' if graph.sigma else 'ε'} = {reach:.3g}"
        else:
            size = count_of(graph.n_neighbors or 0, "neighbour")
        metric = [f"{settings.metric} distance"] * (settings.metric != "euclidean")
        return [self.similarities[self.similarity], size, *metric]

    @cached_property
    def cuts(self) -> list[tuple[Floats, Ints]]:
        """The refined method's rounds: each point's Fiedler value, and its piece after the cut."""
        return [(one.fiedler, one.pieces) for one in self.analysis.hierarchy.halvings]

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
        names: list[str] = [] if view.names is None else view.names[rows].tolist()

        def fields() -> Fields:
            width, height = np.ptp(drawn, axis=0).tolist()
            axis = {"name": view.axis_names[0], "low": min(drawn[:, 0]), "high": max(drawn[:, 0])}
            return {
                "places": self.places(rows),
                "aspect": width / height if view.keep_aspect and width and height else None,
                "axis": axis if view.is_stacked else None,
                "rowNumbers": compact(self.study.dataset.row_numbers[rows]),
                "names": [shortened(name, _NAME) for name in names] or None,
            }

        look = view.keep_aspect, view.axis_names, names[:20]
        return Part(version_of(self.subject, drawn, look), fields)

    def colours(self, slots: Ints) -> list[str]:
        return [colour_of(slot) for slot in slots]

    def spread(self, labels: Ints) -> Ints:
        """From points to rows, which outlast a change of the rows that are set aside."""
        return self.study.result.by_row(labels)

    def gather(self, spread: Ints) -> Ints:
        return spread[self.study.dataset.row_numbers - 1]


class PictureGround:
    noun, group = "superpixel", "segment"
    most_eigenvectors = 120

    def __init__(self, study: Study) -> None:
        from ltmr_core.images.settings import IMAGE_SIMILARITIES

        self.study, self._found = study, (found := study.segments.result)
        self.subject = version_of(study.segments.key, found.picture.shape)
        self.rows = np.arange(len(found.scene.superpixels))
        self.analysis, self.labels = found.analysis, found.segment_of_superpixel
        self.count = found.headline
        is_field = found.task == "count"  # whose ground is no thing
        self.unit = "thing" if is_field else self.group
        self.n_uncounted = found.n_segments - len(found.things) if is_field else 0
        self.level = found.settings.n_segments and self.analysis.clustering.n_clusters
        self.similarity, self.acting = found.similarity, set(found.acting)
        left_out = {"auto", "objects"} - {self.similarity}  # the second may need a download
        self.similarities = {n: s.title for n, s in IMAGE_SIMILARITIES.items() if n not in left_out}
        self.graph_words = [f"Similarity “{found.scene.about.title}”"]

    @property
    def basis(self) -> str:
        if self.study.segments.saved_labels is not None:
            return "As found now, and not as in the project."
        if self._found.marked is not None:
            return "Steered by your marks."
        if self._found.is_exact:
            return "The drawing's own patches."
        return "You chose their number." if self.level else ""

    @cached_property
    def cuts(self) -> list[tuple[Floats, Ints]]:
        """Only a field's clumps are cut so. Other pictures go by the whole graph's eigenvectors."""
        from ltmr_core.images.things.necks import clump_fiedler_vectors

        if self._found.task != "count":
            return []
        pieces = self.analysis.hierarchy.leaf_of_point
        return [(clump_fiedler_vectors(self.analysis.graph.matrix), pieces)]

    def places(self, points: Ints) -> Ints:
        superpixels = self._found.scene.superpixels
        return _whole(((superpixels.centres[points] + 0.5) / superpixels.index.shape)[:, ::-1])

    @cached_property
    def _owners(self) -> Ints:
        """The superpixel of each pixel of the reduced picture."""
        shape = self._found.picture.shape
        height, width = (max(1, round(side * min(1, _PICTURE_SIDE / max(shape)))) for side in shape)
        return self._found.scene.superpixel_sheet((height, width))

    @cached_property
    def part(self) -> Part:
        def fields() -> Fields:
            height, width = self._owners.shape
            grey = Image.fromarray(self._found.picture.pixels).convert("L").resize((width, height))
            sheets = {"width": width, "greys": np.asarray(grey), "owners": compact(self._owners)}
            return {"places": self.places(self.rows), "aspect": width / height, **sheets}

        return Part(version_of(self.subject, self.places(self.rows)), fields)

    def colours(self, slots: Ints) -> list[str]:
        """A field's ground has none."""
        from ltmr_core.images.painting import tints

        colours = [f"#{tint.tobytes().hex()}" for tint in tints(int(slots.max()) + 1)[slots]]
        return ["" if n == self._found.ground else colour for n, colour in enumerate(colours)]

    def spread(self, labels: Ints) -> Ints:
        """From superpixels to pixels, which outlast a change of the superpixels."""
        return labels[self._owners]

    def gather(self, spread: Ints) -> Ints:
        """Each superpixel takes the label of most of its pixels."""
        return commonest(spread.ravel(), self._owners.ravel(), len(self.rows))


Ground = PointGround | PictureGround


def _whole(shares: Floats) -> Ints:
    return np.rint(shares.clip(0, 1) * FULL_SIDE).astype(np.uint16)
