"""The spectra around one site."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msdash.analysis.markers.ions import envelopes_at
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Floats, Ints, in_window
from msdash.data.envelopes import ISOTOPE_STEP, Envelope
from msdash.preprocess.chain import calibrate
from msdash.preprocess.scales import linear_heights

Curves = Sequence[tuple[Floats, NDArray[Any]]]

_SPECTRA_SHOWN = 12


@dataclass(frozen=True, eq=False)
class PeakWindow:
    """A few spectra of each class (`y`) within `window`; peak lists have no `smoothed`.

    `band` is the m/z range in which a peak counts as this site's. An isotope envelope's `split` is
    that of its tallest isotope, since no curve shows their sum.
    """

    window: tuple[float, float]
    band: tuple[float, float]
    split: float
    y: Ints
    raw: Curves
    smoothed: Curves | None


def nearest_site(pipeline: Pipeline, mz: float | None) -> int | None:
    """The site nearest to `mz`; the strongest where none is asked for; None if there are none."""
    fit = pipeline.fit
    if not fit.ranking.size:
        return None
    return int(fit.ranking[0] if mz is None else np.abs(fit.model.sites.mz - mz).argmin())


def spectra_around(pipeline: Pipeline, site: int | None) -> PeakWindow | None:
    """Typical spectra of each class near `site`; None where there is no site."""
    if site is None:
        return None
    model, width = pipeline.fit.model, pipeline.resolved.peak_width
    centre = float(model.sites.mz[site])
    window, envelope = _window(centre, width), envelopes_at(pipeline, np.array([centre]))[0]
    if envelope:
        last = envelope.mz + ISOTOPE_STEP * envelope.isotopes / envelope.charge
        window = min(window[0], envelope.mz - ISOTOPE_STEP), max(window[1], last)
    shown = _typical_samples(pipeline.fit.heights[:, site], pipeline.samples.y)
    rows = np.unique(pipeline.samples.owner, return_index=True)[1][shown]
    spectra, smoothed = [pipeline.spectra[row] for row in rows], None
    if pipeline.has_profiles:
        raw = [_cut(one.mz, one.intensity, window) for one in spectra]
        smoothed = [_cut(pipeline.reference.mz, y, window) for y in pipeline.smoothed(rows)]
    else:
        warps = calibrate(spectra, pipeline.reference, pipeline.resolved)
        pairs = zip(spectra, warps, strict=True)
        raw = [_cut(warp.true(one.mz.clip(0)), one.intensity, window) for one, warp in pairs]
        raw = _as_analysed(raw, pipeline.normalisation_factor[rows], pipeline)
    reach = 0 if pipeline.resolved.table_columns == "keep" else width / 2
    band = centre * (1 - reach), centre * (1 + reach)
    split = float(model.splits.split[site])
    if envelope:
        split = _of_tallest_isotope(split, envelope, rows, pipeline)
    return PeakWindow(window, band, split, pipeline.samples.y[shown], raw, smoothed)


def _of_tallest_isotope(height: float, envelope: Envelope, rows: Ints, pipeline: Pipeline) -> float:
    """How high the tallest isotope stands in these spectra when the envelope has this height."""
    if not pipeline.has_profiles:
        return height * envelope.top_share
    point = pipeline.reference.mz.searchsorted([envelope.mz])
    under = pipeline.corrected.background.at(point, rows)
    return float(under.redo(envelope.top_share * under.undo(np.array(height))).mean())


def _as_analysed(
    lists: Curves, factors: Floats, pipeline: Pipeline
) -> list[tuple[Floats, NDArray[Any]]]:
    """Listed peaks on the scale of the split that is drawn across them."""
    scale, offset = pipeline.resolved.height_scale, pipeline.reference.offset
    return [
        (mz, linear_heights(values.astype(np.float64), scale, offset) / factor)
        for (mz, values), factor in zip(lists, factors, strict=True)
    ]


def _window(centre: float, width: float) -> tuple[float, float]:
    """The m/z window, two to four widths wide. It moves in steps, to hold still during a drag."""
    reach = 2.0 ** np.ceil(np.log2(centre * width))
    middle = round(4 * centre / reach) * reach / 4
    return float(middle - reach), float(middle + reach)


def _typical_samples(heights: Floats, y: Ints) -> Ints:
    """Samples at even quantiles of each class's heights; the extremes would exaggerate."""
    classes = np.unique(y)
    count = max(_SPECTRA_SHOWN // classes.size, 2)
    shown = []
    for k in classes:
        members = np.flatnonzero(y == k)
        ranks = np.unique(((np.arange(count) + 0.5) / count * members.size).astype(np.int64))
        shown.append(members[np.argsort(heights[members], kind="stable")[ranks]])
    return np.concatenate(shown)


def _cut(
    mz: Floats, intensity: NDArray[Any], window: tuple[float, float]
) -> tuple[Floats, NDArray[Any]]:
    inside = in_window(mz, window)
    return mz[inside], intensity[inside]
