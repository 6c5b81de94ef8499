"""The Dash application."""

import logging
import sys
from pathlib import PurePosixPath
from typing import Any

# Now, not later through scikit-learn in a job: Plotly's JSON encoder takes pandas from
# `sys.modules`, and fails on every answer for as long as it is half imported.
import pandas  # noqa: F401
from dash import Dash
from flask import Flask, Response, jsonify, request

from msdash.report.assets import assets_folder
from msdash.web import bundles, foreground, jobs, saving
from msdash.web.callbacks import bind_callbacks
from msdash.web.guard import HEALTH, protect
from msdash.web.manual import routes as manual
from msdash.web.notices import on_callback_error
from msdash.web.pages import all_pages
from msdash.web.proxy import public_url, under_prefix, with_prefix
from msdash.web.shell import shell
from msdash.workspace.cache import KEPT
from msdash.workspace.store import Workspace

# Dash would fetch Plotly only for the first figure. Here the browser reads it while the server is
# still working that figure out.
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>
<link rel="icon" type="image/svg+xml" href="{icon}">{%css%}
<link rel="stylesheet" href="{styles}"></head>
<body>{%app_entry%}
<noscript>msdash needs JavaScript.</noscript>
<footer><script src="/assets/builtins.js"></script>{%config%}{%scripts%}
<script src="{own}"></script>
<script src="{plotly}"></script>
{%renderer%}</footer></body>
</html>"""

# Python asks Windows' registry, which may call a script plain text; the browser would not run it.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_STATIC = ("/assets/", "/_dash-component-suites/")


class _Dashboard(Dash):
    def interpolate_index(self, *parts: Any, **named: Any) -> str:
        return with_prefix(super().interpolate_index(*parts, **named))


def create_server(workspace: Workspace, token: str | None = None) -> Flask:
    """The WSGI app."""
    # After each kernel a slider's thread needs the GIL back; a busy thread would keep it 5 ms.
    sys.setswitchinterval(0.0005)
    KEPT.open(workspace.root / "cache")
    pages = all_pages()
    app = _Dashboard(
        "msdash",
        title="msdash",
        update_title="",
        index_string=_index(),
        include_assets_files=False,
        assets_folder=str(assets_folder()),
        suppress_callback_exceptions=True,
        on_error=on_callback_error,
        enable_mcp=False,
        add_log_handler=False,
    )
    app.layout = shell()
    bind_callbacks(app)
    server: Flask = app.server
    server.config["WORKSPACE"] = workspace
    server.add_url_rule(HEALTH, view_func=_health)
    shared = bundles.ROUTES, foreground.ROUTES, jobs.ROUTES, saving.ROUTES, manual.ROUTES
    for routes in (*shared, *(page.routes for page in pages.values())):
        if routes:
            server.register_blueprint(routes)
    url = public_url()
    protect(server, token, url, app.csp_hashes())
    server.after_request(_with_own_type)
    server.wsgi_app = under_prefix(server.wsgi_app, url)  # type: ignore[method-assign,assignment]
    # waitress warns whenever a request has to wait, which a page's first load always makes one do.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    return server


def _index() -> str:
    page = _INDEX.replace("{icon}", bundles.icon_address())
    page = page.replace("{styles}", bundles.bundle_address("css"))
    page = page.replace("{plotly}", bundles.plotly_address())
    return page.replace("{own}", bundles.bundle_address("js"))


def _with_own_type(response: Response) -> Response:
    own = _TYPES.get(PurePosixPath(request.path).suffix)
    if own and request.path.startswith(_STATIC) and response.status_code < 400:
        response.mimetype = own
    return response


def _health() -> Response:
    return jsonify(status="ok")
