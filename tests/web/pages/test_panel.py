"""The small panel's card, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.panel import small_panel
from tests.analysis.validate.test_panel import panel_study
from tests.browsing import choose, plotted, visit

pytestmark = pytest.mark.browser


def test_a_panel_is_found_counted_as_tried_and_made_the_classifier(dashboard, page):
    study_id = dashboard.workspace.create(panel_study(subjects=60, effect=2.5))
    visit(page, dashboard.address("validate", study=study_id, folds=3))
    page.wait_for_selector(".results.validate.current")
    use, result = page.get_by_role("button", name="Use this panel"), page.locator("#panel-result")
    expect(use).to_be_hidden()
    page.get_by_role("button", name="Find a panel").click()
    expect(result).to_contain_text("The study's classifier: PPC")
    expect(page.locator("#verdict")).to_contain_text(re.compile("2 (settings|classifiers)"))

    study = dashboard.workspace.open(study_id)
    panel = small_panel(Pipeline(study, study.settings))
    assert study.settings.classifier == "ppc"
    expect(result.locator("tbody td:first-child")).to_have_text(
        [f"{each.mz:.1f}" for each in panel.molecules]
    )
    drawn = plotted(page, "panel-curve", "plot.data[0].y")
    assert drawn == pytest.approx(panel.curve.error, abs=1e-5)

    use.click()
    expect(result).to_contain_text("It is what is tested and saved")
    expect(use).to_be_hidden()
    assert dashboard.workspace.open(study_id).settings.classifier == "panel"

    choose(page, page.locator("#panel-limit"), "3")
    expect(page.locator("#panel-curve .xtick text")).to_have_text(["1", "2", "3"])
