"""The Data page's logic and routes, without a browser."""

import csv
import io
import re
import zipfile
from urllib.parse import unquote

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from msdash.data.errors import InputError
from msdash.data.progress import silent
from msdash.data.settings import Settings
from msdash.data.study import Holdout, ImportReport, Skipped
from msdash.figures.preview import preview_figure
from msdash.readers.formats.bruker import EXPORT
from msdash.report.cohort import ClassCount, class_counts, cohort_section
from msdash.report.spreadsheets import csv_bytes, download_name, excel_bytes
from msdash.web.app import create_server
from msdash.web.pages.data import edits, summary
from msdash.web.pages.data.checks import check_list
from msdash.web.pages.data.importing import import_files
from msdash.web.view import View
from msdash.workspace.bundle import bundle_chunks, read_bundle
from msdash.workspace.store import Workspace
from tests.encoded import unpacked
from tests.workspace.studies import AWKWARD, essence, ramp, tiny_study

SPECTRUM = "".join(f"{1000 + step},{{0}}{abs(step % 14 - 7)}\n" for step in range(60))


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    return Workspace(tmp_path_factory.mktemp("changes"))


@pytest.fixture(scope="module")
def client(studies):
    return create_server(studies).test_client()


def bring(studies, files, into=None):
    folder = studies.scratch_folder()
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return import_files(studies, folder, [], into, silent)


def spectra(*names):
    return {f"{name}.csv": SPECTRUM.format(number + 1) for number, name in enumerate(names)}


def edit(client, study_id, *cells):
    body = [dict(zip(("row", "column", "old", "new"), cell, strict=True)) for cell in cells]
    return client.post(f"/studies/{study_id}/cells", json=body)


def test_two_people_keep_each_others_edits_and_hear_of_a_conflict(client, studies):
    study_id = studies.create(tiny_study())
    first = edit(client, study_id, (0, "class", "control", "HER2"), (1, None, True, False))
    second = edit(client, study_id, (0, "class", "control", "ERPR"), (0, "arm", "a", "c"))
    agreeing = edit(client, study_id, (1, None, True, False), (2, None, True, False))

    assert first.json == agreeing.json == {"conflicts": []}
    assert [(each["new"], each["now"]) for each in second.json["conflicts"]] == [("ERPR", "HER2")]
    sheet = studies.open(study_id).sheet
    assert (sheet.columns["class"][0], sheet.columns["arm"][0]) == ("HER2", "c")
    assert sheet.excluded == {1, 2}
    for cell in [(6, "class", "", "x"), (0, "gone", "", "x"), (-1, "class", "ERPR", "x")]:
        assert "Reload" in edit(client, study_id, cell).json["error"]


def test_a_name_or_a_role_changed_by_someone_else_is_not_overwritten():
    with pytest.raises(InputError, match=r"someone else .* to 'Tiny'"):
        edits.rename(tiny_study(), "Mine", seen="Older")
    with pytest.raises(InputError, match=r"someone else .* class column to 'class'"):
        edits.set_role(tiny_study(), "label", "arm", seen=None)


def test_the_chosen_classes_follow_merges_and_never_outlive_their_column():
    study = tiny_study().replace(settings=Settings(classes=("HER2", "control"), peak_width=0.003))
    merged = edits.merge_classes(study, ["HER2", "ERPR"], " cancer ")
    renamed = edits.merge_classes(merged, ["cancer"], "case")
    other = edits.set_role(renamed, "label", "arm", seen="class")

    assert merged.settings.classes == ("cancer", "control")
    assert renamed.settings.classes == ("case", "control")
    assert renamed.sheet.labels() == ("control",) * 2 + ("case",) * 4
    assert edits.unmerge_classes(renamed).sheet == study.sheet
    assert (other.settings.classes, other.settings.peak_width) == (None, 0.003)
    assert edits.usable_classes(merged, ("ERPR", "gone", "Control")) == ("cancer", "control")
    assert edits.usable_classes(merged, ("HER2", "ERPR")) is None
    assert edits.usable_classes(merged, ("control", "HER2")) is None


