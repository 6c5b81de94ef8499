"""Mass calibration: a `Warp` for each spectrum. A failed one keeps the masses and says why."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from msdash.data.errors import InputError
from msdash.data.registry import Registry
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.preprocess.calibrants import calibrants_by_name
from msdash.preprocess.common_peaks import MIN_MATCHES
from msdash.preprocess.drift import drift_warp
from msdash.preprocess.landmarks import landmarks, listed_landmarks
from msdash.preprocess.reference import Reference
from msdash.preprocess.warp import AS_READ, Landmarks, Warp, fit_warp
from msdash.threads import in_parallel

Calibrator = Callable[[Sequence[Spectrum], Reference, Settings], list[Warp]]

CALIBRATORS: Registry[Calibrator] = Registry("calibrate")

_ON_KNOWN = ("known_masses", "mass_tolerance", "mass_breaks")
_NO_CALIBRANT = Warp(problem="Not calibrated: no calibrant spectrum belongs to it.")
UNALIGNED = Warp(problem="Not aligned: too few of the study's common peaks were found in it.")


@CALIBRATORS.add("none", "None", "")
@CALIBRATORS.add("auto", "Automatic", "aligned in mass if they drifted")
def as_read(spectra: Sequence[Spectrum], reference: Reference, settings: Settings) -> list[Warp]:
    """No correction. A pipeline turns `auto` into `align` where the drift calls for it."""
    return [AS_READ] * len(spectra)


@CALIBRATORS.add(
    "align",
    "Align to the common peaks",
    "aligned in mass to the study's common peaks",
    learns=("common_peaks",),
)
def onto_common_peaks(
    spectra: Sequence[Spectrum], reference: Reference, settings: Settings
) -> list[Warp]:
    """A line for each spectrum or list, whatever its drift: the one calibration that lists take."""
    if not reference.has_profiles:
        return [_aligned(listed_landmarks(one, settings), reference) for one in spectra]

    def fit(one: Spectrum) -> Warp:
        found = landmarks(one.mz, one.intensity, reference.peak_points)
        return _aligned(found.between(reference.mz[0], reference.mz[-1]), reference)

    return in_parallel(fit, spectra)


def _aligned(found: Landmarks, reference: Reference) -> Warp:
    warp = drift_warp(found, np.array(reference.common_peaks, dtype=np.float64))
    return warp if warp.matches else UNALIGNED


@CALIBRATORS.add(
    "known",
    "Known masses in each spectrum",
    "calibrated internally on known masses (Gammerman 2006)",
    uses=_ON_KNOWN,
)
def on_known_masses(
    spectra: Sequence[Spectrum], reference: Reference, settings: Settings
) -> list[Warp]:
    return _on_known(spectra, reference, settings, "it")


@CALIBRATORS.add(
    "calibrant",
    "Known masses in calibrant spectra",
    "calibrated on known masses in calibrant spectra (Gammerman 2006)",
    uses=_ON_KNOWN,
    learns=("calibrations",),
)
def on_calibrants(
    spectra: Sequence[Spectrum], reference: Reference, settings: Settings
) -> list[Warp]:
    """Each spectrum's calibrant's warp: from the reference, else from a calibrant among these."""
    pairs = zip(spectra, calibrants_by_name(spectra), strict=True)
    brought = {one.digest: own for one, own in pairs if own is not None}
    known = {**from_calibrants(brought, reference, settings), **reference.calibrations}
    return [known.get(one.digest, _NO_CALIBRANT) for one in spectra]


@CALIBRATORS.add(
    "drift",
    "Drift against the common peaks",
    "corrected for mass drift against the study's common peaks",
    uses=("mass_tolerance", "mass_breaks"),
    learns=("common_peaks",),
)
def against_common_peaks(
    spectra: Sequence[Spectrum], reference: Reference, settings: Settings
) -> list[Warp]:
    return _on_common(spectra, reference, settings.mass_tolerance, settings.mass_breaks, True)


@CALIBRATORS.add(
    "shift",
    "One shift to the median spectrum",
    "shifted in log m/z onto the peaks of the median spectrum (Liu 2006)",
    uses=("mass_tolerance",),
    learns=("common_peaks",),
)
def by_one_shift(
    spectra: Sequence[Spectrum], reference: Reference, settings: Settings
) -> list[Warp]:
    return _on_common(spectra, reference, settings.mass_tolerance, (), False)


def from_calibrants(
    calibrant_of: dict[str, Spectrum], reference: Reference, settings: Settings
) -> dict[str, Warp]:
    """The calibration of each spectrum's calibrant, each fitted once."""
    distinct = {one.digest: one for one in calibrant_of.values()}
    warps = _on_known(list(distinct.values()), reference, settings, "its calibrant")
    fitted = dict(zip(distinct, warps, strict=True))
    return {digest: fitted[own.digest] for digest, own in calibrant_of.items()}


def _on_known(
    spectra: Sequence[Spectrum], reference: Reference, settings: Settings, where: str
) -> list[Warp]:
    if not settings.known_masses:
        remedy = "Enter them under Known masses (known_masses), or choose another calibration"
        raise InputError("Settings", "there are no known masses to calibrate on", remedy)
    known = np.unique(settings.known_masses)

    def fit(one: Spectrum) -> Warp:
        masses = known[(known > one.mz[0]) & (known < one.mz[-1])] if one.mz.size else known
        found = landmarks(one.mz, one.intensity, reference.peak_points)
        warp = fit_warp(found, masses, settings.mass_tolerance, settings.mass_breaks)
        # Any two peaks lie on a line: it takes a third to show that they are the right ones.
        min_matches = max(1, min(masses.size, MIN_MATCHES), math.ceil(masses.size / 2))
        seen = f"{warp.matches} of the {known.size} known masses were found in {where}"
        return warp if warp.matches >= min_matches else Warp(problem=f"Not calibrated: {seen}.")

    return in_parallel(fit, spectra)


def _on_common(
    spectra: Sequence[Spectrum],
    reference: Reference,
    tolerance: float,
    breaks: tuple[float, ...],
    tilt: bool,
) -> list[Warp]:
    masses = np.array(reference.common_peaks, dtype=np.float64)
    min_matches = max(MIN_MATCHES, reference.usual_matches / 3)

    def fit(one: Spectrum) -> Warp:
        found = landmarks(one.mz, one.intensity, reference.peak_points)
        warp = fit_warp(found, masses, tolerance, breaks, tilt)
        seen = f"{warp.matches} of the study's {masses.size} common peaks were found in it"
        return warp if warp.matches >= min_matches else Warp(problem=f"Not aligned: {seen}.")

    return in_parallel(fit, spectra)
