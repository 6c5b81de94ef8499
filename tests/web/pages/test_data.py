"""The Data page in a browser, on simulated spectra."""

import numpy as np
import pytest
from playwright.sync_api import expect

from msdash.data.settings import Settings
from msdash.data.study import Holdout
from tests.browsing import choose, plotted, settle, visit
from tests.web.uploading import (
    cell,
    counts,
    drop,
    dropdown,
    headline,
    pick,
    redrawn,
    study_id,
    toggle,
    type_in,
)
from tests.workspace.studies import AWKWARD, essence, tiny_study

pytestmark = pytest.mark.browser


def write_spectra(folder, spectra, names):
    folder.mkdir(exist_ok=True)
    for spectrum, name in zip(spectra, names, strict=False):
        points = np.column_stack([spectrum.mz, spectrum.intensity])
        np.savetxt(folder / f"{name}.csv", points, fmt="%.4f", delimiter=",")
    return folder


def click(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_an_untidy_folder_becomes_a_study_and_goes_again(dashboard, page, small_study, tmp_path):
    names = [f"{group}_{number}" for group in ("ctl", "ill") for number in range(3)]
    folder = write_spectra(tmp_path / "Müller 患者", small_study.spectra, names)
    (folder / "broken.mzML").write_text("<mzML><run><spectrumList")
    (folder / "samples.csv").write_text("file,class\nx1.csv,a\n=SUM(A1),b\n")
    visit(page, dashboard.address("explore", study=dashboard.workspace.create(tiny_study())))

    drop(page, folder)
    headline(page, "Read 6 spectra")
    headline(page, "no spectrum has a class")
    expect(page.get_by_label("Name of the study")).to_have_value("Müller 患者")
    for text in ("broken.mzML: ", "No row matches a spectrum", "=SUM(A1)", "ctl_0.csv"):
        expect(page.locator("#data-checks")).to_contain_text(text)

    redrawn(page, lambda: click(page, "Remove Müller 患者/samples.csv"))
    expect(page.locator("#data-checks")).not_to_contain_text("No row matches")
    redrawn(page, lambda: click(page, "Use this design"))
    assert counts(page) == {"ctl": [3, 3, 3], "ill": [3, 3, 3]}

    more = write_spectra(tmp_path / "more", small_study.spectra[6:], ["new"]) / "new.csv"
    redrawn(page, lambda: pick(page, more))
    expect(page.locator("#notice")).to_have_text("Added 1 spectrum.")
    assert counts(page)["(no class)"] == [1, 1, 1]

    first = study_id(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="Export the study as one file").click()
    exported = tmp_path / download.value.suggested_filename
    download.value.save_as(exported)
    redrawn(page, lambda: pick(page, exported))
    copy = study_id(page)
    assert copy != first
    original = dashboard.workspace.open(first).replace(history=())
    assert essence(dashboard.workspace.open(copy)) == essence(original)

    expect(page.locator("#data-delete")).to_be_hidden()
    page.get_by_text("Delete this study").click()
    redrawn(page, lambda: click(page, "Delete it"))
    left = [each.id for each in dashboard.workspace.studies()]
    assert first in left and copy not in left

    redrawn(page, lambda: page.get_by_role("link", name="Load your spectra").click())
    redrawn(page, lambda: page.get_by_role("button", name=f"Restore {original.name}").first.click())
    assert study_id(page) == copy
    assert essence(dashboard.workspace.open(copy)) == essence(original)


def test_editing_the_sheet_beside_a_colleague(dashboard, page):
    link, formula, path, foreign = AWKWARD
    study = tiny_study([link] * 2 + [formula] * 2 + [path] * 3 + ["typo"], name=link)
    stored = dashboard.workspace.create(study.replace(settings=Settings(classes=(formula, link))))
    visit(page, dashboard.address("data", study=stored))
    headline(
        page, f"{formula} (2) and {link} (2). Not compared: {path} and typo (only one subject)."
    )
    expect(cell(page, 0, "cell:class")).to_have_text(link)
    expect(page.locator("a[href=x]")).to_have_count(0)

    def sheet():
        return dashboard.workspace.open(stored).sheet

    type_in(page, 7, "class", link)
    cell(page, 6, "use").locator("input").click()
    expect(page.locator("#data-counts")).to_contain_text("Excluded")
    headline(page, f"{link} (3)")
    assert counts(page) == {path: [2, 2, 2, 1], link: [3, 3, 3, 0], formula: [2, 2, 2, 0]}

    theirs = [{"row": 1, "column": "arm", "old": "b", "new": "theirs"}]
    page.request.post(f"{dashboard.url}/studies/{stored}/cells", data=theirs)
    type_in(page, 1, "arm", "mine")
    expect(page.locator("#notice")).to_contain_text("someone else has meanwhile set the arm of s1")
    expect(cell(page, 1, "cell:arm")).to_have_text("theirs")
    page.locator("#notice p").click()

    page.get_by_text("Merge or rename classes").click()
    toggle(page, "Classes to merge", formula, path)
    page.get_by_label("Call them").fill(foreign)
    redrawn(page, lambda: click(page, "Merge"))
    headline(page, f"{foreign} (4) and {link} (3).")

    page.get_by_text("Add a column").click()
    page.get_by_label("Name of the column").fill("Batch")
    redrawn(page, lambda: click(page, "Add it"))
    page.get_by_placeholder("Search the sheet").fill("SUM")
    expect(page.locator("#data-shown")).to_have_text("2 of 8 rows shown. Found in: class.")
    page.get_by_text("Change many rows").click()
    choose(page, dropdown(page, "Column"), "Batch")
    page.get_by_label("Value", exact=True).fill("007")
    for action in ("Fill in", "Exclude", "Undo"):
        click(page, action)
    expect(page.locator("#data-shown")).to_contain_text("Undone: excluding 2 spectra.")
    assert sheet().cells(sheet().roles.batch) == ("", "", "007", "007", "", "", "", "")
    assert (sheet().excluded, sheet().columns["arm"][1]) == ({6}, "theirs")

    outdated = page.url
    redrawn(page, lambda: choose(page, dropdown(page, "Class column"), "arm"))
    headline(page, "a (3) and b (3).")
    assert dashboard.workspace.open(stored).settings.classes is None
    page.get_by_label("Name of the study").fill(foreign)
    redrawn(page, lambda: page.keyboard.press("Enter"))
    expect(page.locator("header .picker")).to_contain_text(foreign)

    visit(page, outdated)
    headline(page, "a (3) and b (3).")
    assert "classes=%5B" in outdated and "classes=%5B" not in page.url


def test_the_preview_zooms_and_keeps_a_locked_spectrum_hidden(dashboard, page, small_study):
    columns = {**small_study.sheet.columns, "class": ("control",) * len(small_study.spectra)}
    study = small_study.replace(
        sheet=small_study.sheet.replace(columns=columns), holdout=Holdout(rows={0}, description="")
    )
    visit(page, dashboard.address("data", study=dashboard.workspace.create(study)))
    headline(page, "there is only one class, 'control'")
    expect(page.get_by_role("link", name="Explore the peaks")).to_have_count(0)

    cell(page, 3, "name").click()
    expect(page.locator("#data-preview-title")).to_have_text("sim004")
    expect(page.locator("#data-preview-about")).to_contain_text("Its class is control")
    plot = "document.querySelector('#data-preview .js-plotly-plot')"
    tallest = float(study.spectra[3].intensity.max())
    page.wait_for_function(f"() => Math.max(...({plot}?._fullData?.[0]?.y ?? [])) === {tallest}")
    page.locator("#data-preview").scroll_into_view_if_needed()
    box = page.locator("#data-preview .nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 80)
    page.mouse.down()
    page.mouse.move(box["x"] + 240, box["y"] + 82, steps=3)
    page.mouse.up()
    page.wait_for_function(f"() => {plot}._fullData[0].x.length > 2200")
    low, high = plotted(page, "data-preview", "plot._fullLayout.xaxis.range")
    drawn = plotted(page, "data-preview", "[...plot._fullData[0].x]")
    inside = {mz for mz in study.spectra[3].mz if low < mz < high}
    assert 300 < len(inside) < 2000 and inside <= set(drawn)

    cell(page, 0, "name").click()
    expect(page.locator("#data-preview")).to_contain_text("locked test set")
    assert plotted(page, "data-preview", "plot.data") == []


def test_a_damaged_study_can_be_deleted_and_hinders_no_new_one(dashboard, page, tmp_path):
    damaged = dashboard.workspace.create(tiny_study())
    (dashboard.workspace.folder_of(damaged) / "study.json").write_text("{")
    (tmp_path / "cut.msdash").write_bytes(b"PK\x03\x04")
    (tmp_path / "visits.csv").write_text(
        "subject,class,year,psa\n007,case,1,12.5\n008,well,1,9.4\n"
    )
    visit(page, dashboard.address("data", study=damaged, new="true"))

    pick(page, tmp_path / "cut.msdash")
    expect(page.locator("#data-status")).to_contain_text("cut.msdash: the study file is damaged")
    pick(page, tmp_path / "visits.csv")
    headline(page, "1 table with 2 rows")
    expect(page.get_by_role("gridcell", name="007")).to_be_visible()
    page.get_by_text("psa", exact=True).click()
    expect(page.locator('.ag-row[row-index="0"]')).to_contain_text("9.4")
    expect(page.get_by_role("link", name="Open it in Serial")).to_be_visible()

    visit(page, dashboard.address("data", study=damaged))
    page.get_by_text("Delete this study").click()
    redrawn(page, lambda: click(page, "Delete it"))
    assert damaged not in [each.id for each in dashboard.workspace.studies()]
    page.get_by_role("link", name="Load your spectra").click()
    settle(page)
    page.get_by_text("Delete it for good").first.click()
    redrawn(page, lambda: click(page, "Yes, it cannot be undone"))
    assert damaged not in [each.id for each in dashboard.workspace.deleted()]
    click(page, "Open the simulated demo")
    headline(page, "control (42) and cancer (47)")
