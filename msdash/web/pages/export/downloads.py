"""Gathering every page's part of the report, and the route that hands out the files."""

import io
import json
from dataclasses import replace
from urllib.parse import urlencode

from flask import Blueprint, Response, request, send_file

from msdash.data.errors import InputError
from msdash.report.contents import Contents
from msdash.report.files import REPORT, export_files, zipped
from msdash.report.section import Section
from msdash.report.spreadsheets import download_name
from msdash.web.notices import explain
from msdash.web.pages import Page, all_pages
from msdash.web.pages.validate.with_auto import is_done_within
from msdash.web.saving import ANONYMOUS
from msdash.web.view import View

ROUTES = Blueprint("export", __name__)
EVERYTHING = "everything.zip"
# A download shows no progress, so it cannot wait for minutes.
_AUTO_SECONDS = 30


def contents_of(view: View) -> Contents:
    """The report's contents; with no classes to compare, those of the pages that need none."""
    pipeline = None if lacks_classes(view) else view.pipeline()
    if pipeline:
        _ = pipeline.curve  # If the analysis itself fails, no part of the report is worth having.
    pages = [p for p in all_pages().values() if pipeline or not (p.tunes or p.needs_classes)]
    found = filter(None, (_section(page, view) for page in pages))
    sections = sorted(found, key=lambda section: section.background)
    contents = Contents(view.study.name, view.study.simulated, pipeline, sections)
    return contents.without_names() if view.options.get(ANONYMOUS) else contents


def link_to(name: str, view: View) -> str:
    return f"/export/{name}?{urlencode({'view': json.dumps(view.query)})}"


def lacks_classes(view: View) -> InputError | None:
    """Why the study has no classes to compare. Classes that the user chose must be there."""
    try:
        _ = view.pipeline().samples
    except InputError as error:
        if view.settings.classes:
            raise
        return error
    return None


def _section(page: Page, view: View) -> Section | None:
    """A page's section, or one that says why it cannot be made, so that the rest is not lost."""
    try:
        return page.section(view) if page.section else None
    except InputError as error:
        # The remedy is for whoever sits at the dashboard, and the cause may name a sample.
        cause = "" if view.options.get(ANONYMOUS) else f": {error.cause.rstrip('.')}"
        return Section(page.title, [f"This part could not be made{cause}."])


@ROUTES.get("/export/<name>")
def download(name: str) -> Response:
    try:
        view = View.of(_asked_view())
        contents = contents_of(view)
        if contents.pipeline and name in (REPORT, EVERYTHING):
            contents = replace(contents, with_auto=is_done_within(contents.pipeline, _AUTO_SECONDS))
        files = export_files(contents)
        if name not in (*files, EVERYTHING):
            raise InputError(name, "this export has no such file", "Open the Export page again")
        content = zipped(files) if name == EVERYTHING else files[name]()
    except Exception as error:
        return Response(explain(error), 409, mimetype="text/plain")
    stem, _, suffix = name.rpartition(".")
    saved_as = download_name(f"{view.study.name[:30]} {stem}", suffix)
    return send_file(io.BytesIO(content), as_attachment=True, download_name=saved_as)


def _asked_view() -> dict[str, object]:
    try:
        return dict(json.loads(request.args.get("view", "")))
    except (ValueError, TypeError):
        raise InputError("The link", "it is incomplete", "Open the Export page again") from None
