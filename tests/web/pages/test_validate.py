"""The headline on Explore, and the Validate page, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from msdash.analysis.finding import chosen_delta_error
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.validate.nested import nested
from msdash.analysis.validate.tried import search_grid
from msdash.analysis.verdict import verdict_of
from msdash.data.settings import Settings
from msdash.validation.metrics import predictive_values
from tests.analysis.validate.peak_lists import peak_study
from tests.analysis.validate.test_subjects import mislabelled_study
from tests.browsing import choose, plotted, set_slider, visit

pytestmark = pytest.mark.browser


def stored_result(dashboard, study_id):
    study = dashboard.workspace.open(study_id)
    return nested(Pipeline(study, study.settings))


def stored_verdict(dashboard, study_id):
    study = dashboard.workspace.open(study_id)
    return verdict_of(Pipeline(study, study.settings))


def wait_until_current(page):
    page.wait_for_selector(".results.validate.current")


def test_the_headline_is_marked_until_it_belongs_to_the_settings(dashboard, page):
    study_id = dashboard.workspace.create(peak_study(40, seed=3))
    line, held = page.locator("#verdict"), []
    visit(page, dashboard.address("explore", study=study_id))
    expect(line).to_contain_text("1 setting tried")
    expect(line).to_contain_text(stored_verdict(dashboard, study_id).classifying)

    page.route("**/validate/estimate", lambda route: held.append(route))

    def next_question(width):
        """The question about this width, which the test answers when it likes."""
        while True:
            for route in held:
                if route.request.post_data_json["query"].get("peak_width") == width:
                    return route
            page.wait_for_timeout(50)

    set_slider(page, "shrinkage", 0.1)
    assert line.get_attribute("data-state") == "current"
    set_slider(page, "peak-width", 0.1)
    assert line.get_attribute("data-state") == "stale"
    expect(line).to_contain_text("Out of date")

    late = next_question(0.001)
    set_slider(page, "peak-width", 0.2)
    newest = next_question(0.002)
    with page.expect_response(lambda response: response.request == late.request):
        late.fulfill(json={"state": "done", "job": "late", "text": "Too late", "note": ""})
    page.wait_for_timeout(200)
    assert line.get_attribute("data-state") == "stale" and "Too late" not in line.inner_text()

    newest.continue_()
    page.unroute("**/validate/estimate")
    expect(line).to_have_attribute("data-state", "current")
    said = stored_verdict(dashboard, study_id).classifying
    expect(line).to_contain_text(f"{said} Δ tuned in each fold; 3 settings tried")

    line.get_by_role("link", name="Details").click()
    wait_until_current(page)
    page.locator("#validate-tried").get_by_text("Peak width 0.1%").click()
    expect(page).to_have_url(re.compile(r"/validate\?.*peak_width=0\.001"))


def test_lock_search_permute_and_open(dashboard, page):
    study_id = dashboard.workspace.create(peak_study(42, effect=2))
    visit(page, dashboard.address("validate", study=study_id, folds=5))
    # The lists above the card push it down when they are filled.
    wait_until_current(page)
    choose(page, page.locator("#test-set-choice"), "batch: C (14 spectra)")
    page.get_by_role("button", name="Lock", exact=True).click()
    expect(page.locator("#test-set")).to_contain_text("holds 7 control, 7 case")
    wait_until_current(page)

    page.get_by_role("button", name="Search", exact=True).click()
    expect(page.locator("#verdict")).to_contain_text("8 settings tried")
    wait_until_current(page)
    performance = stored_result(dashboard, study_id).performance
    expect(page.locator("#validate-confusion .annotation")).to_have_text(
        [str(count) for count in performance.confusion.flat]
    )
    assert len(plotted(page, "validate-probabilities", "plot.data[0].x")) == 28
    delta = Pipeline(study := dashboard.workspace.open(study_id), study.settings).delta
    expect(page.locator("#shrinkage input[type=number]")).to_have_value(f"{delta:.3g}")
    expect(page.locator("#warnings")).to_have_attribute("data-current", "")
    cell = page.locator("#search-map .heatmap-label").nth(2)
    cell.scroll_into_view_if_needed()
    cell.click(force=True)
    width = search_grid(Pipeline(study, study.settings)).widths[2]
    expect(page).to_have_url(re.compile(rf"peak_width={width:g}(&|$)"))
    wait_until_current(page)

    page.get_by_label("Prevalence for PPV and NPV").fill("5")
    page.keyboard.press("Enter")
    rates = performance.sensitivity(1).value, performance.specificity(1).value
    ppv = predictive_values(*rates, 0.05)[0]
    expect(page.locator("#validate-measures")).to_contain_text(f"PPV at 5%{ppv:.0%}")

    status, run = page.locator("#permutation-status"), page.get_by_role("button", name="Run")
    choose(page, page.locator("#permutation-count"), "999 shuffles")
    run.click()
    status.get_by_role("button", name="Cancel").click()
    expect(status).to_have_text("Cancelled.")
    choose(page, page.locator("#permutation-count"), "19 shuffles")
    run.click()
    expect(status).to_contain_text("None of 19 shuffles")

    opener = page.get_by_role("button", name="Open the test set")
    with page.expect_event("dialog", lambda dialog: dialog.dismiss() or True):
        opener.click()
    assert dashboard.workspace.open(study_id).holdout.opened == ()
    with page.expect_event("dialog", lambda dialog: dialog.accept() or True):
        opener.click()
    expect(page.locator("#test-set")).to_contain_text("of 14 samples misclassified")
    expect(page.locator("#test-set .merits")).to_contain_text("PPV at 5%")
    expect(page.locator(".results > :first-child #test-set-markers")).to_contain_text("same way")
    assert len(dashboard.workspace.open(study_id).holdout.opened) == 1

    with page.expect_event("dialog", lambda dialog: dialog.accept() or True):
        page.get_by_role("button", name="Unlock").click()
    expect(page.locator("#test-set")).to_contain_text("1 earlier evaluation")


def test_a_delta_set_by_hand_has_its_own_error_on_explore_and_validate(dashboard, page):
    study_id = dashboard.workspace.create(study := peak_study(40, seed=3))
    visit(page, dashboard.address("explore", study=study_id))
    line = page.locator("#verdict")
    for delta in (0.02, 0.5):
        set_slider(page, "shrinkage", delta)
        own = Pipeline(study, Settings(delta=delta))
        expect(line).to_contain_text(chosen_delta_error(own))
    line.get_by_role("link", name="Details").click()
    wait_until_current(page)
    expect(line).to_contain_text("At your Δ of 0.5, which the saved model uses")
    page.locator("[data-automatic=delta]").click()
    expect(line).not_to_contain_text("At your Δ")


def test_the_page_follows_the_classifier_and_the_prevalence(dashboard, page):
    study_id = dashboard.workspace.create(mislabelled_study())
    visit(page, dashboard.address("validate", study=study_id, folds=3))
    wait_until_current(page)
    expect(page.locator("#validate-subjects-said")).to_contain_text("wrong every time: p7.")
    page.locator(".classifier label", has_text="Classifier").locator("button").click()
    expect(page.get_by_role("option", name="(recommended)")).to_contain_text("Automatic")
    page.get_by_role("option", name="PLS-DA").click()
    expect(page.locator("#validate-question")).to_contain_text("How well would PLS-DA")
    expect(page.locator("#verdict")).to_contain_text(re.compile("PLS-DA (classifies|does not)"))
    wait_until_current(page)
    assert len(plotted(page, "validate-importance-bars", "plot.data[0].y")) == 20
    expect(page.locator("#validate-tried")).to_contain_text("PLS-DA")

    p = stored_result(dashboard, study_id).performance.probabilities[:, 1]
    page.get_by_label("Prevalence for PPV and NPV").fill("10")
    page.keyboard.press("Enter")
    expect(page.locator("#validate-assumption")).to_contain_text("a prevalence of 10%")
    plot = "document.querySelector('#validate-probabilities .js-plotly-plot')"
    page.wait_for_function(f"() => {plot}.layout.shapes[0].x0 < 0.2")
    shown = plotted(page, "validate-probabilities", "plot.data[0].x")
    assert shown == pytest.approx(p / (p + 9 * (1 - p)), abs=1e-3)
    assert plotted(page, "validate-calibration", "plot.data[1].error_y.array.length") >= 2

    page.get_by_role("link", name="Explore", exact=True).click()
    expect(page.locator("#verdict")).to_contain_text("All else here is PPC's")
