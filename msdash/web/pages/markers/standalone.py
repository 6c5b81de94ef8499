"""What the figures of the Peaks tab need to stand alone."""

from dataclasses import replace

import numpy as np

from msdash.analysis.markers.differences import differences, discovery_sentence
from msdash.analysis.markers.peak_by_column import peak_by_column
from msdash.analysis.markers.sites import by_subject, contrasts
from msdash.figures.theme import MUTED, class_colours, class_key, tinted
from msdash.figures.volcano import volcano_figure
from msdash.report.saved_figure.peak import (
    peak_name,
    significance_sentences,
    spectra_of_peak,
    subject_columns,
)
from msdash.report.saved_figure.standalone import NARROW, Standalone
from msdash.report.table import TableColumn
from msdash.web.pages.markers import ids, options
from msdash.web.pages.markers.chosen_peak import column_sentences
from msdash.web.saving import describes
from msdash.web.view import View

_BOXES = "A point is a subject; a box shows the median, the quartiles and the range."


def _colours(view: View) -> list[str]:
    return class_colours(view.study, view.pipeline().samples.classes)


@describes(ids.SPECTRA)
def spectra(view: View, width: int) -> Standalone | None:
    return spectra_of_peak(view.pipeline(), options.chosen_site(view))


@describes(ids.HEIGHTS, "peak-heights")
def heights(view: View, width: int) -> Standalone | None:
    pipeline, site = view.pipeline(), options.chosen_site(view)
    if site is None:
        return None
    subjects = by_subject(pipeline, site)
    column = TableColumn(f"Height at {peak_name(pipeline, site)}", subjects.heights)
    return Standalone(
        column.title,
        f"{_BOXES} 0 is no peak. {significance_sentences(pipeline, site)}",
        class_key(pipeline.samples.classes, _colours(view), subjects.y),
        numbers=lambda: [*subject_columns(pipeline, subjects), column],
    )


@describes(ids.BY_COLUMN)
def heights_by_column(view: View, width: int) -> Standalone | None:
    pipeline, site = view.pipeline(), options.chosen_site(view)
    if site is None or not (by := peak_by_column(pipeline, site, options.chosen_column(view))):
        return None
    classes, name = pipeline.samples.classes, f"Height at {peak_name(pipeline, site)}"
    groups = [by.levels[int(each)] for each in by.value] if by.levels else by.value
    columns = [
        TableColumn("Class", [classes[k] for k in by.y]),
        TableColumn(by.column, groups),
        TableColumn(name, by.heights),
    ]
    note = f"{_BOXES if by.levels else 'A point is a subject.'} {column_sentences(by)}"
    key = class_key(classes, _colours(view), by.y)
    return Standalone(f"{name}, by {by.column}", note, key, numbers=lambda: columns)


@describes(ids.VOLCANO, "volcano")
def volcano(view: View, width: int) -> Standalone | None:
    pipeline, colours = view.pipeline(), _colours(view)
    if not (sites := contrasts(pipeline)):
        return None
    sizes = class_key(sites.classes, colours, by_subject(pipeline, 0).y)
    key = [(f"Higher in {label}", colour) for label, colour in sizes]
    columns = [
        TableColumn("m/z", sites.mz),
        TableColumn("Fold change", sites.fold.ratio),
        TableColumn("Difference", sites.change),
        TableColumn("p", sites.p),
        TableColumn("Adjusted p", differences(pipeline).adjusted_p),
        TableColumn("Differs", np.where(sites.called, "yes", "no")),
        TableColumn("Higher in", [sites.classes[k] for k in sites.higher_in]),
    ]
    if not np.isnan(sites.fold.ratio).any():
        columns[2] = replace(columns[2], title="log2 fold change", values=np.log2(sites.fold.ratio))
    return Standalone(
        "Volcano plot",
        f"{discovery_sentence(pipeline)} Labels are m/z; n counts subjects.",
        [*key, ("Could be chance", tinted(MUTED, 0.4))],
        volcano_figure(sites, colours, None, (width, 280 if width < NARROW else 390)),
        lambda: columns,
    )
