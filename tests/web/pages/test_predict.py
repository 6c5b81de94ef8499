"""The Predict page in a browser."""

import csv
import json

import pytest
from playwright.sync_api import expect

import msdash
from msdash.cli import main
from msdash.data.settings import Settings
from msdash.data.study import Holdout
from msdash.models.classifiers import METHODS
from tests.analysis.predict.planted import acquire, cohort, study_of, write_sheet, write_spectra
from tests.browsing import choose, plotted, settle, visit
from tests.web import uploading

pytestmark = pytest.mark.browser

NAMES = ["<a href=x>y</a>", "=SUM(A1)", "../x", "Müller 患者", "blank"]
CASE = "<b>ill</b>"


def downloaded(page, button, folder):
    with page.expect_download() as waiting:
        page.get_by_role("button", name=button).click()
    path = folder / waiting.value.suggested_filename
    waiting.value.save_as(path)
    return path


def drop(page, files):
    page.locator("#predict-upload input[type=file]").first.set_input_files(files)


def test_dropped_spectra_are_predicted_validated_and_agree_with_the_command(
    dashboard, page, tmp_path, capsys
):
    study = cohort(16).replace(name="../=x <i>", settings=Settings(delta=0.3))
    study = study.replace(sheet=study.sheet.replace(merged={"case": CASE}))
    visit(page, dashboard.address("predict", study=dashboard.workspace.create(study)))
    expect(page.get_by_text("What does the model say of new samples?")).to_be_visible()

    spectra = [*cohort(4, "new", 1).spectra, acquire("void", 0, 1, strength=0)]
    files = write_spectra(tmp_path / "new", spectra)
    uploading.drop(page, *files)  # beside the zone, where other pages start a new study
    finding = page.locator(".finding")
    expect(finding).to_have_text(f"5 samples: 2 control, 2 {CASE}, 1 flagged.")
    expect(page.get_by_role("heading", name="Outside cohort")).to_be_hidden()
    expect(page.locator("#verdict")).to_contain_text("errors on new samples")
    expect(page.locator("#predict-samples .ag-row-selected")).to_contain_text("new0")
    expect(page.get_by_text("not diagnosis")).to_have_count(1)

    labels = ["control", "case", "case", "case", "case"]
    rows = zip(
        (file.name for file in files), NAMES, labels, ["p", "q", "r", "person1", "s"], strict=True
    )
    sheet = write_sheet(tmp_path / "sheet.csv", ("file", "sample", "class", "subject"), rows)
    drop(page, [sheet])
    verdict = page.locator("#predict-body > :first-child")
    expect(verdict).to_contain_text("1 of 3 samples misclassified")
    expect(verdict).to_contain_text("1 sample of a subject in the training set")
    expect(page.locator("#verdict")).to_contain_text("an outside cohort")
    expect(page.locator("#predict-samples .ag-cell[col-id=name]")).to_have_text(NAMES)
    expect(page.locator("#predict-chosen")).to_have_text(NAMES[0])
    assert plotted(page, "predict-calls", "plot.data[0].text[0]").startswith("&lt;a href")
    expect(page.locator("main a[href='x'], main b")).to_have_count(0)
    page.get_by_role("gridcell", name="blank", exact=True).click()
    expect(page.locator("#predict-chosen-text")).to_contain_text("too weak")

    table, model = (downloaded(page, name, tmp_path) for name in ("Download CSV", "the model"))
    assert (table.name, model.name) == ("x-i-predictions.csv", "x-i-model.json")
    with table.open(encoding="utf-8-sig", newline="") as file:
        saved = list(csv.DictReader(file))
    assert [row["Sample"] for row in saved] == [NAMES[0], "'=SUM(A1)", *NAMES[2:]]
    assert main(["predict", *map(str, (model, *files, "--samples", sheet, "--json"))]) == 0
    printed = json.loads(capsys.readouterr().out)["predictions"]
    assert [(row["Called"], row["Probability of control"]) for row in saved] == [
        (each["class"] or "", str((each["probabilities"] or {}).get("control", "")))
        for each in printed
    ]

    threshold = page.get_by_role("group", name="Undecided under").locator("input[type=number]")
    threshold.fill("99")
    threshold.press("Enter")
    expect(finding).to_have_text("5 samples: 4 undecided, 1 flagged.")
    settle(page)
    page.reload()
    expect(finding).to_have_text("5 samples: 4 undecided, 1 flagged.")

    page.get_by_text("Sheet columns and removal").click()
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Remove these spectra").click()
    expect(page.get_by_text("What does the model say of new samples?")).to_be_visible()


