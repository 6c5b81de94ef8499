"""The visits of a screening study, and the moments among them that can be classified."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints

SAME_TIME = 1e-9
"""Times this many years apart differ by rounding alone."""


@dataclass(frozen=True, eq=False)
class Visits:
    """Visits sorted by subject and time, with `values` as visits x markers; NaN is not measured.

    `years` counts from diagnosis, negative before it. `diagnosed` and `is_case` have one entry a
    subject, and differ only once the labels are shuffled.
    """

    subjects: tuple[str, ...]
    diagnosed: Bools
    is_case: Bools
    subject: Ints
    years: Floats
    markers: tuple[str, ...]
    values: Floats

    def shuffled(self, seed: int) -> "Visits":
        """The visits with the classes permuted among the subjects.

        The moments stay the same. Choosing them anew would give the false cases their latest
        visits only, and so a real difference from the controls.
        """
        rng = np.random.default_rng([seed, 1])
        return dataclasses.replace(self, is_case=rng.permutation(self.is_case))


@dataclass(frozen=True, eq=False)
class Moments:
    """The visits that are classified: their positions, subjects and classes."""

    visit: Ints
    subject: Ints
    is_case: Bools
    short_history: int
    beyond_horizon: int

    def __len__(self) -> int:
        return self.visit.size

    def sizes(self, cases: bool) -> tuple[int, int]:
        """How many subjects and moments the cases, or the controls, have."""
        own = self.subject[self.is_case == cases]
        return np.unique(own).size, own.size

    @property
    def can_be_validated(self) -> bool:
        return min(self.sizes(True)[0], self.sizes(False)[0]) >= 2


def earlier_visits(subject: Ints) -> Ints:
    """How many visits of the same subject come before each."""
    return np.arange(subject.size) - np.searchsorted(subject, subject)


def select_moments(visits: Visits, history: int, horizon: float) -> Moments:
    """Visits with `history` earlier ones; of a case, only those within the horizon of diagnosis.

    Neither answer would be wrong for a case's earlier moments (Gammerman 2006, section 7).
    """
    known = earlier_visits(visits.subject) >= history
    early = visits.diagnosed[visits.subject] & (visits.years < -horizon - SAME_TIME)
    visit = np.flatnonzero(known & ~early)
    subject = visits.subject[visit]
    return Moments(
        visit, subject, visits.is_case[subject], int((~known).sum()), int((known & early).sum())
    )
