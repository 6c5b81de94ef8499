"""Whether the heights bear out a pair of peaks whose masses fit.

In a crowded spectrum many masses fit by chance, and unrelated peaks correlate too. So each pair is
judged against the study's own unrelated pairs.
"""

import math
from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.markers.ions import RELATIONS, Pairs

# The false discovery rate within a family of relations: 5%, shared among the four.
_FALSE_TIES = 0.05 / 4
# A correlation that is evidence by itself, and one that needs the class differences beside it.
_STRONG, _MODERATE, _UNUSUAL = 0.5, 0.3, 0.05
_MIN_SUBJECTS = 5
_NULL_SITES, _NEIGHBOURS, _MIN_NULL_PAIRS = 200, 8, 30
# A peak is one class's own if half of that class has it, and next to nobody else.
_OWN_SHARE, _STRAY_SHARE = 0.5, 0.05


@dataclass(frozen=True, eq=False)
class PairEvidence:
    """For each pair: whether it is `tied`, its `correlation`, the `usual` one of unrelated pairs,
    and the class that it is `only_in` if the tie rests on that, else -1."""

    tied: Bools
    correlation: Floats
    usual: Floats
    only_in: Ints


def weigh_pairs(classes: list[Floats], pairs: Pairs) -> PairEvidence:
    """The evidence in each class's heights (subjects x sites, 0 for no peak)."""
    null = _unrelated(pairs, classes[0].shape[1])
    correlation, usual, p = _go_together(classes, pairs, null)
    only_in, p_only = _share_a_class(classes, pairs, null)
    # A marker that few controls have leaves little to correlate there. Its ions differ alike
    # between the classes, which is independent evidence: Fisher's rule joins the two.
    product = np.maximum(p * _shift_together(classes, pairs, null), 1e-300)
    joined = np.where(
        (correlation >= _MODERATE) & (p <= _UNUSUAL), product * (1 - np.log(product)), 1
    )
    by_heights = np.minimum(np.where(correlation >= _STRONG, p, 1), joined)
    family = np.array([each.family for each in RELATIONS])[pairs.relation]
    tied = np.zeros(family.size, dtype=np.bool_)
    # Apart, or the many matrix adducts that fit by chance would bury the few charge states.
    for own in family == np.unique(family)[:, None]:
        tied[own] = _discoveries(np.minimum(by_heights, p_only)[own])
    return PairEvidence(tied, correlation, usual, np.where(p_only < by_heights, only_in, -1))


@dataclass(frozen=True, eq=False)
class _Null:
    """Some `sites`, and which pairs of them (sites x sites) are unrelated and `near` or `far`."""

    sites: Ints
    near: Bools
    far: Bools