def test_counts_tell_spectra_samples_and_subjects_apart():
    study = tiny_study(("case",) * 5 + ("Control", "control ", ""))
    columns = {"sample": tuple("aabcdefg"), "subject": (*"pppqqrs", "")}
    sheet = study.sheet.replace(columns=study.sheet.columns | columns, excluded={6})
    study = study.replace(
        sheet=sheet.with_roles(sample="sample", subject="subject"),
        holdout=Holdout(rows={4}, description=""),
    )
    assert class_counts(study) == [
        ClassCount("Control", spectra=1, samples=1, subjects=1, excluded=1, locked=0),
        ClassCount("case", spectra=4, samples=3, subjects=2, excluded=0, locked=1),
        ClassCount("", spectra=1, samples=1, subjects=1, excluded=0, locked=0),
    ]
    assert cohort_section(study).paragraphs == ["The study holds 8 spectra, m/z 1000 to 1049."]
    assert "outside the locked test set (q)" in repr(
        summary.headline(View("", study, Settings(), {}))
    )


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_template_comes_back_and_corrects_the_studys_own_column(client, studies, kind):
    files = {
        **spectra("007", "Müller 患者", "c"),
        "s.csv": "file,diagnosis\n007.csv,ill\nc.csv,well",
    }
    study_id = bring(studies, files).study_id
    data = client.get(f"/studies/{study_id}/template.{kind}").data
    if kind == "csv":
        header, *rows = csv.reader(io.StringIO(data.decode("utf-8-sig")))
    else:
        header, *rows = (
            CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python()
        )
    filled = excel_bytes({"Samples": (header, [[row[0], "well", *row[2:]] for row in rows])})

    bring(studies, {"filled.xlsx": filled}, study_id)
    assert studies.open(study_id).sheet.labels() == ("well",) * 3


def test_a_corrected_sheet_replaces_the_wrong_one_but_not_the_users_edits(client, studies):
    study_id = bring(studies, {**spectra("a", "b"), "s.csv": "file,class\nx,1\ny,2"}).study_id
    assert studies.open(study_id).report.unmatched_rows == ("x", "y")
    bring(studies, {"s.csv": "file,class\na.csv,Ill\nb.csv,ill"}, study_id)
    assert "one class" in str(studies.open(study_id).report.notes)
    edit(client, study_id, (1, "class", "ill", "well"))
    report = studies.open(study_id).report
    assert (report.unmatched_rows, report.notes) == ((), ())

    again = bring(studies, {"s.csv": "file,class\na.csv,sick\nb.csv,sick"}, study_id)
    assert studies.open(study_id).sheet.labels() == ("sick", "well")
    assert "edited 'class' here, your edits were kept" in again.message


def test_measured_spectra_and_whole_studies_never_join_what_they_do_not_belong_to(studies):
    simulated = studies.create(tiny_study().replace(simulated=True))
    packed = b"".join(bundle_chunks(tiny_study(name="Packed")))
    mixed = studies.open(bring(studies, {**spectra("a"), "x.msdash": packed}, simulated).study_id)

    assert (len(mixed.spectra), mixed.simulated) == (1, False)
    assert "on its own" in mixed.report.skipped[0].reason
    assert studies.open(bring(studies, {"x.msdash": packed}, simulated).study_id).name == "Packed"
    assert len(studies.open(simulated).spectra) == 6
    with pytest.raises(InputError, match=r"junk\.bin: No spectrum could be read"):
        bring(studies, {"junk.bin": bytes(range(256))})


@pytest.mark.parametrize(
    ("name", "saved"),
    list(zip(AWKWARD, ["a-href-x-y-a", "SUM-A1", "x", "Müller-患者"], strict=True)),
)
def test_a_study_downloads_whole_under_a_harmless_name(client, studies, tmp_path, name, saved):
    answer = client.get(f"/studies/{studies.create(tiny_study(AWKWARD, name))}/study.msdash")
    (tmp_path / "x").write_bytes(answer.data)
    assert unquote(answer.headers["Content-Disposition"]).endswith(f"''{saved}.msdash")
    assert essence(read_bundle(tmp_path / "x")) == essence(tiny_study(AWKWARD, name))


