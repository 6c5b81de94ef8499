"""The Predict page's arrangement."""

from contextlib import suppress
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from msdash.analysis.learners.learner import method_of
from msdash.analysis.predict.trained import RESEARCH_ONLY
from msdash.data.errors import InputError
from msdash.data.study import Study
from msdash.data.words import listed
from msdash.report.predict import CALLS
from msdash.web.notices import message
from msdash.web.opening import DEMO
from msdash.web.pages.explore.nested_error import nested_error
from msdash.web.pages.predict import ids
from msdash.web.pages.predict.saving import save_controls
from msdash.web.pages.predict.task import (
    OTHER_CLASSES,
    batches_of,
    chosen_source,
    is_batch,
    sources,
)
from msdash.web.pages.validate.ids import PREVALENCE
from msdash.web.parts import card, empty, field, frame, graph
from msdash.web.polling import poller
from msdash.web.sliders import option_slider
from msdash.web.tables import ROW_ID, result_grid
from msdash.web.uploads import drop_zone
from msdash.web.view import View, control_id

_NOTES_SHOWN = 30
_COLUMN_TITLES = {
    "label": "Known class",
    "sample": "Sample (joins replicates)",
    "subject": "Subject",
}
_STRANGERS = (
    "These samples belong to none of the model's classes. A call says only which class a sample "
    "most resembles."
)
_ASK_TO_REMOVE = "Remove these new spectra from msdash?\n\nThe study and your own files stay."


def layout(view: View) -> Component:
    source, batch = chosen_source(view), None
    if source and is_batch(source):
        # Remove must come up even for a batch that does not open.
        with suppress(InputError):
            batch = batches_of(view).open(source)
    plumbing = [
        dcc.Store(ids.SOURCE, data=source),
        dcc.Store(ids.IMPORT),
        poller(ids.IMPORT_POLL),
    ]
    sidebar = [
        *(_drop("Drop new spectra or a sheet") if source else []),
        *_source_controls(view, source, batch),
        *_model_controls(view, has_samples=source is not None),
        *plumbing,
    ]
    return frame(_results(view, source, batch) if source else _invitation(view), sidebar, "predict")


def _drop(text: str) -> list[Component]:
    return [drop_zone(ids.ZONE, ids.UPLOADED, text), html.Div(id=ids.IMPORT_STATUS)]


def _invitation(view: View) -> list[Component]:
    text = (
        f"It chooses from the classes {listed(view.pipeline().samples.classes, 8)}. "
        "Add a sheet to join replicates. With known classes, dropped spectra or another study "
        "make an outside cohort: the strongest test, and one that the study records."
    )
    simulate = [html.Button("Try simulated new samples", id=ids.SIMULATE)] * (view.study_id == DEMO)
    return [
        empty("What does the model say of new samples?", text, *simulate),
        html.Div(
            _drop("Drop new spectra here: files, folders or archives"), className="invitation"
        ),
    ]


def _source_controls(view: View, source: str | None, batch: Study | None) -> list[Component]:
    known: list[Any] = [{"label": title, "value": name} for name, title in sources(view).items()]
    if not known:
        return []
    picker = dcc.Dropdown(
        known, source, id=ids.PICKER, clearable=False, searchable=False, placeholder="Choose"
    )
    shown = [field("Samples to predict", picker)]
    if not is_batch(source):
        return shown
    remove = html.Button("Remove these spectra", id=ids.REMOVE, className="small danger")
    confirm = dcc.ConfirmDialog(id=ids.REMOVE_CONFIRMED, message=_ASK_TO_REMOVE)
    inside = html.Div([*(_columns(batch) if batch else []), remove, confirm], className="stack")
    return [*shown, html.Details([html.Summary("Sheet columns and removal"), inside])]


def _columns(batch: Study) -> list[Component]:
    sheet = batch.sheet
    return [
        field(
            _COLUMN_TITLES[role],
            dcc.Dropdown(
                list(sheet.columns),
                getattr(sheet.roles, role),
                id=picker,
                searchable=False,
                placeholder="None",
            ),
        )
        for role, picker in ids.COLUMNS.items()
        if sheet.columns
    ]


