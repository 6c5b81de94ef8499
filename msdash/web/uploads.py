"""The drop zone, and the routes by which assets/upload.js streams files into the workspace.

The routes are part of the Data page's, which turn an `InputError` into their answer.
"""

import secrets
import time
from pathlib import Path
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component
from flask import Blueprint, Response, jsonify, request
from pydantic import NonNegativeInt, TypeAdapter

from msdash.data.errors import InputError
from msdash.data.study import Skipped
from msdash.web.parts import aria
from msdash.web.view import workspace
from msdash.workspace.incoming import SOURCE, Upload, interrupted

ROUTES = Blueprint("uploads", __name__, url_prefix="/uploads")

_ABANDONED_SECONDS = 6 * 3600
_FILES = TypeAdapter(list[tuple[str, NonNegativeInt]])
_NUMBERS = TypeAdapter(list[int])
_UPLOADS: dict[str, Upload] = {}


def drop_zone(zone_id: str, store_id: str, text: str, single: bool = False) -> Component:
    """A place to drop or pick files. Once all have arrived, the `dcc.Store` `store_id`, which is
    part of the zone, gets `{"upload": token}`. A `single` zone has a picker for one file."""
    marks: dict[str, Any] = {"data-store": store_id, **aria(label=text)}
    marks |= {"data-single": ""} if single else {}
    # Dash has no plain file input; the script fills this element with the pickers and the progress.
    parts = [html.P(text, className="drop-text"), html.Div(className="drop-controls")]
    return html.Div(
        [*parts, dcc.Store(store_id)], id=zone_id, className="drop-zone", role="group", **marks
    )


def uploaded_folder(token: str) -> Path:
    """The folder with a finished upload's files. Discard it when they have been read."""
    return _finished(token).folder


def refused_files(token: str) -> list[Skipped]:
    """The files that the user chose but that are not in the folder, with the reasons."""
    return _finished(token).refused


def discard_upload(token: str) -> None:
    if upload := _UPLOADS.pop(token, None):
        upload.discard()


def _find(token: str) -> Upload:
    if (upload := _UPLOADS.get(token)) is None:
        raise interrupted()
    return upload


def _finished(token: str) -> Upload:
    if not (upload := _find(token)).complete:
        raise interrupted()
    return upload


@ROUTES.post("")
def announce() -> Response:
    """Takes `[[name, size], ...]`; answers with the token, and the files that are to be sent."""
    for token, old in _UPLOADS.copy().items():
        if time.monotonic() - old.touched > _ABANDONED_SECONDS:
            discard_upload(token)
    files, token = _FILES.validate_json(request.get_data()), f"u{secrets.token_hex(12)}"
    try:
        upload = _UPLOADS[token] = Upload(workspace().scratch_folder(), files)
    # A refusal is an ordinary answer to "may I send these?", and no failure of the request.
    except InputError as error:
        return jsonify(error=str(error))
    return jsonify(upload=token, accepted=upload.accepted)


@ROUTES.put("/<token>/<int:offset>")
def receive(token: str, offset: int) -> Response:
    upload = _find(token)
    upload.receive(offset, request.content_length or 0, request.stream)
    return jsonify(received=upload.received)


@ROUTES.post("/<token>")
def finish(token: str) -> Response:
    upload = _find(token)
    upload.finish(_NUMBERS.validate_json(request.get_data()))
    return jsonify(refused=[f"{each.source}: {each.reason}" for each in upload.refused])


@ROUTES.delete("/<token>")
def abandon(token: str) -> Response:
    discard_upload(token)
    return jsonify({})


@ROUTES.errorhandler(OSError)
def _not_written(error: OSError) -> tuple[Response, int]:
    discard_upload((request.view_args or {}).get("token", ""))
    return jsonify(error=str(InputError.from_os(error, SOURCE))), 507
