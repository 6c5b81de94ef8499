"""The files of an export, by name. The Export page and `analyze --out` give the same ones."""

import io
import zipfile
from codecs import BOM_UTF8
from collections.abc import Callable
from functools import partial
from pathlib import Path

from msdash.analysis.predict.model_file import model_json
from msdash.analysis.predict.trained import has_model, validated
from msdash.data.errors import InputError
from msdash.data.settings_file import SettingsFile
from msdash.readers.discovery.own_results import REPORT_TITLE
from msdash.report.contents import Contents
from msdash.report.document import report_html
from msdash.report.spreadsheets import excel_bytes
from msdash.workspace.files import write_together

REPORT, WORKBOOK, MODEL, SETTINGS = "report.html", "tables.xlsx", "model.json", "settings.json"
_HEAD = 1 << 16

Files = dict[str, Callable[[], bytes]]


def export_files(contents: Contents) -> Files:
    """For each file name, a function that makes the file, so that none is made unasked."""
    tables, pipeline = contents.tables, contents.pipeline
    files: Files = {REPORT: partial(report_html, contents)}
    if pipeline:
        saved = SettingsFile.of(pipeline.study, pipeline.settings)
        files[SETTINGS] = lambda: saved.to_json().encode()
        if has_model(pipeline):
            files[MODEL] = lambda: model_json(validated(pipeline)).encode()
    if tables:
        files[WORKBOOK] = lambda: excel_bytes({t.name: (t.header, t.rows) for t in tables})
    return files | {f"{t.name}.csv": t.csv for t in tables}


def write_files(files: Files, folder: Path) -> None:
    """Write all the files or none, replacing an earlier export but never a user's own file."""
    made = {folder / name: make() for name, make in files.items()}
    for path, content in made.items():
        if path.is_file() and not _is_export(path, content):
            cause = "the results would replace this file, which msdash did not write"
            raise InputError(str(path), cause, "Choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    write_together(made)


def _is_export(path: Path, content: bytes) -> bool:
    """Whether the file at `path` is an earlier version of `content`, and not the user's own."""
    if path.name == WORKBOOK:
        return path.with_name(REPORT).is_file() and _is_export(path.with_name(REPORT), b"")
    with path.open("rb") as file:
        head = file.read(_HEAD)
    if path.name == REPORT:
        return REPORT_TITLE in head
    # A JSON file's format, or a table's first heading: the others depend on classes and peaks.
    ours, theirs = (text.removeprefix(BOM_UTF8).partition(b",")[0] for text in (content, head))
    return ours.split() == theirs.split()


def zipped(files: Files) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, make in files.items():
            archive.writestr(name, make())
    return packed.getvalue()
