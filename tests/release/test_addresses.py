"""The release's routes, page addresses and element ids keep working. Additions are allowed."""

import csv
import shutil

import pytest

import msdash
from msdash.web.app import create_server
from msdash.workspace.store import Workspace
from tests.release import observing as see
from tests.release.observing import DATA, recorded

PAGES = "data spectra explore validate markers compare serial predict export"
ELEMENT_IDS = {
    "data?new=true": "upload",
    "explore?": "peak-width smoothing-span shrinkage ppc-histograms cv-curve heatmap",
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    root = tmp_path_factory.mktemp("release-workspace")
    shutil.copytree(DATA / "table" / "folder", root / "studies" / "table")
    return create_server(Workspace(root))


def test_every_route_keeps_its_rule_and_methods(server):
    assert set(recorded("interface")["names"]["routes"]) <= set(see.routes(server))


def test_the_routes_serve_a_stored_study(server, tmp_path):
    client = server.test_client()
    assert client.get("/health").json["status"] == "ok"
    (tmp_path / "again.msdash").write_bytes(client.get("/studies/table/study.msdash").data)
    assert len(msdash.load(tmp_path / "again.msdash").spectra) == 20
    assert "class" in see.headings(client.get("/studies/table/template.csv").data)
    markers = client.get("/export/markers.csv", query_string={"view": '{"study": "table"}'})
    assert set(recorded("interface")["export"]["markers.csv"]) <= set(see.headings(markers.data))


@pytest.mark.browser
def test_the_pages_keep_their_addresses_and_element_ids(dashboard, page):
    shutil.copytree(DATA / "profiles" / "folder", dashboard.folder / "studies" / "release-profiles")
    for address, ids in ELEMENT_IDS.items():
        page.goto(f"{dashboard.url}/{address}&study=release-profiles")
        for name in ids.split():
            page.wait_for_selector(f"#{name}", state="attached")
        page.wait_for_selector("body[data-state=settled]", state="attached")
    linked = page.locator("header a").evaluate_all("links => links.map(link => link.pathname)")
    assert {f"/{name}" for name in PAGES.split()} <= set(linked)


@pytest.mark.browser
def test_new_spectra_stored_with_a_study_give_the_same_predictions_table(dashboard, page):
    shutil.copytree(DATA / "table" / "folder", dashboard.folder / "studies" / "release-table")
    page.goto(dashboard.address("predict", study="release-table"))
    page.get_by_role("gridcell", name="n00", exact=True).wait_for()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    table = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    shares = {f"Probability of {name}" for name in ("control", "cancer")}
    released = {"Sample", "Status", "Called", *shares, "Given class", "Deciding peaks", "Note"}
    assert released <= set(table.fieldnames)
    expected = {name: each["cancer"] for name, each in recorded("table")["probabilities"].items()}
    found = {row["Sample"]: float(row["Probability of cancer"]) for row in table}
    assert found == pytest.approx(expected)