def _unrelated(pairs: Pairs, count: int) -> _Null:
    """The pairs whose masses fit neither each other nor a common third."""
    sites = np.arange(count)
    if count > _NULL_SITES:
        # Stretches of neighbours, so that there are near pairs among them.
        stretch = 2 * _NEIGHBOURS
        starts = np.linspace(0, count - stretch, _NULL_SITES // stretch).astype(np.int64)
        sites = (starts[:, None] + np.arange(stretch)).ravel()
    links = np.zeros((sites.size, count), dtype=np.float32)
    links[np.arange(sites.size), sites] = 1
    for one, other in ((pairs.parent, pairs.child), (pairs.child, pairs.parent)):
        among = np.isin(one, sites)
        links[sites.searchsorted(one[among]), other[among]] = 1
    apart = sites - sites[:, None]
    unrelated = (links @ links.T == 0) & (apart > 0)
    near, far = unrelated & (apart <= _NEIGHBOURS), unrelated & (apart > _NEIGHBOURS)
    near, far = (own if own.sum() >= _MIN_NULL_PAIRS else unrelated for own in (near, far))
    return _Null(sites, near, far)


def _go_together(classes: list[Floats], pairs: Pairs, null: _Null) -> tuple[Floats, Floats, Floats]:
    """Each pair's correlation, that of one unrelated pair in twenty, and the p-value.

    Neighbouring peaks share their baseline and their flanks, so an adduct is judged against
    unrelated neighbours, and a charge state against distant pairs.
    """
    sites = np.unique(np.concatenate([pairs.parent, pairs.child, null.sites]))
    scores, telling = _rank_scores([own[:, sites] for own in classes])
    parent, child, others = (sites.searchsorted(s) for s in (pairs.parent, pairs.child, null.sites))
    correlation = np.einsum("ij,ij->i", scores[parent], scores[child])
    unrelated = scores[others] @ scores[others].T
    varies = telling[others] >= _MIN_SUBJECTS
    subjects = np.minimum(telling[parent], telling[child])
    is_near = np.array([bool(each.mass) for each in RELATIONS])[pairs.relation]
    p, usual = np.ones(correlation.size), np.zeros(correlation.size)
    for own, among in ((is_near, null.near), (~is_near, null.far)):
        z = np.sort(_fisher(unrelated[among & varies & varies[:, None]]))
        p[own], usual[own] = _chance_of(_fisher(correlation[own]), z, subjects[own])
    p[subjects < _MIN_SUBJECTS] = 1
    return correlation, usual, p


def _chance_of(z: Floats, unrelated: Floats, subjects: Ints) -> tuple[Floats, float]:
    """The share of `unrelated` (sorted) that reach each z, and their 95th percentile as r.

    Beyond the largest of them, a curve with their centre and spread takes over.
    """
    low, centre, high, top = (
        np.quantile(unrelated, [0.16, 0.5, 0.84, 0.95]) if unrelated.size else np.zeros(4)
    )
    # Fisher's z of a rank correlation has this spread by chance alone (Fieller 1957).
    spread = np.sqrt(1.06 / np.maximum(subjects - 2, 1))
    distance = np.maximum(z - max(centre, 0), 0) / np.maximum(spread, (high - low) / 2)
    # Few ranks have few orders, so their far tail is heavier than normal, as Student's is.
    freedom = np.maximum(subjects, 1)
    distance = np.sqrt(freedom * np.log1p(distance**2 / freedom))
    normal = np.array([math.erfc(each / math.sqrt(2)) / 2 for each in distance.tolist()])
    counted = (unrelated.size - unrelated.searchsorted(z)) / max(unrelated.size, 1)
    return np.maximum(normal, counted), math.tanh(top)


def _fisher(correlation: Floats) -> Floats:
    return np.arctanh(np.clip(correlation, -0.9999, 0.9999))


def _rank_scores(classes: list[Floats]) -> tuple[Floats, Ints]:
    """Sites x subjects: ranks within each class, centred, of length 1. And for each site, how many
    subjects tell anything: those that do not have the commonest height of their class."""
    parts, telling = [], 0
    for own in classes:
        values = np.where(own == 0, -np.inf, own).T
        order = values.argsort(axis=1)
        rising, place = np.take_along_axis(values, order, axis=1), np.arange(len(own))
        is_new = np.ones((len(rising), len(own) + 1), dtype=np.bool_)
        is_new[:, 1:-1] = rising[:, 1:] != rising[:, :-1]
        first = np.maximum.accumulate(np.where(is_new[:, :-1], place, 0), axis=1)
        last = np.minimum.accumulate(np.where(is_new[:, 1:], place, len(own))[:, ::-1], axis=1)
        ranks = np.empty(values.shape)
        np.put_along_axis(ranks, order, (first + last[:, ::-1] + 1) / (2 * len(own)) - 0.5, axis=1)
        parts.append(ranks)
        commonest = (last[:, ::-1] - first).max(axis=1) + 1
        telling = telling + len(own) - commonest
    scores = np.hstack(parts)
    scores /= np.maximum(np.linalg.norm(scores, axis=1, keepdims=True), 1e-12)
    return scores, np.asarray(telling)


def _shift_together(classes: list[Floats], pairs: Pairs, null: _Null) -> Floats:
    """For each pair, the share of unrelated ones that differ between the classes as much alike."""
    means = np.array([own.mean(axis=0) for own in classes])
    variance = means.var(axis=0) + np.mean([own.var(axis=0) for own in classes], axis=0)
    shifts = (means - means.mean(axis=0)) / np.sqrt(variance + 1e-300)
    alike = (shifts[:, pairs.parent] * shifts[:, pairs.child]).sum(axis=0)
    others = shifts[:, null.sites]
    unrelated = np.sort((others.T @ others)[null.near | null.far])
    return (unrelated.size - unrelated.searchsorted(alike) + 1) / (unrelated.size + 1)


def _share_a_class(classes: list[Floats], pairs: Pairs, null: _Null) -> tuple[Ints, Floats]:
    """The class that alone has both peaks of each pair, or -1; and how often two sites do so."""
    share = np.array([(own != 0).mean(axis=0) for own in classes])
    is_large = np.array([len(own) >= _MIN_SUBJECTS for own in classes])
    has = share >= _OWN_SHARE
    alone = (has.sum(axis=0) == 1) & ((share > _STRAY_SHARE).sum(axis=0) == 1)
    owner = np.where(
        alone & is_large[has.argmax(axis=0)] & (len(classes) > 1), has.argmax(axis=0), -1
    )
    only_in = np.where(owner[pairs.parent] == owner[pairs.child], owner[pairs.parent], -1)
    own, unrelated = owner[null.sites], null.near | null.far
    alike = (own[:, None] == own) & (own >= 0) & unrelated
    return only_in, np.where(only_in >= 0, (alike.sum() + 1) / (unrelated.sum() + 1), 1.0)


def _discoveries(p: Floats) -> Bools:
    """Those that pass Benjamini and Hochberg's rule; scipy.stats is slow to import."""
    rising = np.sort(p)
    passing = rising[rising <= _FALSE_TIES * np.arange(1, p.size + 1) / p.size]
    return p <= passing.max(initial=-1)
