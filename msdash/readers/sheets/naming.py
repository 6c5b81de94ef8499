"""Sheet columns for users who have no sheet: from parts of the file names, or from a template."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from msdash.data.sheet import Table, folded
from msdash.data.spectra import Spectrum
from msdash.data.study import Study
from msdash.readers.discovery.paths import is_bruker

_WAYS = {
    "_": (r"[^_]+", "cut at _"),
    "-": (r"[^-]+", "cut at -"),
    " ": (r"\S+", "cut at spaces"),
    ".": (r"[^.]+", "cut at ."),
    "words": (r"[^\W_]+", "cut at any punctuation"),
    "letters": (r"[^\W\d_]+|\d+", "cut between letters and digits"),
}
_MAX_PARTS = 12


@dataclass(frozen=True)
class NameCut:
    """A way to take one part of each name. `part` counts from 0, or from the end if negative."""

    way: str
    part: int

    @property
    def title(self) -> str:
        place = f"Part {self.part + 1}" if self.part >= 0 else f"Part {-self.part} from the end"
        return f"{'Last part' if self.part == -1 else place}, {_WAYS[self.way][1]}"


def name_column(spectra: Sequence[Spectrum], cut: NameCut) -> tuple[str, ...]:
    """That part of each spectrum's name; blank where the name has too few."""
    names = (re.findall(_WAYS[cut.way][0], spectrum.name) for spectrum in spectra)
    return tuple(
        parts[cut.part].strip() if -len(parts) <= cut.part < len(parts) else "" for parts in names
    )


def name_cuts(spectra: Sequence[Spectrum]) -> tuple[NameCut, ...]:
    """The cuts that sort the spectra into groups, each grouping once, probable classes first."""
    ranked: dict[tuple[str, ...], tuple[tuple[bool, bool, int], NameCut]] = {}
    for way, (rule, _) in _WAYS.items():
        max_parts = max((len(re.findall(rule, spectrum.name)) for spectrum in spectra), default=0)
        max_parts = min(max_parts, _MAX_PARTS) if max_parts > 1 else 0
        for part in (*range(max_parts), *range(-1, -max_parts, -1)):
            cells = name_column(spectra, NameCut(way, part))
            sizes = Counter(folded(cell) for cell in cells if cell)
            if 1 < len(sizes) < sizes.total():
                rank = ("" in cells, all(map(str.isdecimal, sizes)), len(sizes))
                ranked.setdefault(cells, (rank, NameCut(way, part)))
    return tuple(cut for _, cut in sorted(ranked.values(), key=lambda entry: entry[0]))


def template_sheet(study: Study) -> Table:
    """A row for each spectrum with what is known so far, to be filled in and added to the study."""
    sheet, sources = study.sheet, Counter(spectrum.source for spectrum in study.spectra)
    files = [
        one.source
        if is_bruker(one.source) or sources[one.source] == 1
        else f"{one.source}/{one.name}"
        for one in study.spectra
    ]
    roles = {"class": sheet.roles.label, "sample": sheet.roles.sample}
    roles |= {"subject": sheet.roles.subject, "batch": sheet.roles.batch}
    rows = zip(files, *(sheet.cells(column) for column in roles.values()), strict=True)
    return Table(source="samples.csv", header=("file", *roles), rows=tuple(rows))
