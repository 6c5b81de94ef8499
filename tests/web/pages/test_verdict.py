"""`auto` in the verdict: worked out in the background, for the page and the downloaded report."""

import numpy as np
import pytest
from playwright.sync_api import expect

from msdash.analysis.pipeline import Pipeline
from msdash.data.settings import Settings
from msdash.web.pages.validate import with_auto
from tests.browsing import visit
from tests.peaks.tables import as_study


def told_by_a_ratio():
    """Two peaks share a large nuisance, and only their ratio tells the classes apart."""
    rng, mz = np.random.default_rng(0), np.geomspace(2000, 9000, 12).round(2)
    logs = rng.normal(0, 0.1, (48, 12))
    logs[:, :2] += rng.normal(0, 0.6, (48, 1))
    logs[1::2, :2] += [0.2, -0.2]
    return as_study(mz, 100 * np.exp(logs))


@pytest.mark.browser
def test_auto_is_named_where_it_finds_what_ppc_cannot(dashboard, page):
    study_id, said = dashboard.workspace.create(told_by_a_ratio()), "does clearly better than PPC"
    page.add_init_script("window.wantsAuto = true")
    visit(page, dashboard.address("export", study=study_id, folds=3))
    line = page.locator("#verdict")
    expect(line).to_contain_text(f"the automatic blend {said}")
    assert (
        said
        in page.request.get(
            page.locator("a[href*='report.html']").first.evaluate("a => a.href")
        ).text()
    )
    assert "auto" not in {each.classifier for each in dashboard.workspace.open(study_id).tried}
    expect(line.get_by_role("link", name="Use the")).to_have_attribute(
        "href", "/validate?classifier=%22auto%22"
    )


def test_the_work_ends_when_nobody_waits_for_it(monkeypatch):
    monkeypatch.setattr(with_auto, "_ABANDONED_SECONDS", -1)
    job = with_auto.auto_job(Pipeline(told_by_a_ratio(), Settings(folds=2)))
    job.wait(60)
    assert job.state == "cancelled"
