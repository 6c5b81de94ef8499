import numpy as np
import pytest
from playwright.sync_api import expect

from msdash.data.study import Holdout
from tests.analysis.quality.studies import simulated, with_noise, with_sheet
from tests.browsing import choose, plotted, set_slider, settle, visit

pytestmark = pytest.mark.browser

ALONG_MZ = "spectra-stages", "spectra-means", "spectra-gel"


def plot_area(page, graph):
    return page.locator(f"#{graph} .nsewdrag").first.bounding_box()


def ranges(page):
    settle(page)
    return [plotted(page, graph, "plot.layout.xaxis.range") for graph in ALONG_MZ]


def test_looking_at_spectra_and_excluding_one(dashboard, page):
    study = with_sheet(with_noise(simulated(), 5), {"<b>plate</b>": np.arange(40) // 10})
    study = study.replace(holdout=Holdout(rows={0}, description=""))
    study_id = dashboard.workspace.create(study)
    visit(page, dashboard.address("spectra", study=study_id))
    expect(page.locator("#spectra-summary")).to_contain_text("39 spectra; 1 stands out.")
    whole = ranges(page)

    box = plot_area(page, "spectra-means")
    page.mouse.move(box["x"] + 0.3 * box["width"], box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 20, steps=3)
    page.mouse.up()
    page.wait_for_url("**zoom=**")
    zoomed = ranges(page)
    assert zoomed == [zoomed[0]] * 3
    assert np.ptp(zoomed[0]) == pytest.approx(np.ptp(whole[0]) / 10, rel=0.1)

    smoothed = "Math.max(...plot._fullData.find(t => t.name === 'smoothed').y)"
    tallest = plotted(page, "spectra-stages", smoothed)
    set_slider(page, "smoothing-span", 1.5)
    assert plotted(page, "spectra-stages", smoothed) < 0.8 * tallest
    assert ranges(page) == zoomed

    box = plot_area(page, "spectra-stages")
    page.mouse.dblclick(box["x"] + 50, box["y"] + 10, delay=20)
    expect(page.get_by_placeholder("from, to")).to_have_value("")
    assert ranges(page) == whole

    box = plot_area(page, "spectra-gel")
    page.mouse.click(box["x"] + 50, box["y"] + box["height"] * (1 - 0.5 / 39), delay=50)
    expect(page.get_by_role("button", name="Exclude s39")).to_be_visible()
    page.get_by_role("button", name="Next spectrum").click()
    expect(page.get_by_role("button", name="Exclude s1", exact=True)).to_be_visible()

    page.get_by_role("link", name="Quality").click()
    expect(page.locator("#spectra-total .point")).to_have_count(39 + 1)  # With the outlier's cross.

    page.get_by_role("link", name="Clusters").click()
    expect(page.locator("#spectra-tree-key strong")).to_have_text(["Class", "<b>plate</b>"])
    settle(page)
    # The spectrum of noise is like no other, so it joins last and stands at one end.
    leaves = plotted(page, "spectra-tree", "plot.layout.meta.rows")
    assert sorted(leaves) == list(range(1, 40))
    assert 5 in (leaves[0], leaves[-1])
    box = page.locator("#spectra-tree .nsewdrag[data-subplot=xy]").bounding_box()
    page.mouse.click(box["x"] + box["width"] * 20.5 / 39, box["y"] + 50, delay=50)
    expect(page.get_by_role("button", name=f"Exclude s{leaves[20]}", exact=True)).to_be_visible()
    choose(page, page.locator(".pca .dash-dropdown"), "<b>plate</b>")
    expect(page.locator("#spectra-pca .legendtext")).to_have_text(["0", "1", "2", "3"])

    outliers = page.locator("#spectra-outliers")
    outliers.get_by_role("button", name="s5", exact=True).click()
    expect(page.locator("#spectra-about")).to_contain_text("unlike the others")
    outliers.get_by_role("button", name="Exclude s5").click()
    expect(page.locator("#spectra-summary")).to_contain_text("38 spectra; none stands out.")
    expect(page.locator("#spectra-about")).to_contain_text("It is excluded")
    assert dashboard.workspace.open(study_id).sheet.excluded == {5}
    page.locator("#spectra-excluded").get_by_role("button", name="Restore s5").click()
    expect(page.locator("#spectra-summary")).to_contain_text("39 spectra; 1 stands out.")


def test_a_study_with_no_classes_whose_spectra_are_all_excluded(dashboard, page):
    study = with_sheet(simulated(subjects=6, kind="peaks"), {}, label=None)
    study = study.replace(sheet=study.sheet.replace(excluded=frozenset(range(6))))
    visit(page, dashboard.address("spectra", study=dashboard.workspace.create(study)))
    expect(page.locator("#problem")).to_contain_text("every spectrum is excluded")
    page.get_by_role("button", name="Restore all 6").click()
    expect(page.locator("#spectra-summary")).to_have_text("6 peak lists; none stands out.")
    expect(page.locator("#spectra-stages")).to_contain_text("43 listed peaks")


def test_warnings_on_explore_follow_the_classes_and_not_the_sliders(dashboard, page):
    study = simulated(subjects=45, classes=3)
    study = with_sheet(study, {"plate": ["A", "A", "B"] * 15})
    visit(page, dashboard.address("explore", study=dashboard.workspace.create(study)))
    title, advice = page.locator("#warnings summary"), page.locator("#warnings details p").last
    expect(title).to_have_text("Confounded with “plate”")
    title.click()
    page.evaluate("msdash.change({peak_width: 0.004})")
    assert advice.is_visible()
    settle(page)

    change = "msdash.change({classes: ['control', 'case']})"
    shown = "document.querySelector('#warnings summary').checkVisibility()"
    assert page.evaluate(f"{change}, {shown}") is False
    expect(page.get_by_text("No warnings")).to_be_visible()
