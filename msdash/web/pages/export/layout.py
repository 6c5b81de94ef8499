"""The Export page's ids and its arrangement."""

from contextlib import suppress
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.predict.trained import WHAT_IT_HOLDS
from msdash.data.errors import InputError
from msdash.data.words import listed
from msdash.report.contents import Contents
from msdash.report.files import MODEL, REPORT, SETTINGS, WORKBOOK, export_files
from msdash.report.methods import methods_by_topic, methods_paragraph
from msdash.report.references import references
from msdash.web.notices import message
from msdash.web.pages.data.routes import download_link
from msdash.web.pages.explore.nested_error import nested_error
from msdash.web.pages.export.downloads import EVERYTHING, lacks_classes, link_to
from msdash.web.parts import aria, card, field, frame, graph, table
from msdash.web.polling import poller
from msdash.web.saving import ANONYMOUS
from msdash.web.uploads import drop_zone
from msdash.web.view import View, control_id

REPORT_PART, TABLES, REPEAT = "export-report", "export-tables", "export-repeat"
CHOICE, FIGURES, PREVIEW, CAPTION = (
    "export-choice",
    "export-figures",
    "export-figure",
    "export-caption",
)
POLL, JOB = "export-poll", "export-job"
SETTINGS_ZONE, SETTINGS_UPLOAD = "export-settings-zone", "export-settings-upload"


def layout(view: View) -> Component:
    nameless = dcc.Checklist(
        {"on": "Leave out the names of samples and subjects"},
        ["on"] if view.options.get(ANONYMOUS) else [],
        id=control_id(ANONYMOUS, "flag"),
    )
    report = card(
        "Report",
        "One file that opens in any browser with no network, and prints.",
        nested_error(view, with_finding=True) if _has_classes(view) else None,
        html.Div(html.P("Gathering the results…", className="help"), id=REPORT_PART),
        poller(POLL),
        dcc.Store(JOB),
        tools=nameless,
    )
    tables = card(
        "Tables",
        "Whole and unrounded. Shares and errors are fractions: 0.26 is 26%.",
        html.Div(id=TABLES),
    )
    invitation = "Drop a settings file here to use it on this study"
    repeat = card(
        "Repeat and share",
        "For next month's samples, for a reviewer, or for a colleague's msdash.",
        html.Div(id=REPEAT),
        drop_zone(SETTINGS_ZONE, SETTINGS_UPLOAD, invitation, single=True)
        if view.study.spectra
        else None,
    )
    left, right = [report, repeat], [_figures_card(), tables]
    columns = [html.Div(cards, className="stack") for cards in (left, right)]
    return frame(html.Div(columns, className="columns"), name="export")


def _figures_card() -> Component:
    tie: dict[str, Any] = {"data-enlarge": ""}
    choice = field("Figure", dcc.Dropdown(id=CHOICE, clearable=False))
    return card(
        "Figures",
        "The report's figures. Any figure on any page is saved by the arrows in its corner.",
        html.Div([choice, html.Button("Enlarge and save", **tie)], className="figure-choice"),
        graph(PREVIEW, height=420),
        html.P(id=CAPTION, className="help"),
        dcc.Store(FIGURES),
    )


def report_part(contents: Contents, view: View) -> list[Component]:
    titles = [f"“{section.title}”" for section in contents.sections]
    buttons = [
        _link("Download the report", REPORT, view, "primary"),
        _link("Everything, as a zip", EVERYTHING, view, ""),
    ]
    more = "What you run on the other pages with these settings is added."
    return [
        *_result(contents, view),
        html.Div(buttons, className="row"),
        html.P(f"It has {listed(titles)}. {more}", className="help"),
        *(_methods(contents.pipeline) if contents.pipeline else []),
    ]


def _has_classes(view: View) -> bool:
    with suppress(InputError):
        return not lacks_classes(view)
    return False


def _result(contents: Contents, view: View) -> list[Component]:
    if contents.pipeline:
        return []
    if contents.finding:
        return [html.P(html.Strong(contents.finding))]
    if view.study.spectra and (lack := lacks_classes(view)):
        return [message(f"The report will compare no classes: {lack.reason}", "warning")]
    return []


def _methods(pipeline: Pipeline) -> list[Component]:
    texts = methods_by_topic(pipeline).values()
    cited = [html.P(entry, className="help") for entry in references([methods_paragraph(pipeline)])]
    return [
        html.H3("Methods, for your paper"),
        html.Div([*map(html.P, texts), *cited], className="methods"),
    ]


def tables_part(contents: Contents, view: View) -> list[Component]:
    rows = [
        (
            each.title,
            f"{each.row_count:,}",
            _link("CSV", f"{each.name}.csv", view, about=each.title),
        )
        for each in contents.tables
    ]
    if not rows:
        return [html.P("There are no tables yet.")]
    workbook = html.Div(_link("All tables as one Excel workbook", WORKBOOK, view, ""))
    return [workbook, table(("Table", "Rows", "File"), rows)]


def repeat_part(contents: Contents, view: View) -> Component:
    uses = {
        SETTINGS: ("Settings", "Repeats this analysis: drop it below, or use msdash analyze."),
        MODEL: ("Model", f"Classifies new spectra with msdash predict. {WHAT_IT_HOLDS}"),
    }
    files = export_files(contents)
    rows = [(_link(title, name, view), use) for name, (title, use) in uses.items() if name in files]
    whole = "Its data, settings and saved analyses, with all names. Drop it on another msdash."
    rows.append((download_link("Whole study", view.study_id, "study.msdash"), whole))
    return table(("File", "What it is for"), rows)


def _link(text: str, name: str, view: View, look: str = "small", about: str = "") -> Component:
    label = aria(label=f"{about} as {text}") if about else {}
    look = f"button made-to-order {look}"
    return html.A(text, href=link_to(name, view), download="", className=look, **label)
