"""The scripts and styles of assets/, each kind as one file that a browser may keep.

One by one they are over forty requests for every page that is loaded.
"""

import hashlib
from base64 import b64encode
from functools import cache

import plotly
from dash.fingerprint import build_fingerprint
from flask import Blueprint, Response, request

from msdash.report.assets import assets_folder

ROUTES = Blueprint("bundles", __name__)
_TYPES = {"js": "text/javascript", "css": "text/css"}
_YEAR_SECONDS = 365 * 24 * 3600


def bundle_address(kind: str) -> str:
    """The address of all the files with this suffix. It changes with their contents."""
    return f"/assets/all.{kind}?v={_version(kind)}"


def plotly_address() -> str:
    """Plotly's script, under an address with its version, which Dash lets a browser keep.

    A script that must be asked for again is also compiled again: a second for each new tab.
    """
    path = build_fingerprint("package_data/plotly.min.js", plotly.__version__, 0)
    return f"/_dash-component-suites/plotly/{path}"


def icon_address() -> str:
    """The icon itself, since a browser would fetch a file again whenever a slider moves."""
    icon = b64encode((assets_folder() / "icon.svg").read_bytes()).decode()
    return f"data:image/svg+xml;base64,{icon}"


@ROUTES.get("/assets/all.<any(js, css):kind>")
def bundle(kind: str) -> Response:
    response = Response(_contents(kind), mimetype=_TYPES[kind])
    if request.args.get("v") == _version(kind):
        response.headers["Cache-Control"] = f"private, max-age={_YEAR_SECONDS}, immutable"
    return response


@cache
def _contents(kind: str) -> bytes:
    return b"\n".join(path.read_bytes() for path in sorted(assets_folder().glob(f"*.{kind}")))


@cache
def _version(kind: str) -> str:
    return hashlib.sha256(_contents(kind)).hexdigest()[:16]
