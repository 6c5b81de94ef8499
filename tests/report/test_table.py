"""One description of a table gives the files, the report's text and the grid."""

import math

import numpy as np
import pytest

from msdash.report.formats import formatted, with_interval
from msdash.report.table import ResultTable, TableColumn, text_rows
from msdash.validation.metrics import Estimate
from msdash.web.tables import grid_contents

COLUMNS = [
    TableColumn("Sample", ["007", "=1+1"], key="name"),
    TableColumn("Found in", np.array([1 / 3, np.nan]), "share", "Of all.", heading="found"),
    TableColumn("Peaks", [np.int64(1200), None], "count"),
]


@pytest.mark.parametrize(
    ("cell", "format", "text"),
    [
        (0.004, "share", "0.4%"),
        (0.99, "share", "99%"),
        (0.9998, "share", "99.98%"),
        (1.0, "share", "100%"),
        (2.07e-8, "p", "2.1e-8"),
        (0.0123, "p", "0.012"),
        (-0.001, "fixed", "0.00"),
        (-1.5, "number", "−1.50"),
        (99.97, "number", "100"),
        (0.0, "number", "0"),
        (math.inf, "number", "∞"),
        (None, "fixed", "–"),
    ],
)
def test_number_formats(cell, format, text):
    assert formatted(cell, format) == text


def test_an_interval_has_the_digits_of_its_value():
    assert with_interval(Estimate(0.27, 0.004, 0.36)) == "27% (0–36%)"
    assert with_interval(Estimate(0.004, 0.001, 0.02)) == "0.4% (0.1–2.0%)"
    assert with_interval(Estimate(54.3, 18.7, 158), "number") == "54.3 (18.7–158)"


def test_files_keep_every_digit_and_readers_get_the_format():
    lines = ResultTable("t", "T", COLUMNS).csv().decode("utf-8-sig").splitlines()
    assert lines == ["Sample,found,Peaks", f"007,{1 / 3},1200", "'=1+1,,"]
    assert text_rows(COLUMNS) == [("007", "33%", "1,200"), ("=1+1", "–", "–")]


def test_a_grid_has_the_titles_the_help_and_numbers_to_sort_by():
    definitions, rows, _ = grid_contents(COLUMNS, wrong=[False, True])
    assert (definitions[1]["headerName"], definitions[1]["headerTooltip"]) == (
        "Found in",
        "Of all.",
    )
    assert rows[0]["Found in"] == pytest.approx(1 / 3, rel=1e-5)
    assert rows[1] == {"id": "1", "name": "=1+1", "Found in": None, "Peaks": None, "wrong": True}
