"""Results that msdash wrote into a study's folder. Its tables would pass for spectra or sheets."""

import re
import zipfile
from collections.abc import Sequence

from msdash.readers.discovery.entries import Entry
from msdash.readers.findings import Findings

_REPORT, _WORKBOOK = "report.html", "tables.xlsx"
REPORT_TITLE = "· msdash report</title>".encode()
_HEAD = 1 << 16


def without_own_results(entries: Sequence[Entry], found: Findings) -> list[Entry]:
    """The entries without msdash's own exports, unless there is nothing else to read."""
    by_source = {entry.source: entry for entry in entries}
    written: dict[str, set[str]] = {}
    for entry in entries:
        prefix = entry.source.removesuffix(_REPORT)
        if entry.name == _REPORT and (workbook := by_source.get(prefix + _WORKBOOK)):
            written[entry.source] = {prefix + name for name in _written_with(entry, workbook)}
    results = set[str]().union(*written.values())
    others = [entry for entry in entries if entry.source not in results]
    if not others:
        return list(entries)
    for source in filter(written.get, written):
        found.skip(source, "It and the tables written with it are results of msdash, not data.")
    return others


def _written_with(report: Entry, workbook: Entry) -> list[str]:
    """The file names of one export, with a CSV for each worksheet; none if it is unreadable."""
    try:
        if REPORT_TITLE not in report.head(_HEAD):
            return []
        with workbook.open() as stream, zipfile.ZipFile(stream).open("xl/workbook.xml") as part:
            sheets = re.findall(
                r'<sheet name="([\w-]+)"', part.read(_HEAD).decode(errors="replace")
            )
    except (OSError, KeyError, zipfile.BadZipFile):
        return []
    return [_REPORT, _WORKBOOK, "model.json", "settings.json", *(f"{each}.csv" for each in sheets)]
