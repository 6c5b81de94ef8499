"""What Explore's figures need to stand alone."""

import numpy as np

from msdash.analysis import explore
from msdash.analysis.finding import peak_count
from msdash.figures.histograms import COLUMNS, histogram_figure, histogram_shapes
from msdash.figures.theme import class_colours, class_key, with_shapes
from msdash.report.explore import curve_table, nameless_heatmap
from msdash.report.saved_figure.peak import sample_columns, spectra_of_peak
from msdash.report.saved_figure.standalone import NARROW, Standalone
from msdash.report.table import TableColumn
from msdash.web.pages.explore import layout as ids
from msdash.web.saving import describes
from msdash.web.view import View


def _key(view: View, coloured: bool = True) -> list[tuple[str, str]]:
    samples = view.pipeline().samples
    colours = [each * coloured for each in class_colours(view.study, samples.classes)]
    return class_key(samples.classes, colours, samples.y)


@describes(ids.HISTOGRAMS)
def histograms(view: View, width: int) -> Standalone:
    pipeline = view.pipeline()
    panels, samples = explore.panels(pipeline), len(pipeline.samples)

    def numbers() -> list[TableColumn]:
        each_sample = np.tile(np.arange(samples), len(panels))
        return [
            TableColumn("m/z", np.repeat([each.mz for each in panels], samples)),
            TableColumn("Split", np.repeat([each.split for each in panels], samples)),
            *(column.take(each_sample) for column in sample_columns(pipeline)),
            TableColumn("Height", np.concatenate([each.heights for each in panels])),
        ]

    note = (
        "Under each m/z: the samples' heights by class, the split (|), near-best splits (ticks) "
        "and the share above the split. Strongest first, row by row. "
        f"Peaks that Δ = {pipeline.delta:g} drops are faded."
    )
    classes, columns = pipeline.samples.classes, COLUMNS // 2 if width < NARROW else COLUMNS
    bars = histogram_figure(panels, pipeline.samples, class_colours(view.study, classes), columns)
    veil = histogram_shapes(*explore.panel_states(pipeline, None), columns)
    bars["layout"]["height"] = 480 if columns == COLUMNS else 760
    return Standalone("The strongest peaks", note, _key(view), with_shapes(bars, veil), numbers)


@describes(ids.CV_CURVE)
def curve(view: View, width: int) -> Standalone:
    pipeline = view.pipeline()
    note = (
        f"The band is one standard error, and the upright line Δ = {pipeline.delta:g}. The minimum "
        "is optimistic. n counts samples."
    )
    title, key = "Cross-validation error against the shrinkage Δ", _key(view, coloured=False)
    return Standalone(title, note, key, numbers=lambda: curve_table(pipeline).columns)


@describes(ids.PEAK, "strongest-peak")
def peak(view: View, width: int) -> Standalone | None:
    return spectra_of_peak(
        view.pipeline(), explore.chosen_site(view.pipeline(), view.number("peak"))
    )


@describes(ids.HEATMAP)
def heatmap(view: View, width: int) -> Standalone:
    pipeline = view.pipeline()
    kept, count = explore.surviving_peaks(pipeline), peak_count(pipeline)
    cut = f": the strongest {kept.mz.size} of {count:,}" * (count > kept.mz.size)
    above = zip(kept.mz, kept.above.T.astype(np.int64), strict=True)
    columns = [TableColumn(f"Above the split at m/z {mz:.4f}", cells) for mz, cells in above]
    return Standalone(
        f"Peaks that survive Δ = {pipeline.delta:g}{cut}",
        "Each column is a sample. Dark: its peak is above the split.",
        _key(view),
        nameless_heatmap(pipeline),
        lambda: [*sample_columns(pipeline), *columns],
    )
