"""The table that statistics and fold changes read: no gaps, and no transform."""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Floats, Ints, read_only
from msdash.data.groups import group_means
from msdash.data.peaks import Sites
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.peaks.features import peaks_of_new_spectra
from msdash.peaks.match import heights_at
from msdash.peaks.outline import outline_of
from msdash.preprocess.chain import Corrected, correct
from msdash.preprocess.normalise import peak_tops
from msdash.preprocess.quotient import median_quotients
from msdash.preprocess.reference import Reference
from msdash.threads import checkpoint

_QUARTILE_IN_SD = 0.6745


def intensities(pipeline: Pipeline) -> Floats:
    """Samples x sites: normalised heights above the baseline, untransformed and all above 0.

    Where no peak was called, a whole spectrum gives its own intensity, no lower than its noise,
    and a list half of the site's lowest height. Two kinds of table have no such scale, and
    `pipeline.resolved.height_scale` tells them: "presence" stays 0 and 1, and "centred" keeps its
    values, with the site's lowest in the gaps.
    """

    def compute() -> Floats:
        return read_only(_of_profiles(pipeline) if pipeline.has_profiles else _of_lists(pipeline))

    return pipeline.cached("intensities", "split", compute)


def filling_sentence(pipeline: Pipeline) -> str:
    """What the fold changes are, and what stood in for missing peaks."""
    if pipeline.has_profiles:
        filling = "Where no peak was called, the spectrum's own intensity is read."
    elif pipeline.resolved.height_scale == "presence":
        return "The table says only which peaks are present, so a fold change is a ratio of shares."
    elif pipeline.resolved.height_scale == "centred":
        return "The table is centred, so it gives no fold changes."
    else:
        filling = "A missing peak counts as half of the lowest height at its m/z."
    return f"A fold change is a ratio of geometric means of untransformed heights. {filling}"


def intensities_of_new(
    sites: Sites,
    spectra: Sequence[Spectrum],
    sample_of: Ints,
    reference: Reference,
    settings: Settings,
) -> Floats:
    """Samples x sites for new spectra, read like `intensities`; of lists, the plain heights."""
    peaks = peaks_of_new_spectra(spectra, sample_of, reference, settings)
    heights = heights_at(sites, peaks, settings)
    if not reference.has_profiles:
        return heights
    corrected = correct(spectra, reference, settings)
    outline = outline_of(corrected, sample_of, peaks, reference, settings)
    filled, brightness = outline.filled(heights, sites), _brightness(corrected, reference)
    return _untransformed(filled, sites, corrected, sample_of, reference, brightness)


def _of_profiles(pipeline: Pipeline) -> Floats:
    sites, owner = pipeline.fit.model.sites, pipeline.samples.owner
    corrected, reference = pipeline.corrected, pipeline.reference
    # Not the cached outline: that of a large study would push the sliders' stages out of memory.
    outline = outline_of(corrected, owner, pipeline.peaks, reference, pipeline.resolved, checkpoint)
    heights = outline.filled(pipeline.fit.heights, sites)
    brightness = pipeline.cached(
        "untransformed brightness", "preprocess", lambda: _brightness(corrected, reference)
    )
    return _untransformed(heights, sites, corrected, owner, reference, brightness)


def _untransformed(
    heights: Floats,
    sites: Sites,
    corrected: Corrected,
    owner: Ints,
    reference: Reference,
    brightness: Floats,
) -> Floats:
    """Under the median quotient, every sample also gets the same brightness and noise level.

    Normalising magnifies the noise of a dim spectrum, which would pass for small peaks.
    """
    points = reference.mz.searchsorted(sites.mz)
    noise, level = (group_means(each, owner) for each in _noise_at(points, corrected, reference))
    under = corrected.background.of_samples(owner).at(points)
    found = under.undo(np.maximum(heights, noise))
    if reference.levels:
        divisor = np.exp(group_means(np.log(brightness), owner))[:, None]
        pedestal = under.undo(level) / divisor
        levelled = found / divisor - pedestal + np.median(pedestal, axis=0)
        found = np.maximum(levelled, under.undo(noise) / divisor)
    # Only a flat spectrum has neither height nor noise.
    return _floored(found)


def _brightness(corrected: Corrected, reference: Reference) -> Floats:
    """Each spectrum's median quotient over the untransformed common peaks; 1 if there is none.

    The spectra were normalised after the transform, where a higher baseline makes the same peak
    lower. So what is even there is not even once the transform is undone.
    """
    spectra = corrected.spectra.intensity
    if not reference.levels:
        return np.ones(len(spectra))
    points = reference.mz.searchsorted([mz for mz, _ in reference.levels])
    tops = np.array([peak_tops(each, points, reference.peak_points) for each in spectra])
    under, (_, level) = corrected.background.at(points), _noise_at(points, corrected, reference)
    heights = under.undo(tops) - under.undo(level)
    usual = np.median(heights, axis=0)
    return np.nan_to_num(median_quotients(heights[:, usual > 0], usual[usual > 0]), nan=1)


def _noise_at(points: Ints, corrected: Corrected, reference: Reference) -> tuple[Floats, Floats]:
    """Spectra x points: the noise that smoothing over a peak leaves, and its median level."""
    sd, lower_quartile = corrected.noise.at(points, slice(None))
    sd = sd / np.sqrt(reference.peak_points)
    return sd, np.maximum(lower_quartile + _QUARTILE_IN_SD * sd, 0)


def _of_lists(pipeline: Pipeline) -> Floats:
    heights, scale = pipeline.fit.heights, pipeline.resolved.height_scale
    if scale == "presence":
        return (heights != 0).astype(np.float64)
    if scale == "centred":
        return _floored(heights, 1) - pipeline.reference.offset
    return _floored(heights)


def _floored(heights: Floats, share: float = 0.5) -> Floats:
    """The heights, with this share of its site's lowest in place of each that is not above 0."""
    lowest = heights.min(axis=0, where=heights > 0, initial=np.inf)
    return np.where(heights > 0, heights, share * np.where(np.isfinite(lowest), lowest, 1))
