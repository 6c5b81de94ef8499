"""The splits that leave out a batch at a time."""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Bools, Ints
from msdash.data.design import Design

MAX_BATCH_SPLITS = 20
MIN_TO_LEARN_FROM = 3
"""Subjects or pairs of each class: tuning holds one out, and a variance needs two more."""


@dataclass(frozen=True, eq=False)
class BatchSplits:
    """`tests` is splits x samples. Over `MAX_BATCH_SPLITS` batches share the splits, each whole.

    `needed` are the batches that cannot be left out, each with a class that would have too few.
    """

    tests: Bools
    needed: dict[int, int]


def training_for(test: Bools, block: Ints) -> Bools:
    """The samples that may be learned from: those of no subject or pair that is tested."""
    return ~np.isin(block, block[test])


def batch_splits(design: Design) -> BatchSplits:
    """Each sample is tested once at most, with its batch."""
    batches, sizes = np.unique(design.batch, return_counts=True)
    groups: list[list[int]] = [[] for _ in batches[:MAX_BATCH_SPLITS]]
    needed, held = {}, np.zeros(len(groups), dtype=np.int64)
    for at in np.argsort(-sizes, kind="stable"):
        group, batch = int(held.argmin()), int(batches[at])
        left = _left_of_each_class(design, np.isin(design.batch, [*groups[group], batch]))
        if left.min() < MIN_TO_LEARN_FROM:
            needed[batch] = int(left.argmin())
        else:
            groups[group].append(batch)
            held[group] += sizes[at]
    tests = [np.isin(design.batch, group) for group in sorted(filter(None, groups))]
    return BatchSplits(np.array(tests, dtype=np.bool_).reshape(-1, design.y.size), needed)


def _left_of_each_class(design: Design, test: Bools) -> Ints:
    train = training_for(test, design.block)
    classes = np.unique(np.stack([design.y[train], design.block[train]]), axis=1)[0]
    return np.bincount(classes, minlength=design.y.max() + 1)


def obstacle(design: Design) -> str:
    """Why no error across batches can be given, as a clause; blank if one can."""
    if design.batch_column is None:
        return "no column with two or more values has the role of the batch"
    column = f"“{design.batch_column}”"
    if np.unique(design.batch).size < 2:
        return f"the samples' replicates are spread over {column}, so no batch can be left out"
    tested = batch_splits(design).tests.any(axis=0)
    if not tested.any():
        return (
            f"without any one batch of {column} and its subjects, a class has fewer than "
            f"{MIN_TO_LEARN_FROM} subjects to learn from"
        )
    if np.unique(design.y[tested]).size < 2:
        return f"the batches of {column} that can be left out all hold the same one class"
    return ""