def _model_controls(view: View, has_samples: bool) -> list[Any]:
    about: list[Any] = [
        "Choose another on ",
        html.A("Compare", href="/compare"),
        ". Settle on it before you look at known classes: only the first look is a fair test.",
    ]
    named = [
        html.Span("The study's classifier", className="label"),
        html.P(html.Strong(method_of(view.settings).title), id=ids.CLASSIFIER),
        html.P(about, className="help"),
    ]
    classes = view.pipeline().samples.classes
    return [
        html.Div(named, className="field"),
        *([_threshold(view, len(classes)), _prevalence(view, classes)] if has_samples else []),
        save_controls(),
        html.P(RESEARCH_ONLY, className="message"),
    ]


def _prevalence(view: View, classes: tuple[str, ...]) -> Component:
    share = view.number(PREVALENCE)
    box = dcc.Input(
        id=control_id(PREVALENCE, "percent"),
        type="number",
        value=None if share is None else float(f"{100 * share:.10g}"),
        placeholder="not given",
        debounce=True,
    )
    cases = classes[1] if len(classes) == 2 else f"all classes but {classes[0]}"
    text = (
        f"The share of {cases} where these samples come from, between 0 and 100. It changes the "
        "probabilities shown, not the calls."
    )
    return field("Prevalence (%)", box, text)


def _threshold(view: View, classes: int) -> Component:
    least = 100 // classes
    value = min(max(round(100 * (view.number(ids.THRESHOLD) or 0), 6), least), 100)
    text = "A sample is called only if its top probability is at least this."
    title = "Undecided under (%)"
    return option_slider(ids.THRESHOLD, title, text, value, (least, 100, 0.1), "percent")


def _headline(view: View) -> Component:
    """The finding, with the model's error beside it: a call is only as good as the model."""
    lines = [
        html.P(id=ids.FINDING, className="finding", role="status"),
        html.P(id=ids.MODEL),
        nested_error(view, with_finding=True),
    ]
    return html.Div(lines, className="headline")


def _results(view: View, source: str, batch: Study | None) -> list[Any]:
    samples = card(
        "Samples",
        "Click one to see why. A flagged sample does not fit the model, and is not guessed at.",
        result_grid(ids.SAMPLES, selectable=True, getRowId=ROW_ID),
        dcc.Download(ids.TABLE_FILE),
        tools=[
            html.Button("Download CSV", id=ids.SAVE_CSV, className="small"),
            html.Button("Download Excel", id=ids.SAVE_EXCEL, className="small"),
        ],
        topic="The predictions",
    )
    calls = card("How sure each call is", CALLS, graph(ids.CALLS, height=170), name="calls")
    contributions = html.Div(graph(ids.CONTRIBUTIONS), id=ids.CONTRIBUTIONS_BOX)
    chosen = card(
        html.Span(id=ids.CHOSEN),
        "The peaks that weighed most, and its spectrum above a training one.",
        html.Div(id=ids.CHOSEN_TEXT, className="stack"),
        html.Div([contributions, graph(ids.SPECTRUM, height=210)], className="evidence"),
        topic="Feature contributions",
    )
    cohort = card(
        "Outside cohort",
        "The samples with a known class that the model never saw, each taken as its predicted "
        "class. Intervals are 95% and count subjects. The study records the result.",
        html.Div(id=ids.COHORT, className="stack"),
        html.Div(id=ids.COHORT_NOTES, className="stack"),
        name="labelled",
    )
    body = [
        cohort,
        _headline(view),
        message(_STRANGERS, "warning") if source == OTHER_CLASSES else None,
        html.Div(id=ids.CAUTIONS, className="stack"),
        samples,
        chosen,
        calls,
    ]
    return [
        html.Div(id=ids.STATUS),
        html.Div(body, id=ids.BODY, className="stack waiting"),
        _import_notes(batch) if batch else None,
        poller(ids.POLL),
        dcc.Store(ids.SHOWN),
    ]


def _import_notes(batch: Study) -> Component | None:
    """The notes of the import, so that no dropped file goes missing without a word."""
    report = batch.report
    said = [f"Skipped {entry.source}: {entry.reason}" for entry in report.skipped]
    for title, names in (
        ("Sheet rows with no spectrum", report.unmatched_rows),
        ("Spectra with no sheet row", report.unmatched_spectra),
    ):
        said += [f"{title}: {listed(names, 10)}."] * bool(names)
    said += report.collisions
    if not said:
        return None
    more = [f"And {len(said) - _NOTES_SHOWN:,} more."] * (len(said) > _NOTES_SHOWN)
    items = html.Ul([html.Li(text) for text in (*said[:_NOTES_SHOWN], *more)])
    heading = html.Summary(f"Not everything that was dropped could be used ({len(said):,})")
    return html.Details([heading, items], className="message warning import-notes")
