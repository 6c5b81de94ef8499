"""What was read, and what to do next. It is said anew after every edit."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from msdash.data.errors import InputError
from msdash.data.samples import not_compared, training_rows
from msdash.data.sheet import folded
from msdash.data.study import Study
from msdash.data.subset import described
from msdash.data.words import class_named, counted, listed
from msdash.report.cohort import contents, unread
from msdash.web.notices import message
from msdash.web.pages.data import ids
from msdash.web.pages.data.visits import visits_of
from msdash.web.view import View


def headline(view: View) -> list[Any]:
    """What was read, and either the way on or what stands in it."""
    study = view.study
    if visits := visits_of(study):
        read = f"Read {counted(visits.visits, 'visit')} of {counted(visits.subjects, 'subject')}."
        state, onward = _to_serial(
            f"The Serial page can follow {listed(visits.markers, 4)} over time. "
            "If spectra belong to these visits, add them first."
        )
    else:
        read = f"Read {contents(study)}."
        state, onward = _readiness(view)
    if skipped := len(unread(study)):
        read += f" Skipped {skipped:,}."
    words = [html.P(read, className="finding"), state, _leak(study)]
    return [
        html.Div(words, className="stack", role="status"),
        html.Div([_undo(study), onward], className="row"),
    ]


def _undo(study: Study) -> Component:
    """assets/data.js sends it, after any edits that are still on their way."""
    last = study.history[-1] if study.history else None
    about: dict[str, Any] = {"data-change": last.id if last else ""}
    button = html.Button("Undo", id=ids.UNDO, disabled=last is None, **about)
    text = html.Span(f"Last change: {last.label}" if last else "", className="help")
    return html.Div([text, button], className="row", hidden=not (last or study.spectra))


def _to_serial(text: str) -> tuple[Component, Component | None]:
    return html.P(text), html.A("Open it in Serial", href="/serial", className="button primary")


def _readiness(view: View) -> tuple[Component, Component | None]:
    if not view.study.spectra:
        return _to_serial(
            "If it is a sample sheet, add its spectra. A table of visits is for Serial."
        )
    sheet = view.study.sheet
    if sheet.roles.label and not any(sheet.columns[sheet.roles.label]):
        text = f"The column {sheet.roles.label!r} is empty. Double-click its cells to type in them."
        return message(f"Nothing to compare yet. {text}", "warning"), None
    try:
        samples = view.pipeline().samples
    except InputError as error:
        return message(f"Nothing to compare yet: {error.reason}", "warning"), None
    subjects = int(samples.subject.max()) + 1
    sizes = [f"{size:,}" for size in samples.class_sizes]
    sizes[0] += " samples" * (subjects < len(samples))
    named = zip(map(class_named, samples.classes), sizes, strict=True)
    groups = listed([f"{name} ({size})" for name, size in named], 6)
    known = sheet.roles.subject or subjects < len(samples)
    whose = f" of {subjects:,} subjects" if known else ", each as its own subject"
    text = f"Ready to compare {len(samples):,} samples{whose}: {groups}."
    if view.settings.where:
        text += f" Only those with {described(view.settings.where)}."
    text = f"{text} {not_compared(view.study, samples.classes)}".strip()
    onward = html.A("Explore the peaks", href="/explore", className="button primary")
    return html.P(text, className="data-ready"), onward


def _leak(study: Study) -> Component | None:
    """A warning if an edit or added files have put a subject in both training and test set."""
    sheet, used = study.sheet, training_rows(study)
    for column in filter(None, (sheet.roles.subject, sheet.roles.sample)):
        cells = [folded(cell) for cell in sheet.cells(column)]
        both = ({cells[row] for row in study.locked_rows} & {cells[row] for row in used}) - {""}
        if both:
            return message(
                f"Spectra with the same {column!r} lie both inside and outside the locked test set "
                f"({listed(sorted(both), 3)}), so its result is optimistic. Exclude the rest.",
                "warning",
            )
    return None
