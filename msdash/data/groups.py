"""Rows taken together: the spectra of a sample, the samples of a subject."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from msdash.data.arrays import Floats, Ints


def group_sums(values: NDArray[Any], group: Ints) -> NDArray[Any]:
    """The sum of each group's rows, by rising group number. A float32 matrix stays float32."""
    numbers, member = np.unique(group, return_inverse=True)
    if values.ndim == 1:
        return np.bincount(member, values)
    dtype = np.float32 if values.dtype == np.float32 else np.float64
    sums = np.zeros((numbers.size, values.shape[1]), dtype)
    # Row by row, since sorting whole spectra into groups would copy them all.
    for row, own in zip(values, member.tolist(), strict=True):
        sums[own] += row
    return sums


def group_means(values: NDArray[Any], group: Ints) -> NDArray[Any]:
    """The mean of each group's rows; the same array if each row is its own group."""
    if values.dtype.kind == "f" and np.array_equal(group, np.arange(group.size)):
        return values
    sums = group_sums(values, group)
    np.divide(sums.T, np.unique(group, return_counts=True)[1], out=sums.T)
    return sums


def subject_groups(subject: Ints, *within: Ints) -> tuple[Ints, Ints]:
    """Each row's group, and each group's first row. Tests and intervals count these groups.

    A subject whose rows differ in one of `within`, such as the class, has a group for each value.
    """
    keys = np.column_stack([subject, *within])
    _, first, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    if first.size == subject.size:
        return np.arange(subject.size), np.arange(subject.size)
    return group.ravel(), first


def connected(one: Ints, other: Ints, size: int) -> Ints:
    """The connected component of each of `size` nodes, numbered from 0, given the edges' ends."""
    lowest = np.arange(size)
    while (lowest[one] != lowest[other]).any():
        least = np.minimum(lowest[one], lowest[other])
        np.minimum.at(lowest, one, least)
        np.minimum.at(lowest, other, least)
        lowest = lowest[lowest]
    return np.unique(lowest, return_inverse=True)[1]


def midranks(values: Floats) -> Floats:
    """The ranks from 1 along the first axis; equal values share the mean of theirs."""
    order = np.argsort(values.T)
    rising, place = np.take_along_axis(values.T, order, -1), np.arange(len(values))
    first = np.where(np.diff(rising, prepend=-np.inf) > 0, place, 0)
    last = np.where(np.diff(rising, append=np.inf) > 0, place, place.size)[..., ::-1]
    ends = np.maximum.accumulate(first, -1) + np.minimum.accumulate(last, -1)[..., ::-1]
    ranks = np.empty(order.shape)
    np.put_along_axis(ranks, order, ends / 2 + 1, -1)
    return ranks.T
