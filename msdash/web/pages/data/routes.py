"""A study's downloads, and the route that takes the sheet's edits.

Edits do not go through a callback: Dash drops the answer to one that is called again, and with it
would go the news of a conflict.
"""

import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any
from urllib.parse import quote

from dash import html
from dash.development.base_component import Component
from flask import Blueprint, Response, jsonify, request
from pydantic import TypeAdapter, ValidationError

from msdash.data.errors import InputError
from msdash.data.record import Record
from msdash.data.sheet import ROLE_WORDS, Sheet
from msdash.data.study import Study
from msdash.data.words import counted
from msdash.readers.sheets.folders import is_folder_column
from msdash.readers.sheets.template import template_sheet
from msdash.readers.undo import undo, undoable
from msdash.report.cohort import REPORT_TITLES, import_rows
from msdash.report.spreadsheets import csv_bytes, download_name, excel_bytes
from msdash.web import uploads
from msdash.web.pages.data.edits import CellEdit, cell_value, edit_cells
from msdash.web.view import workspace
from msdash.workspace.bundle import SUFFIX, bundle_chunks
from msdash.workspace.saved import travelling_files

ROUTES = Blueprint("data", __name__)
ROUTES.register_blueprint(uploads.ROUTES)

_EDITS = TypeAdapter(list[CellEdit])


class _Seen(Record):
    change: str | None


def download_link(text: str, study_id: str, name: str) -> Component:
    return html.A(text, href=f"/studies/{study_id}/{name}", download="", className="button small")


@ROUTES.get("/studies/<study_id>/study.msdash")
def bundle(study_id: str) -> Response:
    # The analyses first, so that none can name spectra that were added after the study was read.
    saved, study = travelling_files(workspace().folder_of(study_id)), workspace().open(study_id)
    return _attachment(bundle_chunks(study, saved), download_name(study.name, SUFFIX))


@ROUTES.get("/studies/<study_id>/template.<any(csv, xlsx):kind>")
def template(study_id: str, kind: str) -> Response:
    study = workspace().open(study_id)
    table = template_sheet(study)
    header = _own_header(study, table.header)
    if kind == "csv":
        content = csv_bytes(header, table.rows)
    else:
        content = excel_bytes({"Samples": (header, table.rows)})
    return _attachment(content, download_name(f"{study.name} samples", kind))


def _own_header(study: Study, header: Sequence[str]) -> Sequence[str]:
    """The study's own names for the columns, so that the filled-in sheet corrects those."""
    roles = study.sheet.roles
    own = {
        ROLE_WORDS[role]: name
        for role, name in roles.given()
        if role in ROLE_WORDS and not (is_folder_column(name) or name in study.sheet.joined)
    }
    names = [own.get(name, name) for name in header]
    return names if len(set(names)) == len(names) else header


@ROUTES.get("/studies/<study_id>/import-report.csv")
def import_report(study_id: str) -> Response:
    study = workspace().open(study_id)
    name = download_name(f"{study.name} import report", ".csv")
    return _attachment(csv_bytes(REPORT_TITLES, import_rows(study)), name)


def _attachment(content: bytes | Iterable[bytes], name: str) -> Response:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    response = Response(content, mimetype="application/octet-stream")
    names = {"filename": plain, "filename*": f"UTF-8''{quote(name)}"}
    response.headers.set("Content-Disposition", "attachment", **names)
    response.cache_control.no_store = True
    return response


@ROUTES.post("/studies/<study_id>/cells")
def cells(study_id: str) -> Response:
    """Takes a list of `CellEdit`; answers with those not made, each with what the cell holds."""
    edits, refused = _EDITS.validate_json(request.get_data()), []

    def change(study: Study) -> Study:
        study, left_out = edit_cells(study, edits)
        refused.extend(left_out)
        return study

    study = workspace().update(study_id, undoable(_label(edits), change))
    now = [
        {**dict(each), "now": cell_value(study.sheet, each.row, each.column)} for each in refused
    ]
    return _with_last_change(jsonify(conflicts=now), study)


def _label(edits: Sequence[CellEdit]) -> str:
    if any(edit.column is not None for edit in edits):
        return f"the edit of {counted(len(edits), 'cell')}"
    verb = "including" if all(edit.new for edit in edits) else "excluding"
    return f"{verb} {counted(len(edits), 'spectrum', 'spectra')}"


@ROUTES.post("/studies/<study_id>/undo")
def undo_last(study_id: str) -> Response:
    """Answers with the `cells` that came back, or null if more did, and the `settings` that did."""
    seen, earlier = _Seen.model_validate_json(request.get_data()), []

    def change(study: Study) -> Study:
        earlier.append(study)
        return undo(study, seen.change)

    study = workspace().update(study_id, change)
    last = earlier[0].history[-1]
    cells = (
        None
        if last.tables is not None or last.settings
        else _cells_back(earlier[0].sheet, study.sheet)
    )
    return _with_last_change(jsonify(label=last.label, cells=cells, settings=last.settings), study)


def _cells_back(edited: Sheet, sheet: Sheet) -> list[dict[str, Any]] | None:
    """The cells in which `sheet` differs; None if more than its cells do."""
    if list(edited.columns) != list(sheet.columns):
        return None
    if edited.replace(columns=sheet.columns, excluded=sheet.excluded) != sheet:
        return None
    places: list[tuple[int, str | None]] = [(row, None) for row in edited.excluded ^ sheet.excluded]
    for name in sheet.columns.keys() - sheet.joined.keys():
        pairs = enumerate(zip(edited.columns[name], sheet.columns[name], strict=True))
        places += [(row, name) for row, (one, other) in pairs if one != other]
    return [
        {"row": row, "column": name, "now": cell_value(sheet, row, name)} for row, name in places
    ]


def _with_last_change(response: Response, study: Study) -> Response:
    response.headers["X-Last-Change"] = study.history[-1].id if study.history else ""
    return response


@ROUTES.errorhandler(InputError)
def _refused(error: InputError) -> tuple[Response, int]:
    return jsonify(error=str(error)), 409


@ROUTES.errorhandler(ValidationError)
def _malformed(error: ValidationError) -> tuple[Response, int]:
    return jsonify(error="The request is not valid. Reload the page and try again."), 400
