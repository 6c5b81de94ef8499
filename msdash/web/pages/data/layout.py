"""The arrangement of the Data page."""

from dataclasses import replace
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from msdash.data.study import Study
from msdash.web.controls import class_picker
from msdash.web.pages.data import ids, summary
from msdash.web.pages.data.checks import check_list
from msdash.web.pages.data.classes import classes_card
from msdash.web.pages.data.edits import ROLE_WORDS, usable_classes
from msdash.web.pages.data.preview import preview_card
from msdash.web.pages.data.routes import download_link
from msdash.web.pages.data.sheet import sheet_card, table_card
from msdash.web.pages.data.start import deletion, importer, start_layout
from msdash.web.pages.data.visits import visits_of
from msdash.web.parts import card, field, frame
from msdash.web.view import View

_ROLE_HELP = {
    "label": "The group of each spectrum.",
    "sample": "Replicates of one sample are merged.",
    "subject": "A subject is never split in validation.",
    "batch": "Plate, day or site, to check for bias.",
    "time": "For following subjects under Serial.",
}
_MAX_TABLES = 5


def layout(view: View) -> Component:
    if view.options.get(ids.NEW):
        return start_layout(view.query)
    view = mended(view)
    study = view.study
    checks = card(
        "What to check",
        "What was skipped and why, and what did not match.",
        html.Div(check_list(view.study_id, study), id=ids.CHECKS, tabIndex=0),
    )
    if study.spectra:
        cards: list[Component] = [
            html.Div([classes_card(study), checks], className="columns"),
            html.Div(
                [sheet_card(view.study_id, study), preview_card(study)], className="data-bottom"
            ),
        ]
    else:
        tables = [table_card(*each) for each in enumerate(study.tables[:_MAX_TABLES])]
        cards = [checks, *tables] if study.report.skipped else [*tables, checks]
        if len(tables) == 1 and visits_of(study) and not study.report.skipped:
            # All that there would be to check is that no spectra came with it.
            cards = tables
    seen = dcc.Store(ids.SEEN, data={"name": study.name, **dict(study.sheet.roles)})
    results = [
        html.Div(summary.headline(view), id=ids.HEADLINE),
        *cards,
        seen,
        dcc.Store(ids.SAVED),
    ]
    return frame(results, _sidebar(view), "data-study" + " data-spectra" * bool(study.spectra))


def mended(view: View) -> View:
    """The view without classes that its study no longer has."""
    classes = usable_classes(view.study, view.settings.classes)
    return replace(view, settings=view.settings.replace(classes=classes))


def _sidebar(view: View) -> list[Any]:
    study = view.study
    name = dcc.Input(id=ids.NAME, value=study.name, debounce=True)
    invitation = (
        "Drop your own spectra to start a study" if study.simulated else "Add spectra or a sheet"
    )
    roles = [_role(study, role) for role in ROLE_WORDS]
    return [
        field("Name of the study", name, "To rename it, type here and press Enter."),
        *([roles[0], class_picker(view), *roles[1:]] if study.spectra else []),
        importer(view.query, invitation),
        download_link("Export the study as one file", view.study_id, "study.msdash"),
        deletion("Its spectra, sheet and settings leave the workspace; your own files stay."),
    ]


def _role(study: Study, role: str) -> Component:
    columns = list(study.sheet.columns)
    choice = dcc.Dropdown(
        columns,
        getattr(study.sheet.roles, role),
        id={ids.ROLE: role},
        placeholder="None",
        searchable=len(columns) > 12,
    )
    return field(f"{ROLE_WORDS[role].capitalize()} column", choice, _ROLE_HELP[role])
