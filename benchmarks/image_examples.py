"""Photographs taken as far as their leaves, so that ratings can be fitted and compared cheaply."""

from dataclasses import dataclass

import numpy as np

from benchmarks.bsds import Photograph, measures, overlaps
from ltmr_core.arrays import Floats, Ints, sum_by_group
from ltmr_core.data.picture import as_picture
from ltmr_core.hierarchy.dendrogram import clusters_of_leaves, merge_groups
from ltmr_core.images.ratings import RatedGroups, Rating, directions, leaf_sums, level_scores
from ltmr_core.images.scene import Scene
from ltmr_core.images.segmentation import survey
from ltmr_core.images.settings import ImageSettings
from ltmr_core.images.superpixels import Regions
from ltmr_core.pipeline import Analysis


@dataclass(frozen=True, eq=False)
class Example:
    leaves: Regions
    directions: Floats
    tables: list[Floats]  # for each person, the overlaps of the leaves with their segments
    across_gaps: bool = False

    def scores(self, rate: Rating, shifts: Floats) -> Floats:
        """A row per shift of the rating's threshold: covering, PRI, VI and the segments' number."""
        groups = RatedGroups(self.leaves, self.directions, rate, across_gaps=self.across_gaps)
        merges, ratings = merge_groups(groups)
        areas = self.leaves.areas
        counts = [level_scores(merges, ratings - shift, areas).argmax() + 1 for shift in shifts]
        rows = {count: self._score(clusters_of_leaves(merges, int(count))) for count in set(counts)}
        return np.array([rows[count] for count in counts])

    def _score(self, labels: Ints) -> Floats:
        count = int(labels.max()) + 1
        found = [measures(sum_by_group(table, labels, count)) for table in self.tables]
        return np.r_[np.mean(found, axis=0), count]


def make_example(photograph: Photograph, similarity: str) -> Example:
    return with_spectrum(photograph, survey(as_picture(photograph.pixels), similarity))


def with_spectrum(photograph: Photograph, scene: Scene) -> Example:
    analysis = Analysis(scene.links(), ImageSettings().for_pipeline(None))
    leaves = scene.leaves(analysis.bits)[0]
    return example_of(photograph, scene, directions(analysis.spectrum), leaves)


def example_of(photograph: Photograph, scene: Scene, rows: Floats, leaves: Ints) -> Example:
    index = leaves[scene.superpixel_sheet(scene.picture.shape)]
    return Example(
        *leaf_sums(scene.superpixels.regions, rows, leaves),
        [overlaps(index, reference) for reference in photograph.references],
        scene.similarity == "objects",
    )
