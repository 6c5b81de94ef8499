"""`msdash predict`."""

import json

import pytest

from msdash.cli import main
from tests.analysis.predict.planted import acquire, cohort, write_sheet, write_spectra
from tests.analysis.predict.test_model_file import STORED


@pytest.fixture
def predicted(capsys):
    def run(*words):
        assert main(["predict", str(STORED), *map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_spectra_alone_get_a_class_a_flag_or_a_reason_for_being_skipped(
    tmp_path, predicted, capsys
):
    write_spectra(tmp_path, [*cohort(2, "new", 1).spectra, acquire("void", 0, 1, strength=0)])
    (tmp_path / "torn.mzML").write_text("<mzML>")
    result = predicted(tmp_path)
    control, case, void = result["predictions"]
    assert (control["class"], case["class"], void["class"]) == ("control", "case", None)
    assert case["probability"] == case["probabilities"]["case"] > 0.5
    assert (void["status"], void["flags"][0]["code"]) == ("flagged", "few-peaks")
    assert [each["source"] for each in result["skipped"]] == ["torn.mzML"]
    assert result["validation"] is None

    assert main(["predict", str(STORED), str(tmp_path), "--threshold", "0.99"]) == 0
    printed = capsys.readouterr().out
    assert printed.startswith("3 samples: 2 undecided, 1 flagged.")
    assert printed.count("For research, not diagnosis.") == 1


def test_a_sheet_joins_replicates_and_gives_the_validation(tmp_path, predicted):
    new, trained = cohort(4, "new", 1).spectra, cohort(1).spectra
    files = write_spectra(tmp_path / "spectra", [*new, *trained])
    cells = zip(files, "abacd", ["control", "case", "control", "control", "control"], strict=True)
    rows = [(file.name, sample, label) for file, sample, label in cells]
    sheet = write_sheet(tmp_path / "sheet.csv", ("file", "sample", "truth"), rows)
    result = predicted(tmp_path / "spectra", "--samples", sheet)
    assert [len(each["spectra"]) for each in result["predictions"]] == [2, 1, 1, 1]
    assert [each["overlap"] for each in result["predictions"]] == [None, None, None, "spectrum"]
    assert result["validation"]["confusion"] == [[1, 1], [0, 1]]
    assert result["validation"]["error"] == result["validation"]["decided"]["error"] == 1 / 3


@pytest.mark.parametrize(("folders", "checked"), [("control case", 2), ("monday tuesday", None)])
def test_folders_are_classes_only_if_the_model_has_them(tmp_path, predicted, folders, checked):
    for folder, spectrum in zip(folders.split(), cohort(2, "new", 1).spectra, strict=True):
        write_spectra(tmp_path / folder, [spectrum])
    result = predicted(tmp_path)
    assert (result["validation"] or {}).get("samples") == checked
    assert all(bool(each["label"]) == bool(checked) for each in result["predictions"])


def test_bad_input_is_refused_in_one_line(tmp_path, capsys):
    (spectrum,) = write_spectra(tmp_path, cohort(1, seed=1).spectra)
    cut = tmp_path / "cut.json"
    cut.write_bytes(STORED.read_bytes()[:5000])
    for words, told in (
        ([cut, spectrum], "cut.json: the model file is damaged"),
        ([tmp_path / "none.json", spectrum], "none.json: there is no such file"),
        ([STORED, tmp_path / "none"], "none: No such file"),
        ([STORED, spectrum, "--threshold", 70], "from 0 to 1"),
    ):
        assert main(["predict", *map(str, words)]) == 2
        printed = capsys.readouterr()
        assert (printed.out, printed.err.count("\n")) == ("", 1)
        assert told in printed.err
