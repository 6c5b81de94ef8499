"""One study's serial analysis under one set of choices; each stage is shared through the cache."""

import dataclasses
import re
from collections.abc import Callable, Hashable
from typing import TypeVar

import numpy as np

from msdash.analysis.serial.columns import clinical_marker
from msdash.analysis.serial.peaks import VisitPipeline, peak_heights
from msdash.analysis.serial.reading import VisitReading, read_visits
from msdash.analysis.serial.records import records_of
from msdash.data.arrays import Floats, Ints
from msdash.data.errors import InputError
from msdash.data.progress import Progress
from msdash.data.settings import Settings
from msdash.data.sheet import folded
from msdash.data.study import Study
from msdash.data.words import listed
from msdash.preprocess.calibrants import without_calibrants
from msdash.serial.features import FEATURES, history_features, normal_scores
from msdash.serial.horizons import HorizonCurve, horizon_curve
from msdash.serial.neighbours import Candidate
from msdash.serial.options import NONE, Columns, Focus, Rule
from msdash.serial.ranksum import RankSumTest, compare, last_visit_tests
from msdash.serial.search import SerialSearch, competing_markers, search
from msdash.serial.visits import Moments, Visits, earlier_visits, select_moments
from msdash.workspace.memory import RECENT

T = TypeVar("T")

_PEAK = re.compile(r"(?:m/z ?)?(\d+(?:\.\d*)?)")


class SerialCohort:
    """A study's visits with all their markers: the sheet's, then the peaks at `mz`."""

    def __init__(self, study: Study, settings: Settings, columns: Columns) -> None:
        records = records_of(without_calibrants(study, settings))
        records = records.with_joined(columns.subject, columns.label)
        self.study, self.settings, self.records = study, settings, records
        self.key: Hashable = (
            *(tuple(records.columns.items()), records.roles, tuple(records.hidden.items())),
            *(tuple(sorted(records.technical)), columns),
        )
        self.reading: VisitReading = self.cached("reading", lambda: read_visits(records, columns))
        self.visits: Visits = self.reading.visits
        self.mz: Floats = np.empty(0)
        self._require_series()
        if records.spectra:
            self._add_peaks()
        if not self.visits.markers:
            remedy = (
                "Add a column of measurements, such as CA125 or PSA, or use one that is ignored"
            )
            raise InputError(records.source, "there is no marker to follow", remedy)
        if settings.shuffle_labels:
            self.visits, self.key = self.visits.shuffled(settings.seed), (self.key, settings.seed)

    def cached(self, name: Hashable, compute: Callable[[], T]) -> T:
        return RECENT.get(("serial", name, self.key), compute)

    def _require_series(self) -> None:
        visits, columns = self.visits, self.reading.columns
        repeated = np.unique(visits.subject[earlier_visits(visits.subject) > 0])
        for side, name in enumerate(self.reading.classes):
            if (visits.is_case[repeated] == side).sum() < 2:
                when = " before diagnosis" * side
                cause = f"fewer than two {name} subjects have two visits{when}"
                remedy = f"Check the subject ({columns.subject}) and the time ({columns.time})"
                raise InputError(self.records.source, cause, remedy)

    def _add_peaks(self) -> None:
        visit_of, visits = self.reading.visit_of, self.visits
        rows = np.array(self.records.spectra)[visit_of >= 0]
        pipeline = VisitPipeline(self.study, self.settings, rows, visit_of[visit_of >= 0])
        self.mz, heights = peak_heights(pipeline)
        places = 1 if np.unique(self.mz.round(1)).size == self.mz.size else 3
        markers = (*visits.markers, *(f"m/z {mz:.{places}f}" for mz in self.mz))
        values = np.hstack([visits.values, heights])
        self.visits = dataclasses.replace(visits, markers=markers, values=values)
        self.key = (self.key, pipeline.key("align"))

    @property
    def tests(self) -> dict[str, RankSumTest]:
        return self.cached("tests", lambda: last_visit_tests(self.visits))

    def fitting(self, rule: Rule) -> Rule:
        """The rule with a history of one visit, if none was chosen and a class has no longer."""
        visits = self.visits
        long = np.unique(visits.subject[earlier_visits(visits.subject) >= rule.history])
        is_short = np.bincount(visits.is_case[long], minlength=2).min() < 2
        return (
            rule.replace(history=1) if is_short and "history" not in rule.model_fields_set else rule
        )

    def mz_of(self, marker: int) -> float | None:
        peak = marker - len(self.reading.visits.markers)
        return float(self.mz[peak]) if peak >= 0 else None

    def find_marker(self, wanted: str) -> int:
        """The marker's index, by name or as the peak nearest to an m/z, since sites move."""
        names = [folded(name) for name in self.visits.markers]
        if folded(wanted) in names:
            return names.index(folded(wanted))
        if self.mz.size and (peak := _PEAK.fullmatch(wanted)):
            return len(names) - self.mz.size + int(np.abs(self.mz - float(peak[1])).argmin())
        remedy = f"Choose among: {listed(self.visits.markers, 12)}"
        raise InputError(self.records.source, f"there is no marker {wanted!r}", remedy)

    def clinical(self, wanted: str | None) -> int | None:
        name = clinical_marker(self.reading.visits.markers) if wanted is None else wanted
        return None if name is None or name in ("", NONE) else self.find_marker(name)


