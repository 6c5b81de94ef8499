"""The public studies, from the drop zone to a finding. The figures are their authors'."""

import re
import tarfile

import pytest
from playwright.sync_api import expect

from tests.browsing import settle, visit
from tests.web.uploading import counts, drop, headline, pick, study_id, toggle
from tests.workspace.studies import tiny_study

pytestmark = [pytest.mark.browser, pytest.mark.realdata]

COMPARE = "Compare (the control first)"


@pytest.fixture
def studies(real_data, dashboard, page):
    """The folder of public studies, with the page ready for a new one."""
    beside = dashboard.workspace.create(tiny_study())
    visit(page, dashboard.address("data", study=beside, new="true"))
    return real_data / "studies"


def explored_error(page):
    page.get_by_role("link", name="Explore the peaks").click()
    expect(page.locator("#tuning-error")).to_contain_text("%")
    settle(page)
    return int(re.match(r"\d+", page.locator("#tuning-error").inner_text())[0])


def test_sepsis_by_subject_finds_the_authors_marker(dashboard, page, studies):
    pick(page, studies / "sepsis-bruker/spectra.zip", studies / "sepsis-bruker/samples.csv")
    headline(page, "of 77 subjects")
    subjects = {name: numbers[2] for name, numbers in counts(page).items()}
    assert subjects == {"control": 25, "IS": 23, "LPS": 29, "(no class)": 1}
    expect(page.locator("#data-checks")).to_contain_text("Spectra that no sheet names1")

    toggle(page, COMPARE, "IS")
    headline(page, "of 54 subjects")
    assert explored_error(page) <= 8
    strongest = float(page.locator("#peak-title").inner_text().split()[-1])
    assert strongest == pytest.approx(7809, rel=0.003)
    assert dashboard.workspace.open(study_id(page)).settings.classes == ("control", "LPS")


def test_bacteria_take_their_classes_from_dropped_folders(page, studies, tmp_path):
    with tarfile.open(studies / "bacteria-bruker/spectra.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    drop(page, *tmp_path.iterdir())
    headline(page, "Read 96 spectra")
    assert [numbers[0] for numbers in counts(page).values()] == [24] * 4
    assert explored_error(page) <= 3


def test_a_folder_a_peak_table_a_matrix_and_visits_need_no_editing(page, studies):
    def start(path, text):
        page.get_by_role("link", name="Load your spectra").click()
        page.wait_for_selector(".data-start")
        settle(page)
        pick(page, studies / path)
        headline(page, text)

    start("breast-seldi", "Ready to compare")
    spectra = {name: numbers[0] for name, numbers in counts(page).items()}
    assert spectra == {"healthy": 64, "ERPR": 35, "HER2": 55, "QC": 13}

    start("prostate-peaks/peaks.csv", "Ready to compare")
    assert counts(page) == {
        name: [2 * subjects, 2 * subjects, subjects]
        for name, subjects in {"control": 82, "bph": 77, "pca": 167}.items()
    }
    expect(page.locator("#data-checks")).to_contain_text(re.compile(r"BPH152\): Empty"))
    expect(page.locator("#data-preview-about")).to_contain_text("peaks, from peaks.csv")

    start("ovarian-seldi/matrix.csv.gz", "class 0 (91) and class 1 (162)")
    expect(page.locator("#data-preview-about")).to_contain_text("15,154 points")
    start("psa-serial/visits.csv", "683 visits of 141 subjects")
