"""Saved analyses in Chromium, across a restart without the cache."""

import shutil

import pytest
from playwright.sync_api import expect

from msdash.workspace.bundle import read_bundle, read_saved
from msdash.workspace.store import Workspace
from tests.analysis.validate.peak_lists import peak_study, with_column
from tests.browsing import choose, running_dashboard, settle, visit

NAME = "<b>All</b> & 患者"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def save(page, name):
    page.get_by_label("Name this analysis").fill(name)
    page.keyboard.press("Enter")


def edited(study):
    study = with_column(study, "subject", ("someone", *study.sheet.columns["subject"][1:]))
    return study.replace(sheet=study.sheet.replace(excluded={1, 2}))


@pytest.mark.browser
def test_an_analysis_outlasts_the_server_and_the_cache(dashboard, page, tmp_path):
    study_id = dashboard.workspace.create(peak_study(30, effect=3.0))
    dialog, results = page.get_by_role("dialog"), page.locator("#saved-results")
    visit(page, dashboard.address("validate", study=study_id, folds=2))
    page.wait_for_selector(".results.validate.current")
    choose(page, page.locator("#permutation-count"), "19 shuffles")
    press(page, "Run")
    expect(page.get_by_text("None of 19 shuffles")).to_be_visible()
    press(page, "Saved analyses")
    save(page, NAME)
    expect(results).to_contain_text("None of 19 shuffles")
    page.goto("about:blank")

    # Another server with only the study's folder knows as little as this one would on a restart.
    shutil.copytree(dashboard.workspace.folder_of(study_id), tmp_path / "studies" / study_id)
    store = Workspace(tmp_path)
    with running_dashboard(tmp_path) as restarted:
        assert (
            "None of 19 shuffles"
            in page.request.get(
                restarted.address("export/report.html", view=f'{{"study": "{study_id}"}}')
            ).text()
        )
        store.update(study_id, edited)
        visit(page, restarted.address("explore", study=study_id, folds=3))
        press(page, "Saved analyses")
        expect(dialog).to_contain_text(
            "Since it was saved: the sheet's column “subject” was edited"
        )
        save(page, NAME.upper())
        expect(dialog.get_by_role("alert")).to_contain_text(f"is called “{NAME}” already")
        save(page, "Fewer")
        expect(results.get_by_role("row", name="Folds 2 3")).to_be_visible()
        expect(results).to_contain_text("2 spectra: s1 and s2")
        expect(results).to_contain_text("6 peaks differ in both")

        path = tmp_path / "sent.msdash"
        path.write_bytes(
            page.request.get(f"{restarted.url}/studies/{study_id}/study.msdash").body()
        )
        assert len(read_saved(path, read_bundle(path))) == 3, "two analyses and the test"

        press(page, "Rename Fewer")
        page.get_by_label("New name").fill("Two out")
        page.keyboard.press("Enter")
        press(page, "Delete Two out")
        dialog.locator("button.danger").click()
        expect(dialog.get_by_role("listitem")).to_have_count(1)

        press(page, f"Reopen {NAME}")
        page.wait_for_url("**folds=2**")
        expect(page.locator("#saved")).to_be_hidden()
        assert store.open(study_id).sheet.excluded == set()
        press(page, f"Undo: the saved analysis “{NAME}”")
        page.wait_for_url("**folds=3**")
        settle(page)
        assert store.open(study_id).sheet.excluded == {1, 2}
        page.goto("about:blank")
