"""The Spectra page's figures from an overview of the study. The page and the report share them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from msdash.analysis.quality.measures import mass_errors, peak_counts
from msdash.analysis.quality.overview import (
    NO_CLASS,
    Overview,
    Window,
    class_means,
    gel,
    ordered_by,
)
from msdash.data.arrays import Floats, Ints
from msdash.data.columns import SheetColumn
from msdash.figures.gel import gel_figure
from msdash.figures.means import means_figure
from msdash.figures.quality import Dots, measure_figure, pca_figure
from msdash.figures.stages import listed_figure, stages_figure
from msdash.figures.theme import Figure, class_colours, margin, message_figure
from msdash.peaks.candidates import listed_candidates
from msdash.peaks.stages import stages_of

MEASURES = {
    "total": "Total ion count",
    "peaks": "Number of peaks",
    "factor": "Normalisation factor",
    "correlation": "Correlation with the median",
    "shift": "Mass shift (ppm)",
    "agreement": "Agreement of replicates",
}
_UNCLASSED = "#8793a0"
_NO_SHIFT_PPM = 1e-3
_LACKING = {
    "factor": "No factor is applied<br>to these spectra.",
    "shift": "Too few common peaks.",
    "agreement": "No replicates are named<br>in the sample sheet.",
}


@dataclass(frozen=True, eq=False)
class Arrangement:
    """An order of the spectra, and the name of the block that each then falls in."""

    order: Ints
    blocks: Sequence[str]

    @classmethod
    def by(cls, overview: Overview, column: SheetColumn | None) -> "Arrangement":
        """With no column, the order of import."""
        if column is None:
            return cls(np.arange(len(overview.samples)), [""] * len(overview.samples))
        order = ordered_by(column)
        return cls(order, [column.levels[k] if k >= 0 else "unknown" for k in column.level[order]])


def measures(overview: Overview) -> dict[str, Floats]:
    """By the keys of `MEASURES`; NaN where a measure does not apply."""
    alike, factor = overview.similarity, overview.normalisation_factor
    return {
        "total": alike.total,
        "peaks": peak_counts(overview).astype(np.float64),
        "factor": np.where((factor == 1).all(), np.nan, factor),
        "correlation": alike.correlation,
        "shift": mass_errors(overview),
        "agreement": alike.agreement,
    }


def group_colours(overview: Overview) -> list[str]:
    levels = overview.groups.levels
    classes = [name for name in levels if name != NO_CLASS]
    colour = dict(zip(classes, class_colours(overview.study, classes), strict=True))
    return [colour.get(name, _UNCLASSED) for name in levels]


def dots_of(overview: Overview, names: Sequence[str]) -> Dots:
    outlier = ~overview.similarity.ordinary
    return Dots(names, overview.samples.rows, overview.groups, group_colours(overview), outlier)


def one_spectrum(overview: Overview, row: int, window: Window) -> Figure:
    """The study's spectrum `row`, which may be an excluded one."""
    spectrum, settings = overview.study.spectra[row], overview.settings
    label = overview.labels[row]
    colour = class_colours(overview.study, [label])[0] if label else _UNCLASSED
    if not spectrum.mz.size:
        return message_figure("This spectrum is empty.")
    if overview.has_profiles:
        stages = stages_of(spectrum, overview.reference, settings)
        return stages_figure(stages, window, colour, settings)
    used = listed_candidates([spectrum], settings).at_width(settings.peak_width).log_mz
    kept = np.isin(np.log(np.maximum(spectrum.mz, 1e-30)), used)
    return listed_figure(spectrum.mz, spectrum.intensity, kept, window, colour)


def means(overview: Overview, window: Window) -> Figure:
    names, colours = overview.groups.levels, group_colours(overview)
    return means_figure(class_means(overview), window, names, colours, not overview.has_profiles)


def gel_view(
    overview: Overview, arrangement: Arrangement, window: Window, names: Sequence[str]
) -> Figure:
    order = arrangement.order
    lanes, starts = gel(overview, order, window)
    first, others = order[starts], np.diff(starts, append=order.size) - 1
    colours = group_colours(overview)
    return gel_figure(
        lanes,
        window,
        [
            names[k] + f" and {more} more" * bool(more)
            for k, more in zip(first, others, strict=True)
        ],
        overview.samples.rows[first],
        [colours[k] for k in overview.groups.level[first]],
        [arrangement.blocks[start] for start in starts],
    )


def measure(dots: Dots, name: str, values: Floats, order: Ints, titled: bool = False) -> Figure:
    if why := why_undrawn(name, values):
        empty = message_figure(why)
        return {**empty, "layout": {**empty["layout"], "margin": margin(0, 0, 0, 0)}}
    return measure_figure(dots, values, order, MEASURES[name] * titled)


def why_undrawn(name: str, values: Floats) -> str | None:
    """What stands in place of a measure that would show nothing."""
    if not np.isfinite(values).any():
        return _LACKING[name]
    aligned = name == "shift" and np.nanmax(np.abs(values)) < _NO_SHIFT_PPM
    return "None: the peaks<br>are already aligned." if aligned else None


def pca(overview: Overview, dots: Dots, column: SheetColumn) -> Figure:
    alike = overview.similarity
    if alike.ordinary.sum() < 3:
        return message_figure("Components need at least three spectra.")
    return pca_figure(dots, alike.components, column)
