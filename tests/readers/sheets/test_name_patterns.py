"""Name patterns, and paths cut into pieces."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from msdash.data.errors import InputError
from msdash.data.spectra import Spectrum
from msdash.readers.assemble import extend_study
from msdash.readers.naming import with_name_pattern
from msdash.readers.reading import read_paths
from msdash.readers.sheets.patterns import parse_pattern, pattern_columns
from msdash.readers.sheets.pieces import cut_paths
from tests.readers.writers import put, spectra, study_of

ISOLATES = "{run}/{class}.{isolate}.{replicate}"


def at(*sources, name=None):
    one = np.ones(1)
    names = [name or each.rpartition("/")[2].removesuffix(".csv") for each in sources]
    return [Spectrum(n, each, "peaks", one, one) for n, each in zip(names, sources, strict=True)]


@pytest.mark.parametrize(
    ("source", "pattern", "cells"),
    [
        ("a/b.zip/run2/R.16.3.csv.gz", ISOLATES, "run2|R|16|3"),
        ("run2.zip/R.16.3/0_D7/1/1SLin/fid", ISOLATES, "run2|R|16|3"),
        ("run2/R.16.3.csv", ISOLATES.replace("/", "\\") + ".csv", "run2|R|16|3"),
        ("CLP/D2 (3x3)/CLP4.1.2/1SLin/fid", "{class}/{day}(*)/{}{mouse}.*", "CLP|D2|4"),
        ("CLP/D7/CLP 14.1.2.csv", "{class}/d{day}(*)/{Class}{mouse}.{spot}.{}", "CLP|7|14|1"),
        ("CLP/D2 (3x3)/CLP4.1.2.csv", "{class}/{day} (3x3)/{mouse}.{a}.{b}", "CLP|D2|CLP4|1|2"),
        ("non-smoker_7_7.csv", "{class}_{id}_{id}", "non-smoker|7_7"),
        ("7/x_7.csv", "{id}/*_{id}", "7 7"),
        ("run2/blank.csv", ISOLATES, "|||"),
        ("R.16.3.csv", ISOLATES, "|||"),
    ],
)
def test_a_pattern_reads_the_end_of_a_path(source, pattern, cells):
    columns = pattern_columns(at(source), pattern)
    assert "|".join(cell for (cell,) in columns.values()) == cells


def test_the_rows_of_a_table_are_named_like_files_in_a_folder():
    rows = at("x/run1.csv", name="R.1.2") + at("x/run1.csv", name="S.3.4")
    assert pattern_columns(rows, ISOLATES)["isolate"] == ["1", "3"]
    assert pattern_columns(rows[:1], ISOLATES)["run"] == ["run1"]


@pytest.mark.parametrize(
    ("pattern", "cause"), [("{class", "brace"), ("*_{}", "no column"), ("{a}_{b}", "fits no path")]
)
def test_a_bad_pattern_is_refused(tmp_path, pattern, cause):
    with pytest.raises(InputError, match=cause):
        with_name_pattern(study_of(tmp_path, spectra("R.1.csv")), pattern)


def test_many_fields_on_a_long_name_do_not_backtrack():
    assert parse_pattern("{a}_" * 40 + "!").cells(("x_" * 120,)) is None


WORD = st.text("abcÄ患", min_size=1, max_size=3)
NUMBER = st.integers(0, 999).map(str)


@given(
    st.lists(st.tuples(WORD, WORD, NUMBER, NUMBER), min_size=2, max_size=8),
    st.sampled_from(["", "_", "-", " ", "."]),
    st.sampled_from("_-. /"),
)
def test_the_pieces_are_what_the_paths_were_made_of_and_their_pattern_reads_them(rows, a, b):
    made = at(*(f"top/{w}/{x}{a}{y}{b}{z}.csv" for w, x, y, z in rows))
    varying = [own for own in zip(*rows, strict=True) if len(set(own)) > 1]
    cut = cut_paths(made)
    assert len(cut.pieces) == len(varying)
    for piece, cells in zip(cut.pieces, varying, strict=True):
        assert all(cell in found for cell, found in zip(cells, piece.cells, strict=True))
    names = [f"c{number}" for number in range(len(cut.pieces))]
    if pattern := cut.pattern(names):
        read = pattern_columns(made, pattern)
        assert [tuple(read[name]) for name in names] == [piece.cells for piece in cut.pieces]
        assert cut.names_in(pattern) == names


@given(st.lists(st.text("ab1_ .-()/{}*", min_size=1, max_size=9), min_size=1, max_size=6))
def test_any_names_can_be_cut(names):
    made = at(*(f"{name}.csv" for name in names))
    cut = cut_paths(made)
    if pattern := cut.pattern(["x"] * len(cut.pieces)):
        assert any(pattern_columns(made, pattern)["x"])


def test_a_pattern_serves_later_spectra_joins_a_table_of_subjects_and_can_be_replaced(tmp_path):
    first = study_of(tmp_path / "1", spectra("ill_p1.csv", "ill_p2.csv", "well_p3.csv"))
    study = with_name_pattern(first, "{class}_{subject}")
    more = spectra("well_p4.csv", "blank.csv", start=5) | {"t.csv": "subject,age\np1,61\np4,70\n"}
    study = extend_study(study, read_paths([put(tmp_path / "2", more)]))

    assert study.sheet.labels() == ("ill", "ill", "well", "", "well")
    assert study.sheet.columns["age"] == ("61", "", "", "", "70")
    assert "blank.csv: The name pattern does not fit" in str(study.report.notes)
    other = with_name_pattern(with_name_pattern(first, "{class}_{subject}"), "{group}_*")
    assert (list(other.sheet.columns), other.sheet.roles.given()) == (
        ["group"],
        [("label", "group")],
    )
    assert with_name_pattern(other, None).sheet == first.sheet
