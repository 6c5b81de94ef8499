"""Which spectra are calibrants, and which spectra each of them serves."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import takewhile
from pathlib import PurePosixPath

from msdash.data.settings import Settings
from msdash.data.sheet import folded
from msdash.data.spectra import Spectrum
from msdash.data.study import Study

_WORD = "calibrant"


def calibrants_by_name(spectra: Sequence[Spectrum]) -> list[Spectrum | None]:
    """Each spectrum's calibrant among the same spectra, from their names and folders alone."""
    calibrants = [one for one in spectra if _says_calibrant(one.name, one.source)]
    return [_by_name(one, calibrants) for one in spectra]


def calibrant_rows(study: Study) -> frozenset[int]:
    """The rows with "calibrant" in their name, path or class, or named in the calibrant column."""
    labels, named = study.sheet.labels(), set(_named_rows(study))
    return frozenset(
        row
        for row, one in enumerate(study.spectra)
        if row in named or _says_calibrant(one.name, one.source, labels[row])
    )


def without_calibrants(study: Study, settings: Settings) -> Study:
    """The study with its calibrant spectra excluded, if the calibration uses them."""
    if settings.calibrate != "calibrant":
        return study
    hidden = study.sheet.excluded | calibrant_rows(study)
    return study.replace(sheet=study.sheet.replace(excluded=hidden))


def calibrants_of(study: Study) -> dict[str, Spectrum]:
    """Each spectrum's calibrant, by digest: from the calibrant column, else by name or batch."""
    sheet, spectra = study.sheet, study.spectra
    usable = sorted(calibrant_rows(study) - sheet.excluded)
    calibrants, batches = [spectra[row] for row in usable], sheet.cells(sheet.roles.batch)
    of_batch = {folded(batches[row]): spectra[row] for row in reversed(usable) if batches[row]}
    pairs = {}
    for one, cell, named, batch in zip(
        spectra, _column(study), _named_rows(study), batches, strict=True
    ):
        if cell:
            own = None if named is None or named in sheet.excluded else spectra[named]
        else:
            in_batch = of_batch.get(folded(batch))
            own = _by_name(one, calibrants, in_batch)
        if own is not None:
            pairs[one.digest] = own
    return pairs


def _column(study: Study) -> tuple[str, ...]:
    sheet = study.sheet
    return sheet.cells(next((name for name in sheet.columns if folded(name) == _WORD), None))


def _named_rows(study: Study) -> list[int | None]:
    """The spectrum that each cell of the calibrant column names, by name, path or file name."""
    row_of = {}
    for row, one in enumerate(study.spectra):
        for name in (PurePosixPath(one.source).name, one.source, one.name):
            row_of[folded(name)] = row
    return [row_of.get(folded(cell)) if cell else None for cell in _column(study)]


def _says_calibrant(*texts: str) -> bool:
    return any(_WORD in text.casefold() for text in texts)


def _by_name(
    spectrum: Spectrum, calibrants: Sequence[Spectrum], of_batch: Spectrum | None = None
) -> Spectrum | None:
    """The calibrant whose name's words all occur in the spectrum's, else `of_batch`.

    So `plate2_calibrant` serves every name with `plate2` in it, and plain `calibrant` all. The most
    words win, then the batch's own calibrant, then the nearest folder.
    """
    words = _words(spectrum.name) | _words(spectrum.source)

    def closeness(calibrant: Spectrum) -> tuple[int, bool, int, str]:
        folders = zip(calibrant.source.split("/"), spectrum.source.split("/"), strict=False)
        shared = len(list(takewhile(lambda pair: pair[0] == pair[1], folders)))
        return len(_words(calibrant.name)), calibrant is of_batch, shared, calibrant.source

    fitting = [one for one in calibrants if _words(one.name) <= words]
    return max(fitting, key=closeness, default=of_batch)


@lru_cache(maxsize=4096)
def _words(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"[^\W_]+", re.sub(f"{_WORD}s?", " ", text.casefold())))