def test_brukers_side_files_are_not_told_as_a_loss():
    beside = [Skipped(source=f"s{n}/1SLin/peaklist.xml", reason=EXPORT) for n in range(40)]
    report = ImportReport(skipped=(*beside, Skipped(source="a.mzML", reason="It is damaged.")))
    study = tiny_study().replace(report=report)
    shown = str(check_list("id", study))
    assert "a.mzML: It is damaged." in shown and "40 exports and side files" in shown
    assert "peaklist" not in shown
    assert "skipped 1 file or scan." in cohort_section(study).paragraphs[0]


def test_text_stays_text_in_spreadsheets():
    row = [*AWKWARD, "007", " @x", "-1.5", "-1+A1", -2.5, np.int64(3), np.nan, None]
    header = ["=A1", *"abcdefghijk"]
    written = list(csv.reader(io.StringIO(csv_bytes(header, [row]).decode("utf-8-sig"))))
    assert written[0][0] == "'=A1"
    assert written[1][:4] == [AWKWARD[0], "'=SUM(A1)", *AWKWARD[2:]]
    assert written[1][4:] == ["007", "' @x", "-1.5", "'-1+A1", "-2.5", "3", "", ""]

    data = excel_bytes({"a/b": (header, [row]), "A?B": (header, [])})
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    assert book.sheet_names == ["a b", "A B 2"]
    assert book.get_sheet_by_index(0).to_python() == [header, [*row[:10], "", ""]]
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")
    with pytest.raises(InputError, match="CSV"):
        excel_bytes({"Wide": (["m"] * 16_385, [])})
    assert [download_name(name, ".csv") for name in ("CON", "//")] == ["_CON.csv", "msdash.csv"]


def test_the_preview_has_every_point_in_a_narrow_window():
    (line,) = preview_figure(ramp(0, points=100_000), "#000000", (5000, 5500))["data"]
    mz = unpacked(line["x"])
    assert set(range(5000, 5501)) <= set(mz) and (mz[0], mz[-1]) == (1000, 100_999)
    assert mz.size < 3000


VISITS = "subject,class,year,psa\n" + "".join(
    f"p{who},{'case' if who % 2 else 'control'},{year},{who + year / 7}\n"
    for who in range(4)
    for year in range(3)
)


@pytest.mark.parametrize(
    ("files", "name"),
    [
        (spectra("Liver 2024/raw/a", "Liver 2024/raw/b"), "Liver 2024"),
        (spectra("raw_data/Liver/a", "raw_data/Liver/b"), "Liver"),
        (spectra("spectra (1)/ill/a", "spectra (1)/healthy/b"), "healthy vs ill"),
        (spectra(*(f"{k}/{k}{n}" for k in "wxyz" for n in "12")), "w and 3 more"),
        (spectra("x/a", "x/b", "y/c", "y/d", "z/e", "z/f", "pool/g"), "x vs y vs z"),
        (spectra("data/a", "data/b"), r"2 spectra, \d+ \w+"),
        ({"visits.csv": VISITS}, "Visits of 4 subjects"),
        ({"PSA trial.csv": VISITS}, "PSA trial"),
    ],
)
def test_a_new_study_gets_a_name_that_tells_it_from_the_others(tmp_path, files, name):
    studies = Workspace(tmp_path)
    first, second = bring(studies, files), bring(studies, files)
    assert re.fullmatch(name, studies.open(first.study_id).name)
    assert re.fullmatch(rf"{name} \(2\)", studies.open(second.study_id).name)
    assert ("rename" in first.message) == (name not in str(list(files)))


def test_visits_lead_to_serial_but_a_sheet_of_repeated_samples_waits_for_its_spectra(studies):
    def told(table):
        study = studies.open(bring(studies, {"t.csv": table}).study_id)
        return repr(summary.headline(View("", study, Settings(), {})))

    assert "12 visits of 4 subjects" in told(VISITS) and "follow psa over time" in told(VISITS)
    header, *rows = VISITS.splitlines()
    sheet = [f"file,{header}", *(f"s{at}.csv,{row}" for at, row in enumerate(rows))]
    assert "add its spectra" in told("\n".join(sheet))
