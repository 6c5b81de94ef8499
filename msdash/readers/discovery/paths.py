"""What the path of a file says: its order, its stem, its folders."""

import re
import unicodedata
from collections.abc import Sequence

_PACKED = re.compile(r"\.(gz|bz2|xz)$", re.I)
_ARCHIVE = re.compile(r"\.(zip|tar|tgz|tbz2?|txz|tar\.(gz|bz2|xz))$", re.I)
_SUFFIX = re.compile(
    r"\.(csv|tsv|tab|txt|dat|asc|ascii|xy|prn|j?dx|jcamp|arff"
    r"|xml|mzx?ml|msd|xls[xmb]?|ods|raw|t2d|wiff)$",
    re.I,
)
_BRUKER_MODE = re.compile(r"\d+S?(Lin|Ref)\w*|.*\.(LIFT|FAST)(\..*)?", re.I)
_BRUKER_SPOT = re.compile(r"\d+_([A-Z]{1,2}\d{1,3}|R\d+X\d+Y\d+)(_\d+)?(_\d+S?(Lin|Ref)\w*)?", re.I)
_EXPORTED_SPOT = re.compile(r"(?:^|[_\\/])\d_([A-P]\d{1,2})(?:$|[_\\/]\d+(?:$|[_\\/.]))")


def printable(name: str) -> str:
    """A file name as valid text on one line, with accents spelled alike on every system."""
    try:
        name.encode()
    except UnicodeEncodeError:
        name = name.encode(errors="surrogateescape").decode("cp1252", errors="replace")
    return re.sub(r"[\x00-\x1f]", " ", unicodedata.normalize("NFC", name.replace("\\", "/")))


def stem(name: str) -> str:
    """A name without the suffixes of data files. `Cnt1.Exp1` has none, and stays whole."""
    return _SUFFIX.sub("", unpacked(name)) or name


def unpacked(name: str) -> str:
    return _PACKED.sub("", name)


def without_archive_suffix(name: str) -> str:
    return _ARCHIVE.sub("", name) or name


def is_bruker(source: str) -> bool:
    return unpacked(source.rpartition("/")[2]).casefold() == "fid"


def exported_spot(text: str) -> str:
    """The spot in a name or path that flexAnalysis wrote, as A1 in `run_0_A1_1`; or blank."""
    return "".join(_EXPORTED_SPOT.findall(text)[-1:])


def sample_depth(folders: list[str]) -> int:
    """How many of a `fid`'s folders lead to its sample: the rest are spot, run and mode."""
    for depth in range(len(folders) - 1, max(len(folders) - 5, -1), -1):
        if _BRUKER_SPOT.fullmatch(folders[depth]):
            return depth
    if not (folders and _BRUKER_MODE.fullmatch(folders[-1])):
        return len(folders)
    # Some targets have spots of other names, such as 0_Calib1.
    spot = len(folders) > 2 and folders[-2].isdecimal() and folders[-3].startswith("0_")
    return len(folders) - (3 if spot else 1)


def user_folders(source: str) -> list[str]:
    """The folders and archives above a file that the user, not the instrument, has named."""
    folders = source.split("/")[:-1]
    if is_bruker(source):
        folders = folders[: sample_depth(folders)]
    return [without_archive_suffix(folder) for folder in folders]


def shared_depth(paths: Sequence[Sequence[str]]) -> int:
    """How many leading folders all these paths have in common."""
    alike = [len(set(level)) == 1 for level in zip(*paths, strict=False)]
    return [*alike, False].index(False)
