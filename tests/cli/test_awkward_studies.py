"""Studies at the edge of what can be analysed give valid JSON, or one line of refusal."""

import json

import numpy as np
import pytest

import msdash
from msdash.cli import main
from tests.analysis.validate.peak_lists import peak_study, with_column
from tests.preprocess.planted import MZ, as_spectrum, spectrum, study_of
from tests.workspace.studies import write_bundle

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture
def run(tmp_path, capsys):
    def command(name, study, *flags):
        write_bundle(study, tmp_path / "study.msdash")
        code = main([name, str(tmp_path / "study.msdash"), "--json", *flags])
        printed = capsys.readouterr()
        return code, json.loads(printed.out) if code == 0 else printed.err

    return command


@pytest.mark.parametrize(
    "spectra",
    [[spectrum()] * 4, [as_spectrum(np.ones(MZ.size))] * 4],
    ids=["identical", "flat"],
)
def test_spectra_that_cannot_differ_come_out_at_chance(run, spectra):
    code, result = run("analyze", study_of(spectra))
    assert (code, result["nested"]["error"], result["cv"]["n_peaks"]) == (0, 0.5, 0)


def test_huge_intensities_give_the_same_peaks(run):
    def found(factor):
        spectra = [as_spectrum(spectrum(k).intensity * factor) for k in range(4)]
        _, result = run("analyze", study_of(spectra), "--preset", "wagner")
        return sorted(peak["mz"] for peak in result["peaks"])

    assert found(2.0**64) == pytest.approx(found(1))


def test_a_replicate_with_a_blank_subject_is_no_second_subject(run):
    study = study_of(
        [spectrum(k) for k in range(4)],
        [*"aabb"],
        {"sample": "sample", "subject": "subject"},
        sample="xxyz",
        subject=["p", "", "q", "r"],
    )
    code, refusal = run("analyze", study, "--classes", "a,b")
    assert code == 2
    assert "'a' has one subject" in refusal


def test_serial_reads_a_study_file(run):
    study = with_column(peak_study(subjects=8, repeats=3), "visit", "123" * 8)
    code, result = run("serial", study, "--time", "visit")
    assert (code, result["subjects"]) == (0, {"case": 4, "control": 4})


@pytest.mark.parametrize(
    ("page", "classes"),
    [
        ("gbk", "对照 癌症"),
        ("cp932", "対照 がん"),
        ("cp1253", "υγιής όγκος"),
        ("cp1251", "норма рак"),
    ],
)
def test_the_guessed_code_page_of_a_given_sheet_is_told(tmp_path, page, classes):
    rows = [f"s{k}.txt,{name}" for k, name in enumerate(classes.split())]
    (tmp_path / "spectra").mkdir()
    for k in range(2):
        (tmp_path / "spectra" / f"s{k}.txt").write_text("2000 5\n3100 7\n5500 2\n")

    def notes(encoding):
        (tmp_path / "sheet.csv").write_text("\n".join(["file,class", *rows]), encoding)
        study = msdash.load(tmp_path / "spectra", tmp_path / "sheet.csv")
        return [note for note in study.report.notes if "not UTF-8" in note]

    assert (len(notes(page)), notes("utf-8")) == (1, [])
