"""The markers and pairs ranked by their error, and the nested error of picking the best.

The whole search is repeated without each fifth of the subjects, and its winner tested on them.
Withholding one subject at a time would be as fair on average, but far less steady: a winner by
luck often stays the winner without any one subject, and then shows its lucky error again.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.progress import Progress, part_of
from msdash.serial.neighbours import Candidate, error_types, vote
from msdash.serial.options import Rule
from msdash.serial.visits import Moments
from msdash.validation.resampling import assign_folds

SHORTLIST = 6
"""Pairs are made of this many best markers, chosen anew in each fold."""
FOLDS, REPEATS = 5, 3
# The simplest first, since the first of equals wins.
_ALONE = ("L", "M", "S", "LM", "LH", "LS", "MS", "LMS")
_PAIRED = ("L", "M", "S", "LM", "LMS")

_Entries = dict[Candidate, Bools]
"""The candidates of a contest, each with the folds in which it may compete."""


@dataclass(frozen=True)
class Ranked:
    candidate: Candidate
    missed: float
    false_alarms: float
    moments: int

    @property
    def error(self) -> float:
        return (self.missed + self.false_alarms) / 2


@dataclass(frozen=True, eq=False)
class Choice:
    """The result of choosing the best. `alarm` is each moment's share of held-out alarms.

    `best` won in the whole study, and its markers won in the share `agreement` of the folds.
    """

    alarm: Floats
    best: Candidate
    agreement: float


@dataclass(frozen=True, eq=False)
class SerialSearch:
    """The search's result. `ranking` has each marker and pair once, on its best features."""

    ranking: list[Ranked]
    tried: int
    with_history: Choice
    level_only: Choice


def competing_markers(scores: Floats, moments: Moments) -> Ints:
    """The markers measured at half of each class's moments; sparser ones would win by luck."""
    measured = ~np.isnan(scores[0, moments.visit])
    shares = [measured[moments.is_case == side].mean(axis=0) for side in (True, False)]
    return np.flatnonzero(np.minimum(*shares) >= 0.5)


def workload(markers: int, moments: int) -> int:
    """The size of one search: moments times candidates."""
    paired = min(markers, SHORTLIST)
    return moments * (markers * len(_ALONE) + paired * (paired - 1) // 2 * len(_PAIRED) ** 2)


def training_sets(moments: Moments) -> Bools:
    """Folds x moments, by subject and stratified by class. The last is the whole study."""
    y = moments.is_case.astype(np.int64)
    deals = [assign_folds(y, moments.subject, FOLDS, seed) for seed in range(REPEATS)]
    folds = [fold_of != fold for fold_of in deals for fold in np.unique(fold_of)]
    return np.array([*folds, np.ones(len(moments), dtype=bool)])


def search(scores: Floats, moments: Moments, rule: Rule, progress: Progress) -> SerialSearch:
    contest, markers = _Rivals(scores, moments, rule), competing_markers(scores, moments).tolist()
    alone, paired = (
        [letters for letters in sets if rule.history > 1 or "S" not in letters]
        for sets in (_ALONE, _PAIRED)
    )
    always = np.ones(len(contest.train), dtype=bool)
    singles: _Entries = {((one, letters),): always for letters in alone for one in markers}
    contest.validate(singles, part_of(progress, 0, 0.4), "Validating each marker")
    errors = contest.errors_of(singles).reshape(len(alone), len(markers), -1)
    pairs = _pairs(markers, errors.min(axis=0), paired)
    level_pairs = _pairs(markers, errors[0], ["L"])
    contest.validate(pairs, part_of(progress, 0.4, 0.95), "Validating pairs")
    contest.validate(level_pairs, part_of(progress, 0.95, 1), "Validating pairs")
    levels: _Entries = {((one, "L"),): always for one in markers}
    finalists = {each: folds for each, folds in (singles | pairs).items() if folds[-1]}
    return SerialSearch(
        contest.ranking(finalists),
        len(finalists),
        contest.choose(singles | pairs),
        contest.choose(levels | level_pairs),
    )


def _markers_of(candidate: Candidate) -> tuple[int, ...]:
    return tuple(marker for marker, _ in candidate)


def _pairs(markers: list[int], errors: Floats, sets: Sequence[str]) -> _Entries:
    """The pairs that any fold shortlists, fewest features first. `errors` is markers x folds."""
    folds: dict[tuple[int, int], Bools] = {}
    for fold, best in enumerate(np.argsort(errors, axis=0, kind="stable")[:SHORTLIST].T):
        for pair in combinations(sorted(markers[each] for each in best), 2):
            folds.setdefault(pair, np.zeros(errors.shape[1], dtype=bool))[fold] = True
    # Sorted, so that which of two equals wins in a fold owes nothing to the other folds.
    return {
        tuple(zip(pair, letters, strict=True)): folds[pair]
        for letters in sorted(product(sets, repeat=2), key=lambda both: len("".join(both)))
        for pair in sorted(folds)
    }


class _Rivals:
    """Each candidate's leave-one-subject-out error among the training moments of each fold."""

    def __init__(self, scores: Floats, moments: Moments, rule: Rule) -> None:
        self.scores, self.moments, self.rule = scores, moments, rule
        self.train = training_sets(moments)
        self._errors: dict[Candidate, Floats] = {}

    def _vote(self, candidate: Candidate, train: Bools | None = None) -> Floats:
        return vote(self.scores, self.moments, candidate, self.rule, train)

    def validate(self, entries: _Entries, progress: Progress, activity: str) -> None:
        for done, (candidate, folds) in enumerate(entries.items()):
            progress(done / len(entries), activity)
            train = self.train[folds]
            alarm = np.where(train, self._vote(candidate, train), np.nan)
            errors = self._errors.setdefault(candidate, np.full(folds.size, np.inf))
            # Rounded, so that equal errors stay equal in whatever order they were summed.
            errors[folds] = np.mean(error_types(alarm, self.moments.is_case), axis=0).round(12)

    def errors_of(self, entries: _Entries) -> Floats:
        """Candidates x folds; infinite where one may not compete, or cannot be judged."""
        errors = np.array([self._errors[each] for each in entries])
        return np.where(np.array([*entries.values()]) & ~np.isnan(errors), errors, np.inf)

    def choose(self, entries: _Entries) -> Choice:
        candidates = list(entries)
        *winners, best = (candidates[at] for at in self.errors_of(entries).argmin(axis=0))
        alarms = [
            np.where(train, np.nan, self._vote(winner, train[None])[0])
            for winner, train in zip(winners, self.train, strict=False)
        ]
        with np.errstate(invalid="ignore"):
            alarm = np.nansum(alarms, axis=0) / (~np.isnan(alarms)).sum(axis=0)
        agreement = np.mean([_markers_of(winner) == _markers_of(best) for winner in winners])
        return Choice(alarm, best, float(agreement))

    def ranking(self, entries: _Entries) -> list[Ranked]:
        candidates, errors = list(entries), self.errors_of(entries)[:, -1]
        best: dict[tuple[int, ...], Ranked] = {}
        for at in np.argsort(errors, kind="stable")[: np.isfinite(errors).sum()]:
            if (markers := _markers_of(candidates[at])) not in best:
                alarm = self._vote(candidates[at])[0]
                missed, false_alarms = map(float, error_types(alarm, self.moments.is_case))
                measured = int((~np.isnan(alarm)).sum())
                best[markers] = Ranked(candidates[at], missed, false_alarms, measured)
        return list(best.values())
