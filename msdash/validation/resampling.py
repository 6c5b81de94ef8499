"""Folds, splits and test sets. None splits a block (`Design.block`): a subject, or a pair."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from msdash.data.arrays import Bools, Ints
from msdash.data.design import Design
from msdash.data.errors import InputError
from msdash.data.registry import Registry
from msdash.data.settings import Settings
from msdash.threads import kernel
from msdash.validation.batches import batch_splits, obstacle

SCHEMES: Registry[Callable[[Design, Settings], Bools]] = Registry("the validation")
"""Each gives splits x samples: who is tested."""

_REPEATS, _TRAINING_SHARE = 30, 0.75
_MIN_LEFT = 2
_STREAM = 8


def assign_folds(y: Ints, block: Ints, folds: int, seed: int) -> Ints:
    """Each sample's fold. There are fewer than `folds` where a class has fewer subjects."""
    _, member = np.unique(block, return_inverse=True)
    _, y = np.unique(y, return_inverse=True)
    counts = np.zeros((member.max() + 1, y.max() + 1), dtype=np.int64)
    np.add.at(counts, (member, y), 1)
    folds = max(2, min(folds, int(np.count_nonzero(counts, axis=0).min())))

    shuffled = np.random.default_rng(seed).permutation(len(counts))
    largest_first = shuffled[np.argsort(-counts[shuffled].sum(axis=1), kind="stable")]
    return _dealt(counts, largest_first, folds, y.size)[member]


@kernel
def _dealt(counts: Ints, order: Ints, folds: int, samples: int) -> Ints:
    """Each subject's fold: in turn, the one with least of its classes; of several, the smallest."""
    held, size = np.zeros((folds, counts.shape[1]), np.int64), np.zeros(folds, np.int64)
    fold_of = np.empty(len(counts), dtype=np.int64)
    for each in order:
        best, least = 0, np.inf
        for fold in range(folds):
            load = size[fold]
            for k in range(counts.shape[1]):
                load += held[fold, k] * counts[each, k] * (samples + 1)
            if load < least:
                best, least = fold, load
        fold_of[each] = best
        for k in range(counts.shape[1]):
            held[best, k] += counts[each, k]
            size[best] += counts[each, k]
    return fold_of


def fold_tests(fold_of: Ints) -> Bools:
    """Folds x samples: who is tested in each."""
    return fold_of == np.unique(fold_of)[:, None]


@SCHEMES.add("folds", "Folds", "cross-validation in {} folds")
def in_folds(design: Design, settings: Settings) -> Bools:
    """The same folds as on Explore."""
    return fold_tests(assign_folds(design.y, design.block, settings.folds, settings.seed))


@SCHEMES.add("leave-one-out", "Leave one subject out", "leaving out each of {} subjects in turn")
def one_at_a_time(design: Design, settings: Settings) -> Bools:
    return design.block == np.unique(design.block)[:, None]


@SCHEMES.add("splits", f"{_REPEATS} random splits", "{} random splits with a quarter left out")
def at_random(design: Design, settings: Settings) -> Bools:
    drawn = random_splits(design.y, design.block, _TRAINING_SHARE, _REPEATS, settings.seed)
    return np.array(list(drawn))


@SCHEMES.add("batches", "Leave one batch out", "leaving out whole batches, in {} turns")
def by_batch(design: Design, settings: Settings) -> Bools:
    if cause := obstacle(design):
        remedy = "Choose a batch column whose batches share the classes, or validate in folds"
        raise InputError("Validation across batches", cause, remedy)
    return batch_splits(design).tests


def random_splits(y: Ints, block: Ints, share: float, count: int, seed: int) -> Iterator[Bools]:
    """Test sets that leave `share` of each class's subjects to train on, and one on either side."""
    _, member = np.unique(block, return_inverse=True)
    has = np.zeros((member.max() + 1, y.max() + 1), dtype=np.bool_)
    has[member, y] = True
    # Subjects with samples in several classes are drawn among their like.
    kind = np.unique(has, axis=0, return_inverse=True)[1].ravel()
    strata = [np.flatnonzero(kind == each) for each in range(kind.max() + 1)]
    if max(map(len, strata)) < 2:
        strata = [np.arange(len(has))]
    rng = np.random.default_rng([seed, 2])
    for _ in range(count):
        tested = np.zeros(len(has), dtype=np.bool_)
        for own in strata:
            size = min(max(round((1 - share) * own.size), 1), own.size - 1)
            tested[rng.permutation(own)[:size]] = True
        yield tested[member]


def draw_test_samples(y: Ints, block: Ints, share: float, seed: int) -> Bools:
    """That share of each class's subjects, whole: at least one, as long as two are left.

    Subjects with samples in several classes are drawn among those with the same classes.
    """
    classes_of: dict[int, set[int]] = defaultdict(set)
    for each, label in zip(block.tolist(), y.tolist(), strict=True):
        classes_of[each].add(label)
    strata: dict[frozenset[int], list[int]] = defaultdict(list)
    for each, classes in classes_of.items():
        strata[frozenset(classes)].append(each)

    rng, drawn = np.random.default_rng([seed, _STREAM]), []
    for members in strata.values():
        count = min(max(round(share * len(members)), 1), max(len(members) - _MIN_LEFT, 0))
        drawn += rng.permutation(members)[:count].tolist()
    return np.isin(block, drawn)
