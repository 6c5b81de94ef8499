"""Hierarchical clustering in one dimension, in linear time.

Only neighbours can merge, and a merger only moves a cluster further from its other neighbours. So
two clusters that are each other's nearest merge whatever happens elsewhere (the nearest-neighbour
chain), and one walk along the boundaries replaces the distance matrix.
"""

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.threads import kernel

# A group is sought only after a gap of this share of the height, so few points are read twice.
_WORTH_A_LOOK = 1 / 32
_GROUPS_AT_ONCE, _WORTH_A_ROUND = 2048, 0.1


@kernel
def complete_linkage(x: Floats, height: float) -> Ints:
    """The edges in sorted `x` of its complete-linkage clusters, cut at `height`."""
    edges = _mutual_neighbours(x, _tight_groups(x, height), height)
    # edges[: passed + 1] lie behind the walk, and edges[at:] ahead of it.
    passed, at, groups = 0, 1, edges.size - 1
    while at < groups:
        distance = x[edges[at + 1] - 1] - x[edges[passed]]
        onward = x[edges[at + 2] - 1] - x[edges[at]] if at + 1 < groups else np.inf
        passed, at = _step(edges, passed, at, distance <= min(height, onward))
    edges[passed + (x.size > 0)] = x.size
    return edges[: passed + (x.size > 0) + 1].copy()


@kernel
def _tight_groups(x: Floats, height: float) -> Ints:
    """The edges of single points, and of groups that are narrower than the gaps on both sides.

    Such a group is whole before any of it joins a neighbour, so the walk need not enter it.
    """
    edges, count, first = np.empty(x.size + 1, dtype=np.int64), 0, 0
    while first < x.size:
        edges[count], last = first, first
        room = min(x[first] - x[first - 1], height) if first else height
        if room > _WORTH_A_LOOK * height:
            rest = x[first:]
            for i in range(rest.size):
                if rest[i] - rest[0] >= room:
                    break
                if i + 1 == rest.size or rest[i + 1] - rest[i] > rest[i] - rest[0]:
                    last = first + i
        count, first = count + 1, last + 1
    edges[count] = x.size
    return edges[: count + 1]


@kernel
def _mutual_neighbours(x: Floats, edges: Ints, height: float) -> Ints:
    """The edges left once groups that are each other's nearest have merged, round after round.

    The walk would do the same, but the processor cannot foresee its turns. A round has none.
    """
    low, high, kept = np.empty(_GROUPS_AT_ONCE), np.empty(_GROUPS_AT_ONCE), 0
    for start in range(0, edges.size - 1, _GROUPS_AT_ONCE):
        own = edges[start : start + _GROUPS_AT_ONCE + 1]
        count, before = own.size - 1, np.inf
        for k in range(count):
            low[k], high[k] = x[np.uint64(own[k])], x[np.uint64(own[k + 1] - 1)]
        while 3 < count < (1 - _WORTH_A_ROUND) * before:
            count, before = _merge_round(low[:count], high, own, height), count
        for k in range(count):
            edges[kept + k] = own[k]
        kept += count
    edges[kept] = x.size
    return edges[: kept + 1]


@kernel
def _merge_round(low: Floats, high: Floats, first: Ints, height: float) -> int:
    """How many groups are left, moved to the front. The outer two have unseen neighbours."""
    stays = np.ones(low.size, dtype=np.uint8)
    # Views that start at 0 spare the loop a check for negative indices at every access.
    low_1, low_2, high_1, high_2, high_3 = low[1:], low[2:], high[1:], high[2:], high[3:]
    inner = stays[2:]
    for k in range(low.size - 3):
        distance = high_2[k] - low_1[k]
        is_beaten = (distance >= high_1[k] - low[k]) | (distance > high_3[k] - low_2[k])
        inner[k] = is_beaten | (distance > height)
    count, one = np.uint64(0), np.uint64(1)
    for k in range(low.size):
        low[count], first[count] = low[k], first[k]
        count += stays[k]
        high[count - one] = high[k]
    return int(np.int64(count))


@kernel
def centroid_linkage(x: Floats, height: float) -> Ints:
    """The edges in sorted `x` of its centroid-linkage clusters, cut at `height`."""
    edges, sums = np.zeros(x.size + 1, dtype=np.int64), np.zeros(x.size + 1)
    for i in range(x.size):
        edges[i + 1], sums[i + 1] = i + 1, sums[i] + (x[i] - x[0])
    passed, at = 0, 1
    while at < x.size:
        first, second, third = edges[passed], edges[at], edges[at + 1]
        mean = (sums[third] - sums[second]) / (third - second)
        distance, onward = mean - (sums[second] - sums[first]) / (second - first), np.inf
        if at + 1 < x.size:
            onward = (sums[edges[at + 2]] - sums[third]) / (edges[at + 2] - third) - mean
        passed, at = _step(edges, passed, at, distance <= min(height, onward))
    edges[passed + (x.size > 0)] = x.size
    return edges[: passed + (x.size > 0) + 1].copy()


@kernel
def _step(edges: Ints, passed: int, at: int, merge: bool) -> tuple[int, int]:
    """The next (passed, at): past the edge `at`, or two edges back after merging across it."""
    if not merge:
        edges[passed + 1] = edges[at]
        return passed + 1, at + 1
    back = min(passed, 2)
    for k in range(back):
        edges[at - k] = edges[passed - k]
    return passed - back, at + 1 - back
