"""A few markers side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from msdash.analysis.markers.differences import differences
from msdash.analysis.markers.ions import ion_label, molecule_numbers
from msdash.analysis.markers.sites import Subjects, intensities_by_subject
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Floats

MAX_MARKERS = 12
_BY_DEFAULT, _IF_NONE_DIFFERS = 8, 4


@dataclass(frozen=True, eq=False)
class Gallery:
    """`subjects.heights` is subjects x markers: the intensities that the test reads."""

    mz: Floats
    peak_width: float
    ions: Sequence[str]
    adjusted_p: Floats
    subjects: Subjects


def gallery_sites(pipeline: Pipeline, masses: Sequence[float] = ()) -> list[int]:
    """The sites nearest to `masses`. With none: the strongest molecules that differ, an ion each,
    or the strongest of all if none does."""
    mz, ranking = pipeline.fit.model.sites.mz, pipeline.fit.ranking
    if masses and mz.size:
        return list(dict.fromkeys(int(np.abs(mz - each).argmin()) for each in masses))[:MAX_MARKERS]
    differing = ranking[differences(pipeline).differs[ranking]]
    sites, count = (differing, _BY_DEFAULT) if differing.size else (ranking, _IF_NONE_DIFFERS)
    first = np.unique(molecule_numbers(pipeline)[sites], return_index=True)[1]
    return [int(site) for site in sites[np.sort(first)][:count]]


def gallery(pipeline: Pipeline, sites: list[int]) -> Gallery:
    every = intensities_by_subject(pipeline)
    return Gallery(
        pipeline.fit.model.sites.mz[sites],
        pipeline.resolved.peak_width,
        [ion_label(pipeline, site) for site in sites],
        differences(pipeline).adjusted_p[sites],
        Subjects(every.heights[:, sites], every.y, every.subject),
    )
