"""Saying the design on the Data page, in a browser."""

import pytest
from playwright.sync_api import expect

from msdash.data.samples import subjects_by_class
from msdash.readers.naming import with_name_pattern
from tests.analysis.names.labs import isolates, lab_study, mice, write_lists
from tests.browsing import choose, settle, visit
from tests.readers.writers import bruker, study_of
from tests.web.uploading import headline, pick, redrawn, study_id, toggle

pytestmark = pytest.mark.browser


def press(page, name):
    redrawn(page, lambda: page.get_by_role("button", name=name, exact=True).click())


def shows(page, *rows):
    """The live table has these rows."""
    expect(page.locator("#data-names-counts tbody tr")).to_have_text(
        list(rows), use_inner_text=True
    )


def test_folders_reach_their_design_in_one_click_and_it_can_be_undone(dashboard, page, tmp_path):
    visit(page, dashboard.address("data", new="true"))
    pick(page, write_lists(lab_study(isolates()), tmp_path))
    shows(page, "R 8 × 3 8 × 3 8 × 6", "S 8 × 3 8 × 3 8 × 6")
    expect(page.get_by_text("“11” and 7 other ids occur in several classes")).to_be_visible()
    expect(page.locator("#data-pending")).to_contain_text("names suggest 16 subjects in R and S")
    expect(page.get_by_text("Ready to compare")).to_be_hidden()
    press(page, "Use this design")

    headline(page, "96 samples of 16 subjects: R (48 samples) and S (48).")
    sheet = dashboard.workspace.open(study_id(page)).sheet
    assert (sheet.roles.subject, set(sheet.cells(sheet.roles.batch))) == (
        "class+subject",
        {"run1", "run2"},
    )

    page.get_by_role("button", name="Swap").click()
    headline(page, "S (48 samples) and R (48).")
    page.reload()
    settle(page)
    press(page, "Undo")
    headline(page, "each as its own subject: run1 (48) and run2 (48).")


def test_counts_follow_each_choice_and_a_subset_excludes_nothing(dashboard, page):
    stored = dashboard.workspace.create(lab_study(mice(followed=False)))
    visit(page, dashboard.address("data", study=stored))
    shows(page, "Sham 15 × 9", "CLP 15 × 9")
    page.get_by_role("group", name="several times").get_by_text("The same individual").click()
    shows(page, "Sham 5 × 27", "CLP 5 × 27")
    choose(page, page.locator(".data-piece button").nth(1), "Batch")
    shows(page, "Sham 5 × 9 5 × 9 5 × 9 5 × 27", "CLP 5 × 9 5 × 9 5 × 9 5 × 27")
    page.get_by_role("group", name="several batches").get_by_text("Different ones").click()
    shows(page, "Sham 5 × 9 5 × 9 5 × 9 15 × 9", "CLP 5 × 9 5 × 9 5 × 9 15 × 9")
    press(page, "Use this design")

    page.locator(".subset-picker button").first.click()
    for day in ("D2", "D4"):
        page.get_by_role("option", name=f"batch: {day}").click()
    page.keyboard.press("Escape")
    headline(
        page, "of 20 subjects: Sham (90 samples) and CLP (90). Only those with batch D2 or D4."
    )
    study = dashboard.workspace.open(stored)
    assert (study.settings.where, study.sheet.excluded) == ((("batch", ("D2", "D4")),), set())

    redrawn(page, lambda: toggle(page, "Covariates", "folder 2"))
    assert dashboard.workspace.open(stored).sheet.roles.covariates == ("folder 2",)
    assert subjects_by_class(study) == {"Sham": 15, "CLP": 15}


def test_a_late_answer_does_not_replace_the_counts_of_a_later_choice(dashboard, page):
    stored = dashboard.workspace.create(lab_study(mice(followed=False)))
    visit(page, dashboard.address("data", study=stored))
    shows(page, "Sham 15 × 9", "CLP 15 × 9")
    held, question = [], page.get_by_role("group", name="several times")

    def hold_first_counts(route):
        is_first = not held and "data-names-counts" in route.request.post_data_json["output"]
        held.append(route) if is_first else route.continue_()

    page.route("**/_dash-update-component*", hold_first_counts)
    question.get_by_text("The same individual").click()
    while not held:
        page.wait_for_timeout(50)
    choose(page, page.locator(".data-piece button").nth(1), "Batch")
    latest = "Sham 5 × 9 5 × 9 5 × 9 5 × 27", "CLP 5 × 9 5 × 9 5 × 9 5 × 27"
    shows(page, *latest)
    with page.expect_request_finished(lambda request: request == held[0].request):
        held[0].continue_()
    page.wait_for_timeout(500)
    shows(page, *latest)


def test_the_search_passes_over_the_instruments_columns(dashboard, page, tmp_path):
    files = {}
    for seed, folder in enumerate(["D2/a/0_D7", "D2/b/0_A1", "D7/c/0_A2", "D7/d/0_A3"]):
        files |= bruker(f"{folder}/1/1SLin", seed, TgIDS="<G_1D7B>")
    visit(
        page, dashboard.address("data", study=dashboard.workspace.create(study_of(tmp_path, files)))
    )
    page.get_by_placeholder("Search the sheet").fill("D7")
    expect(page.locator("#data-shown")).to_contain_text("2 of 4 rows shown. Found in: folder")
    page.get_by_text("Show 4 more columns").click()
    expect(page.locator("#data-shown")).to_contain_text("plate")


def test_an_id_in_two_classes_is_answered_by_a_button_that_can_be_undone(dashboard, page):
    study = with_name_pattern(lab_study(isolates(4)), "{class}.{subject}.*")
    stored = dashboard.workspace.create(study)
    visit(page, dashboard.address("explore", study=stored))
    press(page, "Different individuals")
    assert dashboard.workspace.open(stored).sheet.roles.subject == "class+subject"
    press(page, "Undo: Different individuals")
    press(page, "The same individual")
    expect(page.locator("#warnings")).to_contain_text("Only 4 subjects")
    expect(page.locator("[data-code=subject-in-two-classes]")).to_have_count(0)
    assert dashboard.workspace.open(stored).sheet == study.sheet.with_same_individuals()


def test_a_class_that_looks_missing_counts_once_it_is_ticked(dashboard, page):
    classes = ("chow", "fat", "ND")
    study = lab_study({f"{name}/{name}{k}": (name, k) for name in classes for k in range(3)})
    visit(page, dashboard.address("data", study=dashboard.workspace.create(study)))
    headline(page, "chow (3) and fat (3).")
    expect(page.locator("#data-checks")).to_contain_text("'ND' is taken as missing (3 spectra)")
    redrawn(page, lambda: page.locator("#data-real-classes").get_by_text("ND").click())
    headline(page, "chow (3), fat (3) and ND (3).")
    press(page, "Undo")
    headline(page, "chow (3) and fat (3).")
