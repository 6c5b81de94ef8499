"""mzXML 2 and 3."""

import re
from collections.abc import Iterator
from functools import partial

from msdash.data.arrays import Floats
from msdash.data.errors import InputError
from msdash.data.spectra import Kind
from msdash.readers.discovery.entries import Entry
from msdash.readers.findings import Findings
from msdash.readers.formats.markup import binary
from msdash.readers.formats.markup.elements import Element, elements, local_name
from msdash.readers.formats.markup.scans import SIGNS, Scan

_KINDS: dict[str, Kind] = {"1": "peaks", "true": "peaks", "0": "profile", "false": "profile"}
_DURATION = re.compile(r"PT?(?:(\d+(?:\.\d*)?)H)?(?:(\d+(?:\.\d*)?)M)?(?:(\d+(?:\.\d*)?)S)?")


def mzxml_scans(entry: Entry, found: Findings) -> Iterator[Scan]:
    """The scans, each yielded at its `peaks`, since nested scans end before their parent does."""
    ionisation, centroided = "", ""
    masses: Floats | None = None
    for element in elements(
        entry, ("msIonisation", "dataProcessing", "peaks", "scan", "offset"), found
    ):
        name = local_name(element)
        if name == "msIonisation":
            value = element.get("value", "").casefold()
            spray = re.search("esi|nsi|spray", value)
            ionisation = "laser" if re.search("ldi|laser", value) else "spray" if spray else ""
        elif name == "dataProcessing":
            centroided = element.get("centroided", centroided)
        elif name == "peaks" and element.get("contentType") == "m/z":
            masses = _values(element, entry.source, found)
        elif name == "peaks" and element.get("contentType") not in ("S/N", "charge"):
            scan = element.getparent()
            level, plate = scan.get("msLevel", "").strip(), scan.find("{*}maldi")
            spot = "" if plate is None else plate.get("spotID", "")
            yield Scan(
                label=f"scan={scan.get('num')}" if scan.get("num") else "",
                level=int(level) if level.isdecimal() else 1,
                kind=_KINDS.get(scan.get("centroided", centroided)),
                points=partial(_points, element, masses, entry.source, found),
                seconds=_seconds(scan.get("retentionTime", "")),
                ionisation="laser" if spot else ionisation,
                spot=spot,
                polarity=SIGNS.get(scan.get("polarity"), ""),
            )
            masses = None


def _seconds(duration: str) -> float:
    match = _DURATION.fullmatch(duration)
    parts = match.groups("0") if match else ()
    return sum(float(part) * 60**power for power, part in enumerate(reversed(parts)))


def _values(peaks: Element, source: str, found: Findings) -> Floats:
    compressed = peaks.get("compressionType", "").casefold() == "zlib"
    data = binary.decoded(peaks.text, compressed, source, found)
    big_endian = peaks.get("byteOrder", "network") != "little"
    dtype = binary.float_type(peaks.get("precision", "32"), big_endian, source)
    return binary.as_array(data, dtype, source)


def _points(
    peaks: Element, masses: Floats | None, source: str, found: Findings
) -> tuple[Floats, Floats]:
    content = peaks.get("contentType") or peaks.get("pairOrder") or "m/z-int"
    values, declared = _values(peaks, source, found), peaks.getparent().get("peaksCount")
    if content == "intensity" and masses is not None:
        return masses, values
    if content != "m/z-int":
        cause = f"Its points are stored as {content[:40]!r}, which msdash does not read"
        raise InputError(source, cause, "Convert it to mzML")
    # Some converters write one pair of zeros for an empty scan.
    if declared == "0" and not values.any():
        values = values[:0]
    binary.check_length(declared, values.size // 2, source, found)
    return values[::2], values[1::2]
