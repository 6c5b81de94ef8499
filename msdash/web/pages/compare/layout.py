"""Compare's ids, its tabs and their frame."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from msdash.data.errors import InputError
from msdash.report.compare import joined
from msdash.report.section import Section
from msdash.web.jobs import JOBS
from msdash.web.lasting import FinishedJob
from msdash.web.pages.compare import alignment, lasso, methods, q5, shuffles, sweep
from msdash.web.pages.compare.tab import CAUTIONS, EXPECTATION, FAILURE, FINDING, Tab, text_slot
from msdash.web.pages.explore.nested_error import nested_error
from msdash.web.parts import aria, frame
from msdash.web.polling import poller
from msdash.web.view import View

STATUS, AGAIN, BODY = "compare-status", "compare-again", "compare-body"
POLL, DRAWN, STARTED = "compare-poll", "compare-drawn", "compare-started"

_TAB = "compare_tab"
_TABS: tuple[Tab[Any], ...] = tuple(
    each.TAB for each in (methods, sweep, lasso, alignment, shuffles, q5)
)


def tab_of(view: View) -> Tab[Any]:
    return next((tab for tab in _TABS if tab.name == view.options.get(_TAB)), _TABS[0])


def layout(view: View) -> Component:
    current = tab_of(view)
    links = [
        html.A(tab.title, href=f"?{_TAB}={tab.name}", **aria(current=str(tab is current).lower()))
        for tab in _TABS
    ]
    headline = [
        text_slot(FINDING, html.P, className="finding", role="status"),
        text_slot(EXPECTATION, html.P),
        html.Div(
            [html.Div(id=STATUS), html.Button("Start again", id=AGAIN, hidden=True)],
            className="row",
        ),
    ]
    cautions = text_slot(CAUTIONS, html.Div, className="stack")
    results = [
        nested_error(view, with_finding=True),
        html.Nav(links, className="page-tabs", **aria(label="Parts of the comparison")),
        html.Div(headline, className="headline"),
        text_slot(FAILURE, html.Div, className="failure", role="alert"),
        html.Div([cautions, *current.cards()], id=BODY, className="stack"),
        poller(POLL),
        dcc.Store(DRAWN, data={}),
        # It outlives the page, so that a job left running is dropped once it is outdated.
        dcc.Store(STARTED, storage_type="session"),
    ]
    return frame(results, current.sidebar(view), "compare")


def section(view: View) -> Section | None:
    return joined([part for _, _, part in _finished_tabs(view)])


def finished(view: View) -> Iterator[FinishedJob]:
    for tab, result, part in _finished_tabs(view):
        said = list(part.paragraphs[:1])
        if tab is methods.TAB and result.rows:
            said.append(methods.errors_sentence(result))
        yield FinishedJob(part.title, " ".join(said), tab.key(view), result)


def _finished_tabs(view: View) -> Iterator[tuple[Tab[Any], Any, Section]]:
    """The tabs that have run to their end under the present settings, with result and section."""
    for tab in _TABS:
        with suppress(InputError):
            if result := JOBS.finished(tab.key(view)):
                yield tab, result, tab.section(view, result)
