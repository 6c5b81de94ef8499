"""Small simulated tables of visits."""

from datetime import date, timedelta

import numpy as np

from msdash.analysis.serial.pipeline import Serial, SerialCohort
from msdash.data.sheet import Sheet, Table
from msdash.data.study import Study
from msdash.serial.options import Columns, Focus, Rule


def screening(subjects=16, visits=4, markers=1, rise=0.0, seed=0):
    """Columns of text. Every second subject is a case, diagnosed 30 days after the last visit;
    the first marker rises by `rise` at a case's last two visits."""
    rng, rows = np.random.default_rng(seed), []
    for subject in range(subjects):
        is_case, own = subject % 2, rng.normal(50, 8, markers)
        start = date(2011, 3, 1) + timedelta(int(rng.integers(365)))
        days = [start + timedelta(360 * visit) for visit in range(visits)]
        diagnosis = (days[-1] + timedelta(30)).isoformat() * is_case
        for visit, day in enumerate(days):
            values = own + rng.normal(0, 1, markers)
            values[0] += rise * is_case * max(visit - visits + 3, 0)
            about = f"P{subject}", ("healthy", "cancer")[is_case], day.isoformat(), diagnosis
            rows.append((*about, *(f"{value:.2f}" for value in values)))
    names = ["CA125", *(f"protein {chr(65 + k % 26)}{k}" for k in range(1, markers))]
    header = ["patient", "group", "visit date", "diagnosis date", *names]
    return dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))


def table(columns, source="visits.csv"):
    rows = [tuple(map(str, row)) for row in zip(*columns.values(), strict=True)]
    return Table(source=source, header=tuple(columns), rows=rows)


def study_of(*tables):
    return Study(name="Visits", spectra=(), sheet=Sheet(size=0), tables=[*map(table, tables)])


def analyse(source, settings=None, **options):
    study = source if isinstance(source, Study) else study_of(source)
    cohort = SerialCohort(study, settings or study.settings, Columns.among(options))
    return Serial(cohort, Rule.among(options), Focus.among(options))


def write(path, columns, separator=","):
    lines = [columns, *zip(*columns.values(), strict=True)]
    path.write_text("".join(separator.join(map(str, line)) + "\n" for line in lines), "utf-8")
    return path
