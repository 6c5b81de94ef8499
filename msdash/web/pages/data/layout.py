"""The arrangement of the Data page."""

from dataclasses import replace
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from msdash.data.sheet import JOIN, LIST_ROLES
from msdash.data.study import Study
from msdash.web.pages.data import ids, summary
from msdash.web.pages.data.checks import check_list
from msdash.web.pages.data.classes import classes_card
from msdash.web.pages.data.deleted import deletion
from msdash.web.pages.data.edits import role_columns, role_title, usable_choices
from msdash.web.pages.data.names import names_card
from msdash.web.pages.data.preview import preview_card
from msdash.web.pages.data.routes import download_link
from msdash.web.pages.data.sheet import sheet_card, table_card
from msdash.web.pages.data.start import importer, start_layout
from msdash.web.pages.data.visits import visits_of
from msdash.web.parts import card, field, frame
from msdash.web.pickers import class_picker
from msdash.web.view import View

_ROLE_HELP = {
    "label": "The group of each spectrum.",
    "subject": "A subject is never split in validation.",
    "sample": "Replicates of one sample are merged.",
    "pair": "Matched subjects are compared in pairs.",
    "batch": "Plate, day or site: tests adjust for it.",
    "covariates": "Such as age and sex: tests adjust for them.",
    "outcomes": "Results of the disease: no confounders.",
    "time": "For following subjects under Serial.",
}
_JOINABLE = ("label", "subject", "sample", "pair", "batch")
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
            html.Div([html.Div(id=ids.PENDING, role="status"), names_card(study)]),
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
    roles = {role: role_columns(study.sheet, role) for role in _ROLE_HELP}
    seen = dcc.Store(ids.SEEN, data={"name": study.name, **roles})
    results = [
        html.Div(summary.headline(view), id=ids.HEADLINE),
        *cards,
        seen,
        dcc.Store(ids.SAVED),
    ]
    return frame(results, _sidebar(view), "data-study" + " data-spectra" * bool(study.spectra))


def mended(view: View) -> View:
    """The view without classes, or values of its subset, that its study no longer has."""
    return replace(view, settings=usable_choices(view.study, view.settings))


def _sidebar(view: View) -> list[Any]:
    study = view.study
    name = dcc.Input(id=ids.NAME, value=study.name, debounce=True)
    invitation = (
        "Drop your own spectra to start a study" if study.simulated else "Add spectra or a sheet"
    )
    roles = [_role(study, role) for role in _ROLE_HELP]
    return [
        field("Name of the study", name, "To rename it, type here and press Enter."),
        importer(view.query, invitation),
        *([roles[0], class_picker(view), *roles[1:]] if study.spectra else []),
        download_link("Export the study as one file", view.study_id, "study.msdash"),
        deletion("Its work in progress stops; your own files stay."),
    ]


def _role(study: Study, role: str) -> Component:
    sheet = study.sheet
    columns = [name for name in sheet.columns if name not in sheet.joined]
    chosen = role_columns(sheet, role)
    several = role in LIST_ROLES or len(chosen) > 1
    # One click replaces a role's column; joining another to it is a choice of its own.
    joins = [] if several or not chosen else [name for name in columns if name != chosen[0]]
    options = [*columns, *(f"{chosen[0]}{JOIN}{name}" for name in joins if role in _JOINABLE)]
    choice = dcc.Dropdown(
        options,
        chosen if several else next(iter(chosen), None),
        id={ids.ROLE: role},
        multi=several,
        placeholder="None",
        searchable=len(options) > 12,
    )
    return field(role_title(role).capitalize(), choice, _ROLE_HELP[role])
