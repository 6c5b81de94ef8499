"""The rules other than the chosen vote: its other m and n, and the support vector machines."""

import numpy as np
import pytest
from sklearn.neighbors import NearestNeighbors

from msdash.analysis.serial.machines import held_out_alarms, machines
from msdash.analysis.serial.verdict import error_of_alarms
from msdash.data.progress import silent
from msdash.report.serial import serial_section
from tests.analysis.serial.tables import analyse, screening


def test_the_grid_of_m_and_n_is_scikit_learns_vote_among_other_subjects():
    serial = analyse(screening(subjects=30, rise=1.5))
    moments = serial.moments
    points, votes = serial.scores[:2, moments.visit, 0].T, np.zeros((len(moments), 5))
    for subject in np.unique(moments.subject):
        own = moments.subject == subject
        near = NearestNeighbors().fit(points[~own]).kneighbors(points[own])[1]
        votes[own] = moments.is_case[~own][near].cumsum(axis=1)
    (table,) = (each for each in serial_section(serial, None).tables if each.name == "serial-rules")
    rows = [row for row in table.rows if row[3] == serial.rule.horizon]
    assert len(rows) == 15
    for _, n, m, _, missed, false_alarms in rows:
        alarm = votes[:, n - 1] >= m
        expected = 1 - alarm[moments.is_case].mean(), alarm[~moments.is_case].mean()
        assert (missed, false_alarms) == pytest.approx(expected)
        assert table.shown[1 + m].texts[n - 1] == "{:.0%} / {:.0%}".format(*expected)


def test_the_machines_see_a_planted_rise_that_the_level_hides():
    serial = analyse(screening(subjects=30, rise=4), marker="CA125")
    errors = {(one.letters, one.title): one.nested.error for one in machines(serial, silent).each}
    assert len(errors) == 4
    for title in ("Linear SVM", "Radial SVM"):
        assert errors["LM", title].value < 0.12 < 0.25 < errors["L", title].value


def test_the_strongest_of_many_markers_is_at_chance_on_noise():
    """Picked on all the moments it would look good, and so would one whose subject it had seen."""
    errors = np.empty((2, 4))
    for seed in range(4):
        serial = analyse(screening(subjects=20, markers=150, seed=seed))
        for way, marker in enumerate((None, serial.marker)):
            alarm = held_out_alarms(serial, marker, "LM", "linear-svm", lambda: None)
            errors[way, seed] = error_of_alarms(alarm, serial.moments).error.value
    nested, picked = errors.mean(axis=1)
    assert picked < 0.35 < 0.42 < nested < 0.62


def test_a_moment_without_the_marker_gets_no_call():
    columns = screening(subjects=20, markers=2, rise=4)
    columns["CA125"][:8] = [""] * 8
    serial = analyse(columns)
    alarm = held_out_alarms(serial, 0, "LM", "linear-svm", lambda: None)
    assert np.isnan(alarm).sum() == 4
