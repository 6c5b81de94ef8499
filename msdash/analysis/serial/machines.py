"""Support vector machines on the moments (Gammerman 2006, section 6), in place of the vote."""

from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from msdash.analysis.learners.learner import MethodLearner
from msdash.analysis.serial.pipeline import Serial
from msdash.analysis.serial.verdict import NestedError, error_of_alarms
from msdash.data.arrays import Bools, Floats, Ints
from msdash.data.peaks import Sites
from msdash.data.progress import Pause, Progress
from msdash.data.settings import Settings
from msdash.models.classifiers import METHODS
from msdash.models.learner import FeatureMap, predicted_class
from msdash.peaks.features import SiteFeatures
from msdash.preprocess.reference import Reference
from msdash.serial.features import FEATURES
from msdash.threads import one_blas_thread
from msdash.validation.nested import run_trial
from msdash.validation.resampling import assign_folds, fold_tests

FOLDS = 5
_KERNELS = ("linear-svm", "rbf-svm")


@dataclass(frozen=True)
class Machine:
    """One SVM's nested error on the features `letters` of a marker, which is named in words."""

    marker: str
    letters: str
    title: str
    nested: NestedError


@dataclass(frozen=True)
class Machines:
    each: tuple[Machine, ...]


def machines(serial: Serial, progress: Progress) -> Machines:
    """Both kernels, with history and without, on the drawn marker and on the clinical one.

    A marker that is drawn for being the strongest is picked anew in each fold.
    """
    markers = [serial.marker if serial.focus.marker else None]
    if serial.clinical not in (None, serial.marker):
        markers.append(serial.clinical)
    runs, found = list(product(markers, (serial.focus.features, "L"), _KERNELS)), []
    for number, (marker, letters, kernel) in enumerate(runs):
        pause = partial(progress, number / len(runs), f"Machine {number + 1} of {len(runs)}")
        with one_blas_thread():
            alarm = held_out_alarms(serial, marker, letters, kernel, pause)
        name = "Each fold's strongest" if marker is None else serial.visits.markers[marker]
        nested = error_of_alarms(alarm, serial.moments)
        found.append(Machine(name, letters, METHODS[kernel].title, nested))
    return Machines(tuple(found))


def held_out_alarms(
    serial: Serial, marker: int | None, letters: str, kernel: str, pause: Pause
) -> Floats:
    """For each moment: 1 for an alarm, 0 for none, and NaN where the marker is not measured."""
    moments, settings = serial.moments, Settings(seed=serial.cohort.settings.seed)
    scores = serial.scores[[FEATURES.index(letter) for letter in letters]][:, moments.visit]
    offered = scores if marker is None else scores[..., [marker]]
    used = np.flatnonzero(np.isfinite(offered).any(axis=(0, 2)))
    y, subject = moments.is_case[used].astype(np.int64), moments.subject[used]
    alarm = np.full(len(moments), np.nan)
    if min(np.unique(subject[y == side]).size for side in (0, 1)) < 2:
        return alarm
    # The features are columns without masses.
    columns = SiteFeatures(Sites(*np.zeros((3, len(letters)))), Reference.of_lists(), settings)

    def tables(y: Ints, train: Bools) -> tuple[FeatureMap, Floats]:
        own = serial.strongest(used[train]) if marker is None else marker
        # Where a fold's own marker was not measured, it stands at the median.
        return columns, np.nan_to_num(scores[:, used, own].T)

    learner = MethodLearner(METHODS[kernel], tables, y, subject, settings, pause)
    tests = fold_tests(assign_folds(y, subject, FOLDS, settings.seed))
    trial = run_trial(learner, subject, tests, settings.seed)
    alarm[used[np.nonzero(tests)[1]]] = predicted_class(trial.probabilities)
    return alarm
