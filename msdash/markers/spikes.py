"""Artificial groups and artificial peaks, for the spiking experiment (Tibshirani 2004, 3.2)."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.data.spectra import Spectrum

MARKERS = 10
_FWHM_IN_SD = 2.355
_SPECTRA_AVERAGED = 200


def mixed_groups(y: Ints, subject: Ints, rng: np.random.Generator) -> Ints:
    """Each sample's artificial group, 0 or 1, or -1 if it is in neither.

    The groups have as many subjects as the control and the smallest other class, and each takes
    its share of every real class, so that nothing real tells them apart.
    """
    _, first, member = np.unique(subject, return_index=True, return_inverse=True)
    sizes = np.bincount(np.unique(np.column_stack([subject, y]), axis=0)[:, 1])
    wanted = np.array([sizes[0], sizes[1:].min()])
    # Subjects that are in both classes can be in only one group.
    wanted = np.maximum(wanted * min(first.size, wanted.sum()) // wanted.sum(), 1)
    counts = [*wanted, first.size - wanted.sum()]
    places = np.concatenate([(np.arange(count) + rng.random()) / count for count in counts])
    group = np.empty(first.size, dtype=np.int64)
    by_class = np.lexsort((rng.random(first.size), y[first]))
    group[by_class] = np.repeat([0, 1, -1], counts)[np.argsort(places)]
    return group[member]


def marker_positions(mz: Floats, peak_width: float, rng: np.random.Generator) -> Floats:
    """Random m/z over the whole axis, three peak widths apart; fewer than ten if it is short."""
    low, high = np.log(mz[[0, -1]])
    count = min(MARKERS, int((high - low) / (4 * peak_width)))
    edges = np.linspace(low, high, count + 1)
    return np.exp(rng.uniform(edges[:-1] + 1.5 * peak_width, edges[1:] - 1.5 * peak_width))


def mean_intensity(spectra: Sequence[Spectrum], positions: Floats, reach: float) -> Floats:
    """The spectra's mean intensity as read, within the relative `reach` of each position.

    It is taken without sign, since around a subtracted baseline the plain mean is 0.
    """
    around = positions[:, None] * np.exp(np.linspace(-reach, reach, 101))
    some = [each for each in spectra[:: -(-len(spectra) // _SPECTRA_AVERAGED)] if each.mz.size]
    return np.mean([np.abs(np.interp(around, s.mz, s.intensity)) for s in some], axis=(0, 2))


def spiked(spectrum: Spectrum, centres: Floats, heights: Floats, widths: Floats) -> Spectrum:
    """A copy with Gaussian peaks added; `widths` are full widths at half height, in m/z."""
    intensity = spectrum.intensity.astype(np.float32)
    for centre, height, width in zip(centres, heights, widths, strict=True):
        near = slice(*np.searchsorted(spectrum.mz, [centre - 3 * width, centre + 3 * width]))
        offset = (spectrum.mz[near] - centre) * _FWHM_IN_SD / width
        intensity[near] += height * np.exp(-(offset**2) / 2)
    # The copy keeps the digest, by which a reference finds its calibration: never cache by it.
    return dataclasses.replace(spectrum, intensity=intensity)