def test_the_study_s_unlabelled_spectra_are_predicted_by_any_method(dashboard, page, tmp_path):
    own, new = cohort(16), cohort(3, "new", 1)
    study = study_of([*own.spectra, *new.spectra], label=[*own.sheet.labels(), "", "", ""])
    study = study.replace(holdout=Holdout(rows={18}, description=""))
    study_id = dashboard.workspace.create(study.replace(settings=Settings(folds=2)))
    visit(page, dashboard.address("predict", study=study_id, predict_method="lda"))
    expect(page.locator("#predict-samples .ag-cell[col-id=name]")).to_have_text(["new0", "new1"])
    assert page.locator("#predict-samples").bounding_box()["height"] < 100

    expect(page.locator(".headline")).to_contain_text(f"1 case.By {METHODS['lda'].title}")
    expect(page.locator("#verdict")).to_contain_text("errors on new samples")
    assert "classifier=lda" in page.url and "predict_method" not in page.url
    assert msdash.load_model(downloaded(page, "the model", tmp_path)).classifier == "lda"
    expect(page.locator("#predict-chosen")).to_have_text("new0")
    page.locator("#predict-calls").scroll_into_view_if_needed()
    page.locator("#predict-calls .points path").nth(1).click(force=True)
    expect(page.locator("#predict-chosen")).to_have_text("new1")

    (tmp_path / "torn.mzML").write_text("<mzML>")
    drop(page, [tmp_path / "torn.mzML"])
    expect(page.locator("#predict-import-status")).to_contain_text("No spectrum could be read")


def test_another_study_is_an_outside_cohort_that_is_recorded_and_leads(dashboard, page):
    study_id = dashboard.workspace.create(cohort(16))
    dashboard.workspace.create(cohort(6, "far", 2).replace(name="Far <i>away"))
    visit(page, dashboard.address("predict", study=study_id))
    assert dashboard.workspace.open(study_id).outside == ()
    choose(page, page.locator("#predict-picker"), "Study: Far <i>away")
    expect(page.locator("#predict-cohort")).to_contain_text("0 of 6 samples misclassified")
    expect(page.locator("#predict-cohort-markers")).to_contain_text("the same way")
    expect(page.locator("#predict-cohort-markers")).to_contain_text("1.00 (0.")

    case = page.locator("#predict-samples .ag-row[row-id='1'] .ag-cell[col-id=probability]")
    before = float(case.inner_text().rstrip("%"))
    page.get_by_label("Prevalence (%)").fill("1")
    page.keyboard.press("Enter")
    expect(page.locator("#predict-measures")).to_contain_text("PPV at 1%")
    expect(case).not_to_have_text(f"{before}%")
    assert float(case.inner_text().rstrip("%")) < 50 < before
    expect(page.locator(".finding")).to_have_text("6 samples: 3 control, 3 case.")

    page.locator("header").get_by_role("link", name="Validate").click()
    first = page.locator(".results.validate > :first-child")
    expect(first).to_contain_text("Outside cohort: Far <i>away")
    expect(first.locator(".merits")).to_contain_text("AUC1.00")
    assert len(dashboard.workspace.open(study_id).outside) == 1
