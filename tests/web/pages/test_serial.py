import pytest
from playwright.sync_api import expect

from tests.analysis.serial.tables import screening, study_of
from tests.browsing import choose, plotted, set_slider, settle, visit
from tests.web.uploading import dropdown, pick, redrawn

pytestmark = pytest.mark.browser


def y_title(page, graph):
    return plotted(page, graph, "plot.layout.yaxis.title.text")


@pytest.mark.realdata
def test_the_psa_table_from_upload_to_its_known_figures(page, dashboard, real_data):
    study = dashboard.workspace.create(study_of(screening()))
    visit(page, dashboard.address("data", study=study, new="true"))
    pick(page, real_data / "studies" / "psa-serial" / "visits.csv")
    page.get_by_role("link", name="Open it in Serial").click()
    page.wait_for_selector("#serial-nested .statistic")
    settle(page)
    for horizon, cases, auc in ((1, 41, "0.9277"), (2, 66, "0.9083"), (4, 97, "0.8597")):
        set_slider(page, "serial-horizon", horizon)
        expect(page.locator("#serial-used")).to_contain_text(f"Used: {cases} moments")
        expect(page.locator("#serial-used")).to_contain_text("314 moments of 68 control")
        expect(page.locator('#serial-aucs [row-id="total_psa"] [col-id="level"]')).to_have_text(auc)


def test_a_study_without_times_offers_the_demo(page, dashboard, small_study):
    visit(page, dashboard.address("serial", study=dashboard.workspace.create(small_study)))
    expect(page.locator(".empty")).to_contain_text("no column says when each sample was taken")
    page.get_by_role("button", name="Open the simulated serial demo").click()
    expect(page.locator("#serial-finding")).to_contain_text("change warns better")
    assert len(plotted(page, "serial-horizons")) == 2 * 4
    assert y_title(page, "serial-trajectories").startswith("Height at m/z 870")


def test_a_long_ranking_is_cancelled_and_the_figures_still_follow(page, dashboard):
    study = dashboard.workspace.create(study_of(screening(subjects=600, markers=24)))
    visit(page, dashboard.address("serial", study=study))
    cancel = page.locator("#serial-status").get_by_role("button", name="Cancel")
    set_slider(page, "serial-horizon", 1)
    expect(page.locator("#serial-used")).to_contain_text("Used: 300 moments")
    cancel.dispatch_event("pointerdown")
    expect(page.locator("#serial-status")).to_have_text("Cancelled.")
    page.get_by_role("button", name="Rank the markers").click()
    cancel.dispatch_event("pointerdown")
    expect(page.get_by_role("button", name="Rank the markers")).to_be_visible()
    expect(page.locator("#serial-ranking .ag-row")).to_have_count(0)


def test_a_question_the_columns_and_the_controls(page, dashboard):
    columns = screening(markers=2, rise=5)
    for name in ("visit date", "diagnosis date"):
        columns[name] = [cell and f"03/{cell[5:7]}/{cell[:4]}" for cell in columns[name]]
    visit(page, dashboard.address("serial", study=dashboard.workspace.create(study_of(columns))))
    redrawn(page, page.get_by_role("link", name="(day first)").click)
    expect(page.locator("#serial-used")).to_contain_text("16 moments of 8 cancer subjects")

    page.set_viewport_size({"width": 1024, "height": 768})
    tests = page.locator("#serial-tests")
    tests.scroll_into_view_if_needed()
    expect(tests.locator('.ag-header-cell[col-id="three_before_last_q"]')).to_be_in_viewport(
        ratio=0.95
    )
    expect(tests).to_contain_text("8 cases, ")
    page.locator('#serial-tests [row-id="protein B1"] [col-id="Marker"]').click()
    expect(dropdown(page, "Marker")).to_contain_text("protein B1")
    settle(page)
    assert y_title(page, "serial-trajectories") == "protein B1"

    set_slider(page, "serial-neighbours", 1)
    expect(page.locator("#serial-votes input[type=number]")).to_have_value("1")
    set_slider(page, "serial-horizon", 0.3)
    expect(page.locator("#serial-used")).to_contain_text("8 moments of 8 cancer subjects")
    page.get_by_role("button", name="Try it").click()
    expect(page.locator("#serial-svm tbody tr")).to_have_count(8)
    expect(page.locator("#serial-rules tbody tr")).to_have_count(10)

    redrawn(page, lambda: choose(page, dropdown(page, "Class"), "None"))
    expect(page.locator("#serial-used")).to_contain_text("8 moments of 8 case subjects")
    assert "serial_date_order=dmy" in page.url and "serial_votes=1" in page.url
    redrawn(page, page.get_by_role("button", name="Guess them again").click)
    expect(page.locator(".empty")).to_contain_text("Which is meant?")
