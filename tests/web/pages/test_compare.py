import json
import re
import time
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from msdash.analysis.compare.plan import SHORT_LIST
from msdash.web.jobs import JOBS
from msdash.web.pages.compare import PAGE
from msdash.web.pages.compare.layout import tab_of
from msdash.web.view import View
from tests.analysis.compare.planted import MARKERS, pipeline_of, planted_study
from tests.browsing import choose, plotted, set_slider, settle, visit


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("methods", "Linear discriminant does better than guessing."),
        ("peaks", "Linear discriminant errs least with"),
        ("lasso", "The lasso's lowest balanced error is"),
        ("alignment", "Alignment makes no clear difference"),
        ("shuffled", "The best real balanced error, 0%, is below"),
    ],
)
def test_the_report_holds_only_what_ran_under_the_present_settings(name, words, served):
    study, options = planted_study(), {"compare_methods": ["lda"], "compare_tab": name}
    view = View(served.create(study), study, pipeline_of(study).settings, options)
    assert PAGE.section(view) is None
    tab = tab_of(view)
    job = JOBS.start(tab.key(view), lambda job: list(tab.work(view, job.progress))[-1])
    while job.running:
        time.sleep(0.01)
    section = PAGE.section(view)
    assert section.parts[0].paragraphs[0].startswith(words)
    assert PAGE.section(replace(view, settings=view.settings.replace(snr=4))) is None
    JOBS.forget(tab.key(view))
    assert repr(PAGE.section(view)) == repr(section), "as after a restart"
    (kept,) = PAGE.finished(view)
    assert kept.text.startswith(words) and ("By method: Linear discriminant 0%." in kept.text) == (
        name == "methods"
    )


@pytest.mark.parametrize(("classes", "peaks"), [(None, -1), (("ill",), 3)])
def test_the_controls_show_the_address_even_where_it_is_refused(classes, peaks):
    study = planted_study()
    chosen = {"compare_peaks": peaks, "compare_select": "lasso", "compare_fill": False}
    view = View("refused", study, pipeline_of(study).settings.replace(classes=classes), chosen)
    controls = [each for each in PAGE.layout(view)._traverse_ids() if isinstance(each.id, dict)]
    shown = {each.id["setting"]: each.value for each in controls if "setting" in each.id}
    assert [shown[name] for name in chosen] == [peaks, "lasso", []]


@pytest.mark.browser
def test_comparing_methods(page, dashboard):
    study = dashboard.workspace.create(planted_study(subjects=20))
    visit(page, dashboard.address("compare", study=study, folds=2))
    finding, rows = page.locator(".finding"), page.locator("button.method")
    validation = page.locator("label", has_text="Validation").locator("button")
    expect(rows).to_have_count(len(SHORT_LIST))
    expect(page.locator(".headline")).to_contain_text(f"Pick the best of these {len(SHORT_LIST)}")
    expect(page.locator("#warnings[data-current]")).to_be_attached()
    assert (
        len(plotted(page, "compare-boxes", "plot.data.map(box => box.name)")) == len(SHORT_LIST) + 1
    )
    rows.filter(has_text="Random forest").click()
    expect(page.get_by_role("heading", name="ROC curve: Random forest")).to_be_visible()

    # A long run: older results go at once, and it can be cancelled and started again.
    choose(page, validation, "30 random splits")
    expect(page.locator("tr.idle", has_text="Random forest")).to_be_visible()
    expect(finding).to_have_text("Working it out…")
    page.locator(".headline [data-cancel]").dispatch_event("click")
    page.get_by_role("button", name="Start again").click()
    first = page.locator(".headline [data-cancel]").get_attribute("data-cancel")

    # A superseded job is cancelled: back at its settings, another has to start.
    set_slider(page, "peak-width", 0.4)
    expect(page.locator(f".headline [data-cancel]:not([data-cancel='{first}'])")).to_be_visible()
    second = page.locator(".headline [data-cancel]").get_attribute("data-cancel")
    page.get_by_role("group", name="Peak width").get_by_role("button", name="Auto").click()
    others = f".headline [data-cancel]:not([data-cancel='{first}'], [data-cancel='{second}'])"
    expect(page.locator(others)).to_be_visible()

    page.get_by_role("button", name="Wagner 2003").click()
    expect(page.locator(".headline")).to_contain_text("Pick the best of these 5")
    expect(page.locator(".method-results tbody tr").first).to_contain_text("4 peaks")
    expect(validation).to_contain_text("Leave one subject out")


