"""Whether a study's stored arrays still hold the numbers that were read.

Results are cached under the digests in `study.json`. Numbers that no longer fit them must never
reach an analysis: its results would be wrong, and be shown for every intact copy too.
"""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np

from msdash.data.errors import InputError
from msdash.data.spectra import Spectrum, digest_of
from msdash.threads import in_parallel

_NAMED = 3
_SPECTRA_A_TASK = 16


class DamagedArray(InputError):
    """A stored array is missing, or does not hold what the study's index says."""

    def __init__(self, source: str, cause: str) -> None:
        remedy = "Restore the file from a copy, or delete the study and import its files again"
        super().__init__(source, cause, remedy)


def changed_spectra(spectra: Sequence[Spectrum]) -> list[int]:
    """The positions of the spectra whose numbers do not give their digest."""
    on_axis: dict[int, list[int]] = defaultdict(list)
    for position, spectrum in enumerate(spectra):
        on_axis[id(spectrum.mz)].append(position)
    tasks = [
        positions[start : start + _SPECTRA_A_TASK]
        for positions in on_axis.values()
        for start in range(0, len(positions), _SPECTRA_A_TASK)
    ]
    return sorted(at for found in in_parallel(partial(_changed, spectra), tasks) for at in found)


def suspects(spectra: Sequence[Spectrum], changed: Sequence[int]) -> list[str]:
    """The arrays that may hold the damage: "mz", "intensity", or both, since one digest covers
    both. An axis is cleared by any intact spectrum that shares it."""
    axes = {id(spectra[at].mz): spectra[at].mz for at in changed}
    if not all(np.isfinite(mz).all() and (mz[1:] > mz[:-1]).all() for mz in axes.values()):
        return ["mz"]
    cleared = {id(spectra[at].mz) for at in set(range(len(spectra))) - set(changed)}
    if cleared & axes.keys() or not all(np.isfinite(spectra[at].intensity).all() for at in changed):
        return ["intensity"]
    return ["intensity", "mz"]


def listed(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    more = len(names) - _NAMED
    return ", ".join(names[:_NAMED]) + f" and {more:,} more" * (more > 0)


def _changed(spectra: Sequence[Spectrum], positions: Sequence[int]) -> list[int]:
    """Those of `positions`, which share an axis, whose numbers have changed."""
    axis = hashlib.sha256(spectra[positions[0]].mz.data)
    return [at for at in positions if digest_of(axis, spectra[at].intensity) != spectra[at].digest]
