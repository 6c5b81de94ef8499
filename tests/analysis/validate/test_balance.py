"""The caution shown when classes are very unequal in size."""

import numpy as np
import pytest

from msdash.analysis.compare.checks import Sweep
from msdash.analysis.compare.q5 import MEASURES, THRESHOLDS, Q5Trial, Run
from msdash.analysis.validate.balance import unequal_classes
from msdash.data.samples import Samples
from msdash.models.classifiers import METHODS
from msdash.validation.performance import Performance
from msdash.web.pages.validate.measures import measures_shown

CLASSES = ("healthy", "ill")
Y = np.repeat([0, 1], [60, 4])


def test_figures_of_merit_come_with_the_caution():
    always_healthy = Performance(CLASSES, Y, np.arange(64), np.tile([0.9, 0.1], (64, 1)), True)
    shown = repr(measures_shown(always_healthy, None))
    assert "always answering healthy is right for 60 of 64 samples (94%)" in shown
    assert "unless ill is recognised" in shown


@pytest.mark.parametrize("sizes", [(30, 30), (91, 162), (50, 20, 4), (12, 0)])
def test_no_caution_where_no_class_dwarfs_the_rest(sizes):
    assert unequal_classes(np.repeat(np.arange(len(sizes)), sizes), "abc"[: len(sizes)]) == ""


@pytest.mark.parametrize(("error", "guessing"), [(4 / 64, True), (1 / 64, False)])
def test_the_sweep_and_q5_say_when_they_only_match_guessing(error, guessing):
    errors = np.full((2, 1), error)
    sweep = Sweep(METHODS["lda"], np.array([2]), errors, errors, 4 / 64)
    assert ("no better than guessing" in sweep.finding) == guessing

    rows = np.arange(64)
    samples = Samples(tuple(map(str, rows)), CLASSES, Y, rows, rows, rows)
    mean = np.full((len(MEASURES), THRESHOLDS.size), 1 - error)
    trial = Q5Trial(samples, None, {50: Run(mean, 0 * mean, *[None] * 8)}, {})
    assert ("no better than guessing" in trial.finding(50, 0.5)) == guessing


def test_the_predictive_value_of_a_rare_disease_is_not_rounded_away():
    y = np.repeat([0, 1], 10)
    called = np.where(np.arange(20) % 5 == 0, 1 - y, y)
    performance = Performance(CLASSES, y, np.arange(20), np.eye(2)[called], True)
    # Sensitivity and specificity are 80%, so the odds of 1 in 20,000 rise fourfold.
    assert "Strong('0.02%')" in repr(measures_shown(performance, 0.00005))
