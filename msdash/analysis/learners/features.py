"""The table that a classifier reads, for one set of training samples and for new spectra."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from msdash.analysis.learners.profiles import (
    gram,
    need_whole_spectra,
    preprocessed,
    whole,
)
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools, Floats, Ints, Matrix
from msdash.data.errors import InputError
from msdash.data.groups import group_means
from msdash.data.peaks import Sites
from msdash.data.progress import Pause
from msdash.data.spectra import Spectrum
from msdash.models.learner import FeatureMap
from msdash.models.method import Method
from msdash.models.q5 import Components
from msdash.models.wide import Rows
from msdash.peaks.features import peaks_of_new_spectra
from msdash.peaks.match import fit_sites, heights_at
from msdash.peaks.outline import Outline, outline_of
from msdash.preprocess.chain import correct
from msdash.threads import row_blocks

_WAVELET = "db4"


Tables = Callable[[Ints, Bools], tuple[FeatureMap, Any]]
"""Takes the labels and the training samples; gives their features, and every sample's row."""


@dataclass(frozen=True, eq=False)
class _Features:
    size: int
    mz: Floats | None
    of_new: Callable[[Sequence[Spectrum], Ints], Any]


def tables_for(method: Method, pipeline: Pipeline, fill: bool, pause: Pause) -> Tables:
    """Does the work that no fold changes, and gives the function of the training samples."""
    if method.on_peaks:
        return _at_sites(pipeline, method.reads == "heights", fill, pause)
    need_whole_spectra(pipeline, method.title)
    if method.reads in ("points", "wavelets"):
        table = _every_point(pipeline, method.reads == "wavelets", pause)
        return lambda y, train: table
    return _components(pipeline, method.reads == "raw-components", pause)


def _at_sites(pipeline: Pipeline, as_heights: bool, fill: bool, pause: Pause) -> Tables:
    settings, peaks, profiles = pipeline.resolved, pipeline.peaks, pipeline.has_profiles
    filled, own = as_heights and fill and profiles, None
    if filled:
        own = pipeline.outline(pause)

    def finish(heights: Floats, sites: Sites, outline: Outline | None) -> Floats:
        if outline:
            return outline.filled(heights, sites)
        # Listed peaks had no transform, and a few tall ones would rule every mean and variance.
        is_linear = not profiles and settings.height_scale != "centred"
        return np.sqrt(heights) if as_heights and is_linear else heights

    def table(y: Ints, train: Bools) -> tuple[FeatureMap, Floats]:
        sites, heights = fit_sites(peaks, y, train, settings)
        if not len(sites):
            remedy = "Widen the peak width, or lower the signal to noise or the least prevalence"
            raise InputError("Peaks", "the training samples have none in common", remedy)

        def read(spectra: Sequence[Spectrum], sample_of: Ints) -> Floats:
            reference, outline = pipeline.reference, None
            found = peaks_of_new_spectra(spectra, sample_of, reference, settings)
            if filled:
                corrected = correct(spectra, reference, settings)
                outline = outline_of(corrected, sample_of, reference, settings).scaled_to(found)
            return finish(heights_at(sites, found, settings), sites, outline)

        return _Features(len(sites), sites.mz, read), finish(heights, sites, own)

    return table


def _every_point(pipeline: Pipeline, wavelets: bool, pause: Pause) -> tuple[FeatureMap, Rows]:
    def rows(intensity: Matrix, sample_of: Ints, pause: Pause = lambda: None) -> Rows:
        means = group_means(intensity, sample_of)
        return Rows.of(_coefficients(means, pause) if wavelets else means)

    x = rows(*preprocessed(pipeline), pause)
    mz = None if wavelets else pipeline.reference.mz
    return _Features(x.shape[1], mz, lambda *new: rows(*preprocessed(pipeline, new))), x


def _coefficients(intensity: Matrix, pause: Pause) -> Matrix:
    import pywt

    def transform(block: Matrix) -> Matrix:
        return np.hstack(pywt.wavedec(np.array(block), _WAVELET, mode="periodization"))

    result = np.empty((len(intensity), transform(intensity[:1]).size), dtype=np.float32)
    for rows in row_blocks(*intensity.shape):
        result[rows] = transform(intensity[rows])
        pause()
    return result


def _components(pipeline: Pipeline, raw: bool, pause: Pause) -> Tables:
    products, own = gram(pipeline, raw, pause), whole(pipeline, raw)

    def table(y: Ints, train: Bools) -> tuple[FeatureMap, Floats]:
        components = Components.from_gram(products[np.ix_(train, train)])
        if not components.scores.size:
            raise InputError("Spectra", "the training samples are all the same", "Check the data")

        def read(spectra: Sequence[Spectrum], sample_of: Ints) -> Floats:
            new = whole(pipeline, raw, (spectra, sample_of))
            return components.project(own.products(new, lambda: None)[:, train])

        return _Features(own.mz.size, None, read), components.project(products[:, train])

    return table
