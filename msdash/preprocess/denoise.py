"""Removing white noise before the baseline is sought."""

import math

import numpy as np

from msdash.data.arrays import Matrix
from msdash.data.registry import Registry
from msdash.data.settings import Settings
from msdash.preprocess.knots import between_knots
from msdash.preprocess.noise import noise_estimator
from msdash.preprocess.reference import BlockFunction, Reference, Step

DENOISERS: Registry[Step] = Registry("denoise")

# Noise passes this in one coefficient of 400, and the average over all shifts dilutes that one.
_THRESHOLD_SD = 3


@DENOISERS.add("none", "None", "")
def undenoised(reference: Reference, settings: Settings) -> BlockFunction:
    return lambda block: block


@DENOISERS.add(
    "wavelet",
    "Undecimated wavelet",
    "denoised by hard thresholding of an undecimated Haar wavelet transform",
)
def by_wavelets(reference: Reference, settings: Settings) -> BlockFunction:
    """A wavelet denoiser whose threshold follows the local noise, which falls steeply with mass."""
    points = reference.mz.size
    levels = math.ceil(math.log2(min(reference.peak_points, points))) + 1
    estimate_noise = noise_estimator(reference)

    def denoise(block: Matrix) -> Matrix:
        noise = estimate_noise(block)
        threshold = between_knots(noise.sd * np.float32(_THRESHOLD_SD), noise.centres, points)
        return haar_denoised(block, threshold, levels)

    return denoise


def haar_denoised(block: Matrix, threshold: Matrix, levels: int) -> Matrix:
    """The block without its Haar details under `threshold` (Coifman and Donoho 1995).

    Haar's filters are a sum and a difference, several times quicker here than through PyWavelets.
    """
    points, margin = block.shape[1], 2**levels - 1
    smooth = np.pad(block, ((0, 0), (margin, margin)), mode="symmetric")
    limit = np.pad(threshold, ((0, 0), (margin, margin)), mode="edge")
    details = []
    for level in range(levels):
        step = 2**level
        detail = smooth[:, :-step] - smooth[:, step:]
        smooth = smooth[:, :-step] + smooth[:, step:]
        # Sums are left unscaled, so the noise of a detail grows by √2 a level.
        own = limit[:, step : step + detail.shape[1]] * np.float32(math.sqrt(2 * step))
        detail *= np.abs(detail) >= own
        details.append(detail)
    for level in reversed(range(levels)):
        step = 2**level
        detail = details[level][:, margin - 2 * step + 1 :][:, : points + 2 * step - 1]
        smooth = (smooth + detail)[:, step:] + (smooth - detail)[:, :-step]
        smooth *= np.float32(0.25)
    return smooth
