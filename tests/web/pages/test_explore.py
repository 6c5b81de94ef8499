"""Explore and the shell around it, in Chromium."""

import re
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from msdash.analysis.finding import curve_error, finding, peak_count
from msdash.analysis.pipeline import Pipeline
from msdash.data.presets import FORMAT_1_DEFAULTS
from msdash.data.settings import Settings
from tests.browsing import choose, plotted, running_dashboard, set_slider, settle, visit
from tests.pitfalls.instruments import measured, spaced_masses

pytestmark = pytest.mark.browser

PANELS = "plot.data.find((trace) => trace.name == 'peaks').customdata"
# The page moves Δ's shapes itself, and must put them where Plotly would.
SHAPES_BEFORE_AND_AFTER_A_REDRAW = """[0, 1].map((again) => {
  if (again) Plotly.redraw(plot);
  const boxes = [...plot.querySelectorAll('.shapelayer path')].map((path) => path.getBBox());
  return boxes.flatMap(({ x, y, width, height }) => [x, y, width, height]);
})"""
SLIDERS = "peak-width", "smoothing-span", "shrinkage"


def query_of(page):
    return {name: value for name, (value,) in parse_qs(urlsplit(page.url).query).items()}


def assert_shows(page, pipeline):
    fit = pipeline.fit
    strongest = fit.model.sites.mz[fit.ranking[:30]].tolist()
    assert plotted(page, "ppc-histograms", PANELS) == strongest
    written = page.locator("#ppc-histograms .labels > span").all_text_contents()
    assert [text.split()[0] for text in written[::3]] == [f"{mz:.1f}" for mz in strongest]
    assert written[1:3] == [f"{share:.0%}" for share in fit.model.splits.shares[fit.ranking[0]]]
    curve = plotted(page, "cv-curve", "plot.data.find((trace) => trace.name == 'error').y")
    assert curve == pytest.approx(pipeline.curve.error, abs=1e-6)
    assert plotted(page, "cv-curve", "plot.layout.shapes[0].x0") == pipeline.delta
    for graph in ("cv-curve", "ppc-histograms"):
        moved, by_plotly = plotted(page, graph, SHAPES_BEFORE_AND_AFTER_A_REDRAW)
        assert moved == pytest.approx(by_plotly, abs=0.51)
    rows = plotted(page, "heatmap", "plot.data[0]?.y.length ?? 0")
    kept = fit.ranking[fit.model.surviving(pipeline.delta)[fit.ranking]][:40]
    assert rows == kept.size
    written = page.locator("#heatmap .labels > span").all_text_contents()
    assert [text.split()[0] for text in written] == [f"{mz:.1f}" for mz in fit.model.sites.mz[kept]]
    expect(page.locator("#finding:not(.stale)")).to_have_text(finding(pipeline))
    assert page.inner_text("#tuning-error").startswith(f"{curve_error(pipeline):.0%} ")


def click_at(page, graph, across, down):
    # Plotly drops a click that falls in the middle of a redraw.
    settle(page)
    box = page.locator(f"#{graph} .nsewdrag").bounding_box()
    page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"])
    expect(page.locator(f"#{graph} .hovertext")).to_be_visible()
    page.mouse.down()
    page.mouse.up()


@pytest.fixture
def explore(dashboard, page, small_study):
    study_id = dashboard.workspace.create(small_study)
    visit(page, dashboard.address("explore", study=study_id))
    return study_id


def test_the_first_start_shows_the_demo_and_a_restart_keeps_the_settings(tmp_path, page, demo):
    with running_dashboard(tmp_path) as first:
        visit(page, first.url)
        expect(page.locator("header .badge")).to_have_text("Simulated")
        assert_shows(page, Pipeline(demo, Settings()))
        scrolled = "all => all.filter((part) => part.scrollHeight > part.clientHeight + 1).length"
        assert page.locator("html, main, aside").evaluate_all(scrolled) == 0
        assert page.locator("[data-title*=Share], .modebar-btn--logo").count() == 0
        # Dash must take the Plotly that the page loaded early, and not fetch a second.
        assert page.locator("script[src*='/plotly.']").count() == 1
        with page.expect_response(
            lambda answer: '"rested"' in answer.text() and "0.003" in answer.text()
        ):
            set_slider(page, "peak-width", 0.3)
    assert first.workspace.open("demo").settings.peak_width == 0.003

    page.locator("#shrinkage [role=slider]").press("ArrowRight")
    expect(page.locator("#activity")).to_contain_text("not answering")
    with running_dashboard(tmp_path, port=urlsplit(first.url).port):
        settle(page)
        delta = float(query_of(page)["delta"])
        assert_shows(page, Pipeline(demo, Settings(peak_width=0.003, delta=delta)))
        page.goto("about:blank")
    page.complaints[:] = [line for line in page.complaints if "net::ERR_" not in line]


