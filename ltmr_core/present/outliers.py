"""The oddest rows, and why each is an outlier."""

from typing import Any, NamedTuple

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.features.prepared import Prepared
from ltmr_core.profiles.oddities import odd_cells
from ltmr_core.profiles.profile import describer_of
from ltmr_core.study.outliers import OUTLYING, NodeScorer, Outliers, for_a_file
from ltmr_core.study.study import Study
from ltmr_core.wording import count_of, number_text, shortened


class OddRow(NamedTuple):
    row: int  # of the table, from 0
    name: str  # or its text, if it has either
    score: float
    why: str

    @property
    def title(self) -> str:
        return f"Row {self.row + 1:,}" + f" ({shortened(self.name, 50)})" * bool(self.name)


def oddest_rows(study: Study, most: int) -> list[OddRow]:
    """Outliers only, whether or not they are set aside."""
    whole, outliers = study.whole_dataset, study.outliers
    points = outliers.points[:most]
    names = describer_of(study.cache, whole).hover_names
    return [
        OddRow(
            int(whole.row_numbers[point]) - 1,
            "" if names is None else names[point],
            float(for_a_file(outliers.scores[point])),
            why,
        )
        for point, why in zip(points.tolist(), reasons(whole, outliers, points), strict=True)
    ]


def reasons(dataset: Prepared, outliers: Outliers, points: Ints) -> list[str]:
    scorer, data = outliers.scorer, dataset.unclipped
    if isinstance(scorer, NodeScorer):
        return [_weak_links(data, scorer, point) for point in points.tolist()]
    if not (len(points) and scorer.n_neighbours):
        return [""] * len(points)
    nearest = scorer.landmarks[scorer.nearest(data[points])[1]]
    cells = odd_cells(dataset, points, nearest, outliers.scores <= OUTLYING)
    return [
        text or f"{number_text(times, 2)} times as far from its neighbours as is usual"
        for text, times in zip(cells, outliers.scores[points] * scorer.threshold, strict=True)
    ]


def _weak_links(matrix: Any, scorer: NodeScorer, node: int) -> str:
    links = matrix[[node]]
    links = np.array(links.toarray() if hasattr(links, "toarray") else links, float)[0]
    links[node] = 0
    if not links.any():
        return "no links"
    if not scorer.is_anchor[node]:
        return "in a fragment, with no link to the rest"
    weight, usual = (number_text(value, 3) for value in (links.sum(), scorer.usual))
    return f"{count_of(len(links.nonzero()[0]), 'link')} of weight {weight} in all, usual {usual}"


def outliers_text(study: Study) -> str:
    count, noun = len(study.outlier_rows), "node" if study.whole_dataset.is_graph else "row"
    if not count:
        return f"No {noun} is an outlier."
    fate = "set aside" if study.sets_outliers_aside else "unlike the rest"
    of_all = f"{count:,} of {count_of(study.whole_dataset.n_points, noun)}"
    return f"{of_all} {'is an outlier' if count == 1 else 'are outliers'}, {fate}."
