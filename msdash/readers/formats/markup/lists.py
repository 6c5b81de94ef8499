"""The XML formats with one spectrum a file: mMass documents and flexAnalysis peak lists."""

from collections.abc import Sequence

import numpy as np

from msdash.data.arrays import Floats
from msdash.data.errors import InputError
from msdash.readers.discovery.entries import Entry
from msdash.readers.discovery.paths import sample_depth, stem
from msdash.readers.findings import Findings
from msdash.readers.formats.markup import binary
from msdash.readers.formats.markup.elements import Element, elements, local_name


def read_msd(entry: Entry, found: Findings) -> None:
    """Add an mMass document's profile to `found`, or its peak list if it has no profile."""
    arrays, peaks = {}, []
    for element in elements(entry, ("mzArray", "intArray", "peak", "spectrum"), found):
        if (name := local_name(element)) == "peak":
            peaks.append(_msd_peak(element))
            found.check_points(entry.source, len(peaks))
        elif name != "spectrum":
            arrays[name] = _msd_array(element, entry.source, found)
        elif element.get("msLevel", "") not in ("", "0", "1"):
            found.note(entry.source, "It is marked as MS/MS. Exclude it unless all the others are.")
    mz, intensity = (arrays.get(name, np.empty(0)) for name in ("mzArray", "intArray"))
    if mz.size or intensity.size:
        found.add(stem(entry.name), entry.source, mz, intensity)
    elif peaks:
        mz, top, baseline = _numbers(peaks, 3, entry.source)
        found.add(stem(entry.name), entry.source, mz, top - baseline, "peaks")
    else:
        raise InputError(entry.source, "It holds no spectrum", "Save it again in mMass")


def _msd_peak(peak: Element) -> tuple[str, str, str]:
    """A peak's m/z, top and baseline. Version 1 has other names for the first two."""
    mz, top = peak.get("mz", peak.get("mass")), peak.get("intensity", peak.get("intens"))
    return mz, top, peak.get("baseline", "0")


def _msd_array(array: Element, source: str, found: Findings) -> Floats:
    data = binary.decoded(array.text, array.get("compression") in ("zlib", "gz"), source, found)
    big_endian = array.get("endian") in ("big", "network")
    dtype = binary.float_type(array.get("precision", "32"), big_endian, source)
    return binary.as_array(data, dtype, source)


def read_peaklist(entry: Entry, found: Findings) -> None:
    peaks = []
    for peak in elements(entry, ("pk",), found):
        peaks.append((peak.findtext("{*}mass"), peak.findtext("{*}absi")))
        found.check_points(entry.source, len(peaks))
    mz, intensity = _numbers(peaks, 2, entry.source)
    found.add(_peaklist_name(entry), entry.source, mz, intensity, "peaks")


def _numbers(peaks: Sequence[Sequence[str]], fields: int, source: str) -> Floats:
    try:
        return np.array([[float(text) for text in peak] for peak in peaks]).reshape(-1, fields).T
    except (TypeError, ValueError):
        raise binary.damaged(source, "a peak has no readable mass or height") from None


def _peaklist_name(entry: Entry) -> str:
    """The file's stem; for Bruker's ever-same peaklist.xml, the name of its sample's folder."""
    folders = entry.source.split("/")[:-1]
    if stem(entry.name).casefold() != "peaklist":
        return stem(entry.name)
    depth = sample_depth(folders[:-2] if folders[-2:-1] == ["pdata"] else folders)
    return folders[depth - 1] if depth else stem(entry.name)
