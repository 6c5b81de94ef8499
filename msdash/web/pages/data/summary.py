"""What the page says of a study. It is said anew after every edit."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple
from typing import Any

from dash import html
from dash.development.base_component import Component

from msdash.data.errors import InputError
from msdash.data.samples import open_rows, subjects_by_class
from msdash.data.sheet import folded
from msdash.data.study import Study
from msdash.data.words import counted, listed
from msdash.figures.theme import class_colours
from msdash.report.cohort import COUNT_TITLES, NO_CLASS, class_counts, contents
from msdash.web.notices import message
from msdash.web.pages.data import ids
from msdash.web.pages.data.routes import download_link
from msdash.web.parts import aria, legend, table
from msdash.web.view import View

_MOST_CLASSES, _MOST_LINES, _MOST_REASONS = 60, 200, 20


def headline(view: View) -> list[Any]:
    """What was read, and either the way on or what stands in it."""
    study = view.study
    read = f"Read {contents(study)}."
    if study.report.skipped:
        read += f" Skipped {len(study.report.skipped):,}."
    state, onward = _readiness(view)
    words = [html.P(read, className="finding"), state, _leak(study)]
    return [html.Div(words, className="stack", role="status"), onward]


def _readiness(view: View) -> tuple[Component, Component | None]:
    if not view.study.spectra:
        text = "A table of visits is for the Serial page. If it is a sample sheet, add its spectra."
        return html.P(text), html.A("Open it in Serial", href="/serial", className="button primary")
    try:
        samples = view.pipeline().samples
    except InputError as error:
        return message(f"Nothing to compare yet: {error.reason}", "warning"), None
    sizes = zip(samples.classes, samples.class_sizes, strict=True)
    groups = listed([f"{name} ({size:,})" for name, size in sizes], 6)
    subjects = int(samples.subject.max()) + 1
    text = f"Ready to compare {len(samples):,} samples of {subjects:,} subjects: {groups}."
    others = [
        name + " (only one subject)" * (size < 2)
        for name, size in subjects_by_class(view.study).items()
        if name not in samples.classes
    ]
    if others:
        text += f" Not compared: {listed(others, 3)}."
    return html.P(text), html.A("Explore the peaks", href="/explore", className="button primary")


def _leak(study: Study) -> Component | None:
    """An edit of the sheet, or added files, can undo what locking a test set has made sure of."""
    sheet, used = study.sheet, open_rows(study)
    for column in filter(None, (sheet.roles.subject, sheet.roles.sample)):
        cells = [folded(cell) for cell in sheet.columns[column]]
        both = ({cells[row] for row in study.locked_rows} & {cells[row] for row in used}) - {""}
        if both:
            return message(
                f"Spectra with the same {column!r} lie both inside and outside the locked test set "
                f"({listed(sorted(both), 3)}), which flatters the result on it. Exclude the rest.",
                "warning",
            )
    return None


def count_table(study: Study) -> list[Any]:
    counts = class_counts(study)
    shown = [each for each in counts if each.name][:_MOST_CLASSES]
    names = [each.name for each in shown]
    keys: list[Any] = list(legend(names, class_colours(study, names)))
    unlabelled = [each for each in counts if not each.name]
    rows = [
        (key, *(f"{number:,}" for number in astuple(each)[1:]))
        for key, each in zip([*keys, NO_CLASS], [*shown, *unlabelled], strict=False)
    ]
    # Excluded and locked spectra get a column only where there are any.
    kept = [at for at in range(len(COUNT_TITLES)) if at < 4 or any(astuple(c)[at] for c in counts)]
    merged = ", ".join(f"{old} → {new}" for old, new in study.sheet.merged.items())
    notes = [
        f"And {len(counts) - len(rows):,} more: is this the class column?"
        * (len(counts) > len(rows)),
        f"Merged: {merged}." * bool(merged),
        "Spectra with no class are kept for the Predict page." * bool(shown and unlabelled),
    ]
    return [
        table([COUNT_TITLES[at] for at in kept], [[row[at] for at in kept] for row in rows]),
        html.P(" ".join(filter(None, notes)), className="help"),
    ]


def checks(study_id: str, study: Study) -> list[Any]:
    """All that the import left out, could not match or had to decide."""
    report = study.report
    by_reason = defaultdict(list)
    for each in report.skipped:
        by_reason[each.reason].append(each.source)
    skipped = [f"{listed(sources, 12)}: {reason}" for reason, sources in by_reason.items()]
    groups = [
        _group("Skipped", skipped[:_MOST_REASONS], len(report.skipped)),
        _group("Notes", report.notes),
        _group("Conflicts in the sheets", report.collisions),
        _group("Rows of a sheet that match no spectrum", report.unmatched_rows),
        _group("Spectra that no sheet names", report.unmatched_spectra),
    ]
    if any(groups):
        groups.append(download_link("Download this list in full", study_id, "import-report.csv"))
    elif study.simulated:
        groups.append(html.P("These spectra are simulated, so no file was read."))
    else:
        matched = ", and the sheet and the spectra match one another" * bool(study.tables)
        groups.append(html.P(f"Every file was read{matched}."))
    return [*groups, *(_sheet_line(study, position) for position in range(len(study.tables))[:20])]


def _group(title: str, lines: Sequence[str], total: int | None = None) -> Component | None:
    if not lines:
        return None
    more = [f"and {len(lines) - _MOST_LINES:,} more"] * (len(lines) > _MOST_LINES)
    summary = html.Summary([title, html.Span(f"{total or len(lines):,}", className="badge")])
    if len(lines) > _MOST_REASONS:
        # One element for a long list: each would slow every later change of the page.
        text = html.P("\n".join([*lines[:_MOST_LINES], *more]), className="data-lines")
        return html.Details([summary, text])
    return html.Details([summary, html.Ul([html.Li(line) for line in lines])], open=True)


def _sheet_line(study: Study, position: int) -> Component:
    sheet = study.tables[position]
    remove = html.Button(
        "Remove",
        id={ids.REMOVE_TABLE: position},
        value=sheet.source,
        className="small",
        title="The cells that it has filled in stay",
        **aria(label=f"Remove {sheet.source}"),
    )
    text = html.Span(f"Sheet: {sheet.source}, {counted(len(sheet.rows), 'row')}", className="help")
    return html.Div(
        [text, remove if study.spectra or len(study.tables) > 1 else None], className="row"
    )
