"""`msdash demo` and `msdash analyze`."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from msdash.cli import main
from msdash.data.presets import FORMAT_1_DEFAULTS
from msdash.data.settings import Settings
from msdash.data.settings_file import SettingsFile

STORED = Path(__file__).parents[1] / "data" / "stored" / "settings-v1.json"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    assert main(["demo", str(folder), "--spectra", "24", "--points", "12000", "--seed", "3"]) == 0
    return folder


@pytest.fixture
def analyze(capsys):
    def run(*words):
        capsys.readouterr()
        assert main(["analyze", *map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.fixture
def refusal(capsys):
    def run(*words):
        capsys.readouterr()
        assert main([str(word) for word in words]) == 2
        printed = capsys.readouterr()
        assert printed.out == ""
        return printed.err.splitlines()[-1]

    return run


def test_json_has_the_promised_keys(folder, analyze):
    result = analyze(folder / "spectra", "--samples", folder / "samples.csv", "--delta", 0.2)
    assert result["classes"] == {"control": 11, "cancer": 13}
    assert result["peaks"][0].keys() >= {"mz", "score", "split", "found_in", "q_value"}
    scores = [round(peak["score"], 6) for peak in result["peaks"]]
    assert scores == pytest.approx(sorted(scores, reverse=True), abs=1e-9)
    assert result["cv"]["delta"] == 0.2
    assert result["cv"]["n_peaks"] == sum(score > 0.4 + 1e-9 for score in scores)
    assert result["nested"]["low"] <= result["nested"]["error"] <= result["nested"]["high"]
    assert all(warning.keys() >= {"code", "message"} for warning in result["warnings"])


def test_flags_reach_the_settings(folder, analyze):
    flags = "--preset ppc --peak-width 0.003 --span 0 --mz-range 1000 2000 --seed 4"
    result = analyze(folder, *flags.split(), "--classes", "cancer,control", "--shuffle-labels")
    assert Settings(**result["settings"]) == Settings(
        preset="ppc",
        peak_width=0.003,
        span=0,
        mz_min=1000,
        mz_max=2000,
        seed=4,
        classes=("cancer", "control"),
        shuffle_labels=True,
    )
    assert all(1000 <= peak["mz"] <= 2000 for peak in result["peaks"])


def test_the_summary_for_people(folder, capsys):
    assert main(["analyze", str(folder)]) == 0
    summary = capsys.readouterr().out
    assert summary.startswith("No evidence. No single peak differs clearly between cancer and")
    assert "11 control, 13 cancer" in summary


def test_a_corrupt_file_is_named_and_the_rest_are_used(folder, tmp_path, capsys):
    copy = shutil.copytree(folder, tmp_path / "study")
    (copy / "spectra" / "sim001.csv").write_bytes(bytes(range(256)) * 4)
    assert main(["analyze", str(copy), "--json"]) == 0
    printed = capsys.readouterr()
    assert "Skipped spectra/sim001.csv" in printed.err
    assert json.loads(printed.out)["classes"] == {"control": 10, "cancer": 13}


def test_bad_input_gets_one_line_and_exit_code_2(folder, tmp_path, refusal):
    spectra, sheet = folder / "spectra", tmp_path / "sheet.csv"
    sheet.write_text("file,class\nx.csv,a\ny.csv,b\n")
    assert "sheet.csv" in refusal("analyze", spectra, "--samples", sheet)
    sheet.write_text("file,class\nsim001.csv,a\nsim002.csv,a\n")
    assert "only one class" in refusal("analyze", spectra, "--samples", sheet)
    assert "no column 'group'" in refusal("analyze", folder, "--label", "group")
    assert "No such file" in refusal("analyze", tmp_path / "missing")
    assert "none.json" in refusal("analyze", folder, "--settings", tmp_path / "none.json")


def test_mistaken_arguments_are_refused_in_the_commands_terms(folder, refusal):
    assert "Try `msdash analyze`" in refusal("analyse", folder, "--json")
    assert "model.json first" in refusal("predict", folder, folder / "samples.csv")
    assert "not a folder" in refusal("analyze", folder, "--out", folder / "samples.csv" / "out")


def test_results_in_the_study_s_folder_harm_neither_it_nor_the_next_run(
    folder, tmp_path, analyze, refusal
):
    copy = shutil.copytree(folder, tmp_path / "study")
    sheet = (copy / "samples.csv").rename(copy / "classes.csv")
    assert "classes.csv" in refusal("analyze", copy, "--out", copy)
    assert sheet.read_bytes() == (folder / "samples.csv").read_bytes()
    first = analyze(copy, "--out", copy / "results")
    again = analyze(copy, "--out", copy / "results")
    assert [each["source"] for each in again.pop("skipped")] == ["results/report.html"]
    assert {**again, "skipped": []} == first


def test_the_demo_does_not_replace_a_sheet_of_the_user(tmp_path, refusal):
    (tmp_path / "samples.csv").write_text("file,class\nmine.csv,ill\n")
    assert "samples.csv" in refusal("demo", tmp_path, "--spectra", 4, "--points", 500)
    assert "mine.csv" in (tmp_path / "samples.csv").read_text()


def test_a_settings_file_of_format_version_1_opens(folder, analyze):
    saved = SettingsFile.parse(STORED.read_bytes(), STORED.name)
    assert (saved.roles.label, [each.peak_width for each in saved.tried]) == ("class", [0.005])
    result = analyze(folder, "--settings", STORED, "--delta", 0.1)
    stored = FORMAT_1_DEFAULTS | {"peak_width": 0.004, "span": 0.001}
    assert Settings(**result["settings"]) == Settings(**stored, delta=0.1)


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (lambda text: text[:200], "damaged"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 9'), "Upgrade msdash"),
        (lambda text: text.replace("0.004", "4"), "peak_width cannot be 4"),
        (lambda text: "[]", "not an msdash settings file"),
    ],
)
def test_a_bad_settings_file_is_named(folder, tmp_path, refusal, change, told):
    path = tmp_path / "mine.json"
    path.write_text(change(STORED.read_text()))
    line = refusal("analyze", folder, "--settings", path)
    assert "mine.json" in line
    assert told in line


@pytest.mark.realdata
def test_sepsis(real_data, analyze):
    study = real_data / "studies" / "sepsis-bruker"
    flags = "--samples", study / "samples.csv", "--subject", "subject", "--classes", "control,LPS"
    result = analyze(study / "spectra.zip", *flags)
    assert result["cv"]["error"] <= 0.08
    assert result["peaks"][0]["mz"] == pytest.approx(7809, rel=0.003)


@pytest.mark.realdata
def test_breast(real_data, analyze):
    study = real_data / "studies" / "breast-seldi"
    flags = "--samples", study / "samples.csv", "--classes", "healthy,HER2"
    sites = np.array([peak["mz"] for peak in analyze(study / "spectra", *flags)["peaks"]])
    vendor = np.loadtxt(study / "vendor_peaks.txt")
    assert (abs(sites / vendor[:, None] - 1).min(axis=1) < 0.003).sum() >= 19
    assert np.diff(np.log(np.sort(sites[:30]))).min() > 0.003


@pytest.mark.realdata
def test_bacteria(real_data, analyze):
    result = analyze(real_data / "studies" / "bacteria-bruker" / "spectra.tar.gz")
    assert list(result["classes"].values()) == [24] * 4
    assert result["cv"]["error"] <= 0.03
