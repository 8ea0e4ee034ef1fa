"""Identical points become one node, so that copies share a label and crowd out no neighbours."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ltmr_core import constants
from ltmr_core.arrays import Floats, Ints, first_of_each, renumber
from ltmr_core.graph.neighbours import Space
from ltmr_core.graph.order import link_order, row_ranks


def merge_copies(points: Floats) -> tuple[Ints, Ints]:
    """Each node's first point, and each point's node. The nodes are in dictionary order."""
    node_of_point = renumber(row_ranks(points))
    return first_of_each(node_of_point), node_of_point


def merge_at_no_distance(distances: Floats) -> tuple[Ints, Ints]:
    """The same for a symmetric matrix of distances, with the nodes in `link_order`."""
    order = link_order(distances)
    _, group = connected_components(sparse.csr_array(distances == 0), directed=False)
    first = order[np.sort(first_of_each(group[order]))]
    return first, np.argsort(group[first])[group]


def lie_on_a_lattice(places: Floats) -> bool:
    """Whether some columns have five values or more, and in each most are one step apart."""
    steps = (np.diff(np.unique(column / (np.abs(column).max() or 1))) for column in places.T)
    are_even = [np.median(each) < 1.1 * each.min() for each in steps if len(each) >= 4]
    return bool(are_even) and all(are_even)


def merge_near_copies(
    space: Space, distances: Floats, neighbours: Ints, *, fewest: int
) -> Ints | None:
    """Each node's group, if some nodes lie so close that they are each other's only neighbours.

    Such a group is far narrower than the usual reach of a node's neighbours. Where nearly every
    node is in one, that reach tells nothing, and the extent of the data stands in for it.
    Nothing is merged unless some group has more than `fewest` nodes.
    """
    n_nodes, k = distances.shape
    if k < constants.FEWEST_NEAR_COPIES:
        return None
    squared = 2 if space.is_angular else 1
    reach = np.quantile(distances[:, -1], 0.75)
    sample = np.arange(0, n_nodes, max(1, n_nodes // 200))
    extent = np.median(space.between(sample, sample, len(sample))[0][:, len(sample) // 2])
    is_all_copies = reach < extent * constants.NEAR_COPY_OF_EXTENT**squared / 3
    width = (
        extent * constants.NEAR_COPY_OF_EXTENT**squared
        if is_all_copies
        else reach * constants.NEAR_COPY_OF_REACH**squared
    )
    crowded = np.flatnonzero(distances[:, constants.FEWEST_NEAR_COPIES - 1] < width)
    if not len(crowded):
        return None
    row, rank = np.nonzero(distances[crowded] < width)
    pairs = crowded[row], neighbours[crowded[row], rank]
    links = sparse.coo_array((np.ones(len(row)), pairs), shape=(n_nodes, n_nodes))
    group = connected_components(links, directed=False)[1]
    first = first_of_each(group)[group]
    joined = np.flatnonzero(first != np.arange(n_nodes))
    # A chain of close points, as in a dense cluster, is no group of copies.
    is_wide = np.zeros(n_nodes, dtype=bool)
    is_wide[first[joined[space.paired(joined, first[joined]) > width]]] = True
    first = np.where(is_wide[first], np.arange(n_nodes), first)
    sizes = np.bincount(first)
    # A few far groups are clusters with an inside of their own, however small it looks.
    if sizes.max() <= fewest or (
        is_all_copies and np.count_nonzero(sizes) <= constants.FEW_GROUPS_OF_COPIES
    ):
        return None
    return renumber(first)
