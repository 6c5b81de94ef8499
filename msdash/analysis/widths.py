"""What follows from the peak width: the peaks it merges, the sites dropped, the tolerances."""

import numpy as np

from msdash.analysis.pipeline import Pipeline
from msdash.data.peaks import Sites
from msdash.peaks.align import ALIGNERS
from msdash.peaks.match import fit_sites

_COMMON, _TOGETHER = 0.2, 0.1


def automatic_width(pipeline: Pipeline) -> float:
    """The width that the data call for, whatever the slider says."""
    return pipeline.replace(auto_width=True).resolved.peak_width


def merged_peaks(pipeline: Pipeline) -> int:
    """How many common peaks that the automatic width keeps apart share a site at the chosen one."""
    automatic, sites = pipeline.replace(auto_width=True), pipeline.fit.model.sites.log_mz
    width, is_table = automatic.resolved.peak_width, automatic.resolved.table_columns == "keep"
    if pipeline.settings.auto_width or not sites.size:
        return 0
    if pipeline.resolved.peak_width <= width and not is_table:
        return 0
    present = automatic.fit.heights != 0
    common = present.mean(axis=0) >= _COMMON
    present, at = present[:, common], automatic.fit.model.sites.log_mz[common]
    # Close sites that are never seen together may be one broad peak, whose top wanders.
    together = (present[:, 1:] & present[:, :-1]).mean(axis=0) >= _TOGETHER
    resolved = together | (np.diff(at) > 2 * width) | is_table
    nearest = np.searchsorted((sites[1:] + sites[:-1]) / 2, at)
    merged = resolved & (np.diff(nearest) == 0) & (np.diff(at) <= pipeline.resolved.peak_width)
    return int(np.count_nonzero(np.append(merged, False) | np.append(False, merged)))


def dropped_sites(pipeline: Pipeline) -> int:
    """How many sites were found in too few samples for the prevalence filter."""
    settings = pipeline.resolved
    if not settings.min_prevalence:
        return 0
    found = pipeline.cached("all sites", "align", lambda: len(_all_sites(pipeline)))
    return found - len(pipeline.fit.model.sites)


def _all_sites(pipeline: Pipeline) -> Sites:
    unfiltered, y = pipeline.resolved.replace(min_prevalence=0), pipeline.samples.y
    if unfiltered.table_columns == "keep":
        return fit_sites(pipeline.peaks, y, y >= 0, unfiltered)[0]
    return ALIGNERS[unfiltered.align].function(pipeline.peaks, unfiltered)


def mass_agreement(pipeline: Pipeline) -> float:
    """How far a site may lie from the same peak measured elsewhere, relative to m/z.

    Aligning makes the spectra agree with each other, not their masses true, so the drift counts.
    """
    width = pipeline.resolved.peak_width
    if pipeline.settings.auto_width and pipeline.resolved.calibrate == "align":
        return max(width, pipeline.survey.as_read.width or 0)
    return width
