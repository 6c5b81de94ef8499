"""What a figure of one peak says of it: its m/z, its test, and whose heights it shows."""

import numpy as np

from msdash.analysis.markers.differences import differences
from msdash.analysis.markers.ions import ion_note
from msdash.analysis.markers.peak_window import PeakWindow, spectra_around
from msdash.analysis.markers.sites import Subjects
from msdash.analysis.pipeline import Pipeline
from msdash.data.words import listed
from msdash.figures.peak import peak_figure
from msdash.figures.theme import class_colours, class_key, mz_label, p_label
from msdash.report.saved_figure.standalone import Standalone
from msdash.report.table import TableColumn


def peak_name(pipeline: Pipeline, site: int) -> str:
    return f"m/z {mz_label(pipeline.fit.model.sites.mz[site], pipeline.resolved.peak_width)}"


def adjustment_sentence(pipeline: Pipeline) -> str:
    columns = pipeline.design.adjusted_for
    allowing = f", and allows for {listed(columns)}" if columns else ""
    count = len(pipeline.fit.model.sites)
    return f"The p-value is adjusted for the false discovery rate over {count:,} peaks{allowing}."


def significance_sentences(pipeline: Pipeline, site: int) -> str:
    adjusted, q = differences(pipeline).adjusted_p[site], pipeline.discoveries.q_value[site]
    ion = ion_note(pipeline, site)
    return (
        f"Adjusted {p_label(adjusted)}; for PPC's score, {p_label(q, 'q')}. "
        + adjustment_sentence(pipeline)
        + f" The peak is probably {ion}." * bool(ion)
    )


def sample_columns(pipeline: Pipeline) -> list[TableColumn]:
    samples = pipeline.samples
    return [
        TableColumn("Sample", samples.names, identifying=True),
        TableColumn("Class", [samples.classes[k] for k in samples.y]),
    ]


def subject_columns(pipeline: Pipeline, subjects: Subjects) -> list[TableColumn]:
    samples, sheet = pipeline.samples, pipeline.study.sheet
    names = samples.names
    if sheet.roles.subject:
        cells = sheet.cells(sheet.roles.subject)
        names = tuple(cells[row] or own for row, own in zip(samples.first_rows, names, strict=True))
    name_of = dict(zip(samples.subject.tolist(), names, strict=True))
    return [
        TableColumn("Subject", [name_of[k] for k in subjects.subject.tolist()], identifying=True),
        TableColumn("Class", [samples.classes[k] for k in subjects.y]),
    ]


def spectra_of_peak(pipeline: Pipeline, site: int | None) -> Standalone | None:
    window, samples = spectra_around(pipeline, site), pipeline.samples
    if site is None or window is None:
        return None
    colours = class_colours(pipeline.study, samples.classes)
    note = (
        f"{window.y.size} typical spectra; n counts all samples. The band is the peak width, and "
        f"the dashed line the split. {significance_sentences(pipeline, site)}"
    )
    return Standalone(
        f"The peak at {peak_name(pipeline, site)}",
        note,
        class_key(samples.classes, colours, samples.y),
        peak_figure(window, samples.classes, colours),
        lambda: _curve_columns(window, samples.classes),
    )


def _curve_columns(window: PeakWindow, classes: tuple[str, ...]) -> list[TableColumn]:
    stages = {"raw": window.raw, "smoothed": window.smoothed or ()}
    curves = [(stage, *each) for stage, own in stages.items() for each in enumerate(own)]
    sizes = [mz.size for _, _, (mz, _) in curves]
    spectrum = np.repeat([number for _, number, _ in curves], sizes)
    mz, intensity = map(np.concatenate, zip(*(curve for *_, curve in curves), strict=True))
    return [
        TableColumn("Spectrum", spectrum + 1),
        TableColumn("Class", [classes[k] for k in window.y[spectrum]]),
        TableColumn("Stage", np.repeat([stage for stage, *_ in curves], sizes)),
        TableColumn("m/z", mz),
        TableColumn("Intensity", intensity),
    ]
