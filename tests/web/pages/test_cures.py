"""A warning's cure, and a table's sidebar."""

import pytest
from playwright.sync_api import expect

from tests.analysis.quality.studies import simulated, with_numbers, with_sheet
from tests.browsing import settle, visit
from tests.peaks.tables import as_study, replicated

pytestmark = pytest.mark.browser


def test_a_cure_is_applied_and_undone_after_a_reload(dashboard, page):
    masses, heights, sample = replicated(0, subjects=24)
    heights[sample % 2 == 1, 5:8] = 8 * (heights[sample % 2 == 1, 5:8] + heights.mean())
    study = dashboard.workspace.create(as_study(masses, heights, sample=sample))
    visit(page, dashboard.address("explore", study=study, folds=4))
    expect(page.get_by_text("Off. Each column of this table is a site.")).to_be_visible()
    warning = page.locator("[data-code=unequal-replicates]")

    cure = {"name": "Use 1 spectrum of each sample", "exact": True}
    page.locator("#warnings").get_by_role("button", **cure).click()
    expect(page.get_by_text("No warnings")).to_be_visible()
    assert page.evaluate("msdash.query().max_replicates") == 1
    expect(page.get_by_text("1 setting tried")).to_be_visible()

    page.reload()
    page.get_by_role("button", name="Undo: Use 1 spectrum of each sample").click()
    expect(warning).to_be_visible()
    settle(page)
    assert page.evaluate("msdash.query()") == {"study": study, "preset": "auto", "folds": 4}

    verdict = page.locator("#verdict[data-state=current]")
    expect(verdict.locator(".level")).to_have_text("Unreliable")
    assert page.evaluate(
        "(main => main.scrollHeight <= main.clientHeight)(document.querySelector('main'))"
    )
    verdict.get_by_role("button", **cure).click()
    expect(page.get_by_text("No warnings")).to_be_visible()
    expect(verdict.locator(".level")).to_have_text("Cross-validated")

    page.get_by_role("link", name="Merge columns").click()
    expect(page.locator("#peak-width input[type=number]")).to_be_enabled()
    settle(page)
    page.locator("[data-automatic=peak_width]").click()
    expect(page.get_by_role("link", name="Merge columns")).to_be_visible()


def test_cures_of_the_sheet_lead_to_the_error_across_batches_and_are_undone_in_turn(
    dashboard, page
):
    plates = [row // 20 if row < 40 else 2 + row % 2 for row in range(60)]
    study = with_sheet(simulated(0, 60, kind="peaks", peaks=12), {"plate": plates})
    study = with_numbers(study, 4, study.spectra[0].intensity, study.spectra[0].mz)
    visit(page, dashboard.address("validate", study=dashboard.workspace.create(study), folds=3))
    across, warnings = page.locator("#across-batches"), page.locator("#warnings")
    adjust, exclude = "Adjust for “plate” as the batch", "Exclude 1 copy"
    expect(across).to_be_hidden()
    for label in (exclude, adjust):
        warnings.get_by_role("button", name=label, exact=True).click()
        expect(warnings).to_contain_text(f"Applied: {label}")
        settle(page)
    expect(across).to_contain_text("lacks a class is judged on the others: 2 and 3")
    expect(across.locator("tbody tr")).to_have_count(4)
    page.get_by_text("Correct the batches").click()
    expect(across).to_contain_text("The batches learned from were corrected")
    page.get_by_role("link", name="Spectra", exact=True).click()
    page.get_by_role("link", name="Batches", exact=True).click()
    expect(page.locator("#spectra-batch-note")).to_contain_text("“plate” accounts for")
    page.get_by_role("link", name="Markers", exact=True).click()

    for label in (adjust, exclude):
        page.get_by_role("button", name=f"Undo: {label}").click()
        expect(warnings.get_by_role("button", name=label, exact=True)).to_be_visible()
        settle(page)
