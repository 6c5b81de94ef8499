"""The files of an export, by name. The Export page and `analyze --out` give the same ones."""

import io
import zipfile
from codecs import BOM_UTF8
from collections.abc import Callable
from functools import partial
from pathlib import Path

from msdash.analysis.model_file import model_json
from msdash.data.errors import InputError
from msdash.data.settings_file import SettingsFile
from msdash.report.contents import Contents
from msdash.report.document import report_html
from msdash.report.spreadsheets import csv_bytes, excel_bytes
from msdash.workspace.files import atomic_file

REPORT, WORKBOOK, MODEL, SETTINGS = "report.html", "tables.xlsx", "model.json", "settings.json"

Files = dict[str, Callable[[], bytes]]


def export_files(contents: Contents) -> Files:
    """Each file is made only when it is called for."""
    tables, pipeline = contents.tables, contents.pipeline
    files: Files = {REPORT: partial(report_html, contents)}
    if pipeline:
        saved = SettingsFile.of(pipeline.study, pipeline.settings)
        files[SETTINGS] = lambda: saved.to_json().encode()
        if len(pipeline.fit.model.sites):
            files[MODEL] = lambda: model_json(pipeline).encode()
    if tables:
        files[WORKBOOK] = partial(excel_bytes, {t.name: (t.header, t.rows) for t in tables})
    return files | {f"{t.name}.csv": partial(csv_bytes, t.header, t.rows) for t in tables}


def write_files(files: Files, folder: Path) -> None:
    """An earlier export is replaced, but not a user's own table of the same name."""
    made = {folder / name: make() for name, make in files.items()}
    for path, content in made.items():
        if path.suffix == ".csv" and path.is_file() and not _same_heading(path, content):
            cause = "the results would replace this file, which msdash did not write"
            raise InputError(str(path), cause, "Choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in made.items():
        with atomic_file(path) as file:
            file.write(content)


def _same_heading(path: Path, content: bytes) -> bool:
    """Of the first column only: the others depend on the classes and the peaks."""
    heading = content.removeprefix(BOM_UTF8).partition(b",")[0]
    with path.open("rb") as file:
        return file.readline().removeprefix(BOM_UTF8).startswith(heading)


def zipped(files: Files) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, make in files.items():
            archive.writestr(name, make())
    return packed.getvalue()
