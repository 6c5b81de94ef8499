import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browsing import settle, visit

pytestmark = pytest.mark.browser


def test_every_page_fits_a_projector_and_axe_finds_nothing_serious(dashboard, page, small_study):
    def check(tab, title):
        too_wide = "all => all.some((part) => part.scrollWidth > part.clientWidth + 1)"
        assert not tab.locator("html, header, main, aside").evaluate_all(too_wide), title
        for violation in Axe().run(tab).response["violations"]:
            if violation["impact"] in ("serious", "critical"):
                found[title, violation["id"]] = violation["nodes"][0]["html"]

    found = {}
    page.set_viewport_size({"width": 1024, "height": 768})
    visit(page, dashboard.address("explore", study=dashboard.workspace.create(small_study)))
    titles = page.locator("header nav a").all_inner_texts()
    assert len(titles) == 8
    # Compare comes last, since it starts a job.
    for title in sorted([*titles, "Export"], key="Compare".__eq__):
        link = page.locator("header").get_by_role("link", name=title, exact=True)
        link.click()
        expect(link).to_have_attribute("aria-current", "page")
        settle(page)
        if title == "Explore":
            page.get_by_text("More settings").click()
            page.locator(".more").get_by_text("Model", exact=True).click()
            expect(page.get_by_text("Presence only")).to_be_visible()
        check(page, title)
    with page.expect_popup() as opening:
        page.locator("header").get_by_role("link", name="Help").click()
    with opening.value as manual:
        expect(manual.get_by_role("heading", level=1)).to_contain_text("Compare")
        check(manual, "Help")
    assert found == {}
