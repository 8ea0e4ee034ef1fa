"""Array types, and small helpers that every stage shares."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

_SMALL_PRODUCT = 2_000_000  # multiplications that take less time than making a sparse matrix


def number_by_size(labels: Ints) -> Ints:
    """Renumber non-negative labels 0, 1, … from the largest group down; ties keep their order."""
    order = np.argsort(-np.bincount(labels), kind="stable")
    return np.argsort(order)[labels]


def total_by_group(values: Floats, group: Ints, n_groups: int = 0) -> Floats:
    return np.bincount(group, values, n_groups).astype(float, copy=False)


def sum_by_group(
    rows: Floats, group: Ints, n_groups: int, *, weights: Floats | None = None
) -> Floats:
    """Add up the rows of each group, giving (n_groups, n_columns)."""
    from scipy import sparse

    n_rows = len(group)
    factors = np.ones(n_rows, rows.dtype) if weights is None else weights.astype(rows.dtype)
    if n_groups * rows.size < _SMALL_PRODUCT:
        return ((group == np.arange(n_groups)[:, None]) * factors) @ rows
    membership = sparse.csc_array((factors, group, np.arange(n_rows + 1)), shape=(n_groups, n_rows))
    return membership @ rows


def members_of(labels: Ints) -> list[Ints]:
    """The ascending indices of each label 0, 1, …"""
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def first_of_each(labels: Ints) -> Ints:
    """The index at which each label 0, 1, … first occurs."""
    first = np.empty(labels.max() + 1, dtype=np.intp)
    first[labels[::-1]] = np.arange(len(labels))[::-1]
    return first


def renumber(labels: Ints) -> Ints:
    """Close the gaps between non-negative labels, keeping their order."""
    return (np.cumsum(np.bincount(labels) > 0) - 1)[labels]


def thin(count: int, most: int) -> Ints:
    """0 … count − 1, or always the same ordered sample of `most` of them."""
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False))


def digest(*arrays: NDArray[Any]) -> str:
    """Tells numeric arrays apart by shape, type and whole content."""
    hasher = hashlib.sha256()
    for array in arrays:
        hasher.update(f"{array.shape}{array.dtype}".encode())
        hasher.update(np.ascontiguousarray(array).data)
    return hasher.hexdigest()
