"""The Spectra page's figures, or the reason why one is empty, and their colours."""

from collections.abc import Sequence

import numpy as np

from msdash.analysis.quality.measures import Similarity
from msdash.analysis.quality.summaries import Dots, ListedPeaks
from msdash.data.arrays import Floats, Ints, Window
from msdash.data.columns import SheetColumn
from msdash.data.settings import Settings
from msdash.data.study import Study
from msdash.figures.quality import measure_figure, pca_figure
from msdash.figures.stages import listed_figure, stages_figure
from msdash.figures.theme import Figure, class_colours, margin, message_figure
from msdash.peaks.stages import Stages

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


def group_colours(study: Study, groups: Sequence[str]) -> list[str]:
    """The colour of each class; grey for the group of spectra that have none."""
    labels = set(filter(None, study.sheet.labels()))
    classes = [name for name in groups if name in labels]
    colour = dict(zip(classes, class_colours(study, classes), strict=True))
    return [colour.get(name, _UNCLASSED) for name in groups]


def spectrum_figure(
    spectrum: Stages | ListedPeaks | None, window: Window, colour: str, settings: Settings
) -> Figure:
    if spectrum is None:
        return message_figure("This spectrum is empty.")
    if isinstance(spectrum, Stages):
        return stages_figure(spectrum, window, colour, settings)
    return listed_figure(spectrum.mz, spectrum.height, spectrum.kept, window, colour)


def measure(dots: Dots, colours: Sequence[str], name: str, values: Floats, order: Ints) -> Figure:
    if why := why_undrawn(name, values):
        empty = message_figure(why)
        return {**empty, "layout": {**empty["layout"], "margin": margin(0, 0, 0, 0)}}
    return measure_figure(dots, colours, values, order)


def why_undrawn(name: str, values: Floats) -> str | None:
    """What stands in place of a measure that would show nothing."""
    if not np.isfinite(values).any():
        return _LACKING[name]
    aligned = name == "shift" and np.nanmax(np.abs(values)) < _NO_SHIFT_PPM
    return "None: the peaks<br>are already aligned." if aligned else None


def pca(dots: Dots, colours: Sequence[str], alike: Similarity, column: SheetColumn) -> Figure:
    if alike.ordinary.sum() < 3:
        return message_figure("Components need at least three spectra.")
    return pca_figure(dots, colours, alike.components, column)
