"""The numbers in Explore's figures, for the page and the report alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from msdash.analysis.markers.ions import ion_label, ion_note
from msdash.analysis.markers.peak_window import nearest_site
from msdash.analysis.pipeline import Pipeline
from msdash.data.arrays import Bools, Floats, Ints
from msdash.models.centroids import vanishing_delta

MAX_HEATMAP_ROWS = 40


@dataclass(frozen=True, eq=False)
class Panel:
    """One site: every sample's height, and each class's share above the split.

    If it is another peak's ion, `ion` is its form in a few characters, and `note` says whose.
    """

    mz: float
    heights: Floats
    split: float
    near_best: Floats
    shares: Floats
    score: float
    ion: str = ""
    note: str = ""

    @cached_property
    def extent(self) -> tuple[float, float]:
        """The lowest and highest height to show: every split, and all but a few giant peaks."""
        ordered = np.sort(self.heights)
        usual = float(ordered[int(0.97 * ordered.size)])
        return min(float(ordered[0]), 0), max(usual, *self.near_best, self.split)


@dataclass(frozen=True, eq=False)
class TuningCurve:
    """The cross-validation error and the number of peaks at each Δ, and the error of guessing.

    If `balanced`, the errors are means over the classes."""

    deltas: Floats
    error: Floats
    standard_error: Floats
    peak_counts: Ints
    guessing: float
    balanced: bool = False


@dataclass(frozen=True, eq=False)
class SurvivingPeaks:
    """`above` is samples x peaks, strongest first: whether the height is above the split."""

    above: Bools
    mz: Floats


def panel_count(classes: int) -> int:
    """Thirty, unless there are so many classes that their strips would be too thin to read."""
    return 30 if classes <= 4 else 12 if classes <= 10 else 6


def histogram_sites(pipeline: Pipeline) -> Ints:
    """The sites that get a histogram, in the order in which they outlast Δ.

    For two classes that is the order of their scores; for more, Δ favours a peak that sets one
    class apart, and the score one that halves them.
    """
    fit = pipeline.fit
    lasting = vanishing_delta(fit.model.splits.shares)[fit.ranking].round(8)
    order = fit.ranking[np.argsort(-lasting, kind="stable")]
    return order[: panel_count(len(pipeline.samples.classes))]


def panels(pipeline: Pipeline) -> list[Panel]:
    fit = pipeline.fit
    splits, mz = fit.model.splits, fit.model.sites.mz
    return [
        Panel(
            mz=float(mz[site]),
            heights=fit.heights[:, site],
            split=float(splits.split[site]),
            near_best=splits.near_best(site),
            shares=splits.shares[site],
            score=float(splits.score[site]),
            ion=ion_label(pipeline, site),
            note=ion_note(pipeline, site),
        )
        for site in histogram_sites(pipeline)
    ]


def panel_states(pipeline: Pipeline, site: int | None) -> tuple[Sequence[bool], int | None]:
    """Whether each panel's peak survives Δ, and which panel shows `site`, if any."""
    shown = histogram_sites(pipeline).tolist()
    surviving = pipeline.fit.model.surviving(pipeline.delta)[shown].tolist()
    return surviving, shown.index(site) if site in shown else None


def chosen_site(pipeline: Pipeline, mz: float | None) -> int | None:
    """The site nearest to `mz`; with no `mz`, that of the first histogram."""
    if mz is None and len(pipeline.fit.model.sites):
        return int(histogram_sites(pipeline)[0])
    return nearest_site(pipeline, mz)


def tuning_curve(pipeline: Pipeline) -> TuningCurve:
    curve = pipeline.curve
    counts = pipeline.fit.model.peak_counts(curve.grid)
    errors = curve.error, curve.standard_error
    return TuningCurve(curve.grid, *errors, counts, curve.chance, curve.balanced)


def surviving_peaks(pipeline: Pipeline) -> SurvivingPeaks:
    """The strongest of the peaks that survive Δ, at most `MAX_HEATMAP_ROWS`."""
    fit, model = pipeline.fit, pipeline.fit.model
    sites = fit.ranking[model.surviving(pipeline.delta)[fit.ranking]][:MAX_HEATMAP_ROWS]
    return SurvivingPeaks(fit.heights[:, sites] > model.splits.split[sites], model.sites.mz[sites])
