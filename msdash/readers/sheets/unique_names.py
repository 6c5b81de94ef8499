"""Names that tell spectra and samples apart on screen. Sheets match the plain `Spectrum.name`."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import zip_longest

from msdash.data.study import Study


def spectrum_names(study: Study) -> list[str]:
    spectra = study.spectra
    return told_apart([each.name for each in spectra], [each.source for each in spectra])


def told_apart(plain_names: Sequence[str], sources: Sequence[str]) -> list[str]:
    """Unique names: duplicates get the folders that distinguish them, or else their number."""
    names = list(plain_names)
    rows_of = defaultdict(list)
    for row, name in enumerate(names):
        rows_of[name].append(row)
    for name, rows in rows_of.items():
        if len(rows) > 1:
            places = _telling_parts([sources[row] for row in rows])
            for row, place in zip(rows, places, strict=True):
                names[row] = f"{name} ({place})" if place else name
    uses = Counter(names)
    return [f"{name} [{row + 1}]" if uses[name] > 1 else name for row, name in enumerate(names)]


def _telling_parts(sources: Sequence[str]) -> list[str]:
    """Each path, cut down to the levels that separate paths which the levels above do not."""
    places: list[tuple[str, ...]] = [()] * len(sources)
    for level in zip_longest(*(source.split("/") for source in sources), fillvalue=""):
        longer = [(*place, part) for place, part in zip(places, level, strict=True)]
        if len(set(longer)) > len(set(places)):
            places = longer
    return ["/".join(filter(None, place)) for place in places]
