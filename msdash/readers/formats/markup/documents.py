"""Telling the XML formats apart by their root element."""

import re

from msdash.data.errors import InputError
from msdash.readers.discovery.encoding import decode
from msdash.readers.discovery.entries import Entry
from msdash.readers.findings import Findings
from msdash.readers.formats.foreign import refusal
from msdash.readers.formats.markup.lists import read_msd, read_peaklist
from msdash.readers.formats.markup.mzml import mzml_scans
from msdash.readers.formats.markup.mzxml import mzxml_scans
from msdash.readers.formats.markup.scans import add_scans

_OPENING = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|[\w:.-]+(\s+[\w:]+\s*=|\s*>\s*<))", re.I)
_FOREIGN = {
    "ciphergen": "tofDataSamples|massCalibrationA|Ciphergen|ProteinChip",
    "shimadzu": "Shimadzu|Kratos|Axima|SARAMIS",
    "mzdata": "<mzData",
}


def is_xml(head: bytes) -> bool:
    return b"<" in head[:200] and bool(_OPENING.match(decode(head[:2000])))


def read_xml(entry: Entry, head: bytes, found: Findings) -> None:
    text = re.sub(r"<!--.*?(-->|$)", "", decode(head), flags=re.S)
    root = re.search(r"<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)", text)
    # No format read here has a use for entities, and they can fetch files or fill the memory.
    if re.search(r"<!DOCTYPE[^>]*\[|<!ENTITY", text):
        cause = "It declares XML entities, which are never expanded"
        raise InputError(entry.source, cause, "Export it again from the instrument's software")
    name = root[1].casefold() if root else ""
    if name in ("mzml", "indexedmzml"):
        if re.search(r'cvRef="IMS"|<cv [^>]*id="IMS"', text):
            raise refusal(entry.source, "imzml")
        add_scans(entry, mzml_scans(entry, found), found)
    elif name in ("mzxml", "msrun"):
        add_scans(entry, mzxml_scans(entry, found), found)
    elif name == "msd":
        read_msd(entry, found)
    elif name == "pklist":
        read_peaklist(entry, found)
    else:
        raise _unread(entry.source, root[1] if root else "", text)


def _unread(source: str, root: str, text: str) -> InputError:
    for kind, marks in _FOREIGN.items():
        if re.search(marks, text, re.I):
            return refusal(source, kind)
    cause = f"It is XML of a kind that msdash does not read (<{root[:40]}>)"
    return InputError(
        source, cause, "Export a spectrum as mzML or text, and a sheet as CSV or .xlsx"
    )
