"""The tab that runs the comparison again on shuffled labels."""

from dash import html
from dash.development.base_component import Component

from msdash.analysis.compare.checks import SHUFFLES, Shuffles, with_shuffles
from msdash.figures.comparison import shuffle_figure
from msdash.report.compare import shuffles_section
from msdash.web.pages.compare.options import comparison_depends, plan_of, plan_sidebar
from msdash.web.pages.compare.tab import (
    EXPECTATION,
    FINDING,
    Slots,
    Tab,
    sized,
    sized_slot,
    text_slot,
)
from msdash.web.parts import card
from msdash.web.view import View

_SHUFFLES, _NOT_RUN = "shuffles", "not-run"


def _cards() -> list[Component]:
    text = (
        f"The whole comparison, run again on {SHUFFLES} shuffles of the classes among the "
        "subjects. The open dots should lie near guessing or above. It is not a test: by luck "
        f"alone the best real error beats them all once in {SHUFFLES + 1} times."
    )
    figure, not_run = sized_slot(_SHUFFLES), text_slot(_NOT_RUN, html.P, className="help")
    return [card("Real and shuffled labels", text, figure, not_run)]


def _show(view: View, result: Shuffles | None) -> Slots:
    if result is None:
        return {}
    failures = result.real.comparison.failures
    slots: Slots = {
        **sized(_SHUFFLES, shuffle_figure(result), 80 + 40 * len(result.real.rows)),
        _NOT_RUN: " ".join(f"{each.method.title}: {each.reason}" for each in failures),
    }
    if result.finished:
        slots |= {FINDING: result.finding, EXPECTATION: result.expectation}
    return slots


TAB = Tab(
    "shuffled",
    "Shuffled labels",
    Shuffles,
    plan_sidebar,
    _cards,
    comparison_depends,
    lambda view, progress: with_shuffles(view.pipeline(), plan_of(view), progress),
    _show,
    lambda view, result: shuffles_section(result),
    lambda view, result: [each.settings for each in result.real.comparison.outcomes],
)
