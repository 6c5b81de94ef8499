"""The pieces that every page is made of, so that all look and behave alike."""

from collections.abc import Sequence
from typing import Any

import dash_ag_grid
from dash import dcc, html
from dash.development.base_component import Component

from msdash.figures.theme import CONFIG, Figure, message_figure
from msdash.web.manual.chapters import anchor
from msdash.web.notices import PROBLEM

Id = str | dict[str, str]

ROW_HEIGHT, _HEADER_HEIGHT = 28, 32


def frame(results: Any, sidebar: Any = None, name: str = "") -> Component:
    """A whole page. If a callback that follows the view fails, the cause replaces `results`."""
    main = html.Main(
        [html.Div(id=PROBLEM), html.Div(results, className=f"results {name}")], tabIndex=0
    )
    side = [html.Aside(sidebar, className="sidebar", **aria(label="Settings"))] if sidebar else []
    # For a page's own sidebar styles: `:has()` around the figures would slow their every redraw.
    page: dict[str, Any] = {"data-page": name}
    return html.Div([*side, main], className="frame", **page)


def card(
    title: Any, text: Any, *content: Any, tools: Any = None, name: str = "", topic: str = ""
) -> Component:
    """A titled box with its sentence of help; `tools` stand to the right of the title.

    It links to the manual's heading that equals its title, or its `topic` if the title varies.
    """
    row = [] if tools is None else [html.Div(tools, className="row")]
    link = manual_link(topic or str(title))
    heading = html.Div([html.H2(title), link, *row], className="card-head")
    return html.Section(
        [heading, html.P(text, className="help"), *content], className=f"card {name}"
    )


def manual_link(topic: str) -> Component:
    """The "?" that opens the manual at this heading, in a new tab so that the work stays."""
    return html.A(
        "?",
        href=f"/help/on/{anchor(topic)}",
        target="_blank",
        className="manual-link",
        title="About this card, in the manual",
        **aria(label="About this card"),
    )


def graph(graph_id: Id, figure: Figure | None = None, height: int | None = None) -> Component:
    """The only way that a figure gets on a page. With no height it fills its card.

    assets/enlarge.js gives it the button that enlarges and saves it.
    """
    plot = dcc.Graph(
        id=graph_id,
        figure=figure or message_figure(),
        config=CONFIG,  # type: ignore[arg-type]
        responsive=True,
    )
    return html.Div(plot, className="plot", style={"minHeight": height} if height else None)


def field(title: str, control: Component, text: Any = "") -> Component:
    """A control under its label, with its help."""
    label = html.Label([html.Span(title, className="label"), control])
    return html.Div([label, html.P(text, className="help") if text else None], className="field")


def empty(title: str, text: Any, *actions: Component) -> Component:
    """What a page says when it has nothing to show yet, and what to do about it."""
    buttons = html.Div(list(actions), className="row")
    return html.Div([html.H2(title), html.P(text), buttons], className="empty")


def legend(names: Sequence[str], colours: Sequence[str]) -> list[Component]:
    return [
        html.Span([html.Span(className="swatch", style={"background": c}), name], className="key")
        for name, c in zip(names, colours, strict=True)
    ]


def statistic(title: str, value: str, text: str = "") -> Component:
    """One figure in large type; put several in a `html.Div(className="statistics")`."""
    parts = [html.Span(title, className="label"), html.Strong(value), html.Small(text)]
    return html.Div(parts, className="statistic")


def table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> Component:
    """A short table of any components. Results are shown through `web/tables.py`."""
    head = html.Thead(html.Tr([html.Th(title, scope="col") for title in header]))
    body = html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows])
    return html.Div(html.Table([head, body]), className="table", tabIndex=0)


def grid(
    grid_id: Id, columns: Sequence[dict[str, Any]], height: int = 420, **props: Any
) -> Component:
    """An AG Grid in the dashboard's look. Its cells are plain text: use no markdown renderer."""
    options = {"rowHeight": ROW_HEIGHT, "headerHeight": _HEADER_HEIGHT, "animateRows": False}
    options |= {"suppressFieldDotNotation": True, **props.pop("dashGridOptions", {})}
    return dash_ag_grid.AgGrid(
        id=grid_id,
        columnDefs=list(columns),
        dashGridOptions=options,
        className="grid",
        **{"style": {"height": height}, **props},
    )


def aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}
