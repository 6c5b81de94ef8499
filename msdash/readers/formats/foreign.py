"""Formats that are recognised but not read: what each is, and how to get spectra out of it."""

import re
from collections import defaultdict

from msdash.data.errors import InputError
from msdash.readers.discovery.entries import Entry
from msdash.readers.discovery.paths import unpacked
from msdash.readers.findings import Findings

_MSCONVERT = "Convert it to mzML with ProteoWizard's msconvert"
_FORMATS = {
    "thermo": ("a Thermo .raw file", f"{_MSCONVERT} or with ThermoRawFileParser"),
    "waters": ("a Waters .raw folder", _MSCONVERT),
    "timstof": ("a Bruker timsTOF .d folder", "Convert it to mzML with TIMSCONVERT or msconvert"),
    "baf": ("a Bruker .d folder", _MSCONVERT),
    "agilent": ("an Agilent .d folder", _MSCONVERT),
    "wiff": ("a SCIEX .wiff file", _MSCONVERT),
    "t2d": ("a SCIEX .t2d file", f"{_MSCONVERT}, or export it as text"),
    "shimadzu": ("a Shimadzu file", "Export it from the instrument's software as ASCII or mzML"),
    "ciphergen": ("Ciphergen XML", "Export it from the ProteinChip software as CSV"),
    "imzml": ("imzML, a format for imaging", "Export each region's mean spectrum as text or mzML"),
    "lcms": ("an LC-MS run", "Average the scans of interest, and export that spectrum as mzML"),
    "mzdata": ("mzData", "Export or convert it to mzML"),
    "mgf": ("an MGF list of MS/MS spectra", "Export the MS1 spectra as mzML or text"),
    "jcamp": ("packed or paged JCAMP-DX", "Export it as two columns of text"),
    "arff": ("sparse Weka ARFF", "Save it as CSV in Weka"),
    "r": ("an R data file", "In R, save the table with write.csv, or the spectra as mzML"),
    "matlab": ("a MATLAB or Octave file", "Save the masses and intensities with writematrix"),
    "python": ("a NumPy or pickle file", "Save the masses and intensities with numpy.savetxt"),
    "dataframe": ("a Parquet, Feather, SPSS or Stata table", "Save it as CSV"),
    "netcdf": ("a netCDF (ANDI) file", "Export the spectrum as text or mzML"),
    "hdf5": ("an HDF5 file, such as mz5 or mzMLb", _MSCONVERT),
    "packed": ("a 7z or RAR archive", "Unpack it, or pack it as zip"),
    "document": ("a document or a picture", "Export the spectrum's numbers as text or mzML"),
}
_SIGNATURES = {
    **dict.fromkeys([b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0"], "r"),
    **dict.fromkeys([b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT", b"# Created by Octave"], "matlab"),
    **dict.fromkeys([b"PAR1\x15", b"ARROW1\0", b"$FL2", b"<stata_dta>"], "dataframe"),
    b"\x93NUMPY": "python",
    b"\x01\xa1F\0i\0n\0n\0": "thermo",
    b"\x89HDF": "hdf5",
    b"CDF\x01": "netcdf",
    b"7z\xbc\xaf": "packed",
    b"Rar!": "packed",
    b"%PDF": "document",
    b"\x89PNG": "document",
    b"\xff\xd8\xff": "document",
}
# These have no signature of their own, so the name decides once the content proves unreadable.
_SUFFIXES = {
    r"raw": "thermo",
    r"wiff2?|wiff\.scan": "wiff",
    r"t2d": "t2d",
    r"rdata|rda|rds": "r",
    r"mat": "matlab",
    r"pkl|pickle|joblib": "python",
    r"lcd|run|lcm|qgd": "shimadzu",
    r"ibd": "imzml",
    r"tdf|tsf|t[ds]f_bin": "timstof",
    r"docx?|pptx?|odt": "document",
}
_FOLDER_MARKS = {
    r"(.*/|)analysis\.t[ds]f(_bin)?": "timstof",
    r"(.*/|)analysis\.(baf|yep)": "baf",
    r"(.*\.d/)AcqData/.*": "agilent",
    r"(.*/|)_FUNC\d+\.DAT": "waters",
}


def refusal(source: str, kind: str) -> InputError:
    what, remedy = _FORMATS[kind]
    return InputError(source, f"It is {what}, which msdash does not read", remedy)


def refuse_pointer(source: str, head: bytes) -> None:
    """Raise if the file only stands for one that Git keeps elsewhere."""
    if head.startswith(b"version https://git-lfs"):
        size = re.search(rb"^size (\d{1,20})", head, re.M)
        what = f"a file of {int(size[1])} bytes" if size else "a file"
        cause = f"It is a Git LFS pointer for {what}, not the file itself"
        raise InputError(source, cause, "Fetch the file with git lfs pull")
    if head.startswith(b"/annex/objects/"):
        cause = "It is a git-annex pointer, not the file itself"
        raise InputError(source, cause, "Fetch the file with git annex get or datalad get")


def refuse_by_signature(entry: Entry, head: bytes) -> None:
    refuse_pointer(entry.source, head)
    for signature, kind in _SIGNATURES.items():
        if head.startswith(signature):
            raise refusal(entry.source, kind)
    if b"(X++(Y..Y))" in head:
        raise refusal(entry.source, "jcamp")
    if re.match(rb"A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n", head):
        raise refusal(entry.source, "r")
    if b"BEGIN IONS" in head[:2000]:
        raise refusal(entry.source, "mgf")
    # Some vendors use the same container as old Excel files do, and Word the same as new ones.
    old = head.startswith(b"\xd0\xcf\x11\xe0") and "Workbook".encode("utf-16-le") not in head
    if (old or head.startswith(b"PK")) and (named := _by_suffix(entry)):
        raise refusal(entry.source, named)


def unknown_binary(entry: Entry) -> InputError:
    if kind := _by_suffix(entry):
        return refusal(entry.source, kind)
    cause = "It is binary data in no format that msdash knows"
    return InputError(entry.source, cause, "If it is a spectrum, export it as text or mzML")


def _by_suffix(entry: Entry) -> str | None:
    name = unpacked(entry.name).casefold()
    return next((k for rule, k in _SUFFIXES.items() if re.search(rf"\.({rule})$", name)), None)


def without_vendor_folders(entries: list[Entry], found: Findings) -> list[Entry]:
    """The entries outside vendors' folders; each such folder is listed once as skipped."""
    folders: dict[str, str] = {}
    marks = defaultdict(list)
    for entry in entries:
        for rule, kind in _FOLDER_MARKS.items():
            if match := re.fullmatch(rule, entry.source, re.I):
                folders[match[1]] = kind
                marks[match[1]].append(entry.source)
    # A mark that lies loose among other files condemns only itself.
    whole = tuple(folder for folder in folders if re.search(r"\.(d|raw)/$", folder, re.I))
    for folder, kind in folders.items():
        source = folder.rstrip("/") if folder in whole else marks[folder][0]
        found.skip(source, refusal(source, kind).reason)
    loose = {source for sources in marks.values() for source in sources}
    return [one for one in entries if one.source not in loose and not one.source.startswith(whole)]
