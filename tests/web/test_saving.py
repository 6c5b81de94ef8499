import csv
import io

import pypdf
import pytest
from lxml import etree
from PIL import Image
from playwright.sync_api import expect

from tests.analysis.quality.studies import simulated, with_sheet
from tests.browsing import settle, visit

pytestmark = pytest.mark.browser

NAMES = {"control": "=Δ×–<b>", "case": "病例"}


def saved(page, kind):
    with page.expect_download() as arrival:
        page.get_by_role("dialog").get_by_role("button", name=kind).click()
    assert arrival.value.suggested_filename.endswith(f".{kind.lower()}")
    return arrival.value.path().read_bytes()


def enlarge(page, graph):
    button = page.locator(f".plot:has(#{graph} .trace) > .enlarge")
    button.press("Enter")
    return button


def texts(svg):
    return ["".join(each.itertext()) for each in etree.fromstring(svg).iter("{*}text")]


def test_a_saved_figure_stands_alone_in_every_format(dashboard, page):
    study = simulated(kind="peaks")
    study = with_sheet(study, {"who": [NAMES[each] for each in study.sheet.labels()]}, label="who")
    visit(page, dashboard.address("markers", study=dashboard.workspace.create(study)))
    mz = page.locator("#marker-title").inner_text().rpartition(" ")[2]
    button = enlarge(page, "marker-heights")
    expect(page.get_by_role("dialog").get_by_role("heading")).to_have_text(f"Height at m/z {mz}")
    page.get_by_label("One column").check()

    words = texts(saved(page, "SVG"))
    assert {f"Height at m/z {mz}", *(f"{name} (n = 20)" for name in NAMES.values())} <= set(words)
    assert "Adjusted p" in " ".join(words)
    png = Image.open(io.BytesIO(saved(page, "PNG")))
    assert png.info["dpi"] == pytest.approx((600, 600), abs=0.01)
    assert png.width == round(85 / 25.4 * 600)
    (sheet,) = pypdf.PdfReader(io.BytesIO(saved(page, "PDF"))).pages
    assert sheet.mediabox.width == pytest.approx(85 / 25.4 * 72, abs=0.01)
    assert f"Height at m/z {mz}" in sheet.extract_text()
    assert "=Δ×–<b> (n = 20)" in sheet.extract_text()
    _, *rows = csv.reader(io.StringIO(saved(page, "CSV").decode("utf-8-sig")))
    assert sorted(row[1] for row in rows) == ["'=Δ×–<b>"] * 20 + ["病例"] * 20
    page.keyboard.press("Escape")
    expect(button).to_be_focused()

    expect(page.locator("#marker-volcano .shapelayer path")).to_have_count(1)
    enlarge(page, "marker-volcano")
    volcano = saved(page, "SVG")
    assert mz in texts(volcano)
    assert not etree.fromstring(volcano).xpath("//*[@class='shapelayer']/*")
    page.get_by_role("button", name="Close").click()

    page.get_by_role("button", name="Side by side").click()
    expect(page.locator("#marker-gallery .annotation").first).to_contain_text(f"m/z {mz}")
    page.get_by_role("button", name="Markers (up to 12)").click()
    page.get_by_role("option").nth(1).click()
    settle(page)
    expect(page.locator("#marker-gallery .annotation")).to_have_count(1)
