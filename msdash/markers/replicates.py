"""Signs that spectra which are counted as independent were measured on the same material.

Distances are squared, between principal component scores, and only ever within a class.
"""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.groups import connected

_MAX_REPLICATES = 12
_MIN_SPECTRA = 4
_ROWS_AT_ONCE = 256
_MAX_EXAMINED = 600
_SCRAMBLES = 5
# A step in distance, and the share of spectra beyond chance that must show it: a clear step for
# a third of them, or an unmistakable one for a tenth.
_MANY = 1 / 3
_RULES = ((2.0, _MANY), (5.0, 0.1))
_CHANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Neighbours:
    """For the `examined` spectra: the `nearest` spectrum of another subject, and the `step`, the
    largest ratio between one such neighbour's distance and the next one's.

    `scrambled` holds the steps of data with the same spread and no replicates.
    """

    examined: Ints
    nearest: Ints
    step: Floats
    scrambled: Floats


def find_neighbours(scores: Floats, y: Ints, subject: Ints, usable: Bools) -> Neighbours | None:
    """Each examined spectrum's nearest neighbour; None if no class has enough subjects."""
    rng, every = np.random.default_rng(0), -(-int(usable.sum()) // _MAX_EXAMINED)
    parts = []
    for label in np.unique(y[usable]):
        members = np.flatnonzero(usable & (y == label))
        own, group = scores[members], subject[members]
        if np.unique(group).size < _MIN_SPECTRA:
            continue
        asked = np.arange(0, members.size, every)
        near, step = _known_steps(own, group, asked)
        # With few peaks, close pairs arise by chance. Scrambling each component shows how often.
        null = [
            _steps(rng.permuted(own, axis=0), group, asked)[2].max(axis=1)
            for _ in range(_SCRAMBLES)
        ]
        parts.append((members[asked], members[near[:, 0]], step.max(axis=1), np.concatenate(null)))
    return Neighbours(*map(np.concatenate, zip(*parts, strict=True))) if parts else None


def twin_groups(scores: Floats, y: Ints, subject: Ints, usable: Bools) -> Ints:
    """Each spectrum's group: it is tied to the neighbours before its largest step, if clear."""
    one, other = [], []
    for label in np.unique(y[usable]):
        members = np.flatnonzero(usable & (y == label))
        if np.unique(subject[members]).size < _MIN_SPECTRA:
            continue
        near, step = _known_steps(scores[members], subject[members], np.arange(members.size))
        before = np.arange(near.shape[1]) <= step.argmax(axis=1)[:, None]
        rows, rank = np.nonzero(before & (step.max(axis=1, keepdims=True) > _RULES[0][0]))
        one += members[rows].tolist()
        other += members[near[rows, rank]].tolist()
    return connected(np.array(one, dtype=np.int64), np.array(other, dtype=np.int64), y.size)


def _known_steps(scores: Floats, subject: Ints, asked: Ints) -> tuple[Ints, Floats]:
    """Where replicates are known, a look-alike must be as close as they usually are."""
    near, distance, step = _steps(scores, subject, asked)
    step[distance > _replicate_distance(scores, subject)] = 1
    return near, step


def _steps(scores: Floats, subject: Ints, asked: Ints) -> tuple[Ints, Floats, Floats]:
    """For each spectrum asked: its neighbours, the nearest first; the distance to that one; and
    the ratio of each further neighbour's distance to the one before."""
    length = (scores**2).sum(axis=1)
    others = subject.size - np.bincount(subject).max()
    # A group may be half of its class at most: larger ones are kinds of sample, not replicates.
    count = max(min(_MAX_REPLICATES, (others + 1) // 2), 2)
    parts = []
    for rows in np.array_split(asked, -(-asked.size // _ROWS_AT_ONCE)):
        distance = np.maximum(length[rows, None] + length - 2 * scores[rows] @ scores.T, 1e-12)
        distance[subject[rows, None] == subject] = np.inf
        order = np.argsort(distance, axis=1)[:, :count]
        near = np.take_along_axis(distance, order, axis=1)
        parts.append((order, near[:, 0], near[:, 1:] / near[:, :-1]))
    nearest, distance, step = map(np.concatenate, zip(*parts, strict=True))
    return nearest, distance, step


def _replicate_distance(scores: Floats, subject: Ints) -> float:
    order = np.argsort(subject, kind="stable")
    tied = np.diff(subject[order]) == 0
    if tied.sum() < _MIN_SPECTRA:
        return np.inf
    return 2 * float(np.median((np.diff(scores[order], axis=0)[tied] ** 2).sum(axis=1)))


def twins(neighbours: Neighbours) -> Bools:
    """Which examined spectra have a near-duplicate; none, unless far more do than by chance."""
    for min_step, min_share in _RULES:
        found = neighbours.step > min_step
        chance = ((neighbours.scrambled > min_step).sum() + 1) / (neighbours.scrambled.size + 2)
        if found.mean() - chance >= min_share and _beyond_chance(found, chance):
            return found
    return np.zeros(neighbours.step.size, dtype=bool)


def share_tied(neighbours: Neighbours, group: Ints, y: Ints, subject: Ints) -> float:
    """The share of spectra whose nearest neighbour is in their `group` (-1: none); 0 unless the
    groups are of a size for replicates, and that share is far beyond chance."""
    own = neighbours.examined
    mates = np.where(group >= 0, _sizes(y, group) - _sizes(y, group, subject), 0)[own]
    if (mates > 0).mean() < 0.5 or np.median(mates) >= _MAX_REPLICATES / 2:
        return 0.0
    found = (group[own] == group[neighbours.nearest]) & (mates > 0)
    chance = float((mates / (_sizes(y) - _sizes(y, subject))[own]).mean())
    share = float(found.mean())
    return share if share - chance >= _MANY and _beyond_chance(found, chance) else 0.0


def _sizes(*keys: Ints) -> Ints:
    """For each spectrum, how many have the same keys."""
    _, member, count = np.unique(np.stack(keys), axis=1, return_inverse=True, return_counts=True)
    return count[member.ravel()]


def _beyond_chance(found: Bools, chance: float) -> bool:
    from scipy.special import betainc

    # A binomial tail that counts pairs: if A is nearest to B, B is often nearest to A.
    hits, trials = found.sum() / 2, found.size / 2
    return bool(betainc(hits, trials - hits + 1, chance) < _CHANCE)
