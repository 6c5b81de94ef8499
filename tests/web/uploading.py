"""What a user does on the Data page."""

import re

from playwright.sync_api import expect

from tests.browsing import settle


def pick(page, *paths):
    """Choose files, or one folder, with the pickers of the drop zone."""
    kind = "webkitdirectory" if paths[0].is_dir() else "multiple"
    page.locator(f"#upload input[{kind}]").set_input_files(paths)


def drop(page, *paths):
    """Drag from the desktop onto the header, which is no drop zone."""
    data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    session = page.context.new_cdp_session(page)
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": kind, "x": 30, "y": 20, "data": data})


def headline(page, text):
    expect(page.locator("#data-headline")).to_contain_text(text)
    settle(page)


def redrawn(page, action):
    """Do something after which the page is drawn afresh, and wait for that."""
    old = page.locator("main").element_handle()
    action()
    page.wait_for_function("old => !old.isConnected", arg=old)
    settle(page)


def counts(page):
    """Each class's numbers, as the table shows them."""
    rows = (
        row.split("\t") for row in page.locator("#data-counts > .table tbody tr").all_inner_texts()
    )
    return {name.strip(): [int(cell) for cell in cells] for name, *cells in rows}


def cell(page, row, column):
    return page.locator(f'#data-sheet [row-id="{row}"] [col-id="{column}"]')


def type_in(page, row, column, text):
    cell(page, row, f"cell:{column}").dblclick()
    cell(page, row, f"cell:{column}").locator("input").fill(text)
    page.keyboard.press("Enter")


def dropdown(page, label):
    return page.locator(".field", has=page.get_by_text(label, exact=True)).locator("button").first


def toggle(page, label, *options):
    """Tick or untick options of a dropdown that takes several."""
    dropdown(page, label).click()
    for option in options:
        page.get_by_role("option", name=option, exact=True).click()
    page.keyboard.press("Escape")
    settle(page)


def study_id(page):
    return re.search(r"study=([\w-]+)", page.url)[1]
