"""Excel and OpenDocument workbooks, one grid a worksheet."""

import io
import json
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from msdash.data.errors import InputError
from msdash.data.limits import Limits
from msdash.readers.discovery.entries import Entry
from msdash.readers.discovery.paths import stem
from msdash.readers.formats.tabular.delimited import cut_again
from msdash.readers.formats.tabular.grid import CellGrid, Row, take_head

_CELLS_PER_POINT = 4
_BYTES_PER_CELL = 60
_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})([0-9]{1,9})"[^>]*(?<!/)>')
_SAVE_AS_CSV = "Save it again as .xlsx or CSV, without a password"


def is_workbook(head: bytes) -> bool:
    """Whether the file is OLE or zip. Archives were opened earlier, so a zip is a document."""
    return head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def worksheets(entry: Entry, limits: Limits) -> Iterator[tuple[str, CellGrid]]:
    """The title and the grid of each worksheet that is not blank."""
    max_cells = _CELLS_PER_POINT * limits.points
    data = entry.head(max_cells * _BYTES_PER_CELL)
    if data.startswith(b"PK"):
        _check_size(data, entry.source, limits)
    with tempfile.TemporaryFile() as output:
        # calamine is native code: a damaged file can abort the process that it runs in.
        command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_cells.py"))]
        try:
            seconds = 20 + len(data) / 2e5
            subprocess.run(
                command, input=data, stdout=output, stderr=subprocess.DEVNULL, timeout=seconds
            ).check_returncode()
        except subprocess.SubprocessError:
            cause = "It is not a workbook, or it is damaged or locked"
            raise InputError(entry.source, cause, _SAVE_AS_CSV) from None
        output.seek(0)
        several = json.loads(output.readline()) > 1
        for title, lines in groupby(map(json.loads, output), key=lambda line: line[0]):
            rows = (Row(number, cells) for _, number, cells in lines)
            head = take_head((row, len(row.cells) > 2000) for row in rows)
            name = title.strip() if several else stem(entry.name)
            yield title if several else "", cut_again(CellGrid(entry.source, name, "", head, rows))


def _check_size(data: bytes, source: str, limits: Limits) -> None:
    """Refuse a worksheet too large as a full rectangle: one far-off cell can take all memory."""
    unit = f"points in a workbook ({_CELLS_PER_POINT} cells each; CSV has no such limit)"
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.filelist)
        limits.check("points", (size - 10**6) // _BYTES_PER_CELL // _CELLS_PER_POINT, source, unit)
        for name in archive.namelist():
            if "worksheets/" not in name:
                continue
            rows, letters, rest = 0, b"", b""
            with archive.open(name) as stream:
                while chunk := stream.read(1 << 22):
                    cells, rest = _CELL.findall(rest + chunk), chunk[-200:]
                    rows = max([rows, *(int(row) for _, row in cells)])
                    letters = max({letters.rjust(3), *(column.rjust(3) for column, _ in cells)})
            columns = sum((code - 64) * 26**at for at, code in enumerate(letters.strip()[::-1]))
            limits.check("points", rows * columns // _CELLS_PER_POINT, source, unit)
