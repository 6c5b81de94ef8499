"""Whether the markers of the training samples go the same way in other samples."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field, PositiveInt

from msdash.analysis.markers.differences import differences
from msdash.analysis.markers.intensities import intensities_of_new
from msdash.analysis.markers.sites import statistics
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Floats, Ints
from msdash.data.groups import group_means, subject_groups
from msdash.data.peaks import Sites
from msdash.data.record import Record
from msdash.data.settings import Settings
from msdash.data.spectra import Spectrum
from msdash.data.study import MarkerCheck
from msdash.preprocess.reference import Reference
from msdash.validation.metrics import auc_interval

LogMz = Annotated[float, Field(ge=-50, le=50)]


class Marker(Record):
    """A peak that differs. `auc` is the chance that class `versus` is higher than the control."""

    log_mz: LogMz
    log_low: LogMz
    log_high: LogMz
    versus: PositiveInt
    auc: float = Field(ge=0, le=1)


def markers_of(pipeline: Pipeline) -> tuple[Marker, ...]:
    """The peaks that differ in the training samples, the strongest first."""
    sites, ranking = pipeline.fit.model.sites, pipeline.fit.ranking
    if not len(sites) or not (differs := differences(pipeline).differs).any():
        return ()
    found = statistics(pipeline)
    return tuple(
        Marker(
            log_mz=sites.log_mz[site],
            log_low=sites.low[site],
            log_high=sites.high[site],
            versus=int(found.versus[site]),
            auc=found.auc[site],
        )
        for site in ranking[differs[ranking]]
        if found.auc[site] != 0.5
    )


def marker_heights(
    markers: Sequence[Marker],
    spectra: Sequence[Spectrum],
    sample_of: Ints,
    reference: Reference,
    settings: Settings,
) -> Floats:
    """Samples x markers, on the scale of the training AUC: another could turn a marker round."""
    if not markers:
        return np.empty((int(sample_of.max()) + 1, 0))
    order = np.argsort([each.log_mz for each in markers])
    sites = _sites([markers[at] for at in order])
    return intensities_of_new(sites, spectra, sample_of, reference, settings)[:, np.argsort(order)]


def check_markers(
    markers: Sequence[Marker], heights: Floats, y: Ints, subject: Ints
) -> tuple[MarkerCheck, ...]:
    """Each marker's AUC in other samples, from their `heights`; a subject counts once a class."""
    if not markers:
        return ()
    group, first = subject_groups(subject, y)
    means, classes = group_means(heights, group), y[first]

    def check(marker: Marker, mz: float, own: Floats) -> MarkerCheck:
        pair = np.flatnonzero(np.isin(classes, (0, marker.versus)))
        has_both = np.unique(classes[pair]).size == 2
        there = auc_interval(own[pair], classes[pair] > 0, pair, False) if has_both else None
        return MarkerCheck(mz=mz, versus=marker.versus, training_auc=marker.auc, auc=there)

    return tuple(map(check, markers, _sites(markers).mz.tolist(), means.T))


def _sites(markers: Sequence[Marker]) -> Sites:
    places = [(each.log_mz, each.log_low, each.log_high) for each in markers]
    return Sites(*np.reshape(places, (-1, 3)).T.copy())
