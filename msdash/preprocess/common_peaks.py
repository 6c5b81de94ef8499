"""The peaks that a study's spectra have in common, against which their drift is measured."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from msdash.data.arrays import Floats
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.preprocess.axis import on_axis
from msdash.preprocess.landmarks import landmarks
from msdash.preprocess.reference import Reference, evenly
from msdash.preprocess.resolution import to_unit_mean
from msdash.preprocess.warp import AS_READ, Landmarks, fit_warp
from msdash.threads import in_parallel

_SPECTRA_COMPARED = 20
_MAX_PEAKS = 40
MIN_MATCHES = 3


def with_common_peaks(
    spectra: Sequence[Spectrum], reference: Reference, settings: Settings
) -> Reference:
    """The reference with the median spectrum's tallest peaks, each at its median observed mass.

    Drift would blur the median spectrum, so the spectra are first aligned to one of them.
    """
    mz, tolerance = reference.mz, settings.mass_tolerance
    spectra = evenly(spectra, _SPECTRA_COMPARED)
    found = in_parallel(
        lambda one: landmarks(one.mz, one.intensity, reference.peak_points), spectra
    )
    # Rich in peaks, but not the richest, which may be so by a fault.
    pivot = _tallest(sorted(found, key=lambda one: one.mz.size)[len(found) * 3 // 4], mz, tolerance)
    warps = [fit_warp(one, pivot, 2 * tolerance) for one in found]
    min_matches = max(MIN_MATCHES, pivot.size / 4)
    warps = [warp if warp.matches >= min_matches else AS_READ for warp in warps]
    median = np.sort(to_unit_mean(on_axis(spectra, mz, warps)), axis=0)[len(spectra) // 2]
    masses = _tallest(landmarks(mz, median, reference.peak_points), mz, tolerance)
    laid_over = [warp for warp in warps if warp.matches] or warps
    masses = np.unique(np.median([warp.observed(masses) for warp in laid_over], axis=0))
    usual = np.median([fit_warp(one, masses, tolerance).matches for one in found])
    return dataclasses.replace(
        reference, common_peaks=tuple(masses.tolist()), usual_matches=int(usual)
    )


def _tallest(found: Landmarks, axis: Floats, tolerance: float) -> Floats:
    """The masses of the tallest landmarks on the axis that lie over `tolerance` apart."""
    inside = np.flatnonzero((found.mz >= axis[0]) & (found.mz <= axis[-1]))
    chosen: list[float] = []
    for mass in found.mz[inside[np.argsort(-found.height[inside], kind="stable")]].tolist():
        if all(abs(mass / other - 1) > tolerance for other in chosen):
            chosen.append(mass)
        if len(chosen) == _MAX_PEAKS:
            break
    return np.sort(chosen)