@pytest.mark.browser
def test_the_checks_and_q5(page, dashboard):
    study = dashboard.workspace.create(planted_study(subjects=20, rise=3))
    query = {"study": study, "folds": 2, "compare_methods": "lda", "compare_tab": "peaks"}
    # The readings are right even if they come before Dash has loaded its sliders.
    held = []
    page.route("**/async-slider*", lambda route: held.append(route))
    page.goto(dashboard.address("compare", **query, peak_width=0.002), wait_until="commit")
    expect(page.locator("[data-reading=peak_width]")).to_have_text("Here 8 Da at m/z 4000.")
    held.pop().continue_()
    page.unroute("**/async-slider*")
    finding = page.locator(".finding")
    expect(finding).to_contain_text("Linear discriminant errs least with")
    expect(page.locator("#compare-sweep-shuffled")).to_contain_text("The wrong way")
    page.get_by_role("link", name="lasso").click()
    expect(page.locator("#compare-lasso-cp")).to_contain_text("lowest Cp")
    page.get_by_role("link", name="Shuffled labels").click()
    expect(finding).to_contain_text("is below all that shuffled labels gave")

    page.get_by_role("link", name="Whole spectra").click()
    expect(finding).to_contain_text("discriminant classifies")
    expect(page.locator(".card", has_text="What each class is")).to_contain_text("Called ill")
    before = finding.inner_text()
    page.get_by_role("group", name="Threshold").get_by_role("slider").press("End")
    settle(page)
    expect(page.locator(".headline")).to_contain_text("at threshold 0.99")
    shares = [float(re.search(r"[\d.]+(?=%)", text)[0]) for text in (before, finding.inner_text())]
    assert shares[0] > 2 * shares[1]
    link = page.get_by_role("link", name="Look up these masses").get_attribute("href")
    masses = json.loads(link.removeprefix("/markers?masses="))
    assert sorted(masses[:2]) == pytest.approx(MARKERS[:2], rel=1e-3)

    lists = dashboard.workspace.create(planted_study(kind="peaks", subjects=6))
    visit(page, dashboard.address("compare", study=lists, compare_tab="q5"))
    expect(page.locator(".failure")).to_contain_text("it needs whole spectra")
    expect(page.locator("#compare-body")).to_be_hidden()
    expect(page.get_by_role("button", name="Start again")).to_be_hidden()


@pytest.mark.browser
def test_using_a_method_makes_it_the_classifier_and_all_that_ran_count_as_tried(page, dashboard):
    study = dashboard.workspace.create(planted_study(kind="peaks", subjects=20))
    query = {"study": study, "folds": 2, "compare_methods": "ppc,lda,pls-da", "compare_peaks": 3}
    visit(page, dashboard.address("compare", **query))
    expect(page.locator(".headline")).to_contain_text("Pick the best of these 3")
    assert len(plotted(page, "compare-importance", "plot.data[0].y")) == 3
    row = page.locator(".method-results tr", has=page.locator("[data-method=lda]"))
    row.get_by_role("button", name="Use this method").click()
    row.get_by_role("link", name="Validate").click()
    expect(page.locator("#validate-method")).to_contain_text(
        "Linear discriminant, 3 peaks, by nested"
    )
    expect(page.locator("#verdict")).to_contain_text("3 classifiers tried")
    stored = dashboard.workspace.open(study).settings
    assert (stored.classifier, stored.max_peaks) == ("lda", 3)
