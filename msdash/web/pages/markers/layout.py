"""The arrangement of the Markers page. Only the open tab is built, so only it follows a slider."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from msdash.web.controls import sidebar
from msdash.web.pages.explore.nested_error import nested_error
from msdash.web.pages.explore.warnings import warning_list
from msdash.web.pages.markers import ids, options
from msdash.web.pages.markers.forms import chooser, lookup_tab, published_tab, spiking_tab
from msdash.web.pages.markers.gallery import gallery_tab
from msdash.web.parts import aria, card, frame, graph
from msdash.web.tables import ROW_ID, result_grid
from msdash.web.view import View

_HANDLING = "Is it the handling?"


def layout(view: View) -> Component:
    tab = options.tab(view)
    headline = html.Div(
        [
            html.P(id=ids.FINDING, className="finding", role="status"),
            nested_error(view),
            html.P(id=ids.COUNTING, className="help"),
        ],
        className="headline",
    )
    tabs = html.Nav(
        [_tab_button(title, name, name == tab) for name, title in options.TABS.items()],
        className="marker-tabs",
        **aria(label="Parts of this page"),
    )
    body = {
        "peaks": _peaks,
        "gallery": gallery_tab,
        "published": published_tab,
        "lookup": lookup_tab,
        "spiking": spiking_tab,
    }
    return frame([headline, tabs, body[tab](view)], sidebar(view, warning_list(view)), "markers")


def _tab_button(title: str, tab: str, is_open: bool = False, name: str = "") -> Component:
    marks: dict[str, Any] = {"data-markers-tab": tab, **(aria(current="true") if is_open else {})}
    return html.Button(title, className=name, **marks)


def _tool(title: str, control: Component) -> Component:
    return html.Label([html.Span(title, className="help"), control], className="marker-tool")


def _peaks(view: View) -> Component:
    marks = {
        "marker-differs": "params.data.differs == 'yes'",
        "marker-chance": "params.data.differs == 'no'",
    }
    table = card(
        "Every peak",
        "Bold rows differ; grey ones could be chance. Click a row, or point at a heading.",
        # Its height comes from the window, so no callback sends a style that would show it.
        result_grid(ids.TABLE, ([], [], {"height": 0}), getRowId=ROW_ID, rowClassRules=marks),
        tools=[
            _tool("Rows", chooser(view, options.ROWS, options.ROW_KINDS)),
            _tool("Columns", chooser(view, options.COLUMNS, options.COLUMN_SETS)),
            html.Button("Download", id=ids.SAVE, className="small"),
        ],
        name="marker-list",
    )
    volcano = card(
        "Volcano plot",
        "Peaks that differ have the colour of the class they are higher in. Click one.",
        graph(ids.VOLCANO, height=215),
        name="marker-volcano",
    )
    fdr = card(
        "False discovery rate of PPC's score",
        "The share of the strongest peaks that shuffled classes would have given too.",
        graph(ids.FDR, height=215),
    )
    stores = [dcc.Store(name) for name in (ids.DRAWN, ids.PEAK_DRAWN, ids.CHOSEN_ROW)]
    left = html.Div([table, html.Div([volcano, fdr], className="marker-pair")], className="stack")
    right = html.Div([_chosen_peak(), _by_column(view)], className="stack")
    return html.Div(
        [left, right, *stores, dcc.Download(ids.DOWNLOAD)], className="marker-sides marker-peaks"
    )


def _chosen_peak() -> Component:
    return card(
        html.Span("The chosen peak", id=ids.PEAK_TITLE),
        "A point is a subject. Below, typical spectra of each class.",
        html.P(id=ids.PEAK_FACTS),
        graph(ids.HEIGHTS, height=125),
        html.Div(id=ids.QUARTILES),
        graph(ids.SPECTRA, height=165),
        tools=_tab_button("What might it be?", "lookup", name="small"),
        name="marker-peak",
        topic="The chosen peak",
    )


def _by_column(view: View) -> Component:
    columns = options.handling_columns(view.study)
    if not columns:
        text = (
            "To check this peak against tube type, transit time or batch, add such a column to "
            "the sample sheet on the "
        )
        return card(_HANDLING, [text, html.A("Data page", href="/data"), "."])
    return card(
        _HANDLING,
        html.Span(id=ids.COLUMN_TEST),
        graph(ids.BY_COLUMN, height=170),
        tools=_tool("By", chooser(view, options.BY_COLUMN, columns)),
        name="marker-handling",
    )
