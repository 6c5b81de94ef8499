"""The names by which a sample sheet may call a spectrum."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from msdash.data.missing import is_placeholder
from msdash.data.sheet import folded
from msdash.data.spectra import POLARITY, Spectrum
from msdash.readers.discovery.paths import (
    exported_spot,
    is_bruker,
    sample_depth,
    stem,
    unpacked,
    user_folders,
)
from msdash.readers.discovery.paths import without_archive_suffix as plain_name

_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.I)
_PIECE = re.compile(r"[^\W_]+")
_LETTERED = re.compile(r"(?<=\d)[a-z]$")
_MAX_PIECES = 12


def spot_of(spectrum: Spectrum) -> str:
    """Its place on the plate, from the instrument or a flexAnalysis export's name; or blank."""
    return spectrum.metadata.get("spot") or exported_spot(spectrum.name)


def _parts(path: str) -> list[str]:
    text = folded(unicodedata.normalize("NFC", path)).replace("\\", "/")
    return [plain_name(part.strip()) for part in text.split("/") if part.strip() not in ("", ".")]


def _endings(parts: Sequence[str], shortest: int = 1) -> Iterator[str]:
    return ("/".join(parts[start:]) for start in range(len(parts) - shortest + 1))


class Index:
    """The spectra under every name by which a sheet may call them, most specific names first."""

    def __init__(self, spectra: Sequence[Spectrum]) -> None:
        self.spectra = spectra
        self._tiers: list[dict[str, dict[int, None]]] = [defaultdict(dict) for _ in range(4)]
        self._folders = {part for one in spectra for part in _parts(one.source)[:-1]}
        for position, spectrum in enumerate(spectra):
            for tier, key in _keys(spectrum):
                self._tiers[tier][key][position] = None

    def find_all(self, cells: Collection[str]) -> dict[str, list[int]]:
        """The spectra that each cell of a column names."""
        paths = {cell: _parts(cell) for cell in cells}
        folders = {part for parts in paths.values() for part in parts[:-1]}
        return {cell: self._find(parts, folders) for cell, parts in paths.items()}

    def _find(self, parts: list[str], sheet_folders: set[str]) -> list[int]:
        """The spectra that a path names, ignoring unknown folders; cancer/a is never control/a."""
        for start in range(len(parts)):
            key = "/".join(parts[start:])
            keys = (key, stem(key))
            found = next((tier[k] for k in keys for tier in self._tiers if k in tier), {})
            if found:
                others = sheet_folders.difference(parts) if start else set()
                return [at for at in found if others.isdisjoint(self._user_folders(at))]
            if parts[start] in self._folders:
                break
        return []

    def by_part(self, cells: Collection[str], among: Collection[int]) -> dict[str, list[int]]:
        """For each cell, the spectra whose names hold it and no other, as `P1_2` holds `P1`.

        `P10` does not hold `P1`. A bare number must begin the name: further on it may be a counter.
        """
        wanted = {folded(cell) for cell in cells if cell and not is_placeholder(cell)}
        found = defaultdict(list)
        for position in among:
            name = folded(self.spectra[position].name)
            pieces = list(_PIECE.finditer(name))[:_MAX_PIECES]
            held = {
                text
                for at, first in enumerate(pieces)
                for last in pieces[at:]
                for whole in [name[first.start() : last.end()]]
                for text in (whole, _LETTERED.sub("", whole))
                if text in wanted and not (at and text.isdecimal())
            }
            if len(held) == 1:
                found[held.pop()].append(position)
        return {cell: found.get(folded(cell), []) for cell in cells}

    def in_folders(self) -> dict[str, list[int]]:
        """The spectra under each folder's name."""
        folders = defaultdict(list)
        for position in range(len(self.spectra)):
            for name in set(self._user_folders(position)):
                folders[name].append(position)
        return folders

    def _user_folders(self, position: int) -> list[str]:
        return _parts("/".join(user_folders(self.spectra[position].source)))

    def are_one_sample(self, positions: list[int]) -> bool:
        """Whether one name may fairly cover all of these: scans of a file, runs of a sample."""
        spectra = [self.spectra[position] for position in positions]
        # A later upload may hold another file of the same name.
        files = [(s.source, s.name) for s in spectra if is_bruker(s.source) or not _is_labelled(s)]
        return len(set(files)) == len(files) and len(set(map(_sample_of, spectra))) == 1

    def narrowed(self, positions: list[int], cell: str, row: Sequence[str]) -> list[int]:
        """Of spectra with one name, those in a folder that the row names, or in its letter case."""
        named = {folded(text) for text in row if text not in (cell, "")}
        in_folder = [p for p in positions if named & set(_parts(self.spectra[p].source)[:-1])]
        same_case = [p for p in positions if self.spectra[p].name == stem(cell)]
        plates = [
            p for p in positions if folded(self.spectra[p].metadata.get("plate", "")) in named
        ]
        for fewer in (in_folder, same_case, plates):
            if fewer and self.are_one_sample(fewer):
                return fewer
        return positions


def _is_labelled(spectrum: Spectrum) -> bool:
    return bool(spectrum.metadata.keys() - {POLARITY})


def _keys(spectrum: Spectrum) -> Iterator[tuple[int, str]]:
    parts, name = _parts(spectrum.source), "/".join(_parts(spectrum.name))
    yield 0, "/".join(parts)
    yield 1, name
    if spot := folded(spot_of(spectrum)):
        padded = re.sub(r"^([a-z]+)([0-9])$", r"\g<1>0\2", spot)
        yield from ((3, key) for key in (spot, padded, f"{name}_{spot}", f"{name}.{spot}"))
        yield from ((3, re.sub(r"(?<=^[a-z])(?=\d)", mark, spot)) for mark in ":- ")
    if not is_bruker(spectrum.source):
        *folders, file = parts or [""]
        for tier, last in ((1, file), (1, unpacked(file)), (2, stem(file)), (2, stem(name))):
            yield from ((tier, key) for key in _endings([*folders, last]))
        yield 0, "/".join([*parts, name])
        yield 3, re.sub(r"\.[a-z]+$", "", unpacked(file))
        return
    depth = sample_depth(parts[:-1])
    for end in range(max(depth, 1), len(parts) + 1):
        yield from ((1, key) for key in _endings(parts[:end], min(end - depth + 1, end)))
    for end in range(depth + 1, len(parts) + 1):
        yield 3, "/".join(parts[depth:end])


def _sample_of(spectrum: Spectrum) -> str:
    if not is_bruker(spectrum.source):
        return spectrum.source
    folders = user_folders(spectrum.source)
    # Biotyper gives each spot of one sample a folder of its own.
    return spectrum.name if folders and _UUID.fullmatch(folders[-1]) else "/".join(folders)
