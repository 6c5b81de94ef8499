"""The manual's addresses. Its pages link to each other relatively, so any path prefix works."""

from typing import Any

from flask import Blueprint, redirect, render_template, request, send_from_directory
from werkzeug.wrappers import Response

from msdash.report.assets import manual_folder
from msdash.web.manual.chapters import chapters, contents, explaining
from msdash.web.manual.search import search
from msdash.web.proxy import prefix

ROUTES = Blueprint("manual", __name__, url_prefix="/help", template_folder=".")

_MAX_QUERY = 100


@ROUTES.get("/", strict_slashes=False)
def first_chapter() -> Response:
    return redirect(f"{prefix()}/help/walkthrough")


@ROUTES.get("/on/<topic>")
def paragraph(topic: str) -> Response:
    """Where a card's link leads."""
    if found := explaining(topic):
        return redirect(f"{prefix()}/help/{found[0].name}#{topic}")
    return first_chapter()


@ROUTES.get("/search")
def found() -> str:
    query = request.args.get("q", "")[:_MAX_QUERY]
    return _page(title="Search", query=query, hits=search(query))


@ROUTES.get("/<name>")
def chapter(name: str) -> tuple[str, int]:
    if shown := chapters().get(name):
        return _page(title=shown.title, shown=shown), 200
    return _page(title="The manual has no such page"), 404


@ROUTES.get("/pictures/<name>.png")
def picture(name: str) -> Response:
    return send_from_directory(manual_folder() / "pictures", f"{name}.png", mimetype="image/png")


def _page(**values: Any) -> str:
    return render_template("manual.html", contents=contents(), **values)
