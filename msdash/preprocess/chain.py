"""The steps in their order: calibrate, common axis, transform, denoise, baseline, normalise."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msdash.data.arrays import Floats, Matrix
from msdash.data.settings import Settings
from msdash.data.spectra import Spectra, Spectrum
from msdash.preprocess.axis import Resampler, common_axis
from msdash.preprocess.background import Background, background_knots
from msdash.preprocess.baseline import BASELINES
from msdash.preprocess.calibrate import CALIBRATORS, from_calibrants
from msdash.preprocess.common_peaks import with_common_peaks
from msdash.preprocess.denoise import DENOISERS
from msdash.preprocess.noise import Noise, noise_estimator
from msdash.preprocess.normalise import NORMALISERS, Scale, with_common_levels
from msdash.preprocess.reference import Reference, at_random, evenly
from msdash.preprocess.resolution import single_peak_points, typical_peak_points
from msdash.preprocess.survey import MassSurvey, survey_masses
from msdash.preprocess.transform import TRANSFORMS
from msdash.preprocess.warp import Warp
from msdash.threads import in_parallel, row_blocks

MASS_SETTINGS = (
    "mz_min",
    "mz_max",
    "skip_matrix",
    "calibrate",
    "known_masses",
    "mass_tolerance",
    "mass_breaks",
)
"""All that `fit_masses` and `survey_masses` depend on, so that other changes can reuse them."""

_SPECTRA_IN_MEDIAN, _SPECTRA_IN_LEVELS = 51, 20
_MIN_FACTOR = 1e-30
_FLAT = "It is empty or flat."
_NOT_SCALED = "Not normalised: nothing stands above its baseline."


@dataclass(frozen=True, eq=False)
class Corrected:
    """Spectra ready for smoothing, with their noise and what each was divided by.

    `shift` is the relative mass error that calibration removed (NaN without), and `flags` says
    what went wrong with a spectrum, by its row.
    """

    spectra: Spectra
    noise: Noise
    factor: Floats
    shift: Floats
    flags: dict[int, str]
    background: Background


class Unscaled(NamedTuple):
    """A block of spectra after each step before normalisation."""

    raw: Matrix
    transformed: Matrix
    denoised: Matrix
    baseline: Matrix


class Chain:
    """The chosen variants of the steps before normalisation, applied to a block of spectra."""

    def __init__(self, reference: Reference, settings: Settings) -> None:
        self.on_axis = Resampler(reference.mz)
        self.transform = TRANSFORMS[settings.transform].function(reference, settings)
        self.denoise = DENOISERS[settings.denoise].function(reference, settings)
        self.baseline = BASELINES[settings.baseline].function(reference, settings)

    def __call__(self, spectra: Sequence[Spectrum], warps: Sequence[Warp]) -> Unscaled:
        raw = self.on_axis(spectra, warps)
        transformed = self.transform(raw)
        denoised = self.denoise(transformed)
        return Unscaled(raw, transformed, denoised, self.baseline(denoised))


def fit_masses(
    spectra: Sequence[Spectrum], settings: Settings, calibrant_of: dict[str, Spectrum] | None = None
) -> Reference:
    """A reference with the axis, the peak width and what the chosen calibration learns."""
    calibrator = CALIBRATORS[settings.calibrate]
    if calibrator.name == "align":
        return aligned_reference(survey_masses(spectra, settings, profiles=True))
    mz = common_axis(spectra, settings)
    # Drift that is about to be removed must not widen the peaks, as it does in a mean.
    measure = typical_peak_points if calibrator.name in ("none", "auto") else single_peak_points
    reference = Reference(mz, measure(spectra, mz))
    if "common_peaks" in calibrator.learns:
        reference = with_common_peaks(spectra, reference, settings)
    if "calibrations" in calibrator.learns:
        calibrations = from_calibrants(calibrant_of or {}, reference, settings)
        reference = dataclasses.replace(reference, calibrations=calibrations)
    return reference


def aligned_reference(survey: MassSurvey) -> Reference:
    """The reference under the calibration `align`."""
    shape, masses = survey.corrected.shape, tuple(survey.masses.tolist())
    if survey.mz is None or shape is None:
        return dataclasses.replace(Reference.of_lists(), common_peaks=masses)
    return Reference(survey.mz, shape.points, masses)


def fit_intensities(
    spectra: Sequence[Spectrum], warps: Sequence[Warp], masses: Reference, settings: Settings
) -> Reference:
    """The reference from `fit_masses`, with what the chosen normalisation learns."""
    learns = NORMALISERS[settings.normalise].learns
    everyone = range(len(spectra))

    def of_rows(rows: Sequence[int]) -> Matrix:
        own = [spectra[row] for row in rows], [warps[row] for row in rows]
        return _less_baselines(*own, masses, settings)

    if "levels" in learns:
        some = at_random(everyone, _SPECTRA_IN_LEVELS)
        varied = [row for row in some if not _is_flat(spectra[row].intensity)]
        return with_common_levels(of_rows(varied), masses, settings)
    if "median" not in learns:
        return masses
    block = of_rows(evenly(everyone, _SPECTRA_IN_MEDIAN))
    by_point = np.ascontiguousarray(block.T)
    by_point.sort(axis=1)
    middle = by_point[:, (len(block) - 1) // 2] + by_point[:, len(block) // 2]
    return dataclasses.replace(masses, median=middle / np.float32(2))


def calibrate(spectra: Sequence[Spectrum], reference: Reference, settings: Settings) -> list[Warp]:
    name = settings.calibrate
    if not reference.has_profiles:
        name = "align" if reference.common_peaks else "none"
    return CALIBRATORS[name].function(spectra, reference, settings)


def correct(
    spectra: Sequence[Spectrum],
    reference: Reference,
    settings: Settings,
    warps: Sequence[Warp] = (),
) -> Corrected:
    """The preprocessed spectra. Each block passes all steps while it is in the CPU's cache.

    `warps` are what `calibrate` gives, where that is known already.
    """
    warps, chain = warps or calibrate(spectra, reference, settings), Chain(reference, settings)
    scaling = NORMALISERS[settings.normalise].function(reference, settings)
    estimate_noise = noise_estimator(reference)
    intensity = np.empty((len(spectra), reference.mz.size), dtype=np.float32)
    knots = background_knots(reference)
    baseline = np.empty((len(spectra), knots.size), dtype=np.float32)

    def run(rows: slice) -> tuple[Noise, list[Scale]]:
        steps = chain(spectra[rows], warps[rows])
        out = np.subtract(steps.denoised, steps.baseline, out=intensity[rows])
        baseline[rows] = steps.baseline[:, knots]
        # Denoising hides the noise, but what is left of it must not pass for peaks.
        noisy = out if steps.denoised is steps.transformed else steps.transformed - steps.baseline
        scales = []
        for raw, y, y_noisy in zip(steps.raw, out, noisy, strict=True):
            if _is_flat(raw):
                # What a baseline leaves of it is rounding error, which scaling would blow up.
                y[:] = y_noisy[:] = 0
                scales.append(Scale(0.0, problem=_FLAT))
            else:
                scales.append(scaling(y))
        _rescale(out, scales)
        if noisy is not out:
            _rescale(noisy, scales)
        return estimate_noise(noisy), scales

    parts = in_parallel(run, row_blocks(*intensity.shape))
    scales = [scale for _, own in parts for scale in own]
    factor = np.array([scale.factor for scale in scales], dtype=np.float64)
    divisor = np.where(factor > _MIN_FACTOR, factor, 1)
    baseline += np.array([scale.offset for scale in scales], dtype=np.float32)[:, None]
    baseline /= divisor[:, None]
    return Corrected(
        Spectra(reference.mz, intensity),
        Noise.stacked([noise for noise, _ in parts]),
        factor,
        shifts_of(warps),
        {row: text for row, text in enumerate(map(_problem, warps, scales)) if text},
        Background(settings.transform, knots.astype(np.float64), baseline, divisor),
    )


def _rescale(block: Matrix, scales: Sequence[Scale]) -> None:
    for y, scale in zip(block, scales, strict=True):
        if scale.offset:
            y -= np.float32(scale.offset)
        if scale.factor > _MIN_FACTOR:
            y *= np.float32(1 / scale.factor)


def _problem(warp: Warp, scale: Scale) -> str:
    if scale.problem == _FLAT:
        return _FLAT
    unscaled = _NOT_SCALED if scale.factor <= _MIN_FACTOR else ""
    return f"{warp.problem} {scale.problem or unscaled}".strip()


def shifts_of(warps: Sequence[Warp]) -> Floats:
    return np.array([np.nan if warp.shift is None else warp.shift for warp in warps])


def _is_flat(y: Matrix) -> bool:
    return not y.size or bool(y[0] == y[-1] and y.min() == y.max())


def _less_baselines(
    spectra: Sequence[Spectrum], warps: Sequence[Warp], reference: Reference, settings: Settings
) -> Matrix:
    chain = Chain(reference, settings)
    block = np.empty((len(spectra), reference.mz.size), dtype=np.float32)

    def run(rows: slice) -> None:
        steps = chain(spectra[rows], warps[rows])
        np.subtract(steps.denoised, steps.baseline, out=block[rows])

    in_parallel(run, row_blocks(*block.shape))
    return block
