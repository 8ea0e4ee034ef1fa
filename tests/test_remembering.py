import gc
import weakref

import numpy as np
from sklearn.datasets import make_blobs

from ltmr_core.pipeline import analyse
from ltmr_core.present.plots.levels import levels_svg
from ltmr_core.remembering import remembered
from ltmr_core.settings import Settings


class Owner:
    pass


def test_a_result_is_reused_only_for_the_same_owner_and_arguments():
    make, one, other = remembered(lambda owner, size: np.zeros(size)), Owner(), Owner()
    first = make(one, 3)
    assert make(other, 3) is not first and make(one, 3) is first
    assert len(make(one, 4)) == 4


def test_nothing_remembered_outlives_its_analysis():
    analysis = analyse(make_blobs(200, random_state=0)[0], Settings())
    hierarchy = analysis.clustering.hierarchy
    levels_svg(hierarchy, list(range(hierarchy.n_leaves)))
    watched = weakref.ref(analysis.graph), weakref.ref(hierarchy)
    del analysis, hierarchy
    for _ in range(3):
        gc.collect()
    assert [reference() for reference in watched] == [None, None]
