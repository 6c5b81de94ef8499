"""How far the batches set a study's spectra apart, before and after their correction."""

from dataclasses import dataclass

import numpy as np

from msdash.analysis.quality.overview import Overview
from msdash.data.arrays import Floats, Ints
from msdash.data.columns import SheetColumn, read_column
from msdash.data.design import batch_shares
from msdash.data.groups import group_means
from msdash.markers.quality import PrincipalComponents, principal_components
from msdash.peaks.features import SiteFeatures
from msdash.peaks.match import fit_sites
from msdash.preprocess.combat import SampleBatches


@dataclass(frozen=True, eq=False)
class BatchEffect:
    """The `components` of the peak heights, and the `shares` of their variance that lie between
    the batches: each before and after correction. `uncorrected` counts the spectra left alone."""

    batches: SheetColumn
    components: tuple[PrincipalComponents, ...]
    shares: tuple[float, ...]
    uncorrected: int


def batch_effect(overview: Overview) -> BatchEffect | None:
    """None without a batch role, and where there are not two batches and two sites to compare."""
    sheet, samples = overview.study.sheet, overview.samples
    if (column := sheet.roles.batch) is None:
        return None
    names, shares = batch_shares(sheet, column, samples)
    batches = SampleBatches(column, names, shares.argmax(axis=1))

    def compute() -> BatchEffect | None:
        every, ordinary = np.ones(len(samples), dtype=np.bool_), overview.similarity.ordinary
        one_class, settings = np.zeros(len(samples), dtype=np.int64), overview.resolved
        sites, heights = fit_sites(overview.peaks, one_class, every, settings)
        if min(len(sites), len(names), ordinary.sum() - 1) < 2:
            return None
        features = SiteFeatures(sites, overview.reference, settings)
        features, corrected = features.correcting(heights, batches, every)
        cells = [names[k] for k in batches.number]
        known = features.correction.names if features.correction else ()
        tables = _standardised(heights), _standardised(corrected)
        return BatchEffect(
            read_column(column, cells, is_batch=True),
            tuple(principal_components(each.astype(np.float32), ordinary) for each in tables),
            tuple(_between(each, batches.number) for each in tables),
            sum(cell not in known for cell in cells),
        )

    key = "batch effect", column, names, batches.number.tobytes()
    return overview.cached(key, "align", compute)


def _standardised(heights: Floats) -> Floats:
    """Roots of the heights with each site's variance made 1, so that no tall peak decides alone."""
    roots = np.sqrt(np.maximum(heights, 0))
    spread = roots.std(axis=0)
    return (roots - roots.mean(axis=0)) / np.where(spread > 0, spread, 1)


def _between(centred: Floats, batch: Ints) -> float:
    sizes = np.unique(batch, return_counts=True)[1]
    between = sizes @ (group_means(centred, batch) ** 2).sum(axis=1)
    return float(between / max((centred**2).sum(), 1e-30))
