from itertools import combinations

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from skimage.color import deltaE_ciede2000, rgb2lab

from ltmr_core.present.plots.style import match_slots, slot_rgb


def test_thirty_colours_are_far_apart():
    lab = rgb2lab(slot_rgb(np.arange(30)) / 255)
    first, second = np.array(list(combinations(range(30), 2))).T
    assert deltaE_ciede2000(lab[first], lab[second]).min() > 12


def test_renumbered_clusters_keep_their_colours():
    earlier = np.array([3, 3, 0, 7, 7, 7])
    labels = np.array([1, 1, 2, 0, 0, 0])
    np.testing.assert_array_equal(match_slots(labels, earlier)[labels], earlier)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 8), st.integers(0, 12)), min_size=1))
def test_no_two_clusters_share_a_slot(pairs):
    labels, earlier = np.array(pairs).T
    slots = match_slots(labels, earlier)
    assert len(set(slots)) == labels.max() + 1
    assert slots.min() >= 0
