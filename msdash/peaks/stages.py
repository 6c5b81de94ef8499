"""One spectrum after each step of preprocessing and peak detection, for plotting."""

from dataclasses import dataclass

import numpy as np

from msdash.data.arrays import Floats, Matrix
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.peaks.detect import DETECTORS, detect
from msdash.preprocess.baseline import Banded
from msdash.preprocess.chain import Chain, calibrate, correct
from msdash.preprocess.reference import Reference
from msdash.preprocess.smooth import smoother


@dataclass(frozen=True, eq=False)
class Stages:
    """Curves on the common axis `mz`, and the peaks called at the present width.

    `raw` is calibrated but otherwise as read. `baseline` and its 95% `band` (low, high), where the
    method gives one, are in the units of `transformed`. `threshold` is the level that a peak of
    `smoothed` must pass; both are in the units of `corrected`.
    """

    mz: Floats
    raw: Matrix
    transformed: Matrix
    baseline: Matrix
    band: tuple[Matrix, Matrix] | None
    corrected: Matrix
    smoothed: Matrix
    threshold: Matrix
    peak_mz: Floats
    peak_height: Floats


def stages_of(spectrum: Spectrum, reference: Reference, settings: Settings) -> Stages:
    """The stages of any spectrum, also of one that is excluded from the analysis."""
    chain = Chain(reference, settings)
    steps = chain([spectrum], calibrate([spectrum], reference, settings))
    band = chain.baseline.band(steps.denoised) if isinstance(chain.baseline, Banded) else None
    corrected = correct([spectrum], reference, settings)
    smoothed = smoother(reference, settings)(corrected.spectra.intensity)
    detector = DETECTORS[settings.detect].function(reference, settings)
    threshold = detector.threshold(smoothed, corrected.noise)[0]
    called = detect(corrected, reference, settings).at_width(settings.peak_width)
    return Stages(
        reference.mz,
        steps.raw[0],
        steps.transformed[0],
        steps.baseline[0],
        None if band is None else (band[0][0], band[1][0]),
        corrected.spectra.intensity[0],
        smoothed[0],
        threshold,
        np.exp(called.log_mz),
        called.height,
    )