def test_figures_follow_a_drag_and_end_on_its_last_value(page, explore, small_study):
    handle = page.locator("#peak-width [role=slider]").bounding_box()
    x, y = handle["x"] + handle["width"] / 2, handle["y"] + handle["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 30, y, steps=10)
    settle(page)
    midway = float(query_of(page)["peak_width"])
    assert_shows(page, Pipeline(small_study, Settings(peak_width=midway)))
    page.mouse.move(x + 70, y, steps=25)
    page.mouse.up()
    settle(page)
    width = float(page.input_value("#peak-width input")) / 1e6
    assert width > midway > Pipeline(small_study, Settings()).resolved.peak_width
    assert_shows(page, Pipeline(small_study, Settings(peak_width=round(width, 6))))


def test_the_next_step_is_drawn_without_waiting_and_is_not_a_setting_tried(
    dashboard, page, explore, small_study
):
    def is_step(answer):
        return answer.url.endswith("/ahead") and answer.json() is not None

    # A step of this slider is then wide enough to change the smoother's window.
    visit(page, dashboard.address("explore", study=explore, span=0.1))
    handle = page.locator("#smoothing-span [role=slider]")
    with page.expect_response(is_step) as foreseen:
        handle.press("ArrowLeft")
    assert foreseen.value.request.post_data_json["query"]["span"] == 0.098
    expect(page.locator("#finding")).not_to_have_class(re.compile("stale"))
    held, before = [], plotted(page, "ppc-histograms", PANELS)
    page.route("**/explore/drawing", lambda route: held.append(route))
    with page.expect_request("**/explore/drawing"):
        handle.press("ArrowLeft")
    pipeline = Pipeline(small_study, Settings(span=0.098))
    strongest = pipeline.fit.model.sites.mz[pipeline.fit.ranking[:30]].tolist()
    assert plotted(page, "ppc-histograms", PANELS) == strongest != before
    held[0].continue_()
    assert_shows(page, pipeline)
    expect(page.locator("#verdict")).to_have_attribute("data-state", "current")
    tried = {each.span for each in dashboard.workspace.open(explore).tried}
    assert {0.098} <= tried <= {None, 0.1, 0.099, 0.098}


def test_the_tour_moves_each_slider_says_what_happened_and_leaves_no_trace(
    dashboard, page, small_study
):
    study_id, own = dashboard.workspace.create(small_study), Settings(delta=0.2)
    page.emulate_media(reduced_motion="reduce")
    visit(page, dashboard.address("explore", study=study_id, delta=0.2))
    tour, outcome = page.locator("#tour"), page.locator("#tour strong")
    opener, address = page.get_by_role("button", name="Take the tour"), page.url
    boxes = [page.locator(f"#{name} input[type=number]") for name in SLIDERS]
    values = [box.input_value() for box in boxes]
    expect(tour).to_have_count(0)

    def assert_restored():
        expect(tour).to_have_count(0)
        for box, value in zip(boxes, values, strict=True):
            expect(box).to_have_value(value)
        expect(page.locator("#verdict[data-state=current]")).to_contain_text("1 setting tried")
        settle(page)
        assert_shows(page, Pipeline(small_study, own))

    opener.press("Enter")
    expect(outcome).to_contain_text(f"It uses {peak_count(Pipeline(small_study, own))} of")
    for changes in ({"delta": 0}, {"delta": 0.3}, {"peak_width": 0.005}, {"span": None}):
        page.keyboard.press("ArrowRight")
        expect(outcome).to_contain_text("The error")
        if "span" in changes:
            changes["span"] = float(boxes[1].input_value()) / 100
        now = Pipeline(small_study, own.replace(**changes))
        assert_shows(page, now)
        count = peak_count(now) if "delta" in changes else len(now.fit.model.sites)
        said = rf"(keeps|at|to) {count}\b.*The error .*(at|to) {curve_error(now):.0%}\.$"
        expect(outcome).to_have_text(re.compile(said))
        assert page.url == address
    assert changes["span"] != Pipeline(small_study, own).span
    page.keyboard.press("Escape")
    expect(opener).to_be_focused()
    assert_restored()

    # Reaching for anything else ends it too, even in the middle of a step.
    opener.click()
    tour.get_by_role("button", name="Next").click()
    expect(boxes[2]).to_have_value("0")
    page.get_by_text("Measured from the data").click()
    assert_restored()
    assert dashboard.workspace.open(study_id).settings == own


def test_keyboard_clicks_and_the_address(page, explore, small_study):
    page.locator("#smoothing-span [role=slider]").press("ArrowRight")
    click_at(page, "cv-curve", 0.2, 0.5)
    expect(page.locator("#shrinkage input")).to_have_value("0.1")
    click_at(page, "ppc-histograms", 0.92, 0.1)
    page.wait_for_url(re.compile("peak="))
    settle(page)
    pipeline = Pipeline(small_study, Settings(span=float(query_of(page)["span"]), delta=0.1))
    sixth = pipeline.fit.model.sites.mz[pipeline.fit.ranking[5]]
    for _ in ("as it is", "after a reload"):
        assert_shows(page, pipeline)
        assert f"{sixth:.3f}" in page.inner_text("#peak-title")
        low, high = plotted(page, "peak-spectra", "plot.layout.xaxis.range")
        assert low < sixth < high
        page.reload()
        settle(page)

    page.get_by_role("button", name="Best").click()
    settle(page)
    best = pipeline.replace(delta=None)
    assert_shows(page, best)
    expect(page.locator("#shrinkage input")).to_have_value(f"{best.delta:g}")

    choose(
        page,
        page.get_by_role("button", name=re.compile("Protocol")),
        "Peak contrasts (Tibshirani 2004)",
    )
    page.wait_for_url(re.compile("preset=ppc"))
    settle(page)
    assert_shows(page, Pipeline(small_study, Settings(preset="ppc")))
    page.go_back()
    settle(page)
    assert_shows(page, best)


def test_extremes_and_a_refused_setting(page, explore, small_study):
    for slider in SLIDERS:
        for key in ("End", "Home"):
            page.locator(f"#{slider} [role=slider]").press(key)
            settle(page)
    lowest = Pipeline(small_study, Settings(peak_width=0.00001, span=0, delta=0))
    assert_shows(page, lowest)

    # At Δ = 0 the heatmap is full, and each of its rows has a label that stands clear of the next.
    boxes = "labels => labels.map((each) => each.getBoundingClientRect().top)"
    tops = page.locator("#heatmap .labels > span").evaluate_all(boxes)
    assert len(tops) == 40
    assert np.diff(sorted(tops)).min() >= 11

    page.get_by_text("More settings").click()
    page.get_by_text("Reading and range").click()
    box = page.get_by_label("Lowest m/z")
    box.fill("9000")
    box.press("Enter")
    expect(page.locator("#problem")).to_contain_text("Choose an m/z range inside")
    expect(page.locator("#heatmap")).to_be_hidden()
    box.fill("1500")
    box.press("Enter")
    expect(page.locator("#problem")).to_be_empty()
    settle(page)
    assert_shows(page, lowest.replace(mz_min=1500))
    counted = page.locator(".more summary[data-changed='1 changed']")
    expect(counted).to_have_text(["More settings", "Reading and range"])
    expect(page.locator(".more .changed")).to_contain_text("Lowest m/z")
    box.fill("")
    box.press("Enter")
    expect(counted.or_(page.locator(".more .changed"))).to_have_count(0)


def test_names_stay_text_and_a_missing_study_is_explained(dashboard, page, small_study):
    names = {"control": "<a href=x>y</a>", "cancer": "Müller 患者 $x$"}
    study = small_study.replace(name="=SUM(A1)", sheet=small_study.sheet.replace(merged=names))
    visit(page, dashboard.address("explore", study=dashboard.workspace.create(study)))
    for name in names.values():
        for place in ("#finding", "#legend", "#heatmap"):
            expect(page.locator(place)).to_contain_text(name)
    assert page.locator("svg a, a[href=x]").count() == 0
    visit(page, dashboard.address("explore", study="../x"))
    expect(page.locator("main")).to_contain_text("no such study")


def test_the_width_is_measured_and_says_what_a_wider_one_merges(dashboard, page):
    rng = np.random.default_rng(0)
    masses = spaced_masses(rng, 40)
    masses = np.r_[masses, masses[[10, 20]] * 1.002]
    study = measured(rng, masses, np.full(42, 500.0), scatter=5e-5, offset=0.003)
    older = study.replace(settings=Settings(**FORMAT_1_DEFAULTS, seed=3))
    visit(page, dashboard.address("explore", study=dashboard.workspace.create(older)))
    slider = page.get_by_role("group", name="Peak width")
    expect(slider.locator("input")).to_have_value("0.5")
    page.locator("#warnings").get_by_role("button", name="Correct the drift").click()
    expect(slider).to_contain_text("It merges 4 peaks that the data resolve.")
    expect(page.locator("#warnings")).to_contain_text("No warnings")

    page.get_by_role("link", name="Use the new defaults").click()
    expect(page.locator("#newer-defaults")).to_have_count(0)
    settle(page)
    automatic = Pipeline(study, Settings(seed=3))
    assert_shows(page, automatic)
    ppm = f"{1e6 * automatic.resolved.peak_width:g}"
    page.get_by_text("Measured from the data").click()
    expect(page.locator("#measured")).to_contain_text(f"Peak width: {ppm} ppm")

    set_slider(page, "peak-width", 0.3)
    assert query_of(page)["peak_width"] == "0.003"
    expect(slider.get_by_role("button", name="Auto")).to_have_attribute("aria-pressed", "false")
    slider.get_by_role("button", name="Auto").click()
    expect(slider.locator("input")).to_have_value(ppm)
    expect(slider).not_to_contain_text("merges")
    settle(page)
    page.reload()
    expect(slider.get_by_role("button", name="Auto")).to_have_attribute("aria-pressed", "true")
