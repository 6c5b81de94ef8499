"""Shuffles of the classes that keep a study's design (Winkler 2015)."""

from collections.abc import Iterator

import numpy as np

from msdash.data.arrays import Ints
from msdash.data.design import Design
from msdash.data.groups import connected, subject_groups

_MAX_DRAWS = 100


def shuffles(design: Design, rng: np.random.Generator) -> Iterator[Ints]:
    """Each sample's class in one shuffle after another, without end.

    A subject's samples of one class move together. A block with several classes (a matched pair,
    or one subject before and after) swaps them within itself, and other blocks swap theirs with
    others of their batch. Where that would never mix two classes, as with healthy people beside
    patients before and after, whole blocks first trade their sets of classes.
    """
    unit, first = subject_groups(design.subject, design.y)
    y = design.y[first]
    _, leader, block = np.unique(design.block[first], return_index=True, return_inverse=True)
    batch = design.batch[first[leader]] * design.shuffles_within_batches
    batches = [np.flatnonzero(batch == each) for each in np.unique(batch)]
    mixed = np.bincount(block, y != y[leader][block]) > 0
    if _needs_trading(y, block, mixed[block].astype(np.int64), leader):
        while True:
            yield _traded(y, block, batches, rng)[unit]
    singles = [own[~mixed[own]] for own in batches]
    members = np.split(np.argsort(block, kind="stable"), np.cumsum(np.bincount(block))[:-1])
    several = [members[each] for each in np.flatnonzero(mixed)]
    while True:
        label = y[leader]
        for own in singles:
            label[own] = rng.permutation(label[own])
        shuffled = label[block]
        for own in several:
            shuffled[own] = rng.permutation(y[own])
        yield shuffled[unit]


def _needs_trading(y: Ints, block: Ints, mixed: Ints, leader: Ints) -> bool:
    """Whether some classes would seldom meet, if each moved only as most of its units can."""
    classes = int(y.max()) + 1
    inside = 2 * np.bincount(y, mixed) > np.bincount(y)
    met = inside[y] & inside[y[leader][block]]
    family = connected(y[met], y[leader][block][met], classes)
    return np.unique(np.where(inside, family, -1)).size > 1


def _traded(y: Ints, block: Ints, batches: list[Ints], rng: np.random.Generator) -> Ints:
    """The units' classes, once each block has taken another's, repeated or cut to its own size."""
    sizes, order, classes = np.bincount(block), np.argsort(block, kind="stable"), y.max() + 1
    start, home = np.cumsum(sizes) - sizes, block[order]
    source, shuffled, place = np.arange(sizes.size), y.copy(), np.arange(y.size) - start[home]
    for _ in range(_MAX_DRAWS):
        for own in batches:
            source[own] = rng.permutation(own)
        dealt = y[np.lexsort((rng.random(y.size), block))]
        shuffled[order] = dealt[start[source][home] + place % sizes[source][home]]
        # Folds need two blocks of every class, which a small study can lose by the cutting.
        present = np.unique(block * classes + shuffled) % classes
        if np.bincount(present, minlength=classes).min() >= 2:
            return shuffled
    return y
