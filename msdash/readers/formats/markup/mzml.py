"""mzML 1.0 and 1.1. Terms are known by their accession, so no vocabulary is needed."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from msdash.data.arrays import Floats
from msdash.data.errors import InputError
from msdash.data.spectra import Kind
from msdash.readers.discovery.entries import Entry
from msdash.readers.findings import Findings
from msdash.readers.formats.foreign import refusal
from msdash.readers.formats.markup import binary, numpress
from msdash.readers.formats.markup.elements import Element, elements, local_name
from msdash.readers.formats.markup.scans import Scan

Terms = dict[str, dict[str, str]]

_MZ, _INTENSITY = "MS:1000514", "MS:1000515"
_LEVEL, _MSN, _TIME, _TITLE = "MS:1000511", "MS:1000580", "MS:1000016", "MS:1000796"
_KINDS: dict[str, Kind] = {"MS:1000127": "peaks", "MS:1000128": "profile"}
_SIGNS = {"MS:1000130": "positive", "MS:1000129": "negative"}
_TYPES = {"MS:1000520": "<f2", "MS:1000521": "<f4", "MS:1000523": "<f8"}
_TYPES |= {"MS:1000519": "<i4", "MS:1000522": "<i8"}
_NUMPRESS = {
    "MS:1002312": numpress.linear,
    "MS:1002313": numpress.positive_integer,
    "MS:1002314": numpress.short_logged,
    "MS:1002746": numpress.linear,
    "MS:1002747": numpress.positive_integer,
    "MS:1002748": numpress.short_logged,
}
# The last is zlib after the numbers' lowest bits were zeroed, which a reader need not undo.
_ZLIB = {"MS:1000574", "MS:1002746", "MS:1002747", "MS:1002748", "MS:1003088"}
_KNOWN_COMPRESSIONS = {"MS:1000576", *_ZLIB, *_NUMPRESS}
# Prediction, zstd and grids. Read as plain numbers, some would give a spectrum, but a false one.
_UNREAD_COMPRESSIONS = {f"MS:{n}" for n in (1003089, 1003090, *range(1003780, 1003786), 1003826)}
# MALDI, also at atmospheric pressure; SELDI, SEND, DIOS, SALDI and plain laser desorption.
_LASER = {f"MS:{n}" for n in (1000075, 1000239, 1000278, 1000279, 1000387, 1000405, 1000393)}
_SPRAY = {"MS:1000073", "MS:1000398", "MS:1000397"}
_WANTED = (
    *("fileContent", "referenceableParamGroup", "instrumentConfiguration", "spectrum"),
    *("chromatogram", "offset"),
)


def mzml_scans(entry: Entry, found: Findings) -> Iterator[Scan]:
    groups: dict[str, Terms] = {}
    instrument: set[str] = set()
    for element in elements(entry, _WANTED, found):
        name = local_name(element)
        if name == "referenceableParamGroup":
            groups[element.get("id")] = _terms(element, {})
        elif name in ("fileContent", "instrumentConfiguration"):
            instrument.update(_terms(element, groups))
            if any(accession.startswith("IMS:") for accession in instrument):
                raise refusal(entry.source, "imzml")
        elif name == "spectrum":
            ionisation = "laser" if instrument & _LASER else "spray" if instrument & _SPRAY else ""
            yield _scan(element, groups, ionisation, entry.source, found)


def _terms(element: Element, groups: dict[str, Terms]) -> Terms:
    """The terms in and below an element, with those of the groups that it refers to."""
    terms: Terms = {}
    for child in element.iter("{*}cvParam", "{*}referenceableParamGroupRef"):
        own = {child.get("accession", ""): dict(child.attrib)}
        terms = {**groups.get(child.get("ref"), own), **terms}
    return terms


def _scan(
    spectrum: Element, groups: dict[str, Terms], ionisation: str, source: str, found: Findings
) -> Scan:
    terms = _terms(spectrum, groups)
    fragments = _MSN in terms or spectrum.find(".//{*}precursor") is not None
    level, seconds = 2 if fragments else 1, 0.0
    with suppress(KeyError, ValueError):
        level = int(terms[_LEVEL]["value"])
    with suppress(KeyError, ValueError):
        minutes = terms[_TIME].get("unitAccession") in ("UO:0000031", "MS:1000038")
        seconds = float(terms[_TIME]["value"]) * (60 if minutes else 1)
    spot = spectrum.get("spotID", "")
    return Scan(
        label=terms.get(_TITLE, {}).get("value") or spectrum.get("id", ""),
        level=level,
        kind=next((kind for accession, kind in _KINDS.items() if accession in terms), None),
        points=partial(_points, spectrum, groups, source, found),
        seconds=seconds,
        ionisation="laser" if spot else ionisation,
        spot=spot,
        polarity=next((sign for accession, sign in _SIGNS.items() if accession in terms), ""),
    )


def _points(
    spectrum: Element, groups: dict[str, Terms], source: str, found: Findings
) -> tuple[Floats, Floats]:
    arrays = {}
    declared = spectrum.get("defaultArrayLength")
    for array in spectrum.iter("{*}binaryDataArray"):
        terms = _terms(array, groups)
        for accession in {_MZ, _INTENSITY} & terms.keys():
            arrays[accession] = _values(array.findtext("{*}binary"), terms, source, found)
            binary.check_length(
                array.get("arrayLength", declared), arrays[accession].size, source, found
            )
    if len(arrays) < 2 and declared not in (None, "0"):
        raise InputError(source, "It has no m/z or no intensity array", "Export it again")
    return arrays.get(_MZ, np.empty(0)), arrays.get(_INTENSITY, np.empty(0))


def _values(text: str | None, terms: Terms, source: str, found: Findings) -> Floats:
    for accession, term in terms.items():
        name = term.get("name") or accession
        unknown = "compression" in name and accession not in _KNOWN_COMPRESSIONS
        if unknown or accession in _UNREAD_COMPRESSIONS:
            cause = f"It uses {name[:80]}, which msdash does not read"
            raise InputError(source, cause, "Convert it again with zlib or no compression")
    data = binary.decoded(text, bool(_ZLIB & terms.keys()), source, found)
    for accession in _NUMPRESS.keys() & terms.keys():
        # A number takes from half a byte to four and a half.
        found.check_points(source, len(data) // 5)
        try:
            return _NUMPRESS[accession](data)
        except ValueError:
            raise binary.damaged(source, "they are not valid Numpress") from None
    types = [dtype for accession, dtype in _TYPES.items() if accession in terms]
    if data and len(types) != 1:
        raise binary.damaged(source, "their precision is not stated")
    return binary.as_array(data, types[0], source) if data else np.empty(0)