class Serial:
    """A cohort under one rule and focus."""

    def __init__(self, cohort: SerialCohort, rule: Rule, focus: Focus) -> None:
        rule = cohort.fitting(rule)
        self.cohort, self.rule, self.focus, self.visits = cohort, rule, focus, cohort.visits
        self.key: Hashable = ("serial search", cohort.key, rule)
        self.moments: Moments = select_moments(self.visits, rule.history, rule.horizon)
        self._check()
        self.features, self.scores = cohort.cached(("features", rule.history), self._features)
        if not competing_markers(self.scores, self.moments).size:
            cause = "no marker is measured, with its history, at half the moments of each class"
            raise InputError(cohort.records.source, cause, "Shorten the history")
        self.clinical = cohort.clinical(focus.clinical)
        self.marker = cohort.find_marker(focus.marker) if focus.marker else self.strongest()

    def _check(self) -> None:
        rule, source = self.rule, self.cohort.records.source
        if rule.votes > rule.neighbours:
            cause = f"{rule.neighbours} neighbours cannot give {rule.votes} votes"
            raise InputError("Serial analysis", cause, "Ask for fewer votes or more neighbours")
        if rule.history == 1 and "S" in self.focus.features:
            cause = "S needs the spread of the history, and one visit has none"
            raise InputError("Serial analysis", cause, "Lengthen the history, or leave S out")
        if not self.moments.can_be_validated:
            cases, controls = (self.moments.sizes(side)[0] for side in (True, False))
            cause = (
                f"with a history of {rule.history} and a horizon of {rule.horizon:g} years, "
                f"the subjects with a moment are too few (cases: {cases}, controls: {controls})"
            )
            remedy = "Two of each are needed: lengthen the horizon, or shorten the history"
            raise InputError(source, cause, remedy)

    def _features(self) -> tuple[Floats, Floats]:
        features = history_features(self.visits.values, self.visits.subject, self.rule.history)
        return features, normal_scores(features)

    @property
    def separation(self) -> dict[str, RankSumTest]:
        """The rank-sum tests of case against control moments, on each of L, M and S."""
        moments = self.moments
        return self.cohort.cached(
            ("separation", self.rule.history, len(moments)),
            lambda: {
                letter: compare(
                    self.features[FEATURES.index(letter), moments.visit], moments.is_case
                )
                for letter in "LMS"
            },
        )

    def strongest(self, among: Ints | None = None) -> int:
        """The marker whose level or change has the AUC furthest from a half, in all the moments or
        in those `among` them."""
        moments, markers = self.moments, competing_markers(self.scores, self.moments)
        if among is None:
            areas = [self.separation[letter].auc[markers] for letter in "LM"]
        else:
            own = (self.features[FEATURES.index(f), moments.visit[among]] for f in "LM")
            areas = [compare(each[:, markers], moments.is_case[among]).auc for each in own]
        return int(markers[np.nan_to_num(np.abs(np.array(areas) - 0.5)).max(axis=0).argmax()])

    @property
    def followed(self) -> list[Candidate]:
        """The marker on its features with history, then the clinical one if it is another."""
        markers = dict.fromkeys(one for one in (self.marker, self.clinical) if one is not None)
        return [((marker, self.focus.features),) for marker in markers]

    def curves(self) -> list[HorizonCurve]:
        """The horizon curves of the marker with and without history, then the clinical one's."""
        return [
            horizon_curve(self.visits, self.scores, ((marker, letters),), self.rule)
            for ((marker, features),) in self.followed
            for letters in (features, "L")
        ]

    def search(self, progress: Progress) -> SerialSearch:
        return search(self.scores, self.moments, self.rule, progress)
