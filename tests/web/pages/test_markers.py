import csv
import json
from functools import partial
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

from msdash.analysis.markers.differences import differences
from msdash.analysis.pipeline import Pipeline
from msdash.data.settings import Settings
from msdash.figures.theme import mz_label
from msdash.simulate.demo import demo_study
from tests.browsing import choose, plotted, set_slider, settle, visit
from tests.pitfalls.reflector import five_markers, reflector_study
from tests.web.uploading import dropdown, redrawn, toggle

pytestmark = pytest.mark.browser


def cell(page, row, column):
    return page.locator(f'.ag-row[row-index="{row}"] [col-id="{column}"]')


def open_tab(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    expect(page.locator(".marker-tabs [aria-current]")).to_have_text(name)
    settle(page)


def test_choosing_sorting_and_saving_peaks(dashboard, page, small_study):
    columns = {**small_study.sheet.columns, "tube": ("<b>gel</b>", "red") * 20}
    study = small_study.replace(sheet=small_study.sheet.replace(columns=columns))
    pipeline = Pipeline(study, Settings())
    fit, label = pipeline.fit, partial(mz_label, peak_width=pipeline.resolved.peak_width)
    mz, title = fit.model.sites.mz, page.locator("#marker-title")
    visit(page, dashboard.address("markers", study=dashboard.workspace.create(study)))
    expect(page.locator("#markers-counting")).to_contain_text(f"{mz.size} peaks")
    expect(title).to_contain_text(label(mz[fit.ranking[0]]))
    expect(page.locator("#marker-by-column .xtick text").first).to_have_text("<b>gel</b>")
    assert plotted(page, "marker-fdr", "plot._fullData[0].x.at(-1)") == mz.size

    strongest = page.locator('.ag-row[row-id="0"]').first
    expect(strongest).to_contain_class("marker-differs")

    page.locator('.ag-header-cell[col-id="mz"]').click()
    expect(cell(page, 0, "mz")).to_have_text(label(mz[0]))
    by_chance = differences(Pipeline(study, Settings())).differs.argmin()
    expect(page.locator(f'.ag-row[row-index="{by_chance}"]').first).to_contain_class(
        "marker-chance"
    )
    cell(page, 1, "auc").click()
    expect(title).to_contain_text(label(mz[1]))

    # The point with the least p-value stands clear of the crowd.
    points = page.locator("#marker-volcano .point")
    tops = points.evaluate_all("all => all.map(point => point.getBoundingClientRect().top)")
    points.nth(tops.index(min(tops))).click(force=True)
    expect(title).not_to_contain_text(label(mz[1]))
    chosen = title.inner_text().split()[-1]
    marked = page.get_by_role("gridcell", name=chosen, exact=True)
    expect(marked).to_have_css("color", "rgb(74, 58, 168)")
    settle(page)
    assert label(float(parse_qs(urlsplit(page.url).query)["peak"][0])) == chosen

    choose(page, page.locator(".marker-list .dash-dropdown").last, "Tests")
    expect(page.locator('.ag-header-cell[col-id="tested"]')).to_have_text("Tested by")
    set_slider(page, "peak-width", 0.5)
    wider = len(Pipeline(study, Settings(peak_width=0.005)).fit.model.sites)
    expect(page.locator("#markers-counting")).to_contain_text(f"{wider} peaks")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download", exact=True).click()
    with download.value.path().open(encoding="utf-8-sig") as file:
        assert [row["Rank"] for row in csv.DictReader(file)] == [str(n + 1) for n in range(wider)]


def test_the_handling_keeps_its_last_label(dashboard, page, small_study):
    days = tuple(f"2021-03-{1 + n // 2 % 14:02}" for n in range(40))
    sheet = small_study.sheet.replace(columns={**small_study.sheet.columns, "day": days})
    stored = dashboard.workspace.create(small_study.replace(sheet=sheet))
    visit(page, dashboard.address("markers", study=stored))
    last = page.locator("#marker-by-column .xtick text").last
    expect(last).to_have_text("2021-03-14")
    expect(last).to_be_visible()
    label, figure = last.bounding_box(), page.locator("#marker-by-column").bounding_box()
    assert label["x"] + label["width"] <= figure["x"] + figure["width"]


@pytest.mark.realdata
def test_the_glycome_is_adjusted_for_plate_age_and_sex_and_its_report_says_so(
    dashboard, page, real_study
):
    stored = dashboard.workspace.create(real_study("glycome-reflector"))
    visit(page, dashboard.address("data", study=stored, classes='["healthy","HCC"]'))
    expect(dropdown(page, "Batch column")).to_contain_text("plate")
    for column in ("age", "sex"):
        redrawn(page, lambda column=column: toggle(page, "Covariates", column))

    page.get_by_role("link", name="Markers", exact=True).click()
    adjusted = "adjusted for “plate”, “age” and “sex”"
    expect(page.locator("#markers-counting")).to_contain_text(adjusted)
    expect(page.locator("#markers-counting")).to_contain_text("Unadjusted")
    expect(page.locator('.ag-header-cell[col-id="unadjusted"]')).to_be_visible()
    heights = "plot._fullData.map(trace => Array.from(trace.y))"
    grey, *coloured = plotted(page, "marker-volcano", heights)
    assert max(grey) < min(map(min, coloured))
    count = sum(map(len, coloured))
    expect(page.locator("#markers-counting")).to_contain_text(f"{count} of ")
    verdict = page.locator("#verdict")
    expect(verdict).to_contain_text("Unreliable")
    page.locator("main").get_by_role("button", name="Take “AFP” as a result").last.click()
    expect(verdict).to_contain_text("Cross-validated")

    page.get_by_role("link", name="Export", exact=True).click()
    with page.expect_download(timeout=180_000) as download:
        page.get_by_role("link", name="Download the report").click()
    report = download.value.path().read_text(encoding="utf-8")
    assert "“plate” as the batch and “age” and “sex” as covariates" in report
    assert adjusted in report
    assert "Named as results of the disease: “AFP”" in report
    assert "Smyth GK (2004)" in report


def test_masses_and_the_spiking_experiment(dashboard, page, tmp_path):
    study = demo_study(spectra=20, points=3000)
    mz = Pipeline(study, Settings()).fit.model.sites.mz
    masses, study_id = json.dumps([1927.951, 1500]), dashboard.workspace.create(study)
    query = {"study": study_id, "masses": masses, "mass_kind": "Monoisotopic"}
    visit(page, dashboard.address("markers", **query, markers_tab="spiking"))
    (tmp_path / "serum.fasta").write_text(">ApoA-IV <i>\nSLAELGGHLDQQVEEFR\n")
    page.locator("#mass-list-drop input[type=file]").first.set_input_files(tmp_path / "serum.fasta")
    expect(cell(page, 0, "name")).to_have_text("ApoA-IV <i>")
    expect(cell(page, 0, "ion")).to_have_text("1927.951")
    expect(cell(page, 1, "name")).to_have_text("No match")
    page.get_by_label("Tolerance").fill("0.05")
    page.get_by_label("Tolerance").press("Enter")
    expect(page.locator("#match-answer")).to_contain_text("within 0.05%")
    settle(page)
    assert parse_qs(urlsplit(page.url).query).keys() & Settings.model_fields == {"preset"}

    page.get_by_text("Or paste it").click()
    page.get_by_label("Sequences or a table").fill(">gene\n" + "ATGC" * 20)
    page.get_by_role("button", name="Use this list").click()
    expect(page.locator("#mass-list-status")).to_contain_text("DNA or RNA")
    expect(page.locator("#mass-list")).to_contain_text("serum.fasta")

    open_tab(page, "Published peaks")
    page.get_by_label("Published masses").fill("1927,951")
    expect(page.locator("#published-answer")).to_contain_text("one mass or two")
    page.get_by_label("Published masses").fill(f"m/z {mz[3]:.1f} and 15.9 kDa")
    expect(cell(page, 0, "mz")).to_have_text(mz_label(mz[3]))
    expect(cell(page, 1, "verdict")).to_have_text("Outside the m/z range")

    open_tab(page, "Smallest marker")
    page.get_by_role("button", name="Run the experiment").click()
    expect(page.locator(".marker-verdict")).to_contain_text("the mean intensity at")
    assert {-1, 0, 1} <= set(plotted(page, "spiking-curve", "plot.data[0].x"))
    set_slider(page, "peak-width", 0.4)
    expect(page.locator("#spiking-status")).to_contain_text("needs to be run again")
    expect(page.locator(".marker-verdict")).to_have_count(0)

    open_tab(page, "Mass look-up")
    expect(page.get_by_label("Peaks (m/z)")).to_have_value("1927.951, 1500")
    page.get_by_role("button", name="Remove the list").click()
    expect(page.locator("#match-answer")).to_contain_text("Load a list")


def test_a_molecules_ions_are_marked_folded_and_looked_up_by_their_charge(dashboard, page):
    rng = np.random.default_rng(3)
    markers, everything = five_markers(rng)
    study = dashboard.workspace.create(reflector_study(everything, rng, lists=True))
    single, double = markers[0].mz, markers[0].ions[-1][0]

    visit(page, dashboard.address("explore", study=study, peak=double))
    expect(page.get_by_text("probably [M+2H]2+ of m/z")).to_be_visible()
    expect(page.locator("#ppc-histograms").get_by_text("(+Na)")).to_be_visible()

    visit(page, dashboard.address("markers", study=study, peak=double))
    expect(page.locator("#marker-facts")).to_contain_text("Probably [M+2H]2+")
    expect(page.locator("#marker-facts")).to_contain_text("within the classes")
    expect(page.locator("#markers-finding")).to_contain_text("5 molecules differ")
    expect(page.locator("#markers-counting")).to_contain_text(f"9 of {len(everything) + 4} peaks")
    expect(page.get_by_role("gridcell", name="[M+K]+")).to_be_visible()
    grid = "dash_ag_grid.getApi('marker-table').getDisplayedRowCount()"
    assert page.evaluate(grid) == len(everything) + 4
    choose(page, page.locator(".marker-list .dash-dropdown").first, "Molecules")
    page.wait_for_function(f"() => {grid} === {len(everything)}")
    expect(page.locator('.ag-header-cell[col-id="others"]')).to_be_attached()

    page.get_by_role("button", name="What might it be?").click()
    page.get_by_text("Or paste it").click()
    decoy = f"decoy,{double - 1.00728}"
    page.locator("#mass-list-pasted").fill(f"name,mass\nplanted,{single - 1.00728}\n{decoy}")
    page.get_by_role("button", name="Use this list").click()
    expect(page.locator("#match-answer")).to_contain_text("monoisotopic")
    expect(cell(page, 0, "name")).to_have_text("planted")
    expect(page.get_by_role("gridcell", name="decoy")).to_have_count(0)
