"""Looking up published peaks among the study's sites."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from msdash.analysis.markers.differences import differences
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.widths import mass_agreement
from msdash.data.arrays import Floats, nearest_of
from msdash.markers.differences import benjamini_hochberg
from msdash.markers.fdr import FDR_LEVEL

DIFFERS, DIFFERS_IN_LIST = "Differs", "Differs, within this list"


@dataclass(frozen=True)
class PublishedPeak:
    """A published mass and its verdict in this study. `site` is the nearest, however far.

    `list_p` is its p-value, corrected for the listed peaks alone; None if it is too far away.
    """

    mass: float
    site: int
    verdict: str
    list_p: float | None = None


def find_published(pipeline: Pipeline, masses: Sequence[float]) -> list[PublishedPeak]:
    """Each mass's verdict. A site within one peak width counts: instruments differ that much."""
    sites = pipeline.fit.model.sites.log_mz
    if not sites.size or not masses:
        return []
    nearest = nearest_of(sites, np.log(masses))
    is_near = np.abs(sites[nearest] - np.log(masses)) <= mass_agreement(pipeline) + _rounding(
        masses
    )
    tested = np.unique(nearest[is_near])
    corrected = benjamini_hochberg(differences(pipeline).p[tested])
    list_p = dict(zip(tested.tolist(), corrected.tolist(), strict=True))
    called, (low, high) = differences(pipeline).differs, _log_range(pipeline)

    def compared(mass: float, site: int, near: bool) -> PublishedPeak:
        if not near:
            inside = low <= np.log(mass) <= high
            return PublishedPeak(mass, site, "No peak there" if inside else "Outside the m/z range")
        weaker = DIFFERS_IN_LIST if list_p[site] <= FDR_LEVEL else "No clear difference"
        return PublishedPeak(mass, site, DIFFERS if called[site] else weaker, list_p[site])

    return list(map(compared, masses, nearest.tolist(), is_near.tolist()))


def chance_of_a_site(pipeline: Pipeline) -> float:
    """The share of the m/z range that lies within one peak width of some site."""
    sites, width = pipeline.fit.model.sites.log_mz, mass_agreement(pipeline)
    low, high = _log_range(pipeline)
    gaps = np.diff([low - width, *sites, high + width]) - 2 * width
    return float(1 - np.maximum(gaps, 0).sum() / (high - low)) if high > low else 1.0


def _rounding(masses: Sequence[float]) -> Floats:
    """Half of each mass's last digit, relative to it: papers round more than a reflector errs."""
    decimals = [len(f"{mass:.4f}".rstrip("0").partition(".")[2]) for mass in masses]
    return 0.5 * 0.1 ** np.array(decimals) / masses


def _log_range(pipeline: Pipeline) -> list[float]:
    if pipeline.has_profiles:
        return np.log(pipeline.reference.mz[[0, -1]]).tolist()
    return pipeline.peaks.log_mz[[0, -1]].tolist()
