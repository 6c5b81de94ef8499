"""The tabs that ask a question: published peaks, the mass look-up and the smallest marker."""

from collections.abc import Collection

from dash import dcc, html
from dash.development.base_component import Component

from msdash.report.mass_columns import ONLY_A_LEAD
from msdash.web.controls import dropdown
from msdash.web.notices import message
from msdash.web.pages.markers import ids, options
from msdash.web.parts import card, field
from msdash.web.polling import poller
from msdash.web.tables import ROW_ID, result_grid
from msdash.web.uploads import drop_zone
from msdash.web.view import View, control_id


def chooser(view: View, option: str, allowed: Collection[str]) -> Component:
    return dropdown(option, list(allowed), options.choice(view, option, allowed))


def _masses_box(view: View, option: str, example: str, rows: int) -> Component:
    text = options.text_of(view, option)
    return dcc.Textarea(id=control_id(option), value=text, placeholder=example, rows=rows)


def published_tab(view: View) -> Component:
    box = _masses_box(view, options.PUBLISHED, "For example: 2995.1, 7809 and 15.9 kDa", 3)
    return card(
        "Is this published peak in my data?",
        "Paste the masses from a paper, to see how the nearest peaks fare here. "
        "Click a row to see its peak.",
        field("Published masses", box),
        html.Div(id=ids.PUBLISHED_ANSWER, className="marker-answer", role="status"),
        result_grid(ids.PUBLISHED_TABLE, getRowId=ROW_ID),
        name="marker-form",
    )


def lookup_tab(view: View) -> Component:
    tolerance = dcc.Input(
        id=control_id(options.TOLERANCE),
        type="number",
        value=view.number(options.TOLERANCE),
        placeholder="automatic",
        debounce=True,
    )
    settings = [
        field("Kind of mass", chooser(view, options.KIND, options.mass_kinds(view))),
        field("Charge", chooser(view, options.CHARGE, options.CHARGES)),
        field("Tolerance", tolerance),
        field("Unit", chooser(view, options.UNIT, options.UNITS)),
    ]
    box = _masses_box(view, options.MASSES, "Empty: the chosen peak and the strongest ones", 2)
    search = card(
        "What to look up",
        "Use average masses, unless the isotopes are resolved. “As found” takes a peak's charge "
        "from its isotopes or its other ions, and else tries 1+ and 2+.",
        field("Peaks (m/z)", box),
        html.Div(settings, className="marker-search"),
        name="marker-form",
    )
    matches = card(
        "What might they be?",
        "Nearest first. Compare each peak's matches with the number that chance would give.",
        message(ONLY_A_LEAD, "warning"),
        html.Div(id=ids.MATCH_ANSWER, className="marker-answer", role="status"),
        result_grid(ids.MATCH_TABLE),
        name="marker-form",
    )
    return html.Div(
        [html.Div([_mass_list(), search], className="columns"), matches], className="stack"
    )


def _mass_list() -> Component:
    example = ">ApoA-IV fragment\nSLAELGGHLDQQVEEFR"
    pasting = [
        html.Summary("Or paste it"),
        field("Sequences or a table", dcc.Textarea(id=ids.PASTED, placeholder=example, rows=4)),
        html.Button("Use this list", id=ids.USE_PASTED, className="small"),
    ]
    return card(
        "Where to look",
        "Proteins or peptides of your own. The list stays with this study, on this computer.",
        html.Div(id=ids.LIST),
        drop_zone(
            ids.DROP, ids.UPLOAD, "Drop a FASTA file, or a table of names and masses", single=True
        ),
        html.Details(pasting),
        html.Div(id=ids.READING),
        poller(ids.READING_POLL),
        dcc.Store(ids.READING_JOB),
        dcc.Store(ids.LIST_CHANGED),
        tools=html.Button("Remove the list", id=ids.REMOVE, className="small", hidden=True),
        name="marker-form",
    )


def spiking_tab(view: View) -> Component:
    run = html.Button("Run the experiment", id=ids.SPIKE, className="primary", hidden=True)
    return card(
        "How small a marker could this study have found?",
        "Your subjects are dealt into two mixed groups, artificial peaks of several sizes are "
        "added to copies of their spectra, and the analysis is run as it is set now.",
        html.Div(run),
        html.Div(id=ids.SPIKING_STATUS),
        html.Div(id=ids.SPIKING_RESULT, className="stack"),
        poller(ids.SPIKING_POLL),
        dcc.Store(ids.SPIKING_JOB),
        name="marker-form",
    )
