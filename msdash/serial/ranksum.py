"""Mann-Whitney tests on each subject's last visits (Gammerman 2006, Tables 5 to 8), and AUCs."""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Bools, Floats, Ints
from msdash.serial.features import by_gaps
from msdash.serial.visits import Visits, earlier_visits

SUMMARIES = {
    "last": ("Last value", (0,)),
    "last_four": ("Mean of the last four", (0, 1, 2, 3)),
    "three_before_last": ("Mean of the three before the last", (1, 2, 3)),
}
"""Each summary's title, and how many visits before the last it averages."""


@dataclass(frozen=True, eq=False)
class RankSumTest:
    """One entry a marker; NaN where a class has no value. `auc` is over 0.5 if cases are higher."""

    cases: Ints
    controls: Ints
    case_median: Floats
    control_median: Floats
    auc: Floats
    p_value: Floats
    q_value: Floats

    @property
    def ratio(self) -> Floats:
        """The cases' median over the controls'."""
        unknown = np.full_like(self.auc, np.nan)
        below = self.control_median
        return np.divide(self.case_median, below, out=unknown, where=below != 0)


def compare(values: Floats, is_case: Bools) -> RankSumTest:
    """Each column's Mann-Whitney test of cases against controls, with Benjamini-Hochberg q."""
    from scipy.stats import false_discovery_control, mannwhitneyu

    results = np.full((5, values.shape[1]), np.nan)
    for rows, columns in by_gaps(values):
        cases, controls = (values[np.ix_(rows[is_case[rows] == side], columns)] for side in (1, 0))
        if len(cases) and len(controls):
            # A constant marker has no variance to test with, and S may be infinite.
            with np.errstate(divide="ignore", invalid="ignore"):
                u, p_value = mannwhitneyu(cases, controls)
                medians = np.median(cases, axis=0), np.median(controls, axis=0)
            auc = u / (len(cases) * len(controls))
            results[:4, columns] = *medians, auc, np.nan_to_num(p_value, nan=1)
    measured, tested = ~np.isnan(values), ~np.isnan(results[3])
    if tested.any():
        results[4, tested] = false_discovery_control(results[3, tested])
    return RankSumTest(measured[is_case].sum(axis=0), measured[~is_case].sum(axis=0), *results)


def summarise(visits: Visits, lags: tuple[int, ...]) -> Floats:
    """Subjects x markers: the mean at these visits before the last; NaN with too few visits."""
    means = np.full((len(visits.subjects), len(visits.markers)), np.nan)
    for rows, columns in by_gaps(visits.values):
        subject = visits.subject[rows]
        is_last = np.diff(subject, append=-1) != 0
        last = np.flatnonzero(is_last & (earlier_visits(subject) >= max(lags)))
        taken = rows[last - np.array(lags)[:, None]]
        means[np.ix_(subject[last], columns)] = visits.values[taken[..., None], columns].mean(0)
    return means


def last_visit_tests(visits: Visits) -> dict[str, RankSumTest]:
    return {
        name: compare(summarise(visits, lags), visits.is_case)
        for name, (_, lags) in SUMMARIES.items()
    }
